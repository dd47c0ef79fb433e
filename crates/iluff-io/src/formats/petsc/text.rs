//! PETSc's ASCII views, in the default format and in `ascii_matlab`.
//!
//! Each object starts with a line such as `Mat Object: K 2 MPI processes`. A program's other output
//! may stand between objects.

use super::view::View;
use crate::error::{Result, refuse};
use crate::formats::members::{Member, Members};
use crate::formats::{Contents, Context};

pub(crate) fn is_at(head: &str) -> bool {
    let is_ours = |line| title(line).is_some_and(|(class, _)| class != Class::Other);
    head.lines().any(is_ours) || untitled(head).is_some()
}

pub(crate) fn read(text: &str, context: Context) -> Result<Contents> {
    let mut objects = Objects { members: Members::new(context), names: Vec::new(), open: None };
    objects.start(untitled(text).unwrap_or(Class::Other), None)?;
    for (number, line) in (1..).zip(text.lines().map(|line| line.trim_matches(|c| c <= ' '))) {
        if let Some((class, name)) = title(line) {
            objects.start(class, name)?;
        } else if let Some((.., view)) = &mut objects.open {
            view.add(line).map_err(|error| error.at_line(number))?;
        }
    }
    objects.close()?;
    if objects.names.is_empty() {
        refuse!("this view of PETSc's holds no entries; view without ascii_info, or as binary");
    }
    objects.members.choose()
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Class {
    Mat,
    Vec,
    Other,
}

/// The class, and the name if the program gave one.
fn title(line: &str) -> Option<(Class, Option<&str>)> {
    let line = line.trim_start_matches(['%', ' ', '\t']);
    if !line.starts_with(char::is_alphabetic) {
        return None;
    }
    let (start, rest) = line.split_once(':')?;
    let mut words = start.split_whitespace();
    let (class, "Object", None) = (words.next()?, words.next()?, words.next()) else { return None };
    let class = match class {
        "Mat" | "Matrix" => Class::Mat,
        "Vec" | "Vector" => Class::Vec,
        _ => Class::Other,
    };
    let name = rest.split_whitespace().next().filter(|name| name.starts_with(char::is_alphabetic));
    Some((class, name.filter(|name| !name.contains("_0x"))))
}

/// The class of a view that starts without a title.
fn untitled(text: &str) -> Option<Class> {
    match text.trim_start() {
        text if text.starts_with("row 0:") => Some(Class::Mat),
        text if text.starts_with("Process [0]") => Some(Class::Vec),
        _ => None,
    }
}

struct Objects<'a> {
    members: Members<'a>,
    /// Those of the members.
    names: Vec<(Class, String)>,
    /// The object that is being read, and the name that it was given.
    open: Option<(Class, Option<&'a str>, View)>,
}

impl<'a> Objects<'a> {
    fn start(&mut self, class: Class, name: Option<&'a str>) -> Result<()> {
        self.close()?;
        let view = View::new(class == Class::Vec, self.members.context.budget);
        self.open = (class != Class::Other).then_some((class, name, view));
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let Some((class, given, view)) = self.open.take() else { return Ok(()) };
        let Some(contents) = view.finish().transpose() else { return Ok(()) };
        let name = self.free_name(class, given);
        let contents = contents.map_err(|error| error.at(name.escape_debug()))?;
        self.names.push((class, name.clone()));
        let (shape, is_sparse) = (Some(contents.entries.shape), false);
        self.members.push(Member { name, start: 0, shape, is_sparse, contents: Ok(contents) })
    }

    /// The given name if that is free, else one such as `Mat2`.
    fn free_name(&self, class: Class, given: Option<&str>) -> String {
        match given.filter(|given| self.names.iter().all(|(_, name)| name != given)) {
            Some(given) => given.to_owned(),
            None => {
                let earlier = self.names.iter().filter(|(other, _)| *other == class).count();
                format!("{class:?}{}", earlier + 1)
            }
        }
    }
}
