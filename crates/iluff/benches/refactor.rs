//! The first setup against a setup for new values.

mod support;

use iluff::{CsrMatrix, Factors, Precond};

fn main() {
    println!(
        "| matrix | preconditioner | first setup, ms | without the order, ms | refactoring, ms |"
    );
    println!("|---|---|---|---|---|");
    for (name, a) in support::matrices(&["gallery:stokes2d:200x200", "gallery:hex3d:40x40x40"]) {
        // Every entry changes, by up to 2%.
        let scale = |i: usize| 1.0 + 0.01 * (i as f64).sin();
        let changed = a.triplets().map(|(i, j, value)| (i, j, value * (scale(i) * scale(j))));
        let changed = CsrMatrix::from_triplets(a.rows(), a.cols(), changed).unwrap();
        let name = name.rsplit('/').next().unwrap_or_default();
        for precond in [Some(Precond::Direct), None] {
            let mut options = support::one_thread();
            options.precond = precond;
            let b = vec![1.0; a.rows()];
            let report = iluff::solve(&changed, &b, &options).unwrap().report;
            let ordering: f64 = report.attempts.iter().map(|each| each.ordering_seconds).sum();
            let mut kept = Factors::new(&a, &options).unwrap();
            let used = kept.plan().precond;
            let mut first = || drop(Factors::new(&changed, &options).unwrap());
            let mut again = || kept.refactor(&changed).unwrap();
            let [first, again] = support::least_seconds(3, [&mut first, &mut again]);
            let [first, numeric, again] = [first, first - ordering, again].map(|each| 1e3 * each);
            println!("| `{name}` | {used} | {first:.0} | {numeric:.0} | {again:.0} |");
        }
    }
}
