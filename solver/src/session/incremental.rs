//! The checks that go to the one solver which lives through the script.
//!
//! It pays for each assertion once. A fresh solver can simplify a problem as a whole and look for
//! models in other ways, so it gets a script's first check, and those that the lasting one leaves open.

use smtls_terms::TermId;

use super::features::Features;
use super::{Language, Session, Step};
use crate::answer::Reason;
use crate::decide::core::{self, Core};
use crate::decide::{self, Outcome};
use crate::engine::{Status, Strategy};
use crate::finite::Problem;
use crate::limits::Limits;
use crate::tuning;

impl Session {
    /// Whether the script wants its quantifiers instantiated by their triggers and in no other way.
    pub(super) fn only_matches(&self, features: Features) -> bool {
        features.has(Features::QUANTIFIER)
            && !self.options.strategy.mbqi
            && self.stack.recursive.is_empty()
    }

    pub(super) fn find_core(
        &self,
        problem: Problem<'_>,
        candidates: &[TermId],
        limits: &Limits,
    ) -> Core {
        match self.only_matches(self.stack.features()) && problem.bounds.is_empty() {
            true => core::by_triggers(problem, candidates, self.options.strategy, limits),
            false => core::minimise(problem, candidates, limits),
        }
    }

    /// `None` leaves the check to a fresh solver. `limits` are without the script's `:timeout`.
    pub(super) fn decide_incrementally(
        &self,
        step: &Step<'_>,
        problem: Problem<'_>,
        features: Features,
        limits: &Limits,
    ) -> Option<Outcome> {
        let is_quantified = features.has(Features::QUANTIFIER);
        let (is_first, is_last_word) =
            (!self.has_checked.replace(true), self.only_matches(features));
        let has_triggers = features.has(Features::TRIGGER);
        let is_exact = self.stack.recursive.is_empty() && !features.has(Features::UNSUPPORTED);
        if !tuning::incremental()
            || self.is_horn_logic
            || !problem.bounds.is_empty()
            || step.language == Language::Smttc
            || !is_last_word && !has_triggers && (is_first || !is_exact)
        {
            return None;
        }
        let (mut solver, time) = (self.stack.solver.borrow_mut(), self.options.time_per_check());
        let is_trial = is_quantified && !is_last_word;
        let most_instances = match (is_trial, has_triggers) {
            (false, _) => usize::MAX,
            (true, true) => tuning::trial_instances(),
            (true, false) => tuning::trial_instances() / 20,
        };
        solver.strategy = Strategy { mbqi: false, most_instances, ..self.options.strategy };
        solver.most_conflicts = (!is_quantified).then(tuning::incremental_conflicts);
        solver.time_per_search = time.map(|time| if is_trial { time / 2 } else { time });
        let limits = if is_trial { decide::share(limits, 2) } else { *limits };
        let assumed: Vec<TermId> = step.assumptions().iter().map(|one| one.term).collect();
        match solver.check(step.store, &assumed, &limits) {
            Status::Unsat => Some(Ok(None)),
            Status::Sat if is_exact => {
                let model = solver.model()?;
                Some(decide::verify(problem, &model, &limits).map(|()| Some(model))).filter(
                    |checked| is_last_word || matches!(checked, Ok(_) | Err(Reason::Internal(_))),
                )
            }
            Status::Unknown(Reason::Unsupported { .. }) if is_last_word => {
                Some(Err(Reason::NoMoreInstances))
            }
            Status::Unknown(reason) if is_last_word => Some(Err(reason)),
            _ => None,
        }
    }
}
