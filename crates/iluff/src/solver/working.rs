//! The matrix that the iterations multiply by, which may be a renumbered or transposed copy.

use super::context::Context;
use crate::analysis::Renumbering;
use crate::kernels::Rows;
use crate::kernels::vector::{conjugate, gather};
use crate::parallel::Team;
use crate::precond::Modes;
use crate::{CsrMatrix, Error, Scalar, memory};
use std::borrow::Cow;
use std::sync::OnceLock;

pub(super) struct Working<'a, T: Scalar> {
    pub given: CsrMatrix<'a, T>,
    renumbered: Option<(Renumbering, CsrMatrix<'static, T>)>,
    /// The conjugate transpose of `matrix()`.
    adjoint: OnceLock<CsrMatrix<'static, T>>,
    decoupled: OnceLock<Decoupled<T>>,
}

impl<'a, T: Scalar> Working<'a, T> {
    pub fn new(given: CsrMatrix<'a, T>) -> Self {
        Self { given, renumbered: None, adjoint: OnceLock::new(), decoupled: OnceLock::new() }
    }

    /// Takes new values, and keeps the numbering unless there is no memory for that.
    pub fn replace(&mut self, context: &Context, given: CsrMatrix<'a, T>) -> Result<(), Error> {
        let renumbering = std::mem::replace(self, Self::new(given))
            .renumbered
            .map(|(renumbering, _)| renumbering);
        context.guard().run(|| {
            self.set_numbering(&context.team, renumbering);
            Ok(())
        })
    }

    pub fn set_numbering(&mut self, team: &Team, renumbering: Option<Renumbering>) {
        self.adjoint.take();
        self.decoupled.take();
        self.renumbered = renumbering.map(|renumbering| {
            let matrix = renumbering.apply(team, &self.given);
            (renumbering, matrix)
        });
    }

    pub fn is_renumbered(&self) -> bool {
        self.renumbered.is_some()
    }

    pub fn matrix(&self) -> &CsrMatrix<'a, T> {
        self.renumbered.as_ref().map_or(&self.given, |(_, matrix)| matrix)
    }

    pub fn adjoint(&self) -> &CsrMatrix<'a, T> {
        self.adjoint.get_or_init(|| self.matrix().transpose().conjugated())
    }

    /// The matrix to factor: without the columns of fixed unknowns, if those hide its symmetry.
    pub fn factored(&self, context: &Context) -> &CsrMatrix<'a, T> {
        self.decoupled(context).map_or(self.matrix(), |decoupled| &decoupled.matrix)
    }

    /// The fixed unknowns whose columns are not factored, with the inverses of their diagonals.
    pub fn fixed(&self, context: &Context) -> &[(u32, T)] {
        self.decoupled(context).map_or(&[], |decoupled| &decoupled.fixed)
    }

    fn decoupled(&self, context: &Context) -> Option<&Decoupled<T>> {
        let make = || Decoupled::of(&context.team, self.matrix());
        context.survey.hidden_symmetry.map(|_| self.decoupled.get_or_init(make))
    }

    /// The smooth modes, which hints and the layout of fields give in the caller's numbering.
    pub fn modes(&self, Context { team, options, .. }: &Context) -> Modes<T> {
        let modes = Modes::of(team, &self.given, options);
        match &self.renumbered {
            Some((numbers, _)) => modes.renumbered(team, &numbers.old),
            None => modes,
        }
    }

    /// The memory of the copies.
    pub fn bytes(&self) -> usize {
        (usize::from(self.is_renumbered())
            + usize::from(self.adjoint.get().is_some())
            + usize::from(self.decoupled.get().is_some()))
            * self.given.bytes()
    }

    /// A vector of the caller's, in the working numbering.
    pub fn inward<'v>(&self, team: &Team, vector: &'v [T], conjugated: bool) -> Cow<'v, [T]> {
        convert(
            team,
            vector.into(),
            self.renumbered.as_ref().map(|(numbers, _)| &numbers.old[..]),
            conjugated,
        )
    }

    pub fn outward(&self, team: &Team, vector: Vec<T>, conjugated: bool) -> Vec<T> {
        convert(
            team,
            vector.into(),
            self.renumbered.as_ref().map(|(numbers, _)| &numbers.new[..]),
            conjugated,
        )
        .into_owned()
    }
}

struct Decoupled<T: Scalar> {
    matrix: CsrMatrix<'static, T>,
    fixed: Vec<(u32, T)>,
}

impl<T: Scalar> Decoupled<T> {
    fn of(team: &Team, a: &CsrMatrix<T>) -> Self {
        let is_fixed = team.tabulate(a.rows(), |i| a.row_slices(i).0 == [i as u32]);
        let rows = Rows::new(team, [a.rows(), a.cols(), a.nnz()], |range, rows| {
            for i in range {
                let kept = a.row(i).filter(|&(j, _)| j == i || !is_fixed[j]);
                kept.for_each(|(j, value)| rows.push(j as u32, value));
                rows.end_row();
            }
        });
        let fixed = (0..a.rows()).filter(|&i| is_fixed[i]);
        let fixed = fixed.map(|i| (i as u32, a.row_slices(i).1[0].reciprocal())).collect();
        Self { matrix: rows.into_matrix(), fixed }
    }
}

fn convert<'v, T: Scalar>(
    team: &Team,
    mut vector: Cow<'v, [T]>,
    from: Option<&[u32]>,
    conjugated: bool,
) -> Cow<'v, [T]> {
    if let Some(from) = from {
        let mut gathered = memory::zeros(from.len());
        gather(team, &mut gathered, from, &vector);
        vector = gathered.into();
    }
    if conjugated {
        conjugate(vector.to_mut());
    }
    vector
}
