//! What headings call their columns.

/// Names apart by blanks, in lower case and without punctuation.
pub(super) type Names = &'static str;

pub(super) const ROW: Names = "i r row rows irow irn rowindex rowidx rowind rowid zeile ligne fila";
pub(super) const COLUMN: Names = "j c col cols column columns jcol icol jcn colindex columnindex \
                                  colidx colind colid spalte colonne columna";
pub(super) const VALUE: Names = "v x a s aij val vals value values data entry wert valeur valor";
pub(super) const REAL: Names = "re real realpart valuere";
pub(super) const IMAGINARY: Names = "im imag imaginary imaginarypart valueim";
pub(super) const ROW_LABELS: Names =
    "i id idx index row node nodeid dof n eq equation unknown unnamed0 zeile knoten";
pub(super) const FREEDOM: Names = "dof direction component degreeoffreedom";
const COUNTS: Names = "nnz nz nonzeros entries count";

fn is_one_of(name: &str, wanted: Names) -> bool {
    let letters = name.replace(|c: char| !c.is_alphanumeric(), "");
    wanted.split(' ').any(|word| word == letters)
}

/// The first of `names` that is one of `wanted`.
pub(super) fn position(names: &[String], wanted: Names) -> Option<usize> {
    names.iter().position(|name| is_one_of(name, wanted))
}

/// Whether these words tell what the columns hold, rather than the sizes or anything else.
pub(super) fn are_known(names: &[String]) -> bool {
    let has = |wanted| position(names, wanted).is_some();
    let is_indexed = position(names, ROW_LABELS) == Some(0) && names.len() > 1;
    (has(ROW) && has(COLUMN) || has(REAL) && has(IMAGINARY) || is_indexed) && !has(COUNTS)
}

/// The names that a comment gives to `width` columns: all its words or phrases, or some in a row.
pub(super) fn in_comment(comment: &str, width: usize) -> Option<Vec<String>> {
    const MAX_WORDS: usize = 40;
    let split = |separates: fn(char) -> bool| -> Vec<_> {
        let pieces = comment.split(separates).filter(|piece| piece.contains(char::is_alphanumeric));
        pieces.take(MAX_WORDS).map(str::to_lowercase).collect()
    };
    let (phrases, words) =
        (split(|c| ",;\t".contains(c)), split(|c| !c.is_alphanumeric() && c != '_'));
    // "a" is more often the article.
    let is_term = |word: &String| {
        word != "a"
            && [ROW, COLUMN, VALUE, REAL, IMAGINARY].iter().any(|names| is_one_of(word, names))
    };
    let runs = words.windows(width.max(1)).rev().filter(|run| run.iter().all(is_term));
    let mut choices = [&phrases[..], &words].into_iter().chain(runs);
    choices.find(|names| names.len() == width && are_known(names)).map(<[_]>::to_vec)
}
