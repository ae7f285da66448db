//! A cargo that builds for wasm32.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail};

pub const TARGET: &str = "wasm32-unknown-unknown";
/// Debian has no recent wasm32 standard library, but its own toolchain can build one.
const DEBIAN_PACKAGES: [&str; 4] = ["rustc-web", "cargo-web", "rust-web-src", "lld-22"];

#[derive(Clone, Copy, PartialEq)]
pub enum Toolchain {
    /// The one that is running, with the target installed.
    Own,
    Debian,
}

fn output_of(command: &mut Command) -> String {
    command
        .output()
        .map(|output| String::from_utf8_lossy(&output.stdout).trim().into())
        .unwrap_or_default()
}

fn own(tool: &str) -> Command {
    Command::new(env::var_os(tool.to_uppercase()).unwrap_or(tool.into()))
}

fn has_target() -> bool {
    let folder = output_of(own("rustc").args(["--print", "target-libdir", "--target", TARGET]));
    let mut libraries = Path::new(&folder)
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    libraries.any(|library| library.file_name().to_string_lossy().starts_with("libstd-"))
}

fn has_debian_packages() -> bool {
    let mut query = Command::new("dpkg-query");
    let states = output_of(
        query
            .args(["-W", "-f", "${db:Status-Status}\n"])
            .args(DEBIAN_PACKAGES),
    );
    states.lines().filter(|&state| state == "installed").count() == DEBIAN_PACKAGES.len()
}

impl Toolchain {
    pub fn find() -> Result<Self> {
        if has_target() {
            Ok(Self::Own)
        } else if has_debian_packages() {
            Ok(Self::Debian)
        } else {
            bail!(
                "terrabit's viewer needs Rust's wasm32 target. Install it with\n    rustup target add {TARGET}\n\
                 or, on Debian, with\n    apt-get install {}",
                DEBIAN_PACKAGES.join(" ")
            )
        }
    }

    /// `cargo SUBCOMMAND` for the library, with these features alone.
    pub fn cargo(self, subcommand: &str, features: &str, target_folder: &Path) -> Command {
        let mut cargo = match self {
            Self::Own => own("cargo"),
            // cargo would look for a subcommand in its home first, where rustup's are.
            Self::Debian if subcommand == "clippy" => Command::new("/usr/bin/cargo-clippy"),
            Self::Debian => Command::new("/usr/bin/cargo"),
        };
        // What an outer cargo tells its build script is about the native build.
        for (name, _) in env::vars_os() {
            let outer = [
                "CARGO_FEATURE_",
                "CARGO_CFG_",
                "RUSTC_WORKSPACE_WRAPPER",
                "CARGO_BUILD_BUILD_DIR",
            ];
            if outer
                .iter()
                .any(|prefix| name.to_string_lossy().starts_with(prefix))
            {
                cargo.env_remove(name);
            }
        }
        cargo.args([
            subcommand,
            "--locked",
            "--lib",
            "--profile",
            "web",
            "--target",
            TARGET,
        ]);
        cargo
            .args([
                "--no-default-features",
                "--features",
                features,
                "--target-dir",
            ])
            .arg(target_folder);
        // Panic messages hold source paths, which should not name the builder's home.
        let home = env::var_os("CARGO_HOME").map(PathBuf::from);
        let home = home.unwrap_or_else(|| env::home_dir().unwrap_or_default().join(".cargo"));
        let flags = format!(
            "-Ctarget-feature=+simd128\x1f--remap-path-prefix={}=cargo",
            home.display()
        );
        cargo.env("CARGO_ENCODED_RUSTFLAGS", flags);
        if self == Self::Debian {
            cargo
                .arg("-Zbuild-std=std,panic_abort")
                .env_remove("CARGO")
                .env_remove("RUSTC");
            cargo.env(
                "PATH",
                format!("/usr/bin:{}", env::var("PATH").unwrap_or_default()),
            );
            // Its rustc comes without rust-lld.
            cargo
                .env("RUSTC_BOOTSTRAP", "1")
                .env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", "wasm-ld-22");
        }
        cargo
    }
}
