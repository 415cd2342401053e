//! Tests of incremental checking, which need the crate's private parts.

mod edits;
mod explanations;
mod reuse;
mod typed;
