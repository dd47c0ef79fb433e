//! Breaking lines between words, where a terminal would break them anywhere.

use console::measure_text_width;

/// Lines that are too long go on beneath their last column, if they have columns, or else indented.
pub fn wrapped(text: &str, width: usize) -> String {
    text.lines().map(|line| wrapped_line(line, width)).collect::<Vec<_>>().join("\n")
}

fn wrapped_line(line: &str, width: usize) -> String {
    let columns =
        line.match_indices("  ").map(|(gap, _)| line.len() - line[gap..].trim_start().len());
    let starts = columns.map(|start| measure_text_width(&line[..start]));
    let indent = starts.take_while(|&start| 2 * start < width).last().unwrap_or(2);
    let (mut text, mut used) = (String::new(), 0);
    for piece in line.split_inclusive(' ') {
        if used > indent && used + measure_text_width(piece.trim_end()) > width && piece != " " {
            text = format!("{}\n{:indent$}", text.trim_end(), "");
            used = indent;
        }
        text += piece;
        used += measure_text_width(piece);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::wrapped;

    #[test]
    fn lines_break_between_words_and_keep_their_columns() {
        assert_eq!(wrapped("note: one two three four", 14), "note: one two\n  three four");
        assert_eq!(
            wrapped("short\n  rank   five of the six rows", 22),
            "short\n  rank   five of the\n         six rows"
        );
        assert_eq!(wrapped("a /very/long/path/to/a/file b", 9), "a /very/long/path/to/a/file\n  b");
    }
}
