//! Real matrices. They live in `shared` beside the checkout, or at `ILUFF_SHARED`.

use crate::support::{mapped, multiply, options, residual, rhs, shuffled, solved};
use fastrand::Rng;
use iluff::{CsrMatrix, Scalar};
use iluff_io::{Matrix, ReadOptions, read_problem};
use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

type Row = HashMap<String, String>;

/// The rows of a table, each with its matrix where that is at hand.
fn table(name: &str) -> Option<Vec<(Row, Matrix)>> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    let shared = std::env::var_os("ILUFF_SHARED").map_or_else(beside, PathBuf::from);
    let Ok(text) = std::fs::read_to_string(shared.join(name)) else {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{name} is missing");
        // The harness would swallow `eprintln!`.
        writeln!(std::io::stderr().lock(), "skipped: {} is missing", shared.join(name).display())
            .unwrap();
        return None;
    };
    let mut lines = text.lines().map(|line| line.split('\t').map(String::from));
    let headings = lines.next()?;
    let with_matrix = |row: Row| {
        let path = shared.join(format!("matrices/{}.mtx.gz", row["name"]));
        path.exists().then(|| (row, read_problem(path, &ReadOptions::default()).unwrap().matrix))
    };
    Some(lines.map(|cells| headings.clone().zip(cells).collect()).filter_map(with_matrix).collect())
}

/// The density of the factors that solve it to 1e-10, if any do.
fn density<T: Scalar>(a: &CsrMatrix<T>, words: &str) -> Option<f64> {
    let solution = iluff::solve(a, &rhs(a), &options(&format!("rtol=1e-10 {words}"))).ok()?;
    assert!(residual(a, &rhs(a), &solution.x) < 1e-10);
    Some(solution.report.density)
}

#[test]
fn the_default_solves_them_all_and_multilevel_at_a_third_of_hifirs_density() {
    let Some(matrices) = table("matrices/index.tsv") else { return };
    let mut ratios = Vec::new();
    for (row, matrix) in &matrices {
        let [default, multilevel] = ["", "precond=multilevel"].map(|words| match matrix {
            Matrix::Real(a) => density(a, words),
            Matrix::Complex(a) => density(a, words),
        });
        let ours =
            default.and(multilevel).unwrap_or_else(|| panic!("{} is not solved", row["name"]));
        ratios.extend(
            row["hifir"]
                .split_once('/')
                .map(|(_, theirs)| (ours / theirs.parse::<f64>().unwrap()).ln()),
        );
    }
    assert!((ratios.iter().sum::<f64>() / ratios.len() as f64).exp() < 1.0 / 3.0);
}

#[test]
fn the_smaller_ones_are_solved_transposed_shuffled_and_rescaled_too() {
    let Some(matrices) = table("matrices/index.tsv") else { return };
    let mut rng = Rng::with_seed(15);
    for (row, matrix) in matrices {
        let Matrix::Real(a) = matrix else { continue };
        let [rows, cols] = [(); 2].map(|()| shuffled(&mut rng, a.rows()));
        let scale = |i: usize| 10f64.powi(i as i32 % 7 - 3);
        let changed =
            mapped(&a, |(i, j, value)| (cols[j], rows[i], value * scale(rows[i]) * scale(cols[j])));
        assert!(a.nnz() > 50_000 || density(&changed, "").is_some(), "{}", row["name"]);
    }
}

#[test]
fn the_papers_preset_does_as_well_as_its_tables() {
    let Some(matrices) = table("paper/tables.tsv") else { return };
    assert_eq!(matrices.len(), 11);
    for (row, matrix) in matrices {
        let Matrix::Real(a) = matrix else { panic!("the paper's matrices are real") };
        let (b, printed) =
            (multiply(&a, &vec![1.0; a.rows()]), |key: &str| row[key].parse::<f64>());
        let report = solved(&a, &b, "preset=paper").report;
        assert!(report.matvecs as f64 <= printed("its_iluff").unwrap(), "{}", row["name"]);
        assert!(report.density <= 1.3 * printed("density").unwrap() + 0.1, "{}", row["name"]);
        if let Some(products) =
            printed("its_unpreconditioned").ok().filter(|&products| products < 1500.0)
        {
            let plain = solved(&a, &b, "preset=paper precond=none").report;
            assert!((plain.matvecs as f64 / products - 1.0).abs() <= 0.1, "{}", row["name"]);
        }
    }
}
