//! The commands, sorts and terms of SMT-LIB 2, on which every dialect builds.

pub(super) mod abstract_values;
pub(super) mod apply;
pub(super) mod binders;
pub(super) mod commands;
pub(super) mod computed;
pub(super) mod convert;
pub(super) mod custom;
pub(super) mod datatypes;
pub(super) mod declare;
pub(super) mod fixes;
pub(super) mod form;
pub(super) mod lexical;
pub(super) mod limits;
pub(super) mod literals;
pub(super) mod locals;
pub(super) mod maps;
pub(super) mod matching;
pub(super) mod mismatch;
pub(super) mod names;
pub(super) mod patterns;
mod roots;
pub(super) mod solver_commands;
pub(super) mod sorts;
pub(super) mod term;
