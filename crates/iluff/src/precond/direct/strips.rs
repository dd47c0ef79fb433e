//! How a front is stored: the lower triangle of each side, in strips of columns that run from the
//! diagonal down. The first side holds columns of the matrix and the diagonal. The second holds its
//! rows, transposed, unless symmetry tells them.

use crate::kernels::dense::{Block, BlockMut};
use crate::parallel::{ranges, take_front};
use std::ops::Range;

/// The most pivots that are chosen among each other. Their numbers fit in a byte.
pub(super) const PANEL: usize = 192;
const UPDATE_STRIP: usize = 384;

/// The strips that cover some columns of a front.
#[derive(Clone)]
pub(super) struct Strips {
    cols: Range<usize>,
    size: usize,
    width: usize,
    sides: usize,
}

/// One side of a strip, or some of its rows. Rows and columns count from the front's first.
pub(super) struct Tile<'a, F> {
    pub side: usize,
    pub first_row: usize,
    pub first_col: usize,
    pub block: BlockMut<'a, F>,
}

impl Strips {
    /// The columns that become factors.
    pub fn panels(pivots: usize, rest: usize, sides: usize) -> Self {
        let width = pivots.div_ceil(pivots.div_ceil(PANEL).max(1));
        Self { cols: 0..pivots, size: pivots + rest, width: width.max(1), sides }
    }

    /// The columns that are handed on.
    pub fn update(pivots: usize, rest: usize, sides: usize) -> Self {
        Self { cols: pivots..pivots + rest, size: pivots + rest, width: UPDATE_STRIP, sides }
    }

    #[inline]
    pub fn columns(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone + use<> {
        ranges(self.cols.clone(), self.width)
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.cols.len().div_ceil(self.width)
    }

    /// The entries to be stored.
    #[inline]
    pub fn len(&self) -> usize {
        self.columns().map(|cols| self.sides * cols.len() * (self.size - cols.start)).sum()
    }

    /// The strip that holds column `col`.
    #[inline]
    pub fn number_of(&self, col: usize) -> usize {
        (col - self.cols.start) / self.width
    }

    /// One side of a strip, and its columns.
    #[inline]
    pub fn block<'a, F: Copy>(
        &self,
        entries: &'a [F],
        number: usize,
        side: usize,
    ) -> (Block<'a, F>, Range<usize>) {
        let first = self.cols.start + number * self.width;
        let (height, width) = (self.size - first, self.width.min(self.cols.end - first));
        let earlier = number * height + self.width * number * (number + 1) / 2;
        let start = self.sides * self.width * earlier + side * height * width;
        (Block::new(&entries[start..], height, width), first..first + width)
    }

    /// Each side of each strip.
    pub fn tiles<'a, F: Copy>(&self, mut entries: &'a mut [F]) -> Vec<Tile<'a, F>> {
        let mut tiles = Vec::with_capacity(self.sides * self.count());
        for cols in self.columns() {
            let (first, height) = (cols.start, self.size - cols.start);
            for side in 0..self.sides {
                let entries = take_front(&mut entries, height * cols.len());
                let block = BlockMut::new(entries, height, cols.len());
                tiles.push(Tile { side, first_row: first, first_col: first, block });
            }
        }
        tiles
    }
}

impl<F: Copy> Tile<'_, F> {
    pub fn rows(&self) -> Range<usize> {
        self.first_row..self.first_row + self.block.view().height()
    }

    pub fn cols(&self) -> Range<usize> {
        self.first_col..self.first_col + self.block.view().width()
    }

    /// The square at the top of a strip, and the rows below it.
    pub fn split_square(&mut self) -> (BlockMut<'_, F>, Tile<'_, F>) {
        let (side, cols, mut block) = (self.side, self.cols(), self.block.reborrow());
        let square = block.take_rows(cols.len());
        (square, Tile { side, first_row: cols.end, first_col: cols.start, block })
    }

    /// Its rows, at most `height` to a piece.
    pub fn pieces(&mut self, height: usize) -> impl Iterator<Item = Tile<'_, F>> {
        let (rows, side, first_col) = (self.rows(), self.side, self.first_col);
        let mut rest = self.block.reborrow();
        ranges(rows, height).map(move |rows| Tile {
            side,
            first_row: rows.start,
            first_col,
            block: rest.take_rows(rows.len()),
        })
    }
}
