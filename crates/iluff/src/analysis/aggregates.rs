//! Groups of unknowns that are tied so strongly that they move together.

use crate::kernels::Accumulator;
use crate::parallel::{Team, ranges, split, take_front};
use crate::sparse::{Lines, NONE};
use crate::{CsrMatrix, Scalar, memory};
use std::ops::Range;

/// A tie is strong if it has this share of the strongest at both its ends. So no aggregate reaches
/// across a jump in the coefficients.
const STRONG: f64 = 0.35;

/// They stand for a matrix P, whose column `c` has ones in the rows of aggregate `c`.
pub(crate) struct Aggregates {
    /// Each unknown's aggregate.
    labels: Vec<u32>,
    /// Slices of the rows, and the aggregates that lie in each. A thread takes one at a time.
    slices: Vec<(Range<usize>, Range<usize>)>,
}

impl Aggregates {
    /// Aggregates of about `size` unknowns.
    pub fn new<T: Scalar>(team: &Team, a: &CsrMatrix<T>, slices: usize, size: usize) -> Self {
        let (n, slice_len) = (a.rows(), a.rows().div_ceil(slices).max(1));
        let mut labels = memory::filled(n, NONE);
        let tasks = split(0..n, slice_len, [&mut labels]);
        let counts = team.map(tasks, |(rows, [labels])| Grouping::new(a, rows, labels).run(size));
        let (mut slices, mut first) = (Vec::new(), 0);
        for (rows, count) in ranges(0..n, slice_len).zip(counts) {
            labels[rows.clone()].iter_mut().for_each(|label| *label += first as u32);
            slices.push((rows, first..first + count));
            first += count;
        }
        Self { labels, slices }
    }

    pub fn count(&self) -> usize {
        self.slices.last().map_or(0, |(_, aggregates)| aggregates.end)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.labels[..])
    }

    /// `P' A P`, with unsorted rows.
    pub fn coarsen<T: Scalar>(&self, team: &Team, a: &CsrMatrix<T>) -> CsrMatrix<'static, T> {
        let parts = team.map(self.slices.iter().cloned(), |(rows, aggregates)| {
            let labelled = rows.map(|i| (self.labels[i] - aggregates.start as u32, i as u32, 0.0));
            let members = Lines::<f64>::from_entries(aggregates.len(), labelled);
            let (mut lines, mut sum) =
                (Lines::with_capacity(members.len(), 0), Accumulator::new(self.count()));
            for (number, own) in (aggregates.start as u32..).take(members.len()).enumerate() {
                let mut diagonal = T::ZERO;
                for (j, value) in members.line(number).flat_map(|(i, _)| a.row(i as usize)) {
                    match self.labels[j] {
                        label if label == own => diagonal += value,
                        label => sum.add(label, value),
                    }
                }
                lines.push(own, diagonal);
                sum.drain(|label, value| lines.push(label, value));
                lines.end_line();
            }
            lines
        });
        let mut all = Lines::with_capacity(self.count(), parts.iter().map(Lines::nnz).sum());
        parts.iter().for_each(|part| (0..part.len()).for_each(|i| all.push_line(part.line(i))));
        all.into_matrix(self.count())
    }

    /// `sums = P' r`.
    pub fn restrict<T: Scalar>(&self, team: &Team, r: &[T], mut sums: &mut [T]) {
        let tasks =
            self.slices.iter().map(|slice| (slice.clone(), take_front(&mut sums, slice.1.len())));
        team.map(tasks, |((rows, aggregates), sums)| {
            sums.fill(T::ZERO);
            let entries = self.labels[rows.clone()].iter().zip(&r[rows]);
            entries.for_each(|(&label, &r)| sums[label as usize - aggregates.start] += r);
        });
    }

    /// `z += weight P x`.
    pub fn prolong<T: Scalar>(&self, team: &Team, weight: f64, x: &[T], z: &mut [T]) {
        team.sweep(z.len(), [z], |rows, [z]| {
            z.iter_mut()
                .zip(&self.labels[rows])
                .for_each(|(z, &label)| *z += x[label as usize] * weight);
            []
        });
    }
}

/// The search for aggregates in one slice, whose unknowns count from its first.
struct Grouping<'a, T: Scalar> {
    a: &'a CsrMatrix<'a, T>,
    first: usize,
    labels: &'a mut [u32],
    /// The size of each unknown's strongest tie.
    strongest: Vec<f64>,
}

impl<'a, T: Scalar> Grouping<'a, T> {
    fn new(a: &'a CsrMatrix<T>, rows: Range<usize>, labels: &'a mut [u32]) -> Self {
        let mut grouping = Self { a, first: rows.start, labels, strongest: Vec::new() };
        let strongest =
            |i| grouping.ties(i).fold(0.0, |most, (_, tie)| if tie > most { tie } else { most });
        grouping.strongest = memory::collected((0..rows.len()).map(strongest));
        grouping
    }

    /// The neighbours of `i` in the slice, and the sizes of their entries.
    #[inline]
    fn ties(&self, i: usize) -> impl Iterator<Item = (usize, f64)> + use<'a, T> {
        let (first, len) = (self.first, self.labels.len());
        let row = self.a.row(first + i).map(move |(j, value)| (j.wrapping_sub(first), value.abs()));
        row.filter(move |&(j, _)| j != i && j < len)
    }

    /// Labels every unknown, and returns the number of aggregates.
    fn run(mut self, size: usize) -> usize {
        let (mut members, mut loners, mut count) = (Vec::with_capacity(2 * size), Vec::new(), 0);
        for seed in 0..self.labels.len() {
            if self.labels[seed] != NONE {
                continue;
            }
            let label = match self.grow(seed, count, size, &mut members) {
                Some(neighbour) if 4 * members.len() < size => neighbour,
                _ if members.len() == 1 => NONE,
                _ => count,
            };
            members.iter().for_each(|&i| self.labels[i] = label);
            loners.extend((label == NONE).then_some(seed));
            count += u32::from(label == count);
        }
        // A loner follows its strongest neighbour, whose own ties are stronger still. Those with no
        // ties, such as fixed boundary values, share an aggregate that does nothing.
        loners.sort_by(|&i, &j| self.strongest[j].total_cmp(&self.strongest[i]));
        for &i in &loners {
            let leader =
                self.ties(i).find(|&(j, tie)| tie == self.strongest[i] && self.labels[j] != NONE);
            self.labels[i] = leader.map_or(count, |(j, _)| self.labels[j]);
        }
        count as usize + usize::from(loners.iter().any(|&i| self.labels[i] == count))
    }

    /// Gathers free unknowns breadth first along strong ties. Returns an aggregate that they touch.
    fn grow(
        &mut self,
        seed: usize,
        label: u32,
        size: usize,
        members: &mut Vec<usize>,
    ) -> Option<u32> {
        let (mut next, mut touched) = (0, None);
        members.clear();
        members.push(seed);
        self.labels[seed] = label;
        while next < members.len() && members.len() < size {
            let i = members[next];
            next += 1;
            for (j, tie) in self.ties(i) {
                let (own, theirs) = (self.strongest[i], self.strongest[j]);
                match self.labels[j] {
                    other if other == label || tie < STRONG * own.max(theirs) || theirs == 0.0 => {}
                    NONE => {
                        self.labels[j] = label;
                        members.push(j);
                    }
                    other => touched = touched.or(Some(other)),
                }
            }
        }
        touched
    }
}
