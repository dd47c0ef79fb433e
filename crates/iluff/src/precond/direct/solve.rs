//! Solves with the factors: up the tree with L and the pivots, and down again with U.
//!
//! Each front works on a short vector of its own, which it adds to its parent's on the way up, and
//! takes from its parent's on the way down. Children are added in their order, so the threads do
//! not change the result.

use super::numeric::{Part, Shape};
use super::strips::Strips;
use super::structure::Structure;
use crate::Scalar;
use crate::analysis::{Scaling, Symmetry};
use crate::kernels::SharedSlice;
use crate::kernels::dense::{
    Block, Entry, dot_columns, solve_lower, solve_upper, subtract_columns,
};
use crate::kernels::vector::conjugate;
use crate::parallel::{Team, split, take_front};
use crate::scalar::Stored;
use std::ops::Range;

/// A panel with so many rows under its square is shared among the threads.
const TALL: usize = 512;

/// The factors of all fronts.
pub(super) struct Fronts<F> {
    pub parts: Vec<Part<F>>,
    /// Where each front's vector starts in the room of its group, which holds a path from a root.
    offsets: Vec<usize>,
    rooms: Vec<usize>,
}

/// Which system is solved, in terms of the stored sides.
#[derive(Clone, Copy)]
struct Way<'w> {
    structure: &'w Structure,
    scaling: &'w Scaling,
    /// The side that is used on the way up: 0 for A, and 1 for its transpose.
    up: usize,
    /// Whether the vectors go in and out conjugated.
    conjugated: bool,
}

/// A group's share of the scratch vector.
struct Share<'s, T> {
    /// Its candidates, between the way up and the way down.
    halfway: &'s mut [T],
    room: &'s mut [T],
}

impl<F: Entry> Fronts<F> {
    pub fn new(structure: &Structure, parts: Vec<Part<F>>) -> Self {
        let (mut offsets, mut rooms) = (vec![0; structure.fronts.len()], Vec::new());
        for (group, part) in structure.schedule.groups.iter().zip(&parts) {
            let first = group.fronts.start;
            let len =
                |n: usize| (part.shapes[n - first].candidates + structure.fronts[n].rest) as usize;
            let parent = |n: usize| {
                Some(structure.fronts[n].parent as usize).filter(|p| group.fronts.contains(p))
            };
            // The vectors of the roots stay until a later group takes them.
            let mut roots = 0;
            for root in group.fronts.clone().filter(|&number| parent(number).is_none()) {
                offsets[root] = roots;
                roots += len(root);
            }
            let mut room = roots;
            for number in group.fronts.clone().rev() {
                if let Some(parent) = parent(number) {
                    offsets[number] = (offsets[parent] + len(parent)).max(roots);
                    room = room.max(offsets[number] + len(number));
                }
            }
            rooms.push(room);
        }
        Self { parts, offsets, rooms }
    }

    pub fn scratch_len(&self) -> usize {
        self.parts.iter().zip(&self.rooms).map(|(part, room)| part.inverses.len() + room).sum()
    }

    /// `x = inverse(A) r`, or the same with A's conjugate transpose.
    pub fn solve<T: Scalar>(
        &self,
        team: &Team,
        (structure, scaling): (&Structure, &Scaling),
        adjoint: bool,
        (r, x): (&[T], &mut [T]),
        mut scratch: &mut [T],
    ) where
        F: Stored<T>,
    {
        let conjugated = adjoint && structure.symmetry != Symmetry::Hermitian;
        let up = usize::from(adjoint && structure.symmetry == Symmetry::None);
        let (way, schedule) = (Way { structure, scaling, up, conjugated }, &structure.schedule);
        let mut shares: Vec<Share<T>> = (self.parts.iter().zip(&self.rooms))
            .map(|(part, &room)| Share {
                halfway: take_front(&mut scratch, part.inverses.len()),
                room: take_front(&mut scratch, room),
            })
            .collect();
        let each_subtree =
            |shares: &mut [Share<T>], work: &(dyn Fn(usize, &mut Share<T>) + Sync)| {
                let mut open: Vec<_> = shares.iter_mut().map(Some).collect();
                let tasks = schedule.subtrees.iter().map(|&group| (group, open[group].take()));
                team.map(tasks, |(group, share)| share.map(|share| work(group, share)));
            };

        each_subtree(&mut shares, &|group, share| {
            share.room.fill(T::ZERO);
            self.go_up(&Team::ALONE, way, group, share, r);
        });
        for &group in &schedule.top {
            let (inputs, own) = shares.split_at_mut(group);
            own[0].room.fill(T::ZERO);
            self.across(structure, group, inputs, own[0].room, |child, parent| *parent += *child);
            self.go_up(team, way, group, &mut own[0], r);
        }
        let x = SharedSlice::new(x);
        for &group in schedule.top.iter().rev() {
            let (inputs, own) = shares.split_at_mut(group);
            self.go_down(team, way, group, &mut own[0], &x);
            self.across(structure, group, inputs, own[0].room, |child, parent| *child = *parent);
        }
        each_subtree(&mut shares, &|group, share| {
            self.go_down(&Team::ALONE, way, group, share, &x)
        });
    }

    /// Visits the rows that a single front shares with its children in other groups.
    fn across<T>(
        &self,
        structure: &Structure,
        group: usize,
        shares: &mut [Share<T>],
        vector: &mut [T],
        visit: impl Fn(&mut T, &mut T),
    ) {
        let groups = &structure.schedule.groups;
        let (parent, candidates) =
            (groups[group].fronts.start, self.parts[group].shapes[0].candidates);
        for &input in &groups[group].inputs {
            for (child, shape) in groups[input].fronts.clone().zip(&self.parts[input].shapes) {
                if structure.fronts[child].parent as usize == parent {
                    let own = &mut shares[input].room[self.offsets[child]..];
                    shared_rows(structure, (child, shape, own), (candidates, vector), &visit);
                }
            }
        }
    }

    /// The vector of a front, and its parent's candidates and vector if that is in the same group.
    #[inline]
    fn vectors<'v, T>(
        &self,
        structure: &Structure,
        group: usize,
        number: usize,
        room: &'v mut [T],
    ) -> (&'v mut [T], Option<(u32, &'v mut [T])>) {
        let (first, front) =
            (structure.schedule.groups[group].fronts.start, &structure.fronts[number]);
        let (shapes, parent) = (&self.parts[group].shapes, front.parent as usize);
        let (above, own) = room.split_at_mut(self.offsets[number]);
        let parent =
            shapes.get(parent - first).map(|s| (s.candidates, &mut above[self.offsets[parent]..]));
        (&mut own[..(shapes[number - first].candidates + front.rest) as usize], parent)
    }

    fn go_up<T: Scalar>(&self, team: &Team, way: Way, group: usize, share: &mut Share<T>, r: &[T])
    where
        F: Stored<T>,
    {
        let (Way { structure, scaling, up, conjugated }, part) = (way, &self.parts[group]);
        let (order, scales) = (structure.order(up), [&scaling.rows, &scaling.cols][up]);
        for (number, shape) in structure.schedule.groups[group].fronts.clone().zip(&part.shapes) {
            let (y, parent) = self.vectors(structure, group, number, share.room);
            let places = structure.fronts[number].places();
            for ((y, &i), &scale) in y.iter_mut().zip(&order[places.clone()]).zip(&scales[places]) {
                *y += if conjugated { r[i as usize].conj() } else { r[i as usize] } * scale;
            }
            let halfway = &mut share.halfway[shape.first_candidate..];
            for (block, cols) in part.panels(structure, number, shape, up) {
                let (y, halfway) = (&mut y[cols.start..], &mut halfway[cols.clone()]);
                let at = shape.first_candidate + cols.start;
                halfway.copy_from_slice(&y[..cols.len()]);
                let from = &part.from[up][at..at + cols.len()];
                y.iter_mut().zip(from).for_each(|(y, &from)| *y = halfway[usize::from(from)]);
                substitute_down(team, block, y);
                for (k, d) in part.inverses[at..at + block.width()].iter().enumerate() {
                    // The inverse is symmetric or Hermitian, and its rows are needed.
                    let other = d.other.conjugate_if(structure.symmetry == Symmetry::Hermitian);
                    halfway[k] = d.own.widen() * y[k] + other.widen() * y[usize::from(d.partner)];
                }
            }
            if let Some(parent) = parent {
                shared_rows(structure, (number, shape, y), parent, |child, parent| {
                    *parent += *child
                });
                y.fill(T::ZERO);
            }
        }
    }

    fn go_down<T: Scalar>(
        &self,
        team: &Team,
        way: Way,
        group: usize,
        share: &mut Share<T>,
        x: &SharedSlice<T>,
    ) where
        F: Stored<T>,
    {
        let (Way { structure, scaling, up, conjugated }, part) = (way, &self.parts[group]);
        let (order, scales) = (structure.order(1 - up), [&scaling.rows, &scaling.cols][1 - up]);
        // U is the conjugate of what a Hermitian matrix stores, so the way down is conjugated.
        let mirrored = T::IS_COMPLEX && structure.symmetry == Symmetry::Hermitian;
        if mirrored {
            conjugate(share.halfway);
        }
        let fronts = structure.schedule.groups[group].fronts.clone().zip(&part.shapes);
        for (number, shape) in fronts.rev() {
            let (y, parent) = self.vectors(structure, group, number, share.room);
            if let Some(parent) = parent {
                shared_rows(structure, (number, shape, y), parent, |child, parent| {
                    *child = *parent
                });
            }
            let halfway = &mut share.halfway[shape.first_candidate..];
            for (block, cols) in part.panels(structure, number, shape, 1 - up).rev() {
                let (y, halfway) = (&mut y[cols.start..], &mut halfway[cols.clone()]);
                y[..block.width()].copy_from_slice(&halfway[..block.width()]);
                substitute_up(team, block, cols.len(), y);
                halfway.copy_from_slice(&y[..cols.len()]);
                let from = &part.from[1 - up][shape.first_candidate + cols.start..];
                halfway.iter().zip(from).for_each(|(&value, &from)| y[usize::from(from)] = value);
            }
            let places = structure.fronts[number].places();
            for ((&y, &j), &scale) in y.iter().zip(&order[places.clone()]).zip(&scales[places]) {
                let value = if conjugated || mirrored { y.conj() } else { y } * scale;
                // SAFETY: each unknown belongs to one front.
                unsafe { x.update(j as usize, |_| value) };
            }
        }
    }
}

impl<F: Entry> Part<F> {
    /// One side of each panel of a front, without the columns that were delayed, and all its columns.
    #[inline]
    pub fn panels(
        &self,
        structure: &Structure,
        front: usize,
        shape: &Shape,
        side: usize,
    ) -> impl DoubleEndedIterator<Item = (Block<'_, F>, Range<usize>)> {
        let (sides, rest) = (structure.symmetry.sides(), structure.fronts[front].rest as usize);
        let strips = Strips::panels(shape.candidates as usize, rest, sides);
        let (entries, eliminated) = (&self.entries[shape.first_entry..], shape.eliminated as usize);
        (0..strips.count()).map(move |number| {
            let (block, cols) = strips.block(entries, number, side.min(sides - 1));
            (block.columns(0..cols.end.min(eliminated) - cols.start), cols)
        })
    }
}

/// Visits each row that a front hands on, in its own vector and in its parent's.
#[inline(always)]
pub(super) fn shared_rows<T>(
    structure: &Structure,
    (number, shape, own): (usize, &Shape, &mut [T]),
    (parent_candidates, parent): (u32, &mut [T]),
    visit: impl Fn(&mut T, &mut T),
) {
    let pivots = structure.fronts[structure.fronts[number].parent as usize].pivots;
    let (delayed, rest) = own[shape.eliminated as usize..]
        .split_at_mut((shape.candidates - shape.eliminated) as usize);
    let first = (pivots + shape.delayed_before) as usize;
    delayed.iter_mut().zip(&mut parent[first..]).for_each(|(own, parent)| visit(own, parent));
    let shift = parent_candidates - pivots;
    for (own, &slot) in rest.iter_mut().zip(structure.slots(number)) {
        visit(own, &mut parent[(if slot < pivots { slot } else { slot + shift }) as usize]);
    }
}

/// Each row takes the columns in their order, so it may be done by any thread.
#[inline]
fn substitute_down<T: Scalar, F: Stored<T>>(team: &Team, block: Block<F>, y: &mut [T]) {
    let (width, height) = (block.width(), block.height());
    if team.size() == 1 || height < width + TALL {
        return solve_lower(block, y);
    }
    let (known, rest) = y.split_at_mut(width);
    solve_lower(block.rows(0..width), known);
    let pieces = split(width..height, (height - width).div_ceil(team.size()), [rest]);
    team.map(pieces, |(rows, [y])| subtract_columns(block.rows(rows), known, y));
}

/// A tall panel is cut under its `square` on any number of threads, which keeps the order of sums.
#[inline]
fn substitute_up<T: Scalar, F: Stored<T>>(
    team: &Team,
    block: Block<F>,
    square: usize,
    y: &mut [T],
) {
    let (width, height) = (block.width(), block.height());
    if height < square + TALL {
        return solve_upper(block, y);
    }
    let ((open, known), below) = (y.split_at_mut(square), block.rows(square..height));
    let step = width.div_ceil(team.size()).max(1).next_multiple_of(4);
    team.map(split(0..width, step, [&mut open[..width]]), |(cols, [y])| {
        dot_columns(below.columns(cols), known, y)
    });
    solve_upper(block.rows(0..square), open);
}
