//! Sums of sparse lines that do not walk a long line for the sake of a few of its entries.
//!
//! A dense row of A, or a long row of W, can be a term of nearly every step. Most of what it adds
//! is then dropped. An entry of the sum can only reach the drop tolerance if a short line has it
//! too, or if some long line's entry reaches its share of the tolerance. So only those entries are
//! formed, each in full, and the result is exact.

use crate::Scalar;
use crate::kernels::Accumulator;
use crate::sparse::Lines;
use std::collections::BTreeMap;

/// Lines up to this length are always walked.
const SHORT: usize = 128;
/// A search in a long line costs as much as walking so many entries.
const SEARCH_COST: usize = 8;

pub(super) struct LineSums<T> {
    pub lines: Lines<T>,
    /// Made for a long line when it is first needed.
    catalogues: BTreeMap<u32, Catalogue<T>>,
    /// The long terms of the sum under way, with their coefficients.
    waiting: Vec<(u32, T)>,
    /// Entries gone through so far.
    pub work: usize,
}

struct Catalogue<T> {
    by_index: Vec<(u32, T)>,
    largest_first: Vec<(f64, u32)>,
}

impl<T: Scalar> Catalogue<T> {
    fn of(line: impl Iterator<Item = (u32, T)>) -> Self {
        let mut by_index: Vec<_> = line.collect();
        by_index.sort_unstable_by_key(|&(j, _)| j);
        let mut largest_first: Vec<_> =
            by_index.iter().map(|&(j, value)| (value.abs(), j)).collect();
        largest_first.sort_by(|a, b| b.0.total_cmp(&a.0));
        Self { by_index, largest_first }
    }

    fn get(&self, index: u32) -> T {
        let found = self.by_index.binary_search_by_key(&index, |&(j, _)| j);
        found.map_or(T::ZERO, |p| self.by_index[p].1)
    }

    fn at_least(&self, size: f64) -> &[(f64, u32)] {
        &self.largest_first[..self.largest_first.partition_point(|entry| entry.0 >= size)]
    }
}

impl<T: Scalar> LineSums<T> {
    pub fn new(lines: Lines<T>) -> Self {
        Self { lines, catalogues: BTreeMap::new(), waiting: Vec::new(), work: 0 }
    }

    /// Adds `coefficient` times a line to `sum`, or leaves a long one to `finish`. Entries before
    /// `from` may be left out.
    #[inline(always)]
    pub fn add(&mut self, line: u32, coefficient: T, from: u32, sum: &mut Accumulator<T>) {
        let entries = self.lines.slices(line as usize);
        if entries.0.len() <= SHORT {
            self.work += entries.0.len();
            sum.add_from(coefficient, entries, from);
        } else {
            self.wait(line, coefficient);
        }
    }

    /// Adds `coefficient` times a line to `sum`, and drops what is then smaller than `floor`.
    #[inline(always)]
    pub fn add_dropping(
        &mut self,
        line: u32,
        coefficient: T,
        floor: f64,
        sum: &mut Accumulator<T>,
    ) {
        let entries = self.lines.slices(line as usize);
        if entries.0.len() <= SHORT {
            self.work += entries.0.len();
            sum.add_dropping(coefficient, entries, floor);
        } else {
            self.wait(line, coefficient);
            self.add_waiting(floor, sum);
            sum.drop_below(floor);
        }
    }

    #[cold]
    fn wait(&mut self, line: u32, coefficient: T) {
        self.catalogue(line);
        self.waiting.push((line, coefficient));
    }

    fn catalogue(&mut self, line: u32) -> &Catalogue<T> {
        self.catalogues.entry(line).or_insert_with(|| Catalogue::of(self.lines.line(line as usize)))
    }

    /// What the waiting lines will add to one entry.
    #[inline]
    pub fn waiting_at(&self, index: u32) -> T {
        let terms = self.waiting.iter().map(|(line, c)| *c * self.catalogues[line].get(index));
        terms.fold(T::ZERO, |sum, term| sum + term)
    }

    /// Completes `sum`, except for entries that are certain to stay below `floor`.
    #[inline]
    pub fn finish(&mut self, floor: f64, sum: &mut Accumulator<T>) {
        if !self.waiting.is_empty() {
            self.add_waiting(floor, sum);
        }
    }

    fn add_waiting(&mut self, floor: f64, sum: &mut Accumulator<T>) {
        // The margin covers rounding.
        let share = 0.999 * floor / self.waiting.len() as f64;
        let large = |(line, c): &(u32, T)| self.catalogues[line].at_least(share / c.abs());
        let candidates =
            sum.indices().len() + self.waiting.iter().map(|t| large(t).len()).sum::<usize>();
        let searching = SEARCH_COST * candidates * self.waiting.len();
        let walking =
            self.waiting.iter().map(|(line, _)| self.catalogues[line].by_index.len()).sum();
        if searching < walking {
            self.waiting.iter().flat_map(large).for_each(|&(_, j)| sum.add(j, T::ZERO));
            sum.update(|j, value| *value += self.waiting_at(j));
        } else {
            self.waiting
                .iter()
                .for_each(|&(line, c)| sum.add_scaled(c, self.lines.slices(line as usize)));
        }
        self.work += searching.min(walking);
        self.waiting.clear();
    }

    /// The sum of `line[j] * x[j]`, with the line conjugated.
    pub fn dot(&mut self, line: u32, x: &Accumulator<T>) -> T {
        let len = self.lines.line(line as usize).len();
        let add = |sum, term| sum + term;
        if len <= SHORT.max(SEARCH_COST * x.indices().len()) {
            return self
                .lines
                .line(line as usize)
                .map(|(j, value)| value.conj() * x.get(j))
                .fold(T::ZERO, add);
        }
        let catalogue = self.catalogue(line);
        x.indices().iter().map(|&j| catalogue.get(j).conj() * x.get(j)).fold(T::ZERO, add)
    }
}
