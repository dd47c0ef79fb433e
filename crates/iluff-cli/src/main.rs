//! The `iluff` command.

mod allocator;

fn main() -> std::process::ExitCode {
    iluff_cli::main(std::env::args_os().collect()).into()
}
