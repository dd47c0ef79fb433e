//! All that the pattern of a matrix settles about its complete factors.

use super::constraints::Constraints;
use super::forecast::Forecast;
use super::lists::Lists;
use super::schedule::{Group, Schedule};
use super::strips::Strips;
use super::supernodes::{Front, amalgamate};
use super::{Complete, Definiteness, Failure, Job};
use crate::analysis::{self, FillOrder, Graph, Nodes, Orderer, Scaling, Symmetry, Tree};
use crate::parallel::Team;
use crate::sparse::inverse_permutation;
use crate::{CsrMatrix, Direction, Error, Ordering, Scalar};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

pub(crate) struct Structure {
    pub(super) settings: Complete,
    pub(super) symmetry: Symmetry,
    pub ordering: Ordering,
    /// The column at each place in the order, and the place of each column.
    cols: [Vec<u32>; 2],
    /// The same for the rows, if a matching has moved them, with the scales that it found.
    matched: Option<([Vec<u32>; 2], Scaling)>,
    pub(super) fronts: Vec<Front>,
    pub(super) schedule: Schedule,
    pub(super) cycles: f64,
    pub(super) ordering_time: Duration,
    /// A forecast needs no lists, so they are made from these when factors first need them.
    unlisted: Mutex<Option<(Nodes, Vec<u32>)>>,
    lists: OnceLock<Lists>,
}

/// The entries that a group of fronts takes, if no pivot is delayed.
pub(super) struct Needs {
    pub factors: usize,
    /// The most on each stack of updates, and the stack of each front.
    pub stacks: [usize; 3],
    pub stack_of: Vec<u8>,
}

impl Structure {
    pub(super) fn new<T: Scalar>(
        a: &CsrMatrix<T>,
        settings: &Complete,
        job: Job,
    ) -> Result<Self, Failure> {
        let (start, team) = (Instant::now(), job.team);
        job.budget.check(8 * a.nnz() + 32 * a.rows(), 0, 0.0)?;
        let mut matching = None;
        if settings.matching {
            let mut scaling = Scaling::none(a.rows());
            let row_of = analysis::match_and_scale(a, &mut scaling, &|| job.budget.is_cancelled())?;
            matching = Some((row_of, scaling));
        }
        let row_of = matching.as_ref().map(|(row_of, _)| &row_of[..]);
        let nodes = Nodes::of(team, &Graph::of_paired_rows(team, a, row_of));
        let (ordering, edges) =
            (settings.ordering.unwrap_or(Ordering::Nd), nodes.graph.neighbours.len());
        job.budget.check(Orderer::bytes(ordering, nodes.graph.len(), edges), 0, 0.0)?;
        let (ordering, mut tree) = order(&nodes, settings, job)?;
        let may_have_constraints = settings.definiteness == Definiteness::Unknown
            && !settings.matching
            && ordering != Ordering::Natural;
        let constraints = may_have_constraints.then(|| Constraints::of(team, a, &nodes)).flatten();
        let moved = constraints.as_ref().map(|constraints| constraints.after_partners(&tree.order));
        if let Some(order) = moved.filter(|order| *order != tree.order) {
            tree = Tree::new(&nodes.graph, &nodes.weights, &order);
        }
        let ordering_time = start.elapsed();
        let (fronts, mut node_order) = amalgamate(&nodes, &tree);
        constraints.inspect(|constraints| constraints.put_last(&fronts, &mut node_order));
        let both_ways = |order: Vec<u32>| {
            let places = inverse_permutation(&order);
            [order, places]
        };
        let cols = both_ways(nodes.unknowns_in(&node_order));
        let matched = matching.map(|(row_of, scaling)| {
            (both_ways(cols[0].iter().map(|&j| row_of[j as usize]).collect()), scaling)
        });
        Ok(Self {
            settings: *settings,
            symmetry: settings.symmetry,
            ordering,
            cols,
            matched,
            schedule: Schedule::new(&fronts, team.size()),
            cycles: fronts.iter().map(Front::cycles).sum(),
            fronts,
            ordering_time,
            unlisted: Mutex::new(Some((nodes, node_order))),
            lists: OnceLock::new(),
        })
    }

    /// What the factors of `a` will cost.
    pub fn forecast<T: Scalar>(&self, a: &CsrMatrix<T>) -> Forecast {
        Forecast::new(self, a)
    }

    /// The rows (0) or the columns (1), in the order of elimination.
    #[inline]
    pub(super) fn order(&self, side: usize) -> &[u32] {
        &self.matched.as_ref().filter(|_| side == 0).map_or(&self.cols, |(rows, _)| rows)[0]
    }

    /// The inverse of that order.
    #[inline]
    pub(super) fn places(&self, side: usize) -> &[u32] {
        &self.matched.as_ref().filter(|_| side == 0).map_or(&self.cols, |(rows, _)| rows)[1]
    }

    pub(super) fn matching_scales(&self) -> Option<&Scaling> {
        self.matched.as_ref().map(|(_, scaling)| scaling)
    }

    #[inline]
    pub(super) fn rows(&self, front: usize) -> &[u32] {
        self.lists.get().map_or(&[], |all| &all.rows[all.span(front)])
    }

    #[inline]
    pub(super) fn slots(&self, front: usize) -> &[u32] {
        self.lists.get().map_or(&[], |all| &all.slots[all.span(front)])
    }

    pub(super) fn needs(&self, group: &Group) -> Needs {
        let (first, fronts) = (group.fronts.start, &self.fronts[group.fronts.clone()]);
        let mut stack_of = vec![2; fronts.len()];
        for (number, front) in fronts.iter().enumerate().rev() {
            let parent = stack_of.get(front.parent as usize - first);
            stack_of[number] = parent.map_or(2, |&stack| u8::from(stack == 0));
        }
        let (mut factors, mut tops, mut stacks) = (0, [0; 3], [0; 3]);
        // What the children of each front hold.
        let mut held = vec![0; fronts.len()];
        for (number, front) in fronts.iter().enumerate() {
            let (sides, rest, stack) =
                (self.symmetry.sides(), front.rest as usize, stack_of[number]);
            let update = Strips::update(0, rest, sides).len();
            factors += Strips::panels(front.pivots as usize, rest, sides).len();
            let (own, below) = (usize::from(stack), usize::from(stack == 0));
            tops[own] += update;
            stacks[own] = stacks[own].max(tops[own]);
            tops[below] -= held[number];
            if let Some(held) = held.get_mut(front.parent as usize - first) {
                *held += update;
            }
        }
        Needs { factors, stacks, stack_of }
    }

    /// Lists the rows of all fronts, once.
    pub(super) fn list_rows(&self, team: &Team) {
        self.lists.get_or_init(|| {
            let unlisted = crate::parallel::lock(&self.unlisted).take();
            unlisted.map_or_else(Lists::default, |(nodes, order)| {
                Lists::new(team, self, &nodes, &order)
            })
        });
    }
}

/// The ordering that was used, and its tree.
fn order(nodes: &Nodes, settings: &Complete, job: Job) -> Result<(Ordering, Tree), Failure> {
    let cancelled = || job.budget.is_cancelled();
    let Some(ordering) = settings.ordering else {
        let (way, tree) = FillOrder::best(job.team, nodes, &cancelled).ok_or(Error::Cancelled)?;
        return Ok((if way == FillOrder::Dissection { Ordering::Nd } else { Ordering::Amd }, tree));
    };
    let mut order =
        Orderer { ordering, metis: settings.metis, team: job.team, cancelled: &cancelled }
            .nodes(nodes)?;
    // An order that keeps the fill low would do the opposite when reversed.
    if settings.direction == Direction::Backward
        && matches!(ordering, Ordering::Natural | Ordering::Rcm)
    {
        order.reverse();
    }
    Ok((ordering, Tree::new(&nodes.graph, &nodes.weights, &order)))
}
