//! The command embeds the page and the sample, so a change to either must rebuild it.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("CARGO_FEATURE_CLI").is_some() {
        println!("cargo::rerun-if-changed=www");
        println!("cargo::rerun-if-changed=samples");
    }
}
