//! Solving through the language server.

use serde_json::{Value, json};

use crate::client::{Client, FACTORING, position, range};

const URI: &str = "file:///a.smt2";

fn editor() -> Client {
    Client::with(json!({
        "capabilities": {
            "textDocument": {"codeLens": {}, "inlayHint": {}},
            "window": {"workDoneProgress": true},
            "experimental": {"smtlsResults": true},
        },
        "initializationOptions": {"hints": false, "solveTimeout": 3600},
    }))
}

fn ask(client: &mut Client, command: &str, arguments: Value) -> u64 {
    let params = json!({"command": format!("smtls.{command}"), "arguments": arguments});
    client.ask("workspace/executeCommand", params)
}

/// The result, or else the error's message.
fn run(client: &mut Client, command: &str, arguments: Value) -> Value {
    let id = ask(client, command, arguments);
    let response = client.response(id);
    response.get("result").unwrap_or(&response["error"]["message"]).clone()
}

fn each(list: &Value, pointer: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item.pointer(pointer).unwrap().clone()).collect()
}

fn lenses(client: &mut Client, uri: &str) -> Value {
    client.request("textDocument/codeLens", json!({"textDocument": {"uri": uri}}))
}

fn hints(client: &mut Client) -> Value {
    let all = json!({"start": position(0, 0), "end": position(99, 0)});
    let params = json!({"textDocument": {"uri": URI}, "range": all});
    each(&client.request("textDocument/inlayHint", params), "/label")
}

#[test]
fn a_model_shows_in_the_text_until_an_edit() {
    let mut client = editor();
    client.open(URI, "(declare-const x Int)\n(assert (= (* 2 x) 14))\n(check-sat)\n");
    let lens = lenses(&mut client, URI)[0]["command"].clone();
    let solved = client.request("workspace/executeCommand", lens);
    assert_eq!(solved["checks"][0]["structure"]["functions"][0]["default"], "7");
    assert_eq!(solved["checks"][0].get("trace"), Some(&Value::Null));
    let told = client.notification("smtls/solved");
    assert_eq!((&told["checks"], &told["version"]), (&solved["checks"], &json!(0)));
    assert_eq!(hints(&mut client), json!(["sat", "= 7"]));
    let hover = client.at("textDocument/hover", URI, 1, 16);
    assert!(hover["contents"]["value"].as_str().unwrap().ends_with("In the model:\n\n7"));
    assert_eq!(run(&mut client, "evaluate", json!([URI, "(- x 10) ; why"])), "(- 3)");
    assert_eq!(run(&mut client, "evaluate", json!([URI, "y"])), "unknown name `y`");
    let unbalanced = run(&mut client, "evaluate", json!([URI, "x)) (exit"]));
    assert_eq!(unbalanced, "this must be one term, with balanced parentheses");

    client.change(URI, 1, json!([{"range": range(0, 0, 0), "text": "; é\n"}]));
    assert_eq!(hints(&mut client), json!(["sat (stale)"]));
    assert_eq!(
        each(&lenses(&mut client, URI), "/command/title"),
        json!(["Solve again: sat (stale)"])
    );
    assert!(run(&mut client, "nextModel", json!([URI])).as_str().unwrap().contains("has changed"));
}

#[test]
fn a_core_has_assertions_with_and_without_names_and_assumptions() {
    let mut client = editor();
    let text = "(declare-const x Int) (declare-const t Bool)
(assert (> x 5))
(push 1) (assert (> x 5)) (check-sat) (pop 1)
(assert (< x 100))
(assert (! (=> t (< x 3)) :named small))
(check-sat-assuming (t))";
    client.open(URI, text);
    let checks = run(&mut client, "solve", json!([URI, position(5, 3)]))["checks"].clone();
    assert_eq!(each(&checks, "/verdict"), json!(["unsat"]));
    let core = &checks[0]["core"];
    assert_eq!(each(core, "/name"), json!([null, "small", null]));
    assert_eq!(each(core, "/range"), json!([range(1, 0, 16), range(4, 0, 40), range(5, 21, 22)]));
    assert_eq!(core[0]["text"], "(assert (> x 5))");
    let marked = client.wait_for(|m| m["params"]["diagnostics"][0]["code"] == "unsat-core");
    assert_eq!(each(&marked["params"]["diagnostics"], "/range"), each(core, "/range"));
    run(&mut client, "solve", json!([URI, position(2, 0)]));
    assert_eq!(hints(&mut client).as_array().unwrap()[..2], ["sat", "unsat"]);
}

#[test]
fn every_model_comes_once_and_terms_are_evaluated_in_it() {
    let (mut client, uri) = (editor(), "file:///a.smttc");
    let text =
        "(set-info :exact-scope \"(A 1)\") (declare-sort A 0) (declare-fun p (A) Bool) (exit)";
    client.open(uri, text);
    let mut values = Vec::new();
    for command in ["solve", "nextModel"] {
        let check = run(&mut client, command, json!([uri]))["checks"][0].clone();
        let value = run(&mut client, "evaluate", json!([uri, "(p _@1A)"]));
        assert_eq!(check["structure"]["functions"][0]["entries"][0]["value"], value);
        values.push(value);
    }
    assert_ne!(values[0], values[1]);
    let last = run(&mut client, "nextModel", json!([uri]))["checks"][0].clone();
    assert_eq!(
        (&last["model"], &last["reason"]),
        (&Value::Null, &json!("there are no more models"))
    );
    assert_eq!(run(&mut client, "evaluate", json!([uri, "(p _@1A)"])), values[1]);
}

#[test]
fn each_property_has_its_own_lens_and_range() {
    let (mut client, uri) = (editor(), "file:///a.kind2");
    let system = "(define-pred c ((n Int)) (init (= n 0)) (trans (= (prime n) n)))";
    client.open(uri, &format!("{system}\n(check-prop (\n(a (= n 0))\n(b (= n 1))))"));
    let ranges = json!([range(2, 0, 11), range(3, 0, 11)]);
    assert_eq!(each(&lenses(&mut client, uri), "/range"), ranges);
    let solved = run(&mut client, "solve", json!([uri, position(3, 0)]));
    assert_eq!(each(&solved["checks"], "/range"), ranges);
    assert_eq!(each(&solved["checks"], "/verdict"), json!(["valid", "invalid"]));
    assert_eq!(solved["checks"][1]["trace"], json!({"variables": ["n"], "steps": [["0"]]}));
    let titles = json!(["Solve again: valid by 1-induction", "Solve again: invalid at step 0"]);
    assert_eq!(each(&lenses(&mut client, uri), "/command/title"), titles);
}

#[test]
fn a_refuted_restriction_shows_until_the_next_edit() {
    let (mut client, uri) = (editor(), "file:///a.smt3");
    let text =
        "(set-logic ALL) (declare-const n Int)\n(assert (= (div 1 n) (div 1 (+ 1 (abs n)))))";
    client.open(uri, text);
    let params = json!({"textDocument": {"uri": uri}, "range": range(1, 0, 0), "context": {"diagnostics": []}});
    let actions = client.request("textDocument/codeAction", params);
    assert_eq!(each(&actions, "/title"), json!(["Solve this file", "Prove restrictions"]));
    let id = ask(&mut client, "prove", json!([uri]));
    let shown = client
        .wait_for(|message| message["params"]["diagnostics"][0]["code"] == "restriction-refuted");
    assert_eq!(each(&shown["params"]["diagnostics"], "/range"), json!([range(1, 18, 19)]));
    assert_eq!(client.response(id)["result"], json!({"proved": 1, "refuted": 1, "undecided": 0}));
    client.change(uri, 2, json!([{"range": range(0, 0, 0), "text": " "}]));
    assert_eq!(client.diagnostics(uri, 2), Vec::<Value>::new());
}

#[test]
fn a_run_is_stopped_by_its_command_or_its_progress() {
    let mut client = editor();
    client.open(URI, FACTORING);
    for by_progress in [false, true] {
        let solve = ask(&mut client, "solve", json!([URI]));
        let begun = client.wait_for(|message| message["params"]["value"]["kind"] == "begin");
        assert_eq!(lenses(&mut client, URI)[0]["command"]["command"], "smtls.stop");
        let token = &begun["params"]["token"];
        match by_progress {
            true => client.notify("window/workDoneProgress/cancel", json!({"token": token})),
            false => _ = run(&mut client, "stop", json!([URI])),
        }
        assert_eq!(client.response(solve)["result"]["checks"], json!([]));
        client
            .wait_for(|m| m["params"]["value"]["kind"] == "end" && m["params"]["token"] == *token);
    }
}

#[test]
fn progress_on_the_clients_token_ends_before_the_response() {
    for (text, is_cancelled) in [("(check-sat)", false), (FACTORING, true)] {
        let mut client = editor();
        client.open(URI, text);
        let params = json!({"command": "smtls.solve", "arguments": [URI], "workDoneToken": 5});
        let id = client.ask("workspace/executeCommand", params);
        if is_cancelled {
            client.notify("$/cancelRequest", json!({"id": id}));
        }
        client.response(id);
        let progress = client.unread().filter(|message| message["params"]["token"] == 5);
        let kinds = progress.map(|message| &message["params"]["value"]["kind"]);
        assert_eq!(kinds.filter(|kind| *kind != "report").collect::<Vec<_>>(), ["begin", "end"]);
    }
}

#[test]
#[ignore = "needs z3"]
fn an_external_solver_gives_values_and_cores_too() {
    let path = std::env::var("PATH").unwrap();
    let mut client = Client::with_path(json!({"capabilities": {}}), &path);
    let text = "(declare-const s String) (declare-const i Int)
(assert (= (str.len s) (+ 1 (seq.len (seq.unit i)))))
(assert (= i 7))
(check-sat)
(assert (! (= s \"\") :named empty))
(check-sat)
(get-unsat-core)";
    client.open(URI, text);
    let solved = run(&mut client, "solve", json!([URI]));
    assert_eq!(each(&solved["checks"], "/solver"), json!(["z3", "z3"]));
    assert_eq!(each(&solved["checks"][1]["core"], "/range/start/line"), json!([1, 4]));
    assert!(solved["output"].as_str().unwrap().contains("\n(empty)\n"), "{solved}");
    assert!(hints(&mut client).as_array().unwrap().contains(&json!("= 7")));
    assert_eq!(run(&mut client, "evaluate", json!([URI, "(+ i (str.len s))"])), "9");
}
