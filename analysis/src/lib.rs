//! The incremental checker and the editor features. Knows nothing of LSP, files or solving.
//!
//! A [`Document`] takes edits, and an [`Analysis`] answers questions about one state of it.
//! Internal to smtls, with no stable interface.
#![doc(hidden)]

mod assemble;
mod benchmark;
mod blocks;
mod check;
mod code;
mod db;
mod declaration;
mod diagnostic;
mod dialect;
mod document;
mod explanations;
mod facts;
mod frozen;
pub mod ide;
mod library;
mod line_index;
mod link;
mod logic;
mod lowering;
mod outline;
mod outside;
mod renew;
mod snapshot;
mod stream;
mod suggest;
mod suppression;
#[cfg(test)]
mod tests;
mod theories;
mod unknown;
mod v3;

pub use code::{Code, Severity};
pub use diagnostic::{Diagnostic, Edit, Fix, count};
pub use dialect::{Dialect, Options};
pub use document::{Document, LONGEST_TEXT};
pub use explanations::Explanation;
pub use library::OtherFile;
pub use line_index::{LineIndex, Position, Unit};
pub use lowering::Lowering;
pub use smtls_syntax::complete_prefix;
pub use snapshot::{Analysis, Cancelled};
pub use stream::Stream;
