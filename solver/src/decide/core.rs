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

/// For a script without MBQI, where no check can show that a member is needed. The core is what the
/// proof uses, once no further proof uses less.
pub fn by_triggers(
    problem: Problem<'_>,
    candidates: &[TermId],
    strategy: engine::Strategy,
    limits: &Limits,
) -> Core {
    let mut members = Vec::from_iter(0..candidates.len());
    loop {
        let kept: Vec<_> = members.iter().map(|&index| candidates[index]).collect();
        match used_by_proof(problem, &kept, strategy, limits) {
            Some(used) if used.len() < kept.len() => {
                members = used.iter().map(|&at| members[at]).collect()
            }
            _ => return Core { is_minimal: members.is_empty(), members },
        }
    }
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
        || !survey.recursive(problem.store).is_empty()
    {
        return None;
    }
    used_by_proof(problem, candidates, engine::Strategy::default(), limits)
}

fn used_by_proof(
    problem: Problem<'_>,
    candidates: &[TermId],
    strategy: engine::Strategy,
    limits: &Limits,
) -> Option<Vec<usize>> {
    let mut solver = engine::Solver::new();
    solver.strategy = strategy;
    problem.assertions.iter().for_each(|&assertion| solver.assert(assertion));
    (solver.check(problem.store, candidates, limits) == engine::Status::Unsat).then(|| {
        let used: FxHashSet<_> = solver.core().iter().collect();
        (0..candidates.len()).filter(|&index| used.contains(&candidates[index])).collect()
    })
}
