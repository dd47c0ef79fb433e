//! Excel's workbooks. Each sheet is read as the CSV file that it would be saved as.

use super::members::{Member, Members};
use super::{Contents, Context, Goal, table};
use crate::Format;
use crate::budget::Budget;
use crate::bytes::shield::shielded;
use crate::bytes::stream::{Unpacked, drain, read_all};
use crate::bytes::zip;
use crate::error::{Error, Result, invalid, refuse};
use calamine::{DataRef, Reader, SheetType, Xlsx, XlsxError};
use memchr::memmem;
use std::io::Cursor;

const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(crate) fn read(bytes: &[u8], mut context: Context) -> Result<Contents> {
    check_parts(bytes, context.budget)?;
    let sheets = shielded("the xlsx workbook", || sheets(bytes, &mut context.budget))?;
    let mut members = Members::new(context);
    for (name, text) in &sheets {
        members.push(member(name, text, members.context))?;
    }
    // Only once the matrix's size is known can a list of loads be told from a small matrix.
    if let Some(rows) = members.square_size().filter(|_| context.goal == Goal::Matrix) {
        let context = Context { goal: Goal::Vectors { rows }, ..members.context };
        members.replace_by_vectors(rows, |k| member(&sheets[k].0, &sheets[k].1, context));
    }
    members.choose()
}

/// The name and the text of each sheet that holds a table.
fn sheets(bytes: &[u8], budget: &mut Budget) -> Result<Vec<(String, String)>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let worksheets =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let mut sheets = Vec::new();
    for name in worksheets.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        let text = cells(&mut workbook, &name, *budget)
            .and_then(|cells| csv(&cells, *budget))
            .map_err(|error| error.at(name.escape_debug()))?;
        *budget = budget.holding(text.len());
        if table::has_numbers(&text) {
            sheets.push((name, text));
        }
    }
    Ok(sheets)
}

fn damaged(error: XlsxError) -> Error {
    invalid!("the xlsx workbook is damaged ({error})")
}

fn member(name: &str, text: &str, context: Context) -> Member {
    let contents =
        table::read(text, context).map(|found| Contents { format: Format::Xlsx, ..found });
    let shape = contents.as_ref().ok().map(|found| found.entries.shape);
    Member { name: name.to_owned(), start: 0, shape, is_sparse: false, contents }
}

/// Holds the archive to the limits, which the workbook's reader knows nothing of.
fn check_parts(bytes: &[u8], mut budget: Budget) -> Result<()> {
    let mut archive = zip::open(bytes)?;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(zip::damaged)?;
        let is_strings = part.name_raw().to_ascii_lowercase().ends_with(b"sharedstrings.xml");
        let mut content = Unpacked::new(part, "zip", budget);
        match is_strings {
            true => check_string_count(&read_all(&mut content, budget)?)?,
            false => drain(&mut content)?,
        }
        budget = budget.holding(content.done());
    }
    Ok(())
}

/// The workbook's reader makes room for as many strings as the file claims.
fn check_string_count(xml: &[u8]) -> Result<()> {
    const KEY: &[u8] = b"uniqueCount";
    for start in memmem::find_iter(xml, KEY) {
        let value =
            xml[start + KEY.len()..].iter().skip_while(|byte| b"=\"'+ \t\r\n".contains(byte));
        let digits = value.map_while(|&byte| char::from(byte).to_digit(10));
        let count = digits
            .fold(0usize, |count, digit| count.saturating_mul(10).saturating_add(digit as usize));
        if count > xml.len() {
            refuse!("the xlsx workbook claims {count} strings, more than it can hold");
        }
    }
    Ok(())
}

struct Cell {
    row: u32,
    col: u32,
    content: Content,
}

enum Content {
    Number(f64),
    Text(String),
}

/// The cells that are not empty, row by row.
fn cells(workbook: &mut Workbook, name: &str, mut budget: Budget) -> Result<Vec<Cell>> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut cells = Vec::new();
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        let (row, col) = cell.pos;
        let content = match cell.value {
            DataRef::Int(value) => Content::Number(value as f64),
            DataRef::Float(value) => Content::Number(value),
            DataRef::String(text) => Content::Text(text),
            DataRef::SharedString(text) => Content::Text(text.to_owned()),
            DataRef::Bool(value) => Content::Text(value.to_string()),
            DataRef::Error(error) => Content::Text(error.to_string()),
            DataRef::Empty if cell.formula.is_none() => continue,
            DataRef::Empty => Content::Text("a formula that was never calculated".to_owned()),
            _ => Content::Text("a date or a time".to_owned()),
        };
        if row >= MAX_ROWS || col >= MAX_COLUMNS {
            refuse!("a cell lies outside the {MAX_ROWS} x {MAX_COLUMNS} cells of a sheet");
        }
        let text_bytes = if let Content::Text(text) = &content { text.len() } else { 0 };
        budget = budget.holding(2 * size_of::<Cell>() + text_bytes);
        budget.check("the sheet", 0)?;
        cells.push(Cell { row, col, content });
    }
    cells.sort_by_key(|cell| (cell.row, cell.col));
    cells.dedup_by_key(|cell| (cell.row, cell.col));
    Ok(cells)
}

/// A line for each row, so that messages give the row's number.
fn csv(cells: &[Cell], budget: Budget) -> Result<String> {
    let cols = || cells.iter().map(|cell| cell.col as usize);
    let (left, right) = (cols().min().unwrap_or(0), cols().max().unwrap_or(0));
    let top =
        cells.iter().find(|cell| matches!(cell.content, Content::Number(_))).map(|cell| cell.row);
    let (mut text, mut line) = (String::new(), 0);
    for row in cells.chunk_by(|a, b| a.row == b.row) {
        text.extend((line..row[0].row).map(|_| '\n'));
        line = row[0].row;
        let mut col = left;
        for cell in row {
            text.extend((col..cell.col as usize).map(|_| ';'));
            col = cell.col as usize;
            text += &match &cell.content {
                // The first numbers may be sizes or number the columns, and CSV has no point in those.
                Content::Number(value) if Some(line) == top && value.abs() < 1e15 => {
                    value.to_string()
                }
                Content::Number(value) => format!("{value:?}"),
                Content::Text(words) => words.replace(['"', ';', '\n', '\r'], " "),
            };
        }
        text.extend((col..right).map(|_| ';'));
        budget.check("the sheet", text.len().saturating_mul(2))?;
    }
    Ok(text)
}
