//! The threads. Work is cut into tasks that do not depend on their number, so neither do results.

use super::thread_pool::ThreadPool;
use crate::Scalar;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Rows or vector entries in one task.
pub(crate) const TASK: usize = 16_384;
/// Vector entries that stay in the first-level cache while several kernels pass over them.
const PIECE: usize = 512;
/// Fewer nonzeros than this do not pay for waking a thread.
pub(crate) const NONZEROS_PER_THREAD: usize = 200_000;

/// The calling thread and its helpers.
pub(crate) struct Team {
    helpers: Option<ThreadPool>,
}

impl Team {
    pub const ALONE: Self = Self { helpers: None };

    /// How many threads to use on a matrix with `nnz` nonzeros.
    pub fn size_for(requested: Option<usize>, nnz: usize) -> usize {
        let useful = nnz / NONZEROS_PER_THREAD;
        if useful < 2 {
            return 1;
        }
        super::usable_threads(requested).min(useful)
    }

    /// Works alone if the system grants no threads.
    pub fn new(threads: usize) -> Self {
        Self { helpers: if threads < 2 { None } else { Some(ThreadPool::new(threads - 1)) } }
    }

    /// The threads, with the caller's.
    pub fn size(&self) -> usize {
        self.helpers.as_ref().map_or(1, |pool| pool.helpers() + 1)
    }

    /// The results of `work` on every task, in order.
    pub fn map<I, R>(&self, tasks: I, work: impl Fn(I::Item) -> R + Sync) -> Vec<R>
    where
        I: ExactSizeIterator + Send,
        R: Send,
    {
        let count = tasks.len();
        let Some(helpers) = self.helpers.as_ref().filter(|_| count > 1) else {
            return tasks.map(work).collect();
        };
        let queue = Mutex::new(tasks.enumerate());
        let done = Mutex::new(Vec::with_capacity(count));
        let next = || lock(&queue).next();
        helpers.run(count, &|| {
            while let Some((number, task)) = next() {
                let result = work(task);
                lock(&done).push((number, result));
            }
        });
        let mut done = done.into_inner().unwrap_or_else(PoisonError::into_inner);
        done.sort_unstable_by_key(|&(number, _)| number);
        done.into_iter().map(|(_, result)| result).collect()
    }

    /// The results of `work` on consecutive ranges that cover `0..len`.
    pub fn map_ranges<R: Send>(
        &self,
        len: usize,
        work: impl Fn(Range<usize>) -> R + Sync,
    ) -> Vec<R> {
        self.map(ranges(0..len, TASK), work)
    }

    /// One range of `0..len` for each thread, for work whose result does not depend on the cuts.
    pub fn shares(
        &self,
        len: usize,
    ) -> impl ExactSizeIterator<Item = Range<usize>> + Clone + Send + use<> {
        ranges(0..len, len.div_ceil(self.size()).max(TASK / 4))
    }

    /// The vector of `entry(i)` for each `i` below `len`.
    pub fn tabulate<R: Copy + Send>(
        &self,
        len: usize,
        entry: impl Fn(usize) -> R + Sync,
    ) -> Vec<R> {
        let mut all = crate::memory::reserved(len);
        self.map(split(0..len, TASK, [all.spare_capacity_mut()]), |(range, [part])| {
            part.iter_mut().zip(range).for_each(|(to, i)| _ = to.write(entry(i)));
        });
        // SAFETY: the tasks cover `0..len`, and `map` returns only once all have run to their ends.
        unsafe { all.set_len(len) };
        all
    }

    /// One pass over vectors of length `len`: `work` gets each short range with that part of every
    /// output, and what it returns is summed.
    pub fn sweep<T: Scalar, const OUTPUTS: usize, const SUMS: usize>(
        &self,
        len: usize,
        outputs: [&mut [T]; OUTPUTS],
        work: impl Fn(Range<usize>, [&mut [T]; OUTPUTS]) -> [T; SUMS] + Sync,
    ) -> [T; SUMS] {
        let add = |a: [T; SUMS], b: [T; SUMS]| std::array::from_fn(|i| a[i] + b[i]);
        let sums = self.map(split(0..len, TASK, outputs), |(task, outputs)| {
            let pieces = split(task, PIECE, outputs);
            pieces.map(|(piece, outputs)| work(piece, outputs)).fold([T::ZERO; SUMS], add)
        });
        sums.into_iter().fold([T::ZERO; SUMS], add)
    }
}

/// No lock here guards a state that a panic could leave half changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `whole` in consecutive ranges of `step`.
pub(crate) fn ranges(
    whole: Range<usize>,
    step: usize,
) -> impl ExactSizeIterator<Item = Range<usize>> + Clone + Send {
    let end = whole.end;
    whole.step_by(step).map(move |start| start..end.min(start + step))
}

/// `whole` in ranges of `step`, each with its part of `vectors`, which cover `whole`.
pub(crate) fn split<T: Send, const N: usize>(
    whole: Range<usize>,
    step: usize,
    mut vectors: [&mut [T]; N],
) -> impl ExactSizeIterator<Item = (Range<usize>, [&mut [T]; N])> + Send {
    ranges(whole, step).map(move |range| {
        let parts = vectors.each_mut().map(|rest| take_front(rest, range.len()));
        (range, parts)
    })
}

/// Cuts the first `len` items off `slice`.
pub(crate) fn take_front<'s, T>(slice: &mut &'s mut [T], len: usize) -> &'s mut [T] {
    let (front, rest) = std::mem::take(slice).split_at_mut(len);
    *slice = rest;
    front
}
