//! The time and memory that one answer may take.

use std::sync::atomic::{AtomicBool, AtomicI64, Ordering};
use std::time::{Duration, Instant};

use smtls_terms::Store;

use crate::answer::Reason;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub deadline: Option<Instant>,
    /// In bytes. Engines compare their own estimates with it.
    pub memory: u64,
    /// Can end the work before the deadline. An engine that cannot be stopped is then not used.
    pub watch: Option<&'static Watch>,
}

/// Stops work when another thread says so, or when a count of steps runs out.
#[derive(Debug)]
pub struct Watch {
    is_interrupted: AtomicBool,
    work_left: AtomicI64,
}

impl Watch {
    /// What the steps between two looks at the limits count for, and a conflict. Both are low
    /// beside z3's count for the same problem, so that a limit chosen for z3 seldom stops us first.
    const WORK_PER_POLL: i64 = 100;
    const WORK_PER_CONFLICT: i64 = 200;

    /// A session makes a few, and `Limits` stays `Copy`.
    pub fn leak() -> &'static Watch {
        Box::leak(Box::new(Watch { is_interrupted: false.into(), work_left: i64::MAX.into() }))
    }

    pub fn reset(&self) {
        self.is_interrupted.store(false, Ordering::Relaxed);
        self.allow_work(None);
    }

    pub fn allow_work(&self, units: Option<u64>) {
        let units = units.and_then(|units| units.try_into().ok());
        self.work_left.store(units.unwrap_or(i64::MAX), Ordering::Relaxed);
    }

    pub fn interrupt(&self) {
        self.is_interrupted.store(true, Ordering::Relaxed);
    }

    pub fn is_out_of_work(&self) -> bool {
        self.work_left.load(Ordering::Relaxed) < 0
    }

    pub fn count_conflict(&self) {
        self.work_left.fetch_sub(Watch::WORK_PER_CONFLICT, Ordering::Relaxed);
    }

    fn poll(&self) -> bool {
        self.work_left.fetch_sub(Watch::WORK_PER_POLL, Ordering::Relaxed);
        self.is_out_of_work() || self.is_interrupted.load(Ordering::Relaxed)
    }
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { deadline: None, memory: Limits::DEFAULT_MEMORY, watch: None }
    }
}

impl Limits {
    pub const DEFAULT_MEMORY: u64 = 4 << 30;

    /// The same limits, ending after `time` at the latest.
    pub fn within(&self, time: Duration) -> Limits {
        let deadline = self.deadline.into_iter().chain(Instant::now().checked_add(time)).min();
        Limits { deadline, ..*self }
    }

    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Reads the clock; in a tight loop, use [`Limits::tick`].
    pub fn expired(&self) -> bool {
        self.watch.is_some_and(Watch::poll)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn check_time(&self) -> Result<(), Reason> {
        if self.expired() { Err(Reason::Timeout) } else { Ok(()) }
    }

    /// Counts a step in `steps`, and checks the time now and then.
    #[inline]
    pub fn tick(&self, steps: &mut u32) -> Result<(), Reason> {
        *steps = steps.wrapping_add(1);
        if steps.is_multiple_of(1024) { self.check_time() } else { Ok(()) }
    }

    /// `what` is a noun phrase, such as "the bit-level encoding".
    pub fn check_memory(&self, bytes: u64, what: &str) -> Result<(), Reason> {
        if bytes > self.memory { Err(Reason::TooLarge(what.to_owned())) } else { Ok(()) }
    }
}

/// How many terms may come of unfolding definitions. A short script can ask for 2⁶⁰.
#[derive(Clone, Copy)]
pub struct UnfoldingLimit(usize);

impl UnfoldingLimit {
    pub fn of(script: &Store) -> UnfoldingLimit {
        UnfoldingLimit(script.term_count().saturating_mul(100).max(1_000_000))
    }

    pub fn check(self, terms: usize) -> Result<(), Reason> {
        if terms > self.0 { Err(Reason::Unfolding(self.0)) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrower_limit_never_extends_the_deadline() {
        let over = Limits::default().within(Duration::ZERO);
        assert_eq!(over.within(Duration::from_secs(60)).check_time(), Err(Reason::Timeout));
        assert_eq!(Limits::default().within(Duration::MAX).check_time(), Ok(()));
    }
}
