//! Small files of every format, most of them written by SciPy.

use crate::common::*;
use crate::trial::packed;
use iluff_io::Format;

#[test]
fn each_holds_what_its_name_says_in_any_compression() {
    let samples = samples();
    assert!(samples.len() > 50);
    for (parser, name, bytes) in samples {
        let bytes = packed(&parser, &bytes);
        let expected = sample_matrix(name.split(['+', '-', '.']).next().unwrap());
        let rhs = name.contains("+b").then(|| widen(&[B]));
        for content in [gzip(&bytes), bzip2(&bytes), bytes] {
            let problem = read(&content).unwrap_or_else(|error| panic!("{parser}/{name}: {error}"));
            assert_eq!(dense(&problem.matrix), expected, "{parser}/{name}");
            assert_eq!(problem.rhs.as_ref().map(columns), rhs, "{parser}/{name}");
            if rhs.is_some() {
                assert_eq!(vectors(&content, 4).ok(), rhs, "{parser}/{name}");
            }
        }
    }
}

/// Text cut within its last number cannot be told from a whole file. Nor can a list without a
/// count, such as a table, which is also what the start of a Harwell-Boeing file looks like.
#[test]
fn a_cut_off_file_never_gives_another_matrix() {
    for (parser, name, bytes) in samples() {
        let is_text = ["matrix_market", "harwell_boeing", "octave"].contains(&parser.as_str());
        // An uncompressed tar cut between two files is a whole archive of fewer.
        let bytes = match parser.as_str() {
            "table" | "hypre" => continue,
            "petsc_text" if name.ends_with(".txt") => continue,
            // Cut between their arrays, these are whole files of other ones.
            _ if name.contains("mixed") || name.contains("vector-first") => continue,
            "archive" => gzip(&packed(&parser, &bytes)),
            _ => packed(&parser, &bytes),
        };
        let whole = read(&bytes).unwrap();
        let last = if is_text { bytes.len() - 24 } else { bytes.len() };
        for len in (0..last).step_by(3) {
            // One sample starts with a whole variable that is a single number.
            if let Some(cut) = read(&bytes[..len]).ok().filter(|cut| dense(&cut.matrix).len() > 1) {
                let is_same = cut.matrix == whole.matrix;
                assert!(is_same || cut.format == Format::Text, "{parser}/{name} cut to {len}");
            }
        }
    }
}
