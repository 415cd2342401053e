//! Propositional satisfiability: literals, clauses, gates, and the two engines.
//!
//! `search` is the incremental engine under the theories. `whole` is the only file that knows splr.

mod analysis;
mod circuit;
mod clauses;
mod cnf;
mod enumeration;
mod order;
mod restarts;
mod search;
#[cfg(test)]
mod tests;
mod trail;
mod whole;

use std::ops::Not;

pub use self::circuit::Circuit;
pub use self::cnf::{Assignment, Cnf};
pub use self::enumeration::Enumeration;
pub use self::search::{Assumed, Propagator, Solver, Status};
pub use self::trail::Trail;

/// A variable or its negation. Variable 0 is the constant true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    pub fn positive(variable: u32) -> Lit {
        Lit(variable << 1)
    }

    pub fn constant(value: bool) -> Lit {
        if value { Lit::TRUE } else { Lit::FALSE }
    }

    pub fn variable(self) -> u32 {
        self.0 >> 1
    }

    /// Below twice the number of variables, for tables by literal.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn unsigned(self) -> Lit {
        Lit(self.0 & !1)
    }

    pub fn negate_if(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }

    pub fn as_constant(self) -> Option<bool> {
        (self.variable() == 0).then_some(self == Lit::TRUE)
    }

    pub fn dimacs(self) -> i32 {
        let variable = self.variable() as i32;
        if self.is_negated() { -variable } else { variable }
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}
