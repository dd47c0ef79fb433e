//! Files that hold several arrays, and files that are not read.

use crate::common::*;
use crate::trial::packed;
use iluff_io::{ErrorKind, ReadOptions, read_problem, read_vectors};

fn archive(kind: &str, members: &[(&str, &[u8])]) -> Vec<u8> {
    let pieces =
        members.iter().flat_map(|&(name, content)| [b"\xfd", name.as_bytes(), b"\xfd", content]);
    packed(kind, &pieces.flatten().copied().collect::<Vec<_>>())
}

#[test]
fn a_colon_names_one_of_several_arrays() {
    let [k, m] = ["real.mtx", "symmetric.mtx"].map(|name| sample("matrix_market", name));
    let options = ReadOptions::default();
    for kind in ["archive", "zip"] {
        let file = file(archive(kind, &[("K.mtx", &k), ("M.mtx", &m), ("u.txt", b"1.5 0 -3 4")]));
        let named = |name| format!("{}:{name}", file.path().display());
        assert_refused(read_problem(file.path(), &options), &["K.mtx, M.mtx", "FILE:K.mtx"]);
        assert_refused(read_problem(named("Q"), &options), &["\"Q\"", "K.mtx"]);
        let problem = read_problem(named("M"), &options).unwrap();
        assert_eq!((dense(&problem.matrix), problem.rhs), (sample_matrix("symmetric"), None));
        assert_eq!(columns(&read_vectors(named("u"), 4, &options).unwrap()), widen(&[B]));
    }
    let path = samples_folder().join("matlab5/real+b-problem.mat:Zeros");
    assert_eq!(dense(&read_problem(path, &options).unwrap().matrix)[0][2], 3.0.into());
}

#[test]
fn a_damaged_matrix_is_not_passed_over_for_another() {
    let good = sample("matrix_market", "real.mtx");
    for names in [["m/m.mtx", "m/m_M.mtx"], ["K.mtx", "M.mtx"]] {
        let tar = archive("archive", &[(names[1], &good), (names[0], &good[..good.len() - 6])]);
        assert_refused(read(tar), &[names[0], "10 entries"]);
    }
}

#[test]
fn a_right_hand_side_that_does_not_fit_is_left_out_with_a_note() {
    let tar = archive(
        "archive",
        &[("A.mtx", &sample("matrix_market", "real.mtx")), ("b.txt", b"1\n2\n")],
    );
    let problem = read(tar).unwrap();
    assert_eq!(problem.rhs, None);
    assert_noted(&problem, &["left out", "length 2"]);
}

#[test]
fn cut_off_or_damaged_archives_are_refused_with_the_place() {
    let tar = sample("archive", "real+b-collection.members");
    assert_refused(read(&tar[..530]), &["cut off", "m/m_b.mtx"]);
    for mut bytes in [gzip(&tar), bzip2(&tar), gzip(&sample("harwell_boeing", "real.rb"))] {
        assert_refused(read(&bytes[..bytes.len() - 5]), &["cut off", "unpacked bytes"]);
        let checksum = bytes.len() - if bytes[0] == b'B' { 2 } else { 6 };
        bytes[checksum] ^= 1;
        assert_refused(read(&bytes), &["damaged"]);
    }
}

#[test]
fn xz_and_zstd_are_held_to_their_checksums() {
    for (name, checksum) in [("real.mtx.xz", 26), ("real-two-frames.mtx.zst", 2)] {
        let mut bytes = sample("packing", name);
        let len = bytes.len();
        assert_refused(read(&bytes[..len - 5]), &["cut off", "unpacked bytes"]);
        bytes[len - checksum] ^= 1;
        assert_refused(read(&bytes), &["damaged"]);
    }
}

/// Read as doubles, the first of these vectors ends just where the second does.
#[test]
fn petsc_scalars_are_those_that_find_the_most_objects() {
    let integers =
        |items: &[u32]| items.iter().flat_map(|item| item.to_be_bytes()).collect::<Vec<_>>();
    let vector = |len: u32| [integers(&[1_211_214, len]), vec![0; 4 * len as usize]].concat();
    let matrix_part = integers(&[1_211_216, 1, 1, 1, 1, 0, 4f32.to_bits(), 1f32.to_bits()]);
    let content = [matrix_part, vector(7), vector(5)].concat();
    assert_eq!(matrix(content), [[iluff::Complex64::new(4.0, 1.0)]]);
}

#[test]
fn other_formats_get_advice() {
    assert_refused(read(b"\x89HDF\r\n\x1a\n"), &["HDF5", ".mat"]);
    assert_refused(read(b"Octave-1-L\0"), &["Octave's binary", "-v7"]);
    assert_refused(read(archive("zip", &[("[Content_Types].xml", b"")])), &["CSV"]);
    assert_refused(read(b"\x7fELF\x02\x01\x01\0\0\x03"), &["no known format"]);
    assert_refused(read(""), &["empty"]);
    let missing = read_problem("no/such/file.mtx", &ReadOptions::default());
    assert_eq!(missing.clone().unwrap_err().kind(), ErrorKind::Io(std::io::ErrorKind::NotFound));
    assert_refused(missing, &["no/such/file.mtx"]);
}
