//! The fields of a system of equations, such as the three displacements of a solid.

use super::samples::sample_rows;
use super::{Graph, Nodes};
use crate::parallel::Team;
use crate::{CsrMatrix, Scalar, memory};

const MOST_FIELDS: usize = 8;
const SAMPLES: usize = 40;
/// A sum of entries vanishes below this share of the diagonal.
const VANISHING: f64 = 0.04;

pub(crate) struct Fields {
    pub count: usize,
    pub nodes: usize,
    /// For each unknown.
    pub node_of: Vec<u32>,
    pub field_of: Vec<u8>,
    /// False if the unknowns of a node only make up one field together, as a polynomial's do.
    pub are_separate: bool,
}

/// A regular way to number the unknowns of `count` fields.
#[derive(Clone, Copy)]
struct Layout {
    count: usize,
    nodes: usize,
    side_by_side: bool,
}

impl Layout {
    fn found<T: Scalar>(a: &CsrMatrix<T>, counts: std::ops::RangeInclusive<usize>) -> Option<Self> {
        let both = |count| {
            [true, false].map(|side_by_side| Self { count, nodes: a.rows() / count, side_by_side })
        };
        let possible = counts
            .rev()
            .filter(|&count| count > 1 && a.rows().is_multiple_of(count) && a.rows() > 0);
        possible.flat_map(both).find(|layout| layout.fits(a))
    }

    fn unknown(self, node: usize, field: usize) -> usize {
        if self.side_by_side { node * self.count + field } else { field * self.nodes + node }
    }

    fn node_and_field(self, i: usize) -> (usize, usize) {
        if self.side_by_side {
            (i / self.count, i % self.count)
        } else {
            (i % self.nodes, i / self.nodes)
        }
    }

    /// Whether each field's entries in row `i` cancel, as for any translation of a solid.
    fn cancels<T: Scalar>(self, a: &CsrMatrix<T>, i: usize) -> bool {
        (0..self.count).all(|field| {
            let entries = a.row(i).take(1000).filter(|&(j, _)| self.node_and_field(j).1 == field);
            let (sum, size) = entries
                .fold((T::ZERO, 0.0), |(sum, size), (_, value)| (sum + value, size + value.abs()));
            sum.abs() <= VANISHING * size
        })
    }

    /// Whether at most nodes the unknowns are coupled, and have the same nodes as neighbours. A
    /// regular mesh loses some of those to exact zeros, and is told by its values.
    fn fits<T: Scalar>(self, a: &CsrMatrix<T>) -> bool {
        let around = |node: usize, field: usize| {
            let row = a.row(self.unknown(node, field)).take(1000);
            let mut nodes: Vec<usize> = row.map(|(j, _)| self.node_and_field(j).0).collect();
            nodes.sort_unstable();
            nodes.dedup();
            nodes
        };
        let agrees = |&node: &usize| {
            let first = around(node, 0);
            // The layers of a grid repeat one pattern too, but do not touch each other everywhere.
            let is_coupled =
                a.row(self.unknown(node, 0)).any(|(j, _)| self.node_and_field(j).1 != 0);
            let is_same = |field: usize| around(node, field) == first;
            let is_alike = |field: usize| {
                let own = around(node, field);
                let shared = own.iter().filter(|other| first.contains(other)).count();
                3 * shared > own.len() + first.len() && self.cancels(a, self.unknown(node, field))
            };
            // Stretched elements cancel too, but their rows repeat each other.
            let signs =
                |field: usize| a.row(self.unknown(node, field)).map(|(_, value)| value.re() > 0.0);
            is_coupled
                && first.len() > 1
                && ((1..self.count).all(is_same)
                    || (0..self.count).all(is_alike) && signs(0).ne(signs(1)))
        };
        let mut misfits = sample_rows(self.nodes, SAMPLES).filter(|node| !agrees(node));
        misfits.nth(SAMPLES.min(self.nodes) / 3).is_none()
    }
}

impl Fields {
    /// From samples alone.
    pub fn are_likely<T: Scalar>(a: &CsrMatrix<T>) -> bool {
        Layout::found(a, 2..=MOST_FIELDS).is_some() || has_twins(a)
    }

    /// Nothing for a single field. `given` is the number of fields, if the caller knows it.
    pub fn of<T: Scalar>(team: &Team, a: &CsrMatrix<T>, given: Option<usize>) -> Option<Self> {
        let n = a.rows();
        let side_by_side =
            given.map(|count| Layout { count, nodes: n / count, side_by_side: true });
        let layout =
            Layout::found(a, given.map_or(2..=MOST_FIELDS, |count| count..=count)).or(side_by_side);
        let mut fields = match layout {
            Some(Layout { count: 1, .. }) => return None,
            Some(layout) => Self {
                count: layout.count,
                nodes: layout.nodes,
                node_of: team.tabulate(n, |i| layout.node_and_field(i).0 as u32),
                field_of: team.tabulate(n, |i| layout.node_and_field(i).1 as u8),
                are_separate: true,
            },
            None => Self::of_twins(team, a)?,
        };
        let own_field = |i: usize, j: usize| fields.field_of[i] == fields.field_of[j];
        fields.are_separate = given.is_some() || sums_vanish(a, own_field) || !rows_sum_to_zero(a);
        Some(fields)
    }

    /// Where boundary values have taken some unknowns away, only their patterns tell the nodes.
    fn of_twins<T: Scalar>(team: &Team, a: &CsrMatrix<T>) -> Option<Self> {
        if !has_twins(a) {
            return None;
        }
        let Nodes { weights, labels: node_of, .. } = Nodes::of(team, &Graph::of_rows(a));
        let held = |count: usize| {
            count * weights.iter().filter(|&&weight| weight as usize == count).count()
        };
        let count = (2..=MOST_FIELDS).find(|&count| 10 * held(count) >= 7 * a.rows())?;
        let mut met = memory::zeros::<u8>(weights.len());
        let mut field_of = memory::collected(node_of.iter().map(|&node| {
            let field = met[node as usize];
            met[node as usize] = (field + 1) % count as u8;
            field
        }));
        // An unknown of an odd node belongs to the field that pulls at it most.
        let is_whole = |i: usize| weights[node_of[i] as usize] as usize == count;
        for i in (0..a.rows()).filter(|&i| !is_whole(i)) {
            let mut pulls = [0.0; MOST_FIELDS];
            for (j, value) in a.row(i).filter(|&(j, _)| is_whole(j)) {
                pulls[usize::from(field_of[j])] += value.re();
            }
            let strongest = (0..count).max_by(|&f, &g| pulls[f].abs().total_cmp(&pulls[g].abs()));
            field_of[i] = strongest.unwrap_or(0) as u8;
        }
        Some(Self { count, nodes: weights.len(), node_of, field_of, are_separate: true })
    }
}

/// Whether most unknowns have the same pattern as another.
fn has_twins<T: Scalar>(a: &CsrMatrix<T>) -> bool {
    let has_twin = |&i: &usize| {
        let own = a.row_slices(i).0;
        own.iter().take(1000).any(|&j| j as usize != i && a.row_slices(j as usize).0 == own)
    };
    sample_rows(a.rows(), SAMPLES).filter(has_twin).count() >= SAMPLES * 3 / 4
}

/// Whether constants are smooth, away from the boundary.
pub(crate) fn rows_sum_to_zero<T: Scalar>(a: &CsrMatrix<T>) -> bool {
    sums_vanish(a, |_, _| true)
}

/// Whether in most rows the entries that are `counted` cancel.
fn sums_vanish<T: Scalar>(a: &CsrMatrix<T>, counted: impl Fn(usize, usize) -> bool) -> bool {
    let vanishes = |&i: &usize| {
        let entries = a.row(i).filter(|&(j, _)| counted(i, j));
        let sum = entries.fold(T::ZERO, |sum, (_, value)| sum + value);
        sum.abs() <= VANISHING * a.get(i, i).abs()
    };
    2 * sample_rows(a.rows(), SAMPLES).filter(vanishes).count() >= SAMPLES.min(a.rows())
}
