//! CDCL(T) with model-based theory combination. `docs/theories.md` says what it decides.
//!
//! The SAT solver searches for an assignment, with the eager theories propagating inside it. A
//! complete assignment is turned into a candidate model, and whatever is wrong with the candidate
//! becomes lemmas for the next search. `unsat` is sound because every clause that is added is valid
//! in the theories. `sat` needs a candidate in which no theory finds a flaw.

mod candidate;
mod combination;
mod formulas;
mod lemmas;
mod propagation;
mod search;
mod solver;
#[cfg(test)]
mod tests;

pub use self::candidate::Candidate;
use self::formulas::Formulas;
pub use self::formulas::{BOTH, NEGATIVE, POSITIVE, Polarity};
use self::lemmas::Agenda;
use self::propagation::Propagation;
pub use self::propagation::{Cause, Sink};
pub use self::search::Finding;
pub use self::solver::{Solver, Status, solve};
use crate::limits::Limits;
use crate::sat::Circuit;
use crate::term::budget::Budget;
use crate::term::{Term, Terms};
use crate::theory::Theories;

pub struct Engine {
    pub terms: Terms,
    pub budget: Budget,
    pub circuit: Circuit,
    pub theories: Theories,
    /// How many engines this one serves, by checking their quantifiers.
    pub depth: usize,
    /// The uninterpreted constants and free variables that have been registered.
    pub constants: Vec<Term>,
    formulas: Formulas,
    agenda: Agenda,
    propagation: Propagation,
    /// A limit has cut an encoding short, so the engine must not be used again.
    is_broken: bool,
}

impl Engine {
    pub fn new(terms: Terms, limits: &Limits) -> Engine {
        Engine {
            terms,
            budget: Budget::new(limits),
            circuit: Circuit::default(),
            theories: Theories::default(),
            depth: 0,
            constants: Vec::new(),
            formulas: Formulas::default(),
            agenda: Agenda::default(),
            propagation: Propagation::default(),
            is_broken: false,
        }
    }
}
