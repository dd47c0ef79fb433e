//! The elimination of one front: panel after panel, and then what it hands on.

use super::assembly::{Child, Delayed, Panels, gather};
use super::pivoting::{Pivots, Square};
use super::strips::{PANEL, Strips, Tile};
use super::{Definiteness, Failure};
use crate::analysis::Symmetry;
use crate::kernels::dense::{Diagonal, Entry, Packs};
use crate::parallel::{Spares, Team, take_front};

/// The rows of a task. Each packs a copy of the short factor, which this many rows repay.
const TALLEST: usize = 2304;
const SHORTEST: usize = 96;
/// A front of this size is long enough to look for a cancellation in.
const LARGE: usize = 500;

/// What stays the same from one front to the next.
pub(super) struct Eliminator<'e, F: Entry> {
    pub team: &'e Team,
    pub symmetry: Symmetry,
    pub definiteness: Definiteness,
    pub check: &'e (dyn Fn() -> Result<(), Failure> + Sync),
    pub packs: Spares<Packs<F>>,
}

/// The memory of a front with `pivots` candidates and `rest` other rows.
pub(super) struct Storage<'s, F> {
    pub pivots: usize,
    pub rest: usize,
    pub factors: &'s mut [F],
    pub update: &'s mut [F],
    pub from: [&'s mut [u8]; 2],
    pub values: &'s mut [Diagonal<F>],
    pub inverses: &'s mut [Diagonal<F>],
}

impl<F: Entry> Eliminator<'_, F> {
    /// Returns the pivots that were delayed, and the number of those that were replaced.
    pub fn eliminate(
        &self,
        storage: Storage<F>,
        children: &[Child<F>],
        add_matrix: impl FnOnce(&mut Panels<F>) -> Result<(), Failure>,
    ) -> Result<(Delayed<F>, usize), Failure> {
        let Storage { pivots, rest, factors, update, mut from, values, inverses } = storage;
        let (sides, size) = (self.symmetry.sides(), pivots + rest);
        let strips = Strips::panels(pivots, rest, sides);
        let mut tiles = strips.tiles(factors);
        self.each_piece(&mut tiles, size, |mut tile, _| gather(&mut tile, children, sides))?;
        let mut panels = Panels { strips: &strips, tiles: &mut tiles, symmetry: self.symmetry };
        children.iter().filter(|c| c.delayed.count > 0).for_each(|c| panels.add_delayed(c));
        add_matrix(&mut panels)?;

        let (mut eliminated, mut replaced) = (0, 0);
        for (number, cols) in strips.columns().enumerate() {
            let (earlier, later) = tiles.split_at_mut(number * sides);
            let panel = &mut later[..sides];
            if number > 0 {
                let known = &values[..cols.start];
                self.each_piece(panel, size, |tile, packs| {
                    self.reduce(tile, earlier, known, packs)
                })?;
            }
            let pivots = Pivots {
                from: from.each_mut().map(|from| take_front(from, cols.len())),
                values: &mut values[cols.clone()],
                inverses: &mut inverses[cols.clone()],
            };
            let may_delay = rest > 0 && cols.end + rest == size;
            let outcome = self.factor_panel(panel, pivots, may_delay, size)?;
            (eliminated, replaced) = (eliminated + outcome.0, replaced + outcome.1);
        }

        let mut left_over = Strips::update(pivots, rest, sides).tiles(update);
        self.each_piece(&mut left_over, size, |mut tile, packs| {
            gather(&mut tile, children, sides);
            self.reduce(tile, &tiles, &values[..eliminated], packs);
        })?;
        let mut delayed = Delayed { count: pivots - eliminated, entries: Vec::new() };
        for tile in &tiles[tiles.len() - sides..] {
            let first = eliminated - tile.first_col;
            for j in first..tile.cols().len() {
                delayed.entries.extend(&tile.block.view().column(j)[first..]);
            }
        }
        Ok((delayed, replaced))
    }

    /// Returns how many pivots it eliminated, and how many of those it replaced.
    fn factor_panel(
        &self,
        panel: &mut [Tile<F>],
        Pivots { from: [rows, cols], values, inverses }: Pivots<F>,
        may_delay: bool,
        size: usize,
    ) -> Result<(usize, usize), Failure> {
        let (width, mut below, mut mixed) = (values.len(), [0.0; PANEL], [F::default(); PANEL]);
        let pivots = Pivots { from: [&mut *rows, &mut *cols], values, inverses: &mut *inverses };
        let mut square =
            Square::new(panel, self.symmetry, (&mut below[..width], &mut mixed[..width]), pivots);
        square.factor(self.definiteness, may_delay);
        let (done, replaced) = (square.done, square.replaced);
        let (squares, mut rests): (Vec<_>, Vec<_>) =
            panel.iter_mut().map(Tile::split_square).unzip();
        self.each_piece(&mut rests, size, |tile, packs| {
            let triangle = squares[squares.len() - 1 - tile.side].view();
            let from = if tile.side == 0 { &*cols } else { &*rows };
            packs.divide(tile.block, from, (triangle, &inverses[..done], self.conjugates()));
        })?;
        Ok((done, replaced))
    }

    /// Takes the `panels`, whose pivots are `values`, out of a tile to their right.
    fn reduce(
        &self,
        mut tile: Tile<F>,
        panels: &[Tile<F>],
        values: &[Diagonal<F>],
        packs: &mut Packs<F>,
    ) {
        let (sides, rows, cols) = (self.symmetry.sides(), tile.rows(), tile.cols());
        for panel in panels.chunks(sides) {
            let (first, end) = (panel[0].first_col, panel[0].cols().end.min(values.len()));
            let part = |side: usize, rows: &std::ops::Range<usize>| {
                panel[side]
                    .block
                    .view()
                    .columns(0..end - first)
                    .rows(rows.start - first..rows.end - first)
            };
            packs.subtract_product(
                (tile.block.reborrow(), rows.start - cols.start),
                part(tile.side, &rows),
                (part(sides - 1 - tile.side, &cols), &values[first..end], self.conjugates()),
            );
        }
    }

    fn conjugates(&self) -> bool {
        self.symmetry == Symmetry::Hermitian
    }

    /// Shares the rows of `tiles` among the threads, in a front of `size` rows.
    fn each_piece(
        &self,
        tiles: &mut [Tile<F>],
        size: usize,
        work: impl Fn(Tile<F>, &mut Packs<F>) + Sync,
    ) -> Result<(), Failure> {
        if size < 2 * SHORTEST || size < LARGE && self.team.size() == 1 {
            let pieces = tiles.iter_mut().flat_map(|tile| tile.pieces(size));
            self.packs.with(|packs| pieces.for_each(|tile| work(tile, packs)));
            return Ok(());
        }
        let rows: usize = tiles.iter().map(|tile| tile.rows().len()).sum();
        let tasks = if self.team.size() > 1 { 4 * self.team.size() } else { 1 };
        let height = rows.div_ceil(tasks).clamp(SHORTEST, TALLEST).next_multiple_of(16);
        let pieces: Vec<_> = tiles.iter_mut().flat_map(|tile| tile.pieces(height)).collect();
        let done = self.team.map(pieces.into_iter(), |tile| {
            (self.check)().map(|()| self.packs.with(|packs| work(tile, packs)))
        });
        done.into_iter().collect()
    }
}
