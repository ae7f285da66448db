//! The shaders are valid WGSL and agree with the Rust that feeds them. No GPU is needed.

use std::fs;

use naga::valid::{Capabilities, ValidationFlags, Validator};
use terrabit::internals::hierarchy::{TILE_CELLS, TILE_POINTS, block};
use terrabit::internals::lod::Instance;

/// Every file in `shaders`, joined into one module.
fn shader_source() -> String {
    let entries = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")).unwrap();
    entries
        .map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap())
        .collect()
}

#[test]
fn shaders_validate_and_share_the_hierarchys_constants() {
    let source = shader_source();
    let module = naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
    let mut validator = Validator::new(ValidationFlags::all(), Capabilities::default());
    validator.validate(&module).unwrap();

    for (name, value) in [
        ("TILE_CELLS", TILE_CELLS),
        ("TILE_POINTS", TILE_POINTS),
        ("BLOCK_SPAN", block::BLOCK_SPAN),
        ("UNIFORM", Instance::UNIFORM.into()),
    ] {
        assert!(
            source.contains(&format!("const {name} = {value}u;")),
            "{name}"
        );
    }
}
