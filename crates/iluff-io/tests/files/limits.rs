use crate::common::*;
use iluff_io::{ErrorKind, Output, ReadOptions, read_problem};
use std::io::Write;
use std::ops::ControlFlow;

const BANNER: &str = "%%MatrixMarket matrix coordinate real general\n";

#[track_caller]
fn assert_too_large(content: impl AsRef<[u8]>, limit: usize) {
    let mut options = ReadOptions::default();
    options.memory_limit = Some(limit);
    let error = read_problem(file(content).path(), &options).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge, "{error}");
}

#[test]
fn sizes_past_the_limits_are_refused() {
    for size in ["9 9 1000000000000", "1000000000000 9 1", "2000000000 2000000000 1"] {
        assert_too_large(format!("{BANNER}{size}\n1 1 1\n"), 64 << 30);
    }
    assert_too_large("title\n1 1 1 1\nrua 9 9 1000000000000 0\n(9I9) (9I9) (9F9.1)\n1\n", 64 << 30);
    assert_too_large("%%MatrixMarket matrix array real general\n1000000 1000000\n1\n", 64 << 30);
    assert_too_large("1 1 1\n2000000000 2000000000 1\n", 64 << 30);
}

/// Were room made for the claimed entries, these would abort.
#[test]
fn nothing_is_allocated_on_a_headers_word() {
    let count = 1u64 << 44;
    let npy = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({count},)}}");
    let contents = [
        format!("{BANNER}9 9 {count}\n1 1 1\n").into_bytes(),
        format!("title\n1 1 1 1\nrua 9 1 {count} 0\n(*) (*) (*)\n1 {}\n1\n", count + 1)
            .into_bytes(),
        [b"\x93NUMPY\x01\0", &[npy.len() as u8, 0][..], npy.as_bytes()].concat(),
        [1_211_216, 1, 1, count, count].map(u64::to_be_bytes).concat(),
    ];
    let mut options = ReadOptions::default();
    options.memory_limit = Some(usize::MAX);
    for content in contents {
        assert_refused(
            read_problem(file(content).path(), &options),
            &[&count.to_string(), "cut off"],
        );
    }
}

#[test]
fn what_unpacks_past_the_limit_is_refused() {
    let padding = vec![b'\n'; 4 << 20];
    let text = [BANNER.as_bytes(), b"1 1 1\n1 1 1\n", &padding].concat();
    assert_eq!(matrix(gzip(&text)), widen(&[[1.0]]));

    let mut zlib = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    zlib.write_all(&padding).unwrap();
    let zlib = zlib.finish().unwrap();
    let tag = [15, zlib.len() as u32].map(u32::to_le_bytes).concat();
    let mat = [&sample("matlab5", "complex.mat")[..128], &tag, &zlib].concat();

    let zip = |names: &[&str]| {
        let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        for name in names {
            zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            zip.write_all(&text).unwrap();
        }
        zip.finish().unwrap().into_inner()
    };
    let packed = |name| {
        let folder = tempfile::tempdir().unwrap();
        Output::create(folder.path().join(name)).unwrap().write_bytes(&text).unwrap();
        std::fs::read(folder.path().join(name)).unwrap()
    };
    let zips = [&["a.mtx"][..], &["format.npy", "data.npy"], &["xl/workbook.xml"]].map(zip);
    for bomb in ["a.gz", "a.bz2", "a.xz", "a.zst"].map(packed).into_iter().chain(zips).chain([mat])
    {
        assert!(bomb.len() < 1 << 17);
        assert_too_large(bomb, 1 << 20);
    }
    assert_refused(read((0..9).fold(b"1 1 1".to_vec(), |inner, _| gzip(&inner))), &["layers"]);
}

#[test]
fn the_progress_callback_sees_the_length_and_can_cancel() {
    for (parser, name) in
        [("matrix_market", "real.mtx"), ("packing", "real.mtx.xz"), ("archive", "real+b.tar.gz")]
    {
        let content = sample(parser, name);
        let callback = |_, total| {
            assert_eq!(total, Some(content.len() as u64));
            ControlFlow::Break(())
        };
        let mut options = ReadOptions::default();
        options.progress = Some(&callback);
        let error = read_problem(file(&content).path(), &options).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled);
    }
}
