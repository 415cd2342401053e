//! Unsatisfiable cores.

use rustc_hash::FxHashSet;
use smtls_terms::TermId;

use super::{decide, share};
use crate::engine;
use crate::finite::Problem;
use crate::limits::Limits;
use crate::survey::Survey;

#[derive(Clone, Debug)]
pub struct Core {
    /// The positions of the candidates that are needed, in order.
    pub members: Vec<usize>,
    /// Leaving out any one was shown to give a model.
    pub is_minimal: bool,
}

/// Candidates that still contradict the problem, as all of them together do.
pub fn minimise(problem: Problem<'_>, candidates: &[TermId], limits: &Limits) -> Core {
    let everything = || (0..candidates.len()).collect();
    let first = first_core(problem, candidates, &share(limits, 2)).unwrap_or_else(everything);
    shrink(first, limits, |rest| {
        let kept = rest.iter().map(|&index| candidates[index]);
        let assertions: Vec<_> = problem.assertions.iter().copied().chain(kept).collect();
        let outcome = decide(Problem { assertions: &assertions, ..problem }, &share(limits, 3));
        outcome.ok().map(|model| model.is_some())
    })
}

/// Deletion-based minimisation. `is_satisfiable` gives `None` when it cannot tell.
pub fn shrink(
    mut members: Vec<usize>,
    limits: &Limits,
    mut is_satisfiable: impl FnMut(&[usize]) -> Option<bool>,
) -> Core {
    // Long runs go first, since most candidates are usually irrelevant.
    let (mut run, mut is_minimal) = (members.len().div_ceil(2), true);
    while run > 0 {
        let mut start = 0;
        while start < members.len() {
            if limits.expired() {
                return Core { members, is_minimal: false };
            }
            let rest = [&members[..start], members.get(start + run..).unwrap_or(&[])].concat();
            match is_satisfiable(&rest) {
                Some(false) => members = rest,
                answer => {
                    is_minimal &= answer.is_some() || run > 1;
                    start += run;
                }
            }
        }
        run = if run == 1 { 0 } else { run.div_ceil(2) };
    }
    Core { members, is_minimal }
}

/// What the theory engine's own proof uses, if it can read the problem as it is.
fn first_core(problem: Problem<'_>, candidates: &[TermId], limits: &Limits) -> Option<Vec<usize>> {
    let survey = Survey::new(problem.store, &[problem.assertions, candidates].concat(), &[]);
    if !problem.bounds.is_empty()
        || survey.relational
        || survey.quantified
        || survey.unsupported.is_some()
        || !survey.recursive(problem.store).is_empty()
    {
        return None;
    }
    let mut solver = engine::Solver::new();
    problem.assertions.iter().for_each(|&assertion| solver.assert(assertion));
    (solver.check(problem.store, candidates, limits) == engine::Status::Unsat).then(|| {
        let used: FxHashSet<_> = solver.core().iter().collect();
        (0..candidates.len()).filter(|&index| used.contains(&candidates[index])).collect()
    })
}
