//! The `iluff` command.

fn main() -> std::process::ExitCode {
    iluff_cli::main(std::env::args_os().collect()).into()
}
