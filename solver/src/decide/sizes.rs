//! Quantifiers over sorts without a scope: models come from trying growing sizes, and `unsat`
//! only from a proof.

use std::time::Duration;

use smtls_terms::Sort;

use super::{Outcome, by_theories, share, within_bounds};
use crate::answer::Reason;
use crate::finite::{self, Bounds, Extent, Members, Problem};
use crate::limits::Limits;
use crate::survey::Survey;
use crate::tuning;

/// Small models are looked for this long before a proof is.
const FIRST_LOOK: Duration = Duration::from_millis(100);

struct Search<'a> {
    problem: Problem<'a>,
    survey: &'a Survey,
    sorts: &'a [Sort],
    /// The size to try next, and the last that had no model.
    size: u32,
    tried: u32,
    /// At this size, no model means `unsat`.
    sufficient: Option<u32>,
}

pub fn search(problem: Problem<'_>, survey: &Survey, sorts: &[Sort], limits: &Limits) -> Outcome {
    // A sort inside an array or datatype is tried at exact sizes only, which leaves out models.
    let is_nested = sorts.iter().any(|sort| survey.nested.contains(sort));
    let sufficient = if is_nested { None } else { finite::sufficient_size(problem, sorts, limits) };
    let mut search = Search { problem, survey, sorts, size: 1, tried: 0, sufficient };
    let first_look = search.resume(&share(limits, 10).within(FIRST_LOOK));
    if matches!(first_look, Ok(_) | Err(Reason::Internal(_))) {
        return first_look;
    }
    let can_resume = matches!(first_look, Err(Reason::Timeout));
    let reason =
        match by_theories(problem, survey, &if can_resume { share(limits, 3) } else { *limits }) {
            Err(reason) if !matches!(reason, Reason::Internal(_) | Reason::Unfolding(_)) => reason,
            outcome => return outcome,
        };
    if can_resume {
        // Most formulas without a small model have no finite one, so the user is not kept waiting.
        let patience = if sufficient.is_some() { *limits } else { share(limits, 3) };
        if let outcome @ (Ok(_) | Err(Reason::Internal(_))) = search.resume(&patience) {
            return outcome;
        }
    }
    limits.check_time()?;
    if search.tried == 0 {
        return Err(reason);
    }
    let names: Vec<_> = sorts.iter().map(Sort::to_string).collect();
    let cause = format!(
        "quantifiers over {}: it found no model of up to {} elements, and no proof that there is none",
        names.join(", "),
        search.tried
    );
    Err(Reason::Unsupported { cause, term: None })
}

impl Search<'_> {
    fn resume(&mut self, limits: &Limits) -> Outcome {
        while self.size <= self.sufficient.unwrap_or(tuning::largest_tried_size()) {
            limits.check_time()?;
            let bounds = self.bounds();
            let problem = Problem { bounds: &bounds, ..self.problem };
            if let Some(model) = within_bounds(problem, self.survey, limits)? {
                return Ok(Some(model));
            }
            self.tried = self.size;
            self.size = match self.sufficient {
                Some(enough) if self.size == enough => return Ok(None),
                Some(enough) if self.size >= 4 => enough.min(self.size.saturating_mul(2)),
                _ => self.size + 1,
            };
        }
        Err(Reason::TooLarge("the next size".into()))
    }

    fn bounds(&self) -> Bounds {
        let mut bounds = self.problem.bounds.clone();
        for &sort in self.sorts {
            let mentioned = self.survey.elements.get(&sort).and_then(|numbers| numbers.last());
            // One sort goes through every size in turn, so the smaller ones need no second look.
            let in_turn = self.sorts.len() == 1 && self.sufficient.is_none() && mentioned.is_none();
            let exact = in_turn || self.survey.nested.contains(&sort);
            bounds.extents.push(Extent {
                sort,
                size: self.size.max(mentioned.copied().unwrap_or(0)),
                members: if exact { Members::Exact } else { Members::Inhabited },
            });
        }
        bounds
    }
}
