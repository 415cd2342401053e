//! When to restart. Stable stretches restart rarely, by Luby's sequence, which suits satisfiable
//! problems and costly theories. Focused ones restart whenever the recent clauses are worse than
//! usual, as in Glucose. The two take turns, in stretches that grow.

use crate::tuning;

#[derive(Default)]
pub struct Restarts {
    /// In the present check, and at its last restart.
    conflicts: u64,
    restarted_at: u64,
    stable_restarts: u64,
    /// Moving averages of the glue of learnt clauses.
    recent_glue: f64,
    usual_glue: f64,
}

impl Restarts {
    pub fn count_conflict(&mut self, glue: u8) {
        self.conflicts += 1;
        let step = |window: u64| 1.0 / window.min(self.conflicts) as f64;
        self.recent_glue += (f64::from(glue) - self.recent_glue) * step(32);
        self.usual_glue += (f64::from(glue) - self.usual_glue) * step(8192);
    }

    /// Counts the restart, if one is due.
    pub fn is_due(&mut self) -> bool {
        let since = self.conflicts - self.restarted_at;
        if since < tuning::shortest_run() {
            return false;
        }
        let is_stable = (self.conflicts / tuning::first_stretch()).isqrt().is_multiple_of(2);
        let is_due = match is_stable {
            true => since >= tuning::stable_run() * luby(self.stable_restarts + 1),
            false => self.recent_glue > 1.1 * self.usual_glue,
        };
        if is_due {
            self.restarted_at = self.conflicts;
            self.stable_restarts += u64::from(is_stable);
        }
        is_due
    }
}

/// 1, 1, 2, 1, 1, 2, 4 and so on, from `place` 1.
fn luby(mut place: u64) -> u64 {
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}
