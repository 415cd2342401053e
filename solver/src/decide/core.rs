//! Unsatisfiable cores.

use rustc_hash::FxHashSet;
use smtls_terms::TermId;

use super::{decide, share};
use crate::finite::Problem;
use crate::limits::Limits;
use crate::smt;
use crate::survey::Survey;

/// The positions of candidates that still contradict the problem, as all of them together do.
/// None of them can be left out, unless time ran short.
pub fn minimise(problem: Problem<'_>, candidates: &[TermId], limits: &Limits) -> Vec<usize> {
    let everything = || (0..candidates.len()).collect();
    let mut core = first_core(problem, candidates, &share(limits, 2)).unwrap_or_else(everything);
    // Long runs go first, since most candidates are usually irrelevant.
    let mut run = core.len().div_ceil(2);
    while run > 0 {
        let mut start = 0;
        while start < core.len() && !limits.expired() {
            let rest = [&core[..start], core.get(start + run..).unwrap_or(&[])].concat();
            let kept = rest.iter().map(|&index| candidates[index]);
            let assertions: Vec<_> = problem.assertions.iter().copied().chain(kept).collect();
            match decide(Problem { assertions: &assertions, ..problem }, &share(limits, 3)) {
                Ok(None) => core = rest,
                _ => start += run,
            }
        }
        run = if run == 1 { 0 } else { run.div_ceil(2) };
    }
    core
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
    let mut solver = smt::Solver::new();
    problem.assertions.iter().for_each(|&assertion| solver.assert(assertion));
    (solver.check(problem.store, candidates, limits) == smt::Status::Unsat).then(|| {
        let used: FxHashSet<_> = solver.core().iter().collect();
        (0..candidates.len()).filter(|&index| used.contains(&candidates[index])).collect()
    })
}
