//! One level: subdomains factored side by side, and the unknowns that they leave to the next.

use super::schur::{Schur, Tail};
use super::{Failure, Job, Tally};
use crate::analysis::{Scaling, Subdomains};
use crate::kernels::SharedSlice;
use crate::parallel::{Team, take_front};
use crate::precond::iluff::{
    Block, Incomplete, Layout, Pivoting, Rules, Splitter, Sweep, threshold,
};
use crate::{CsrMatrix, Scalar};
use std::time::Duration;

pub(crate) struct Level<T: Scalar> {
    /// No two share a row or a column.
    pub blocks: Vec<Block<T>>,
    /// The rows and the columns that make up the next level.
    pub tail_rows: Vec<u32>,
    pub tail_cols: Vec<u32>,
    pub scaling: Scaling,
    pub rules: Rules,
    pub schur_work: usize,
    pub ordering_time: Duration,
}

impl<T: Scalar> Level<T> {
    /// The level and its Schur complement. `earlier` is the level whose layout is being reused.
    pub fn new(
        a: &CsrMatrix<T>,
        layout: Layout,
        settings: &Incomplete,
        rules: Rules,
        job: Job,
        earlier: Option<&Self>,
    ) -> Result<(Self, CsrMatrix<'static, T>), Failure> {
        let splitter = Splitter::new(a, &layout);
        let Subdomains { interiors, separator } = &layout.subdomains;
        let swept = job.team.map(0..interiors.len(), |number| -> Result<_, Failure> {
            let (mut view, budget) = (splitter.view(number), job.budget.share(interiors.len()));
            let factored = if rules.single {
                let (block, coupling) = threshold::factor(&mut view, rules, budget)?;
                (block, coupling, Vec::new())
            } else {
                let norms = earlier.map_or(&[][..], |earlier| &earlier.blocks[number].norms);
                Block::pack(Sweep::run(view.part(&rules)?, rules, norms, budget)?, view.interior)
            };
            Ok((factored, view.boundary))
        });
        let swept = swept.into_iter().collect::<Result<Vec<_>, _>>()?;

        let deferred_count =
            swept.iter().map(|((_, _, deferred), _)| deferred.len() as u32).sum::<u32>();
        let (mut blocks, mut couplings, mut tail) = (Vec::new(), Vec::new(), Vec::new());
        for ((mut block, coupling, deferred), boundary) in swept {
            let own = tail.len() as u32..(tail.len() + deferred.len()) as u32;
            block.outer = own.chain(boundary.iter().map(|place| deferred_count + place)).collect();
            block.rows = layout.rows(&block.cols);
            tail.extend(deferred);
            blocks.push(block);
            couplings.push(coupling);
        }
        tail.extend(separator);
        drop(splitter);

        let tail_rows = layout.rows(&tail).unwrap_or_else(|| tail.clone());
        let mut level = Self {
            blocks,
            tail_rows,
            tail_cols: tail,
            scaling: layout.scaling,
            rules,
            schur_work: 0,
            ordering_time: layout.ordering_time,
        };
        let Tally { bytes, work, .. } = level.tally();
        let job = Job { budget: job.budget.less(bytes, work)?, ..job };
        let tail = Tail { rows: &level.tail_rows, cols: &level.tail_cols, scaling: &level.scaling };
        let couplings = level.blocks.iter().map(|block| &block.outer[..]).zip(couplings);
        let (schur, work) = Schur::new(a, tail, couplings, rules).form(settings.subdomains, job)?;
        level.schur_work = work;
        Ok((level, schur))
    }

    /// Factors new values with this level's matching, order and deferrals.
    pub fn again(
        &self,
        a: &CsrMatrix<T>,
        settings: &Incomplete,
        job: Job,
    ) -> Result<(Self, CsrMatrix<'static, T>), Failure> {
        let mut rules = self.rules;
        if rules.pivoting == Pivoting::Defer {
            rules.pivoting = Pivoting::Reuse;
        }
        let row_of = self.blocks.iter().any(|block| block.rows.is_some()).then(|| {
            let mut row_of = vec![0; a.rows()];
            let pairs = self.blocks.iter().flat_map(|block| block.cols.iter().zip(block.rows()));
            pairs
                .chain(self.tail_cols.iter().zip(&self.tail_rows))
                .for_each(|(&j, &i)| row_of[j as usize] = i);
            row_of
        });
        let interiors = self.blocks.iter().map(|block| block.cols.clone()).collect();
        let subdomains = Subdomains { interiors, separator: self.tail_cols.clone() };
        let scaling = Layout::rescaled(a, &self.scaling, row_of.as_deref(), job, &rules)?;
        Self::new(
            a,
            Layout { row_of, scaling, subdomains, ordering_time: Duration::ZERO },
            settings,
            rules,
            job,
            Some(self),
        )
    }

    pub fn tally(&self) -> Tally {
        let own = Tally {
            bytes: 8 * self.tail_cols.len(),
            work: self.schur_work,
            ordering_time: self.ordering_time,
            ..Tally::default()
        };
        self.blocks.iter().map(Block::tally).chain([own]).sum()
    }

    /// The blocks' vectors, and the next level's right-hand side and solution.
    pub fn scratch_len(&self) -> usize {
        self.blocks.iter().map(Block::len).sum::<usize>() + 2 * self.tail_cols.len()
    }

    /// Solves, and `merge`s the result into `x`. `solve_next` does the same for the next level, with the rest of `scratch`.
    pub fn apply(
        &self,
        team: &Team,
        adjoint: bool,
        (r, x): (&[T], &mut [T]),
        merge: impl Fn(T, T) -> T + Sync,
        mut scratch: &mut [T],
        solve_next: impl FnOnce(&[T], &mut [T], &mut [T]),
    ) {
        let (from, to) = if adjoint {
            (&self.tail_cols, &self.tail_rows)
        } else {
            (&self.tail_rows, &self.tail_cols)
        };
        let (next_r, next_x) =
            (take_front(&mut scratch, from.len()), take_front(&mut scratch, to.len()));
        let tasks = self.blocks.iter().map(|block| (block, take_front(&mut scratch, block.len())));
        let halfway = team.map(tasks, |(block, y)| {
            block.forward(adjoint, r, y);
            (block, y)
        });
        next_r.iter_mut().zip(from).for_each(|(next, &i)| *next = r[i as usize]);
        for (block, y) in &halfway {
            block
                .outer
                .iter()
                .zip(&y[block.cols.len()..])
                .for_each(|(&i, &y)| next_r[i as usize] += y);
        }
        solve_next(next_r, next_x, scratch);
        to.iter()
            .zip(&*next_x)
            .for_each(|(&j, &value)| x[j as usize] = merge(x[j as usize], value));
        let x = SharedSlice::new(x);
        // SAFETY: no two blocks share a row or a column.
        team.map(halfway.into_iter(), |(block, y)| unsafe {
            block.backward(adjoint, y, next_x, &x, &merge)
        });
    }
}
