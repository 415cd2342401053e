//! The worker's part of `check --prove`.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use smtls_analysis::{Analysis, Dialect, Lowering};
use smtls_solver::answer::Reason;
use smtls_solver::conditions::{Plan, Verdict};
use smtls_solver::limits::Limits;
use smtls_solver::session::explain;
use smtls_terms::Command;

/// What became of one condition.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Attempt {
    pub range: Range<usize>,
    pub is_division: bool,
    pub demand: String,
    pub result: Proof,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Proof {
    Proved,
    /// With terms and their values.
    Refuted(Vec<(String, String)>),
    Undecided(String),
}

/// Calls `begin` before the solver starts, and `report` with each condition's place and attempt.
/// Reading stops at the first command with an error.
pub fn prove(
    analysis: &Analysis,
    limits: Result<Limits, Reason>,
    begin: impl FnOnce(),
    mut report: impl FnMut(usize, Attempt),
) {
    if !matches!(analysis.dialect(), Dialect::Smt2 | Dialect::Smt3) {
        return;
    }
    let mut lowering = Lowering::with_conditions();
    let statements: Vec<_> = std::iter::from_fn(|| {
        let statement = lowering.next(analysis)?;
        Some((statement.command, lowering.take_conditions()))
    })
    .take_while(|(command, _)| !matches!(command, Command::Exit | Command::Invalid))
    .collect();
    let conditions: Vec<_> = statements.iter().flat_map(|(_, found)| &found.all).collect();
    let mut report = |place: usize, verdict| {
        let result = match verdict {
            Verdict::Proved => Proof::Proved,
            Verdict::Refuted(values) => Proof::Refuted(values),
            Verdict::Undecided(reason) => Proof::Undecided(reason),
        };
        let smtls_terms::Condition { range, is_division, demand, .. } = conditions[place].clone();
        report(place, Attempt { range, is_division, demand, result });
    };
    match limits {
        Ok(limits) => {
            begin();
            let mut plan = Plan::new(lowering.store);
            statements.iter().for_each(|(command, found)| plan.read(command, found));
            plan.prove(&limits, &mut report);
        }
        Err(reason) => (0..conditions.len())
            .for_each(|place| report(place, Verdict::Undecided(explain(&reason)))),
    }
}
