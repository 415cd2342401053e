//! Runs the embedded solver and an external one at once, until one has an answer.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::limits::{Limits, Watch};

/// Values nest as deeply as the terms that build them, and are dropped recursively.
const STACK_SIZE: usize = 256 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Embedded,
    External,
}

pub struct Runner<F> {
    /// Gives its result, and whether that ends the race.
    pub work: F,
    pub watch: &'static Watch,
}

/// The side that is not `first` joins after `head_start`, or once the first has failed. Its result
/// is `None` if it never had to.
pub fn race<A, B: Send>(
    embedded: Runner<impl FnOnce(&Limits) -> (A, bool)>,
    external: Runner<impl FnOnce(&Limits) -> (B, bool) + Send>,
    (first, head_start): (Side, Duration),
    limits: &Limits,
) -> (Option<A>, Option<B>) {
    let (to_external, from_embedded) = mpsc::channel();
    let (to_embedded, from_external) = mpsc::channel();
    let (own_watch, other_watch) = (embedded.watch, external.watch);
    let delay = |side| if side == first { Duration::ZERO } else { head_start };
    own_watch.reset();
    other_watch.reset();
    thread::scope(|scope| {
        let other = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, move || {
            run(external, own_watch, (to_embedded, from_embedded), delay(Side::External), limits)
        });
        let own =
            run(embedded, other_watch, (to_external, from_external), delay(Side::Embedded), limits);
        let joined = other.ok().map(|other| other.join());
        (
            own,
            joined
                .and_then(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
        )
    })
}

/// The channels tell each side whether the other has won.
fn run<T>(
    runner: Runner<impl FnOnce(&Limits) -> (T, bool)>,
    rival: &Watch,
    (to_rival, from_rival): (mpsc::Sender<bool>, mpsc::Receiver<bool>),
    delay: Duration,
    limits: &Limits,
) -> Option<T> {
    match from_rival.recv_timeout(delay) {
        Ok(true) => return None,
        Ok(false) | Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => {}
    }
    let (result, has_won) = (runner.work)(&Limits { watch: Some(runner.watch), ..*limits });
    if has_won {
        rival.interrupt();
    }
    let _ = to_rival.send(has_won);
    Some(result)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn runner<F>(work: F) -> Runner<F> {
        Runner { work, watch: Watch::leak() }
    }

    fn endless(limits: &Limits) -> (&'static str, bool) {
        while !limits.expired() {
            thread::yield_now();
        }
        ("stopped", false)
    }

    #[test]
    fn the_winner_stops_the_other_side() {
        let start = (Side::Embedded, Duration::from_millis(1));
        let results =
            race(runner(endless), runner(|_: &Limits| (1, true)), start, &Limits::default());
        assert!(matches!(results, (Some("stopped") | None, Some(1))));
    }

    #[test]
    fn the_second_side_runs_at_once_after_a_failure_and_never_after_a_win() {
        for (wins, expected) in [(true, None), (false, Some(2))] {
            let (first, second) = (move |_: &Limits| (1, wins), |_: &Limits| (2, true));
            let start = (Side::Embedded, Duration::from_secs(3600));
            let results = race(runner(first), runner(second), start, &Limits::default());
            assert_eq!(results, (Some(1), expected));
        }
    }
}
