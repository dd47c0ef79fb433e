//! Octave's text format, which its `save` writes by default.
//!
//! Each variable has lines such as `# name: A`, `# type: sparse matrix` and `# rows: 5` above its
//! numbers. The variables inside a struct or a cell array follow it in the same form.

mod arrays;
mod variable;

use super::members::{MAX_DEPTH, Member, Members};
use super::{Contents, Context};
use crate::Format;
use crate::error::Result;
use variable::{Variables, attribute};

pub(crate) fn is_at(head: &str) -> bool {
    let has = |wanted: &str| {
        head.lines().filter_map(attribute).any(|(key, _)| key.eq_ignore_ascii_case(wanted))
    };
    has("name") && has("type") && (has("rows") || has("ndims") || head.contains("by Octave"))
}

/// A variable whose inner variables are being read.
struct Holder {
    /// What their names start with, or none if they are of no use.
    prefix: Option<String>,
    left: usize,
}

pub(crate) fn read(text: &str, context: Context) -> Result<Contents> {
    let mut members = Members::new(context);
    let mut holders: Vec<Holder> = Vec::new();
    for variable in Variables::new(text) {
        while holders.pop_if(|holder| holder.left == 0).is_some() {}
        let name = match holders.last_mut() {
            None => Some(variable.name.to_owned()),
            Some(holder) => {
                holder.left -= 1;
                holder.prefix.as_ref().map(|prefix| format!("{prefix}{}", variable.name))
            }
        };
        if let left @ 1.. = variable.inner_count() {
            let is_searched = variable.kind == "scalar struct" && holders.len() < MAX_DEPTH;
            holders
                .push(Holder { prefix: name.filter(|_| is_searched).map(|name| name + "."), left });
        } else if let Some(name) = name
            && let Some((shape, entries)) = arrays::read(&variable, members.context.budget)
                .map_err(|error| error.at(name.escape_debug()))?
        {
            let is_sparse = variable.kind.contains("sparse");
            members.push(Member::variable(Format::Octave, name, shape, is_sparse, entries))?;
        }
    }
    members.choose()
}
