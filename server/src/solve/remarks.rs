//! What `solve` says of the script itself: its errors, and the warnings that bear on a verdict.

use std::fmt;
use std::ops::Range;

use smtls_analysis::{Analysis, Diagnostic, Dialect, Unit};

use super::protocol::Job;
use crate::report::{self, Reporter};

/// Suggesting a name takes a pass over all names.
const MOST_SUGGESTIONS: usize = 50;
const MOST_CAVEATS: usize = 10;

/// The first error of a faulty command. Lines and columns count from 1.
pub struct ScriptError {
    line: u32,
    column: u32,
    pub message: String,
}

impl fmt::Display for ScriptError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {} column {}: {}", self.line, self.column, self.message)
    }
}

#[derive(Default)]
pub struct Remarks {
    /// The errors that start before this offset have been shown.
    errors_until: usize,
    faulty_commands: usize,
    caveats_until: usize,
    caveats: Vec<String>,
}

impl Remarks {
    /// Gives the first error of the commands in `range`. With a name for the script, it
    /// also shows those that it has not yet.
    pub fn errors(
        &mut self,
        analysis: &Analysis,
        range: Range<usize>,
        name: Option<&str>,
    ) -> Option<ScriptError> {
        self.faulty_commands += 1;
        let errors = analysis.errors_in(range, self.faulty_commands <= MOST_SUGGESTIONS);
        let unseen =
            &errors[errors.partition_point(|error| error.range.start < self.errors_until)..];
        if let Some(last) = unseen.last() {
            self.errors_until = last.range.start + 1;
            name.map(|name| {
                Reporter::to_stderr(report::Format::Human).file(name, analysis, unseen)
            });
        }
        let first = errors.first()?;
        let position =
            analysis.lines().position(analysis.text(), first.range.start, Unit::Character);
        Some(ScriptError {
            line: position.line + 1,
            column: position.column + 1,
            message: first.message.clone(),
        })
    }

    /// The warnings for the check that ends at `end` that no earlier check has had.
    pub fn caveats(&mut self, job: &Job, analysis: &Analysis, end: usize) -> Vec<String> {
        // A scope counts wherever it stands.
        let end = if analysis.dialect() == Dialect::Smttc { analysis.text().len() } else { end };
        let start = std::mem::replace(&mut self.caveats_until, end);
        if self.caveats.len() >= MOST_CAVEATS {
            return Vec::new();
        }
        let mut new = Vec::new();
        for Diagnostic { code, range, message, help, .. } in analysis.caveats_in(start..end) {
            let is_wanted = !job.silenced.iter().any(|name| name == code.name());
            if is_wanted && self.caveats.len() < MOST_CAVEATS && !self.caveats.contains(&message) {
                let line = analysis.lines().line_of(range.start) + 1;
                let help = help.map_or(String::new(), |help| format!(" ({help})"));
                new.push(format!("line {line}: {message}{help} [{}]", code.name()));
                self.caveats.push(message);
            }
        }
        new
    }
}
