//! What must hold where partial functions are applied.

use std::ops::Range;

use crate::TermId;

/// A `:restrict` condition at one application, or that a divisor is not zero.
#[derive(Clone, Debug)]
pub struct Condition {
    pub application: TermId,
    /// `None` when the solver cannot be told.
    pub formula: Option<TermId>,
    /// The restrictions of the variables in scope.
    pub premises: Vec<TermId>,
    /// Some of those restrictions are missing from `premises`.
    pub lacks_premises: bool,
    pub is_division: bool,
    /// In the file.
    pub range: Range<usize>,
    /// Such as "`div` requires `(distinct n 0)`".
    pub demand: String,
}

/// The conditions in one command.
#[derive(Clone, Debug, Default)]
pub struct Conditions {
    pub all: Vec<Condition>,
    /// Unsupported terms, each with a part that is not among its arguments.
    pub hidden: Vec<(TermId, TermId)>,
    /// The bodies of definitions, also of those that the solver does not get.
    pub bodies: Vec<TermId>,
}
