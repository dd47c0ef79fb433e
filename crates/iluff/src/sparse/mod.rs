//! Sparse matrices and the small tools that work on them.

mod lines;
mod matrix;
mod transpose;

pub(crate) use lines::Lines;
pub use matrix::CsrMatrix;
pub(crate) use transpose::transpose;

/// Stands for "no index".
pub(crate) const NONE: u32 = u32::MAX;

/// The permutation that undoes `order`.
pub(crate) fn inverse_permutation(order: &[u32]) -> Vec<u32> {
    let mut places = crate::memory::zeros(order.len());
    order.iter().zip(0..).for_each(|(&item, place)| places[item as usize] = place);
    places
}

/// Sorts a list that is mostly too short to pay for a call.
#[inline(always)]
pub(crate) fn sort_short<E: Copy>(entries: &mut [E], key: impl Fn(&E) -> u32) {
    if entries.len() > 16 {
        return entries.sort_unstable_by_key(key);
    }
    for end in 1..entries.len() {
        let (entry, mut place) = (entries[end], end);
        while place > 0 && key(&entries[place - 1]) > key(&entry) {
            entries[place] = entries[place - 1];
            place -= 1;
        }
        entries[place] = entry;
    }
}
