//! Pairs rows with columns for the largest diagonal product (Duff and Koster, 2001).
//!
//! With the costs `-ln |a_ij|` this is an assignment problem, solved by shortest augmenting paths.
//! Its duals are the logarithms of scales that make every paired entry 1 and no other larger.

use super::Scaling;
use crate::sparse::NONE;
use crate::{CsrMatrix, Error, Scalar, memory};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// Searches may scan this many times the nonzeros in all. After that each gets `SHORT_SEARCH`
/// entries, which keeps the time near linear; a row that is left over only costs a deferred pivot.
const SCANS_PER_NONZERO: usize = 60;
const FREE_SCANS: usize = 20_000_000;
const SHORT_SEARCH: usize = 1000;
const SCANS_BETWEEN_POLLS: usize = 1 << 18;

/// Returns the row for each column, and improves `scaling`, which is the starting point.
/// Rows and columns without a partner are paired with each other.
pub(crate) fn match_and_scale<T: Scalar>(
    a: &CsrMatrix<T>,
    scaling: &mut Scaling,
    cancelled: &dyn Fn() -> bool,
) -> Result<Vec<u32>, Error> {
    scaling.normalize_rows(a);
    scaling.normalize_cols(a);
    let mut assignment = Assignment::new(a, scaling);
    let mut scans_left = SCANS_PER_NONZERO * a.nnz() + FREE_SCANS;
    let (mut unmatched, mut unpolled) = (Vec::new(), a.nnz());
    for row in assignment.match_greedily() {
        if unpolled >= SCANS_BETWEEN_POLLS {
            unpolled = 0;
            if cancelled() {
                return Err(Error::Cancelled);
            }
        }
        let (found, scans) = assignment.augment(row, scans_left.max(SHORT_SEARCH));
        scans_left = scans_left.saturating_sub(scans);
        unpolled += scans;
        unmatched.extend((!found).then_some(row));
    }

    let grow = |scale: &mut f64, dual: f64| *scale = (*scale * dual.exp()).clamp(1e-300, 1e300);
    scaling.rows.iter_mut().zip(&assignment.row_dual).for_each(|(scale, &dual)| grow(scale, dual));
    scaling.cols.iter_mut().zip(&assignment.cols).for_each(|(scale, col)| grow(scale, col.dual));
    if !unmatched.is_empty() {
        scaling.normalize_cols(a);
        scaling.normalize_rows(a);
    }
    let mut spare = unmatched.into_iter();
    let partner = |col: &Column| if col.row == NONE { spare.next() } else { Some(col.row) };
    Ok(assignment.cols.iter().filter_map(partner).collect())
}

#[derive(Clone, Copy)]
struct Column {
    dual: f64,
    /// From the search's root; infinite when not reached, and minus infinity when settled.
    distance: f64,
    row: u32,
    reached_from: u32,
}

struct Assignment<'a> {
    offsets: &'a [usize],
    indices: &'a [u32],
    costs: Vec<f64>,
    row_dual: Vec<f64>,
    col_of: Vec<u32>,
    cols: Vec<Column>,
    /// Distances are never negative, so their bits order as they do.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    /// Columns as near as the last settled one, which need no place in the queue.
    tied: VecDeque<u32>,
    reached: Vec<u32>,
    settled: Vec<(u32, f64)>,
}

impl<'a> Assignment<'a> {
    fn new<T: Scalar>(a: &'a CsrMatrix<T>, scaling: &Scaling) -> Self {
        let mut costs = memory::reserved(a.nnz());
        for (i, &row_scale) in scaling.rows.iter().enumerate() {
            let sizes = a.row(i).map(|(j, value)| value.abs() * row_scale * scaling.cols[j]);
            // Rounded, so that entries that are equal but for rounding tie exactly.
            costs.extend(sizes.map(|size| (4096.0 - size.clamp(1e-300, 1.0).ln()) - 4096.0));
        }
        let unreached =
            Column { dual: 0.0, distance: f64::INFINITY, row: NONE, reached_from: NONE };
        Self {
            offsets: a.offsets(),
            indices: a.indices(),
            costs,
            row_dual: memory::zeros(a.rows()),
            col_of: memory::filled(a.rows(), NONE),
            cols: memory::filled(a.rows(), unreached),
            queue: BinaryHeap::new(),
            tied: VecDeque::new(),
            reached: Vec::new(),
            settled: Vec::new(),
        }
    }

    fn entries(&self, row: u32) -> std::ops::Range<usize> {
        self.offsets[row as usize]..self.offsets[row as usize + 1]
    }

    /// Takes entries that cost nothing, those on the diagonal first. Returns the rows left over.
    fn match_greedily(&mut self) -> Vec<u32> {
        let mut rows: Vec<u32> = (0..self.cols.len() as u32).collect();
        for diagonal_only in [true, false] {
            rows.retain(|&row| {
                let free_of_cost = self.entries(row).filter(|&p| self.costs[p] == 0.0);
                let Some(col) = free_of_cost.map(|p| self.indices[p]).find(|&col| {
                    (col == row || !diagonal_only) && self.cols[col as usize].row == NONE
                }) else {
                    return true;
                };
                (self.cols[col as usize].row, self.col_of[row as usize]) = (row, col);
                false
            });
        }
        rows
    }

    /// Dijkstra's search from `root` to the nearest free column. Returns whether it found one, and
    /// how many entries it scanned.
    fn augment(&mut self, root: u32, max_scans: usize) -> (bool, usize) {
        let (mut row, mut distance, mut scans) = (root, 0.0, 0);
        let (mut end, mut shortest) = (NONE, f64::INFINITY);
        let complete = loop {
            scans += self.entries(row).len();
            if scans > max_scans {
                break false;
            }
            for p in self.entries(row) {
                let (j, row_dual) = (self.indices[p], self.row_dual[row as usize]);
                let col = &mut self.cols[j as usize];
                let through = distance + (self.costs[p] - row_dual - col.dual).max(0.0);
                if through >= shortest.min(col.distance) {
                    continue;
                }
                if col.distance == f64::INFINITY {
                    self.reached.push(j);
                }
                (col.distance, col.reached_from) = (through, row);
                if col.row == NONE {
                    (end, shortest) = (j, through);
                } else if through == distance {
                    self.tied.push_back(j);
                } else {
                    self.queue.push(Reverse((through.to_bits(), j)));
                }
            }
            match self.settle_nearest(shortest) {
                Some(next) => (row, distance) = next,
                None => break true,
            }
        };
        let found = complete && end != NONE;
        if found {
            self.reassign(root, end, shortest);
        }
        // What a whole search met in vain leads to no free column, ever: it stays settled.
        if found || !complete {
            self.reached.iter().for_each(|&j| self.cols[j as usize].distance = f64::INFINITY);
        }
        self.queue.clear();
        self.tied.clear();
        self.reached.clear();
        self.settled.clear();
        (found, scans)
    }

    /// The row and distance of the nearest open column, if that is nearer than `shortest`.
    fn settle_nearest(&mut self, shortest: f64) -> Option<(u32, f64)> {
        loop {
            let tied = self.tied.pop_front().map(|j| (self.cols[j as usize].distance.to_bits(), j));
            let (bits, j) = tied.or_else(|| Some(self.queue.pop()?.0))?;
            let (distance, col) = (f64::from_bits(bits), &mut self.cols[j as usize]);
            if distance >= shortest {
                return None;
            }
            if distance == col.distance {
                col.distance = f64::NEG_INFINITY;
                self.settled.push((j, distance));
                return Some((col.row, distance));
            }
        }
    }

    /// Moves the duals so that the path to `end` costs nothing, and shifts the pairs along it.
    fn reassign(&mut self, root: u32, mut end: u32, length: f64) {
        self.row_dual[root as usize] += length;
        for &(j, distance) in &self.settled {
            let col = &mut self.cols[j as usize];
            col.dual -= length - distance;
            self.row_dual[col.row as usize] += length - distance;
        }
        while end != NONE {
            let col = &mut self.cols[end as usize];
            col.row = col.reached_from;
            end = std::mem::replace(&mut self.col_of[col.row as usize], end);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::vector::noise;

    /// The largest product, and the most nonzeros, over all ways to pair the rows from `i` on.
    fn by_trying_all(a: &CsrMatrix, i: usize, taken: u32) -> (f64, usize) {
        let free = (0..a.cols()).filter(|j| taken & 1 << j == 0);
        let choices = free.map(|j| {
            let (product, count) = by_trying_all(a, i + 1, taken | 1 << j);
            (product * a.get(i, j).abs(), count + usize::from(a.get(i, j) != 0.0))
        });
        choices.reduce(|x, y| (x.0.max(y.0), x.1.max(y.1))).unwrap_or((1.0, 0))
    }

    #[test]
    fn finds_the_best_pairing_and_scales_it_to_one() {
        let n = 6;
        for seed in 0..300 {
            let random =
                |i: usize, j: usize, k: u64| noise(seed * 1000 + (i * n + j) as u64 * 2 + k);
            let cells = (0..n * n).map(|p| (p / n, p % n)).filter(|&(i, j)| random(i, j, 0) < 0.4);
            let entries = cells.map(|(i, j)| (i, j, 10f64.powf(8.0 * random(i, j, 1) - 4.0)));
            let a = CsrMatrix::from_triplets(n, n, entries).unwrap();
            let mut scaling = Scaling::none(n);
            let row_of = match_and_scale(&a, &mut scaling, &|| false).unwrap();
            let (best, rank) = by_trying_all(&a, 0, 0);
            let paired = || (0..n).map(|j| (row_of[j] as usize, j));
            let scaled = |i: usize, j: usize| a.get(i, j) * scaling.rows[i] * scaling.cols[j];
            assert_eq!(row_of.iter().fold(0, |seen, i| seen | 1 << i), (1 << n) - 1);
            assert_eq!(a.structural_rank(), rank);
            assert_eq!(paired().filter(|&(i, j)| a.get(i, j) != 0.0).count(), rank);
            assert!(a.triplets().all(|(i, j, _)| scaled(i, j) < 1.0 + 1e-9));
            if rank == n {
                assert!(paired().map(|(i, j)| a.get(i, j)).product::<f64>() > best * (1.0 - 1e-9));
                assert!(paired().all(|(i, j)| scaled(i, j) > 1.0 - 1e-9));
            }
        }
    }

    #[test]
    fn a_long_matching_can_be_cancelled() {
        let n = 50_000;
        let entry = |k: usize| (k / 4, (noise(k as u64) * n as f64) as usize, noise(!k as u64));
        let a = CsrMatrix::from_triplets(n, n, (0..4 * n).map(entry)).unwrap();
        assert_eq!(match_and_scale(&a, &mut Scaling::none(n), &|| true), Err(Error::Cancelled));
    }
}
