//! Rows into columns, on all threads.

use crate::parallel::{Team, take_front};
use crate::{CsrMatrix, Scalar, memory};

/// Every thread reads all indices, so more than these gain nothing.
const MOST_THREADS: usize = 4;

/// The offsets, indices and values of the `width` columns of some compressed rows.
pub(crate) fn transpose<V: Copy + Default + Send + Sync>(
    team: &Team,
    width: usize,
    offsets: &[usize],
    indices: &[u32],
    values: &[V],
) -> (Vec<usize>, Vec<u32>, Vec<V>) {
    let (mut ends, mut total) = (memory::written_zeros::<usize>(width + 1), 0);
    indices.iter().for_each(|&j| ends[j as usize + 1] += 1);
    ends[1..].iter_mut().for_each(|end| total += std::mem::replace(end, total));
    let (mut rows, mut moved) = (memory::zeros(total), memory::zeros(total));
    let threads = team.size().min(MOST_THREADS);
    let cut = |part: usize| ends[1..].partition_point(|&start| start * threads < part * total);
    let cuts: Vec<usize> = (0..threads).map(cut).chain([width]).collect();
    let mut rest = (&mut ends[1..], &mut rows[..], &mut moved[..]);
    let tasks = cuts.windows(2).map(|cols| {
        let cursors = take_front(&mut rest.0, cols[1] - cols[0]);
        let base = total - rest.1.len();
        let len = rest.0.first().map_or(total, |&next| next) - base;
        (cols[0], cursors, base, take_front(&mut rest.1, len), take_front(&mut rest.2, len))
    });
    team.map(tasks, |(first, cursors, base, rows, moved)| {
        for (i, row) in (0..).zip(offsets.windows(2)) {
            for (&j, &value) in indices[row[0]..row[1]].iter().zip(&values[row[0]..row[1]]) {
                if let Some(cursor) = cursors.get_mut((j as usize).wrapping_sub(first)) {
                    (rows[*cursor - base], moved[*cursor - base]) = (i, value);
                    *cursor += 1;
                }
            }
        }
    });
    (ends, rows, moved)
}

impl<T: Scalar> CsrMatrix<'_, T> {
    pub(crate) fn transposed_by(&self, team: &Team) -> CsrMatrix<'static, T> {
        let (offsets, indices, values) =
            transpose(team, self.cols(), self.offsets(), self.indices(), self.values());
        CsrMatrix::trusted(self.rows(), offsets, indices, values)
    }
}
