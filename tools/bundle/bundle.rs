//! Builds the bundles into `www/pkg`, for the npm package, the type check and the benchmarks.
//!
//! `bundle [BUNDLE...]`; `--toolchain` only looks for the wasm32 target, and `--clippy` lints for it.

// The package's build script does the same for `cargo install`, so the code is there.
#[path = "../../build/bindings.rs"]
mod bindings;
#[path = "../../build/bundles.rs"]
mod bundles;
#[path = "../../build/files.rs"]
mod files;
#[path = "../../build/toolchain.rs"]
mod toolchain;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use toolchain::Toolchain;

fn main() -> std::process::ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let failure = run(arguments.iter().map(String::as_str).collect()).err();
    u8::from(
        failure
            .inspect(|cause| eprintln!("error: {cause:#}"))
            .is_some(),
    )
    .into()
}

fn run(arguments: Vec<&str>) -> Result<()> {
    let build =
        |name: &&str| bundles::build(name, Path::new(bundles::FOLDER), Path::new("target/wasm"));
    match arguments[..] {
        ["--toolchain"] => Toolchain::find().map(drop),
        ["--clippy"] => {
            // With the command too, which never runs there, so that what neither uses shows as dead code.
            // In a folder of its own, so that it need not wait for a bundle.
            let target_folder = Path::new("target/wasm-lint");
            let mut cargo = Toolchain::find()?.cargo(
                "clippy",
                "cli,viewer,whole_terrain,mesher",
                target_folder,
            );
            let status = cargo.args(["--", "-D", "warnings"]).status();
            ensure!(
                status
                    .context("clippy is missing; Debian's is rust-web-clippy")?
                    .success(),
                "clippy has findings for wasm32"
            );
            Ok(())
        }
        [] => bundles::OF_PAGE
            .iter()
            .chain(&["mesher"])
            .try_for_each(build),
        _ => arguments.iter().try_for_each(build),
    }
}
