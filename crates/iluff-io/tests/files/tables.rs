use crate::common::*;
use iluff::Complex64;
use iluff_io::{ReadOptions, read_vectors_with_notes};

#[test]
fn triplets_read_the_same_in_every_dialect() {
    let texts = [
        "1 1 1.5\n2 1 -2\n2 2 1e3\n1 2 0\n",
        "0,0,1.5\r\n1,0,-2\r\n1,1,1000",
        "\u{feff}row, col, value\n1, 1, 1.5\n2, 1, -2\n2, 2, 1000\n",
        "sep=;\nExport 2024;;\n;;\nZeile;Spalte;Wert\n1;1;1,5;\n2;1;-2;\n2;2;1,0E+03;\n;;\n",
        "1\t1\t1,5\n2\t1\t-2\n2\t2\t1000\n",
        "\"1\",\"1\",\"1,5\"\n\"2\",\"1\",\"-2\"\n\"2\",\"2\",\"1000\"\n",
        "\"\",\"j\",\"i\",\"x\"\n\"1\",1,1,1.5\n\"2\",1,2,-2\n\"3\",2,2,1000\n",
        "id,row,col,value\n7,1,1,1.5\n8,2,1,-2\n9,2,2,1000\n",
        "# name: A\n# type: sparse matrix\n1 1 1.5\n2 1 -2 # below\n2 2 1D3\n\n",
        ",row,col,value\n7,1,1,1.5\n3,2,1,-2\n9,2,2,1000\n",
        "row,col,value,remarks\n1,1,1.5,\"see 3, above\"\n2,1,-2,\n2,2,1000,new\n",
        "row index\tcol index\tvalue\tnote\n1\t1\t1.5\ta b\n2\t1\t-2\tc\n2\t2\t1000\td\n",
        "# my matrix\n# value, col, row\n1.5 1 1\n-2 1 2\n1000 2 2\n",
        "# Columns: col row value (from 1)\n1 1 1.5\n1 2 -2\n2 2 1000\n",
        "col,row,value\n-,-,N/m\n1,1,1.5\n1,2,-2\n2,2,1000\n",
        "row,col,value,\n1,1,1.5,0\n2,1,-2,1\n2,2,1000,2\n",
        "% rows cols nnz\n2 2 3\n1 1 1.5\n2 1 -2\n2 2 1000\n",
        "0,1,2\n0,0,1.5\n1,0,-2.0\n1,1,1000.0\n0,1,0.0\n",
        "2 2 3\n0 0 1.5\n1 0 -2\n1 1 1000\n",
        "2 3\n1 1 1.5\n2 1 -2\n2 2 1000\n",
    ];
    for text in texts {
        assert_eq!(matrix(text), widen(&[[1.5, 0.0], [-2.0, 1000.0]]), "{text:?}");
    }
}

#[test]
fn what_was_inferred_is_said() {
    assert_noted(&read("0;0;1,5\n2;1;2\n").unwrap(), &["count from 0", "3 x 2", "commas"]);
    assert_noted(
        &read("1 1 1\n2 1 2\n2 2 3\n").unwrap(),
        &["count from 1", "2 x 2", "not mirrored"],
    );
    assert_noted(&read("1 1 1\n5 6 0\n").unwrap(), &["5 x 6"]);
    assert_noted(&read("2 -1 0\n-1 2 -1\n0 -1 2\n").unwrap(), &["full 3 x 3"]);
}

#[test]
fn ambiguous_and_damaged_tables_get_a_message() {
    let cases: [(_, &[_]); 15] = [
        ("4 1 0\n1 4 1\n0 1 4\n", &["full 3 x 3", "3 entries"]),
        ("3 3 7\n1 1 1.5\n2 2 1.5\n3 3 1.5\n", &["line 1", "7 entries", "3 follow"]),
        ("1;1;1.234\n2;2;0,5\n", &["line 1", "line 2", "thousands"]),
        ("1\t1\t1,234\n2\t2\t5\n", &["1,234", "thousands"]),
        ("1;1;5\n2;2;1.234,5\n", &["line 2", "thousands"]),
        ("1,1,2.5\n2,2,3,5\n", &["line 2", "4 numbers"]),
        ("i,j,v,note\n1,1,2.5,a\n2,2,3,5,b\n", &["line 2", "\"a\""]),
        ("i,j,v\n1,1,\n2,2,3\n", &["line 2", "empty"]),
        ("1,1,x\n2,2,3\n", &["line 1", "\"x\""]),
        ("1,1,2\n2,,3\n", &["line 2", "empty"]),
        ("1 1 2\n2.5 2 3\n", &["line 2", "index", "2.5"]),
        ("1 1 2\n2 2 inf\n", &["line 2", "infinity"]),
        ("1 1 2\n2 2 3\nTotal 5\n", &["line 3", "Total"]),
        ("<html>\n<p>Not found</p>\n", &["no known format"]),
        ("% nothing\n", &["no numbers"]),
    ];
    for (text, words) in cases {
        assert_refused(read(text), words);
    }
}

#[test]
fn vectors_come_in_a_column_or_a_row() {
    let texts = [
        "1.5\n0\n-3\n4\n",
        "1.5 0 -3 4",
        "1.5,0,-3,4\n",
        "[1.5, 0, -3, 4]\n",
        "1,5;0;-3;4\n",
        "b\r\n1,5\r\n0\r\n-3\r\n4\r\n",
        "b\n1,5\n0,0\n-3,0\n4,0\n",
        "1,50\n0,00\n-3,00\n4,00\n",
        ",0\n0,1.5\n1,0\n2,-3\n3,4\n",
        "index,b\n1,1.5\n2,0\n3,-3\n4,4\n",
        "b,remarks\n1.5,a\n0,b\n-3,c\n4,d\n",
        "4 1\n1.5\n0\n-3\n4\n",
    ];
    for text in texts {
        assert_eq!(vectors(text, 4).unwrap(), widen(&[B]), "{text:?}");
        assert_refused(vectors(text, 3), &["length 4", "3 rows"]);
    }
    assert_eq!(vectors("1 2\n3 4\n5 6\n", 3).unwrap(), widen(&[[1., 3., 5.], [2., 4., 6.]]));
    assert_refused(vectors("1,5\n2,25\n", 2), &["two columns", "decimal comma"]);
    assert_refused(vectors("1\n#N/A\n2\n", 2), &["line 2", "#N/A"]);
    assert_refused(vectors("b\nn/a\n1\n2\n", 3), &["length 2", "\"n/a\" on line 2"]);
    let complex = vec![vec![Complex64::new(1.0, -2e-3), Complex64::new(0.0, 3.0)]];
    for text in ["1-2e-3i\n3i\n", " (1.0-2e-03j)\n (0+3j)\n", "re,im\n1,-0.002\n0,3\n"] {
        assert_eq!(vectors(text, 2).unwrap(), complex, "{text:?}");
    }
}

#[test]
fn a_full_matrix_may_have_a_frame_and_empty_cells() {
    let texts = [
        "4.5,,\n,3,-1\n1,,2\n",
        "4,5;;\n;3;-1\n1;;2\n",
        "\t4.5\t\t\t\n\t\t3\t-1\t\n\t1\t\t2\t\n",
        "0,1,2\n4.5,0.0,0.0\n0.0,3.0,-1.0\n1.0,0.0,2.0\n",
        ",0,1,2\n0,4.5,,\n1,,3.0,-1.0\n2,1.0,,2.0\n",
        ",u,v,p\nu,4.5,0,0\nv,0,3,-1\np,1,0,2\n",
        "index,0,1,2\n0,4.5,0,0\n1,0,3,-1\n2,1,0,2\n",
    ];
    for text in texts {
        assert_eq!(matrix(text), widen(&[[4.5, 0., 0.], [0., 3., -1.], [1., 0., 2.]]), "{text:?}");
    }
    assert_eq!(matrix("2,\n,3\n"), widen(&[[2., 0.], [0., 3.]]));
    assert_refused(read("1,1,2\n2,2,\n3,3,1\n"), &["line 2", "empty"]);
    assert_refused(read("0,1,2\n4,1,0\n1,4,1\n0,1,4\n"), &["line 1", "numbers of the columns"]);
    assert_refused(read("0.0,1.0,2.0\n4.0,1.0,0.0\n1.0,4.0,1.0\n0.0,1.0,4.0\n"), &["line 1"]);
}

#[test]
fn values_may_follow_the_index_of_their_row() {
    let cases = [
        ("1 1.5\n2 0\n3 -3\n4 4\n", "count from 1"),
        ("3 4\n0 1.5\n2 -3\n1 0\n", "count from 0"),
        ("node,load\n1,1.5\n3,-3\n4,4\n", "not listed are zero"),
        ("node,load\n101,1.5\n102,0\n105,-3\n109,4\n", "column of labels"),
        ("load,node\n1.5,1\n-3,3\n4,4\n", "count from 1"),
        (",0\n0,1.5\n2,-3\n3,4\n", "count from 0"),
        ("0\n1.5\n0.0\n-3.0\n4.0\n", "numbers of the columns"),
        ("4\n1.5\n0\n-3\n4\n", "size"),
        ("1 1 1.5\n3 1 -3\n4 1 4\n", "4 x 1"),
    ];
    for (text, note) in cases {
        let options = ReadOptions::default();
        let (found, notes) = read_vectors_with_notes(file(text).path(), 4, &options).unwrap();
        assert_eq!(columns(&found), widen(&[B]), "{text:?}");
        assert!(notes.concat().contains(note), "{text:?}: {notes:?}");
    }
    assert_refused(vectors("1 1.5\n2 0\n3 -3\n", 4), &["length 3", "add one for index 4"]);
    assert_refused(vectors("0\n1\n2\n3\n4\n", 4), &["length 5"]);
    assert_refused(vectors("node,load\n1,1.5\n1,2.5\n", 4), &["index 1", "twice"]);
    assert_refused(vectors("node,load\n1,1.5\n9,2.5\n", 4), &["index 9", "4 rows"]);
}
