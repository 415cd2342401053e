//! Clients that misbehave, lack features, or go away.

use serde_json::{Value, json};

use crate::client::{Client, FACTORING, position, range};

const URI: &str = "file:///a.smt2";

#[test]
fn malformed_messages_are_answered_and_survived() {
    let mut client = Client::start();
    for (body, code) in [
        (&b"{not json"[..], -32700),
        (b"\xff\xfe", -32700),
        (b"[1]", -32600),
        (br#"{"method": 3}"#, -32600),
    ] {
        client.send_raw(body);
        assert_eq!(
            client.wait_for(|message| message.get("error").is_some())["error"]["code"],
            code
        );
    }
    for (method, code) in [
        ("textDocument/hover", -32602),
        ("no/such/method", -32601),
        ("workspace/executeCommand", -32602),
    ] {
        let id = client
            .ask(method, json!({"command": "smtls.solve", "arguments": ["file:///closed.smt2"]}));
        assert_eq!(client.response(id)["error"]["code"], code);
    }
    assert_eq!(client.open(URI, "(assert 1)").len(), 1);
}

#[test]
fn unknown_documents_and_far_positions_do_no_harm() {
    let mut client = Client::start();
    client.change("file:///closed.smt2", 1, json!([{"text": "("}]));
    assert_eq!(client.at("textDocument/hover", "file:///closed.smt2", 0, 0), Value::Null);
    client.open(URI, "(assert true\n");
    assert_eq!(client.at("textDocument/hover", URI, 900, 900), Value::Null);
    client.change(
        URI,
        1,
        json!([{"range": {"start": position(900, 0), "end": position(0, 900)}, "text": ")"}]),
    );
    assert_eq!(client.diagnostics(URI, 1), [Value::Null; 0]);
}

#[test]
fn a_plain_client_gets_plain_text_and_commands() {
    let mut client = Client::with(json!({"capabilities": {}}));
    client.open(URI, "(assert (not ture))");
    let hover = client.at("textDocument/hover", URI, 0, 2);
    assert_eq!(
        hover["contents"],
        json!({"kind": "plaintext", "value": "(assert FORMULA)\n\nAdds a formula to the current assertion level."})
    );
    let params = json!({"textDocument": {"uri": URI}, "range": range(0, 14, 14), "context": {"diagnostics": []}});
    assert_eq!(
        client.request("textDocument/codeAction", params),
        json!([{"title": "Solve this file", "command": "smtls.solve", "arguments": [URI]}])
    );
}

#[test]
fn closing_a_document_clears_its_diagnostics() {
    let mut client = Client::start();
    assert_eq!(client.open(URI, "(assert 1)").len(), 1);
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": URI}}));
    assert_eq!(client.notification("textDocument/publishDiagnostics")["diagnostics"], json!([]));
}

/// Gives the id of a solve that will not end by itself.
fn solving_for_ever() -> (Client, u64) {
    let mut client =
        Client::with(json!({"capabilities": {}, "initializationOptions": {"solveTimeout": 3600}}));
    client.open(URI, FACTORING);
    let solve = client
        .ask("workspace/executeCommand", json!({"command": "smtls.solve", "arguments": [URI]}));
    (client, solve)
}

#[test]
fn a_long_solve_blocks_nothing_and_can_be_cancelled() {
    let (mut client, solve) = solving_for_ever();
    assert!(client.at("textDocument/hover", URI, 0, 15).is_object());
    client.notify("$/cancelRequest", json!({"id": solve}));
    assert_eq!(client.response(solve)["error"]["code"], -32800);
}

#[test]
fn ending_without_shutdown_is_a_failure() {
    let mut client = Client::start();
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(), Some(1));

    let mut client = Client::start();
    client.close_input();
    assert_eq!(client.exit_code(), Some(1));
}

#[cfg(target_os = "linux")]
#[test]
fn a_killed_solver_process_loses_only_its_answer() {
    let (mut client, solve) = solving_for_ever();
    let server = client.child.id().to_string();
    let find_worker = || {
        std::fs::read_dir("/proc").unwrap().flatten().find_map(|process| {
            let stat = std::fs::read_to_string(process.path().join("stat")).ok()?;
            let fields: Vec<&str> = stat.split(' ').collect();
            // By the time it has used the processor for a while, it is in the check.
            (fields[3] == server && fields[13].parse::<u32>().ok()? > 50)
                .then(|| fields[0].parse().ok())?
        })
    };
    let pause = || std::thread::sleep(std::time::Duration::from_millis(50));
    let worker = (0..2400).inspect(|_| pause()).find_map(|_| find_worker()).unwrap();
    // SAFETY: `kill` touches no memory.
    assert_eq!(unsafe { libc::kill(worker, libc::SIGKILL) }, 0);
    assert_eq!(client.response(solve)["result"]["checks"][0]["verdict"], "unknown");
    assert!(client.at("textDocument/hover", URI, 0, 15).is_object());
}

#[test]
fn any_uri_is_answered_as_it_was_written() {
    let mut client = Client::start();
    for uri in ["untitled:Untitled-1", "file:///c%3A/My%20Models/a.SMT2", "file:///C:/a.smt2"] {
        assert_eq!(client.open(uri, "(declare-const p Bool)\r\n(assert (and p q))").len(), 1);
        assert_eq!(client.at("textDocument/definition", uri, 1, 13)["uri"], uri);
    }
}

#[test]
fn an_unknown_dollar_request_is_refused_and_such_a_notification_ignored() {
    let mut client = Client::start();
    client.notify("$/unheardOf", json!({}));
    let id = client.ask("$/unheardOf", json!({}));
    let refusal = client.wait_for(|message| message.get("error").is_some());
    assert_eq!((&refusal["id"], &refusal["error"]["code"]), (&json!(id), &json!(-32601)));
}

#[test]
fn shutdown_takes_empty_parameters_and_ends_the_service() {
    for params in [Value::Null, json!({})] {
        let mut client = Client::start();
        let shutdown = json!({"jsonrpc": "2.0", "id": 99, "method": "shutdown", "params": params});
        client.send_raw(shutdown.to_string().as_bytes());
        assert_eq!(client.response(99).get("result"), Some(&Value::Null));
        let late = client.ask("workspace/symbol", json!({"query": ""}));
        assert_eq!(client.response(late)["error"]["code"], -32600);
        client.notify("exit", Value::Null);
        assert_eq!(client.exit_code(), Some(0));
    }
}

#[test]
fn a_shutdown_before_initialize_is_refused() {
    let messages =
        [r#"{"jsonrpc":"2.0","id":1,"method":"shutdown"}"#, r#"{"jsonrpc":"2.0","method":"exit"}"#];
    let input = messages.map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    let run = crate::check::smtls(crate::check::folder(&[]).path(), &["lsp"], &input.concat());
    assert!(run.code == 1 && run.out.contains("-32002"), "{}: {}", run.code, run.out);
}

#[test]
fn settings_that_are_not_ours_change_nothing() {
    let mut client =
        Client::with(json!({"capabilities": {}, "initializationOptions": {"strict": true}}));
    for settings in [Value::Null, json!({}), json!({"smtls": null}), json!({"other": {}})] {
        client.notify("workspace/didChangeConfiguration", json!({"settings": settings}));
    }
    assert_eq!(client.open(URI, "(assert (< -1 0))")[0]["severity"], 1);
}

#[test]
fn a_client_that_sends_no_settings_is_asked_for_them() {
    let mut client = Client::with(json!({"capabilities": {"workspace": {"configuration": true}}}));
    // The server numbers its requests from 0. Answering before reading gets ahead of the `null`
    // that this client gives to every request.
    for (id, strict, severity) in [(0, true, 1), (1, false, 2)] {
        let answer = json!({"jsonrpc": "2.0", "id": id, "result": [{"strict": strict}]});
        client.send_raw(answer.to_string().as_bytes());
        let asked = client.notification("workspace/configuration");
        assert_eq!(asked["items"], json!([{"section": "smtls"}]));
        let found = client.open(&format!("untitled:{id}"), "(assert (< -1 0))");
        assert_eq!(found[0]["severity"], severity);
        client.notify("workspace/didChangeConfiguration", json!({"settings": null}));
    }
}

#[test]
fn emptied_settings_give_way_to_the_first_ones() {
    let change = "workspace/didChangeConfiguration";
    let asks = json!({"workspace": {"configuration": true}});
    for (capabilities, emptied) in [
        (json!({}), json!({"smtls": {}})),
        (json!({}), json!({"smtls": null})),
        (json!({}), json!([])),
        (asks, Value::Null),
    ] {
        let first = json!({"hints": false});
        let mut client =
            Client::with(json!({"capabilities": capabilities, "initializationOptions": first}));
        client.notify(change, json!({"settings": {"smtls": {"strict": true}}}));
        let found = client.open(URI, "(declare-const idle Int) (assert (< -1 0))");
        assert_eq!((found.len(), &found[0]["severity"]), (2, &json!(1)));
        client.notify(change, json!({"settings": emptied}));
        if emptied.is_null() {
            // The server numbers its requests from 0, and the first came at the start.
            client.send_raw(br#"{"jsonrpc": "2.0", "id": 1, "result": [{}]}"#);
        }
        let found = client.diagnostics(URI, 0);
        assert_eq!((found.len(), &found[0]["severity"]), (1, &json!(2)), "{emptied}");
    }
}

#[test]
fn changes_of_the_settings_are_registered_for() {
    let able = json!({"workspace": {"didChangeConfiguration": {"dynamicRegistration": true}}});
    let mut client = Client::with(json!({"capabilities": able}));
    let method = "workspace/didChangeConfiguration";
    assert_eq!(
        client.notification("client/registerCapability")["registrations"],
        json!([{"id": method, "method": method, "registerOptions": {"section": "smtls"}}])
    );
}

#[test]
fn an_edit_that_is_not_unicode_leaves_no_stale_text() {
    let mut client = Client::start();
    client.open(URI, "(assert true)");
    let edit = |text: &[u8]| {
        let change = json!({"textDocument": {"uri": URI, "version": 1}, "contentChanges": [{"text": "(echo \"@\") (assert 1)"}]});
        let message =
            json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": change});
        message.to_string().split('@').map(str::as_bytes).collect::<Vec<_>>().join(text)
    };
    client.send_raw(&edit(br"\ud83d"));
    assert_eq!(client.diagnostics(URI, 1)[0]["range"], range(0, 19, 20));
    client.send_raw(&edit(b"\xe9"));
    let options = json!({"tabSize": 2, "insertSpaces": true});
    let params = json!({"textDocument": {"uri": URI}, "options": options});
    assert_eq!(client.request("textDocument/formatting", params), Value::Null);
}

#[test]
fn tags_and_related_places_are_for_clients_that_take_them() {
    let able = json!({"relatedInformation": true, "tagSupport": {"valueSet": [1]}});
    for (announced, is_sent) in [(able, true), (json!({}), false)] {
        let capabilities = json!({"textDocument": {"publishDiagnostics": announced}});
        let mut client = Client::with(json!({"capabilities": capabilities}));
        let mut found = client.open(URI, "(declare-const p Bool) (declare-const p Bool)");
        found.extend(client.open("untitled:1", "(declare-const idle Bool) (assert true)"));
        for field in ["tags", "relatedInformation"] {
            assert_eq!(found.iter().any(|d| d.get(field).is_some()), is_sent, "{field}");
        }
    }
}
