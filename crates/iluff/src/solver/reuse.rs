//! Whether factors should go on serving values that have changed since they were built.

/// What one set of factors has cost, in iterations.
#[derive(Default)]
pub(super) struct Usage {
    /// The longest solve with the values that they were built for.
    when_fresh: usize,
    /// What later solves have taken beyond that, in all.
    extra: usize,
}

impl Usage {
    pub fn count_solve(&mut self, iterations: usize, is_fresh: bool) {
        match is_fresh {
            true => self.when_fresh = self.when_fresh.max(iterations),
            false => self.extra += iterations.saturating_sub(self.when_fresh),
        }
    }

    /// If the factors should stay, the iterations past which a solve is quicker with a new `setup`.
    ///
    /// They stay until the extra iterations have cost as much as a setup.
    pub fn lease(&self, setup: usize) -> Option<usize> {
        (self.when_fresh > 0 && self.extra < setup).then_some(self.when_fresh + setup)
    }
}
