//! Sorts and checked terms: what the checker produces and the solver reads.
//!
//! Internal to smtls, with no stable interface.
#![doc(hidden)]

mod conditions;
mod float;
mod op;
mod parameter;
mod predefined;
mod scoped;
mod script;
mod sort;
mod store;
mod symbol;
mod text;

pub use dashu_int::{IBig, UBig};
pub use dashu_ratio::RBig;

pub use conditions::{Condition, Conditions};
pub use float::{Format, RoundingMode};
pub use op::Op;
pub use parameter::Parameter;
pub use predefined::INDICES;
pub use scoped::{Level, Scoped};
pub use script::{
    Command, Objective, Property, Scope, Scopes, StateVariable, Statement, System, Vendor, Written,
};
pub use sort::{Form, Head, Sort, SortKind, WIDEST};
pub use store::{
    Constructor, Datatype, Definition, Field, Function, FunctionId, Hints, Store, Term, TermId,
    TermKind, Variable, VariableId,
};
pub use symbol::{Name, Quoted, is_reserved};
pub use text::{LAST_CHARACTER, Text, read_text, text_literal};

/// Runs `work` with enough stack left for a few more calls. Every recursion on the depth of the
/// input goes through this, because real files nest hundreds of thousands deep.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, work)
}
