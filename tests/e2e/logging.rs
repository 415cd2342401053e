//! `SMTLS_LOG`.

use std::process::Command;

use serde_json::{Value, json};

use crate::check::folder;
use crate::client::{Client, FACTORING, uri_of};

const URI: &str = "file:///a.smt2";

/// The standard error of a solve, whose answer no filter may change.
fn solve_log(filter: Option<&str>) -> String {
    let folder = folder(&[("a.smt2", "(check-sat)")]);
    let mut command = Command::new(env!("CARGO_BIN_EXE_smtls"));
    command.args(["solve", "a.smt2", "--solver", "embedded"]).current_dir(&folder);
    command.env_remove("SMTLS_LOG").envs(filter.map(|filter| ("SMTLS_LOG", filter)));
    let output = command.output().unwrap();
    assert_eq!((output.status.code(), &*output.stdout), (Some(0), &b"sat\n"[..]));
    String::from_utf8(output.stderr).unwrap()
}

fn editor(filter: &str) -> Client {
    let initialize = json!({"capabilities": {}, "initializationOptions": {"solveTimeout": 3600}});
    Client::with_variables(initialize, &[("PATH", ""), ("SMTLS_LOG", filter)])
}

/// Waits for a line that has all of `parts`, and gives its `MessageType`.
fn logged(client: &mut Client, parts: &[&str]) -> Value {
    let message = client.wait_for(|message| {
        let line = message["params"]["message"].as_str().unwrap_or_default();
        message["method"] == "window/logMessage" && parts.iter().all(|part| line.contains(part))
    });
    message["params"]["type"].clone()
}

#[test]
fn a_command_and_its_worker_log_to_standard_error() {
    let log = solve_log(Some("info"));
    for part in [r#""solve", "a.smt2""#, r#""solve-worker""#, "ended status=Success elapsed="] {
        assert!(log.contains(part), "{log}");
    }
}

#[test]
fn only_what_the_filter_asks_for_is_logged() {
    for filter in [None, Some(""), Some("warn"), Some("smtls::lsp=trace")] {
        assert_eq!(solve_log(filter), "", "{filter:?}");
    }
}

#[test]
fn a_bad_filter_is_reported_once() {
    let log = solve_log(Some("smtls=loud"));
    assert!(log.starts_with("smtls: SMTLS_LOG is ignored: "), "{log}");
    assert_eq!(log.lines().count(), 1, "{log}");
}

#[test]
fn the_server_logs_nothing_unasked() {
    let mut client = Client::start();
    client.open(URI, "(assert true)");
    client.at("textDocument/hover", URI, 0, 9);
    assert!(client.unread().all(|message| message["method"] != "window/logMessage"));
}

#[test]
fn the_server_logs_requests_and_configurations_to_its_client() {
    let folder = folder(&[("smtls.toml", "strict = 3")]);
    let uri = uri_of(&folder.path().join("a.smt2"));
    let mut client = editor("debug");
    client.open(&uri, "(assert true)");
    client.at("textDocument/hover", &uri, 0, 9);
    assert_eq!(logged(&mut client, &["settings changed", "3600"]), 3);
    assert_eq!(logged(&mut client, &["configuration ignored", "smtls.toml"]), 2);
    assert_eq!(logged(&mut client, &["checked", &uri, "version=0"]), 4);
    assert_eq!(logged(&mut client, &["handled", "textDocument/hover", "id=2", "elapsed="]), 4);
}

#[test]
fn the_server_logs_a_run_and_its_cancellation() {
    let mut client = editor("debug");
    client.open(URI, FACTORING);
    let solve = json!({"command": "smtls.solve", "arguments": [URI]});
    let id = client.ask("workspace/executeCommand", solve);
    assert_eq!(logged(&mut client, &["run started", URI]), 3);
    client.notify("$/cancelRequest", json!({"id": id}));
    assert_eq!(logged(&mut client, &["cancelled by the client", &format!("id={id}")]), 4);
    assert_eq!(logged(&mut client, &["run ended", "stopped=true"]), 3);
}
