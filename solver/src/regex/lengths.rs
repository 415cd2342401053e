//! The lengths of a language's words, from the sets of states that each length reaches.
//!
//! Each set is a function of the one before, so the sets repeat, and the lengths with them.

use rustc_hash::FxHashMap;

use super::{Regex, Regexes};
use crate::answer::Reason;
use crate::limits::Limits;

/// Of the states in all sets together.
const MOST_STATES: usize = 400_000;

pub struct Lengths {
    /// Whether there is a word of each length.
    pub known: Vec<bool>,
    /// The last so many of `known` repeat for ever. With 0, nothing is known of longer words.
    pub period: usize,
}

impl Lengths {
    pub fn excludes(&self, length: u64) -> bool {
        let (start, period) = ((self.known.len() - self.period) as u64, self.period as u64);
        match length.checked_sub(start) {
            None => !self.known[length as usize],
            Some(beyond) => period > 0 && !self.known[(start + beyond % period) as usize],
        }
    }
}

impl Regexes {
    /// Stops at the first length of a word from `enough` on.
    pub fn lengths(
        &mut self,
        regex: Regex,
        enough: u64,
        limits: &Limits,
    ) -> Result<Lengths, Reason> {
        let (mut known, mut layers) = (vec![], FxHashMap::<Vec<Regex>, usize>::default());
        let (mut layer, mut states, mut ticks) = (vec![regex], 0, 0);
        loop {
            if let Some(first) = layers.get(&layer) {
                return Ok(Lengths { period: known.len() - first, known });
            }
            let accepts = layer.iter().any(|&state| self.is_nullable(state));
            known.push(accepts);
            states += layer.len() + 1;
            if accepts && known.len() as u64 > enough || states > MOST_STATES {
                return Ok(Lengths { known, period: 0 });
            }
            let mut next = vec![];
            for &state in &layer {
                limits.tick(&mut ticks)?;
                next.extend(self.steps(state).iter().map(|step| step.1));
            }
            next.sort_unstable();
            next.dedup();
            layers.insert(std::mem::replace(&mut layer, next), known.len() - 1);
        }
    }
}
