//! One property of a system that was made up, answered by terms and values instead of a report.

use smtls_terms::{Definition, Property, System, TermId, TermKind};

use super::machine::{Machine, unfold_definitions};
use super::schedule::{Engine, run};
use super::{Question, Verdict};
use crate::answer::Reason;
use crate::build::Builder;
use crate::limits::Limits;
use crate::model::Value;

pub enum Safety {
    /// Over the system's variables. It is inductive, and implies the property.
    Invariant(TermId),
    /// The states of a path that breaks the property.
    Run(Vec<Vec<Value>>),
}

/// `inputs` are the places of the variables on whose present value neither a transition nor the
/// property depends. No invariant mentions them.
pub fn check_safety(
    build: &mut Builder,
    system: &System,
    property: Property,
    inputs: &[usize],
    limits: &Limits,
) -> Result<Safety, Reason> {
    // k-induction would give no invariant that is inductive by itself.
    let engines =
        [Engine::Bounded, Engine::Counting, Engine::Step, Engine::Invariants, Engine::Pdr];
    let (store, properties) = (&build.store, &[property]);
    let question = Question { store, system, properties, assertions: &[], declared: &[] };
    let mut machine = Machine::new(&question, limits)?;
    inputs.iter().for_each(|&place| machine.variables[place].is_input = true);
    let mut verdict = Verdict::Unknown { reason: Reason::Timeout, cleared: 0 };
    let mut machine =
        run(&engines, &question, machine, None, limits, &mut |it| verdict = it.verdict);
    let certificate = match verdict {
        Verdict::Valid(_, certificate) => certificate,
        Verdict::Invalid(trace) => return Ok(Safety::Run(trace.values)),
        Verdict::Unknown { reason, .. } => return Err(reason),
    };
    let cells = machine.state(0);
    *build = machine.build;
    for (cell, variable) in cells.into_iter().zip(&system.state) {
        if let TermKind::Call(constant) = build.store[cell].kind {
            let body = build.variable(variable.current);
            build.store[constant].definition =
                Some(Definition { params: [].into(), body, recursive: false });
        }
    }
    let parts = unfold_definitions(build, &certificate.invariants, limits)?;
    Ok(Safety::Invariant(build.and(&parts)))
}
