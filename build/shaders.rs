//! The shaders as the viewer embeds them, in `OUT_DIR/shaders`.

use std::path::Path;
use std::{fs, io};

use crate::strip;

/// Copies each shader without its comments, which every visitor would otherwise download.
pub fn write_stripped(out_dir: &Path) -> io::Result<()> {
    println!("cargo::rerun-if-changed=shaders");
    let folder = out_dir.join("shaders");
    fs::create_dir_all(&folder)?;

    for entry in fs::read_dir("shaders")? {
        let entry = entry?;
        if entry.path().extension() == Some("wgsl".as_ref()) {
            let source = fs::read_to_string(entry.path())?;
            let stripped = strip::comments_and_indentation(&source);
            fs::write(folder.join(entry.file_name()), stripped)?;
        }
    }
    Ok(())
}
