//! The `terrabit` command. Its code is in the library, so that one build can see all that uses the
//! core, and tell what is dead.

fn main() -> std::process::ExitCode {
    terrabit::run_command()
}
