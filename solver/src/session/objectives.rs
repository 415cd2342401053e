//! Checks that have objectives, and `get-objectives`.

use smtls_terms::{RBig, Sort};

use super::{Response, Session, State, explain};
use crate::answer::Reason;
use crate::decide::Outcome;
use crate::finite::Problem;
use crate::limits::Limits;
use crate::optimise::{Extent, Optimum, Point, Priority, Shortfall, optimise};
use crate::print;

/// What the embedded solver has found out about the objectives.
#[derive(Default)]
pub struct Findings {
    /// Of the latest check, like `shortfall`.
    optima: Vec<Optimum>,
    shortfall: Option<Shortfall>,
    /// The latest check found no Pareto point beyond those of the checks before it.
    is_exhausted: bool,
    /// The Pareto points given since the assertions or the objectives changed.
    pub front: Vec<Point>,
}

impl Session {
    pub(super) fn has_objectives(&self) -> bool {
        self.stack.objectives.iter().next().is_some()
    }

    pub(super) fn priority(&self) -> Priority {
        match self.options.get(":opt.priority") {
            Some("box") => Priority::Box,
            Some("pareto") => Priority::Pareto,
            _ => Priority::Lexicographic,
        }
    }

    /// For what must not ignore an objective, and has no way to state one.
    pub(super) fn check_no_objectives(&self) -> Result<(), Reason> {
        match self.has_objectives() {
            true => {
                Err(Reason::Unsupported { cause: "a script with objectives".into(), term: None })
            }
            false => Ok(()),
        }
    }

    pub(super) fn forget_optima(&mut self) {
        let findings = self.findings.get_mut();
        *findings = Findings { front: std::mem::take(&mut findings.front), ..Findings::default() };
    }

    pub(super) fn optimise(
        &self,
        problem: Problem<'_>,
        has_assumptions: bool,
        limits: &Limits,
    ) -> Outcome {
        let (objectives, findings) =
            (Vec::from_iter(self.stack.objectives.iter()), &mut *self.findings.borrow_mut());
        // Each set of assumptions has a front of its own.
        if has_assumptions || self.priority() != Priority::Pareto {
            findings.front.clear();
        }
        let Some(found) =
            optimise(problem, &objectives, (self.priority(), &findings.front), limits)?
        else {
            findings.is_exhausted = !std::mem::take(&mut findings.front).is_empty();
            return Ok(None);
        };
        if found.point.len() > 1 && !has_assumptions {
            findings.front.extend((self.priority() == Priority::Pareto).then_some(found.point));
        }
        (findings.optima, findings.shortfall) = (found.optima, found.shortfall);
        Ok(Some(found.model))
    }

    /// Whether the embedded solver's model may not be the best.
    pub(super) fn falls_short(&self) -> bool {
        self.findings.borrow().shortfall.is_some()
    }

    pub(super) fn objective_warning(&self) -> Option<String> {
        let findings = self.findings.borrow();
        let why = match (&self.state, &findings.shortfall) {
            (State::Unsat { .. }, _) if findings.is_exhausted => {
                return Some("`unsat` says only that there is no further Pareto point".into());
            }
            (State::Sat { .. }, Some(Shortfall::Undecided(reason))) => explain(reason),
            (State::Sat { .. }, Some(Shortfall::Endless)) => "better models kept coming".into(),
            (State::Sat { .. }, Some(Shortfall::NoBestModel)) => {
                "an earlier objective has no best value".into()
            }
            _ => return None,
        };
        Some(format!("the model is the best that was found, and is not proved optimal: {why}"))
    }

    /// In z3's form, after `sat`.
    pub(super) fn objectives(&self) -> Response {
        let findings = self.findings.borrow();
        let lines = findings.optima.iter().map(|one| format!(" ({} {})\n", one.label, value(one)));
        Response::Text(format!("(objectives\n{})", lines.collect::<String>()))
    }
}

fn value(Optimum { is_minimised, extent, .. }: &Optimum) -> String {
    let signed = |number: &RBig| if *is_minimised { -number } else { number.clone() };
    let plain = |number: &RBig| {
        let sort = if number.denominator().is_one() { Sort::int() } else { Sort::real() };
        print::number(sort, &signed(number))
    };
    let endless = if *is_minimised { "(* (- 1) oo)" } else { "oo" };
    let nudge = if *is_minimised { "epsilon" } else { "(* (- 1.0) epsilon)" };
    match extent {
        Extent::Attained(number) => plain(number),
        Extent::Approached(limit) if limit.is_zero() => nudge.to_owned(),
        Extent::Approached(limit) => {
            format!("(+ {} {nudge})", print::number(Sort::real(), &signed(limit)))
        }
        Extent::Unknown => "(interval (* (- 1) oo) oo)".to_owned(),
        Extent::Unbounded => endless.to_owned(),
        Extent::Between(found, limit) => {
            let mut ends = [plain(found), limit.as_ref().map_or(endless.to_owned(), plain)];
            ends.rotate_left(usize::from(*is_minimised));
            format!("(interval {} {})", ends[0], ends[1])
        }
    }
}
