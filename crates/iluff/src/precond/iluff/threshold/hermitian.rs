//! Half the work: row k of L is column k of U, conjugated, and is found by links.

use super::{Coupling, Failure, Rows, View};
use crate::scalar::Stored;
use crate::{Scalar, memory};

/// Fills `rows`, and returns what the separator's rows are left with.
pub(super) fn factor<T: Scalar>(
    view: &mut View<T>,
    rows: &mut Rows<T>,
) -> Result<Coupling<T>, Failure> {
    let len = view.interior.len() as u32;
    let mut links = Links {
        waiting: memory::written_zeros(view.width()),
        cursors: memory::reserved(len as usize),
    };
    // What is dropped from a row is dropped from its mirror image too.
    let mut lost: Vec<T> = memory::written_zeros(view.width());
    for k in 0..len {
        view.row(k, |j, value| {
            if j >= k {
                rows.line.add(j, value);
            }
        })?;
        rows.weigh_boundary(view);
        links.eliminate(rows, k);
        rows.finish(k, view.row_scale(k), lost[k as usize], |j, value| lost[j as usize] += value)?;
        links.enter(rows, k);
        rows.check(k as usize, len as usize, || 0)?;
    }

    let mut coupling = Coupling::empty();
    for k in len..view.len() as u32 {
        links.eliminate(rows, k);
        let (i, diagonal) =
            (k - len, T::from((rows.line.take(k) + rows.owed(lost[k as usize])).re()));
        rows.kept.clear();
        rows.line.drain(|j, value| rows.kept.push((j - len, value)));
        coupling.add([(i, T::ONE)], rows.kept.iter().copied().chain([(i, diagonal)]));
        coupling.add(rows.kept.iter().map(|&(j, value)| (j, value.conj())), [(i, T::ONE)]);
    }
    Ok(coupling)
}

/// The rows of U whose nearest entry yet to come lies in one column form a list.
struct Links {
    /// One more than the first row of each column's list, or 0.
    waiting: Vec<u32>,
    cursors: Vec<Cursor>,
}

struct Cursor {
    /// The end of the row's entries yet to come; the nearest is the last.
    end: u32,
    /// One more than the next row of the list, or 0.
    link: u32,
}

impl Links {
    /// Lists the row just stored.
    #[inline(always)]
    fn enter<T: Scalar>(&mut self, rows: &Rows<T>, k: u32) {
        let (start, end) = (rows.starts[k as usize], rows.starts[k as usize + 1]);
        let (_, (indices, _)) = rows.upper.row(k as usize, start as usize..end as usize);
        let link =
            indices.last().map_or(0, |&j| std::mem::replace(&mut self.waiting[j as usize], k + 1));
        self.cursors.push(Cursor { end, link });
    }

    /// Takes every row of U that has an entry in column `k` out of the line.
    #[inline(always)]
    fn eliminate<T: Scalar>(&mut self, rows: &mut Rows<T>, k: u32) {
        let Rows { upper, starts, inverse_pivots, line, work, .. } = rows;
        let multiplier =
            |i: usize, entry: T::Single| entry.widen().conj() * (-1.0 / inverse_pivots[i].re());
        // The entry next to the diagonal has no index, and so is in no list.
        if let Some(i) = (k as usize).checked_sub(1).filter(|&i| i < self.cursors.len()) {
            let (near, far) = upper.row(i, starts[i] as usize..starts[i + 1] as usize);
            if near != T::Single::default() {
                let scale = multiplier(i, near);
                line.add(k, scale * near.widen());
                line.add_scaled(scale, far);
            }
        }
        let mut next = self.waiting[k as usize];
        while let Some(i) = (next as usize).checked_sub(1) {
            let cursor = &mut self.cursors[i];
            let (_, (indices, values)) = upper.row(i, starts[i] as usize..cursor.end as usize);
            line.add_scaled(multiplier(i, values[values.len() - 1]), (indices, values));
            *work += indices.len();
            (next, cursor.end) = (cursor.link, cursor.end - 1);
            if let [.., j, _] = *indices {
                cursor.link = std::mem::replace(&mut self.waiting[j as usize], i as u32 + 1);
            }
        }
    }
}
