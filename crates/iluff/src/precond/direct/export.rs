//! Complete factors as one L, one U and plain pivots.

use super::solve::{Fronts, shared_rows};
use super::structure::Structure;
use crate::Scalar;
use crate::analysis::{Scaling, Symmetry};
use crate::kernels::dense::{Diagonal, Entry};
use crate::precond::export::Flat;
use crate::scalar::Stored;
use crate::sparse::inverse_permutation;

/// A column of L or a row of U: places in the analysed order, with values.
type Line<T> = Vec<(u32, T)>;

/// One step of the elimination, in the scaled matrix.
struct Step<T> {
    /// Its row and its column.
    places: [u32; 2],
    pivot: T,
    lines: [Line<T>; 2],
}

pub(super) fn flatten<T: Scalar, F: Entry + Stored<T>>(
    structure: &Structure,
    scaling: &Scaling,
    fronts: &Fronts<F>,
) -> Flat<T> {
    let steps = steps(structure, fronts);
    let orders = [0, 1].map(|side| steps.iter().map(|step| step.places[side]).collect::<Vec<_>>());
    let mut flat = Flat::new(steps.len());
    let scales = [&scaling.rows, &scaling.cols];
    for (side, triangle) in [&mut flat.lower, &mut flat.upper].into_iter().enumerate() {
        let numbers = inverse_permutation(&orders[side]);
        for (k, step) in steps.iter().enumerate() {
            triangle.extend(step.lines[side].iter().map(|&(place, value)| {
                let ratio = scales[side][step.places[side] as usize] / scales[side][place as usize];
                let other = numbers[place as usize] as usize;
                if side == 0 { (other, k, value * ratio) } else { (k, other, value * ratio) }
            }));
        }
    }
    for (k, Step { places: [row, col], pivot, .. }) in steps.into_iter().enumerate() {
        let (row, col) = (row as usize, col as usize);
        (flat.rows[k], flat.cols[k]) = (structure.order(0)[row], structure.order(1)[col]);
        flat.pivots[k] = pivot * (1.0 / scaling.rows[row]) * (1.0 / scaling.cols[col]);
    }
    flat.scaling = scaling.select(structure.places(0), structure.places(1));
    flat
}

/// Follows the rows and columns through the fronts, as a solve follows their values.
fn steps<T: Scalar, F: Entry + Stored<T>>(
    structure: &Structure,
    fronts: &Fronts<F>,
) -> Vec<Step<T>> {
    let hermitian = structure.symmetry == Symmetry::Hermitian;
    let shapes: Vec<_> =
        fronts.parts.iter().flat_map(|p| p.shapes.iter().map(move |s| (p, s))).collect();
    let labels_of = |number: usize| -> Vec<[u32; 2]> {
        let front = &structure.fronts[number];
        let own = (front.first..).take(shapes[number].1.candidates as usize);
        own.chain(structure.rows(number).iter().copied()).map(|place| [place; 2]).collect()
    };
    let mut labels: Vec<_> = (0..shapes.len()).map(labels_of).collect();
    let mut steps = Vec::new();
    for (number, &(part, shape)) in shapes.iter().enumerate() {
        let mut own = std::mem::take(&mut labels[number]);
        let sides =
            part.panels(structure, number, shape, 0).zip(part.panels(structure, number, shape, 1));
        for ((lower, cols), (upper, _)) in sides {
            let (at, before) = (shape.first_candidate + cols.start, own[cols.clone()].to_vec());
            for k in 0..cols.len() {
                own[cols.start + k] =
                    [0, 1].map(|side| before[usize::from(part.from[side][at + k])][side]);
            }
            for (k, &inverse) in part.inverses[at..at + lower.width()].iter().enumerate() {
                let lines = [0, 1].map(|side| {
                    let entries = own[cols.start..].iter().zip([lower, upper][side].column(k));
                    let entry = |(label, value): (&[u32; 2], &F)| {
                        (label[side], value.conjugate_if(hermitian && side == 1).widen())
                    };
                    entries.skip(k + 1).map(entry).filter(|entry| entry.1 != T::ZERO).collect()
                });
                let pivot = inverse.own.widen().reciprocal();
                steps.push(Step { places: own[cols.start + k], pivot, lines });
                if usize::from(inverse.partner) < k {
                    split_pair(&mut steps, [part.inverses[at + k - 1], inverse]);
                }
            }
        }
        let parent = structure.fronts[number].parent as usize;
        if let Some(labels) = labels.get_mut(parent) {
            let parent = (shapes[parent].1.candidates, &mut labels[..]);
            shared_rows(structure, (number, shape, &mut own), parent, |own, parent| *parent = *own);
        }
    }
    steps
}

/// Turns the last two steps, which share a 2 x 2 pivot with this inverse, into plain ones.
fn split_pair<T: Scalar, F: Entry + Stored<T>>(steps: &mut [Step<T>], inverse: [Diagonal<F>; 2]) {
    let [.., first, second] = steps else { return };
    let [[p, r], [s, q]] = inverse.map(|column| [column.own.widen(), column.other.widen()]);
    let scale = (p * s - q * r).reciprocal();
    let mut rows = [[s * scale, -q * scale], [-r * scale, p * scale]];
    if rows[1][0].abs() > rows[0][0].abs() {
        rows.swap(0, 1);
        std::mem::swap(&mut first.places[0], &mut second.places[0]);
        std::mem::swap(&mut first.lines[0], &mut second.lines[0]);
    }
    let [[a, b], [c, d]] = rows;
    let multipliers = [c * a.reciprocal(), b * a.reciprocal()];
    (first.pivot, second.pivot) = (a, d - multipliers[0] * b);
    for (side, multiplier) in multipliers.into_iter().enumerate() {
        // Repeats are summed when the triangles become matrices.
        let carried = second.lines[side].iter().copied().chain([(second.places[side], T::ONE)]);
        first.lines[side].extend(carried.map(|(place, value)| (place, value * multiplier)));
    }
}
