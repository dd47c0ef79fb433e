//! Cases that solvers often get wrong.

use crate::dense::{assert_near, dense, diagonal, sparse, tabulate};
use crate::support::{METHODS, failed, gallery, mapped, neumann, options, residual, rhs, solved};
use fastrand::Rng;
use iluff::{CsrMatrix, Error, Factors, Request, SolveError, Solver, Stop};

fn matrix<const N: usize>(rows: [[f64; N]; N]) -> CsrMatrix<'static> {
    sparse(&rows.map(Vec::from).to_vec())
}

fn hilbert(n: usize) -> CsrMatrix<'static> {
    sparse(&tabulate(n, n, |i, j| 1.0 / (i + j + 1) as f64))
}

fn from_guess(a: &CsrMatrix, b: &[f64], x0: &[f64]) -> Result<iluff::Solution, SolveError> {
    let mut request = Request::default();
    request.x0 = Some(x0);
    Solver::new(a.view(), &options(""))?.solve_with(b, request)
}

fn refusal(result: Result<iluff::Solution, SolveError>) -> String {
    let Err(SolveError::Invalid(error)) = result else { panic!("not refused: {result:?}") };
    error.to_string()
}

#[test]
fn a_zero_right_hand_side_gives_zero_at_once() {
    let solution = from_guess(&hilbert(3), &[0.0; 3], &[1.0; 3]).unwrap();
    assert_eq!(
        (solution.x, solution.report.iterations, solution.report.relative_residual),
        (vec![0.0; 3], 0, 0.0)
    );
}

#[test]
fn a_guess_that_solves_it_comes_back() {
    let (a, x0) = (hilbert(3), [0.1, 0.2, 0.3]);
    let solution = from_guess(&a, &a.mul_vec(&x0).unwrap(), &x0).unwrap();
    assert_eq!((solution.x, solution.report.iterations), (x0.to_vec(), 0));
}

#[test]
fn the_identity_takes_one_iteration_of_each_method() {
    for (method, precond) in
        METHODS.into_iter().flat_map(|method| [(method, "none"), (method, "iluff")])
    {
        let solution = solved(
            &sparse(&diagonal(&[1.0; 2])),
            &[1.0, 2.0],
            &format!("method={method} precond={precond}"),
        );
        assert_near(&[solution.x], &[vec![1.0, 2.0]], 1e-15);
        assert_eq!(solution.report.iterations, 1);
    }
}

#[test]
fn degenerate_shapes_are_solved_by_every_preconditioner_and_ordering() {
    let shapes = [
        sparse(&Vec::new()),
        matrix([[-3.0]]),
        sparse(&diagonal(&[1.0, -2.0, 1e-3])),
        matrix([[1.0, 0.0, 0.0], [2.0, 3.0, 0.0], [4.0, 5.0, 6.0]]),
        matrix([[1.0, 2.0, 3.0], [0.0, 4.0, 5.0], [0.0, 0.0, 6.0]]),
        sparse(&tabulate(
            9,
            9,
            |i, j| if i == j { 3.0 } else { f64::from(i / 2 == j / 2 && i > 5) },
        )),
    ];
    for a in &shapes {
        for precond in iluff::Precond::NAMES {
            for ordering in iluff::Ordering::NAMES {
                solved(a, &rhs(a), &format!("precond={precond} ordering={ordering}"));
            }
        }
        solved(a, &rhs(a), "");
        solved(a, &rhs(a), "preset=paper");
        assert_eq!(Factors::new(a, &options("subdomains=3")).unwrap().size(), a.rows());
    }
}

#[test]
fn a_matrix_without_a_diagonal_is_solved_by_default() {
    assert_near(
        &[solved(&matrix([[0.0, 1.0], [1.0, 0.0]]), &[1.0, 2.0], "").x],
        &[vec![2.0, 1.0]],
        1e-14,
    );
}

#[test]
fn complete_factors_of_an_indefinite_matrix_take_one_iteration() {
    for words in [
        "",
        "method=gmres",
        "method=bicgstab",
        "preset=paper",
        "precond=iluff",
        "precond=multilevel",
    ] {
        let solution =
            solved(&matrix([[1.0, 2.0], [2.0, 3.0]]), &[1.0, 0.0], &format!("tau=0 {words}"));
        assert_eq!(solution.report.iterations, 1, "{words}");
    }
}

#[test]
fn a_common_factor_changes_nothing() {
    for name in ["convdiff3d:9x8x7", "jump3d:16x16x16", "stokes2d:9x9"] {
        let a = gallery(name);
        for words in ["rtol=1e-11", "rtol=1e-11 precond=multilevel", "rtol=1e-11 precond=iluff"] {
            let (b, plain) = (rhs(&a), solved(&a, &rhs(&a), words));
            for factor in [1e-150, 1e150] {
                let b: Vec<f64> = b.iter().map(|b| b * factor).collect();
                let scaled = solved(&mapped(&a, |(i, j, value)| (i, j, value * factor)), &b, words);
                let (found, expected) = (scaled.report.iterations, plain.report.iterations);
                assert!(
                    found.abs_diff(expected) <= 2 + expected / 4,
                    "{name} {words}: {found}, {expected}"
                );
                assert_near(&[scaled.x], std::slice::from_ref(&plain.x), 1e-3);
            }
        }
    }
}

#[test]
fn wild_row_and_column_scales_are_solved_by_default() {
    let mut rng = Rng::with_seed(8);
    for a in ["convdiff3d:9x8x7", "recirc2d:30x30", "stokes2d:12x12", "circuit:900"].map(gallery) {
        let [rows, cols] = [(); 2]
            .map(|()| (0..a.rows()).map(|_| 10f64.powi(rng.i32(-8..=8))).collect::<Vec<_>>());
        let a = mapped(&a, |(i, j, value)| (i, j, value * rows[i] * cols[j]));
        solved(&a, &rhs(&a), "");
    }
}

#[test]
fn the_iteration_limit_is_exact_and_the_residual_is_true() {
    let (a, b) = (hilbert(48), [1.0; 48]);
    let best =
        failed(iluff::solve(&a, &b, &options("precond=none restart=2 max_iters=3 rtol=1e-12")));
    assert_eq!(
        (best.report.iterations, best.report.stop, best.report.history.len()),
        (3, Stop::MaxIterations, 4)
    );
    assert_near(&[vec![best.report.relative_residual]], &[vec![residual(&a, &b, &best.x)]], 1e-12);
}

#[test]
fn a_recurrence_that_passes_alone_is_no_success() {
    let a = gallery("aniso3d:8x8x8");
    for method in METHODS {
        let best =
            failed(iluff::solve(&a, &rhs(&a), &options(&format!("rtol=1e-19 method={method}"))));
        assert!((1e-19..1e-14).contains(&best.report.relative_residual));
        assert!(best.report.message.contains("rounding"), "{}", best.report.message);
        assert!(best.report.iterations < 500);
    }
}

#[test]
fn a_consistent_singular_system_converges() {
    for a in ["aniso3d:9x9x1", "aniso3d:70x1x1", "hex3d:16x16x16", "jump3d:20x20x20"]
        .map(|name| neumann(&gallery(name)))
    {
        for words in ["", "precond=multilevel", "tau=0", "method=bicgstab"] {
            assert!(solved(&a, &rhs(&a), words).x.iter().all(|x| x.abs() < 1e6));
        }
    }
}

#[test]
fn an_inconsistent_system_gives_up_soon_with_its_best() {
    let a = matrix([[1.0, 1.0], [1.0, 1.0]]);
    for words in ["", "preset=paper", "precond=none", "method=bicgstab", "method=cg"] {
        let best = failed(iluff::solve(&a, &[1.0, 0.0], &options(words)));
        assert!(
            residual(&a, &[1.0, 0.0], &best.x) <= 1.0 && best.report.iterations < 100,
            "{words}"
        );
    }
    let best = failed(from_guess(&a, &[1.0, 0.0], &[0.25, 0.25]));
    assert!(residual(&a, &[1.0, 0.0], &best.x) <= 0.5f64.sqrt());

    let a = neumann(&gallery("aniso3d:20x20x4"));
    let best = failed(iluff::solve(&a, &vec![1.0; a.rows()], &options("")));
    assert!(best.report.message.contains("sums to zero") && best.report.attempts.len() == 1);
}

#[test]
fn an_empty_row_or_column_is_named() {
    let a = matrix([[2.0, 1.0, 0.0], [0.0, 0.0, 0.0], [0.0, 1.0, 2.0]]);
    for words in ["", "preset=paper", "precond=ilu0", "precond=fapinv"] {
        assert!(
            failed(iluff::solve(&a, &[1.0; 3], &options(words))).report.message.contains("row 1")
        );
        let best = failed(iluff::solve(&a.transpose(), &[1.0, 5.0, 1.0], &options(words)));
        assert!(best.report.message.contains("column 1"));
    }
    solved(&a, &[1.0, 0.0, 1.0], "");
}

#[test]
fn nan_and_infinity_are_refused_with_their_place() {
    for bad in [f64::NAN, f64::INFINITY] {
        let entry = CsrMatrix::from_triplets(3, 3, [(0, 0, 1.0), (2, 1, bad)]);
        assert!(matches!(entry, Err(Error::NonFiniteEntry { row: 2, col: 1, .. })));
        let in_b = refusal(from_guess(&hilbert(2), &[1.0, bad], &[0.0; 2]));
        let in_x0 = refusal(from_guess(&hilbert(2), &[1.0; 2], &[bad, 0.0]));
        assert!(in_b.contains("right-hand side") && in_b.contains("position 1"));
        assert!(in_x0.contains("starting guess") && in_x0.contains("position 0"));
    }
}

#[test]
fn unsorted_repeated_and_zero_entries_give_the_clean_matrix() {
    let messy = CsrMatrix::from_csr(
        2,
        2,
        vec![0, 3, 5],
        vec![1, 0, 1, 1, 0],
        vec![1.0, 4.0, 2.0, 5.0, 0.0],
    );
    assert_eq!(messy.unwrap(), matrix([[4.0, 3.0], [0.0, 5.0]]));
}

#[test]
fn broken_arrays_get_typed_errors() {
    let build = |offsets: &[usize], indices: &[u32]| {
        CsrMatrix::from_csr(2, 2, offsets, indices, &[1.0, 1.0][..]).map(drop)
    };
    assert!(matches!(
        build(&[0, 1, 2], &[0, 2]),
        Err(Error::IndexOutOfRange { row: 1, col: 2, .. })
    ));
    assert!(matches!(build(&[0, 3, 2], &[0, 1]), Err(Error::BadOffset { position: 2, .. })));
    assert!(matches!(build(&[1, 1, 2], &[0, 1]), Err(Error::BadOffset { position: 0, .. })));
    assert!(matches!(build(&[0, 2], &[0, 1]), Err(Error::WrongLength { .. })));
    assert!(matches!(build(&[0, 1, 3], &[0, 1, 1]), Err(Error::WrongLength { .. })));
    assert!(refusal(iluff::solve(&hilbert(2), &[1.0], &options(""))).contains("length 1"));
    let wide = CsrMatrix::from_triplets(1, 2, [(0, 1, 1.0)]).unwrap();
    assert!(refusal(iluff::solve(&wide, &[1.0], &options(""))).contains("1 x 2"));
}

#[test]
fn the_natural_ordering_reorders_nothing() {
    let a = gallery("circuit:20000");
    for words in ["", "precond=iluff", "precond=fapinv", "precond=ilu0", "preset=paper"] {
        let level = Factors::new(&a, &options(&format!("ordering=natural {words}")))
            .unwrap()
            .export_whole()
            .unwrap();
        assert!(
            level.rows.into_iter().eq(0..20000) && level.cols.into_iter().eq(0..20000),
            "{words}"
        );
    }
}

#[test]
fn a_larger_tau_gives_sparser_factors() {
    let a = gallery("convdiff3d:8x8x8");
    for words in ["", "precond=iluff", "precond=multilevel", "precond=fapinv", "preset=paper"] {
        let entries = [0.0, 0.002, 0.02, 0.15, 9.0]
            .map(|tau| Factors::new(&a, &options(&format!("tau={tau} {words}"))).unwrap().nnz());
        assert!(entries.is_sorted_by(|more, fewer| more > fewer), "{words}: {entries:?}");
    }
}

#[test]
fn an_entry_stays_if_scaled_and_over_its_pivot_it_passes_tau() {
    // The second row is scaled, which changes no decision.
    let a = matrix([[10.0, 1.1, 0.9], [115.0, 1000.0, 0.0], [0.9, 0.0, 10.0]]);
    let level = Factors::new(&a, &options("precond=iluff tau=0.1 ordering=natural"))
        .unwrap()
        .export_whole()
        .unwrap();
    let (l, u) = (dense(&level.l.unwrap()), dense(&level.u.unwrap()));
    assert_eq!(
        [u[0][1], u[0][2], l[1][0], l[2][0]].map(|entry| entry != 0.0),
        [true, false, true, false]
    );
}

#[test]
fn cg_names_what_is_wrong_with_the_matrix() {
    let cg = |a: CsrMatrix| iluff::solve(&a, &[1.0, -0.5], &options("method=cg"));
    assert!(refusal(cg(matrix([[2.0, 1.0], [0.0, 2.0]]))).contains("not symmetric"));
    assert!(refusal(cg(matrix([[2.0, 1.0], [1.0, -2.0]]))).contains("row 1"));
    assert!(
        failed(cg(matrix([[1.0, 2.0], [2.0, 1.0]])))
            .report
            .message
            .contains("not positive definite")
    );
    assert!(cg(matrix([[2.0, 1.0], [1.0 + 1e-13, 2.0]])).is_ok());
}

#[test]
fn dense_rows_and_columns_leave_the_factors_linear_in_size() {
    for words in ["", "ordering=natural", "preset=paper ordering=natural", "precond=multilevel"] {
        let [small, large] = ["circuit:3000", "circuit:30000"]
            .map(gallery)
            .map(|a| solved(&a, &rhs(&a), words).report.density);
        assert!(large < 1.5 * small, "{words}: {small}, {large}");
    }
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let cases = [
        ("convdiff3d:45x45x45", ""),
        ("jump3d:45x45x45", ""),
        ("mesh3d:33x33x33", "precond=multilevel tau=0.1 method=gmres"),
        ("stokes2d:170x170", "precond=direct"),
        ("hex3d:27x27x27", "precond=direct"),
    ];
    for (name, words) in cases {
        let a = gallery(name);
        let [one, two, eight] = [1, 2, 8].map(|threads| {
            solved(&a, &rhs(&a), &format!("{words} rtol=1e-5 subdomains=5 threads={threads}"))
        });
        assert!(words.contains("direct") || one.report.attempts[0].plan.subdomains == 5);
        assert!(one.x == two.x && one.x == eight.x, "{name}");
    }
}
