//! A newcomer's first commands, on files as other programs write them.

use crate::sandbox::Sandbox;

/// The upper triangle of [2 -1; -1 3], and loads for which x = (1, 1).
fn model() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("job.sti", "1 1 2.\n1 2 -1.\n2 2 3.\n");
    sandbox.write("loads.csv", "node,load\n2,2.0\n1,1.0\n");
    sandbox
}

#[track_caller]
fn assert_ones(sandbox: &Sandbox, name: &str) {
    let x = sandbox.dense(name).values;
    assert!(x.len() == 2 && x.iter().all(|value| (value.re - 1.0).abs() < 1e-6), "{x:?}");
}

#[test]
fn the_second_file_is_the_right_hand_side() {
    let sandbox = model();
    sandbox.run("solve job.sti loads.csv").refuses(&["--symmetric"]);
    for (flag, name) in [("--out", "x.mtx"), ("--output", "y.mtx")] {
        let outcome = sandbox.run(&format!("solve job.sti loads.csv --symmetric {flag} {name}"));
        outcome.exits(0).says(&["note: loads.csv", "indices that count from 1"]);
        assert_ones(&sandbox, name);
    }
    sandbox.run("solve job.sti loads.csv --rhs loads.csv").refuses(&["--rhs"]);
    sandbox.run("factor job.sti --symmetric --preset paper --output f").exits(0);
}

#[test]
fn loads_by_node_and_dof_find_their_rows() {
    let sandbox = Sandbox::new();
    sandbox.write("STIF1.mtx", "4,1, 4,1, 2.\n9,3, 4,1, -1.\n9,3, 9,3, 3.\n");
    sandbox.write("LOAD1.mtx", "*CLOAD, REAL\n9,3, 2.\n4,1, 1.\n");
    sandbox.run("solve STIF1.mtx LOAD1.mtx -o x.mtx").exits(0);
    assert_ones(&sandbox, "x.mtx");
}

#[test]
fn quiet_prints_errors_alone() {
    let sandbox = model();
    let outcome = sandbox.run("solve job.sti loads.csv --symmetric -o x.mtx --quiet").exits(0);
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), ("", ""));
    assert_ones(&sandbox, "x.mtx");
    assert_eq!(sandbox.json("-q solve job.sti --symmetric")["converged"], true);
    sandbox.run("solve job.sti --quiet").refuses(&["error: job.sti"]);
}

#[test]
fn a_name_that_cannot_be_written_is_refused_before_reading() {
    let sandbox = model();
    sandbox.run("solve missing.mtx -o x.xlsx").refuses(&["x.xlsx", ".csv"]);
    sandbox.run("solve missing.mtx --history h.json").refuses(&["h.json", "CSV"]);
    sandbox.run("convert missing.mtx A.h5").refuses(&["A.h5", ".mtx"]);
    sandbox.run("solve loads.csv:K -o loads.csv").refuses(&["would overwrite"]);
    assert_eq!(sandbox.listing("."), "job.sti loads.csv");
}
