//! The shaders are valid WGSL and agree with the Rust that feeds them; no GPU is needed.

use naga::valid::{Capabilities, ValidationFlags, Validator};
use terrabit::internals::hierarchy::{TILE_CELLS, TILE_POINTS, block};

#[test]
fn shaders_validate_and_share_the_hierarchys_constants() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")).unwrap();
    let source: String = folder
        .map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap())
        .collect();
    let module = naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
    Validator::new(ValidationFlags::all(), Capabilities::default())
        .validate(&module)
        .unwrap();
    for (name, value) in [
        ("TILE_CELLS", TILE_CELLS),
        ("TILE_POINTS", TILE_POINTS),
        ("BLOCK_SPAN", block::BLOCK_SPAN),
        (
            "UNIFORM",
            terrabit::internals::lod::Instance::UNIFORM.into(),
        ),
    ] {
        assert!(
            source.contains(&format!("const {name} = {value}u;")),
            "{name}"
        );
    }
}
