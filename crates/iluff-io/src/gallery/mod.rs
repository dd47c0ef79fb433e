//! Built-in problems of any size, for trying the solver without a file.
//!
//! [`read_problem`](crate::read_problem) builds one from a name such as
//! `gallery:convdiff3d:40x40x20`. The same name always gives the same matrix.
//!
//! ```
//! for entry in iluff_io::gallery::list() {
//!     println!("gallery:{}:{}  {}", entry.name, entry.size, entry.description);
//! }
//! ```

mod builder;
mod circuit;
mod elements;
mod grid;
mod mesh;
mod random;
mod stencils;
mod stokes;

use crate::budget::Budget;
use crate::bytes::stream::ProgressCallback;
use crate::error::{Result, invalid, refuse};
use crate::{Field, Format, Matrix, Problem};
use builder::{Builder, check_unknowns};
use grid::Grid;
use std::num::IntErrorKind;

/// What a source starts with when it names a built-in problem.
pub(crate) const PREFIX: &str = "gallery:";

/// A family of built-in problems.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The `NAME` in `gallery:NAME:SIZE`.
    pub name: &'static str,
    /// How its `SIZE` is written: `NXxNYxNZ`, `NXxNY` or `N`.
    pub size: &'static str,
    /// What it is, in one line.
    pub description: &'static str,
    smallest_side: usize,
    build: fn(Grid, Builder) -> Result<Matrix>,
}

/// Every built-in problem.
pub fn list() -> &'static [Entry] {
    &[
        Entry {
            name: "convdiff3d",
            size: "NXxNYxNZ",
            description: "convection and diffusion, 7 points; a nonsymmetric M-matrix",
            smallest_side: 1,
            build: stencils::convection_diffusion,
        },
        Entry {
            name: "jump3d",
            size: "NXxNYxNZ",
            description: "diffusion that jumps by up to a million; positive definite",
            smallest_side: 1,
            build: stencils::jumping,
        },
        Entry {
            name: "aniso3d",
            size: "NXxNYxNZ",
            description: "diffusion a thousand times weaker along z; positive definite",
            smallest_side: 1,
            build: stencils::anisotropic,
        },
        Entry {
            name: "recirc2d",
            size: "NXxNY",
            description: "recirculating flow, upwind differences; a nonsymmetric M-matrix",
            smallest_side: 1,
            build: stencils::recirculating,
        },
        Entry {
            name: "hex3d",
            size: "NXxNYxNZ",
            description: "trilinear brick elements, 27 points; positive definite",
            smallest_side: 1,
            build: elements::bricks,
        },
        Entry {
            name: "mesh3d",
            size: "NXxNYxNZ",
            description: "irregular tetrahedra, numbered at random; positive definite",
            smallest_side: 1,
            build: mesh::shuffled_tetrahedra,
        },
        Entry {
            name: "stokes2d",
            size: "NXxNY",
            description: "Stokes flow on a staggered grid; a saddle point with zero diagonals",
            smallest_side: 2,
            build: stokes::cavity,
        },
        Entry {
            name: "helmholtz2d",
            size: "NXxNY",
            description: "damped waves with absorbing walls; complex symmetric, indefinite",
            smallest_side: 1,
            build: stencils::helmholtz,
        },
        Entry {
            name: "circuit",
            size: "N",
            description: "a network with dense rows and columns at its start, middle and end",
            smallest_side: circuit::SMALLEST,
            build: circuit::with_supply_nets,
        },
    ]
}

/// Builds the problem that `NAME:SIZE` names.
pub(crate) fn build(
    spec: &str,
    budget: Budget,
    progress: Option<ProgressCallback>,
) -> Result<Problem> {
    let (name, size) = spec.split_once(':').unwrap_or((spec, ""));
    let Some(entry) = list().iter().find(|entry| entry.name.eq_ignore_ascii_case(name)) else {
        let known: Vec<_> = list().iter().map(|e| format!("{}:{}", e.name, e.size)).collect();
        refuse!("no built-in problem is called `{name}`; there are {}", known.join(", "));
    };
    let matrix = (entry.build)(entry.parse_size(size)?, Builder::new(budget, progress))?;
    let field = match matrix {
        Matrix::Real(_) => Field::Real,
        Matrix::Complex(_) => Field::Complex,
    };
    Ok(Problem {
        matrix,
        rhs: None,
        field,
        format: Format::Gallery,
        notes: Vec::new(),
        labels: Vec::new(),
    })
}

impl Entry {
    fn parse_size(&self, text: &str) -> Result<Grid> {
        let dimensions = self.size.split('x').count();
        let malformed = || {
            let (name, size, example) = (self.name, self.size, vec!["50"; dimensions].join("x"));
            invalid!("the size must be {size} in whole numbers, as in {PREFIX}{name}:{example}")
        };
        let parts: Vec<_> = text.split(['x', 'X', '×']).collect();
        if parts.len() != dimensions {
            return Err(malformed());
        }
        let mut sides = [1; 3];
        for (side, part) in sides.iter_mut().zip(parts) {
            *side = match part.parse() {
                Ok(length) if length >= self.smallest_side => length,
                Ok(length) => {
                    refuse!("{length} is too small; the least is {}", self.smallest_side)
                }
                Err(error) if *error.kind() == IntErrorKind::PosOverflow => usize::MAX,
                Err(_) => return Err(malformed()),
            };
        }
        check_unknowns(sides.into_iter().fold(1, usize::saturating_mul))?;
        Ok(Grid { sides })
    }
}
