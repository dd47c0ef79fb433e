//! Helper threads that stay awake between the short tasks of a solve.
//!
//! A sleeping core is slow to wake, above all in a virtual machine, and an iteration has a dozen
//! passes of a millisecond or less.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How long a thread waits awake before it sleeps.
const AWAKE: Duration = Duration::from_millis(10);

pub(crate) struct ThreadPool {
    pool: rayon::ThreadPool,
    /// The helpers that are waiting awake, or are about to.
    awake: Arc<AtomicUsize>,
    /// A forked child inherits the pool but not its threads.
    process: u32,
}

impl ThreadPool {
    /// Nothing if the system grants no threads.
    pub fn new(helpers: usize) -> Option<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(helpers).build().ok()?;
        Some(Self { pool, awake: Arc::default(), process: std::process::id() })
    }

    pub fn is_present(&self) -> bool {
        self.process == std::process::id()
    }

    /// Runs `work` on at most `threads` at once. The caller is one of them, so that a monitor hears
    /// from the thread that it was given on.
    pub fn run(&self, threads: usize, work: &(dyn Fn() + Sync)) {
        let helpers = self.pool.current_num_threads().min(threads - 1);
        let busy = AtomicUsize::new(helpers);
        self.pool.in_place_scope(|scope| {
            for _ in 0..helpers {
                scope.spawn(|_| {
                    work();
                    busy.fetch_sub(1, Relaxed);
                });
            }
            self.keep_awake(helpers);
            work();
            let start = Instant::now();
            while busy.load(Relaxed) > 0 && start.elapsed() < AWAKE {
                std::thread::yield_now();
            }
        });
    }

    fn keep_awake(&self, helpers: usize) {
        while self.awake.load(Relaxed) < helpers {
            self.awake.fetch_add(1, Relaxed);
            let awake = self.awake.clone();
            self.pool.spawn(move || {
                let mut last_job = Instant::now();
                // The pool holds the one reference that no such job does.
                while last_job.elapsed() < AWAKE && Arc::strong_count(&awake) > awake.load(Relaxed)
                {
                    match rayon::yield_now() {
                        Some(rayon::Yield::Executed) => last_job = Instant::now(),
                        _ => std::thread::yield_now(),
                    }
                }
                awake.fetch_sub(1, Relaxed);
            });
        }
    }
}
