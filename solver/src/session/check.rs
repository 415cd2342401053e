//! `check-sat`: the verdict, and then what else was asked for.

use std::time::Duration;

use smtls_terms::{FunctionId, Objective, Sort, TermId, UBig};

use super::features::Features;
use super::scopes::scope_views;
use super::{Language, Report, Session, State, Step, Verdict, explain};
use crate::answer::Reason;
use crate::decide::{self, explore};
use crate::eval::Evaluator;
use crate::finite::{Bounds, Problem};
use crate::horn;
use crate::limits::Limits;
use crate::model::Model;
use crate::print::{self, ModelView, Printer};
use crate::survey::Survey;

/// The verdict waits while its cause is looked for.
const BLAME_TIME: Duration = Duration::from_secs(1);

impl Session {
    pub(super) fn check(&mut self, step: &Step<'_>, limits: Result<&Limits, Reason>) -> Report {
        let mut report = Report::new(Verdict::Unknown);
        self.forget_optima();
        let answer = limits.and_then(|limits| self.answer(step, limits, &mut report));
        self.state = answer.unwrap_or_else(State::Unknown);
        match &self.state {
            State::Sat { bounds, .. } => {
                (report.verdict, report.scopes) = (Verdict::Sat, scope_views(bounds))
            }
            State::Translated => report.verdict = Verdict::Sat,
            State::Unsat { .. } => report.verdict = Verdict::Unsat,
            State::Unknown(reason) => _ = report.reason.get_or_insert_with(|| explain(reason)),
            State::Relayed | State::Unchecked | State::Refused => {}
        }
        if matches!(self.state, State::Unknown(Reason::Unsupported { .. })) {
            self.suggest_solver();
        }
        report.warnings.extend(self.objective_warning());
        let status = self.status.take();
        self.compare_status(status, &mut report);
        report
    }

    pub(super) fn compare_status(&self, status: Option<Verdict>, report: &mut Report) {
        // Scopes from the command line make it another problem than the one that the file describes.
        let as_written = !self.settings.has_scopes() && !self.settings.smallest_scope;
        let contradicts = |status: &Verdict| ![*status, Verdict::Unknown].contains(&report.verdict);
        report.contradicts = status.filter(|status| as_written && contradicts(status));
    }

    /// Those of the assertions and the check's assumptions.
    pub(super) fn features_of(&mut self, check: &Step<'_>) -> Features {
        let assumed = check.assumptions().iter().map(|one| self.features.of(check.store, one.term));
        let assumed = assumed.fold(self.stack.features(), |all, more| all | more);
        let goals =
            self.stack.objectives.iter().map(|one| self.features.of(check.store, one.term()));
        goals.fold(assumed, |all, more| all | more)
    }

    /// The functions that matter to a verdict. Without scopes an unused one does not, and so
    /// costs nothing.
    pub(super) fn relevant(
        &self,
        step: &Step<'_>,
        formulas: &[TermId],
        bounds: &Bounds,
    ) -> Vec<FunctionId> {
        if !bounds.is_empty() || self.settings.explores() || step.language == Language::Smttc {
            return self.stack.declared();
        }
        let recursive: Vec<_> = self.stack.recursive.iter().copied().collect();
        let used = Survey::new(step.store, formulas, &recursive).functions.into_iter();
        used.filter(|&id| step.store[id].definition.as_ref().is_none_or(|d| d.recursive)).collect()
    }

    fn answer(
        &mut self,
        step: &Step<'_>,
        limits: &Limits,
        report: &mut Report,
    ) -> Result<State, Reason> {
        limits.check_time()?;
        let assertions = &self.stack.formulas(step.assumptions());
        let goals = self.stack.objectives.iter().map(Objective::term);
        let terms = &assertions.iter().copied().chain(goals).collect::<Vec<_>>();
        let bounds = &self.bounds(step, terms)?;
        let features = self.features_of(step);
        // A long script has thousands of checks, each cheaper than a walk over its assertions.
        let needs_no_survey =
            self.peer.is_none() && bounds.is_empty() && self.stack.recursive.is_empty();
        let declared = &match needs_no_survey && !self.settings.explores() {
            true => vec![],
            false => self.relevant(step, terms, bounds),
        };
        let problem = Problem { store: step.store, assertions, declared, bounds };
        let is_used =
            |name: &str| name == "Int" || bounds.extent(Sort::uninterpreted(name)).is_some();
        report.unused_scopes =
            self.settings.scopes.keys().filter(|name| !is_used(name)).cloned().collect();
        if !self.settings.smallest_scope {
            report.scopes = scope_views(bounds);
        }
        let state = match self.peer.is_some() {
            true => self.with_peer(step, problem, limits, report)?,
            false => self.embedded(step, problem, features, limits)?,
        };
        match &state {
            State::Sat { model, bounds } => {
                let problem = Problem { bounds, ..problem };
                if features.has(Features::DIVISION) {
                    report.warnings.extend(reliance_on_zero(problem, model, limits));
                }
                let extras = self.extras(step, problem, model, limits, report);
                report.reason =
                    extras.err().map(|reason| explain(&print::self_contained(step.store, reason)));
                return Ok(state);
            }
            State::Unsat { .. } => {
                report.scopes = scope_views(bounds);
                if !self.stack.recursive.is_empty() {
                    report.warnings.extend(blame_of_definitions(problem, limits));
                }
            }
            _ => {}
        }
        report.count = self.settings.count.then_some(UBig::ZERO);
        Ok(state)
    }

    /// The embedded solver's answer, within the script's own limits too.
    pub(super) fn embedded(
        &self,
        step: &Step<'_>,
        problem: Problem<'_>,
        features: Features,
        limits: &Limits,
    ) -> Result<State, Reason> {
        self.check_understood()?;
        let (time, work) = (self.options.time_per_check(), self.options.work_per_check());
        let mut own = time.map_or(*limits, |time| limits.within(time));
        if time.is_some() || work.is_some() {
            if own.watch.is_none() {
                self.watch.reset();
            }
            own.watch = Some(self.watch);
            self.watch.allow_work(work);
        }
        if self.settings.explores() {
            self.check_no_objectives()?;
        }
        let found = match self.settings.smallest_scope {
            _ if self.has_objectives() => self
                .optimise(problem, !step.assumptions().is_empty(), &own)
                .map(|model| model.map(|model| (problem.bounds.clone(), model))),
            true => explore::smallest(problem, &self.adjustable(step, problem), &own),
            false => self
                .decide_incrementally(
                    step,
                    problem,
                    features,
                    &Limits { watch: own.watch, ..*limits },
                )
                .unwrap_or_else(|| {
                    let declared = &self.relevant(step, problem.assertions, problem.bounds);
                    horn::decide_script(Problem { declared, ..problem }, self.is_horn_logic, &own)
                })
                .map(|model| model.map(|model| (problem.bounds.clone(), model))),
        };
        match found {
            Ok(Some((bounds, model))) => Ok(State::Sat { model, bounds }),
            Ok(None) => Ok(State::Unsat {
                assumptions: step.assumptions().to_vec(),
                bounds: problem.bounds.clone(),
                core: None,
            }),
            Err(_) if work.is_some() && self.watch.is_out_of_work() => Err(Reason::OwnWorkLimit),
            Err(Reason::Timeout) if own.deadline != limits.deadline => Err(Reason::OwnTimeLimit),
            Err(reason) => Err(reason),
        }
    }

    pub(super) fn check_understood(&self) -> Result<(), Reason> {
        let Some(name) = self.stack.constraints.iter().next() else { return Ok(()) };
        // It is a command's name, or else a phrase.
        let mark = if name.contains(' ') { "" } else { "`" };
        Err(Reason::Unsupported { cause: format!("a script with {mark}{name}{mark}"), term: None })
    }

    /// Puts the models and their count in the report, as far as the limits allow.
    fn extras(
        &self,
        step: &Step<'_>,
        problem: Problem<'_>,
        first: &Model,
        limits: &Limits,
        report: &mut Report,
    ) -> Result<(), Reason> {
        let (mut models, mut complete) = (Vec::new(), Ok(()));
        if self.settings.models > 1 {
            complete = decide::without_recursion(problem, |problem| {
                explore::list(problem, self.settings.models, &mut models, limits)
            });
        }
        let fallback = (models.is_empty() && self.settings.models > 0).then_some(first);
        for model in models.iter().chain(fallback) {
            report.models.push(self.view(step, model, problem.bounds)?);
        }
        if self.settings.count {
            let mut total = UBig::ZERO;
            complete = complete.and(decide::without_recursion(problem, |problem| {
                explore::count(problem, &mut total, limits)
            }));
            report.count = Some(total.max(UBig::ONE));
        }
        complete
    }

    pub(super) fn printer<'a>(step: &Step<'a>, bounds: &Bounds) -> Printer<'a> {
        Printer {
            store: step.store,
            domain_elements: step.language == Language::Smttc || !bounds.extents.is_empty(),
        }
    }

    pub(super) fn view(
        &self,
        step: &Step<'_>,
        model: &Model,
        bounds: &Bounds,
    ) -> Result<ModelView, Reason> {
        let mut functions = self.stack.declared();
        functions.retain(|&id| step.store[id].definition.is_none());
        let sorts = self.sorts(&Survey::new(step.store, &[], &functions));
        Session::printer(step, bounds).model(model, &sorts, &functions, bounds.int)
    }
}

/// A warning, if recursive definitions are a contradiction without any assertion.
fn blame_of_definitions(problem: Problem<'_>, limits: &Limits) -> Option<String> {
    let limits = &decide::share(limits, 4).within(BLAME_TIME);
    let culprits = decide::contradictory_definitions(problem, limits);
    let names: Vec<_> =
        culprits.iter().map(|&id| format!("`{}`", problem.store[id].name)).collect();
    (!names.is_empty()).then(|| {
        format!(
            "no function satisfies the recursive definition of {} for all arguments, \
             so every check is `unsat`; some call may never end",
            names.join(" and ")
        )
    })
}

/// A warning, if the model needs the value that it has chosen for a division by zero.
fn reliance_on_zero(problem: Problem<'_>, model: &Model, limits: &Limits) -> Option<String> {
    let store = problem.store;
    let evaluator =
        Evaluator::new(store, model, &decide::share(limits, 4)).with_int_scope(problem.bounds.int);
    match print::self_contained(store, evaluator.needed_division_by_zero(problem.assertions)?) {
        Reason::Unsupported { cause, .. } => Some(format!("the model relies on {cause}")),
        _ => None,
    }
}
