//! U by rows, or L by columns, while it is being built. The comments speak of U.
//!
//! Step k needs column k of U too. So each row keeps a cursor on its next entry, and the rows whose
//! cursors stand in one column are linked. A row holds, in turn, its entries in eliminated columns,
//! in deferred columns, and in columns yet to come, the last in rising order.

use crate::sparse::sort_short;
use crate::{Scalar, memory};
use std::ops::Range;

/// An entry `U_ik` of the current column.
#[derive(Clone, Copy)]
pub(crate) struct Crossing<T> {
    /// The step that made row i.
    pub step: u32,
    pub value: T,
}

#[derive(Clone, Copy)]
struct Cursor {
    /// The first entry in a column that is not eliminated.
    live: u32,
    /// The first entry in a column yet to come.
    next: u32,
    end: u32,
    /// One more than the next row that waits for the same column, or 0.
    link: u32,
}

pub(crate) struct Growing<T> {
    indices: Vec<u32>,
    values: Vec<T>,
    /// One for each row from `first` on; the earlier ones are handed over.
    cursors: Vec<Cursor>,
    first: u32,
    /// One more than the first row that waits for each column, or 0.
    waiting: Vec<u32>,
}

impl<T: Scalar> Growing<T> {
    /// The entries that the cursors can count.
    pub const MAX_ENTRIES: usize = u32::MAX as usize / 2;

    pub fn new(size: usize, entries: usize) -> Self {
        let (indices, values) = (memory::reserved(entries), memory::reserved(entries));
        Self {
            indices,
            values,
            cursors: memory::reserved(size),
            first: 0,
            waiting: memory::zeros(size),
        }
    }

    /// Lists column `k`, and moves its rows' cursors on.
    #[inline(always)]
    pub fn cross(&mut self, k: u32, column: &mut Vec<Crossing<T>>) {
        column.clear();
        let mut row = self.waiting[k as usize];
        while let Some(step) = row.checked_sub(1) {
            let cursor = &mut self.cursors[(step - self.first) as usize];
            column.push(Crossing { step, value: self.values[cursor.next as usize] });
            row = cursor.link;
            cursor.next += 1;
            if cursor.next < cursor.end {
                let head = &mut self.waiting[self.indices[cursor.next as usize] as usize];
                cursor.link = std::mem::replace(head, step + 1);
            }
        }
    }

    /// Marks the column just listed as eliminated.
    #[inline(always)]
    pub fn retire(&mut self, column: &[Crossing<T>]) {
        for crossing in column {
            let cursor = &mut self.cursors[(crossing.step - self.first) as usize];
            let (live, last) = (cursor.live as usize, cursor.next as usize - 1);
            if live != last {
                self.indices.swap(live, last);
                self.values.swap(live, last);
            }
            cursor.live += 1;
        }
    }

    /// Adds the row of unknown `k`: `entries` times `scale`.
    #[inline(always)]
    pub fn push(&mut self, k: u32, entries: &mut [(u32, T)], scale: T) {
        sort_short(entries, |&(j, _)| j);
        let (live, mut deferred) = (self.indices.len() as u32, 0);
        for &(j, value) in &*entries {
            self.indices.push(j);
            self.values.push(value * scale);
            deferred += usize::from(j < k);
        }
        let row = self.steps().end + 1;
        let link = entries
            .get(deferred)
            .map_or(0, |&(j, _)| std::mem::replace(&mut self.waiting[j as usize], row));
        self.cursors.push(Cursor {
            live,
            next: live + deferred as u32,
            end: self.indices.len() as u32,
            link,
        });
    }

    /// A row's entries in columns that are not eliminated.
    #[inline(always)]
    pub fn live(&self, step: u32) -> (&[u32], &[T]) {
        let Cursor { live, end, .. } = self.cursors[(step - self.first) as usize];
        self.slices(live, end)
    }

    /// The steps whose rows are still here.
    #[inline(always)]
    pub fn steps(&self) -> Range<u32> {
        self.first..self.first + self.cursors.len() as u32
    }

    /// The first step from `from` on whose row a later step can still need.
    pub fn first_needed(&self, from: u32) -> u32 {
        let rest = &self.cursors[(from - self.first) as usize..];
        from + rest.iter().take_while(|cursor| cursor.live == cursor.end).count() as u32
    }

    /// Shows each row before `step` to `take`, whole, and frees their room for later ones.
    pub fn hand_over(&mut self, step: u32, mut take: impl FnMut(&[u32], &[T])) {
        let mut start = 0;
        for cursor in
            self.cursors.drain(..(step - std::mem::replace(&mut self.first, step)) as usize)
        {
            let row = std::mem::replace(&mut start, cursor.end) as usize..cursor.end as usize;
            take(&self.indices[row.clone()], &self.values[row]);
        }
        for Cursor { live, next, end, .. } in &mut self.cursors {
            (*live, *next, *end) = (*live - start, *next - start, *end - start);
        }
        self.indices.drain(..start as usize);
        self.values.drain(..start as usize);
    }

    #[inline(always)]
    fn slices(&self, start: u32, end: u32) -> (&[u32], &[T]) {
        (&self.indices[start as usize..end as usize], &self.values[start as usize..end as usize])
    }

    pub fn nnz(&self) -> usize {
        self.indices.len()
    }
}
