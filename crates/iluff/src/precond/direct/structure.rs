//! All that the pattern of a matrix settles about its complete factors.

use super::forecast::Forecast;
use super::schedule::{Group, Schedule};
use super::strips::Strips;
use super::supernodes::{Front, amalgamate};
use super::{Complete, Failure, Job};
use crate::analysis::{self, FillOrder, Graph, Nodes, Orderer, Scaling, Symmetry, Tree};
use crate::parallel::{Spares, Team, take_front};
use crate::sparse::inverse_permutation;
use crate::{CsrMatrix, Direction, Error, Ordering, Scalar, memory};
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

/// For each front, its later rows: their places in the order, and their slots in its parent.
#[derive(Default)]
struct Lists {
    starts: Vec<usize>,
    rows: Vec<u32>,
    slots: Vec<u32>,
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
        let (ordering, tree) = order(&nodes, settings, job)?;
        let ordering_time = start.elapsed();
        let (fronts, node_order) = amalgamate(&nodes, &tree);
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
        self.lists.get().map_or(&[], |all| &all.rows[all.starts[front]..all.starts[front + 1]])
    }

    #[inline]
    pub(super) fn slots(&self, front: usize) -> &[u32] {
        self.lists.get().map_or(&[], |all| &all.slots[all.starts[front]..all.starts[front + 1]])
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
            unlisted
                .map_or_else(Lists::default, |(nodes, order)| self.lists_of(team, &nodes, &order))
        });
    }

    fn lists_of(&self, team: &Team, nodes: &Nodes, order: &[u32]) -> Lists {
        let mut starts = memory::reserved(self.fronts.len() + 1);
        starts.push(0);
        self.fronts
            .iter()
            .for_each(|front| starts.push(starts[starts.len() - 1] + front.rest as usize));
        let total = starts[self.fronts.len()];
        let (mut rows, mut slots) = (memory::zeros(total), memory::zeros(total));
        let mut firsts = memory::zeros(order.len());
        order.iter().fold(0, |place, &node| {
            firsts[node as usize] = place;
            place + nodes.weights[node as usize]
        });
        let lister =
            Lister { structure: self, nodes, firsts, starts: &starts, marks: Spares::default() };
        let (mut rest, Schedule { groups, top, .. }) =
            ([&mut rows[..], &mut slots[..]], &self.schedule);
        let mut parts: Vec<_> = (groups.iter())
            .map(|group| {
                let len = starts[group.fronts.end] - starts[group.fronts.start];
                (group, rest.each_mut().map(|rest| take_front(rest, len)))
            })
            .collect();
        team.map(parts.iter_mut(), |(group, own)| {
            if group.inputs.is_empty() {
                lister.list(group, own, &mut []);
            }
        });
        for &number in top.iter().filter(|&&number| !groups[number].inputs.is_empty()) {
            let (earlier, later) = parts.split_at_mut(number);
            lister.list(&groups[number], &mut later[0].1, earlier);
        }
        drop((parts, lister));
        Lists { starts, rows, slots }
    }
}

/// The rows and the slots of a group's fronts.
type Listed<'l> = [&'l mut [u32]; 2];

struct Lister<'l> {
    structure: &'l Structure,
    nodes: &'l Nodes,
    /// The place of each node's first unknown.
    firsts: Vec<u32>,
    starts: &'l [usize],
    /// For each place: one more than the last front that met it, and its slot there.
    marks: Spares<Vec<(u32, u32)>>,
}

impl Lister<'_> {
    /// A front's later rows are those of its own nodes and of its children.
    fn list<'r>(&self, group: &Group, own: &mut Listed<'r>, earlier: &mut [(&Group, Listed<'r>)]) {
        let Self { structure, nodes, firsts, starts, .. } = self;
        let span = |group: &Group, front: usize| {
            let base = starts[group.fronts.start];
            starts[front] - base..starts[front + 1] - base
        };
        let (mut waiting, mut found) = (Vec::<(Option<usize>, usize)>::new(), Vec::new());
        for &input in &group.inputs {
            let is_root =
                |&front: &usize| structure.fronts[front].parent as usize == group.fronts.start;
            waiting.extend(
                earlier[input].0.fronts.clone().filter(is_root).map(|root| (Some(input), root)),
            );
        }
        self.marks.with(|marks| {
            if marks.is_empty() {
                *marks = memory::zeros(structure.cols[0].len());
            }
            for number in group.fronts.clone() {
                let (places, stamp) = (structure.fronts[number].places(), number as u32 + 1);
                let is_child = |child: &&(_, usize)| structure.fronts[child.1].parent + 1 == stamp;
                let taken = waiting.len() - waiting.iter().rev().take_while(is_child).count();
                let mut meet = |place: u32| {
                    if place as usize >= places.end
                        && std::mem::replace(&mut marks[place as usize].0, stamp) != stamp
                    {
                        found.push(place);
                    }
                };
                for &(input, child) in &waiting[taken..] {
                    let (group, listed) =
                        input.map_or((group, &*own), |i| (earlier[i].0, &earlier[i].1));
                    listed[0][span(group, child)].iter().copied().for_each(&mut meet);
                }
                let mut place = places.start;
                while place < places.end {
                    let node = nodes.labels[structure.cols[0][place] as usize];
                    place += nodes.weights[node as usize] as usize;
                    for &other in nodes.graph.around(node) {
                        let first = firsts[other as usize];
                        if first as usize >= places.end {
                            (first..first + nodes.weights[other as usize]).for_each(&mut meet);
                        }
                    }
                }
                found.sort();
                own[0][span(group, number)].copy_from_slice(&found);
                let all = places.chain(found.drain(..).map(|place| place as usize));
                all.zip(0..).for_each(|(place, slot)| marks[place].1 = slot);
                for (input, child) in waiting.drain(taken..) {
                    let (group, [rows, slots]) = match input {
                        Some(input) => (earlier[input].0, &mut earlier[input].1),
                        None => (group, &mut *own),
                    };
                    span(group, child).for_each(|p| slots[p] = marks[rows[p] as usize].1);
                }
                waiting.push((None, number));
            }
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
