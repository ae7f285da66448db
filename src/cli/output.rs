//! Writing results so that a failure never leaves half a file in place of a whole one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};

pub fn write_file(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    let write_to = |path: &Path| {
        let mut out = BufWriter::new(File::create(path)?);
        write(&mut out)?;
        out.flush()
    };
    // A link or a device such as /dev/stdout must be written through, not replaced.
    let written = if fs::symlink_metadata(path).is_ok_and(|existing| !existing.is_file()) {
        write_to(path)
    } else {
        let partial = path.with_added_extension(format!("{}.partial", std::process::id()));
        write_to(&partial)
            .and_then(|()| fs::rename(&partial, path))
            .inspect_err(|_| drop(fs::remove_file(&partial)))
    };
    written.with_context(|| format!("cannot write {}", path.display()))
}

pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
    }
    write_file(path, |out| out.write_all(bytes))
}

/// Prints a line of results. A reader that has gone, as `head` does, is no error.
pub fn print(line: impl std::fmt::Display) -> Result<()> {
    match writeln!(io::stdout(), "{line}") {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(cause).context("cannot print the result")
        }
        _ => Ok(()),
    }
}
