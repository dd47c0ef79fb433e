//! The memory limit, and cancelling.

use crate::support::{failed, gallery, mapped, multiply, options, residual, rhs, solved};
use iluff::{Error, Factors, Progress, Request, Solver, Stop, Transpose};
use std::ops::ControlFlow;

#[test]
fn the_memory_limit_is_named_and_the_matrix_is_not_called_singular() {
    let a = gallery("convdiff3d:16x16x16");
    for words in [
        "memory_limit=10K",
        "memory_limit=2M tau=0",
        "memory_limit=500K preset=paper",
        "memory_limit=1M restart=900 precond=none",
    ] {
        let report = failed(iluff::solve(&a, &rhs(&a), &options(words))).report;
        assert_eq!(report.stop, Stop::MemoryLimit, "{words}");
        assert!(report.message.contains("memory limit") && !report.message.contains("singular"));
    }
    assert!(matches!(
        Factors::new(&a, &options("memory_limit=10K")),
        Err(Error::MemoryLimit { .. })
    ));
}

#[test]
fn a_tight_limit_gets_a_lighter_plan() {
    let a = gallery("convdiff3d:16x16x16");
    let report = solved(&a, &rhs(&a), "memory_limit=500K").report;
    assert_eq!(report.attempts[0].stop, Stop::MemoryLimit);
    assert!(report.factor_bytes < 500 << 10);
}

#[test]
fn a_monitor_can_cancel_a_setup_or_an_iteration() {
    let a = gallery("convdiff3d:16x16x16");
    let at_third = |progress| match progress {
        Progress::Iteration { iteration: 3, .. } => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let mut request = Request::default();
    request.monitor = Some(&at_third);
    let best = failed(Solver::new(a.view(), &options("")).unwrap().solve_with(&rhs(&a), request));
    assert_eq!((best.report.stop, best.report.iterations), (Stop::Cancelled, 3));
    assert!(residual(&a, &rhs(&a), &best.x) < 0.1);
    assert!(matches!(
        Factors::with_monitor(&a, &options(""), &|_| ControlFlow::Break(())),
        Err(Error::Cancelled)
    ));
}

#[test]
fn a_cancelled_refactoring_leaves_the_factors() {
    let a = gallery("convdiff3d:16x16x16");
    let mut factors = Factors::new(&a, &options("tau=0")).unwrap();
    let doubled = mapped(&a, |(i, j, value)| (i, j, 2.0 * value));
    let cancelled = factors.refactor_with_monitor(&doubled, &|_| ControlFlow::Break(()));
    assert_eq!(cancelled, Err(Error::Cancelled));
    let mut x = vec![0.0; a.rows()];
    factors.solve(&multiply(&a, &vec![1.0; a.rows()]), &mut x, Transpose::No).unwrap();
    assert!(x.iter().all(|x| (x - 1.0).abs() < 1e-10));
}
