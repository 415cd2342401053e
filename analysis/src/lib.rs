//! The incremental checker and the editor features. Knows nothing of LSP, files or solving.
//!
//! A [`Document`] takes edits, and an [`Analysis`] answers questions about one state of it.
//! Internal to smtls, with no stable interface.
#![doc(hidden)]

mod base;
mod db;

pub mod ide;
mod incremental;
mod infer;
mod lints;
mod lowering;
mod outline;
mod report;
#[cfg(test)]
mod tests;
mod typed;

pub use base::code::{Code, Severity};
pub use base::diagnostic::{Diagnostic, Edit, Fix};
pub use base::dialect::{Dialect, Options};
pub use base::explanation::Explanation;
pub use base::line_index::{LineIndex, Position, Unit};
pub use base::text::count;
pub use db::library::OtherFile;
pub use incremental::document::{Document, LONGEST_TEXT};
pub use incremental::snapshot::{Analysis, Cancelled};
pub use incremental::stream::Stream;
pub use lowering::Lowering;
pub use smtls_syntax::complete_prefix;
