//! Findings that change no sort, no resolution and no lowered term.
//!
//! A lint cannot see the checker. One that needs only a command and its context is listed in
//! [`of_command`]. The others are called where their facts are at hand, which spares a second walk.

pub(crate) mod benchmark;
pub(crate) mod deprecated;
pub(crate) mod escapes;
pub(crate) mod fortress;
pub(crate) mod logic;
pub(crate) mod properties;
mod results;
pub(crate) mod scopes;
pub(crate) mod unused;
pub(crate) mod variables;

use smtls_syntax::{CommandSpec, ast};

use crate::db::context::Context;
use crate::db::finding::Finding;

/// A top-level command of the file's dialect. Its arguments may be malformed.
pub(crate) struct Subject<'s, 'a> {
    pub command: &'s ast::Command<'a>,
    pub spec: &'s CommandSpec,
    pub context: &'s Context,
}

#[inline]
pub(crate) fn of_command(subject: &Subject<'_, '_>, mut report: impl FnMut(Finding)) {
    for lint in [fortress::unread_command, results::unavailable] {
        if let Some(finding) = lint(subject) {
            report(finding);
        }
    }
}
