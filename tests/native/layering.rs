//! Imports point one way.

use std::fs;
use std::path::{Path, PathBuf};

/// Each module, with the others that it may use. None uses one that comes after it.
const MODULES: [(&str, &str); 15] = [
    ("parallel", ""),
    ("mesh", ""),
    ("view", ""),
    ("terrain", "parallel"),
    ("import", "parallel terrain"),
    ("export", "mesh terrain"),
    ("measure", "mesh terrain view"),
    ("hierarchy", "parallel terrain"),
    ("stream", "hierarchy parallel terrain"),
    ("mesher", "hierarchy mesh terrain"),
    ("quadtin", "mesher terrain view"),
    ("lod", "hierarchy mesh mesher quadtin stream terrain view"),
    ("render", "hierarchy lod stream terrain"),
    ("api", "hierarchy import lod mesh mesher stream terrain"),
    ("web", "export hierarchy import lod measure mesh quadtin render stream terrain"),
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn a_module_uses_only_those_under_it_and_the_core_knows_no_platform() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    assert_eq!(fs::read_dir(&root).unwrap().count(), MODULES.len() + ["cli", "lib"].len());
    for (module, allowed) in MODULES {
        for path in sources(&root.join(module)) {
            let source = fs::read_to_string(&path).unwrap();
            for statement in source.split("crate::").skip(1) {
                // A list in braces may name several.
                let scope =
                    if statement.starts_with('{') { statement.split(';').next().unwrap() } else { "" };
                let words = |text| str::split(text, |letter: char| !letter.is_alphabetic());
                for word in words(statement).take(1).chain(words(scope)) {
                    let is_module = MODULES.iter().any(|(name, _)| *name == word);
                    let is_allowed = word == module || allowed.split(' ').any(|name| name == word);
                    assert!(!is_module || is_allowed, "{} uses {word}", path.display());
                }
            }
            let platforms = ["std::fs", "wgpu::", "web_sys::", "wasm_bindgen"];
            let platform = platforms.iter().find(|platform| source.contains(**platform));
            assert!(platform.is_none() || ["render", "web"].contains(&module), "{}", path.display());
        }
    }
}
