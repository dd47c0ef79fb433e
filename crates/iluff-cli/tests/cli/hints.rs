//! The hints for multigrid, and the report of why a preconditioner was picked.

use crate::dense::Dense;
use crate::sandbox::{Sandbox, assert_has};
use serde_json::json;

#[test]
fn hints_are_read_with_a_row_for_each_node_or_each_unknown() {
    let flow = Dense::flow(8);
    let pairs = Dense::new(128, 128, |i, j| flow[(i / 2, j / 2)] * f64::from(i % 2 == j % 2));
    let x = Dense::waves(128, 1);
    let sandbox = Sandbox::with_system(&pairs, &(&pairs * &x));
    let places = |line: fn(usize) -> String| (0..64).map(line).collect::<String>();
    sandbox.write("nodes.txt", places(|k| format!("{} {}\n", k % 8, k / 8)));
    sandbox.write("solid.txt", places(|k| format!("{} {} {}\n", k % 4, k / 4 % 4, k / 16)));
    sandbox.write("unknowns.csv", places(|k| format!("{}.5,{}\n", k % 8, k / 8).repeat(2)));
    sandbox.write("modes.mtx", Dense::new(128, 2, |i, j| f64::from(i % 2 == j)).to_array());
    let line = "solve A.mtx b.mtx -o x.mtx --precond multigrid";
    for hint in [
        "--coordinates nodes.txt",
        "--coordinates solid.txt",
        "--coordinates unknowns.csv --block-size 2",
        "--near-null-space modes.mtx",
    ] {
        assert_eq!(sandbox.run(&format!("{line} {hint}")).exits(0).stderr, "", "{hint}");
        assert!(sandbox.dense("x.mtx").distance(&x) < 1e-6, "{hint}");
    }
    for (hint, complaint) in [
        ("--coordinates nodes.txt --block-size 4", "--coordinates: has 64 rows"),
        ("--near-null-space nodes.txt", "--near-null-space"),
        ("--block-size 3", "--block-size"),
    ] {
        sandbox.run(&format!("{line} {hint}")).refuses(&[complaint]);
    }
}

#[test]
fn an_attempt_has_a_reason_and_complete_factors_have_no_tau() {
    let sandbox = Sandbox::with(&Dense::flow(9));
    let attempt = &sandbox.json("solve A.mtx")["attempts"][0];
    assert_has(attempt, json!({"precond": "direct", "tau": null, "single_precision": false}));
    let reason = attempt["reason"].as_str().unwrap();
    assert!(reason.contains("complete factors"));
    let text = sandbox.run("solve A.mtx").exits(0).prints(&[reason, "double"]).stdout;
    assert!(!text.contains("tau"));
}

#[test]
fn compensation_is_switched_on_and_off() {
    let sandbox = Sandbox::with(&Dense::flow(9));
    for (flag, expected) in [("--compensated", true), ("--compensated false", false)] {
        let report = sandbox.json(&format!("solve A.mtx --precond iluff {flag}"));
        assert_has(&report["attempts"][0], json!({"compensated": expected}));
    }
}
