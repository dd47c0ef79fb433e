//! `iluff factor`: its files must rebuild the matrix.

use crate::dense::Dense;
use crate::sandbox::{Sandbox, number};

const COLUMNS: &str = "col_scale.mtx cols.mtx pivots.mtx row_scale.mtx rows.mtx";

/// The files of one level.
struct Level<'a> {
    sandbox: &'a Sandbox,
    folder: String,
}

impl<'a> Level<'a> {
    fn new(sandbox: &'a Sandbox, folder: &str) -> Self {
        Self { sandbox, folder: folder.to_owned() }
    }

    fn read(&self, stem: &str) -> Dense {
        self.sandbox.dense(&format!("{}/{stem}.mtx", self.folder))
    }

    /// Rows and columns, counted from 0.
    fn orders(&self) -> [Vec<usize>; 2] {
        ["rows", "cols"]
            .map(|stem| self.read(stem).values.iter().map(|v| v.re as usize - 1).collect())
    }

    /// R A C.
    fn scaled(&self, a: &Dense) -> Dense {
        let (r, c) = (self.read("row_scale"), self.read("col_scale"));
        a.map(|i, j, value| r.values[i] * value * c.values[j])
    }

    /// (R A C)[rows, cols].
    fn prepared(&self, a: &Dense) -> Dense {
        let ([rows, cols], scaled) = (self.orders(), self.scaled(a));
        Dense::new(rows.len(), cols.len(), |i, j| scaled[(rows[i], cols[j])])
    }

    /// L diag(pivots) U.
    fn product(&self) -> Dense {
        let pivots = self.read("pivots");
        &self.read("L").map(|_, k, value| value * pivots.values[k]) * &self.read("U")
    }

    fn assert_inverse_factors_diagonalize(&self, a: &Dense) {
        let pivots = self.read("pivots");
        let diagonal = a.map(|i, j, _| if i == j { pivots.values[i] } else { 0.0.into() });
        assert!(
            (&(&self.read("W") * &self.prepared(a)) * &self.read("Z")).distance(&diagonal) < 1e-10
        );
    }
}

/// Flow with its rows shifted off the diagonal and scaled, so that every file has something to say.
fn disguised(side: usize) -> Dense {
    let flow = Dense::flow(side);
    flow.map(|i, j, _| flow[((i + 3) % flow.rows, j)] * 3f64.powi(i as i32 % 5))
}

#[test]
fn complete_iluff_factors_rebuild_the_matrix() {
    for (a, flags) in [
        (Dense::flow(7), "--preset paper"),
        (Dense::flow(7).turned(), "--preset paper --direction backward"),
        (Dense::flow(7), "--precond iluff --subdomains 2"),
        (disguised(7), "--precond iluff --ordering amd"),
    ] {
        let sandbox = Sandbox::with(&a);
        sandbox.run(&format!("factor A.mtx --out new/f --tau 0 {flags}")).exits(0);
        assert_eq!(sandbox.listing("new/f"), format!("L.mtx U.mtx W.mtx Z.mtx {COLUMNS}"));
        let level = Level::new(&sandbox, "new/f");
        assert!(level.product().distance(&level.prepared(&a)) < 1e-12, "{flags}");
        level.assert_inverse_factors_diagonalize(&a);
        for lower in [level.read("L"), level.read("U").transposed()] {
            assert_eq!(
                lower,
                lower.map(|i, j, v| if j < i { v } else { f64::from(i == j).into() })
            );
        }
    }
}

#[test]
fn direct_factors_rebuild_the_matrix_and_multigrid_s_come_near() {
    for (a, precond, distance) in [
        (disguised(7), "direct", 1e-12),
        (Dense::flow(7).turned(), "direct", 1e-12),
        (Dense::flow(14), "multigrid", 0.3),
    ] {
        let sandbox = Sandbox::with(&a);
        sandbox.run(&format!("factor A.mtx --out f --precond {precond}")).exits(0);
        assert_eq!(sandbox.listing("f"), format!("L.mtx U.mtx {COLUMNS}"));
        let level = Level::new(&sandbox, "f");
        assert!(level.product().distance(&level.prepared(&a)) < distance, "{precond}");
    }
}

#[test]
fn the_default_is_iluff_where_a_solve_would_pick_another_kind() {
    let sandbox = Sandbox::with(&Dense::flow(7));
    sandbox.run("factor A.mtx --out f").exits(0);
    assert_eq!(sandbox.listing("f"), format!("L.mtx U.mtx W.mtx Z.mtx {COLUMNS}"));
    sandbox.write("A.mtx", disguised(7).to_coordinate());
    sandbox.run("factor A.mtx --out f").exits(0);
    assert!(sandbox.listing("f").starts_with("level-1"));
}

#[test]
fn complete_fapinv_factors_diagonalize_the_matrix() {
    for (a, preset) in [(Dense::flow(6).turned(), "paper"), (disguised(6), "auto")] {
        let sandbox = Sandbox::with(&a);
        sandbox
            .run(&format!("factor A.mtx --out f --tau 0 --precond fapinv --preset {preset}"))
            .exits(0);
        assert_eq!(sandbox.listing("f"), format!("W.mtx Z.mtx {COLUMNS}"));
        Level::new(&sandbox, "f").assert_inverse_factors_diagonalize(&a);
    }
}

#[test]
fn the_levels_of_a_complete_multilevel_factorization_sum_to_the_matrix() {
    let indefinite = Dense::flow(14).map(|i, j, value| if i == j { value * 0.3 } else { value });
    let sandbox = Sandbox::with(&indefinite);
    let report = sandbox.json("factor A.mtx --out f --tau 0 --precond multilevel");
    let count = number(&report["levels"]) as usize;
    assert!(count > 1 && sandbox.listing("f").split(' ').count() == count);

    let scaled = Level::new(&sandbox, "f/level-1").scaled(&indefinite);
    let mut sum = scaled.map(|_, _, _| 0.0.into());
    for level in (1..=count).map(|number| Level::new(&sandbox, &format!("f/level-{number}"))) {
        let ([rows, cols], product) = (level.orders(), level.product());
        for (p, value) in product.values.iter().enumerate() {
            sum.values[rows[p % rows.len()] + cols[p / rows.len()] * scaled.rows] += value;
        }
    }
    assert!(sum.distance(&scaled) < 1e-10);
}

#[test]
fn the_density_is_that_of_the_files_and_falls_as_tau_rises() {
    let a = Dense::flow(8);
    let sandbox = Sandbox::with(&a);
    let densities = [0.001, 0.1, 0.5].map(|tau| {
        let line = format!("factor A.mtx --out f --preset paper --ordering natural --tau {tau}");
        let (report, level) = (sandbox.json(&line), Level::new(&sandbox, "f"));
        let entries = level.read("L").nnz() + level.read("U").nnz() - a.rows;
        assert!((number(&report["density"]) - entries as f64 / a.nnz() as f64).abs() < 1e-12);
        assert!(level.orders().into_iter().all(|order| order.into_iter().eq(0..a.rows)));
        entries
    });
    assert!(densities.is_sorted_by(|denser, sparser| denser > sparser));
}

#[test]
fn new_factors_replace_all_the_old_ones_and_nothing_else() {
    let sandbox = Sandbox::with(&Dense::flow(4));
    for (precond, listing) in [
        ("ilu0", format!("A.mtx L.mtx U.mtx {COLUMNS}")),
        ("multilevel", "A.mtx level-1".to_owned()),
        ("fapinv", format!("A.mtx W.mtx Z.mtx {COLUMNS}")),
    ] {
        sandbox
            .run(&format!("factor A.mtx --out . --precond {precond}"))
            .exits(0)
            .prints(&[precond]);
        assert_eq!(sandbox.listing(".").replace(" level-2", ""), listing);
    }
}

#[test]
fn a_failure_leaves_the_folder_as_it_was() {
    let sandbox = Sandbox::with(&Dense::flow(4));
    let large = "factor gallery:convdiff3d:20x20x20 --tau 0 --memory-limit 4M";
    sandbox.run(&format!("{large} --out f")).refuses(&["memory"]);
    sandbox.run("factor A.mtx --out f --precond none").refuses(&["no factors"]);
    assert_eq!(sandbox.listing("."), "A.mtx");

    std::fs::create_dir_all(sandbox.path("f/rows.mtx")).unwrap();
    sandbox.write("f/L.mtx", "older");
    sandbox.run("factor A.mtx --out f --preset paper").refuses(&["rows.mtx"]);
    assert_eq!([sandbox.listing("f"), sandbox.text("f/L.mtx")], ["L.mtx rows.mtx", "older"]);
}
