//! The editing features, as they cross the protocol.

use std::fs;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tower_lsp_server::ls_types::Uri;

use crate::client::{Client, position, range, uri_of};

const URI: &str = "file:///a.smt2";

fn with(capabilities: Value) -> Client {
    Client::with(json!({"capabilities": capabilities, "initializationOptions": {"hints": false}}))
}

fn whole(client: &mut Client, method: &str) -> Value {
    client.request(&format!("textDocument/{method}"), json!({"textDocument": {"uri": URI}}))
}

#[test]
fn snippets_offsets_and_nesting_are_for_clients_that_take_them() {
    let able = json!({"textDocument": {
        "completion": {"completionItem": {"snippetSupport": true}},
        "signatureHelp": {"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}},
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
    }});
    for (capabilities, inserted, parameter, symbols) in
        [(able, "(|é😀| $0)", json!([7, 8]), 2), (json!({}), "|é😀|", json!("D"), 3)]
    {
        let mut client = with(capabilities);
        client.open(
            URI,
            "(declare-datatype D ((d))) (declare-fun |é😀| (D) Bool)\n(assert (and (|é😀| d) ))",
        );
        let list = client.at("textDocument/completion", URI, 1, 23);
        assert_eq!(
            list["items"][0]["textEdit"],
            json!({"range": range(1, 23, 23), "newText": inserted})
        );
        let help = client.at("textDocument/signatureHelp", URI, 1, 20);
        assert_eq!(help["signatures"][0]["parameters"][0]["label"], parameter);
        assert_eq!(whole(&mut client, "documentSymbol").as_array().unwrap().len(), symbols);
    }
}

#[test]
fn tokens_are_relative_and_never_span_lines() {
    let mut client = with(json!({}));
    client.open(URI, "(echo \"😀\r\nb\") (push 1)\n(pop 1)");
    let data = whole(&mut client, "semanticTokens/full")["data"].clone();
    let places: Vec<_> = data.as_array().unwrap().chunks(5).map(|token| &token[..3]).collect();
    let expected =
        json!([[0, 1, 4], [0, 5, 3], [1, 0, 2], [0, 5, 4], [0, 5, 1], [1, 1, 3], [0, 4, 1]]);
    assert_eq!(json!(places), expected);
    let params = json!({"textDocument": {"uri": URI}, "range": range(2, 0, 4)});
    assert_eq!(
        client.request("textDocument/semanticTokens/range", params)["data"],
        json!([2, 1, 3, 9, 0])
    );
    assert_eq!(
        whole(&mut client, "foldingRange")[1],
        json!({"startLine": 1, "endLine": 2, "kind": "region"})
    );
    let params = json!({"textDocument": {"uri": URI}, "positions": [position(2, 2)]});
    assert_eq!(
        client.request("textDocument/selectionRange", params)[0]["parent"]["range"],
        range(2, 0, 7)
    );
}

#[test]
fn rename_and_references_reach_other_files() {
    let folder = tempfile::tempdir().unwrap();
    let script = "(import-modules (M)) (assert M::c)";
    let files = [
        ("module.smt3", "(define-module M ((declare-const c Bool)))"),
        ("open.smt3", "; not yet saved"),
        ("closed.smt3", "(import-modules (M)) (open-module M) (assert (let ((taken true)) c))"),
        ("unrelated.smt2", "(declare-const c Bool) (assert c)"),
    ];
    let [module, open, closed, _] = files.map(|(name, text)| {
        fs::write(folder.path().join(name), text).unwrap();
        uri_of(&folder.path().join(name))
    });
    let mut client = Client::with(json!({"capabilities": {}, "rootUri": uri_of(folder.path())}));
    client.open(&open, script);
    let rename = |client: &mut Client, column, name: &str| {
        let params = json!({"textDocument": {"uri": open}, "position": position(0, column), "newName": name});
        let id = client.ask("textDocument/rename", params);
        client.response(id)
    };
    let edit = |start, end, text: &str| json!({"range": range(0, start, end), "newText": text});
    assert_eq!(
        rename(&mut client, 33, "d")["result"]["changes"],
        json!({&module: [edit(33, 34, "d")], &open: [edit(29, 33, "M::d")], &closed: [edit(65, 66, "d")]})
    );
    assert_eq!(
        rename(&mut client, 17, "N")["result"]["changes"][&closed],
        json!([edit(17, 18, "N"), edit(34, 35, "N")])
    );
    let refusal = rename(&mut client, 33, "taken")["error"]["message"].clone();
    assert!(
        refusal.as_str().unwrap().ends_with("closed.smt3:1, one name would hide another"),
        "{refusal}"
    );

    client.open(&module, files[0].1);
    let params = json!({"textDocument": {"uri": module}, "position": position(0, 33), "context": {"includeDeclaration": false}});
    let found = client.request("textDocument/references", params);
    let mut uris: Vec<_> =
        found.as_array().unwrap().iter().map(|at| at["uri"].as_str().unwrap()).collect();
    uris.sort();
    assert_eq!(uris, [&closed, &open]);
    assert_eq!(
        client.request("workspace/symbol", json!({"query": "c"})).as_array().unwrap().len(),
        2
    );
}

const MODULE: &str = "(define-module M ((declare-const c Bool)))";
const IMPORTER: &str = "(import-modules (M)) (assert M::c)";

#[test]
fn an_open_file_keeps_the_clients_spelling() {
    let folder = crate::check::folder(&[("a+b.smt3", MODULE)]);
    let uri = |name| format!("{}/{name}", uri_of(folder.path()));
    let (module, main, mut client) = (uri("a+b.smt3"), uri("main.smt3"), Client::start());
    client.open(&module, MODULE);
    client.open(&main, IMPORTER);
    assert_eq!(client.at("textDocument/definition", &main, 0, 33)["uri"], module);
    let params = json!({"textDocument": {"uri": main}, "position": position(0, 33), "context": {"includeDeclaration": true}});
    assert_eq!(client.request("textDocument/references", params)[1]["uri"], module);
}

#[test]
fn rename_edits_no_text_but_that_which_the_editor_has() {
    let folder = crate::check::folder(&[("emptied.smt2", IMPORTER)]);
    let uri = |name| uri_of(&folder.path().join(name));
    let mut client = Client::start();
    client.open(&uri("emptied.smt2"), "; nothing is left");
    client.open(&uri("module.smt3"), MODULE);
    let params = json!({"textDocument": {"uri": uri("module.smt3")}, "position": position(0, 33), "newName": "d"});
    let changes = client.request("textDocument/rename", params.clone())["changes"].clone();
    assert_eq!(changes.as_object().unwrap().keys().collect::<Vec<_>>(), [&uri("module.smt3")]);

    let mut packed = fs::File::create(folder.path().join("packed.smt3.gz")).unwrap();
    let mut bytes = flate2::read::GzEncoder::new(IMPORTER.as_bytes(), Default::default());
    std::io::copy(&mut bytes, &mut packed).unwrap();
    let id = client.ask("textDocument/rename", params);
    let refusal = client.response(id)["error"]["message"].clone();
    assert!(refusal.as_str().unwrap().ends_with(".gz has the name too, and is compressed"));
}

#[test]
fn a_client_that_pulls_diagnostics_is_sent_none() {
    let mut client = with(json!({
        "textDocument": {"diagnostic": {}},
        "workspace": {"diagnostics": {"refreshSupport": true}},
    }));
    assert!(client.server["capabilities"]["diagnosticProvider"].is_object());
    let document =
        json!({"uri": URI, "languageId": "smt2", "version": 0, "text": "(assert (> 0 -1))"});
    client.notify("textDocument/didOpen", json!({"textDocument": document}));
    assert_eq!(whole(&mut client, "diagnostic")["items"][0]["severity"], 2);
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"strict": true}}));
    let told = client
        .wait_for(|message| message["method"].as_str().is_some_and(|m| m.contains("iagnostic")));
    assert_eq!(told["method"], "workspace/diagnostic/refresh");
    assert_eq!(whole(&mut client, "diagnostic")["items"][0]["severity"], 1);
}

#[test]
fn code_actions_have_further_fixes_and_refactorings() {
    let mut client = Client::start();
    client.open(URI, "(assert missing)");
    let mut titles = |only: Value| {
        let context = json!({"diagnostics": [], "only": only});
        let params =
            json!({"textDocument": {"uri": URI}, "range": range(0, 9, 9), "context": context});
        let actions = client.request("textDocument/codeAction", params);
        actions.as_array().unwrap().iter().map(|action| action["title"].clone()).collect::<Value>()
    };
    assert_eq!(titles(json!(["quickfix"])), json!(["Add `(declare-const missing Bool)`"]));
    assert_eq!(titles(json!(["refactor"])), json!(["Name this assertion"]));
}

#[test]
fn goto_on_a_built_in_opens_a_read_only_page() {
    let mut client = Client::start();
    client.open(URI, "(assert (xor true true))");
    let found = client.at("textDocument/definition", URI, 0, 10);
    let uri: Uri = found["uri"].as_str().unwrap().parse().unwrap();
    let path = uri.to_file_path().unwrap();
    let line = found["range"]["start"]["line"].as_u64().unwrap() as usize;
    assert_eq!(fs::read_to_string(&path).unwrap().lines().nth(line), Some("## `xor`"));
    assert!(fs::metadata(&path).unwrap().permissions().readonly());
}

#[test]
fn the_server_ends_with_a_process_that_it_saw_alive() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_smtls"));
    let mut editor = command.arg("lsp").stdin(Stdio::piped()).spawn().unwrap();
    let initialize = json!({"capabilities": {}, "processId": editor.id()});
    let mut client = Client::with(initialize.clone());
    editor.kill().unwrap();
    editor.wait().unwrap();
    let mut late = Client::with(initialize);
    assert_eq!(client.exit_code(), Some(1));
    assert_eq!(late.open(URI, "(assert 1)").len(), 1);
}
