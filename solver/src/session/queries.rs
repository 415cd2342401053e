//! The commands that ask about the last answer.

use smtls_terms::{Command, Quoted, Sort, TermId, Written};

use super::{Entry, Response, Session, State, Step, Verdict, explain};
use crate::answer::Reason;
use crate::decide;
use crate::finite::{Bounds, Problem};
use crate::limits::Limits;
use crate::model::Model;
use crate::print;

impl Session {
    pub(super) fn query(&mut self, step: &Step<'_>, limits: &Limits) -> Response {
        let wants_core =
            matches!(step.command, Command::GetUnsatCore | Command::GetUnsatAssumptions);
        let needed = if wants_core { Verdict::Unsat } else { Verdict::Sat };
        let response = match (&self.state, needed) {
            (State::Sat { model, bounds }, Verdict::Sat) => {
                self.about_model(step, model, bounds, limits)
            }
            (State::Unsat { assumptions, bounds }, Verdict::Unsat) => {
                Ok(Response::Text(self.core(step, assumptions, bounds, limits)))
            }
            (&State::Relayed { verdict, translated }, _) if verdict == needed => {
                return self.relay(step, translated, limits);
            }
            _ => {
                let what = if wants_core { "core" } else { "model" };
                return Response::Error(format!(
                    "there is no {what}: it needs `{needed}` for the present assertions"
                ));
            }
        };
        response
            .unwrap_or_else(|reason| Response::Error(explain(&print::settle(step.store, reason))))
    }

    fn about_model(
        &self,
        step: &Step<'_>,
        model: &Model,
        bounds: &Bounds,
        limits: &Limits,
    ) -> Result<Response, Reason> {
        let store = step.store;
        let printer = Session::printer(step, bounds);
        let problem = Problem { store, assertions: &[], declared: &[], bounds };
        decide::evaluate(problem, model, limits, |evaluator| {
            let mut value =
                |term: TermId| Ok(printer.value(store[term].sort, &evaluator.value(term)?));
            let pairs: Result<Vec<_>, Reason> = match step.command {
                Command::GetValue(terms) => terms
                    .iter()
                    .map(|Written { term, text }| Ok(format!("({text} {})", value(*term)?)))
                    .collect(),
                Command::Eval(term) => return value(term.term).map(Response::Text),
                Command::GetAssignment => {
                    let labels = self.entries.iter().flat_map(|entry| match entry {
                        Entry::Assertion { labels, .. } => &labels[..],
                        _ => &[],
                    });
                    (labels.map(|&label| &store[label]))
                        .filter(|label| label.result == Sort::bool())
                        .filter_map(|label| {
                            Some((Quoted(&label.name), label.definition.as_ref()?.body))
                        })
                        .map(|(name, body)| Ok(format!("({name} {})", value(body)?)))
                        .collect()
                }
                _ => return self.view(step, model, bounds).map(Response::Model),
            };
            Ok(Response::Text(format!("({})", pairs?.join("\n "))))
        })
    }

    /// The named assertions, or the assumptions, that the contradiction needs.
    fn core(
        &self,
        step: &Step<'_>,
        assumptions: &[Written],
        bounds: &Bounds,
        limits: &Limits,
    ) -> String {
        let of_assumptions = matches!(step.command, Command::GetUnsatAssumptions);
        let (mut fixed, mut candidates) = (Vec::new(), Vec::new());
        for (formula, name) in self.assertions() {
            match name.filter(|_| !of_assumptions) {
                Some(name) => candidates.push((formula.term, Quoted(name).to_string())),
                None => fixed.push(formula.term),
            }
        }
        for assumption in assumptions {
            match of_assumptions {
                true => candidates.push((assumption.term, assumption.text.clone())),
                false => fixed.push(assumption.term),
            }
        }
        let declared = &self.declared(step.store);
        let problem = Problem { store: step.store, assertions: &fixed, declared, bounds };
        let terms: Vec<_> = candidates.iter().map(|candidate| candidate.0).collect();
        let core = decide::core::minimise(problem, &terms, &decide::share(limits, 2));
        format!(
            "({})",
            core.into_iter().map(|index| &*candidates[index].1).collect::<Vec<_>>().join(" ")
        )
    }
}
