//! `check-sat`: the embedded solver, then the external one, then what else was asked for.

use std::time::{Duration, Instant};

use smtls_terms::{Op, Sort, TermId, TermKind, UBig, Written};

use super::{Entry, Report, ScopeView, Session, State, Step, Verdict, explain};
use crate::answer::Reason;
use crate::decide::{self, explore};
use crate::eval::Evaluator;
use crate::finite::{Bounds, Members, Problem};
use crate::limits::Limits;
use crate::model::Model;
use crate::print::{self, ModelView, Printer};
use crate::survey::Survey;

/// How long the embedded solver tries a problem without scopes before an external one does.
const FIRST_TRY: Duration = Duration::from_secs(3);

impl Session {
    pub(super) fn check(
        &mut self,
        step: &Step<'_>,
        assumptions: &[Written],
        limits: Result<&Limits, Reason>,
    ) -> Report {
        let mut report = Report::new(Verdict::Unknown);
        let answer = limits.and_then(|limits| self.answer(step, assumptions, limits, &mut report));
        self.state = answer.unwrap_or_else(State::Unknown);
        match &self.state {
            State::Sat { bounds, .. } => {
                (report.verdict, report.scopes) = (Verdict::Sat, scope_views(bounds))
            }
            State::Unsat { .. } => report.verdict = Verdict::Unsat,
            State::Relayed { verdict, .. } => report.verdict = *verdict,
            State::Unknown(reason) => _ = report.reason.get_or_insert_with(|| explain(reason)),
            State::Unchecked => {}
        }
        // Scopes from the command line make it another problem than the one that the file describes.
        let Session { settings, .. } = &*self;
        let as_written = settings.default_scope.is_none()
            && settings.scopes.is_empty()
            && !settings.smallest_scope;
        let contradicts = |status: &Verdict| ![*status, Verdict::Unknown].contains(&report.verdict);
        report.contradicts = self.status.take().filter(|status| as_written && contradicts(status));
        report
    }

    fn answer(
        &mut self,
        step: &Step<'_>,
        assumptions: &[Written],
        limits: &Limits,
        report: &mut Report,
    ) -> Result<State, Reason> {
        limits.check_time()?;
        let (assertions, declared) = (&self.formulas(assumptions), &self.declared(step.store));
        let bounds = &self.bounds(step, assertions)?;
        let problem = Problem { store: step.store, assertions, declared, bounds };
        let is_used =
            |name: &str| name == "Int" || bounds.extent(Sort::uninterpreted(name)).is_some();
        report.unused_scopes =
            self.settings.scopes.keys().filter(|name| !is_used(name)).cloned().collect();
        let explores =
            self.settings.smallest_scope || self.settings.count || self.settings.models > 1;
        if !self.settings.smallest_scope {
            report.scopes = scope_views(bounds);
        }
        let may_hand_off = self.external.is_some() && !explores;
        let state = if self.settings.skip_embedded || may_hand_off {
            self.with_external(step, problem, assumptions, limits, report)?
        } else {
            self.embedded(step, problem, assumptions, limits)?
        };
        if matches!(state, State::Unsat { .. }) {
            report.scopes = scope_views(bounds);
        }
        match &state {
            State::Sat { model, bounds } => {
                report.warnings.extend(reliance_on_zero(
                    Problem { bounds, ..problem },
                    model,
                    limits,
                ));
                let extras =
                    self.extras(step, Problem { bounds, ..problem }, model, limits, report);
                report.reason =
                    extras.err().map(|reason| explain(&print::settle(step.store, reason)));
            }
            _ => report.count = self.settings.count.then_some(UBig::ZERO),
        }
        Ok(state)
    }

    /// The embedded solver goes first, and once more at the end if it was short of time.
    fn with_external(
        &mut self,
        step: &Step<'_>,
        problem: Problem<'_>,
        assumptions: &[Written],
        limits: &Limits,
        report: &mut Report,
    ) -> Result<State, Reason> {
        let (mut own, mut retry) = (None, false);
        if !self.settings.skip_embedded {
            let (begun, half) = (Instant::now(), decide::share(limits, 2));
            let first_try = if problem.bounds.is_empty() { half.within(FIRST_TRY) } else { half };
            let allowance = first_try.remaining().unwrap_or_default();
            match self.embedded(step, problem, assumptions, &first_try) {
                Ok(state) => return Ok(state),
                Err(reason) => own = Some(reason),
            }
            retry = begun.elapsed() > allowance / 4;
        }
        let time =
            limits.remaining().filter(|_| retry).map_or(Duration::MAX, |left| left.mul_f64(0.7));
        let why = match self.hand_off(step, problem, assumptions, &limits.within(time), report) {
            Ok(state) => return Ok(state),
            Err(why) => why,
        };
        if retry {
            report.answered_by = None;
            match self.embedded(step, problem, assumptions, limits) {
                Ok(state) => return Ok(state),
                Err(reason) => own = Some(reason),
            }
        }
        report.reason =
            Some(own.iter().map(explain).chain([why.clone()]).collect::<Vec<_>>().join("; "));
        limits.check_time()?;
        Err(own.unwrap_or(Reason::Unsupported { cause: why, term: None }))
    }

    fn embedded(
        &self,
        step: &Step<'_>,
        problem: Problem<'_>,
        assumptions: &[Written],
        limits: &Limits,
    ) -> Result<State, Reason> {
        self.check_understood()?;
        let found = match self.settings.smallest_scope {
            true => explore::smallest(problem, &self.adjustable(step, problem), limits)?,
            false => decide::decide(problem, limits)?.map(|model| (problem.bounds.clone(), model)),
        };
        Ok(match found {
            Some((bounds, model)) => State::Sat { model, bounds },
            None => {
                State::Unsat { assumptions: assumptions.to_vec(), bounds: problem.bounds.clone() }
            }
        })
    }

    /// The sorts whose scopes a search may change.
    fn adjustable(&self, step: &Step<'_>, problem: Problem<'_>) -> Vec<Sort> {
        let is_fixed = |sort: &Sort| {
            let names = step.scopes.zip(sort.head());
            names.is_some_and(|(scopes, head)| scopes.unchanging.contains(head.name()))
        };
        let survey = Survey::new(problem.store, problem.assertions, problem.declared);
        self.sorts(&survey).into_iter().filter(|sort| !is_fixed(sort)).collect()
    }

    pub(super) fn check_understood(&self) -> Result<(), Reason> {
        for entry in &self.entries {
            if let Entry::Constraint(name) = entry {
                // It is a command's name, or else a phrase.
                let mark = if name.contains(' ') { "" } else { "`" };
                return Err(Reason::Unsupported {
                    cause: format!("a script with {mark}{name}{mark}"),
                    term: None,
                });
            }
        }
        Ok(())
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
        Printer { store: step.store, domain_elements: step.is_smttc || !bounds.extents.is_empty() }
    }

    pub(super) fn view(
        &self,
        step: &Step<'_>,
        model: &Model,
        bounds: &Bounds,
    ) -> Result<ModelView, Reason> {
        let mut functions = self.declared(step.store);
        functions.retain(|&id| step.store[id].definition.is_none());
        let sorts = self.sorts(&Survey::new(step.store, &[], &functions));
        Session::printer(step, bounds).model(model, &sorts, &functions, bounds.int)
    }
}

/// A warning, if the model needs the value that it has chosen for a division by zero.
fn reliance_on_zero(problem: Problem<'_>, model: &Model, limits: &Limits) -> Option<String> {
    let store = problem.store;
    let is_safe = |&id: &TermId| matches!(&store[id].kind, TermKind::Number(n) if !n.is_zero());
    let mut terms = (0..store.term_count() as u32).map(|id| &store[TermId(id)]);
    terms.find(|term| {
        matches!(term.kind, TermKind::Op(Op::IntDiv | Op::Mod | Op::RealDiv, _))
            && !term.args[1..].iter().all(is_safe)
    })?;
    let evaluator =
        Evaluator::new(store, model, &decide::share(limits, 4)).with_int_scope(problem.bounds.int);
    match print::settle(store, evaluator.needed_division_by_zero(problem.assertions)?) {
        Reason::Unsupported { cause, .. } => Some(format!("the model relies on {cause}")),
        _ => None,
    }
}

pub(super) fn scope_views(bounds: &Bounds) -> Vec<ScopeView> {
    let sorts = bounds.extents.iter().map(|extent| ScopeView {
        sort: extent.sort.to_string(),
        size: extent.size,
        exact: extent.members == Members::Exact,
    });
    sorts
        .chain(bounds.int.map(|size| ScopeView { sort: "Int".into(), size, exact: true }))
        .collect()
}
