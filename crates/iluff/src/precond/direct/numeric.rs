//! The factorization, front after front from the leaves up (Duff and Reid, 1983).

use super::assembly::{Child, Delayed, Source};
use super::front::{Eliminator, Storage};
use super::schedule::{Group, Schedule};
use super::strips::Strips;
use super::supernodes::Front;
use super::{Budget, Failure};
use crate::kernels::dense::{Diagonal, Entry};
use crate::parallel::{Spares, Team};
use crate::scalar::Stored;
use crate::{Error, Scalar, memory};
use std::borrow::Cow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Progress is told after so many cycles.
const TELL_EVERY: f64 = 3e7;

/// A pivot below so many roundoffs has no digit to trust. Each costs the Krylov method about an
/// iteration, so past a number of them a higher precision is the quicker way.
const FAINT: f64 = 8.0;
const MOST_FAINT: usize = 50;

/// The factors of a group of fronts.
#[derive(Default)]
pub(super) struct Part<F> {
    pub shapes: Vec<Shape>,
    pub entries: Vec<F>,
    /// For each candidate of each front, as in `Pivots`.
    pub from: [Vec<u8>; 2],
    pub inverses: Vec<Diagonal<F>>,
    pub replaced: usize,
}

/// A front as it turned out. Its rows are its own pivots, those that its children delayed, and the
/// rest.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub first_entry: usize,
    pub first_candidate: usize,
    pub candidates: u32,
    pub eliminated: u32,
    /// How many pivots its earlier siblings delayed.
    pub delayed_before: u32,
}

/// What a front hands on, until its parent takes it.
struct Update<F> {
    front: usize,
    stack: usize,
    start: usize,
    delayed: Delayed<F>,
}

/// The updates of a group's roots.
#[derive(Default)]
struct Output<F> {
    updates: Vec<Update<F>>,
    entries: Vec<F>,
}

pub(super) struct Numeric<'n, T: Scalar, F> {
    source: &'n Source<'n, T>,
    /// For what delayed pivots add to the forecast.
    budget: Budget<'n>,
    /// Cycles done, and the bytes and cycles that delayed pivots have added.
    done: AtomicUsize,
    added: [AtomicUsize; 2],
    faint_pivots: AtomicUsize,
    slots: Spares<Vec<(u32, u32)>>,
    stacks: Spares<[Vec<F>; 2]>,
}

impl<'n, T: Scalar, F: Entry + Stored<T>> Numeric<'n, T, F> {
    /// The factors of each group.
    pub fn factor(
        team: &Team,
        source: &'n Source<'n, T>,
        schedule: &Schedule,
        budget: Budget<'n>,
    ) -> Result<Vec<Part<F>>, Failure> {
        let (done, added, faint_pivots, slots, stacks) = Default::default();
        let numeric = Self { source, budget, done, added, faint_pivots, slots, stacks };
        let mut results: Vec<(Part<F>, Output<F>)> = Vec::new();
        results.resize_with(schedule.groups.len(), Default::default);
        let subtrees = team.map(schedule.subtrees.iter(), |&group| {
            numeric.factor_group(&Team::ALONE, &schedule.groups[group], &[])
        });
        for (&group, result) in schedule.subtrees.iter().zip(subtrees) {
            results[group] = result?;
        }
        numeric.stacks.clear();
        for &number in &schedule.top {
            let group = &schedule.groups[number];
            let inputs: Vec<_> =
                group.inputs.iter().map(|&input| std::mem::take(&mut results[input].1)).collect();
            results[number] = numeric.factor_group(team, group, &inputs)?;
            let mut delayed = 0;
            for (&input, output) in group.inputs.iter().zip(&inputs) {
                let first = schedule.groups[input].fronts.start;
                note_delays(&mut results[input].0, first, &output.updates, &mut delayed);
            }
        }
        Ok(results.into_iter().map(|(part, _)| part).collect())
    }

    fn check(&self) -> Result<(), Failure> {
        let [bytes, cycles] = self.added.each_ref().map(|added| added.load(Relaxed));
        if self.is_hopeless() {
            return Err(Failure::Stale);
        }
        let fraction = self.done.load(Relaxed) as f64 / self.source.structure.cycles;
        self.budget.check(bytes, cycles, fraction.min(1.0))
    }

    fn count_faint(&self, pivots: &[Diagonal<F>], replaced: usize) -> Result<(), Failure> {
        let is_faint = |pivot: &&Diagonal<F>| {
            (pivot.own.size().into() + pivot.other.size().into()) < FAINT * F::EPSILON
        };
        let faint = replaced + pivots.iter().filter(is_faint).count();
        if faint > 0 {
            self.faint_pivots.fetch_add(faint, Relaxed);
        }
        if self.is_hopeless() { Err(Failure::Stale) } else { Ok(()) }
    }

    fn is_hopeless(&self) -> bool {
        self.source.has_resort && self.faint_pivots.load(Relaxed) > MOST_FAINT
    }

    fn factor_group(
        &self,
        team: &Team,
        group: &Group,
        inputs: &[Output<F>],
    ) -> Result<(Part<F>, Output<F>), Failure> {
        self.slots.with(|slots| {
            if slots.is_empty() {
                *slots = memory::zeros(self.source.a.rows());
            }
            self.stacks.with(|stacks| self.factor_fronts(team, group, inputs, slots, stacks))
        })
    }

    /// Parents and children keep their updates on different stacks, so none is ever moved. A third
    /// stack is for the roots, and outlives the call.
    fn factor_fronts(
        &self,
        team: &Team,
        group: &Group,
        inputs: &[Output<F>],
        slots: &mut [(u32, u32)],
        [even, odd]: &mut [Vec<F>; 2],
    ) -> Result<(Part<F>, Output<F>), Failure> {
        let structure = self.source.structure;
        let (symmetry, first) = (structure.symmetry, group.fronts.start);
        let (sides, check) = (symmetry.sides(), &|| self.check());
        let eliminator = Eliminator {
            team,
            symmetry,
            definiteness: self.source.definiteness,
            check,
            packs: Spares::default(),
        };
        let needs = structure.needs(group);
        let (mut part, mut roots) = (Part::default(), memory::zeros(needs.stacks[2]));
        part.entries = memory::zeros(needs.factors + needs.factors / 16);
        for (stack, needed) in [&mut *even, &mut *odd].into_iter().zip(needs.stacks) {
            if stack.len() < needed {
                *stack = Vec::new();
                *stack = memory::zeros(needed);
            }
        }
        let (stacks, mut tops, mut used) = ([even, odd, &mut roots], [0; 3], 0);
        let (mut waiting, mut values) = (Vec::<Update<F>>::new(), Vec::new());
        let mut untold = TELL_EVERY;
        for (number, &stack) in group.fronts.clone().zip(&needs.stack_of) {
            if untold >= TELL_EVERY {
                self.done.fetch_add(std::mem::take(&mut untold) as usize, Relaxed);
                self.check()?;
            }
            let (front, stack) = (structure.fronts[number], usize::from(stack));
            let is_child =
                |update: &&Update<F>| structure.fronts[update.front].parent == number as u32;
            let taken = waiting.len() - waiting.iter().rev().take_while(is_child).count();
            note_delays(&mut part, first, &waiting[taken..], &mut 0);
            let mut own_stack = std::mem::take(stacks[stack]);
            let within = waiting[taken..].iter().map(|update| (update, &stacks[update.stack][..]));
            let outside = inputs.iter().flat_map(|i| i.updates.iter().map(|u| (u, &i.entries[..])));
            let (children, delayed_in) = self.children(front, outside.chain(within));

            let (pivots, rest) = (front.pivots as usize + delayed_in, front.rest as usize);
            let len = self.make_room(&mut part, used, front, pivots)?;
            let first_candidate = part.inverses.len() - pivots;
            values.resize(pivots, Diagonal::default());
            let update_len = Strips::update(0, rest, sides).len();
            let storage = Storage {
                pivots,
                rest,
                factors: &mut part.entries[used..used + len],
                update: &mut own_stack[tops[stack]..][..update_len],
                from: part.from.each_mut().map(|from| &mut from[first_candidate..]),
                values: &mut values,
                inverses: &mut part.inverses[first_candidate..],
            };
            let (delayed, replaced) = eliminator.eliminate(storage, &children, |panels| {
                panels.add_matrix(self.source, number, delayed_in, slots)
            })?;
            *stacks[stack] = own_stack;

            let (candidates, eliminated) = (pivots as u32, (pivots - delayed.count) as u32);
            let shape = Shape {
                first_entry: used,
                first_candidate,
                candidates,
                eliminated,
                delayed_before: 0,
            };
            part.shapes.push(shape);
            part.replaced += replaced;
            self.count_faint(&values[..eliminated as usize], replaced)?;
            waiting.drain(taken..).rev().for_each(|update| tops[update.stack] = update.start);
            waiting.push(Update { front: number, stack, start: tops[stack], delayed });
            tops[stack] += update_len;
            used += len;
            untold += front.cycles();
        }
        part.entries.truncate(used);
        let is_finite = |pivot: &Diagonal<F>| pivot.own.size().into().is_finite();
        if !part.inverses.iter().all(is_finite) {
            return Err(Error::Overflow.into());
        }
        Ok((part, Output { updates: waiting, entries: roots }))
    }

    /// The children of `front`, each from its update and its stack, and the pivots that they delayed.
    fn children<'c>(
        &'c self,
        front: Front,
        updates: impl Iterator<Item = (&'c Update<F>, &'c [F])> + Clone,
    ) -> (Vec<Child<'c, F>>, usize) {
        let total: usize = updates.clone().map(|(update, _)| update.delayed.count).sum();
        let mut next = front.pivots as usize;
        let child =
            |(Update { front: child, start, delayed, .. }, stack): (&'c Update<F>, &'c [F])| {
                let mut slots = Cow::from(self.source.structure.slots(*child));
                if total > 0 {
                    let moved = slots.to_mut().iter_mut().filter(|slot| **slot >= front.pivots);
                    moved.for_each(|slot| *slot += total as u32);
                }
                next += delayed.count;
                Child {
                    slots,
                    update: &stack[*start..],
                    delayed,
                    first_delayed: next - delayed.count,
                }
            };
        (updates.map(child).collect(), total)
    }

    /// Extends `part` for a front with so many `pivots`, and returns the entries that it takes.
    fn make_room(
        &self,
        part: &mut Part<F>,
        used: usize,
        front: Front,
        pivots: usize,
    ) -> Result<usize, Failure> {
        let sides = self.source.structure.symmetry.sides();
        let len = |pivots| Strips::panels(pivots, front.rest as usize, sides).len();
        let needed = len(pivots);
        if pivots > front.pivots as usize {
            let grown = Front { pivots: pivots as u32, ..front };
            let bytes = needed.saturating_sub(len(front.pivots as usize)) * size_of::<F>();
            self.added[0].fetch_add(bytes, Relaxed);
            self.added[1].fetch_add((grown.cycles() - front.cycles()) as usize, Relaxed);
            self.budget.less(self.added[0].load(Relaxed), self.added[1].load(Relaxed))?;
        }
        if let Some(short) = (used + needed).checked_sub(part.entries.len()).filter(|&s| s > 0) {
            part.entries.try_reserve(short).map_err(|_| Failure::Memory)?;
            part.entries.resize(used + needed, F::default());
        }
        let candidates = part.inverses.len() + pivots;
        part.inverses.resize(candidates, Diagonal::default());
        part.from.iter_mut().for_each(|from| from.resize(candidates, 0));
        Ok(needed)
    }
}

/// Tells siblings of a part that starts with front `first` how many pivots were `delayed` before.
fn note_delays<F>(part: &mut Part<F>, first: usize, siblings: &[Update<F>], delayed: &mut u32) {
    for update in siblings {
        part.shapes[update.front - first].delayed_before = *delayed;
        *delayed += update.delayed.count as u32;
    }
}
