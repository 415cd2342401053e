//! What an editor asks about a check, beyond what a script can.

use smtls_terms::Name;

use super::features::Features;
use super::{Session, State, Step, explain};
use crate::decide::{self, explore};
use crate::finite::Problem;
use crate::limits::Limits;
use crate::print::{self, ModelView};

/// A core of the assertions, named or not, followed by the assumptions.
pub struct Core {
    /// Each with its position in that list.
    pub members: Vec<(usize, Option<Name>)>,
    pub is_minimal: bool,
}

impl Session {
    pub fn assertion_count(&self) -> usize {
        self.stack.assertions.len()
    }

    /// After `check` was `unsat`.
    pub fn whole_core(&mut self, check: &Step<'_>, limits: &Limits) -> Option<Core> {
        let is_quantified = self.features_of(check).has(Features::QUANTIFIER);
        let own = match &self.state {
            State::Unsat { bounds, .. } => {
                let formulas = self.stack.formulas(check.assumptions());
                let declared = &self.relevant(check, &formulas, bounds);
                let problem = Problem { store: check.store, assertions: &[], declared, bounds };
                let may_ask = self.mirrors(check) && bounds.is_empty();
                let limits = if may_ask { decide::share(limits, 2) } else { *limits };
                let core = self.find_core(problem, &formulas, &limits);
                Some((core, may_ask))
            }
            _ => None,
        };
        let other = match (&own, &mut self.peer) {
            (Some((core, may_ask)), _) if core.is_minimal || !may_ask => None,
            (_, None) => None,
            (_, Some(peer)) => {
                let numbers: Vec<_> = self.stack.assertions.iter().map(|one| one.number).collect();
                // With quantifiers, a solver seldom shows that a member is needed.
                peer.whole_core(&numbers, check, !is_quantified, limits)
            }
        };
        let candidates = own.map(|(core, _)| core).into_iter().chain(other);
        let core = candidates.min_by_key(|core| (core.members.len(), !core.is_minimal))?;
        let names: Vec<_> = self.stack.assertions.iter().map(|one| one.name.as_ref()).collect();
        let named = |at: usize| (at, names.get(at).copied().flatten().cloned());
        Some(Core {
            members: core.members.into_iter().map(named).collect(),
            is_minimal: core.is_minimal,
        })
    }

    /// After `check` was `sat`: makes the first `wanted` one of `count` models the current one.
    /// An error says why there is none.
    pub fn choose_model(
        &mut self,
        check: &Step<'_>,
        count: usize,
        wanted: impl Fn(&ModelView) -> bool,
        limits: &Limits,
    ) -> Result<ModelView, String> {
        let State::Sat { bounds, .. } = &self.state else {
            return Err("only the embedded solver lists models".to_owned());
        };
        let why = |reason| explain(&print::self_contained(check.store, reason));
        self.check_no_objectives().map_err(|_| "only one optimal model is given".to_owned())?;
        let (assertions, declared) =
            (&self.stack.formulas(check.assumptions()), &self.stack.declared());
        let problem = Problem { store: check.store, assertions, declared, bounds };
        let mut models = Vec::new();
        let listed = decide::without_recursion(problem, |problem| {
            explore::list(problem, count, &mut models, limits)
        });
        for model in models {
            let view = self.view(check, &model, bounds).map_err(why)?;
            if wanted(&view) {
                self.state = State::Sat { model, bounds: bounds.clone() };
                return Ok(view);
            }
        }
        Err(listed.map_or_else(why, |()| "there are no more models".to_owned()))
    }
}
