//! Lists, reads and writes the files of the build.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// Every file at or under `path`, sorted by path.
pub fn under(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(path)? {
        files.extend(under(&entry?.path())?);
    }
    files.sort();
    Ok(files)
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Writes a file, and first makes its folder if that is missing.
pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    let cannot_write = || format!("cannot write {}", path.display());
    fs::create_dir_all(path.parent().unwrap_or(path)).with_context(cannot_write)?;
    fs::write(path, content).with_context(cannot_write)
}
