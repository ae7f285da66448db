//! The library, built for the browser. Each bundle is a Cargo feature. Paths are relative to the package.

use std::fs;
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::toolchain::{TARGET, Toolchain};
use crate::{bindings, files};

/// The page's.
pub const OF_PAGE: [&str; 3] = ["viewer", "webgl", "whole_terrain"];
/// The first picture waits for neither. The others are optimised for size.
const OPTIMISED_FOR_SPEED: [&str; 2] = ["whole_terrain", "mesher"];
/// Where a checkout keeps them.
pub const FOLDER: &str = "www/pkg";
pub const SOURCES: [&str; 5] = ["Cargo.lock", "Cargo.toml", "build", "shaders", "src"];

/// By content, since a package's files all have one date.
fn fingerprint() -> Result<Vec<u8>> {
    let mut hash = DefaultHasher::new();
    for source in SOURCES {
        for path in files::under(Path::new(source))?
            .iter()
            .filter(|path| !path.starts_with("src/cli"))
        {
            hash.write(&files::read(path)?);
        }
    }
    Ok(format!("{:016x}", hash.finish()).into())
}

fn stamp(name: &str, folder: &Path) -> PathBuf {
    folder.join(format!("{name}.stamp"))
}

pub fn is_fresh(name: &str, folder: &Path) -> bool {
    fingerprint().is_ok_and(|now| fs::read(stamp(name, folder)).is_ok_and(|then| then == now))
}

/// Builds a bundle into `folder`, unless it is fresh there.
pub fn build(name: &str, folder: &Path, target_folder: &Path) -> Result<()> {
    if is_fresh(name, folder) {
        return Ok(());
    }
    let (sources, built) = (fingerprint()?, target_folder.join(TARGET).join("web"));
    // Every bundle is built to the same path, so cargo would take another one for this.
    for module in ["terrabit.wasm", "deps/terrabit.wasm"] {
        let _ = fs::remove_file(built.join(module));
    }
    let mut cargo = Toolchain::find()?.cargo("rustc", name, target_folder);
    if OPTIMISED_FOR_SPEED.contains(&name) {
        cargo.args(["--config", "profile.web.package.terrabit.opt-level=3"]);
    }
    // Optimising for size would leave even `[a, b].map(..)` a loop over memory.
    cargo.args([
        "--crate-type",
        "cdylib",
        "--",
        "-Cllvm-args=-unroll-optsize-threshold=150",
    ]);
    let status = cargo.stdout(std::io::stderr()).status()?;
    ensure!(
        status.success(),
        "the {name} bundle could not be built for wasm32"
    );
    bindings::generate(&built.join("terrabit.wasm"), name, folder)?;
    files::write(&stamp(name, folder), sources)
}
