//! Checks of the deadline and the memory limit, cheap enough for inner loops.

use std::cell::Cell;

use super::Terms;
use crate::answer::Reason;
use crate::limits::Limits;

pub type Outcome<T> = Result<T, Reason>;

const BYTES_PER_TERM: u64 = 250;

#[derive(Clone, Default)]
pub struct Budget {
    pub limits: Limits,
    steps: Cell<u32>,
}

impl Budget {
    pub fn new(limits: &Limits) -> Budget {
        Budget { limits: *limits, steps: Cell::new(0) }
    }

    /// Counts one step of building terms.
    #[inline]
    pub fn step(&self, terms: &Terms) -> Outcome<()> {
        self.steps.set(self.steps.get().wrapping_add(1));
        if !self.steps.get().is_multiple_of(64) {
            return Ok(());
        }
        self.limits.check_time()?;
        self.limits.check_memory(terms.count() as u64 * BYTES_PER_TERM, "the expanded formula")
    }
}
