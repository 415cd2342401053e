//! The command that proves restrictions and divisors, and its code action.

use std::sync::atomic::Ordering;

use serde_json::{Value, json};
use smtls_analysis::Dialect;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{self as lsp, MessageType, Uri};

use super::Server;
use super::transport::failed;
use super::view::View;
use crate::prove;
use crate::solve::{Problem, Proof};

/// `None` for a file that has nothing to prove.
pub(super) fn action_title(view: &View) -> Option<&'static str> {
    let divides = || ["(div", "(mod", "(/"].iter().any(|op| view.analysis.text().contains(op));
    match view.analysis.dialect() {
        Dialect::Smt3 => Some("Prove restrictions"),
        Dialect::Smt2 if divides() => Some("Prove that no divisor is zero"),
        _ => None,
    }
}

impl Server {
    pub(super) async fn prove(
        &self,
        uri: &Uri,
        mut problem: Problem,
        token: Option<lsp::ProgressToken>,
    ) -> Result<Value> {
        problem.focus.conditions = true;
        let running = self.begin(uri);
        let outcome = self.run(&running, problem, token, |_, outcome| outcome).await?;
        if running.cancel.load(Ordering::Relaxed) {
            return Err(Error::request_cancelled());
        }
        if let Some(trouble) = outcome.trouble {
            return Err(failed(format!("the solver could not run: {trouble}")));
        }
        let found = prove::diagnostics(&outcome.attempts);
        self.documents().solving(uri, |solving| solving.show_unproved(&running.cancel, found));
        drop(running);
        let count =
            |is: fn(&Proof) -> bool| outcome.attempts.iter().filter(|a| is(&a.result)).count();
        let proved = count(|result| matches!(result, Proof::Proved));
        let refuted = count(|result| matches!(result, Proof::Refuted(_)));
        let undecided = outcome.attempts.len() - proved - refuted;
        let message =
            format!("Conditions: {proved} proved, {refuted} refuted, {undecided} undecided.");
        self.client.show_message(MessageType::INFO, message).await;
        Ok(json!({"proved": proved, "refuted": refuted, "undecided": undecided}))
    }
}
