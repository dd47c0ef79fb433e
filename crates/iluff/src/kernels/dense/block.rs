//! Views of a dense block that is stored by columns.

use std::marker::PhantomData;
use std::ops::Range;

#[derive(Clone, Copy)]
pub(crate) struct Block<'a, F> {
    start: *const F,
    rows: usize,
    cols: usize,
    /// From one column to the next.
    stride: usize,
    borrow: PhantomData<&'a F>,
}

/// The only view of its entries. Other views may hold the rows above and below.
pub(crate) struct BlockMut<'a, F>(Block<'a, F>, PhantomData<&'a mut F>);

// SAFETY: a view stands for references to its entries.
unsafe impl<F: Send + Sync> Send for Block<'_, F> {}
// SAFETY: likewise.
unsafe impl<F: Sync> Sync for Block<'_, F> {}

impl<'a, F: Copy> Block<'a, F> {
    #[inline(always)]
    pub fn new(entries: &'a [F], rows: usize, cols: usize) -> Self {
        assert!(entries.len() >= rows * cols);
        Self { start: entries.as_ptr(), rows, cols, stride: rows, borrow: PhantomData }
    }

    #[inline(always)]
    pub fn height(self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub fn width(self) -> usize {
        self.cols
    }

    #[inline(always)]
    pub fn rows(self, rows: Range<usize>) -> Self {
        assert!(rows.start <= rows.end && rows.end <= self.rows);
        Self { start: self.start.wrapping_add(rows.start), rows: rows.len(), ..self }
    }

    #[inline(always)]
    pub fn columns(self, cols: Range<usize>) -> Self {
        assert!(cols.start <= cols.end && cols.end <= self.cols);
        Self { start: self.start.wrapping_add(cols.start * self.stride), cols: cols.len(), ..self }
    }

    #[inline(always)]
    pub fn column(self, j: usize) -> &'a [F] {
        assert!(j < self.cols);
        // SAFETY: the column is within the view.
        unsafe { std::slice::from_raw_parts(self.start.add(j * self.stride), self.rows) }
    }
}

impl<'a, F: Copy> BlockMut<'a, F> {
    #[inline(always)]
    pub fn new(entries: &'a mut [F], rows: usize, cols: usize) -> Self {
        assert!(entries.len() >= rows * cols);
        let start = entries.as_mut_ptr().cast_const();
        Self(Block { start, rows, cols, stride: rows, borrow: PhantomData }, PhantomData)
    }

    #[inline(always)]
    pub fn view(&self) -> Block<'_, F> {
        self.0
    }

    #[inline(always)]
    pub fn reborrow(&mut self) -> BlockMut<'_, F> {
        BlockMut(self.0, PhantomData)
    }

    /// Cuts off the first `count` rows.
    #[inline(always)]
    pub fn take_rows(&mut self, count: usize) -> Self {
        let top = self.0.rows(0..count);
        self.0 = self.0.rows(count..self.0.rows);
        Self(top, PhantomData)
    }

    /// Cuts off the first `count` columns.
    #[inline(always)]
    pub fn take_columns(&mut self, count: usize) -> Self {
        let left = self.0.columns(0..count);
        self.0 = self.0.columns(count..self.0.cols);
        Self(left, PhantomData)
    }

    #[inline(always)]
    pub fn column(&mut self, j: usize) -> &mut [F] {
        assert!(j < self.0.cols);
        // SAFETY: the column is within the view, which alone reaches it.
        unsafe { std::slice::from_raw_parts_mut(self.pointer(0, j), self.0.rows) }
    }

    #[inline(always)]
    pub(super) fn pointer(&mut self, i: usize, j: usize) -> *mut F {
        self.0.start.wrapping_add(i + j * self.0.stride).cast_mut()
    }

    #[inline(always)]
    pub(super) fn stride(&self) -> usize {
        self.0.stride
    }
}
