//! The process's one pool of helper threads, started as they are needed and never ended.
//!
//! They stay awake between the short tasks of a solve: a sleeping core is slow to wake, above all
//! in a virtual machine, and an iteration has a dozen passes of a millisecond or less.

use super::lock;
use crate::memory::Guard;
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};
use std::{process, ptr};

/// How long a thread waits awake before it sleeps.
const AWAKE: Duration = Duration::from_millis(10);
const NAP: Duration = Duration::from_micros(100);
const MOST_HELPERS: usize = 1024;

/// A helper's mailbox holds one of these, or a job that it has not yet taken.
const IDLE: *mut () = ptr::null_mut();
const BUSY: *mut () = ptr::dangling_mut();

/// A claim on some helpers at a time. It holds no thread itself.
pub(crate) struct ThreadPool {
    helpers: usize,
    /// What is left of the claim, which nested and concurrent calls share.
    unused: Box<AtomicUsize>,
}

impl ThreadPool {
    pub fn new(helpers: usize) -> Self {
        Self { helpers, unused: Box::new(helpers.into()) }
    }

    pub fn helpers(&self) -> usize {
        self.helpers
    }

    /// Runs `work` on at most `threads` at once, and on fewer if the others are busy or the system
    /// grants none. The caller is one of them, so that a monitor hears from the thread that it was
    /// given on. Once `work` has returned there, no other thread starts on it.
    pub fn run(&self, threads: usize, work: &(dyn Fn() + Sync)) {
        let (pending, panic) = Default::default();
        let guard = Guard::current();
        let work = &|| Guard::under(guard, work);
        let job = Job { work, claim: &self.unused, pending, panic };
        let address = ptr::from_ref(&job).cast_mut().cast();
        let slots = Shared::of_this_process().slots(self.helpers);
        let mut visited = 0;
        for slot in slots {
            if job.pending.load(Relaxed) + 1 >= threads || !job.enlist() {
                break;
            }
            visited += 1;
            match slot.get_or_init(Helper::start) {
                Some(helper) if helper.exchange(IDLE, address) => helper.thread.unpark(),
                _ => job.release(),
            }
        }
        job.run();
        for helper in slots[..visited].iter().filter_map(|slot| slot.get()?.as_ref()) {
            if helper.exchange(address, IDLE) {
                job.release();
            }
        }
        wait_until(|| job.pending.load(Acquire) == 0, || thread::sleep(NAP));
        if let Some(panic) = lock(&job.panic).take() {
            resume_unwind(panic);
        }
    }
}

struct Job<'j> {
    work: &'j (dyn Fn() + Sync),
    claim: &'j AtomicUsize,
    /// The helpers that were offered the job and may still touch it.
    pending: AtomicUsize,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Job<'_> {
    /// Counts one more helper in, if the claim allows.
    fn enlist(&self) -> bool {
        let allowed = self.claim.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_ok();
        self.pending.fetch_add(allowed.into(), Relaxed);
        allowed
    }

    fn release(&self) {
        self.claim.fetch_add(1, Relaxed);
        self.pending.fetch_sub(1, Release);
    }

    fn run(&self) {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(self.work)) {
            lock(&self.panic).get_or_insert(panic);
        }
    }
}

struct Shared {
    /// A forked child inherits the pool but not its threads, and so makes its own.
    process: u32,
    /// The size of the pool: what the process may use, or the largest claim if that is more.
    size: AtomicUsize,
    /// A slot holds nothing if the system refused its thread.
    slots: Vec<OnceLock<Option<Helper>>>,
}

impl Shared {
    /// Takes no lock, since a fork could leave one locked for ever.
    fn of_this_process() -> &'static Self {
        static CURRENT: AtomicPtr<Shared> = AtomicPtr::new(ptr::null_mut());
        let process = process::id();
        loop {
            let seen = CURRENT.load(Acquire);
            // SAFETY: it is null or comes from `Box::leak` below, and is never freed.
            if let Some(shared) = unsafe { seen.as_ref() }.filter(|seen| seen.process == process) {
                return shared;
            }
            let size = (super::usable_threads(None) - 1).into();
            let slots = (0..MOST_HELPERS).map(|_| OnceLock::new()).collect();
            let new = Box::leak(Box::new(Self { process, size, slots }));
            // If another thread was first, its pool serves.
            let _ = CURRENT.compare_exchange(seen, new, AcqRel, Acquire);
        }
    }

    fn slots(&self, claim: usize) -> &[OnceLock<Option<Helper>>] {
        &self.slots[..self.size.fetch_max(claim, Relaxed).max(claim).min(MOST_HELPERS)]
    }
}

struct Helper {
    mailbox: Arc<AtomicPtr<()>>,
    thread: Thread,
}

impl Helper {
    fn start() -> Option<Self> {
        let mailbox = Arc::new(AtomicPtr::new(IDLE));
        let its_own = mailbox.clone();
        let spawn = || thread::Builder::new().name("iluff".into()).spawn(move || serve(&its_own));
        Some(Self { mailbox, thread: with_signals_blocked(spawn).ok()?.thread().clone() })
    }

    fn exchange(&self, expected: *mut (), new: *mut ()) -> bool {
        self.mailbox.compare_exchange(expected, new, AcqRel, Relaxed).is_ok()
    }
}

fn serve(mailbox: &AtomicPtr<()>) {
    loop {
        wait_until(|| mailbox.load(Relaxed) != IDLE, thread::park);
        let offer = mailbox.swap(BUSY, Acquire).cast::<Job>();
        // SAFETY: it is null if the offer was withdrawn. Else `ThreadPool::run` can no longer
        // withdraw it, and keeps the job and all that it borrows alive until `pending` falls.
        let job = unsafe { offer.as_ref() };
        job.inspect(|job| job.run());
        mailbox.store(IDLE, Release);
        if let Some(Job { claim, pending, .. }) = job {
            // Not `release`, whose `self` would outlive the job.
            claim.fetch_add(1, Relaxed);
            pending.fetch_sub(1, Release);
        }
    }
}

/// Waits awake at first, and then by calls of `sleep`. A sleeper that is woken too late for one job
/// stays awake for the next.
fn wait_until(ready: impl Fn() -> bool, sleep: impl Fn()) {
    while !ready() {
        let start = Instant::now();
        while start.elapsed() < AWAKE {
            if ready() {
                return;
            }
            thread::yield_now();
        }
        sleep();
    }
}

/// A new thread inherits the mask, so the host's signals go on reaching the host's threads alone.
#[cfg(unix)]
fn with_signals_blocked<R>(spawn: impl FnOnce() -> R) -> R {
    use libc::{SIG_BLOCK, SIG_SETMASK, SIGBUS, SIGFPE, SIGILL, SIGSEGV, pthread_sigmask};
    // SAFETY: a signal set is plain data, and these calls only read and write the two here.
    unsafe {
        let (mut blocked, mut before) = std::mem::zeroed();
        libc::sigfillset(&mut blocked);
        for fault in [SIGBUS, SIGFPE, SIGILL, SIGSEGV] {
            libc::sigdelset(&mut blocked, fault);
        }
        pthread_sigmask(SIG_BLOCK, &blocked, &mut before);
        let spawned = spawn();
        pthread_sigmask(SIG_SETMASK, &before, ptr::null_mut());
        spawned
    }
}

#[cfg(not(unix))]
fn with_signals_blocked<R>(spawn: impl FnOnce() -> R) -> R {
    spawn()
}

#[cfg(test)]
mod tests {
    use super::super::Team;
    use super::*;

    #[test]
    fn nested_and_concurrent_calls_do_each_task_once() {
        let team = Team::new(3);
        let sum_below = |n: usize| team.map(0..n, |i| i).iter().sum::<usize>();
        thread::scope(|scope| {
            for _ in 0..3 {
                scope.spawn(|| {
                    (0..200).for_each(|_| assert_eq!(team.map(3..6, sum_below), [3, 6, 10]))
                });
            }
        });
    }

    #[test]
    fn a_team_keeps_to_its_size_in_a_larger_pool() {
        Team::new(6).map(0..6, |_| ());
        let (team, running) = (Team::new(2), AtomicUsize::new(0));
        let count_company = |_| {
            let company = running.fetch_add(1, Relaxed);
            thread::sleep(NAP);
            running.fetch_sub(1, Relaxed);
            company
        };
        assert!(team.map(0..8, |_| team.map(0..8, count_company)).concat().iter().all(|&n| n < 2));
    }

    #[test]
    fn a_panic_reaches_the_caller_and_the_pool_goes_on() {
        let team = Team::new(2);
        let fail = || {
            team.map(0..64, |i| {
                if i == 40 {
                    resume_unwind(Box::new(i))
                }
            })
        };
        assert_eq!(catch_unwind(AssertUnwindSafe(fail)).unwrap_err().downcast_ref(), Some(&40));
        assert_eq!(team.map(0..3, |i| 2 * i), [0, 2, 4]);
    }
}
