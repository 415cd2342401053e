//! The commands that solve: the unsaved text, in a child process.

use std::sync::atomic::Ordering;

use serde_json::{Value, json};
use smtls_analysis::ide::{is_one_term, only_value};
use smtls_analysis::{Document, Unit};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{self as lsp, MessageType, Uri};

use super::commands::{COMMANDS, NEXT_MODEL, PROVE, SOLVE, STOP};
use super::results::{Current, Results, verdict};
use super::transport::failed;
use super::{Server, convert};
use crate::solve::{Focus, Outcome, Problem};

const LONGEST_MESSAGE: usize = 1000;

enum Solved {}

impl lsp::notification::Notification for Solved {
    type Params = Value;
    const METHOD: &'static str = "smtls/solved";
}

impl Server {
    pub(super) async fn execute(&self, params: lsp::ExecuteCommandParams) -> Result<Value> {
        let lsp::ExecuteCommandParams { command, arguments, work_done_progress_params } = params;
        if !COMMANDS.contains(&&*command) {
            return Err(Error::invalid_params(format!("unknown command `{command}`")));
        }
        let uri: Option<Uri> = arguments.first().and_then(|uri| uri.as_str()?.parse().ok());
        let found = uri.and_then(|uri| Some((self.documents().problem(&uri)?, uri)));
        let (mut problem, uri) = found.ok_or_else(|| {
            Error::invalid_params("the first argument must be the URI of an open document")
        })?;
        let (second, token) = (arguments.get(1), work_done_progress_params.work_done_token);
        match &*command {
            STOP => {
                self.documents().solving(&uri, |solving| solving.stop());
                Ok(Value::Null)
            }
            SOLVE => {
                if let Some(position) = second.filter(|position| !position.is_null()) {
                    problem.focus.check = Some(self.check_at(&uri, position)?);
                }
                self.solve(&uri, problem, token).await
            }
            PROVE => self.prove(&uri, problem, token).await,
            NEXT_MODEL => {
                let Current { command, seen, is_external, .. } = self.current_model(&uri)?;
                problem.focus =
                    Focus { check: Some(command), seen, is_external, ..Focus::default() };
                self.solve(&uri, problem, token).await
            }
            _ => {
                let term = second.and_then(Value::as_str).ok_or_else(|| {
                    Error::invalid_params("the second argument must be the text of a term")
                })?;
                self.evaluate(&uri, problem, term, token).await
            }
        }
    }

    /// The start of the command of the check at `position`, or else on its line.
    fn check_at(&self, uri: &Uri, position: &Value) -> Result<usize> {
        let position: lsp::Position = serde_json::from_value(position.clone())
            .map_err(|_| Error::invalid_params("the second argument must be a position"))?;
        let found = self.documents().view(uri).and_then(|view| {
            let (offset, sites) = (view.offset(position), view.analysis.check_sites());
            let at = sites.iter().rfind(|s| s.command <= offset && offset <= s.range.end);
            let on_line =
                || sites.iter().find(|s| view.range(&s.range).start.line == position.line);
            Some(at.or_else(on_line)?.command)
        });
        found.ok_or_else(|| failed("there is no check at this position"))
    }

    fn current_model(&self, uri: &Uri) -> Result<Current> {
        let results = self.documents().view(uri).and_then(|view| view.results);
        match results.as_deref() {
            Some(Results { is_stale: true, .. }) => {
                Err(failed("the file has changed since it was solved; solve it again"))
            }
            Some(Results { current: Some(current), .. }) => Ok(current.clone()),
            _ => Err(failed("there is no model: it needs a solve that answers `sat`")),
        }
    }

    async fn solve(
        &self,
        uri: &Uri,
        problem: Problem,
        token: Option<lsp::ProgressToken>,
    ) -> Result<Value> {
        let client = self.documents().client;
        let version = self.documents().view(uri).map(|view| view.version);
        let command = if problem.focus.seen.is_empty() { SOLVE } else { NEXT_MODEL };
        let running = self.begin(uri);
        let earlier = self.documents().view(uri).and_then(|view| view.results);
        let cancel = running.cancel.clone();
        let finish = move |problem: Problem, mut outcome: Outcome| {
            let mut document = Document::new(problem.text, problem.options);
            document.set_workspace(&problem.workspace);
            let analysis = document.snapshot();
            let results = Results::new(&analysis, &mut outcome, &problem.focus, earlier.as_deref());
            let message = summary(&outcome, cancel.load(Ordering::Relaxed));
            (describe(&outcome, &analysis, client.unit), message, results)
        };
        let (solved, (kind, message), results) = self.run(&running, problem, token, finish).await?;
        let is_latest = self.documents().solving(uri, |s| s.finish(&running.cancel, results));
        drop(running);
        if is_latest != Some(true) {
            return Ok(solved);
        }
        self.client.log_message(MessageType::LOG, solved["output"].as_str().unwrap_or("")).await;
        if client.takes_results {
            let (checks, output) = (&solved["checks"], &solved["output"]);
            let params = json!({
                "uri": uri, "version": version, "command": command, "checks": checks, "output": output,
            });
            self.client.send_notification::<Solved>(params).await;
        } else {
            self.client.show_message(kind, message).await;
        }
        Ok(solved)
    }

    /// Solves again with a `get-value` after the check, and holds the solver to the same model.
    async fn evaluate(
        &self,
        uri: &Uri,
        mut problem: Problem,
        term: &str,
        token: Option<lsp::ProgressToken>,
    ) -> Result<Value> {
        let Current { command, end, seen, is_external } = self.current_model(uri)?;
        if !is_one_term(term) {
            return Err(failed("this must be one term, with balanced parentheses"));
        }
        let (check, implied) = match command == problem.text.len() {
            true => (end + 1, "\n(check-sat)"),
            false => (command, ""),
        };
        let question = format!("{implied}\n(get-value ({term}\n))");
        problem.text.insert_str(end, &question);
        let asked = end + implied.len() + 1;
        problem.options.strict = false;
        problem.focus = Focus {
            check: Some(check),
            again: Some(seen.len() - 1),
            seen,
            is_external,
            ..Focus::default()
        };
        let running = self.begin(uri);
        let outcome = self.run(&running, problem, token, |_, outcome| outcome).await?;
        let reply =
            outcome.replies.iter().find(|(start, _)| *start == asked).map(|(_, reply)| reply);
        match (outcome.checks.first(), reply) {
            (Some(check), Some(reply)) if check.model.is_some() => match reply {
                Ok(pairs) => Ok(only_value(pairs).ok_or_else(|| failed(pairs))?.into()),
                Err(cause) => Err(failed(cause)),
            },
            _ if running.cancel.load(Ordering::Relaxed) => Err(Error::request_cancelled()),
            _ => Err(failed(outcome.trouble.unwrap_or_else(|| {
                "the solver did not find this model again; solve the file again".to_owned()
            }))),
        }
    }
}

/// The result of a command. Its fields are promised to users.
fn describe(outcome: &Outcome, analysis: &smtls_analysis::Analysis, unit: Unit) -> Value {
    let text = analysis.text();
    let range = |range| convert::range(text, analysis.lines(), range, unit);
    let checks = outcome.checks.iter().map(|check| {
        let core = check.core.as_ref().map(|core| {
            let members = core.iter().map(|member| {
                let written = &text[member.range.clone()];
                json!({"range": range(&member.range), "name": member.name, "text": written})
            });
            members.collect::<Value>()
        });
        let mut object = json!(check);
        object["range"] = json!(range(&check.range));
        object["core"] = core.into();
        object
    });
    json!({"checks": checks.collect::<Value>(), "output": outcome.transcript})
}

fn summary(outcome: &Outcome, was_stopped: bool) -> (MessageType, String) {
    let line = |check: &crate::solve::Check| match &check.property {
        Some(name) => format!("{name}: {}", verdict(check)),
        None => verdict(check),
    };
    let mut lines: Vec<String> = outcome.checks.iter().map(line).collect();
    if let [only] = &outcome.checks[..] {
        lines.extend(only.model.clone());
    }
    lines.extend(was_stopped.then(|| "Stopped.".to_owned()));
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
