//! One trial of a fuzzer: any bytes give a sound result or a message, and nothing else.

use iluff_io::{Format, Matrix, ReadOptions, Vectors, read_problem, read_vectors};
use std::io::{Cursor, Write};
use std::path::Path;

const MEMORY_LIMIT: usize = 16 << 20;
/// Stands between the members of an archive, and between a member's name and content.
const DIVIDER: u8 = 0xfd;

#[derive(PartialEq)]
pub enum Outcome {
    Read,
    Refused,
    OtherFormat,
}

pub fn run(parser: &str, bytes: &[u8], scratch: &Path) -> Outcome {
    let mut file =
        std::fs::File::options().create(true).write(true).truncate(false).open(scratch).unwrap();
    let content = packed(parser, bytes);
    file.write_all(&content).and_then(|()| file.set_len(content.len() as u64)).unwrap();

    let mut options = ReadOptions::default();
    (options.memory_limit, options.threads) = (Some(MEMORY_LIMIT), Some(1));
    if let Ok(vectors) = read_vectors(scratch, 4, &options) {
        assert_length(&vectors, 4);
    }
    let Ok(problem) = read_problem(scratch, &options) else { return Outcome::Refused };
    let rows = match &problem.matrix {
        Matrix::Real(matrix) => matrix.rows(),
        Matrix::Complex(matrix) => matrix.rows(),
    };
    problem.rhs.iter().for_each(|rhs| assert_length(rhs, rows));
    let is_other = problem.format == Format::Text && !["table", "archive"].contains(&parser);
    if is_other { Outcome::OtherFormat } else { Outcome::Read }
}

fn assert_length(vectors: &Vectors, rows: usize) {
    assert!(match vectors {
        Vectors::Real(columns) => columns.iter().all(|column| column.len() == rows),
        Vectors::Complex(columns) => columns.iter().all(|column| column.len() == rows),
    });
}

/// Samples that start with the divider list an archive's members. They are packed after the
/// mutation, or a checksum would stop nearly every trial before it reached our code.
pub fn packed(parser: &str, bytes: &[u8]) -> Vec<u8> {
    // xz starts with the same byte.
    let Some(members) = bytes.strip_prefix(&[DIVIDER]).filter(|_| parser != "packing") else {
        return bytes.to_vec();
    };
    let pieces: Vec<_> = members.split(|&byte| byte == DIVIDER).collect();
    let members = pieces.chunks_exact(2).map(|pair| (String::from_utf8_lossy(pair[0]), pair[1]));
    // A member whose name the archive cannot take is left out.
    if parser == "archive" {
        let mut tar = tar::Builder::new(Vec::new());
        for (name, content) in members {
            let mut header = tar::Header::new_gnu();
            header.set_size(content.len() as u64);
            let _ = tar.append_data(&mut header, name.as_ref(), content);
        }
        return tar.into_inner().unwrap();
    }
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, content) in members {
        if zip.start_file(name, stored).is_ok() {
            zip.write_all(content).unwrap();
        }
    }
    zip.finish().unwrap().into_inner()
}
