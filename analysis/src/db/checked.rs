//! The result of checking one command.

use crate::db::declaration::{Declarations, Site};
use crate::db::finding::Finding;

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Checked {
    pub findings: Box<[Finding]>,
    pub declarations: Declarations,
    /// One for each declaration.
    pub sites: Box<[Site]>,
    /// The command number and index of each declaration that it mentions. Only kept for hints.
    pub uses: Box<[(u32, u32)]>,
    /// Sets the result for a retired command apart from every real one, since salsa demands that
    /// equal results come from the same reads.
    pub is_gone: bool,
}

impl Checked {
    pub fn has_error(&self) -> bool {
        self.findings.iter().any(|finding| finding.code.is_error())
    }
}
