//! `iluff compare`.

use crate::dense::Dense;
use crate::sandbox::{Sandbox, each, number};
use serde_json::json;

#[test]
fn each_run_is_the_papers_solve_with_that_tau() {
    let sandbox = Sandbox::with(&Dense::flow(12));
    let report = sandbox.json("compare A.mtx --plot f.svg --history h.csv");
    let runs = &report["matrices"][0]["runs"];
    assert_eq!(each(runs, "tau"), [json!(null), json!(0.1), json!(0.05), json!(0.01)]);
    let solves = ["--precond none", "--tau 0.1", "--tau 0.05", "--tau 0.01"]
        .map(|flag| sandbox.json(&format!("solve A.mtx --preset paper {flag}")));
    for key in ["iterations", "matvecs", "density", "relative_residual", "converged"] {
        assert_eq!(each(runs, key), each(&json!(solves), key));
    }
    let texts = sandbox.svg_texts("f.svg");
    for label in ["no preconditioner", "iluff, tau 0.1", "iluff, tau 0.05", "iluff, tau 0.01"] {
        assert!(texts.contains(&label.to_owned()), "{label}");
    }
    assert_eq!(sandbox.history("h.csv").iter().filter(|line| line[0] == "0").count(), 4);
}

#[test]
fn many_matrices_give_a_table_for_each_setting_and_a_failure_is_a_result() {
    let line = "compare A.mtx gallery:convdiff3d:9x9x9 --tau 0.1,0 --max-iters 3";
    let outcome = Sandbox::with(&Dense::flow(8)).run(line).exits(0);
    let text = outcome.prints(&["With no preconditioner", "With iluff, tau 0\n", "density"]).stdout;
    assert_eq!(text.matches("A.mtx").count(), 4);
    assert_eq!(text.matches("not converged").count(), 4);
}

#[test]
fn a_bad_file_gives_status_2_and_does_not_cost_the_other_results() {
    let outcome = Sandbox::with(&Dense::flow(4)).run("compare missing.mtx A.mtx --json").exits(2);
    assert_eq!(each(&outcome.says(&["missing.mtx"]).json()["matrices"], "matrix"), ["A.mtx"]);
}

#[test]
fn the_options_shape_the_runs() {
    let sandbox = Sandbox::with(&Dense::flow(4));
    for (flags, preconds) in [
        ("--precond ilu0", ["none", "ilu0"]),
        ("--precond fapinv --tau 0.1", ["none", "fapinv"]),
        ("--preset auto --tau 0.1", ["none", "auto"]),
    ] {
        let report = sandbox.json(&format!("compare A.mtx {flags}"));
        assert_eq!(each(&report["matrices"][0]["runs"], "precond"), preconds);
    }
    sandbox.run("compare A.mtx --tau 0.1,-2").refuses(&["--tau", "-2"]);
}

#[test]
fn the_ordering_is_timed_apart_from_the_factoring() {
    let sandbox = Sandbox::with(&Dense::flow(12));
    sandbox.run("compare A.mtx").exits(0).prints(&["ordering  factoring"]);
    let report = sandbox.json("compare A.mtx --tau 0.1");
    let [without, with] = [0, 1].map(|run| &report["matrices"][0]["runs"][run]["seconds"]);
    let [ordering, factoring, setup] =
        ["ordering", "factoring", "setup"].map(|key| number(&with[key]));
    assert_eq!(without["ordering"], 0.0);
    assert!(ordering > 0.0 && factoring > 0.0 && (ordering + factoring - setup).abs() < 1e-9);
}

#[test]
fn a_long_run_is_cut_in_the_plot_and_the_axis_says_so() {
    let sandbox = Sandbox::with(&Dense::flow(12));
    let line = "compare A.mtx --tau 0,1e-9 --restart 1 --rtol 1e-12 --max-iters 90 --plot f.svg";
    sandbox.run(line).exits(0);
    let texts = sandbox.svg_texts("f.svg");
    assert!(texts.contains(&"iteration (the longest run goes on to 90)".to_owned()), "{texts:?}");
    assert!(!texts.contains(&"60".to_owned()), "{texts:?}");
}
