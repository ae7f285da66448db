//! Runs wasm-bindgen, which turns a compiled module into what the browser loads: wasm, an ES module
//! and its type declarations.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Result;
use wasm_bindgen_cli_support::{Bindgen, Output};

use crate::files;

const HASH_DIGITS: usize = 16;

/// Writes `NAME_bg.wasm`, `NAME.d.ts` and `NAME.js` into `folder`.
pub fn generate(module: &Path, name: &str, folder: &Path) -> Result<()> {
    let mut output = Bindgen::new()
        .input_path(module)
        .out_name(name)
        .web(true)?
        .omit_default_module_path(false)
        .typescript(true)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate_output()?;

    let script = shorten_imports(&mut output);
    let wasm = output.wasm_mut().emit_wasm();
    let declarations = output.ts().unwrap_or_default();

    files::write(&folder.join(format!("{name}_bg.wasm")), wasm)?;
    files::write(&folder.join(format!("{name}.d.ts")), declarations)?;
    files::write(&folder.join(format!("{name}.js")), script)
}

/// Replaces the hash that ends each import's name with a counter, and returns the script that goes
/// with the new names. Hashes do not compress: together they would be 8 kB of the download.
fn shorten_imports(output: &mut Output) -> String {
    let mut script = output.js().to_owned();
    let mut uses_of_stem: HashMap<String, u32> = HashMap::new();
    for import in output.wasm_mut().imports.iter_mut() {
        let Some(stem) = without_hash(&import.name) else {
            continue;
        };
        let uses = uses_of_stem.entry(stem.to_owned()).or_default();
        let short_name = format!("{stem}_{uses}");
        *uses += 1;

        script = script.replace(&import.name, &short_name);
        import.name = short_name;
    }
    script
}

/// The stem of a name of the form `STEM_HASH`.
fn without_hash(name: &str) -> Option<&str> {
    let (stem, end) = name.rsplit_once('_')?;
    let is_hash = end.len() == HASH_DIGITS && end.bytes().all(|digit| digit.is_ascii_hexdigit());
    is_hash.then_some(stem)
}
