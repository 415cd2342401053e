//! Codes, dialects, logics, theories and text helpers. None of it knows of a document.

pub(crate) mod code;
pub(crate) mod diagnostic;
pub(crate) mod dialect;
pub(crate) mod explanation;
pub(crate) mod line_index;
pub(crate) mod logic;
pub(crate) mod mention;
pub(crate) mod number;
pub(crate) mod signature;
pub(crate) mod suggest;
pub(crate) mod text;
pub(crate) mod theories;
