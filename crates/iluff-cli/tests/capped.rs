//! The command under `ulimit -v`.

#![cfg(target_os = "linux")]

use std::process::Command;

/// Whether it solved. Any other end must be a failure that names memory.
fn solves_within(mebibytes: usize, arguments: &str) -> bool {
    let script = format!("ulimit -v {}; exec \"$0\" solve {arguments}", mebibytes << 10);
    let run =
        Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_iluff")]).output().unwrap();
    let said = String::from_utf8_lossy(&run.stderr);
    let refused = matches!(run.status.code(), Some(1 | 2)) && said.contains("memory");
    assert!(run.status.success() || refused, "{mebibytes} MiB: {}: {said}", run.status);
    run.status.success()
}

#[test]
fn each_cap_gives_a_solution_or_a_message() {
    for flags in ["", "--preset paper", "--precond multilevel"] {
        let arguments = format!("gallery:convdiff3d:50x50x50 {flags}");
        let caps = [32, 40, 50, 64, 80, 100, 140, 200, 300, 800];
        let solved = caps.map(|mebibytes| solves_within(mebibytes, &arguments));
        assert!(!solved[0] && solved[9], "{flags}: {solved:?}");
    }
}
