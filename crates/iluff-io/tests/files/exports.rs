//! What other programs export, beyond the samples: parts, halves, labels and unread types.

use crate::common::*;
use iluff::Complex64;
use iluff_io::{Error, Problem, ReadOptions, read_problem, read_vectors};
use std::fs;

fn read_named(content: impl AsRef<[u8]>, name: &str) -> Result<Problem, Error> {
    let file = file(content);
    read_problem(format!("{}:{name}", file.path().display()), &ReadOptions::default())
}

fn read_half(content: impl AsRef<[u8]>) -> Result<Problem, Error> {
    let mut options = ReadOptions::default();
    options.symmetric = true;
    read_problem(file(content).path(), &options)
}

fn octave(name: &str, kind: &str, rest: &str) -> String {
    format!("# Created by Octave 7.3.0\n# name: {name}\n# type: {kind}\n{rest}\n\n")
}

#[test]
fn two_variables_of_octave_are_never_summed() {
    let sparse = |name, value| {
        octave(name, "sparse matrix", &format!("# nnz: 1\n# rows: 2\n# columns: 2\n2 2 {value}"))
    };
    let text = sparse("K", 3) + &sparse("M", 5);
    assert_refused(read(&text), &["K, M", "FILE:K"]);
    assert_eq!(dense(&read_named(&text, "M").unwrap().matrix), widen(&[[0., 0.], [0., 5.]]));
    assert_noted(&read(sparse("A", 3) + &sparse("M", 5)).unwrap(), &["took A", "holds M"]);
    assert_refused(read(sparse("K", 3).replace("nnz: 1", "nnz: 2")), &["2 entries", "1 follow"]);
}

#[test]
fn octave_has_forms_of_its_own_for_special_arrays() {
    let diagonal = octave("D", "diagonal matrix", "# rows: 2\n# columns: 2\n3\n4");
    assert_eq!(matrix(diagonal), widen(&[[3., 0.], [0., 4.]]));
    let permutation = octave("P", "permutation matrix", "# size: 3\n# orient: c\n2\n3\n1");
    assert_eq!(matrix(permutation), widen(&[[0., 0., 1.], [1., 0., 0.], [0., 1., 0.]]));
    let range = octave("r", "double_range", "# base, limit, increment\n1 2.2 0.5");
    assert_eq!(vectors(range, 3).unwrap(), widen(&[[1.0, 1.5, 2.0]]));
}

#[test]
fn petsc_views_may_stand_among_other_output() {
    let view = |value| format!("Mat Object: 1 MPI process\n  type: seqaij\nrow 0: (0, {value}) \n");
    let log = format!("Assembling\n{}  0 KSP Residual norm 1.4\n{}Done\n", view(2), view(3));
    assert_refused(read(&log), &["Mat1, Mat2"]);
    let second = read_named(&log, "Mat2").unwrap();
    assert_eq!(dense(&second.matrix), widen(&[[3.0]]));
    assert_noted(&second, &["six digits"]);
    let vector =
        "Vec Object: 2 MPI processes\n  type: mpi\nProcess [0]\n0: 1. - 2. i\nProcess [1]\n1: 3.\n";
    assert_eq!(vectors(vector, 2).unwrap(), [[Complex64::new(1.0, -2.0), 3.0.into()]]);
    assert_refused(read(view(2).replace(')', "")), &["line 3", "(column, value)"]);
    assert_refused(read("Mat Object: 1 MPI process\n  rows=4, cols=4\n"), &["ascii_info"]);
}

/// A diagonal matrix in PETSc's binary, with the bytes of each value.
fn petsc_diagonal(count: u32, values: &[Vec<u8>]) -> Vec<u8> {
    let n = values.len() as u32;
    let integers = [1_211_216, n, n, count].into_iter().chain((0..n).map(|_| 1)).chain(0..n);
    integers.flat_map(u32::to_be_bytes).chain(values.concat()).collect()
}

#[test]
fn petsc_counts_past_32_bits_come_from_the_rows() {
    let values = [2.0f64, 3.0].map(|value| value.to_be_bytes().to_vec());
    assert_eq!(matrix(petsc_diagonal(i32::MAX as u32, &values)), widen(&[[2., 0.], [0., 3.]]));
    let two = [petsc_diagonal(2, &values), petsc_diagonal(1, &values[1..])].concat();
    assert_noted(&read(&two).unwrap(), &["Mat1, Mat2"]);
    assert_eq!(dense(&read_named(two, "Mat2").unwrap().matrix), widen(&[[3.0]]));
}

#[test]
fn types_that_are_not_read_are_refused_by_name() {
    let of = |values: &[Vec<u8>]| read(petsc_diagonal(values.len() as u32, values));
    let single = |(re, im): (f32, f32)| [re.to_be_bytes(), im.to_be_bytes()].concat();
    let irregular: Vec<_> =
        (1..9u8).map(|k| (f32::from(k).sqrt(), f32::from(k).sin())).map(single).collect();
    let round = [(4.0, 1.0), (-1.0, 0.0)].map(single);
    let real = [(0.1, 0.0), (4.3, 0.0), (-1.7, 0.0), (2.9, 0.0)].map(single);
    for values in [&irregular[..], &round, &real] {
        assert_refused(of(values), &["complex single precision"]);
    }
    let quad = |value: f64| {
        let bits = u128::from(value.to_bits());
        let widened = bits >> 63 << 127 | ((bits << 65 >> 5) + ((16383 - 1023) << 112));
        widened.to_be_bytes().to_vec()
    };
    let complex_quad = [[quad(4.0), quad(1.0)].concat()];
    for values in [&[4.0, -1.0].map(quad)[..], &[0.1, 4e5 / 3.0].map(quad), &complex_quad] {
        assert_refused(of(values), &["quad precision"]);
    }
    let doubles = [0.1, 0.3, 1.0 / 3.0, 4.0, 1e-9, 0.1f32.into(), 2f64.sqrt(), 1.0 + f64::EPSILON];
    for (a, b) in doubles.iter().flat_map(|a| doubles.iter().map(move |b| (a, b))) {
        let bytes = [a, b].map(|value| value.to_be_bytes().to_vec());
        assert_eq!(dense(&of(&bytes).unwrap().matrix), widen(&[[*a, 0.], [0., *b]]));
        assert_eq!(dense(&of(&[bytes.concat()]).unwrap().matrix), [[Complex64::new(*a, *b)]]);
    }
    let header = "{'descr': '<f16', 'fortran_order': False, 'shape': (1,)}";
    let npy = [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes(), &[0; 16]];
    assert_refused(read(npy.concat()), &["f16", "float64"]);
    assert_refused(read("title\n2 1 1 0\nqua 1 1 1 0\n(2I2) (1I2)\n 1 2\n 1\n"), &["type q"]);
}

#[test]
fn the_ranks_of_hypre_are_joined_whichever_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let parts = [
        ("A.00000", "1 1 1 1\n1 1 2.0e+00\n1 3 1.0e+00 , -1.0e+00\n"),
        ("A.00001", "2 1 2 1\n"),
        ("A.00002", "2 3 2 3\n2 2 3.0e+00\n3 3 4.0e+00\n"),
        ("b.00000", "0 0\n0 1.5e+00\n"),
        ("b.00001", "1 2\n1 0.0e+00\n2 -3.0e+00\n"),
        ("c.00000", "3 \n0 1 \n0 1.5e+00\n"),
        ("c.00001", "3 \n1 3 \n1 0.0e+00\n2 -3.0e+00\n"),
        ("step.00001", "1.5\n0\n-3\n"),
    ];
    parts.iter().for_each(|(name, text)| fs::write(path(name), text).unwrap());
    let options = ReadOptions::default();
    let mut expected = widen(&[[2., 0., 0.], [0., 3., 0.], [0., 0., 4.]]);
    expected[0][2] = Complex64::new(1.0, -1.0);
    for name in ["A", "A.00000", "A.00001"] {
        assert_eq!(dense(&read_problem(path(name), &options).unwrap().matrix), expected, "{name}");
    }
    for name in ["b.00000", "c", "step.00001"] {
        let found = read_vectors(path(name), 3, &options).unwrap();
        assert_eq!(columns(&found), widen(&[[1.5, 0.0, -3.0]]), "{name}");
    }
    fs::write(path("A.00003"), "0 0 0 0\n").unwrap();
    assert_refused(read_problem(path("A"), &options), &["A.00003", "different runs"]);
    fs::remove_file(path("A.00002")).unwrap();
    assert_refused(read_problem(path("A"), &options), &["A.00002 is missing"]);
    fs::remove_file(path("A.00003")).unwrap();
    assert_refused(read_problem(path("A"), &options), &["all ranks"]);
}

#[test]
fn a_lone_triangle_is_mirrored_only_on_request() {
    let calculix = "1 1  2.0000000000000e+00\n1 2 -1.0000000000000e+00\n2 2  3.0000000000000e+00\n";
    assert_refused(read(calculix), &["CalculiX", "--symmetric"]);
    let general = "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 2\n2 1 -1\n2 2 3\n";
    assert_noted(&read(general).unwrap(), &["not mirrored", "--symmetric"]);
    for text in [calculix, general, &general.replace("general", "symmetric")] {
        assert_eq!(dense(&read_half(text).unwrap().matrix), widen(&[[2., -1.], [-1., 3.]]));
    }
    assert_refused(read_half("1 1 2.\n1 2 -1.\n2 1 -1.\n2 2 3.\n"), &["holds both", "(2, 1)"]);
}

#[test]
fn the_loads_of_abaqus_go_to_the_rows_of_their_nodes() {
    let problem = read(sample("table", "symmetric-abaqus.mtx")).unwrap();
    assert_eq!(problem.labels, [(-1, 1), (7, 1), (7, 3), (12, 2)]);
    let mut options = ReadOptions::default();
    options.labels = &problem.labels;
    let loads = |text: &str| read_vectors(file(text).path(), 4, &options).map(|b| columns(&b));
    let lines = "12,2, 4.0\n-1,1, 1.5\n7,3, -3.0\n";
    for heading in ["** Assembled nodal loads\n*CLOAD, REAL\n", "node,dof,force\n", ""] {
        assert_eq!(loads(&format!("{heading}{lines}")).unwrap(), widen(&[B]), "{heading}");
    }
    assert_eq!(loads("*CLOAD, REAL\n1 1.5\n3 -3.\n4 4.\n").unwrap(), widen(&[B]));
    assert_refused(loads("*CLOAD, REAL\n7,2, 1.0\n"), &["line 2", "node 7, dof 2"]);
    assert_refused(vectors("*CLOAD, REAL\n7,1, 1.0\n", 4), &["five columns"]);
    let unsymmetric = "3,1, 3,1, 2.\n3,1, 3,2, 1.\n3,2, 3,1, -1.\n3,2, 3,2, 4.\n";
    assert_eq!(matrix(unsymmetric), widen(&[[2., 1.], [-1., 4.]]));
}

#[test]
fn a_workbook_is_held_to_its_cells_and_to_the_limits() {
    let members = fs::read(samples_folder().join("xlsx/real+b-sheets.members")).unwrap();
    let edited = |from: &str, to: &str| {
        let start = members.windows(from.len()).position(|part| part == from.as_bytes()).unwrap();
        let parts = [&members[..start], to.as_bytes(), &members[start + from.len()..]];
        crate::trial::packed("xlsx", &parts.concat())
    };
    assert_refused(read(edited("<v>7</v>", "<f>3+4</f>")), &["K: line 7", "formula"]);
    assert_refused(read(edited("uniqueCount=\"", "uniqueCount=\"9999999999999")), &["strings"]);
    assert_refused(read_named(edited("K", "K"), "M"), &["\"M\"", "K, loads"]);
}
