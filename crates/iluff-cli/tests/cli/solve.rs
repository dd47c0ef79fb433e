//! `iluff solve`: right-hand sides, options and reports.

use crate::dense::{Dense, residual};
use crate::sandbox::{Sandbox, assert_has, each, number};
use serde_json::json;

fn flow_system(columns: usize) -> (Dense, Dense, Sandbox) {
    let (a, b) = (Dense::flow(9), Dense::waves(81, columns));
    let sandbox = Sandbox::with_system(&a, &b);
    (a, b, sandbox)
}

#[test]
fn the_report_gives_the_residual_of_the_solution_in_the_file() {
    let (a, b, sandbox) = flow_system(1);
    let report = sandbox.json("solve A.mtx --rhs b.mtx -o x.mtx --rtol 1e-5 --tau 0.1");
    let actual = residual(&a, &sandbox.dense("x.mtx"), &b);
    assert!(actual <= 1e-5 && (number(&report["relative_residual"]) - actual).abs() < 1e-14);
    assert_has(&report, json!({"converged": true, "rhs": "file", "rows": 81, "nnz": a.nnz()}));
    for key in ["iterations", "matvecs", "density", "factor_bytes"] {
        assert!(number(&report[key]) > 0.0, "{key}");
    }
    for key in ["read", "setup", "solve"] {
        assert!(number(&report["seconds"][key]) > 0.0, "{key}");
    }
    let attempts = each(&report["attempts"], "iterations");
    assert_eq!(attempts.iter().map(number).sum::<f64>(), number(&report["iterations"]));
}

#[test]
fn the_report_for_people_goes_to_standard_output_and_a_pipe_gets_no_progress() {
    let outcome = Sandbox::new().run("solve gallery:convdiff3d:20x20x20").exits(0);
    let outcome = outcome.prints(&["Converged after", "8,000 x 8,000", "b = A x", "ended"]);
    assert_eq!(outcome.stderr, "");
    assert!(!outcome.stdout.contains('\x1b'));
}

#[test]
fn without_a_right_hand_side_the_paper_solves_for_ones_and_auto_does_not() {
    let sandbox = Sandbox::with(&Dense::flow(9));
    let ones = Dense::new(81, 1, |_, _| 1.0);
    let report = sandbox.json("solve A.mtx --preset paper -o x.mtx");
    assert_has(&report, json!({"rhs": "ones", "rtol": 1e-10}));
    let plan = json!({"precond": "iluff", "tau": 0.1, "method": "gmres", "ordering": "nd"});
    assert_has(&report["attempts"][0], plan);
    assert!(sandbox.dense("x.mtx").distance(&ones) < 1e-8);

    assert_has(&sandbox.json("solve A.mtx -o x.mtx"), json!({"rhs": "generated", "rtol": 1e-8}));
    assert!((0.2..0.4).contains(&sandbox.dense("x.mtx").distance(&ones)));
}

#[test]
fn options_that_are_given_win_over_either_preset() {
    let (.., sandbox) = flow_system(1);
    let given = "--precond fapinv --tau 0.02 --method bicgstab --ordering rcm --direction backward \
                 --pivot definite --threads 1 --memory-limit 1G";
    for preset in ["auto", "paper"] {
        let report = sandbox.json(&format!("solve A.mtx {given} --preset {preset}"));
        let plan = json!({"precond": "fapinv", "tau": 0.02, "method": "bicgstab", "ordering": "rcm",
                          "direction": "backward", "pivot": "definite"});
        assert_has(&report["attempts"][0], plan);
    }
}

#[test]
fn an_option_without_effect_is_noted() {
    let (.., sandbox) = flow_system(1);
    let outcome = sandbox.run("solve A.mtx --precond ilu0 --tau 0.5 --method bicgstab --restart 3");
    outcome.exits(0).says(&["--tau has no effect", "--restart has no effect"]);
}

#[test]
fn real_and_complex_parts_mix_in_plain_and_transposed_systems() {
    let (a, b) = (Dense::flow(6), Dense::waves(36, 2));
    for a in [&a, &a.turned()] {
        let conjugated = a.transposed().map(|_, _, value| value.conj());
        let operators =
            [("", a), ("--transpose", &a.transposed()), ("--conjugate-transpose", &conjugated)];
        for (flag, operator) in operators {
            for b in [&b, &b.turned()] {
                let sandbox = Sandbox::with_system(a, b);
                sandbox.run(&format!("solve A.mtx --rhs b.mtx -o x.mtx {flag}")).exits(0);
                assert!(residual(operator, &sandbox.dense("x.mtx"), b) <= 1e-8, "{flag}");
            }
            let sandbox = Sandbox::with(a);
            sandbox.run(&format!("solve A.mtx --preset paper -o x.mtx {flag}")).exits(0);
            assert!(sandbox.dense("x.mtx").distance(&Dense::new(36, 1, |_, _| 1.0)) < 1e-7);
        }
    }
}

#[test]
fn one_column_that_fails_fails_the_solve_and_the_others_are_kept() {
    let (a, b) =
        (Dense::of(&[[1.0, 1.0], [1.0, 1.0]]), Dense::of(&[[2.0, 1.0, 0.0], [2.0, 0.0, 0.0]]));
    let sandbox = Sandbox::with_system(&a, &b);
    let outcome = sandbox.run("solve A.mtx --rhs b.mtx -o x.mtx --json").exits(1);
    let report = outcome.says(&["right-hand side 2"]).json();
    assert_has(&report, json!({"converged": false, "rhs_columns": 3}));
    assert_eq!(each(&report["columns"], "converged"), [true, false, true]);
    assert!(residual(&a, &sandbox.dense("x.mtx").column(0), &b.column(0)) <= 1e-8);
}

#[test]
fn a_solution_read_back_as_the_guess_needs_no_iteration_and_keeps_its_bits() {
    let (.., sandbox) = flow_system(3);
    sandbox.run("solve A.mtx --rhs b.mtx -o x.mtx").exits(0).prints(&["3 columns, 3 solved"]);
    let first = sandbox.text("x.mtx");
    let report = sandbox.json("solve A.mtx --rhs b.mtx --x0 x.mtx -o x.mtx");
    assert_has(&report, json!({"converged": true, "iterations": 0, "attempts": []}));
    assert_eq!(sandbox.text("x.mtx"), first);
}

#[test]
fn one_guess_serves_all_columns_and_two_do_not_serve_three() {
    let (a, b, sandbox) = flow_system(3);
    let guess = Dense::waves(81, 1).turned();
    sandbox.write("x0.mtx", guess.to_array());
    sandbox.run("solve A.mtx --rhs b.mtx --x0 x0.mtx -o x.mtx --max-iters 0").exits(1);
    assert_eq!(sandbox.dense("x.mtx").column(2), guess);
    sandbox.run("solve A.mtx --rhs b.mtx --x0 x0.mtx -o x.mtx").exits(0);
    assert!(residual(&a, &sandbox.dense("x.mtx"), &b) <= 1e-8);

    sandbox.write("x0.mtx", Dense::waves(81, 2).to_array());
    sandbox.run("solve A.mtx --rhs b.mtx --x0 x0.mtx").refuses(&["--x0 has 2 columns", "has 3"]);
}

#[test]
fn a_right_hand_side_may_be_coordinates_or_plain_numbers_or_piped() {
    let a = Dense::of(&[[2.0, 0.0, 1.0], [0.0, 4.0, 0.0], [0.0, 0.0, 8.0]]);
    let (b, sandbox) = (Dense::of(&[[1.0], [0.0], [3.5]]), Sandbox::with(&a));
    for spelling in [&b.to_coordinate(), "1\n0\n3.5\n", "1 0 3.5"] {
        sandbox.pipe(spelling, "solve A.mtx --rhs - -o x.mtx").exits(0);
        assert!(residual(&a, &sandbox.dense("x.mtx"), &b) <= 1e-8, "{spelling}");
    }
}

#[test]
fn a_matrix_comes_from_standard_input_and_the_solution_alone_goes_to_standard_output() {
    let (a, b, sandbox) = flow_system(1);
    let outcome = sandbox.pipe(&a.to_coordinate(), "solve - --rhs b.mtx -o -").exits(0);
    let solution = Dense::parse(&outcome.says(&["Converged", "standard input"]).stdout);
    assert!(residual(&a, &solution, &b) <= 1e-8);
    sandbox.run("solve - --rhs -").refuses(&["only one input"]);
}

#[test]
fn the_history_has_a_line_for_every_iteration_of_every_column() {
    let (.., sandbox) = flow_system(2);
    let report = sandbox.json("solve A.mtx --rhs b.mtx --preset paper --history h.csv");
    let history = sandbox.history("h.csv");
    for (column, iterations) in (1..).zip(each(&report["columns"], "iterations")) {
        let lines: Vec<_> = history.iter().filter(|line| line[2] == column.to_string()).collect();
        let numbers = lines.iter().map(|line| line[0].parse::<u64>().unwrap());
        assert!(numbers.eq(0..=iterations.as_u64().unwrap()));
        assert_eq!(lines[0][1].parse(), Ok(1.0));
        assert!(lines[lines.len() - 1][1].parse::<f64>().unwrap() <= 1e-10);
        assert_eq!(lines[0][3..], ["1", "iluff", "0.1", "A.mtx"]);
    }
}

#[test]
fn every_attempt_shows_in_the_report_the_history_and_the_plot() {
    // The last row repeats the first and its right-hand side does not, so every plan fails.
    let flow = Dense::flow(12);
    let a = flow.map(|i, j, _| flow[(i % 143, j)]);
    let sandbox = Sandbox::with_system(&a, &Dense::waves(144, 1));
    let line = "solve A.mtx --rhs b.mtx --history h.csv --plot h.svg";
    let report = sandbox.run(&format!("{line} --json")).exits(1).json();
    let attempts = report["attempts"].as_array().unwrap();
    assert!(attempts.len() > 1, "{report:#}");

    let text = sandbox.run(line).exits(1).prints(&["Not converged"]).stdout;
    assert_eq!(text.split_once("ended\n").unwrap().1.lines().count(), attempts.len());
    let history = sandbox.history("h.csv");
    for (count, attempt) in (1..).zip(attempts) {
        let lines = history.iter().skip(1).filter(|line| line[3] == count.to_string());
        assert_eq!(attempt["iterations"], lines.count());
    }
    let legend = sandbox.svg_texts("h.svg").into_iter().filter(|text| text.ends_with(", gmres"));
    // Attempts with the same preconditioner, tau and method share a label.
    let labels = attempts.iter().map(|a| format!("{} {} {}", a["precond"], a["tau"], a["method"]));
    assert_eq!(legend.count(), labels.collect::<std::collections::HashSet<_>>().len());
}

#[test]
fn bad_options_are_refused_by_their_flag_before_anything_is_read() {
    let flags = "--tau -1,--tau nan,--rtol 0,--rtol x,--restart 0,--max-iters -5,--threads 0,\
                 --subdomains 1.5,--memory-limit lots,--precond lu,--xtol 0,--atol -1,--block-size 0,\
                 --relative-to b,--compensated maybe,--preset best,--taux 1";
    for flag in flags.split(',') {
        let name = flag.split(' ').next().unwrap();
        Sandbox::new().run(&format!("solve missing.mtx {flag}")).refuses(&[name]);
    }
}
