//! Unsatisfiable cores.

use smtls_terms::TermId;

use super::{decide, share};
use crate::finite::Problem;
use crate::limits::Limits;

/// The positions of candidates that still contradict the problem, as all of them together do.
/// None of them can be left out, unless time ran short.
pub fn minimise(problem: Problem<'_>, candidates: &[TermId], limits: &Limits) -> Vec<usize> {
    let mut core: Vec<usize> = (0..candidates.len()).collect();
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
