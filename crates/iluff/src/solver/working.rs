//! The matrix that the iterations multiply by, which may be a renumbered or transposed copy.

use super::context::Context;
use crate::analysis::Renumbering;
use crate::kernels::vector::{conjugate, gather};
use crate::parallel::Team;
use crate::{CsrMatrix, Error, Scalar, memory};
use std::borrow::Cow;
use std::sync::OnceLock;

pub(super) struct Working<'a, T: Scalar> {
    pub given: CsrMatrix<'a, T>,
    renumbered: Option<(Renumbering, CsrMatrix<'static, T>)>,
    /// The conjugate transpose of `matrix()`.
    adjoint: OnceLock<CsrMatrix<'static, T>>,
}

impl<'a, T: Scalar> Working<'a, T> {
    pub fn new(given: CsrMatrix<'a, T>) -> Self {
        Self { given, renumbered: None, adjoint: OnceLock::new() }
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

    /// The memory of the copies.
    pub fn bytes(&self) -> usize {
        (usize::from(self.is_renumbered()) + usize::from(self.adjoint.get().is_some()))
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
