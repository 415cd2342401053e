//! The embedded solver: checked terms in; answers, models and cores out.
//!
//! Internal to smtls, with no stable interface.
#![doc(hidden)]

pub mod answer;
mod build;
pub mod conditions;
pub mod decide;
pub mod eval;
pub mod finite;
pub mod free;
pub mod kind2;
pub mod limits;
pub mod model;
pub mod print;
pub mod sat;
pub mod session;
pub mod smt;
mod survey;
