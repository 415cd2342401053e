//! `smtls.toml` and suppression comments. Users have stored these forms, so none may stop working.

use serde_json::{Value, json};

use crate::check::{folder, smtls};
use crate::client::{Client, uri_of};

const EVERY_KEY: &str = r#"
exclude = ["generated/", "*.old.smt2"]
strict = false

[dialects]
"finite/*.smt2" = "smttc"

[rules]
negative-literal = "error"
solver-specific = "off"
unused-declaration = "warning"
after-exit = "hint"

[solver]
timeout = 2.5
memory = 2048

[format]
width = 20
"#;

/// Each diagnostic as `file:line severity code`.
fn found(files: &[(&str, &str)], arguments: &[&str]) -> Vec<String> {
    let run =
        smtls(folder(files).path(), &[&["check", "--format", "json"], arguments].concat(), "");
    let all: Vec<Value> = serde_json::from_str(&run.out).unwrap();
    let brief = |d: &Value| {
        format!("{}:{} {} {}", d["file"], d["line"], d["severity"], d["code"]).replace('"', "")
    };
    all.iter().map(brief).collect()
}

fn found_in(text: &str) -> Vec<String> {
    found(&[("a.smt2", text)], &[])
}

#[test]
fn levels_excludes_and_dialects_apply() {
    let files = [
        ("smtls.toml", EVERY_KEY),
        ("a.smt2", "(declare-const n Int)\n(assert (implies true (< -1 0)))\n(exit)\n(exit)"),
        ("b.old.smt2", "("),
        ("generated/c.smt2", "("),
        ("finite/d.smt2", "(assert (forall ((t Town)) (= t t)))"),
    ];
    let expected = ["a.smt2:1 warning unused-declaration", "a.smt2:2 error negative-literal"];
    assert_eq!(found(&files, &["a.smt2", "b.old.smt2", "generated"]), expected);
    assert!(found(&files, &["finite"])[0].ends_with("warning undeclared-sort"));
}

#[test]
fn the_nearest_file_alone_counts() {
    let text = "(assert (< -1 0))";
    let files = [
        ("smtls.toml", "strict = true"),
        ("a.smt2", text),
        ("lax/smtls.toml", ""),
        ("lax/b.smt2", text),
    ];
    assert_eq!(found(&files, &["a.smt2"]), ["a.smt2:1 error negative-literal"]);
    assert!(found(&files, &["lax"])[0].contains("warning"));
}

#[test]
fn fmt_and_solve_read_it_too() {
    let root = folder(&[("smtls.toml", EVERY_KEY), ("finite/a.smt2", "(declare-const t Town)")]);
    assert_eq!(
        smtls(root.path(), &["fmt", "-"], "(assert (and true true true))").out.lines().count(),
        3
    );
    assert_eq!(smtls(root.path(), &["solve", "finite/a.smt2"], "").out, "sat\n");
}

#[test]
fn a_mistake_names_the_file_and_the_cause_and_no_key_names_a_program() {
    let cases = [
        ("[solver]\npath = \"./evil\"", "unknown field `path`"),
        ("solver = \"z3\"", "invalid type"),
        ("[rules]\nnope = \"off\"", "the code `nope`"),
        ("[rules]\nshadowing = \"loud\"", "`loud`"),
        ("[dialects]\n\"*\" = \"lisp\"", "`lisp`"),
        ("[solver]\ntimeout = -1", "positive number"),
        ("[format]\nwidth = 0", "from 20"),
        ("exclude = [", "line 1"),
    ];
    for (config, cause) in cases {
        let root = folder(&[("smtls.toml", config), ("a.smt2", ""), ("b.smt2", "")]);
        for arguments in [&["check"][..], &["fmt"], &["solve", "a.smt2"]] {
            let run = smtls(root.path(), arguments, "");
            assert!(run.code == 2 && run.err.contains(cause), "{config}: {}", run.err);
            assert_eq!(run.err.matches("smtls.toml").count(), 1);
        }
    }
}

#[test]
fn a_comment_silences_its_line_the_next_command_or_the_file() {
    let text = "\
(assert (< -1 0)) ; smtls: allow(negative-literal)
(assert (< -2 0))
;; smtls: allow(solver-specific, negative-literal) as the tool prints it
(assert (and (< -3 0)
  (implies true true)))
(assert (and
  ; smtls: allow(negative-literal)
  (< -4 0)
  (< -5 0)))
(echo \"; smtls: allow-file(negative-literal)\")
(assert (iff true true))
";
    let rest = [
        "a.smt2:2 warning negative-literal",
        "a.smt2:9 warning negative-literal",
        "a.smt2:11 warning solver-specific",
    ];
    assert_eq!(found_in(text), rest);
    assert_eq!(found_in(&format!("{text}; smtls: allow-file(negative-literal)")), rest[2..]);
}

#[test]
fn a_mistaken_comment_is_reported_and_prose_is_not() {
    let text = "; smtls: allow(negative-literals)\n; smtls: allow negative-literal\n; smtls: a fine tool\n";
    assert_eq!(
        found_in(text),
        ["a.smt2:1 warning invalid-suppression", "a.smt2:2 warning invalid-suppression"]
    );
}

#[test]
fn a_silenced_error_still_stops_the_solver() {
    let text = "(assert nope) ; smtls: allow(unknown-name)\n(check-sat)";
    assert_eq!(found_in(text), [""; 0]);
    let root = folder(&[("smtls.toml", "[rules]\nunknown-name = \"off\""), ("a.smt2", text)]);
    let run = smtls(root.path(), &["solve", "a.smt2"], "");
    assert!(
        run.code == 1 && run.out.contains("`nope`") && run.out.contains("not answered"),
        "{}",
        run.out
    );
}

#[test]
fn the_benchmark_profile_is_strict_and_wants_a_header() {
    let files = [("a.smt2", "(set-logic QF_LIA)\n(assert (< -1 0))\n(check-sat)\n(exit)")];
    let expected = [
        "a.smt2:1 error benchmark-rule",
        "a.smt2:2 error negative-literal",
        "a.smt2:3 error benchmark-rule",
    ];
    assert_eq!(found(&files, &["--profile", "benchmark"]), expected);
    assert_eq!(found(&[files[0], ("smtls.toml", "profile = \"benchmark\"")], &[]), expected);
}

#[test]
fn the_editor_follows_the_file_as_it_changes() {
    let root = folder(&[("smtls.toml", "[rules]\nnegative-literal = \"error\"")]);
    let uri = |name| uri_of(&root.path().join(name));
    let mut client = Client::start();
    assert_eq!(client.open(&uri("a.smt2"), "(assert (< -1 0))")[0]["severity"], 1);
    let mut after = |config: &str| {
        std::fs::write(root.path().join("smtls.toml"), config).unwrap();
        client.notify(
            "workspace/didChangeWatchedFiles",
            json!({"changes": [{"uri": uri("smtls.toml"), "type": 2}]}),
        );
        let published = client.notification("textDocument/publishDiagnostics");
        published["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .map(|d| d["code"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(after("exclude = [\"a.*\"]"), [""; 0]);
    assert_eq!(after("exclude = 3"), ["negative-literal", "invalid-config"]);
}
