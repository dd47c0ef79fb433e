//! `tests/peers.py` has SciPy and PETSc read the same formats.

use crate::common::*;
use iluff::{Complex64, CsrMatrix, Scalar};
use iluff_io::{ErrorKind, Output, ReadOptions, read_problem, read_vectors};
use std::fs;

const AWKWARD: [f64; 6] = [0.1, -1.0 / 3.0, 5e-324, f64::MAX, 1e22, -123456789.0];

fn assert_read_back<T: Scalar>(values: [T; 6]) {
    let folder = tempfile::tempdir().unwrap();
    let options = ReadOptions::default();
    let listed = (0..6).map(|k| (k / 2 * 2, k % 3, values[k]));
    let matrix = CsrMatrix::from_triplets(6, 3, listed.clone()).unwrap();
    let mut expected = vec![[T::ZERO; 3]; 6];
    listed.for_each(|(i, j, value)| expected[i][j] = value);
    for name in
        ["a", "a.mtx", "a.MTX.gz", "a.mtx.bz2", "a.mtx.xz", "a.zst", "a.npz", "a.petsc", "a.bin.gz"]
    {
        let path = folder.path().join(name);
        Output::create(&path).unwrap().write_matrix(&matrix).unwrap();
        assert_eq!(
            dense(&read_problem(path, &options).unwrap().matrix),
            widen(&expected),
            "{name}"
        );
    }
    let both = [values.to_vec(), values.map(|value| -value).to_vec()];
    for name in
        ["x.mtx", "x.npy", "x.npz", "x.mat", "x.petsc", "x.txt", "x.csv", "x.tsv.gz", "x.npy.zst"]
    {
        for written in [&both[..1], &both[..]] {
            let path = folder.path().join(name);
            Output::create(&path).unwrap().write_vectors(written).unwrap();
            assert_eq!(
                columns(&read_vectors(path, 6, &options).unwrap()),
                widen(written),
                "{name}"
            );
        }
    }
}

#[test]
fn every_format_reads_back_exactly() {
    assert_read_back(AWKWARD);
    assert_read_back(AWKWARD.map(|re| Complex64::new(re, -re / 7.0)));
}

#[test]
fn a_name_gets_its_format_or_a_refusal_up_front() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["x.xlsx", "x.h5", "x.json", "x.tar.gz"] {
        assert_refused(Output::for_vectors(folder.path().join(name)), &[name, ".csv"]);
        assert_refused(Output::for_matrix(folder.path().join(name)), &[name, ".npz"]);
    }
    for (name, magic) in [("x.mtx.xz", &b"\xfd7zXZ"[..]), ("x.mtx.zst", b"\x28\xb5\x2f\xfd")] {
        let path = folder.path().join(name);
        Output::for_vectors(&path).unwrap().write_vectors(&[vec![1.0]]).unwrap();
        assert!(fs::read(path).unwrap().starts_with(magic), "{name}");
    }
}

#[test]
fn an_unwritable_place_is_found_up_front() {
    let folder = tempfile::tempdir().unwrap();
    let plain = folder.path().join("plain");
    fs::write(&plain, "").unwrap();
    for path in
        [folder.path().join("missing/x.mtx"), folder.path().into(), plain.join("x"), "".into()]
    {
        assert!(matches!(Output::create(&path).unwrap_err().kind(), ErrorKind::Io(_)), "{path:?}");
    }
}

#[test]
fn an_older_file_survives_until_a_write_succeeds() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.txt");
    fs::write(&path, "older").unwrap();
    let output = || Output::create(&path).unwrap();
    drop(output());
    assert_refused(output().write_vectors(&[vec![1.0], vec![]]), &["lengths 1 and 0"]);
    let matrix = CsrMatrix::from_triplets(1, 1, [(0, 0, 1.0)]).unwrap();
    assert_refused(output().write_matrix(&matrix), &[".txt", ".mtx"]);
    assert_eq!(fs::read_to_string(&path).unwrap(), "older");
    output().write_bytes(b"newer").unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "newer");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_link_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, target] = ["link", "target"].map(|name| folder.path().join(name));
    fs::write(&target, "older").unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("target", &link).unwrap();
    Output::create(&link).unwrap().write_bytes(b"newer").unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read(&target).unwrap(), b"newer");
    assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
