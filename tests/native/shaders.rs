//! The shaders are valid WGSL and agree with the Rust that feeds them. No GPU is needed.

use std::collections::BTreeSet;
use std::fs;

use naga::valid::{Capabilities, ValidationFlags, Validator};
use naga::{Binding, Expression, Function, Interpolation, Module, Statement, TypeInner};
use terrabit::internals::hierarchy::{TILE_CELLS, TILE_POINTS, block};
use terrabit::internals::light::tile::WIDEST_TRUE_CELL;
use terrabit::internals::lod::Instance;

// The renderer is only compiled for the browser, but this part of it needs no GPU.
#[path = "../../src/render/stages.rs"]
mod stages;
use stages::{PipelineKey, VertexShader};

/// Every file in `shaders`, joined into one module.
fn shader_source() -> String {
    let entries = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")).unwrap();
    entries
        .map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap())
        .collect()
}

fn parse(source: &str) -> Module {
    naga::front::wgsl::parse_str(source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)))
}

/// Adds the names of the `override` constants that a function uses, by itself or through a call.
fn collect_overrides<'a>(module: &'a Module, function: &Function, names: &mut BTreeSet<&'a str>) {
    for (_, expression) in function.expressions.iter() {
        if let Expression::Override(constant) = expression {
            names.extend(module.overrides[*constant].name.as_deref());
        }
    }
    let mut blocks = vec![&function.body];
    while let Some(block) = blocks.pop() {
        for statement in block {
            match statement {
                Statement::Call { function, .. } => {
                    collect_overrides(module, &module.functions[*function], names);
                }
                Statement::Block(inner) => blocks.push(inner),
                Statement::If { accept, reject, .. } => blocks.extend([accept, reject]),
                Statement::Loop {
                    body, continuing, ..
                } => blocks.extend([body, continuing]),
                Statement::Switch { cases, .. } => {
                    blocks.extend(cases.iter().map(|case| &case.body))
                }
                _ => {}
            }
        }
    }
}

fn every_pipeline() -> Vec<PipelineKey> {
    use VertexShader::{Backdrop, OwnVertices, SecondStream, Texture, Wall};
    let mut keys = Vec::new();
    for vertex_shader in [Backdrop, Wall, Texture, SecondStream, OwnVertices] {
        keys.extend((0..16).map(|flags| PipelineKey {
            vertex_shader,
            is_lines: flags & 1 != 0,
            has_holes: flags & 2 != 0,
            is_painted: flags & 4 != 0,
            explains: flags & 8 != 0,
            ..PipelineKey::USUAL
        }));
    }
    keys
}

#[test]
fn each_stage_is_given_just_the_constants_that_it_uses() {
    let module = parse(&shader_source());
    let stages = every_pipeline()
        .into_iter()
        .flat_map(|key| [key.vertex_stage(), key.fragment_stage()]);
    let mut unseen: BTreeSet<&str> = module
        .entry_points
        .iter()
        .map(|entry| &*entry.name)
        .collect();
    for stage in stages {
        let entry = module
            .entry_points
            .iter()
            .find(|entry| entry.name == stage.entry_point);
        let mut used = BTreeSet::new();
        collect_overrides(&module, &entry.unwrap().function, &mut used);
        let given: BTreeSet<&str> = stage.constants.iter().map(|&(name, _)| name).collect();
        assert_eq!(given, used, "{}", stage.entry_point);
        unseen.remove(stage.entry_point);
    }
    assert!(unseen.is_empty(), "no pipeline has {unseen:?}");
}

#[test]
fn the_shortened_module_is_the_same_program() {
    let shortened = parse(include_str!(concat!(env!("OUT_DIR"), "/shaders.wgsl")));
    let mut validator = Validator::new(ValidationFlags::all(), Capabilities::default());
    validator.validate(&shortened).unwrap();

    // The files are joined in another order, so functions are told by their sizes.
    let outline = |module: &Module| {
        let functions = module.functions.iter();
        let mut sizes: Vec<_> = functions
            .map(|(_, function)| function.expressions.len())
            .collect();
        sizes.sort_unstable();
        let overrides = module
            .overrides
            .iter()
            .flat_map(|(_, constant)| constant.name.clone());
        let entries = module.entry_points.iter().map(|entry| entry.name.clone());
        (sizes, overrides.chain(entries).collect::<BTreeSet<_>>())
    };
    assert_eq!(outline(&shortened), outline(&parse(&shader_source())));
}

#[test]
fn nothing_is_passed_flat_to_a_fragment_shader() {
    let module = parse(&shader_source());
    let mut varyings = 0;
    for entry in &module.entry_points {
        let result = entry.function.result.as_ref().unwrap();
        let TypeInner::Struct { members, .. } = &module.types[result.ty].inner else {
            assert_eq!(entry.stage, naga::ShaderStage::Fragment);
            continue;
        };
        for member in members {
            if let Some(Binding::Location { interpolation, .. }) = member.binding {
                assert_ne!(
                    interpolation,
                    Some(Interpolation::Flat),
                    "{:?}",
                    member.name
                );
                varyings += 1;
            }
        }
    }
    assert!(varyings > 0);
}

#[test]
fn shaders_validate_and_share_the_hierarchys_constants() {
    let source = shader_source();
    let module = parse(&source);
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
    assert!(source.contains(&format!("const WIDEST_TRUE_CELL = {WIDEST_TRUE_CELL:?};")));
}
