//! Workspaces for tasks that may run side by side.

use super::lock;
use std::sync::Mutex;

/// Holds as many as have been in use at one time.
#[derive(Default)]
pub(crate) struct Spares<T>(Mutex<Vec<T>>);

impl<T: Default> Spares<T> {
    /// Lends `work` one that an earlier task has left, or a new one.
    #[inline]
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        let spare = lock(&self.0).pop();
        let mut spare = spare.unwrap_or_default();
        let result = work(&mut spare);
        lock(&self.0).push(spare);
        result
    }

    pub fn clear(&self) {
        lock(&self.0).clear();
    }
}
