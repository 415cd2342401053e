//! The variables inside sorts.

use std::fmt;

use crate::{Name, Quoted};

/// A variable that stands for a sort, an index or an SMT-LIB 3 value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Parameter {
    /// As a script or a theory writes it.
    Named(Name),
    /// `number` tells it apart from the other variables of its command that have this name.
    Fresh { name: Name, number: u32 },
    /// The variable of a `lambda` or a Π, by the height of the binders inside that, so that
    /// α-equivalent sorts are equal.
    Bound { height: u32 },
    /// Stands in for a bound one while the body of its binder is evaluated.
    Opened { depth: u32 },
    /// The one that an equation is being solved for.
    Unknown,
}

impl Parameter {
    /// `None` for one that the script has not named.
    pub fn name(&self) -> Option<&str> {
        match self {
            Parameter::Named(name) | Parameter::Fresh { name, .. } => Some(name),
            _ => None,
        }
    }
}

/// `{:#}` shows no two parameters alike, and quotes no name.
impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, f.alternate()) {
            (Parameter::Named(name) | Parameter::Fresh { name, .. }, false) => {
                write!(f, "{}", Quoted(name))
            }
            (Parameter::Bound { height }, false) => write!(f, "x{height}"),
            (Parameter::Opened { .. } | Parameter::Unknown, false) => f.write_str("x"),
            (Parameter::Named(name), true) => f.write_str(name),
            (Parameter::Fresh { name, number }, true) => write!(f, "{name}|{number}"),
            (Parameter::Bound { height }, true) => write!(f, "||{height}"),
            (Parameter::Opened { depth }, true) => write!(f, "x|open {depth}"),
            (Parameter::Unknown, true) => f.write_str("|unknown"),
        }
    }
}
