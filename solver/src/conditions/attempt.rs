//! Asks the solver whether one failure can happen.

use std::time::Duration;

use smtls_terms::{TermId, TermKind};

use super::{Goal, Plan, Verdict};
use crate::answer::{Answer, Reason};
use crate::decide::{self, decide};
use crate::engine;
use crate::finite::{Bounds, Problem};
use crate::limits::Limits;
use crate::model::Model;
use crate::print::{self, Printer};
use crate::session::explain;
use crate::survey::Survey;

const MOST_VALUES: usize = 8;
/// A share of the time that is any shorter would settle nothing.
const LEAST_SHARE: Duration = Duration::from_millis(50);

/// The limits for one of `goals`.
pub(super) fn share(limits: &Limits, goals: usize) -> Limits {
    let part = |left: Duration| left.div_f64(goals as f64).max(LEAST_SHARE);
    limits.within(limits.remaining().map_or(Duration::MAX, part))
}

impl Plan {
    pub(super) fn attempt(&mut self, goal: &Goal, limits: &Limits) -> Verdict {
        self.search(goal, limits).unwrap_or_else(|reason| Verdict::Undecided(explain(&reason)))
    }

    fn search(&mut self, goal: &Goal, limits: &Limits) -> Result<Verdict, Reason> {
        limits.check_time()?;
        let (build, mut doubt) = (&mut self.build, goal.failure.doubt);
        let mut constants = Vec::new();
        for &variable in build.free(goal.failure.formula).iter() {
            let smtls_terms::Variable { name, sort } = build.store[variable].clone();
            let constant = build.declare(name, &[], sort);
            constants.push((variable, build.call(constant, &[])));
        }
        let failure = build.substitute(goal.failure.formula, &constants);
        let mut formulas = build.conjuncts(failure);
        let own = formulas.len();

        // A later formula with conditions could owe its truth to this one's failure.
        let mut next = goal.until;
        while let Some(place) = next {
            let link = &self.links[place];
            match link.formula {
                Some(_) if next > goal.before => formulas.extend(&link.plain),
                Some(formula) => formulas.push(formula),
                None => {
                    doubt = doubt.or(Some("the script has a constraint that the solver cannot use"))
                }
            }
            next = link.previous;
        }
        let (store, bounds) = (&build.store, &Bounds::default());
        let problem = |assertions| Problem { store, assertions, declared: &[], bounds };
        // The guards are usually enough, and the assertions may be hard.
        if matches!(
            engine::solve(store, &formulas[..own], &decide::share(limits, 3)),
            Answer::Unsat
        ) {
            return Ok(Verdict::Proved);
        }
        let Some(model) = decide(problem(&formulas), limits)? else { return Ok(Verdict::Proved) };
        Ok(match doubt {
            Some(doubt) => Verdict::Undecided(doubt.to_owned()),
            None => Verdict::Refuted(values(problem(&formulas), &model, failure, limits)),
        })
    }
}

/// The values of the constants and declared functions' applications in `failure`.
fn values(
    problem: Problem<'_>,
    model: &Model,
    failure: TermId,
    limits: &Limits,
) -> Vec<(String, String)> {
    let store = problem.store;
    let is_unknown =
        |&id: &TermId| matches!(store[id].kind, TermKind::Call(f) if store[f].definition.is_none());
    let printer = Printer { store, domain_elements: false };
    decide::evaluate(problem, model, limits, |evaluator| {
        let unknowns = Survey::new(store, &[failure], &[]).terms.into_iter().filter(is_unknown);
        let show = |id| {
            Some((
                print::brief(store, id),
                printer.value(store[id].sort, &evaluator.value(id).ok()?),
            ))
        };
        let mut values: Vec<_> = unknowns.filter_map(show).collect();
        values.sort_by(|a, b| (a.0.starts_with('('), a).cmp(&(b.0.starts_with('('), b)));
        values.dedup();
        values.truncate(MOST_VALUES);
        values
    })
}
