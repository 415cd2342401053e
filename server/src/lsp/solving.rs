//! The `smtls.solve` command: the unsaved text, solved in a child process.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde::Serialize;
use smtls_analysis::{LineIndex, Options, OtherFile, Unit};
use tower_lsp_server::Client;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{self as lsp, MessageType};

use crate::solve::{Check, Outcome, solve_text};

/// Its one argument is the document's URI.
pub(super) const SOLVE: &str = "smtls.solve";

const LONGEST_MESSAGE: usize = 1000;

pub(super) struct Problem {
    pub text: String,
    pub options: Options,
    pub workspace: Vec<Arc<OtherFile>>,
    pub timeout: Duration,
    pub unit: Unit,
}

/// The command's result. Its fields are promised to users.
#[derive(Serialize)]
struct Solved {
    checks: Vec<SolvedCheck>,
    output: String,
}

#[derive(Serialize)]
struct SolvedCheck {
    range: lsp::Range,
    property: Option<String>,
    verdict: String,
    scopes: String,
    reason: Option<String>,
    solver: String,
    model: Option<String>,
}

/// Cancelling a request drops its future, and with it this.
struct StopOnDrop(Arc<AtomicBool>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

pub(super) async fn solve(client: &Client, problem: Problem) -> Result<lsp::LSPAny> {
    let stop = StopOnDrop(Arc::default());
    let cancel = stop.0.clone();
    let work = tokio::task::spawn_blocking(move || {
        let outcome = solve_text(
            &problem.text,
            problem.options,
            &problem.workspace,
            problem.timeout,
            &cancel,
        );
        (summary(&outcome), describe(outcome, &problem))
    });
    let ((kind, message), solved) = work.await.map_err(|_| Error::internal_error())?;
    client.log_message(MessageType::LOG, &solved.output).await;
    client.show_message(kind, message).await;
    serde_json::to_value(solved).map_err(|_| Error::internal_error())
}

fn describe(outcome: Outcome, problem: &Problem) -> Solved {
    let lines = LineIndex::new(&problem.text);
    let checks = outcome.checks.into_iter().map(|check| SolvedCheck {
        range: super::convert::range(&problem.text, &lines, &check.range, problem.unit),
        property: check.property,
        verdict: check.verdict,
        scopes: check.scopes,
        reason: check.reason,
        solver: check.solver,
        model: check.model,
    });
    Solved { checks: checks.collect(), output: outcome.transcript }
}

/// Such as "unsat for A = 3", or "safe: unknown (out of time)".
fn verdict(check: &Check) -> String {
    let property = check.property.as_ref().map_or(String::new(), |name| format!("{name}: "));
    let scopes =
        if check.scopes.is_empty() { String::new() } else { format!(" for {}", check.scopes) };
    let reason = check.reason.as_ref().map_or(String::new(), |reason| format!(" ({reason})"));
    format!("{property}{}{scopes}{reason}", check.verdict)
}

fn summary(outcome: &Outcome) -> (MessageType, String) {
    let mut lines: Vec<String> = outcome.checks.iter().map(verdict).collect();
    if let [only] = &outcome.checks[..] {
        lines.extend(only.model.clone());
    }
    let (kind, mut message) = match &outcome.trouble {
        Some(trouble) => (MessageType::ERROR, format!("The solver could not run: {trouble}")),
        None if !lines.is_empty() => (MessageType::INFO, lines.join("\n")),
        None if outcome.failed => {
            (MessageType::WARNING, "Not solved: the file has errors.".to_owned())
        }
        None => (MessageType::WARNING, "Nothing to solve: the file has no check.".to_owned()),
    };
    if message.len() > LONGEST_MESSAGE {
        message.truncate(message.floor_char_boundary(LONGEST_MESSAGE));
        message += "…";
    }
    (kind, message)
}
