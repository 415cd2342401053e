//! The embedded solver: checked terms in; answers, models and cores out.
//!
//! Internal to smtls, with no stable interface.
#![doc(hidden)]

pub mod algebra;
pub mod answer;
mod build;
pub mod conditions;
pub mod decide;
mod engine;
pub mod eval;
pub mod finite;
pub mod free;
mod horn;
pub mod kind2;
pub mod limits;
pub mod model;
mod optimise;
mod preprocess;
pub mod print;
mod regex;
mod sat;
pub mod session;
pub mod statistics;
mod survey;
mod term;
mod theory;
pub mod tuning;
mod undo;

pub use self::engine::solve;
