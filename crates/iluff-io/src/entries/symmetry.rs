//! Which triangles a list of entries fills.

use super::list::{Entries, Symmetry};
use crate::budget::Budget;
use crate::error::{Result, refuse};

impl Entries {
    /// The places of the nonzeros, counted from 1.
    fn nonzeros(&self) -> impl Iterator<Item = (u32, u32)> {
        let is_nonzero =
            |&k: &usize| self.re[k] != 0.0 || self.im.get(k).is_some_and(|&im| im != 0.0);
        (0..self.len()).filter(is_nonzero).map(|k| (self.rows[k] + 1, self.cols[k] + 1))
    }

    /// Whether there are nonzeros above the diagonal, and whether there are below.
    fn triangles(&self) -> (bool, bool) {
        (self.nonzeros().any(|(i, j)| i < j), self.nonzeros().any(|(i, j)| i > j))
    }

    /// Whether this could be half of a symmetric matrix, though nothing says so.
    pub fn is_lone_triangle(&self) -> bool {
        self.shape.symmetry == Symmetry::General
            && self.shape.rows == self.shape.cols
            && matches!(self.triangles(), (true, false) | (false, true))
    }

    /// A place below the diagonal that is listed together with its mirror image.
    pub fn mirrored_pair(&self) -> Option<(u32, u32)> {
        if self.triangles() != (true, true) {
            return None;
        }
        let mut upper: Vec<_> = self.nonzeros().filter(|(i, j)| i < j).collect();
        upper.sort_unstable();
        self.nonzeros().find(|&(i, j)| i > j && upper.binary_search(&(j, i)).is_ok())
    }

    /// Lets each entry stand for its mirror image too.
    pub fn mirror(&mut self, budget: Budget) -> Result<()> {
        self.shape.symmetry = Symmetry::Symmetric;
        self.shape.admit(self.len(), budget)
    }

    /// Refuses a list that mirroring would double, or that contradicts its symmetry.
    pub(super) fn check_symmetry(&self) -> Result<()> {
        if self.shape.symmetry == Symmetry::General {
            return Ok(());
        }
        if self.shape.symmetry == Symmetry::Skew
            && let Some((i, _)) = self.nonzeros().find(|(i, j)| i == j)
        {
            refuse!("the matrix is declared skew-symmetric, but diagonal entry {i} is not zero");
        }
        if let Some((i, j)) = self.mirrored_pair() {
            refuse!(
                "the header declares symmetric storage, but both triangles are listed, \
                 such as ({i}, {j}) and ({j}, {i}); list one triangle, or declare it general"
            );
        }
        Ok(())
    }
}
