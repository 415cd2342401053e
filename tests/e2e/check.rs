//! `smtls check`.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

pub fn smtls(folder: &Path, arguments: &[&str], input: &str) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_smtls"));
    command
        .args(arguments)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command that reads no input may be gone already.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

pub fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

fn check_input(arguments: &[&str], input: &str) -> Run {
    smtls(folder(&[]).path(), &[&["check", "-"], arguments].concat(), input)
}

#[test]
fn the_examples_are_clean() {
    let run = smtls(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join(".."),
        &["check", "--deny-warnings", "examples"],
        "",
    );
    assert_eq!((run.code, &*run.out), (0, ""));
    assert!(!run.err.contains("no files"));
}

#[test]
fn the_human_format_shows_the_source_and_the_declaration() {
    let text = "(set-info :exact-scope \"(Town 2)\")\n(declare-sort Town 0)\n(declare-fun road (Town Town Bool) Bool)\n(declare-const a Town)\n(assert (closure road a a))\n";
    let run = smtls(folder(&[("routes.smttc", text)]).path(), &["check", "routes.smttc"], "");
    let expected = "\
error[closure-arity]: `road` needs 1 fixed argument after the start and the end
  ┌─ routes.smttc:5:9
  │
3 │ (declare-fun road (Town Town Bool) Bool)
  │                              ---- this argument is fixed
  ·
5 │ (assert (closure road a a))
  │         ^^^^^^^^^^^^^^^^^^ a term of sort `Bool` is missing

";
    assert_eq!(
        (run.code, &*run.out, &*run.err),
        (1, expected, "Checked 1 file: 1 error, no warnings.\n")
    );
}

#[test]
fn a_huge_line_is_cut_around_the_error_and_control_characters_stay_inert() {
    let filler = "true ".repeat(50_000);
    let run = check_input(&[], &format!("(assert (and {filler}|\u{1b}[2J| {filler}))"));
    assert!(
        run.out.contains("<stdin>:1:250014") && run.out.contains("…true") && run.out.len() < 600,
        "{}",
        run.out
    );
    assert!(!run.out.contains('\u{1b}'));
}

#[test]
fn json_has_the_promised_fields() {
    let run =
        check_input(&["--format", "json"], "(declare-const |é| Int)\r\n(declare-const |é| Int)");
    let span = |line| json!({"line": line, "column": 16, "end_line": line, "end_column": 19});
    let (mut expected, mut related) = (span(2), span(1));
    related["message"] = "first declared here".into();
    let rest = json!({"file": "<stdin>", "code": "redeclared", "severity": "error", "message": "`|é|` is already declared", "help": null, "related": [related]});
    expected.as_object_mut().unwrap().extend(rest.as_object().unwrap().clone());
    assert_eq!(serde_json::from_str::<Value>(&run.out).unwrap(), json!([expected]));
    assert_eq!(check_input(&["--format", "json"], "").out, "[]\n");
}

#[test]
fn exit_codes_follow_the_findings_and_the_flags() {
    let code = |arguments: &[&str], input| check_input(arguments, input).code;
    let departure = "(assert (> 0 -1))";
    assert_eq!(
        [
            code(&[], departure),
            code(&["--strict"], departure),
            code(&["--deny-warnings"], departure)
        ],
        [0, 1, 1]
    );
    assert_eq!(
        [
            code(&[], "(check-sat)"),
            code(&["--dialect", "kind2"], "(check-sat)"),
            code(&["--dialect", "lisp"], "")
        ],
        [0, 1, 2]
    );
}

#[test]
fn hints_appear_only_on_request() {
    let short = |arguments: &[&str]| {
        check_input(&[&["--format", "short"], arguments].concat(), "(declare-const x Int)").out
    };
    assert_eq!(
        [short(&[]), short(&["--hints"])],
        ["", "<stdin>:1:16: hint[unused-declaration]: `x` is never used\n"]
    );
}

#[test]
fn a_folder_is_searched_without_what_git_ignores() {
    let bad = "(assert 1)";
    let files = [
        (".gitignore", "build/\n"),
        ("build/a.smt2", bad),
        ("notes.txt", bad),
        ("b.smt2", bad),
        ("a b/é.SMT2", bad),
    ];
    let run = smtls(folder(&files).path(), &["check", "--format", "short"], "");
    let reported: Vec<_> =
        run.out.lines().map(|line| line.split(':').next().unwrap().replace('\\', "/")).collect();
    assert_eq!(reported, ["a b/é.SMT2", "b.smt2"]);
}

#[test]
fn an_unreadable_file_is_named_and_the_others_are_still_checked() {
    let run =
        smtls(folder(&[("a.smt2", "(assert 1)")]).path(), &["check", "gone.smt2", "a.smt2"], "");
    assert_eq!(run.code, 2);
    assert!(
        run.err.starts_with("smtls: cannot read gone.smt2: ") && run.out.contains("a.smt2:1:9"),
        "{}",
        run.err
    );
}

#[test]
fn a_module_is_found_in_another_file() {
    let files = [
        ("main.smt3", "(import (Facts)) (assert (not Facts::p)) (check-sat)"),
        ("lib/x.smt3", "(define-module Facts ((declare-const p Bool) (assert p)))"),
    ];
    let folder = folder(&files);
    assert_eq!(smtls(folder.path(), &["check", "main.smt3"], "").code, 0);
    assert_eq!(
        smtls(folder.path(), &["solve", "--solver", "embedded", "main.smt3"], "").out,
        "unsat\n"
    );
}
