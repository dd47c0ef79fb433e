//! A vector that several threads write at once, each to entries of its own.

use std::marker::PhantomData;

pub(crate) struct SharedSlice<'a, T> {
    start: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: the only access is `update`, whose callers keep to entries of their own.
unsafe impl<T: Send> Sync for SharedSlice<'_, T> {}

impl<'a, T: Copy> SharedSlice<'a, T> {
    pub fn new(slice: &'a mut [T]) -> Self {
        Self { start: slice.as_mut_ptr(), len: slice.len(), borrow: PhantomData }
    }

    /// # Safety
    /// No other thread uses entry `i`.
    #[inline(always)]
    pub unsafe fn update(&self, i: usize, change: impl FnOnce(T) -> T) {
        assert!(i < self.len);
        // SAFETY: in bounds, and the caller rules out a race.
        unsafe { self.start.add(i).write(change(self.start.add(i).read())) }
    }
}
