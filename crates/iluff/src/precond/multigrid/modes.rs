//! The smooth modes of a matrix: vectors that it nearly annihilates. No smoother can damp them, so
//! every coarse level must be able to show them.

use crate::analysis::Fields;
use crate::parallel::Team;
use crate::{Columns, CsrMatrix, Options, Scalar, memory};

pub(crate) struct Modes<T> {
    /// The node of each unknown, unless each is a node of its own.
    pub(super) node_of: Option<Vec<u32>>,
    pub(super) nodes: usize,
    pub(super) count: usize,
    /// `count` entries for each unknown.
    pub(super) entries: Vec<T>,
    /// False for a guess that the smoother should improve.
    pub(super) are_settled: bool,
    pub(super) lack_rotations: bool,
}

impl<T: Scalar> Modes<T> {
    /// From the hints in `options`, and from the matrix where there are none.
    pub fn of(team: &Team, a: &CsrMatrix<T>, options: &Options) -> Self {
        let n = a.rows();
        let from_coordinates = options.coordinates.as_ref().map(|points| n / points.rows().max(1));
        let given = options.block_size.or(from_coordinates.filter(|&size| size > 1));
        let fields = Fields::of(team, a, given);
        let (count, entries, are_settled) = match (&options.near_null_space, &fields) {
            (Some(vectors), _) => {
                let count = vectors.count();
                (count, team.tabulate(n * count, |p| vectors.get(p / count, p % count)), true)
            }
            (None, Some(fields)) if fields.are_separate => {
                let (count, entries) = motions(fields, options.coordinates.as_ref());
                (count, entries, true)
            }
            (None, _) => (1, team.tabulate(n, |_| T::ONE), crate::analysis::rows_sum_to_zero(a)),
        };
        let nodes = fields.as_ref().map_or(n, |fields| fields.nodes);
        let lack_rotations =
            count > 1 && options.near_null_space.is_none() && options.coordinates.is_none();
        Self {
            node_of: fields.map(|fields| fields.node_of),
            nodes,
            count,
            entries,
            are_settled,
            lack_rotations,
        }
    }

    /// The same where unknown `i` had the number `old[i]`. Nodes follow their first unknowns.
    pub fn renumbered(self, team: &Team, old: &[u32]) -> Self {
        let Self { node_of, nodes, count, entries, .. } = &self;
        let node_of = node_of.as_ref().map(|node_of| {
            let (mut numbers, mut met) = (memory::zeros::<u32>(*nodes), 0);
            memory::collected(old.iter().map(|&i| {
                let number = &mut numbers[node_of[i as usize] as usize];
                met += u32::from(*number == 0);
                *number = if *number == 0 { met } else { *number };
                *number - 1
            }))
        });
        let entries =
            team.tabulate(entries.len(), |p| entries[old[p / count] as usize * count + p % count]);
        Self { node_of, entries, ..self }
    }
}

/// A constant for each field, and with coordinates the rotations of a solid or a shell.
fn motions<T: Scalar>(fields: &Fields, points: Option<&Columns>) -> (usize, Vec<T>) {
    let (n, size) = (fields.node_of.len(), fields.count);
    let planes: &[[usize; 2]] = match (points.map_or(0, Columns::count), size) {
        (2, 2) => &[[0, 1]],
        (3, 3 | 6) => &[[1, 2], [2, 0], [0, 1]],
        _ => &[],
    };
    // The last three unknowns of a shell's node are its rotations.
    let constants = if size == 6 && !planes.is_empty() { 3 } else { size };
    let count = constants + planes.len();
    let mut entries = memory::zeros(n * count);
    for (i, row) in entries.chunks_mut(count).enumerate() {
        let (field, node) = (usize::from(fields.field_of[i]), fields.node_of[i] as usize);
        row[field] = T::ONE;
        let Some(points) = points else { continue };
        let at = if points.rows() == n { i } else { node.min(points.rows() - 1) };
        let position = |axis: usize| points.get::<T>(at, axis) - points.get(0, axis);
        for (entry, &[from, to]) in row[constants..].iter_mut().zip(planes) {
            match field {
                _ if field == from => *entry = -position(to),
                _ if field == to => *entry = position(from),
                _ => {}
            }
        }
    }
    (count, entries)
}
