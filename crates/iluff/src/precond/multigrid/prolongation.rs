//! The way from a coarse level to a fine one: each mode on each aggregate, smoothed by a step of
//! Jacobi's method.

use super::aggregates::{Aggregates, STRETCHED, Shape};
use super::modes::Modes;
use crate::kernels::Rows;
use crate::parallel::{Team, take_front};
use crate::scalar::Stored;
use crate::sparse::NONE;
use crate::{CsrMatrix, Scalar, memory};

/// The length of the step, over the sum of the sizes in a row.
const STEP: f64 = 1.5;
/// A mode counts on an aggregate if the earlier ones leave this share of its square.
const INDEPENDENT: f64 = 1e-11;

/// On each aggregate, the modes are `Q R` for an orthonormal Q. Its columns are the coarse unknowns.
pub(super) struct Basis<T> {
    /// The aggregate of each unknown.
    labels: Vec<u32>,
    /// The first coarse unknown of each aggregate, and the end of the last.
    starts: Vec<u32>,
    /// For each coarse unknown, the combination of modes that gives its column.
    combinations: Vec<T>,
}

impl<T: Scalar> Basis<T> {
    /// The basis, and the modes of the coarse level, which are the rows of each R.
    pub fn new(team: &Team, aggregates: &Aggregates, modes: &Modes<T>) -> (Self, Modes<T>) {
        let k = modes.count;
        let labels = match &modes.node_of {
            Some(node_of) => {
                team.tabulate(node_of.len(), |i| aggregates.labels[node_of[i] as usize])
            }
            None => memory::copied(&aggregates.labels),
        };
        let mut grams = memory::zeros::<T>(aggregates.count * k * k);
        let mut sizes = memory::zeros::<u32>(aggregates.count);
        for (i, &label) in labels.iter().enumerate().filter(|pair| *pair.1 != NONE) {
            sizes[label as usize] += 1;
            let (gram, row) =
                (&mut grams[label as usize * k * k..][..k * k], &modes.entries[i * k..][..k]);
            for m in 0..k {
                (0..k).for_each(|l| gram[m * k + l] += row[m].conj() * row[l]);
            }
        }
        let (mut starts, mut node_of) = (vec![0], Vec::new());
        let (mut entries, mut combinations) = (Vec::new(), Vec::new());
        for ((gram, size), label) in grams.chunks_mut(k * k).zip(sizes).zip(0..) {
            gram.iter_mut().for_each(|sum| *sum = *sum * (1.0 / f64::from(size.max(1))));
            orthonormalize(gram, k, &mut entries, &mut combinations);
            node_of.resize(entries.len() / k, label);
            starts.push(node_of.len() as u32);
        }
        let (nodes, node_of) =
            if k == 1 { (node_of.len(), None) } else { (aggregates.count, Some(node_of)) };
        let coarse = Modes { node_of, nodes, entries, ..*modes };
        (Self { labels, starts, combinations }, coarse)
    }

    pub fn len(&self) -> usize {
        self.starts[self.starts.len() - 1] as usize
    }

    /// `(I - D a) Q`, where D holds the steps.
    pub fn smoothed(
        &self,
        team: &Team,
        a: &CsrMatrix<T>,
        modes: &Modes<T>,
        shape: Shape,
    ) -> Rows<T::Single> {
        match modes.count {
            1 => self.smoothed_with::<1>(team, a, modes, shape),
            3 => self.smoothed_with::<3>(team, a, modes, shape),
            _ => self.smoothed_with::<0>(team, a, modes, shape),
        }
    }

    /// `K` is the number of modes, or 0 if it is not known when compiling.
    fn smoothed_with<const K: usize>(
        &self,
        team: &Team,
        a: &CsrMatrix<T>,
        modes: &Modes<T>,
        shape: Shape,
    ) -> Rows<T::Single> {
        let may_be_stretched =
            shape.may_be_stretched && modes.are_settled && modes.node_of.is_none();
        Rows::new(
            team,
            [a.rows(), self.len(), a.nnz().min(6 * a.rows() * modes.count)],
            |range, rows| {
                let k = if K == 0 { modes.count } else { K };
                // For each aggregate that the row meets, its weight and its part of `a` times the modes.
                let (mut met, mut sums) = (Vec::<(u32, f64)>::new(), Vec::<T>::new());
                let mut slots = memory::zeros::<u32>(self.starts.len());
                for i in range {
                    let own = self.labels[i];
                    if own == NONE {
                        rows.end_row();
                        continue;
                    }
                    let (indices, values) = a.row_slices(i);
                    if met.len() <= indices.len() {
                        met.resize(indices.len() + 1, (NONE, 0.0));
                        sums.resize(k * (indices.len() + 1), T::ZERO);
                    }
                    (met[0].0, slots[own as usize]) = (own, 1);
                    let (mut len, mut total, mut diagonal) = (1, 0.0, T::ONE);
                    for (&j, &value) in indices.iter().zip(values) {
                        let (j, size) = (j as usize, value.abs());
                        (total, diagonal) = (total + size, if j == i { value } else { diagonal });
                        let Some(slot) = slots.get_mut(self.labels[j] as usize) else { continue };
                        len += usize::from(*slot == 0);
                        *slot = if *slot == 0 { len as u32 } else { *slot };
                        let slot = *slot as usize - 1;
                        met[slot] = (self.labels[j], met[slot].1 + size);
                        let (sum, mode) =
                            (&mut sums[slot * k..][..k], &modes.entries[j * k..][..k]);
                        (0..k).for_each(|m| sum[m] += value * mode[m]);
                    }
                    // The lines of stretched elements move apart at no cost, and must not be mixed.
                    let pushes = |(j, value): (usize, T)| {
                        j != i
                            && (value * diagonal.conj()).re()
                                > f64::from(STRETCHED) * diagonal.abs2()
                    };
                    let is_stretched = may_be_stretched && a.row(i).any(pushes);
                    let step = diagonal.conj() * (-STEP / (total * diagonal.abs()));
                    let mut rest = &mut sums[..];
                    let own_sum = take_front(&mut rest, k);
                    let mut emit = |label: u32, sum: &[T]| {
                        for column in self.starts[label as usize]..self.starts[label as usize + 1] {
                            let combination = &self.combinations[column as usize * k..][..k];
                            let entry =
                                (0..k).fold(T::ZERO, |entry, m| entry + sum[m] * combination[m]);
                            if entry != T::ZERO {
                                rows.push(column, T::Single::narrow(entry));
                            }
                        }
                    };
                    for (&(label, weight), sum) in met[1..len].iter().zip(rest.chunks_mut(k)) {
                        let weight = if is_stretched {
                            sum[0].abs() / modes.entries[i].abs()
                        } else {
                            weight
                        };
                        if weight < shape.least_share * total {
                            (0..k).for_each(|m| own_sum[m] += sum[m]);
                        } else {
                            (0..k).for_each(|m| sum[m] *= step);
                            emit(label, sum);
                        }
                    }
                    (0..k).for_each(|m| own_sum[m] = modes.entries[i * k + m] + step * own_sum[m]);
                    emit(own, own_sum);
                    rows.end_row();
                    for (label, weight) in &mut met[..len] {
                        (slots[*label as usize], *weight) = (0, 0.0);
                    }
                    sums[..k * len].fill(T::ZERO);
                }
            },
        )
    }
}

/// Cholesky's method on the `k x k` products of the modes, passing over those that depend on earlier
/// ones. Appends each row of R, and the combination of modes that gives each column of Q.
fn orthonormalize<T: Scalar>(gram: &[T], k: usize, rows: &mut Vec<T>, combinations: &mut Vec<T>) {
    let first = rows.len();
    for mode in 0..k {
        let at = rows.len();
        rows.extend(&gram[mode * k..][..k]);
        combinations.extend((0..k).map(|m| if m == mode { T::ONE } else { T::ZERO }));
        for earlier in (first..at).step_by(k) {
            let overlap = rows[earlier + mode];
            for m in 0..k {
                rows[at + m] = rows[at + m] - overlap.conj() * rows[earlier + m];
                combinations[at + m] = combinations[at + m] - overlap * combinations[earlier + m];
            }
        }
        let left = rows[at + mode].re();
        let len = if left > INDEPENDENT * gram[mode * k + mode].re() { at + k } else { at };
        for list in [&mut *rows, &mut *combinations] {
            list.truncate(len);
            list[at..].iter_mut().for_each(|entry| *entry = *entry * (1.0 / left.sqrt()));
        }
    }
}
