//! Each subdomain of a level's matrix, in its order of elimination.

use super::Failure;
use super::layout::Layout;
use super::rules::{Form, Rules};
use crate::analysis::Scaling;
use crate::sparse::Lines;
use crate::{CsrMatrix, Scalar, memory};

pub(crate) struct Splitter<'a, T: Scalar> {
    a: &'a CsrMatrix<'a, T>,
    layout: &'a Layout,
    /// Each node's place when the interiors and the separator stand in a row.
    places: Vec<u32>,
    /// The first place of each interior, and of the separator.
    starts: Vec<u32>,
    /// For each interior, the separator's entries in its columns: (separator node, column, value).
    inflow: Vec<Vec<(u32, u32, T)>>,
}

impl<'a, T: Scalar> Splitter<'a, T> {
    pub fn new(a: &'a CsrMatrix<T>, layout: &'a Layout) -> Self {
        let (interiors, separator) = (&layout.subdomains.interiors, &layout.subdomains.separator);
        let (mut places, mut starts, mut place) = (memory::zeros(a.rows()), Vec::new(), 0);
        for nodes in interiors.iter().chain([separator]) {
            starts.push(place);
            nodes.iter().zip(place..).for_each(|(&node, place)| places[node as usize] = place);
            place += nodes.len() as u32;
        }
        let mut inflow = vec![Vec::new(); interiors.len()];
        for (&node, number) in separator.iter().zip(0..) {
            for (j, value) in a.row(layout.row(node)) {
                let owner = starts.partition_point(|&start| start <= places[j]) - 1;
                if let Some(inflow) = inflow.get_mut(owner) {
                    inflow.push((number, places[j] - starts[owner], value));
                }
            }
        }
        Self { a, layout, places, starts, inflow }
    }

    pub fn view(&self, number: usize) -> View<'_, T> {
        let subdomains = &self.layout.subdomains;
        let (interior, local) =
            (&subdomains.interiors[number][..], vec![0; subdomains.separator.len()]);
        View { splitter: self, number, interior, boundary: Vec::new(), local }
    }
}

/// A subdomain in its own numbering: the interior, and then the separator nodes as they are met.
pub(crate) struct View<'a, T: Scalar> {
    splitter: &'a Splitter<'a, T>,
    number: usize,
    pub interior: &'a [u32],
    /// The separator nodes met so far, as places in the separator.
    pub boundary: Vec<u32>,
    /// For each separator node, one more than its position in `boundary`, or 0.
    local: Vec<u32>,
}

impl<T: Scalar> View<'_, T> {
    /// The unknowns met so far.
    #[inline]
    pub fn len(&self) -> usize {
        self.interior.len() + self.boundary.len()
    }

    /// The most that can be met.
    pub fn width(&self) -> usize {
        self.interior.len() + self.local.len()
    }

    /// About the entries in the interior's rows.
    pub fn entries(&self) -> usize {
        self.splitter.a.nnz() / self.splitter.inflow.len() + self.interior.len()
    }

    /// Whether some interior starts at a cut, and so runs away from it.
    pub fn has_inner_subdomains(&self) -> bool {
        self.splitter.inflow.len() > 2
    }

    #[inline]
    fn node(&self, k: u32) -> u32 {
        let separator = &self.splitter.layout.subdomains.separator;
        let outer = || separator[self.boundary[k as usize - self.interior.len()] as usize];
        self.interior.get(k as usize).copied().unwrap_or_else(outer)
    }

    #[inline]
    pub fn row_scale(&self, k: u32) -> f64 {
        self.splitter.layout.scaling.rows[self.splitter.layout.row(self.node(k))]
    }

    #[inline]
    pub fn col_scale(&self, k: u32) -> f64 {
        self.splitter.layout.scaling.cols[self.node(k) as usize]
    }

    /// Visits the entries of row `k` of the interior.
    #[inline(always)]
    pub fn row(&mut self, k: u32, mut visit: impl FnMut(u32, T)) -> Result<(), Failure> {
        let Splitter { a, layout, places, starts, .. } = self.splitter;
        let (start, len, places) = (starts[self.number], self.interior.len() as u32, &places[..]);
        for (col, value) in a.row(layout.row(self.interior[k as usize])) {
            let mut j = places[col].wrapping_sub(start);
            if j >= len {
                // Only a reused layout can have an edge between two interiors.
                j = self
                    .meet(places[col].checked_sub(starts[starts.len() - 1]).ok_or(Failure::Stale)?);
            }
            visit(j, value);
        }
        Ok(())
    }

    /// The entries of each separator node in the interior's columns. After this, all are met.
    pub fn inflow(&mut self) -> Lines<T> {
        let (entries, len) = (&self.splitter.inflow[self.number], self.interior.len() as u32);
        let entries: Vec<_> =
            entries.iter().map(|&(place, j, value)| (self.meet(place) - len, j, value)).collect();
        Lines::from_entries(self.boundary.len(), entries.into_iter())
    }

    #[inline(never)]
    fn meet(&mut self, place: u32) -> u32 {
        if self.local[place as usize] == 0 {
            self.boundary.push(place);
            self.local[place as usize] = self.boundary.len() as u32;
        }
        self.interior.len() as u32 + self.local[place as usize] - 1
    }

    /// A copy for the general loop.
    pub fn part(&mut self, rules: &Rules) -> Result<Part<T>, Failure> {
        let (len, whole) = (self.interior.len() as u32, rules.needs_whole_lines());
        let mut rows = Lines::with_capacity(len as usize, self.entries());
        let mut lengths: Vec<usize> =
            memory::zeros(if rules.hermitian { 0 } else { len as usize + 1 });
        let in_column = |i: u32, j: u32| j < if whole { len } else { i };
        for i in 0..len {
            self.row(i, |j, value| {
                if whole || j >= i {
                    rows.push(j, value);
                }
                if !rules.hermitian && in_column(i, j) {
                    lengths[j as usize + 1] += 1;
                }
            })?;
            rows.end_line();
        }
        let cols = (!rules.hermitian).then(|| {
            let (inflow, Splitter { a, layout, places, starts, .. }) =
                (self.inflow(), self.splitter);
            inflow.entries().for_each(|(_, j, _)| lengths[j as usize + 1] += 1);
            let (start, places) = (starts[self.number], &places[..]);
            let inside = self.interior.iter().zip(0..).flat_map(|(&node, i)| {
                let row = a
                    .row(layout.row(node))
                    .map(move |(col, value)| (places[col].wrapping_sub(start), i, value));
                row.filter(|&(j, i, _)| in_column(i, j))
            });
            Lines::from_counted(
                lengths,
                inside.chain(inflow.entries().map(|(i, j, value)| (j, len + i, value))),
            )
        });
        // The printed algorithms look at no scales.
        let scaled = if matches!(rules.form, Form::Product(_)) { 0 } else { self.len() as u32 };
        let scales =
            |scale: fn(&Self, u32) -> f64| memory::collected((0..scaled).map(|k| scale(self, k)));
        let scaling = Scaling { rows: scales(Self::row_scale), cols: scales(Self::col_scale) };
        Ok(Part { rows, cols, scaling, size: self.len() })
    }
}

/// A subdomain by rows and by columns.
pub(crate) struct Part<T> {
    /// The interior's rows; from the diagonal on, unless the rules need them whole.
    pub rows: Lines<T>,
    /// Its columns likewise, without the diagonal unless whole. Absent for a Hermitian matrix.
    pub cols: Option<Lines<T>>,
    pub scaling: Scaling,
    /// The unknowns of the interior and of its boundary.
    pub size: usize,
}

impl<T: Scalar> Part<T> {
    pub fn bytes(&self) -> usize {
        self.rows.bytes() + self.cols.as_ref().map_or(0, Lines::bytes)
    }
}
