//! The error of x, the warnings, and the flags that say when to stop.

use crate::dense::Dense;
use crate::sandbox::{Sandbox, assert_has, each, number};
use serde_json::json;

/// A rod with free ends, which maps the constant to zero.
fn rod(n: usize) -> Dense {
    let links = |i| f64::from(i > 0) + f64::from(i + 1 < n);
    Dense::new(n, n, |i, j| if i == j { links(i) } else { -f64::from(i.abs_diff(j) == 1) })
}

#[test]
fn the_estimate_is_the_worst_column_s_and_bounds_the_error() {
    let (a, x) = (Dense::flow(14), Dense::waves(196, 2));
    let sandbox = Sandbox::with_system(&a, &(&a * &x));
    let line = "solve A.mtx b.mtx -o x.mtx --precond ilu0 --rtol 1e-2";
    let report = sandbox.json(&format!("{line} --xtol 1e-7"));
    let (estimate, error) =
        (number(&report["error_estimate"]), sandbox.dense("x.mtx").distance(&x));
    assert!(estimate <= 1e-7 && error <= 30.0 * estimate, "{estimate} for {error}");
    let columns = each(&report["columns"], "error_estimate");
    assert_eq!(columns.iter().map(number).fold(0.0, f64::max), estimate);
    sandbox.run(&format!("{line} --xtol 1e-7")).exits(0).prints(&["error of x", "xtol 1e-7"]);

    let report = sandbox.json(&format!("{line} --xtol inf"));
    assert_has(&report, json!({"error_estimate": null, "xtol": null, "warnings": []}));
    assert!(sandbox.dense("x.mtx").distance(&x) > 1e-5);
}

#[test]
fn a_residual_below_atol_is_enough() {
    let sandbox = Sandbox::with_system(&Dense::flow(14), &Dense::waves(196, 1));
    let report = sandbox.json("solve A.mtx b.mtx --preset paper --atol 0.1");
    assert!((1e-4..0.1).contains(&number(&report["relative_residual"])));
}

#[test]
fn a_small_change_from_a_good_guess_is_warned_of_or_resolved() {
    let (a, guess) = (Dense::flow(9), Dense::waves(81, 1));
    let x = guess.map(|_, _, value| value + 1e-10);
    let sandbox = Sandbox::with_system(&a, &(&a * &x));
    sandbox.write("x0.mtx", guess.to_array());
    let line = "solve A.mtx b.mtx --x0 x0.mtx -o x.mtx";
    let outcome = sandbox.run(&format!("{line} --json")).exits(0);
    let report = outcome.says(&["warning: ", "--relative-to"]).json();
    assert!(report["warnings"][0].as_str().unwrap().contains("unchanged"));
    assert_eq!(sandbox.run(&format!("{line} --quiet")).exits(0).stderr, "");

    sandbox.run(&format!("{line} --relative-to start --rtol 1e-3")).exits(0);
    assert!(sandbox.dense("x.mtx").distance(&x) < 1e-12);
}

#[test]
fn a_null_space_is_named_or_read_and_taken_out_of_b_and_x() {
    let (a, x) = (rod(41), Dense::new(41, 1, |i, _| i as f64 - 20.0));
    let sandbox = Sandbox::with_system(&a, &(&a * &x).map(|_, _, value| value + 1e-3));
    sandbox.write("twos.txt", "2\n".repeat(41));
    sandbox.run("solve A.mtx b.mtx").exits(1).says(&["--null-space"]);
    for value in ["constant", "twos.txt"] {
        let outcome = sandbox.run(&format!("solve A.mtx b.mtx -o x.mtx --null-space {value}"));
        outcome.exits(0).says(&["warning: ", "was removed"]);
        assert!(sandbox.dense("x.mtx").distance(&x) < 1e-6);
    }
    sandbox.write("short.txt", "2\n".repeat(40));
    sandbox.run("solve A.mtx --null-space short.txt").refuses(&["--null-space", "40", "41"]);
    sandbox.run("solve A.mtx --null-space twos.txt -o twos.txt").refuses(&["--null-space"]);
}
