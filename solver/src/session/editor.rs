//! What an editor asks about a check, beyond what a script can.

use smtls_terms::{Command, Name, Written};

use super::{Session, State, Step, explain};
use crate::decide::{self, explore};
use crate::finite::Problem;
use crate::limits::Limits;
use crate::print::{self, ModelView};

fn assumptions<'a>(check: &Step<'a>) -> &'a [Written] {
    if let Command::CheckSat { assumptions } = check.command { assumptions } else { &[] }
}

impl Session {
    pub fn assertion_count(&self) -> usize {
        self.assertions().count()
    }

    /// After `check` was `unsat`: a core of the assertions, named or not, followed by the
    /// assumptions. Each has its position in that list.
    pub fn whole_core(
        &self,
        check: &Step<'_>,
        limits: &Limits,
    ) -> Option<Vec<(usize, Option<&Name>)>> {
        self.check_understood().ok()?;
        let formulas = self.formulas(assumptions(check));
        let bounds = &self.bounds(check, &formulas).ok()?;
        let declared = &self.declared(check.store);
        let problem = Problem { store: check.store, assertions: &[], declared, bounds };
        let names: Vec<_> = self.assertions().map(|(_, name)| name).collect();
        let core = decide::core::minimise(problem, &formulas, limits);
        Some(core.into_iter().map(|at| (at, names.get(at).copied().flatten())).collect())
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
        let why = |reason| explain(&print::settle(check.store, reason));
        let (assertions, declared) =
            (&self.formulas(assumptions(check)), &self.declared(check.store));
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
