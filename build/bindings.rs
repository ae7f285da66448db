//! Runs wasm-bindgen, which turns a compiled module into what the browser loads: wasm, an ES module
//! and its type declarations.

use std::path::Path;

use anyhow::Result;
use wasm_bindgen_cli_support::{Bindgen, Output};

use crate::{files, stand_ins};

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

    stand_ins::use_for_floats(output.wasm_mut());
    let script = shorten_imports(&mut output);
    let wasm = output.wasm_mut().emit_wasm();
    let declarations = output.ts().unwrap_or_default();

    files::write(&folder.join(format!("{name}_bg.wasm")), wasm)?;
    files::write(&folder.join(format!("{name}.d.ts")), declarations)?;
    files::write(&folder.join(format!("{name}.js")), script)
}

/// Replaces each import's name with a number, and returns the script that goes with the new names.
/// They end in hashes, which do not compress: together they would be 12 kB of the download.
fn shorten_imports(output: &mut Output) -> String {
    let mut script = output.js().to_owned();
    for (index, import) in output.wasm_mut().imports.iter_mut().enumerate() {
        // Without a hash, a name could also be a part of another.
        if ends_in_hash(&import.name) {
            let short_name = format!("_{index}");
            script = script.replace(&import.name, &short_name);
            import.name = short_name;
        }
    }
    script
}

fn ends_in_hash(name: &str) -> bool {
    name.rsplit_once('_').is_some_and(|(_, end)| {
        end.len() == HASH_DIGITS && end.bytes().all(|digit| digit.is_ascii_hexdigit())
    })
}
