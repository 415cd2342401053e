//! The editor's main job.

use serde_json::{Value, json};

use crate::client::{Client, range, uri_of};

const URI: &str = "file:///models/a%20b.smt2";

fn codes(diagnostics: &[Value]) -> Vec<&str> {
    diagnostics.iter().map(|diagnostic| diagnostic["code"].as_str().unwrap()).collect()
}

fn actions(client: &mut Client, uri: &str, range: Value) -> Vec<Value> {
    let params =
        json!({"textDocument": {"uri": uri}, "range": range, "context": {"diagnostics": []}});
    client.request("textDocument/codeAction", params).as_array().unwrap().clone()
}

fn solve(client: &mut Client, uri: &str) -> Value {
    let action = actions(client, uri, range(0, 0, 0))
        .into_iter()
        .find(|action| action["title"] == "Solve this file")
        .unwrap();
    client.request("workspace/executeCommand", action["command"].clone())
}

#[test]
fn open_edit_hover_goto_solve_and_shut_down() {
    let mut client = Client::start();
    let found = client.open(
        URI,
        "; Is it raining?\n(declare-const rain Bool)\n(assert (not rian))\n(check-sat)\n",
    );
    assert_eq!(codes(&found), ["unknown-name"]);
    assert_eq!((&found[0]["range"], &found[0]["severity"]), (&range(2, 13, 17), &json!(1)));

    assert_eq!(solve(&mut client, URI)["checks"], json!([]));
    assert_eq!(
        client.notification("window/showMessage")["message"],
        "Not solved: the file has errors."
    );

    let fix = &actions(&mut client, URI, range(2, 14, 14))[0]["edit"]["changes"][URI][0];
    client.change(URI, 1, json!([{"range": fix["range"], "text": fix["newText"]}]));
    assert_eq!(codes(&client.diagnostics(URI, 1)), [""; 0]);

    let hover = client.at("textDocument/hover", URI, 2, 14);
    assert_eq!(
        hover["contents"]["value"],
        "```smt2\n(declare-const rain Bool)\n```\n\nIs it raining?"
    );
    assert_eq!(
        client.at("textDocument/definition", URI, 2, 14),
        json!({"uri": URI, "range": range(1, 15, 19)})
    );

    let check = solve(&mut client, URI)["checks"][0].clone();
    assert_eq!((&check["verdict"], &check["range"]), (&json!("sat"), &range(3, 0, 11)));
    assert!(
        check["model"].as_str().unwrap().contains("(define-fun rain () Bool false)"),
        "{check}"
    );

    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(), Some(0));
}

#[test]
fn an_answer_under_scopes_says_so() {
    let (mut client, uri) = (Client::start(), "file:///pair.SMTTC");
    client.open(uri, "(set-info :exact-scope \"(A 1)\")\n(declare-sort A 0)\n(assert (exists ((x A) (y A)) (distinct x y)))");
    assert_eq!(client.at("textDocument/definition", uri, 0, 25)["range"], range(1, 14, 15));
    solve(&mut client, uri);
    assert_eq!(client.notification("window/showMessage")["message"], "unsat for A = 1");
}

#[test]
fn the_extension_chooses_the_dialect() {
    let mut client = Client::start();
    assert_eq!(codes(&client.open("file:///c%3A/x.kind2", "(check-sat)")), ["unknown-command"]);
    assert_eq!(codes(&client.open("file:///x.smt%2B", "(declare-const a A)")), ["undeclared-sort"]);
    assert_eq!(codes(&client.open("untitled:Untitled-1", "(declare-const a A)")), ["unknown-sort"]);
}

#[test]
fn positions_are_utf16_unless_the_client_offers_utf8() {
    for (offered, chosen, column) in
        [(json!(["utf-16"]), "utf-16", 24), (json!(["utf-8", "utf-16"]), "utf-8", 27)]
    {
        let mut client =
            Client::with(json!({"capabilities": {"general": {"positionEncodings": offered}}}));
        assert_eq!(client.server["capabilities"]["positionEncoding"], chosen);
        assert_eq!(
            client.open(URI, "(echo \"é😀\") (assert (= p true))")[0]["range"],
            range(0, column, column + 1)
        );
        client.change(URI, 1, json!([{"range": range(0, column, column + 1), "text": "false"}]));
        assert_eq!(codes(&client.diagnostics(URI, 1)), [""; 0]);
    }
}

#[test]
fn a_burst_of_edits_is_applied_in_order() {
    let mut client = Client::start();
    client.open(URI, "");
    let text = "(declare-const abcdefghijklmnopqrstuvwxyz Bool) (assert abcdefghijklmnopqrstuvwxyz) (assert 1)";
    for (at, c) in (0..).zip(text.chars()) {
        client.change(URI, at as i32 + 1, json!([{"range": range(0, at, at), "text": c}]));
    }
    assert_eq!(client.at("textDocument/definition", URI, 0, 60)["range"], range(0, 15, 41));
    assert_eq!(codes(&client.diagnostics(URI, text.len() as i32)), ["sort-mismatch"]);
}

#[test]
fn settings_apply_to_open_documents() {
    let tags = json!({"textDocument": {"publishDiagnostics": {"tagSupport": {"valueSet": [1]}}}});
    let mut client = Client::with(json!({"capabilities": tags}));
    assert_eq!(client.open(URI, "(declare-const idle Int) (assert (> 0 -1))")[0]["severity"], 2);
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"smtls": {"strict": true}}}),
    );
    let found = client.diagnostics(URI, 0);
    assert_eq!(
        (codes(&found), &found[0]["severity"]),
        (vec!["negative-literal", "unused-declaration"], &json!(1))
    );
    assert_eq!(found[1]["tags"], json!([1]));
}

#[test]
fn editing_a_module_updates_its_importers() {
    let module = "(define-module Facts ((declare-const p Bool) (assert p)))";
    let folder = crate::check::folder(&[("lib/facts.smt3", module)]);
    let uri = |name| uri_of(&folder.path().join(name));
    let (main, facts) = (uri("main.smt3"), uri("lib/facts.smt3"));
    let mut client = Client::start();
    assert_eq!(
        codes(&client.open(&main, "(import (Facts))\n(assert (not Facts::p))\n(check-sat)")),
        [""; 0]
    );
    assert_eq!(
        client.at("textDocument/definition", &main, 1, 15),
        json!({"uri": facts, "range": range(0, 37, 38)})
    );
    assert_eq!(solve(&mut client, &main)["checks"][0]["verdict"], "unsat");

    client.open(&facts, module);
    client.change(&facts, 1, json!([{"text": module.replace(" p", " q")}]));
    // The solve has published for this version too.
    while !codes(&client.diagnostics(&main, 0)).contains(&"unknown-name") {}
}

#[test]
fn code_actions_and_formatting_follow_the_project() {
    let config = "exclude = ['old.smt2']\n[rules]\nnegative-literal = 'off'";
    let raised = "[rules]\nnegative-literal = 'error'";
    let folder = crate::check::folder(&[("smtls.toml", config), ("raised/smtls.toml", raised)]);
    let mut client = Client::start();
    for (name, fixed_severities, edits) in
        [("a.smt2", json!([]), 1), ("old.smt2", json!([]), 0), ("raised/a.smt2", json!([1]), 1)]
    {
        let uri = uri_of(&folder.path().join(name));
        client.open(&uri, "(assert  (< -1 0))");
        let offered = actions(&mut client, &uri, range(0, 13, 13));
        let severities: Vec<_> =
            offered.iter().filter_map(|action| action.pointer("/diagnostics/0/severity")).collect();
        assert_eq!(json!(severities), fixed_severities, "{name}");
        let options = json!({"tabSize": 2, "insertSpaces": true});
        let params = json!({"textDocument": {"uri": uri}, "options": options});
        let formatted = client.request("textDocument/formatting", params);
        assert_eq!(formatted.as_array().unwrap().len(), edits, "{name}");
    }
}

#[test]
fn workspace_folders_come_and_go() {
    let folder = crate::check::folder(&[("a.smt2", "(declare-const rain Bool)")]);
    let folders = json!([{"uri": uri_of(folder.path()), "name": "models"}]);
    let mut client = Client::start();
    let announced = &client.server["capabilities"]["workspace"]["workspaceFolders"];
    assert_eq!(announced["changeNotifications"], true);
    for (event, found) in [
        (json!({"added": folders, "removed": []}), 1),
        (json!({"added": [], "removed": folders}), 0),
    ] {
        client.notify("workspace/didChangeWorkspaceFolders", json!({"event": event}));
        let symbols = client.request("workspace/symbol", json!({"query": "rain"}));
        assert_eq!(symbols.as_array().unwrap().len(), found);
    }
}
