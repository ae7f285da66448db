//! Puts the page and its wasm where the command embeds them from, so that `cargo install` is all a user needs.

#[cfg(feature = "cli")]
mod bindings;
#[cfg(feature = "cli")]
mod bundles;
#[cfg(feature = "cli")]
mod files;
#[cfg(feature = "cli")]
mod site;
#[cfg(feature = "cli")]
mod toolchain;

fn main() {
    println!("cargo::rerun-if-changed=build");
    #[cfg(feature = "cli")]
    if let Err(cause) = site::assemble() {
        format!("{cause:#}")
            .lines()
            .for_each(|line| println!("cargo::error={line}"));
    }
}
