//! The solver's attempts at restrictions and divisors, as diagnostics.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use smtls_analysis::{Code, Diagnostic, Document, OtherFile};

use crate::config::Config;
use crate::solve::{Attempt, Focus, Problem, Proof};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

/// For `check --prove`. An error says why the solver could not run.
pub fn document(
    document: &Document,
    workspace: Vec<Arc<OtherFile>>,
    config: &Config,
) -> Result<Vec<Diagnostic>, String> {
    let problem = Problem {
        text: document.text().to_owned(),
        options: document.options(),
        workspace,
        timeout: config.timeout.unwrap_or(DEFAULT_TIMEOUT),
        memory: config.memory,
        focus: Focus { conditions: true, ..Focus::default() },
    };
    let outcome = problem.solve(&AtomicBool::new(false), &mut |_| {});
    outcome.trouble.map_or_else(|| Ok(diagnostics(&outcome.attempts)), Err)
}

/// One for each condition that was not proved, in the order of the text.
pub fn diagnostics(attempts: &[Attempt]) -> Vec<Diagnostic> {
    let mut all: Vec<_> = attempts.iter().filter_map(diagnostic).collect();
    all.sort_by_key(|diagnostic| diagnostic.range.start);
    all.dedup();
    all
}

fn diagnostic(Attempt { range, is_division, demand, result }: &Attempt) -> Option<Diagnostic> {
    let (code, message) = match result {
        Proof::Proved => return None,
        Proof::Undecided(reason) => {
            (Code::Unproved, format!("{demand}, which was not proved: {reason}"))
        }
        Proof::Refuted(values) => {
            let each: Vec<_> =
                values.iter().map(|(term, value)| format!("`{term} = {value}`")).collect();
            let when =
                if each.is_empty() { String::new() } else { format!(" for {}", each.join(", ")) };
            let code = if *is_division { Code::DivisionByZero } else { Code::RestrictionRefuted };
            (code, format!("{demand}, which fails{when}"))
        }
    };
    Some(Diagnostic {
        code,
        severity: code.severity(false),
        range: range.clone(),
        message,
        label: None,
        related: Vec::new(),
        help: None,
        fixes: Vec::new(),
    })
}
