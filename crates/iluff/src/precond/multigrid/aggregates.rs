//! Groups of nodes that are tied so strongly that they move together (Vaněk, Mandel and Brezina,
//! 1996).

use super::modes::Modes;
use crate::analysis::Survey;
use crate::kernels::{Accumulator, Rows};
use crate::parallel::{Team, split};
use crate::scalar::Stored;
use crate::sparse::NONE;
use crate::{CsrMatrix, Scalar};
use std::ops::Range;

/// A tie is strong for a node if it has this share of the node's strongest. An aggregate starts from
/// ties that are strong at both ends, and a node joins one only by a tie that is strong for itself.
/// So none reaches across a jump in the coefficients, or across a weak link.
const STRONG: f32 = 0.25;
/// Where such ties leave an aggregate under half its size, as among random coefficients, it goes on
/// along these.
const FAIR: f32 = 0.05;
/// A node whose ties sum to less than this share of its diagonal is left to the smoother.
const LOOSE: f32 = 0.2;
/// A stretched brick element pushes a node from its side neighbours by up to a quarter of its
/// diagonal, and ties it to those across the corners by up to half of its true ties.
pub(super) const STRETCHED: f32 = 0.19;
const STRONG_IF_STRETCHED: f32 = 0.55;
const JOINING_ROUNDS: usize = 3;

/// How to gather aggregates, and how far each may reach.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The nodes after which one stops growing.
    pub size: usize,
    /// Consecutive parts of the nodes, in which they are gathered side by side.
    pub slices: usize,
    /// An aggregate with less than this share of a row gives its part to the row's own, which keeps
    /// the modes and spares the coarse level the entries.
    pub least_share: f64,
    /// Whether entries with the sign of the diagonal tell of stretched elements, and not of a flow.
    pub may_be_stretched: bool,
}

impl Shape {
    /// The finest level of a solid must shrink the most, since its coarse rows grow long.
    pub fn at(depth: usize, survey: &Survey, slices: usize) -> Self {
        let is_surface = survey.dimension < 2.5;
        let size = match depth {
            0 if is_surface => 9,
            0 => 24,
            _ => 8,
        };
        let least_share = if is_surface { 0.06 } else { 0.1 };
        Self { size, slices, least_share, may_be_stretched: survey.is_hermitian() }
    }
}

#[derive(Clone)]
pub(super) struct Aggregates {
    /// Each node's aggregate, or `NONE`.
    pub labels: Vec<u32>,
    pub count: usize,
}

impl Aggregates {
    pub fn new<T: Scalar>(
        team: &Team,
        a: &Rows<T::Single>,
        modes: &Modes<T>,
        shape: Shape,
    ) -> Self {
        let Some(node_of) = &modes.node_of else {
            // Where constants are smooth, entries with the sign of the diagonal push apart.
            let tie = |entry: T::Single, diagonal: T::Single| {
                let (entry, diagonal) = (entry.widen(), diagonal.widen());
                let pushes = modes.are_settled && (entry * diagonal.conj()).re() > 0.0;
                entry.abs() as f32 * if pushes { -1.0 } else { 1.0 }
            };
            return Ties::new(team, a, shape, |diagonal| diagonal.widen().abs() as f32, tie)
                .aggregate(team, shape);
        };
        let between_nodes = node_matrix::<T>(team, a, node_of, modes.nodes);
        Ties::new(team, &between_nodes, shape, |diagonal| diagonal, |entry, _| entry)
            .aggregate(team, shape)
    }
}

/// `a` plus its transpose, where no row gives more than its share of the other's diagonal. A flow
/// ties a node only to those upstream, and aggregates along such ties would swallow whole streamlines.
pub(super) fn both_ways<T: Scalar>(
    team: &Team,
    a: &CsrMatrix<T>,
    adjoint: &CsrMatrix<T>,
    unit: f64,
) -> Rows<T::Single> {
    let diagonals = team.tabulate(a.rows(), |i| {
        a.row(i)
            .find(|entry| entry.0 == i && entry.1 != T::ZERO)
            .map_or(T::from(unit), |entry| entry.1)
    });
    Rows::new(team, [a.rows(), a.rows(), a.nnz()], |range, rows| {
        let mut sum = Accumulator::<T>::new(a.rows());
        for i in range {
            sum.add_scaled(T::from(1.0 / unit), a.row_slices(i));
            // A fixed unknown is held by nothing.
            let is_free = a.row(i).len() > 1;
            for (j, value) in adjoint.row(i).filter(|_| is_free) {
                let ratio = diagonals[i] * diagonals[j].reciprocal();
                sum.add(j as u32, value.conj() * ratio * (1.0 / (unit * ratio.abs().max(1.0))));
            }
            sum.drain(|j, value| rows.push(j, T::Single::narrow(value)));
            rows.end_row();
        }
    })
}

/// The Frobenius norm of each block.
fn node_matrix<T: Scalar>(
    team: &Team,
    a: &Rows<T::Single>,
    node_of: &[u32],
    nodes: usize,
) -> Rows<f32> {
    let members = super::members(team, node_of, nodes);
    Rows::new(team, [nodes, nodes, a.nnz() / 3], |range, rows| {
        let mut squares = Accumulator::<f64>::new(nodes);
        for node in range {
            for (i, ()) in members.row(node) {
                a.row(i)
                    .for_each(|(j, entry)| squares.add(node_of[j], entry.widen().abs().powi(2)));
            }
            squares.drain(|other, square| rows.push(other, square.sqrt() as f32));
            rows.end_row();
        }
    })
}

struct Ties<'t, V, F> {
    rows: &'t Rows<V>,
    /// The size of a tie, from its entry and the diagonal of its row. It is negative for a push.
    size: F,
    nodes: Vec<Node<V>>,
}

#[derive(Clone, Copy)]
struct Node<V> {
    diagonal: V,
    /// Its strongest tie, which is infinite for a loose node.
    strongest: f32,
    is_stretched: bool,
}

impl<V> Node<V> {
    /// The tie that has this `share` of its strongest.
    #[inline]
    fn bar(&self, share: f32) -> f32 {
        self.strongest * if self.is_stretched { STRONG_IF_STRETCHED } else { share }
    }
}

impl<'t, V: Copy + Default + Send + Sync, F: Fn(V, V) -> f32 + Sync> Ties<'t, V, F> {
    fn new(
        team: &Team,
        rows: &'t Rows<V>,
        shape: Shape,
        magnitude: impl Fn(V) -> f32 + Sync,
        size: F,
    ) -> Self {
        let larger = |a: f32, b: f32| if b > a { b } else { a };
        let nodes = team.tabulate(rows.len(), |i| {
            let diagonal = rows.row(i).find(|entry| entry.0 == i).map_or(V::default(), |e| e.1);
            let ties =
                rows.row(i).map(|(j, entry)| if j == i { 0.0 } else { size(entry, diagonal) });
            let [sum, strongest, push] = ties.fold([0.0; 3], |[sum, strongest, push], tie| {
                [sum + larger(tie, 0.0), larger(strongest, tie), larger(push, -tie)]
            });
            Node {
                diagonal,
                strongest: if sum > LOOSE * magnitude(diagonal) {
                    strongest
                } else {
                    f32::INFINITY
                },
                is_stretched: shape.may_be_stretched && push > STRETCHED * magnitude(diagonal),
            }
        });
        Self { rows, size, nodes }
    }

    /// The neighbours to which `i` has a tie of this `share` of its strongest, with that tie.
    #[inline]
    fn strong(&self, i: usize, share: f32) -> impl Iterator<Item = (usize, f32)> {
        let (diagonal, bar) = (self.nodes[i].diagonal, self.nodes[i].bar(share));
        let ties = self.rows.row(i).map(move |(j, entry)| (j, (self.size)(entry, diagonal)));
        ties.filter(move |&(j, tie)| j != i && tie >= bar)
    }

    #[inline]
    fn mutual(&self, i: usize, share: f32) -> impl Iterator<Item = usize> {
        self.strong(i, share)
            .filter(move |&(j, tie)| tie >= self.nodes[j].bar(share))
            .map(|(j, _)| j)
    }

    /// Gathers aggregates of about `size` among `nodes`, breadth first, and returns their number.
    fn grow(&self, nodes: Range<usize>, labels: &mut [u32], size: usize) -> u32 {
        let (mut members, mut count, first) = (Vec::new(), 0, nodes.start);
        let near = |i: usize, share: f32| {
            self.mutual(first + i, share)
                .map(|j| j.wrapping_sub(first))
                .filter(|&j| j < nodes.len())
        };
        for seed in 0..nodes.len() {
            if labels[seed] != NONE {
                continue;
            }
            let (mut next, mut again, mut touched) = (0, 0, None);
            members.clear();
            members.push(seed);
            labels[seed] = count;
            while members.len() < size {
                let (cursor, share) = match () {
                    () if next < members.len() => (&mut next, STRONG),
                    () if again < members.len() && 2 * members.len() < size => (&mut again, FAIR),
                    () => break,
                };
                for j in near(members[*cursor], share) {
                    match labels[j] {
                        NONE => {
                            labels[j] = count;
                            members.push(j);
                        }
                        other if other != count => touched = touched.or(Some(other)),
                        _ => {}
                    }
                }
                *cursor += 1;
            }
            match touched {
                Some(other) if 4 * members.len() < size => {
                    members.iter().for_each(|&i| labels[i] = other)
                }
                _ if members.len() == 1 => labels[seed] = NONE,
                _ => count += 1,
            }
        }
        count
    }

    fn aggregate(&self, team: &Team, Shape { size, slices, .. }: Shape) -> Aggregates {
        let (n, mut count) = (self.rows.len(), 0);
        let (mut labels, step) = (crate::memory::filled(n, NONE), n.div_ceil(slices).max(1));
        let counts = team.map(split(0..n, step, [&mut labels]), |(nodes, [labels])| {
            self.grow(nodes, labels, size)
        });
        for (labels, more) in labels.chunks_mut(step).zip(counts) {
            labels.iter_mut().for_each(|label| *label = label.saturating_add(count));
            count += more;
        }
        let is_waiting =
            |labels: &[u32], i: usize| labels[i] == NONE && self.nodes[i].strongest.is_finite();
        for _ in 0..JOINING_ROUNDS {
            let joining = team.map_ranges(labels.len(), |nodes| {
                let leader = |i: usize| {
                    let placed = self.strong(i, STRONG).filter(|&(j, _)| labels[j] != NONE);
                    let (j, _) = placed.reduce(|a, b| if b.1 > a.1 { b } else { a })?;
                    Some((i as u32, labels[j]))
                };
                nodes.filter(|&i| is_waiting(&labels, i)).filter_map(leader).collect::<Vec<_>>()
            });
            joining.into_iter().flatten().for_each(|(i, label)| labels[i as usize] = label);
        }
        // What is left follows its neighbours in any order, or stands alone.
        for i in 0..labels.len() {
            if is_waiting(&labels, i) {
                let placed =
                    self.strong(i, STRONG).map(|(j, _)| labels[j]).find(|&label| label != NONE);
                labels[i] = placed.unwrap_or(count);
                count += u32::from(placed.is_none());
            }
        }
        Aggregates { labels, count: count as usize }
    }
}
