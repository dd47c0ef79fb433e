//! METIS's nested dissection, kept from the host's signals and random numbers by `runtime.c`.

use super::Graph;
use crate::{Error, Ordering, memory};
use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// About the memory that METIS takes for each node and each neighbour.
const BYTES_PER_ITEM: usize = 48;

unsafe extern "C" {
    fn guest_metis_order(
        nodes: i32,
        offsets: *mut i32,
        neighbours: *mut i32,
        order: *mut i32,
        places: *mut i32,
        must_stop: extern "C" fn(*mut c_void) -> c_int,
        context: *mut c_void,
    ) -> c_int;
}

/// Asks `cancelled` on behalf of C, through which a panic must not pass.
struct Poll<'p> {
    cancelled: &'p dyn Fn() -> bool,
    answer: std::thread::Result<bool>,
}

extern "C" fn must_stop(context: *mut c_void) -> c_int {
    // SAFETY: it is the `Poll` of `order`, which is waiting for METIS on this thread.
    let poll = unsafe { &mut *context.cast::<Poll>() };
    poll.answer = catch_unwind(AssertUnwindSafe(poll.cancelled));
    c_int::from(!matches!(poll.answer, Ok(false)))
}

/// The nodes of a symmetric graph in order.
pub(super) fn order(graph: &Graph, cancelled: &dyn Fn() -> bool) -> Result<Vec<u32>, Error> {
    let (n, failed) = (graph.len(), Error::OrderingFailed(Ordering::Nd));
    // METIS counts in 32 bits, and prints when it is refused memory.
    if i32::try_from(2 * graph.neighbours.len() + n).is_err() {
        return Err(failed);
    }
    if !memory::has_room_for(BYTES_PER_ITEM * (graph.neighbours.len() + n)) {
        return Err(Error::OutOfMemory);
    }
    let mut offsets = memory::collected(graph.offsets.iter().map(|&offset| offset as i32));
    let mut neighbours = memory::collected(graph.neighbours.iter().map(|&j| j as i32));
    let (mut order, mut places) = (memory::zeros(n), memory::zeros(n));
    let mut poll = Poll { cancelled, answer: Ok(false) };
    // SAFETY: the arrays describe a symmetric graph on `n` nodes without loops, and the outputs
    // hold `n` entries. The jump that ends METIS early passes through C alone.
    let status = unsafe {
        guest_metis_order(
            n as i32,
            offsets.as_mut_ptr(),
            neighbours.as_mut_ptr(),
            order.as_mut_ptr(),
            places.as_mut_ptr(),
            must_stop,
            (&raw mut poll).cast(),
        )
    };
    match poll.answer.unwrap_or_else(|panic| resume_unwind(panic)) {
        true => Err(Error::Cancelled),
        false if status != metis_sys::rstatus_et_METIS_OK => Err(failed),
        false => Ok(order.into_iter().map(|j| j as u32).collect()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cancelled_ordering_leaves_no_trace_in_the_next() {
        let n = 20_000;
        let neighbours = (0..n).flat_map(|i| [(i + 1) % n, (i + n - 1) % n]).collect();
        let ring = Graph { offsets: (0..=n as usize).map(|i| 2 * i).collect(), neighbours };
        let first = order(&ring, &|| false).unwrap();
        assert_eq!(order(&ring, &|| true), Err(Error::Cancelled));
        assert_eq!(order(&ring, &|| false), Ok(first));
    }

    #[test]
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    fn the_random_numbers_are_those_of_the_gnu_c_library() {
        unsafe extern "C" {
            safe fn gk_randinit(seed: u64);
            safe fn gk_randint32() -> u32;
            safe fn srand(seed: u32);
            safe fn rand() -> u32;
        }
        for seed in [0, 1, 4321] {
            gk_randinit(seed.into());
            srand(seed);
            (0..1000).for_each(|_| assert_eq!(gk_randint32(), rand()));
        }
    }
}
