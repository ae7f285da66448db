//! The `terrabit` command. Its code is in the library, so that one compilation sees what every part uses.

fn main() -> std::process::ExitCode {
    terrabit::run_command()
}
