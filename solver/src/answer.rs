//! What an engine says about a set of assertions.

use smtls_terms::TermId;

use crate::model::Model;

#[derive(Debug)]
pub enum Answer {
    Sat(Model),
    Unsat,
    Unknown(Reason),
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    Timeout,
    /// The script's `:timeout`.
    OwnTimeLimit,
    /// The script's `:rlimit`.
    OwnWorkLimit,
    /// E-matching has ended without a contradiction, and the script has switched MBQI off.
    NoMoreInstances,
    /// The encoding would not fit the memory limit. Says what is too large.
    TooLarge(String),
    /// Unfolding the definitions would make more terms than this.
    Unfolding(usize),
    /// Outside what the engine decides. `cause` is a phrase such as "a product of variables".
    Unsupported {
        cause: String,
        term: Option<TermId>,
    },
    /// Says why another solver gave no verdict.
    External(String),
    /// This, a phrase, cannot be written as plain SMT-LIB 2.
    Untranslatable(String),
    /// A fault of ours, such as a model that fails its check.
    Internal(String),
}
