//! Makes the standard library's formatting of floats call `src/web/stand_ins.rs`, which leaves it
//! to the browser. The viewer only formats floats in error messages, and the code for that would be
//! 7 kB of its first download.
//!
//! A bundle without the stand-ins, or a toolchain that names these functions otherwise, is left as
//! it is and works the same.

use walrus::{FunctionId, Module};

/// The float types whose `Display` and `Debug` have a stand-in.
const FLOATS: [&str; 2] = ["f32", "f64"];

pub fn use_for_floats(module: &mut Module) {
    for float in FLOATS {
        let export = format!("format_{float}");
        let Ok(stand_in) = module.exports.get_func(&export) else {
            continue;
        };
        for original in formatters_of(float, stand_in, module) {
            forward(original, stand_in, module);
        }
        let _ = module.exports.remove(&export);
    }
    walrus::passes::gc::run(module);
}

/// The functions that format a float, if they still take what the stand-in does.
fn formatters_of(float: &str, stand_in: FunctionId, module: &Module) -> Vec<FunctionId> {
    let endings = ["Debug", "Display"].map(|style| format!("::fmt::{style}>::fmt"));
    let is_formatter = |name: &str| {
        name.starts_with(&format!("<{float} as core"))
            && endings.iter().any(|end| name.ends_with(end))
    };
    let signature = module.funcs.get(stand_in).ty();
    let functions = module.funcs.iter();
    functions
        .filter(|function| {
            function.ty() == signature && function.name.as_deref().is_some_and(is_formatter)
        })
        .map(|function| function.id())
        .collect()
}

/// Replaces a function's body with a call that passes its arguments on.
fn forward(from: FunctionId, to: FunctionId, module: &mut Module) {
    let function = module.funcs.get_mut(from).kind.unwrap_local_mut();
    let arguments = function.args.clone();
    let mut body = function.builder_mut().func_body();
    body.instrs_mut().clear();
    for argument in arguments {
        body.local_get(argument);
    }
    body.call(to);
}
