//! The build script. It writes to `OUT_DIR` what the crate embeds: the shaders and, for the
//! command, the page with its wasm bundles. That makes `cargo install` all that a user needs.
//!
//! Building a bundle runs this script again, without the `cli` feature and so without any
//! dependency. What runs then can use only the standard library.

#[cfg(feature = "cli")]
mod bindings;
#[cfg(feature = "cli")]
mod bundles;
#[cfg(feature = "cli")]
mod files;
mod shaders;
#[cfg(feature = "cli")]
mod site;
mod strip;
#[cfg(feature = "cli")]
mod toolchain;

use std::env;
use std::path::PathBuf;

fn main() {
    println!("cargo::rerun-if-changed=build");
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));

    if let Err(cause) = shaders::write_stripped(&out_dir) {
        fail(&format!("cannot prepare the shaders: {cause}"));
    }

    #[cfg(feature = "cli")]
    if let Err(cause) = site::assemble(&out_dir) {
        fail(&format!("{cause:#}"));
    }
}

/// Makes cargo fail the build with this message.
fn fail(message: &str) {
    for line in message.lines() {
        println!("cargo::error={line}");
    }
}
