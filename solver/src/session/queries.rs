//! The embedded solver's responses to the commands that ask about the last check.

use smtls_terms::{Command, Quoted, Sort, TermId, TermKind, Written};

use super::{Language, Response, Session, State, Step, explain};
use crate::answer::Reason;
use crate::decide;
use crate::eval::Domains;
use crate::finite::{Bounds, Problem};
use crate::limits::Limits;
use crate::model::Model;
use crate::print;
use crate::survey::Survey;

impl Session {
    pub(super) fn inspect(&mut self, step: &Step<'_>, limits: Result<&Limits, Reason>) -> Response {
        let wants_core =
            matches!(step.command, Command::GetUnsatCore | Command::GetUnsatAssumptions);
        let response = match (step.command, &self.state) {
            (Command::GetInfo(_), State::Unknown(reason)) => return reason_unknown(reason),
            (Command::GetInfo(_), _) => {
                return Response::Error("the last answer was not `unknown`".into());
            }
            (Command::Unsupported { .. }, _) if self.is_led() && self.mirrors(step) => {
                return Response::Error(
                    "the external solver has no result of the last check".into(),
                );
            }
            (Command::Unsupported { .. }, _) => return self.update(step),
            (Command::GetObjectives, State::Sat { .. }) => return self.objectives(),
            (Command::GetObjectives, _) => return no_result(false),
            (_, State::Unsat { .. }) if wants_core => limits.map(|limits| self.core(step, limits)),
            (_, State::Sat { model, bounds }) if !wants_core => {
                limits.and_then(|limits| self.about_model(step, model, bounds, limits))
            }
            (_, State::Translated) if !wants_core => {
                limits.and_then(|limits| self.about_translation(step, limits))
            }
            _ => return no_result(wants_core),
        };
        response.unwrap_or_else(|reason| {
            Response::Error(explain(&print::self_contained(step.store, reason)))
        })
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
        if let Some(stranger) = unknown_abstract_value(step, model) {
            return Ok(Response::Error(format!("{stranger} is no value of this model")));
        }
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
                Command::GetAssignment => (self.stack.labels.iter().map(|&label| &store[label]))
                    .filter(|label| label.result == Sort::bool())
                    .filter_map(|label| {
                        Some((Quoted(&label.name), label.definition.as_ref()?.body))
                    })
                    .map(|(name, body)| Ok(format!("({name} {})", value(body)?)))
                    .collect(),
                _ => return self.view(step, model, bounds).map(Response::Model),
            };
            Ok(Response::Text(format!("({})", pairs?.join("\n "))))
        })
    }

    /// The named assertions, or the assumptions, that the contradiction needs. Both come from one
    /// core, since two found apart can be satisfiable together.
    fn core(&mut self, step: &Step<'_>, limits: &Limits) -> Response {
        let State::Unsat { assumptions, bounds, core } = &self.state else {
            return no_result(true);
        };
        let (mut fixed, mut candidates, mut names) = (Vec::new(), Vec::new(), Vec::new());
        for assertion in self.stack.assertions.iter() {
            let list = if assertion.name.is_some() { &mut candidates } else { &mut fixed };
            list.push(assertion.formula.term);
            names.extend(assertion.name.as_ref().map(|name| Quoted(name).to_string()));
        }
        candidates.extend(assumptions.iter().map(|assumption| assumption.term));
        let found = core.clone().unwrap_or_else(|| {
            let declared = &self.relevant(step, &self.stack.formulas(assumptions), bounds);
            let problem = Problem { store: step.store, assertions: &fixed, declared, bounds };
            self.find_core(problem, &candidates, &decide::share(limits, 2))
        });
        let of_assumptions = matches!(step.command, Command::GetUnsatAssumptions);
        let lists_assumptions = of_assumptions || self.has_bare_assumptions || self.answers_as_z3();
        let text = |&index: &usize| match index.checked_sub(names.len()) {
            Some(index) => lists_assumptions.then(|| &*assumptions[index].text),
            None => (!of_assumptions).then(|| &*names[index]),
        };
        let listed: Vec<_> = found.members.iter().filter_map(text).collect();
        let response = Response::Text(format!("({})", listed.join(" ")));
        if listed.is_empty() && !of_assumptions {
            self.notes.push(EMPTY_CORE.to_owned());
        } else if !found.is_minimal {
            self.notes.push("the core is not minimised: some members may be needless".to_owned());
        }
        if let State::Unsat { core, .. } = &mut self.state {
            *core = Some(found);
        }
        response
    }
}

pub(super) const EMPTY_CORE: &str = "the core is empty because it lists only `:named` assertions, \
                                     written `(assert (! FORMULA :named NAME))`";

pub(super) fn no_result(wants_core: bool) -> Response {
    let (what, needed) = if wants_core { ("core", "unsat") } else { ("model", "sat") };
    Response::Error(format!("there is no {what}: it needs `{needed}` for the present assertions"))
}

pub(super) fn reason_unknown(reason: &Reason) -> Response {
    let word = match reason {
        Reason::Timeout | Reason::OwnTimeLimit => "timeout",
        Reason::OwnWorkLimit => "resourceout",
        Reason::TooLarge(_) => "memout",
        _ => "incomplete",
    };
    Response::Text(format!("(:reason-unknown {word})"))
}

/// One that the command names, and that the model does not have. smttc may name a non-member.
fn unknown_abstract_value(step: &Step<'_>, model: &Model) -> Option<String> {
    let asked: Vec<_> = match step.command {
        _ if step.language == Language::Smttc => return None,
        Command::GetValue(terms) => terms.iter().map(|asked| asked.term).collect(),
        Command::Eval(asked) => vec![asked.term],
        _ => return None,
    };
    let (store, domains) = (step.store, Domains::new(step.store, model, None));
    Survey::new(store, &asked, &[]).terms.into_iter().find_map(|id| match store[id].kind {
        TermKind::Element(number) if !domains.universe(store[id].sort).contains(&number) => {
            Some(format!("member {number} of `{}`", store[id].sort.brief()))
        }
        _ => None,
    })
}
