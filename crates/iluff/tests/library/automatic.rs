//! The automatic choice.

use crate::support::{gallery, mapped, options, recovered, rhs, shuffled, solved};
use fastrand::Rng;
use iluff::{Method, Ordering, Precond, Stop};

#[test]
fn each_kind_of_matrix_gets_its_plan_at_the_first_try() {
    let kinds = [
        ("convdiff3d:8x8x8", Precond::Direct, Method::Gmres, Ordering::Amd),
        ("convdiff3d:20x20x20", Precond::Iluff, Method::Bicgstab, Ordering::Natural),
        ("hex3d:20x20x20", Precond::Iluff, Method::Cg, Ordering::Natural),
        ("mesh3d:20x20x20", Precond::Iluff, Method::Cg, Ordering::Rcm),
        ("jump3d:36x36x36", Precond::Multigrid, Method::Cg, Ordering::Natural),
        ("stokes2d:20x20", Precond::Direct, Method::Gmres, Ordering::Amd),
    ];
    for (name, precond, method, ordering) in kinds {
        let a = gallery(name);
        let report = recovered(&a, "");
        let plan = report.attempts[0].plan;
        assert_eq!(
            (plan.precond, plan.method, plan.ordering),
            (precond, method, ordering),
            "{name}"
        );
        assert!(
            report.attempts.len() == 1 && report.iterations < 50,
            "{name}: {:?}",
            report.attempts
        );
        assert_eq!(iluff::plans(&a, &options("")).unwrap()[0].precond, precond);
        assert!(!report.attempts[0].reason.is_empty());
    }
}

#[test]
fn a_surface_gets_a_smaller_tau_than_a_solid_in_any_numbering() {
    let tau = |name| {
        let a = gallery(name);
        let order = shuffled(&mut Rng::with_seed(11), a.rows());
        iluff::plans(
            &mapped(&a, |(i, j, value)| (order[i], order[j], value)),
            &options("precond=iluff"),
        )
        .unwrap()[0]
            .tau
    };
    assert!(3.0 * tau("convdiff3d:150x150x1") < tau("convdiff3d:28x28x28"));
}

#[test]
fn an_indefinite_matrix_that_looks_definite_climbs_and_the_report_adds_up() {
    let a = mapped(&gallery("aniso3d:40x40x1"), |(i, j, value)| {
        (i, j, if i == j { value - 0.5 } else { value })
    });
    let report = solved(&a, &rhs(&a), "precond=multilevel").report;
    let (last, earlier) = report.attempts.split_last().unwrap();
    assert_eq!((report.attempts[0].stop, last.stop), (Stop::NotPositiveDefinite, Stop::Converged));
    assert!(earlier.iter().all(|attempt| attempt.relative_residual >= last.relative_residual));
    assert_eq!(
        report.attempts.iter().map(|attempt| attempt.iterations).sum::<usize>(),
        report.iterations
    );
    assert_eq!((report.history.len(), report.density), (report.iterations + 1, last.density));
    assert_eq!(report.history.last(), Some(&report.relative_residual));
}

#[test]
fn a_given_option_holds_in_every_plan() {
    for a in ["convdiff3d:20x20x20", "jump3d:20x20x20", "stokes2d:9x9"].map(gallery) {
        let plans = |words| iluff::plans(&a, &options(words)).unwrap().into_iter();
        assert!(plans("tau=0.02").all(|plan| plan.tau == 0.02));
        assert!(plans("method=bicgstab").all(|plan| plan.method == Method::Bicgstab));
        assert!(plans("ordering=nd").all(|plan| plan.ordering == Ordering::Nd));
        assert!(plans("precond=iluff").all(|plan| plan.precond == Precond::Iluff && !plan.coarse));
        assert!(plans("restart=7").all(|plan| plan.method == Method::Gmres));
        assert!(
            plans("preset=paper").all(|plan| !(plan.matching || plan.compensated || plan.coarse))
        );
    }
}

#[test]
fn strong_convection_does_not_fill_in() {
    let a = mapped(&gallery("convdiff3d:20x20x20"), |(i, j, value)| {
        (i, j, if i == j { value } else { 30.0 * (value + 1.0) - 1.0 })
    });
    assert!(solved(&a, &rhs(&a), "precond=iluff").report.density < 15.0);
}

#[test]
fn many_subdomains_cost_few_iterations() {
    for name in ["convdiff3d:30x30x60", "aniso3d:40x40x40", "recirc2d:300x300"] {
        let a = gallery(name);
        let [one, six] =
            [1, 6].map(|count| solved(&a, &rhs(&a), &format!("precond=iluff subdomains={count}")));
        let (one, six) = (one.report.iterations, six.report.iterations);
        assert!(4 * six <= 7 * one, "{name}: {one} and {six}");
    }
}

#[test]
fn more_cores_never_cut_a_matrix_into_slivers() {
    let subdomains = |name, threads| {
        let plans = iluff::plans(&gallery(name), &options(&format!("threads={threads}")));
        plans.unwrap()[0].subdomains
    };
    // Cuts may take one layer in six.
    assert_eq!(subdomains("hex3d:60x60x20", 64), 4);
    assert_eq!(subdomains("hex3d:30x30x80", 8), 8);
}
