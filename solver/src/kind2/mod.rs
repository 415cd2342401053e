//! The model checker for kind2 systems. `docs/model-checking.md` says what it answers, and how.
//!
//! The engines only propose. A verdict comes from `certificate`, which checks what they found.

mod candidates;
mod certificate;
mod invariants;
mod linear;
mod machine;
mod pdr;
mod project;
mod prover;
mod safety;
mod schedule;
mod speeds;
#[cfg(test)]
mod tests;
mod unroll;

use smtls_terms::{FunctionId, Property, Store, System, TermId};

pub use self::certificate::{Certificate, Obligation, failure_within};
pub use self::machine::Machine;
pub(crate) use self::machine::unfold_definitions;
pub(crate) use self::project::{Cube, clause, combined, project};
pub use self::prover::HandOff;
pub(crate) use self::prover::Prover;
pub(crate) use self::safety::{Safety, check_safety};
pub use self::schedule::check;
use crate::answer::Reason;
use crate::model::Value;

#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub store: &'a Store,
    pub system: &'a System,
    pub properties: &'a [Property],
    /// The script's own, which speak of no state variable.
    pub assertions: &'a [TermId],
    pub declared: &'a [FunctionId],
}

/// The values of the variables in each state, as SMT-LIB text.
#[derive(Clone, Debug)]
pub struct Trace {
    pub variables: Vec<String>,
    pub steps: Vec<Vec<String>>,
    /// What `steps` spells.
    pub values: Vec<Vec<Value>>,
    /// A sentence for each variable that leaves its range.
    pub departures: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// For this k.
    Induction(usize),
    Pdr,
    /// There is no initial state.
    Vacuity,
}

pub enum Verdict {
    Valid(Method, Certificate),
    Invalid(Trace),
    /// No trace of fewer than `cleared` states breaks the property.
    Unknown {
        reason: Reason,
        cleared: usize,
    },
}

pub struct Conclusion {
    /// The place of the property in the question.
    pub property: usize,
    pub verdict: Verdict,
    /// Whether the other solver has had a part in the work so far.
    pub has_handed_off: bool,
}
