//! `iluff inspect`.

use crate::dense::Dense;
use crate::sandbox::{Sandbox, assert_has};
use iluff::Complex64;
use serde_json::{Value, json};

fn inspect(a: &Dense) -> Value {
    Sandbox::with(a).json("inspect A.mtx")
}

#[test]
fn a_small_singular_matrix_is_described_in_full() {
    let a = Dense::of(&[[4.0, 1.0, 0.0], [-400.0, 0.0, 0.0], [0.5, 0.0, 0.0]]);
    let expected = json!({
        "rows": 3, "cols": 3, "nnz": 4, "field": "real", "symmetric": false, "zero_diagonals": 2,
        "structural_rank": 2, "rhs_columns": 0, "bandwidth": 2, "pattern_symmetry": 2.0 / 3.0,
        "dominant_rows": 1, "dominant_cols": 0, "empty_rows": 0, "empty_cols": 1,
        "smallest_entry": 0.5, "largest_entry": 400.0, "h_matrix": false, "m_matrix": false,
    });
    assert_has(&inspect(&a), expected);
    Sandbox::with(&a).run("inspect A.mtx").exits(0).prints(&["singular", "⠏⠀", "would try"]);
}

#[test]
fn the_kinds_of_symmetry_are_told_apart() {
    let (one, i) = (Complex64::ONE, Complex64::I);
    for (upper, lower, expected) in [
        (one, one, [true, true, false]),
        (i, i, [true, false, false]),
        (one + i, one - i, [false, true, false]),
        (one, -one, [false, false, true]),
    ] {
        let report =
            inspect(&Dense::new(2, 2, |row, col| [0.0.into(), upper, lower][(2 * row + col) % 3]));
        assert_eq!(
            ["symmetric", "hermitian", "skew_symmetric"].map(|key| report[key] == true),
            expected
        );
    }
}

#[test]
fn the_guarantee_is_found_where_scaling_hides_the_dominance() {
    let hidden =
        Dense::flow(8).map(|i, j, value| value * [1.0, 50.0][i % 2] * [1.0, 9.0, 80.0][j % 3]);
    assert_has(&inspect(&hidden), json!({"m_matrix": true, "h_matrix": true}));
    assert_has(&inspect(&hidden.turned()), json!({"m_matrix": false, "h_matrix": true}));
    let weakened = hidden.map(|i, j, value| if i == j { value * 0.8 } else { value });
    assert_has(&inspect(&weakened), json!({"m_matrix": false, "h_matrix": false}));
}

#[test]
fn a_dense_row_is_counted() {
    let a = Dense::new(200, 200, |i, j| f64::from(i == j || i == 7));
    assert_has(&inspect(&a), json!({"dense_rows": 1, "dense_cols": 0, "longest_row": 200}));
}

#[test]
fn the_first_plan_is_the_one_that_solve_starts_with() {
    let sandbox = Sandbox::with(&Dense::flow(12));
    for flags in ["", "--preset paper", "--method gmres --tau 0.02"] {
        let plan = sandbox.json(&format!("inspect A.mtx {flags}"))["plans"][0].clone();
        assert_has(&sandbox.json(&format!("solve A.mtx {flags}"))["attempts"][0], plan);
    }
}

#[test]
fn the_forecast_counts_the_entries_of_complete_factors() {
    let sandbox = Sandbox::with(&Dense::flow(12));
    let factors = sandbox.json("factor A.mtx --out f --precond direct");
    assert_has(&sandbox.json("inspect A.mtx")["forecast"], json!({"nnz": factors["factor_nnz"]}));
    sandbox.run("inspect A.mtx").exits(0).prints(&["complete factors", "operations"]);
}

#[test]
fn matrices_that_cannot_be_solved_are_described_and_drawn() {
    let sandbox = Sandbox::new();
    for (content, expected) in [
        (
            "real general\n2 500 2\n1 1 1\n2 500 2",
            json!({"cols": 500, "structural_rank": 2, "plans": []}),
        ),
        (
            "real general\n500 1 1\n500 1 1",
            json!({"rows": 500, "zero_diagonals": 1, "symmetric": false}),
        ),
        (
            "pattern symmetric\n2 2 1\n2 1",
            json!({"nnz": 2, "field": "real", "stored_field": "pattern"}),
        ),
        ("real general\n3 3 0", json!({"nnz": 0, "structural_rank": 0, "largest_entry": null})),
    ] {
        sandbox.write("A.mtx", format!("%%MatrixMarket matrix coordinate {content}\n"));
        assert_has(&sandbox.json("inspect A.mtx --plot p.svg"), expected);
        assert!(sandbox.svg_texts("p.svg").contains(&"A.mtx".to_owned()));
        sandbox.run("inspect A.mtx").exits(0).prints(&["structural rank"]);
    }
}

#[test]
fn a_matrix_too_wide_for_the_memory_limit_is_refused() {
    let wide = "%%MatrixMarket matrix coordinate real general\n1 900000 1\n1 1 1\n";
    Sandbox::new()
        .pipe(wide, "inspect - --memory-limit 16M")
        .refuses(&["inspecting", "memory limit"]);
}
