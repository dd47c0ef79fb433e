//! Converged means that x is right, or a warning says why not.

use crate::dense::{sparse, tabulate};
use crate::support::*;
use fastrand::Rng;
use iluff::{Columns, CsrMatrix, Request, Solver, Stop};

/// Whatever `auto` may pick.
const FAMILIES: [&str; 5] =
    ["", "precond=iluff", "precond=multilevel", "precond=multigrid", "precond=direct"];

/// Resistors in series between the potentials 1 and 0, laid side by side `width` times, and the
/// potentials by Ohm's law.
fn ladder(conductances: &[f64], width: usize) -> (CsrMatrix<'static>, Vec<f64>, Vec<f64>) {
    let (len, last) = (conductances.len() - 1, conductances[conductances.len() - 1]);
    let along =
        network([len, width, 1], |i, j| if j == i + 1 { conductances[j % len] } else { 1.0 });
    let inflow = |i: usize| if i.is_multiple_of(len) { conductances[0] } else { 0.0 };
    let a = plus_diagonal(&along, |i| inflow(i) + if i % len == len - 1 { last } else { 0.0 });
    let resistance = |from: usize| conductances[from..].iter().map(|c| 1.0 / c).sum::<f64>();
    let x = (0..a.rows()).map(|i| resistance(i % len + 1) / resistance(0)).collect();
    let b = (0..a.rows()).map(inflow).collect();
    (a, b, x)
}

#[test]
fn rows_and_unknowns_scaled_by_up_to_1e12_leave_x_right() {
    let names =
        ["convdiff3d:9x8x7", "jump3d:12x12x12", "recirc2d:30x30", "stokes2d:12x12", "circuit:900"];
    let matrices = names.map(gallery);
    for seed in 0..60 {
        let (mut rng, kind) = (Rng::with_seed(seed), seed as usize % names.len());
        let (a, words) =
            (&matrices[kind], ["", "precond=multilevel", "precond=direct"][seed as usize % 3]);
        // Each unknown has units of its own, or shares them with a whole field.
        let run = [1, a.rows() / 3][rng.usize(..2)];
        let [rows, cols] = [(); 2].map(|()| {
            let scales: Vec<f64> =
                (0..a.rows()).map(|_| 10f64.powf(12.0 * rng.f64() - 6.0)).collect();
            (0..a.rows()).map(|i| scales[i / run]).collect::<Vec<_>>()
        });
        let x: Vec<f64> = (0..a.rows()).map(|_| 0.5 + rng.f64()).collect();
        let b: Vec<f64> = multiply(a, &x).iter().zip(&rows).map(|(b, row)| b * row).collect();
        let scaled = mapped(a, |(i, j, value)| (i, j, value * rows[i] * cols[j]));
        let solution = solved(&scaled, &b, words);
        let found: Vec<f64> = solution.x.iter().zip(&cols).map(|(x, col)| x * col).collect();
        let error = error(&found, &x);
        assert!(error < 1e-5, "seed {seed}, {} with '{words}': {error:e}", names[kind]);
    }
}

#[test]
fn regions_on_weak_links_are_right_and_the_estimate_is_no_boast() {
    let conductances: Vec<f64> = (0..=120).map(|i| if i % 40 == 20 { 1e-9 } else { 1.0 }).collect();
    let (a, b, x) = ladder(&conductances, 60);
    assert!(error(&solved(&a, &b, "precond=iluff xtol=inf").x, &x) > 0.1);
    for words in FAMILIES {
        let solution = solved(&a, &b, words);
        let (error, estimate) = (error(&solution.x, &x), solution.report.error_estimate.unwrap());
        // Rounding the diagonal beside 1e-9 moves x by 1e-7.
        assert!(
            error < 1e-5 && error < 30.0 * estimate + 1e-6,
            "'{words}': {error:e}, {estimate:e}"
        );
    }
}

#[test]
fn a_penalty_or_small_units_do_not_hide_the_other_rows() {
    let (a, _, _) = ladder(&[1.0; 81], 50);
    let x: Vec<f64> = (0..a.rows()).map(|i| 300.0 + (i % 80) as f64).collect();
    let is_held = |i: usize| i.is_multiple_of(80);
    let penalty = plus_diagonal(&a, |i| if is_held(i) { 1e20 } else { 0.0 });
    let si = mapped(&a, |(i, j, value)| {
        (i, j, if is_held(i) { f64::from(i == j) } else { 1e-14 * value })
    });
    for (a, words) in [&penalty, &si].into_iter().flat_map(|a| FAMILIES.map(|words| (a, words))) {
        let solution = solved(a, &multiply(a, &x), words);
        assert!(error(&solution.x, &x) < 1e-5 && solution.report.warnings.is_empty(), "{words}");
    }
}

#[test]
fn a_small_change_is_resolved_from_the_start_or_a_warning_says_so() {
    let a = plus_diagonal(&network([50, 50, 1], |_, _| 1.0), |_| 4e6);
    let change: Vec<f64> = (0..2500).map(|i| f64::from(i < 600) / (1 << 20) as f64).collect();
    let (x0, x) =
        (vec![300.0; 2500], change.iter().map(|change| 300.0 + change).collect::<Vec<_>>());
    let from_start = |words| {
        let mut request = Request::default();
        request.x0 = Some(&x0);
        Solver::new(a.view(), &options(words))
            .unwrap()
            .solve_with(&multiply(&a, &x), request)
            .unwrap()
    };
    let unchanged = from_start("");
    assert!(unchanged.x == x0 && unchanged.report.warnings[0].contains("relative_to"));
    let found: Vec<f64> = from_start("relative_to=start").x.iter().map(|x| x - 300.0).collect();
    assert!(error(&found, &change) < 1e-5);
}

#[test]
fn the_rounding_floor_passes_with_a_warning_unless_the_caller_named_rtol() {
    // The second difference with a unit source has a parabola for its solution.
    let (n, third) = (100_000, 1.0 / 3.0);
    let (a, _, _) = ladder(&vec![1.0; n + 1], 1);
    let x: Vec<f64> = (1..=n).map(|i| third * (i * (n + 1 - i)) as f64 / 2.0).collect();
    let solution = iluff::solve(&a, &vec![third; n], &options("")).unwrap();
    assert!(solution.report.relative_residual > 1e-8 && error(&solution.x, &x) < 1e-6);
    assert!(solution.report.warnings[0].contains("rounding"));
    let report = failed(iluff::solve(&a, &vec![third; n], &options("rtol=1e-10"))).report;
    assert!(report.message.contains("rounding") && report.attempts.len() == 1, "{report:?}");
}

#[test]
fn digits_out_of_reach_give_a_warning_or_fail_a_given_xtol() {
    let a = sparse(&tabulate(16, 16, |i, j| 1.0 / (i + j + 1) as f64));
    let report = solved(&a, &rhs(&a), "").report;
    assert!(report.error_estimate.unwrap() > 1e-6 && !report.warnings.is_empty(), "{report:?}");
    assert_eq!(
        failed(iluff::solve(&a, &rhs(&a), &options("xtol=1e-6"))).report.stop,
        Stop::Inexact
    );
    let report = solved(&a, &rhs(&a), "xtol=inf").report;
    assert!(report.error_estimate.is_none() && report.warnings.is_empty());
}

#[test]
fn a_null_space_is_taken_out_of_b_and_x() {
    let a = network([60, 60, 1], |_, _| 1.0);
    let x: Vec<f64> = (0..3600).map(|i| (i % 60) as f64 - 29.5).collect();
    let b: Vec<f64> = multiply(&a, &x).iter().map(|b| b + 1e-6).collect();
    assert!(failed(iluff::solve(&a, &b, &options(""))).report.message.contains("null_space"));
    for words in FAMILIES {
        let mut by_columns = options(words);
        by_columns.set_columns("null_space", Columns::new(3600, &[2.0; 3600]).unwrap()).unwrap();
        for options in [options(&format!("null_space=constant {words}")), by_columns] {
            let solution = iluff::solve(&a, &b, &options).unwrap();
            assert!(error(&solution.x, &x) < 1e-5, "{words}");
            // The norms are 6e-5 and the root of 120.
            assert!(solution.report.warnings[0].starts_with("5.5e-6"), "{:?}", solution.report);
        }
    }
    let held = plus_diagonal(&a, |_| 1.0);
    assert!(
        iluff::solve(&held, &b, &options("null_space=constant"))
            .unwrap_err()
            .to_string()
            .contains("to zero")
    );
}

#[test]
fn atol_ends_a_solve_sooner() {
    let a = gallery("convdiff3d:16x16x16");
    let b = rhs(&a);
    let norm = b.iter().map(|b| b * b).sum::<f64>().sqrt();
    let loose =
        iluff::solve(&a, &b, &options(&format!("precond=iluff atol={}", 1e-3 * norm))).unwrap();
    assert!((1e-6..1e-3).contains(&residual(&a, &b, &loose.x)));
}
