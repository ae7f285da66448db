//! A compiled module as the browser loads it: wasm, an ES module and its type declarations.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Result;
use wasm_bindgen_cli_support::Bindgen;

use crate::files;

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
    // Each import's name ends in a hash, which does not compress: together they are 8 kB of the download.
    let (mut script, mut uses) = (output.js().to_owned(), HashMap::new());
    for import in output.wasm_mut().imports.iter_mut() {
        let Some((stem, _)) = import
            .name
            .rsplit_once('_')
            .filter(|(_, hash)| is_hash(hash))
        else {
            continue;
        };
        let short = format!(
            "{stem}_{}",
            uses.entry(stem.to_owned())
                .and_modify(|count| *count += 1)
                .or_insert(0)
        );
        script = script.replace(&import.name, &short);
        import.name = short;
    }
    files::write(
        &folder.join(format!("{name}_bg.wasm")),
        output.wasm_mut().emit_wasm(),
    )?;
    files::write(
        &folder.join(format!("{name}.d.ts")),
        output.ts().unwrap_or_default(),
    )?;
    files::write(&folder.join(format!("{name}.js")), script)
}

fn is_hash(text: &str) -> bool {
    text.len() == 16 && text.bytes().all(|digit| digit.is_ascii_hexdigit())
}
