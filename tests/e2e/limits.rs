//! Extreme and oddly saved input. On Linux the runs are capped, so a blow-up fails its test.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use crate::check::{Run, folder, smtls};

const SMTLS: &str = env!("CARGO_BIN_EXE_smtls");
const DEPTH: usize = 100_000;

fn capped(arguments: &[&str], name: &str, text: &str) -> Run {
    let mut command = Command::new(if cfg!(target_os = "linux") { "sh" } else { SMTLS });
    if cfg!(target_os = "linux") {
        // 4 GiB of data, and minutes where seconds are needed.
        command.args(["-c", "ulimit -d 4194304; ulimit -t 180; exec \"$0\" \"$@\"", SMTLS]);
    }
    let root = folder(&[(name, text)]);
    let output = command.args(arguments).arg(name).current_dir(root.path()).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        code: output.status.code().expect("no signal"),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

fn solve(name: &str, text: &str) -> Run {
    capped(&["solve", "--solver", "embedded", "--timeout", "150"], name, text)
}

/// `line` for each number, with `N` for that number and `M` for the next.
fn chain(count: usize, line: &str) -> String {
    (0..count)
        .map(|n| line.replace('N', &n.to_string()).replace('M', &(n + 1).to_string()))
        .collect()
}

fn nested(open: &str, inner: &str) -> String {
    format!("{}{inner}{}", open.repeat(DEPTH), ")".repeat(DEPTH))
}

#[test]
fn deep_nesting_works_for_every_command() {
    let text = format!("(declare-const p Bool)(assert {})(check-sat)", nested("(not ", "p"));
    for command in ["check", "fmt", "export"] {
        assert_eq!(capped(&[command], "a.smt2", &text).code, 0, "{command}");
    }
    assert_eq!(solve("a.smt2", &text).out, "sat\n");
}

#[test]
fn deep_nesting_is_proved_in_a_system() {
    let init = nested("(not ", "p");
    let text = format!(
        "(define-pred s ((p Bool)) (init {init}) (trans (prime p)))(check-prop ((\"a\" p)))"
    );
    assert!(solve("a.kind2", &text).out.starts_with("a: valid"));
}

#[test]
fn a_doubling_sort_is_refused() {
    let text =
        format!("(define-sort S0 () Int){}", chain(100, "(define-sort SM () (Array SN SN))"));
    let run = capped(&["check"], "a.smt2", &text);
    assert!(run.code == 1 && run.out.contains("limit-exceeded"));
}

#[test]
fn a_doubling_function_is_checked_and_its_expansion_is_cut_short() {
    let doubling = chain(100, "(define-fun fM ((x Int)) Int (fN (fN x)))");
    let text =
        format!("(declare-fun f0 (Int) Int){doubling}(assert (distinct (f100 0) 1))(check-sat)");
    assert_eq!(capped(&["check"], "a.smt2", &text).code, 0);
    let run = capped(&["solve", "--solver", "embedded", "--timeout", "2"], "a.smt2", &text);
    assert!(run.out == "unknown\n" && run.err.contains("limit"), "{}", run.err);
}

#[test]
fn shared_lets_stay_shared() {
    let lets = chain(200, "(let ((xM (f xN xN)))");
    let text = format!(
        "(declare-const x0 Bool)(declare-fun f (Bool Bool) Bool)(assert {lets} x200 {})(check-sat)",
        ")".repeat(200)
    );
    assert_eq!(solve("a.smt2", &text).out, "sat\n");
    assert!(capped(&["export"], "a.smt2", &text).out.len() < 10 * text.len());
}

#[test]
fn a_comment_on_every_line_silences_each() {
    let text = "(assert (< -1 0)) ; smtls: allow(negative-literal)\n".repeat(DEPTH);
    assert_eq!(capped(&["check", "--deny-warnings"], "a.smt2", &text).code, 0);
}

#[test]
fn a_million_digits_are_a_number() {
    let text = format!("(assert (< {} 0))(check-sat)", "9".repeat(1_000_000));
    assert_eq!(solve("a.smt2", &text).out, "unsat\n");
}

#[test]
fn a_huge_scope_or_width_is_unknown_with_the_reason() {
    let scope = "(set-info :exact-scope \"(A 1000000000)\")(declare-sort A 0)(declare-const a A)";
    let width =
        "(declare-const x (_ BitVec 1000000000))(assert (= (bvmul x x) (bvnot x)))(check-sat)";
    for run in [solve("a.smttc", scope), solve("a.smt2", width)] {
        assert!(run.out == "unknown\n" && run.err.contains("memory limit"), "{}", run.err);
    }
}

#[test]
fn a_binary_or_oversized_file_is_refused_by_every_command() {
    let root = folder(&[("binary.smt2", "\x7fELF\x02\0\0\0")]);
    std::fs::File::create(root.path().join("huge.smt2")).unwrap().set_len((1 << 30) + 1).unwrap();
    for command in ["check", "fmt", "solve", "export"] {
        for (name, cause) in [("binary.smt2", "a binary file"), ("huge.smt2", "limit of 1 GiB")] {
            let run = smtls(root.path(), &[command, name], "");
            assert!(run.code == 2 && run.err.contains(cause), "{}", run.err);
        }
    }
}

#[test]
fn a_gzipped_file_with_an_odd_name_keeps_its_dialect_and_columns() {
    let root = folder(&[]);
    let save = |text: &str| {
        let mut bytes = Vec::new();
        flate2::read::GzEncoder::new(text.as_bytes(), Default::default())
            .read_to_end(&mut bytes)
            .unwrap();
        std::fs::write(root.path().join("mon modèle.SMTTC.gz"), bytes).unwrap();
    };
    save("\u{feff}(declare-const p Bool)\r\t(assert p)");
    assert_eq!(smtls(root.path(), &["solve", "mon modèle.SMTTC.gz"], "").out, "sat\n");
    save("\u{feff}; é\r\t(assert p)");
    assert!(
        smtls(root.path(), &["check", "--format", "short"], "")
            .out
            .starts_with("mon modèle.SMTTC.gz:2:10: ")
    );
}

#[test]
fn a_closed_output_pipe_ends_every_command_quietly() {
    let script = "(assert (< -1 0))(check-sat)";
    let request = r#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"capabilities":{}}}"#;
    let message = format!("Content-Length: {}\r\n\r\n{request}", request.len());
    for arguments in [
        &["check", "-"][..],
        &["fmt", "-"],
        &["solve", "-"],
        &["export", "-"],
        &["explain"],
        &["lsp"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut child = Command::new(SMTLS)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(writer)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let is_server = arguments == ["lsp"];
        let _ = child
            .stdin
            .take()
            .unwrap()
            .write_all(if is_server { &message } else { script }.as_bytes());
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(i32::from(is_server)), "{arguments:?}: {output:?}");
    }
}
