//! Everything that is settled about a level before its first step.

use super::rules::{Form, Pivoting, Rules};
use super::{Failure, Incomplete, Job};
use crate::analysis::{self, Dominance, Graph, Orderer, RowShare, Scaling, Subdomains, Symmetry};
use crate::parallel::NONZEROS_PER_THREAD;
use crate::{CsrMatrix, Direction, Ordering, Scalar};
use std::time::{Duration, Instant};

/// An unknown, or node, is a column together with the row that is paired with it.
pub(crate) struct Layout {
    /// The row of each node, unless it is the node's own.
    pub row_of: Option<Vec<u32>>,
    pub scaling: Scaling,
    pub subdomains: Subdomains,
    /// The time that the ordering took.
    pub ordering_time: Duration,
}

impl Layout {
    /// The layout of the first level.
    pub fn first<T: Scalar>(
        a: &CsrMatrix<T>,
        settings: &Incomplete,
        job: Job,
        rules: &Rules,
    ) -> Result<Self, Failure> {
        let printed = rules.pivoting == Pivoting::Paper;
        let (row_of, scaling) = match settings.matching {
            true if printed => {
                (matched(a, Scaling::none(a.rows()), job)?.0, Scaling::none(a.rows()))
            }
            true => matched(a, Scaling::none(a.rows()), job)?,
            false => (None, unmatched_scaling(a, job, rules)),
        };
        let move_hubs = !(settings.keep_order || printed || rules.form == Form::Pattern);
        let cut = Cut {
            ordering: settings.ordering,
            metis: settings.metis,
            direction: settings.direction,
            count: settings.subdomains,
            move_hubs,
        };
        let mut layout = cut.apply(a, row_of, scaling, job)?;
        if job.survey.is_saddle_point && rules.hermitian && move_hubs {
            // A constraint gets its pivot from the unknowns that it binds.
            let Subdomains { interiors, separator } = &mut layout.subdomains;
            for nodes in interiors.iter_mut().chain([separator]) {
                nodes.sort_by_cached_key(|&i| a.row(i as usize).all(|(j, _)| j != i as usize));
            }
        }
        Ok(layout)
    }

    /// The layout of a Schur complement, whose rows and columns had `scaling` in the level before.
    pub fn later<T: Scalar>(
        a: &CsrMatrix<T>,
        scaling: Scaling,
        settings: &Incomplete,
        job: Job,
        rules: &Rules,
    ) -> Result<Self, Failure> {
        let count = settings.subdomains.min(a.nnz() / NONZEROS_PER_THREAD);
        let mut cut = Cut {
            ordering: Ordering::Natural,
            metis: settings.metis,
            direction: Direction::Forward,
            count,
            move_hubs: false,
        };
        let (row_of, scaling) = match settings.is_multilevel() {
            true if rules.hermitian => (None, unmatched_scaling(a, job, rules)),
            true => matched(a, scaling, job)?,
            false => (None, scaling),
        };
        if settings.is_multilevel() {
            cut.ordering = settings.ordering;
        }
        cut.apply(a, row_of, scaling, job)
    }

    /// Scales for new values in an earlier layout, which had `old`.
    pub fn rescaled<T: Scalar>(
        a: &CsrMatrix<T>,
        old: &Scaling,
        row_of: Option<&[u32]>,
        job: Job,
        rules: &Rules,
    ) -> Result<Scaling, Failure> {
        let Some(row_of) = row_of else {
            return Ok(unmatched_scaling(a, job, rules));
        };
        let mut scaling = old.clone();
        if rules.pivoting != Pivoting::Paper {
            scaling.normalize_rows(a);
        }
        // Under `Reuse` each pivot is checked; elsewhere only this shows that the matching is
        // stale.
        let serves = |(&i, j): (&u32, usize)| {
            let paired =
                a.row(i as usize).find(|entry| entry.0 == j).map_or(0.0, |entry| entry.1.abs());
            a.row(i as usize)
                .all(|(col, value)| value.abs() * old.cols[col] <= 10.0 * paired * old.cols[j])
        };
        match rules.pivoting == Pivoting::Reuse || row_of.iter().zip(0..).all(serves) {
            true => Ok(scaling),
            false => Err(Failure::Stale),
        }
    }

    /// The rows of some nodes.
    pub fn rows(&self, nodes: &[u32]) -> Option<Vec<u32>> {
        self.row_of.as_ref().map(|row_of| nodes.iter().map(|&node| row_of[node as usize]).collect())
    }

    #[inline]
    pub fn row(&self, node: u32) -> usize {
        self.row_of.as_ref().map_or(node, |row_of| row_of[node as usize]) as usize
    }
}

fn matched<T: Scalar>(
    a: &CsrMatrix<T>,
    mut scaling: Scaling,
    job: Job,
) -> Result<(Option<Vec<u32>>, Scaling), Failure> {
    let row_of = analysis::match_and_scale(a, &mut scaling, &|| job.budget.is_cancelled())?;
    Ok((Some(row_of), scaling))
}

fn unmatched_scaling<T: Scalar>(a: &CsrMatrix<T>, job: Job, rules: &Rules) -> Scaling {
    let row_share = match job.survey.dominance {
        _ if rules.pivoting == Pivoting::Paper => return Scaling::none(a.rows()),
        _ if job.survey.is_saddle_point && rules.hermitian => {
            return Scaling::symmetric(job.team, a);
        }
        Dominance::Rows if !rules.hermitian => RowShare::All,
        Dominance::Columns => RowShare::Nothing,
        _ => RowShare::Half,
    };
    Scaling::by_diagonal(job.team, a, row_share)
}

/// How to order the nodes and cut them into subdomains.
struct Cut {
    ordering: Ordering,
    metis: bool,
    direction: Direction,
    count: usize,
    move_hubs: bool,
}

impl Cut {
    fn apply<T: Scalar>(
        &self,
        a: &CsrMatrix<T>,
        row_of: Option<Vec<u32>>,
        scaling: Scaling,
        job: Job,
    ) -> Result<Layout, Failure> {
        job.budget.check(0, 0, 0.0)?;
        let start = Instant::now();
        let graph = match (self.ordering, &row_of) {
            (Ordering::Natural, None) => Graph::of_rows(a),
            (Ordering::Rcm, None) if !self.metis && job.survey.symmetry != Symmetry::None => {
                Graph::of_rows(a)
            }
            _ => {
                job.budget.less(Orderer::bytes(self.ordering, a.rows(), a.nnz()), 0)?;
                // Turning every edge round sorts the lists.
                Graph::of_paired_rows(job.team, a, row_of.as_deref())
                    .both_ways(job.team)
                    .reversed(job.team)
            }
        };
        let (ordering, metis, cancelled) =
            (self.ordering, self.metis, &|| job.budget.is_cancelled());
        let mut order = Orderer { ordering, metis, team: job.team, cancelled }.unknowns(&graph)?;
        let ordering_time = start.elapsed();
        if self.direction == Direction::Backward {
            order.reverse();
        }
        let hubs = if self.move_hubs { graph.hubs() } else { Vec::new() };
        let banded = matches!(self.ordering, Ordering::Natural | Ordering::Rcm);
        let subdomains = Subdomains::new(job.team, &graph, order, &hubs, self.count, banded);
        Ok(Layout { row_of, scaling, subdomains, ordering_time })
    }
}
