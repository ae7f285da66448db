//! The shaders as the viewer embeds them: one module, in `OUT_DIR/shaders.wgsl`, made small since
//! every visitor downloads it.

use std::path::Path;
use std::{fs, io};

use crate::{strip, wgsl};

pub fn write_joined(out_dir: &Path) -> io::Result<()> {
    println!("cargo::rerun-if-changed=shaders");
    let mut paths = Vec::new();
    for entry in fs::read_dir("shaders")? {
        paths.push(entry?.path());
    }
    // WGSL takes its declarations in any order, but the build should not depend on the disk's.
    paths.sort();

    let mut source = String::new();
    for path in paths {
        if path.extension() == Some("wgsl".as_ref()) {
            source += &strip::comments_and_indentation(&fs::read_to_string(path)?);
        }
    }
    fs::write(out_dir.join("shaders.wgsl"), wgsl::minified(&source))
}
