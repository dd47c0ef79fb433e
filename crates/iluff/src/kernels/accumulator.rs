//! A sum of sparse vectors, in time that follows their entries and not their length.

use crate::scalar::Stored;
use crate::{Scalar, memory};

/// One work row, reused for every step.
pub(crate) struct Accumulator<T> {
    /// Dense, and zero outside `touched`.
    values: Vec<T>,
    marks: Vec<bool>,
    /// Distinct indices in the order of their arrival, and one spare slot.
    touched: Vec<u32>,
    len: usize,
}

impl<T: Scalar> Accumulator<T> {
    pub fn new(size: usize) -> Self {
        let (values, marks) = (memory::zeros(size), memory::zeros(size));
        Self { values, marks, touched: vec![0; size + 1], len: 0 }
    }

    /// The same, for work that will reach every index.
    pub fn for_all(size: usize) -> Self {
        let (values, marks) = (memory::written_zeros(size), memory::written_zeros(size));
        Self { values, marks, touched: vec![0; size + 1], len: 0 }
    }

    /// Adds `scale` times a sparse vector.
    #[inline(always)]
    pub fn add_scaled<S: Stored<T>>(&mut self, scale: T, entries: (&[u32], &[S])) {
        self.add_watching(scale, entries, |_, _| ());
    }

    /// The same, showing each new sum to `watch`.
    #[inline(always)]
    pub fn add_watching<S: Stored<T>>(
        &mut self,
        scale: T,
        entries: (&[u32], &[S]),
        mut watch: impl FnMut(u32, T),
    ) {
        self.combine(entries, |j, sum, value| {
            *sum += scale * value.widen();
            watch(j, *sum);
            true
        });
    }

    /// The same for the entries at `from` and after it.
    #[inline(always)]
    pub fn add_from(&mut self, scale: T, entries: (&[u32], &[T]), from: u32) {
        self.combine(entries, |j, sum, value| {
            if j >= from {
                *sum += scale * value;
            }
            j >= from
        });
    }

    /// The same, dropping each sum that is smaller than `floor`.
    #[inline(always)]
    pub fn add_dropping(&mut self, scale: T, entries: (&[u32], &[T]), floor: f64) {
        self.combine(entries, |_, sum, value| {
            let next = *sum + scale * value;
            let dropped = next.abs() < floor;
            *sum = if dropped { T::ZERO } else { next };
            !dropped
        });
    }

    /// Lets `change` work each entry into its sum, and say whether the sum must be listed. Whether
    /// it is listed already is too random for a branch.
    #[inline(always)]
    fn combine<S: Copy>(
        &mut self,
        (indices, values): (&[u32], &[S]),
        mut change: impl FnMut(u32, &mut T, S) -> bool,
    ) {
        let (sums, marks, touched) =
            (&mut self.values[..], &mut self.marks[..], &mut self.touched[..]);
        let mut len = self.len;
        for (&j, &value) in indices.iter().zip(values) {
            if change(j, &mut sums[j as usize], value) {
                // SAFETY: `marks` is as long as `sums`, and `len` counts its marks, so it is at
                // most that length too.
                unsafe {
                    *touched.get_unchecked_mut(len) = j;
                    len +=
                        usize::from(!std::mem::replace(marks.get_unchecked_mut(j as usize), true));
                }
            }
        }
        self.len = len;
    }

    #[inline(always)]
    pub fn add(&mut self, index: u32, value: T) {
        self.add_scaled(T::ONE, (&[index], &[value]));
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> T {
        self.values[index as usize]
    }

    /// Removes an entry's value; its index stays listed, with a zero.
    #[inline(always)]
    pub fn take(&mut self, index: u32) -> T {
        std::mem::take(&mut self.values[index as usize])
    }

    #[inline(always)]
    pub fn indices(&self) -> &[u32] {
        &self.touched[..self.len]
    }

    /// Changes every listed entry in place.
    #[inline(always)]
    pub fn update(&mut self, mut change: impl FnMut(u32, &mut T)) {
        self.touched[..self.len].iter().for_each(|&j| change(j, &mut self.values[j as usize]));
    }

    pub fn drop_below(&mut self, floor: f64) {
        self.update(|_, value| *value = if value.abs() < floor { T::ZERO } else { *value });
    }

    /// Hands over every listed entry, in the order of arrival, and leaves the sum empty.
    #[inline(always)]
    pub fn drain(&mut self, mut visit: impl FnMut(u32, T)) {
        let (sums, marks) = (&mut self.values[..], &mut self.marks[..]);
        for &j in &self.touched[..std::mem::take(&mut self.len)] {
            // SAFETY: an index is listed only after a checked access.
            let (mark, sum) = unsafe {
                (marks.get_unchecked_mut(j as usize), sums.get_unchecked_mut(j as usize))
            };
            *mark = false;
            visit(j, std::mem::take(sum));
        }
    }

    pub fn clear(&mut self) {
        self.drain(|_, _| ());
    }
}
