//! The embedded solver: checked terms in; answers, models and cores out.
//!
//! Internal to smtls, with no stable interface.
#![doc(hidden)]

pub mod answer;
pub mod eval;
pub mod free;
pub mod limits;
pub mod model;
pub mod sat;
pub mod smt;
