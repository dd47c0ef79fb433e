//! Picks the matrix and its right-hand side from named variables, or from an archive's files.

use super::{Contents, Context, Goal};
use crate::bytes::packing::Packing;
use crate::bytes::text::quoted;
use crate::entries::{Entries, Shape};
use crate::error::{Result, refuse};
use crate::{Field, Format};

pub(super) const MAX_MEMBERS: usize = 10_000;
/// Structs and cells are searched this deep.
pub(super) const MAX_DEPTH: usize = 4;
const MAX_NAMES_SHOWN: usize = 8;

/// An array that may be the one wanted. What is wrong with it matters only if it is.
pub(super) struct Member {
    /// In full, as in `Problem.A` or `folder/a.mtx`.
    pub name: String,
    /// Where the name proper starts, after the structs or folders.
    pub start: usize,
    /// Unknown for a file that could not be read.
    pub shape: Option<Shape>,
    pub is_sparse: bool,
    pub contents: Result<Contents>,
}

impl Member {
    /// A variable of MATLAB's or Octave's, perhaps inside structs.
    pub fn variable(
        format: Format,
        name: String,
        shape: Shape,
        is_sparse: bool,
        entries: Result<Entries>,
    ) -> Self {
        let start = name.rfind('.').map_or(0, |dot| dot + 1);
        let contents = entries.map(|entries| Contents::new(format, entries));
        Self { name, start, shape: Some(shape), is_sparse, contents }
    }

    fn parent(&self) -> &str {
        &self.name[..self.start]
    }

    /// The name without parents and extensions.
    fn stem(&self) -> &str {
        let name = Packing::split(&self.name[self.start..]).0;
        name.rsplit_once('.').map_or(name, |(stem, _)| stem)
    }

    /// The SuiteSparse collection keeps a matrix in `NAME/NAME.mtx` or `NAME/NAME.rb`.
    fn is_named_as_folder(&self) -> bool {
        self.parent().rsplit('/').nth(1) == Some(self.stem())
    }

    fn is_from_collection(&self) -> bool {
        self.is_named_as_folder() || self.name == "Problem.A"
    }

    fn is_vector(&self) -> bool {
        self.shape.is_some_and(|shape| shape.rows.min(shape.cols) <= 1)
    }

    fn is_square(&self) -> bool {
        self.shape.is_some_and(|shape| shape.rows == shape.cols)
    }

    fn has_length(&self, length: usize) -> bool {
        self.shape
            .is_some_and(|Shape { rows, cols, .. }| rows == length || (rows, cols) == (1, length))
    }

    fn is_named_as_rhs(&self) -> bool {
        let stem = self.stem();
        // `B` is as often the second matrix of a pencil.
        stem == "b"
            || stem.eq_ignore_ascii_case("rhs")
            || ["B", "f", "F"].contains(&stem) && self.is_vector()
    }

    fn is_rhs_of(&self, matrix: &Self) -> bool {
        let suffix = self.stem().strip_prefix(matrix.stem());
        self.parent() == matrix.parent()
            && (self.is_named_as_rhs() || matches!(suffix, Some("_b" | "_rhs" | "_rhs1")))
    }

    fn into_contents(self) -> Result<Contents> {
        self.contents.map_err(|error| error.at(self.name.escape_debug()))
    }
}

pub(super) struct Members<'a> {
    list: Vec<Member>,
    /// Its budget counts what the list holds.
    pub context: Context<'a>,
}

impl<'a> Members<'a> {
    pub fn new(context: Context<'a>) -> Self {
        Self { list: Vec::new(), context }
    }

    pub fn push(&mut self, member: Member) -> Result<()> {
        if self.list.len() == MAX_MEMBERS {
            refuse!("the file holds more than {MAX_MEMBERS} arrays");
        }
        let lists =
            member.contents.iter().flat_map(|found| found.rhs.iter().chain([&found.entries]));
        let bytes: usize = lists.map(|entries| entries.bytes()).sum();
        self.context = self.context.holding(bytes + member.name.len());
        self.list.push(member);
        self.context.budget.check("the file's arrays", 0)
    }

    /// Whether the collection's matrix has been found, and this file is of no use beside it.
    pub fn can_pass_over(&self, name: &str) -> bool {
        self.context.member.is_none()
            && self.list.first().is_some_and(Member::is_named_as_folder)
            && !["b.", "rhs", "B.", "f.", "F."].iter().any(|part| name.contains(part))
    }

    /// The rows of the square matrix that is likeliest meant, if there is one.
    pub fn square_size(&self) -> Option<usize> {
        let is_meant =
            |member: &&Member| self.context.member.is_none_or(|name| member.name == name);
        let squares = self.list.iter().filter(is_meant).filter(|member| member.is_square());
        squares.filter_map(|member| Some(member.shape?.rows)).max()
    }

    /// Puts `vector(k)` in the place of each member k that it shows to be one of length `rows`.
    pub fn replace_by_vectors(&mut self, rows: usize, vector: impl Fn(usize) -> Member) {
        for (k, member) in self.list.iter_mut().enumerate() {
            if !(member.is_square() && member.has_length(rows)) {
                let other = vector(k);
                if other.has_length(rows) && (other.is_vector() || other.is_named_as_rhs()) {
                    *member = other;
                }
            }
        }
    }

    pub fn choose(mut self) -> Result<Contents> {
        let member = self.list.remove(self.find()?);
        let name = member.name.escape_debug().to_string();
        let rivals = self.positions(|other| match self.context.goal {
            Goal::Matrix => !other.is_vector() && !other.is_rhs_of(&member),
            Goal::Vectors { rows } => other.has_length(rows) && !other.is_square(),
        });
        let mut notes = Vec::new();
        if !rivals.is_empty() && !member.is_from_collection() && self.context.member.is_none() {
            let others = self.names(&rivals);
            notes.push(format!("took {name}; the file also holds {others}, which FILE:NAME picks"));
        }
        let rhs = match self.context.goal {
            Goal::Matrix => self.find_rhs(&member, rivals.is_empty(), &mut notes),
            Goal::Vectors { .. } => None,
        };
        let mut contents = member.into_contents()?;
        contents.notes.append(&mut notes);
        if let Some(rhs) = rhs {
            add_rhs(&mut contents, self.list.swap_remove(rhs));
        }
        Ok(contents)
    }

    /// The array that is named as a right-hand side, else the one vector beside a lone matrix.
    fn find_rhs(&self, matrix: &Member, is_alone: bool, notes: &mut Vec<String>) -> Option<usize> {
        let named = self.list.iter().position(|other| other.is_rhs_of(matrix));
        if named.is_some() || matrix.is_from_collection() || matrix.is_vector() {
            return named;
        }
        let rows = matrix.shape?.rows;
        let vectors = self.positions(|other| other.is_vector() && other.has_length(rows));
        let names = self.names(&vectors);
        match *vectors {
            [] => {}
            [only] if is_alone => {
                notes.push(format!("took {names} as the right-hand side"));
                return Some(only);
            }
            _ => notes.push(format!(
                "took no right-hand side from the file, which holds {names}; FILE:NAME picks one"
            )),
        }
        None
    }

    fn positions(&self, wish: impl Fn(&Member) -> bool) -> Vec<usize> {
        (0..self.list.len()).filter(|&k| wish(&self.list[k])).collect()
    }

    fn find(&self) -> Result<usize> {
        let mut left: Vec<_> = (0..self.list.len()).collect();
        if left.is_empty() {
            refuse!("the file holds no matrix or vector of numbers");
        }
        // Each wish narrows the choice, unless nothing meets it.
        let mut prefer = |wish: &dyn Fn(&Member) -> bool| {
            let is_met = left.iter().any(|&k| wish(&self.list[k]));
            left.retain(|&k| !is_met || wish(&self.list[k]));
            is_met
        };
        match (self.context.member, self.context.goal) {
            (Some(name), _) => {
                let is_found = prefer(&|member| member.name == name)
                    || prefer(&|member| {
                        [&member.name[member.start..], member.stem()].contains(&name)
                    });
                if !is_found {
                    let name = quoted(name.as_bytes());
                    refuse!("nothing is named {name}; the file holds {}", self.names(&left));
                }
            }
            (None, Goal::Matrix) => {
                prefer(&Member::is_named_as_folder);
                prefer(&|member| member.name == "Problem.A");
                prefer(&|member| member.stem() == "A");
                prefer(&|member| !member.is_vector());
                prefer(&|member| !member.is_named_as_rhs());
                // A damaged file may well be the matrix, so it is never passed over.
                prefer(&|member| member.shape.is_none());
                prefer(&|member| member.is_sparse);
                prefer(&Member::is_square);
            }
            (None, Goal::Vectors { rows }) => {
                prefer(&|member| member.is_named_as_rhs() || member.stem().ends_with("_b"));
                prefer(&|member| member.shape.is_none());
                prefer(&|member| member.has_length(rows));
                prefer(&|member| !member.is_square());
            }
        }
        if left.len() > 1 && self.list[left[0]].shape.is_some() {
            refuse!(
                "the file holds several arrays that could be meant ({}); \
                 add a colon and the name of one to the file's name, as in FILE:{}",
                self.names(&left),
                self.list[left[0]].name.escape_debug()
            );
        }
        Ok(left[0])
    }

    fn names(&self, chosen: &[usize]) -> String {
        listing(chosen.iter().map(|&k| self.list[k].name.escape_debug().to_string()))
    }
}

/// The first few names, for a message.
pub(super) fn listing(mut names: impl Iterator<Item = String>) -> String {
    let mut shown: Vec<_> = names.by_ref().take(MAX_NAMES_SHOWN).collect();
    shown.extend(names.next().map(|_| "...".to_owned()));
    shown.join(", ")
}

/// The matrix is of use even when what lies beside it is not.
fn add_rhs(contents: &mut Contents, rhs: Member) {
    let name = rhs.name.escape_debug().to_string();
    let cause = match rhs.into_contents() {
        // An archive's files are read before the size is known that would show these to be indices.
        Ok(rhs) if rhs.format == Format::Text && rhs.entries.shape.field == Field::Pattern => {
            format!("{name} holds pairs of whole numbers; give it as FILE:{name}")
        }
        Ok(rhs) => {
            contents.notes.extend(rhs.notes.iter().map(|note| format!("{name}: {note}")));
            contents.rhs = Some(rhs.entries);
            return;
        }
        Err(error) => error.to_string(),
    };
    contents.notes.push(format!("left out the right-hand side: {cause}"));
}
