//! The `miva` command.

fn main() -> std::process::ExitCode {
    miva_cli::main()
}
