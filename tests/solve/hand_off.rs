//! External solvers, played by shell scripts.

use std::io::Read;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::{Dialogue, RING, Run, SMTLS, run_on};

struct Mock {
    folder: TempDir,
    path: PathBuf,
}

impl Mock {
    fn new(body: &str) -> Mock {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("z3");
        // Written by another process: a file that this one has open for writing cannot be run.
        let write = "printf '#!/bin/sh\\n%s\\n' \"$1\" > \"$2\" && chmod +x \"$2\"";
        assert!(
            Command::new("sh")
                .args(["-c", write, "sh", body])
                .arg(&path)
                .status()
                .unwrap()
                .success()
        );
        Mock { folder, path }
    }

    /// Runs the first action whose pattern a line matches, and echoes as a solver does.
    fn answering(cases: &str) -> Mock {
        Mock::new(&format!(
            r#"while read -r line; do case "$line" in
                 '(echo "'*) line=${{line#*\"}}; echo "${{line%\"*}}";; {cases}
               esac; done"#
        ))
    }

    fn solve(&self, flags: &[&str], name: &str, text: &str) -> Run {
        run_on(
            Command::new(SMTLS).arg("solve").args(flags).env("PATH", self.folder.path()),
            name,
            text,
        )
    }
}

const STRINGS: &str = "(declare-const s String) (assert (= (str.len s) 2)) (check-sat)";

#[test]
fn auto_hands_off_only_what_it_cannot_decide_and_says_who_answered() {
    let mock = Mock::answering(r#"'(check-sat)') echo sat;; '(get-value'*) echo '((s "ab"))';;"#);
    let run = mock.solve(&[], "a.smt2", &format!("(check-sat)\n{STRINGS} (get-value (s))"));
    run.noted("a.smt2:1: sat, by the embedded solver").noted("a.smt2:2: sat, by z3");
    assert_eq!(run.words(), r#"sat sat ((s "ab"))"#);
}

#[test]
fn a_solver_that_drops_an_assertion_is_not_believed() {
    let mock = Mock::answering(r#"'(assert'*) echo '(error "no")';; '(check-sat)') echo sat;;"#);
    assert_eq!(
        mock.solve(&[], "a.smt2", STRINGS).noted("z3 rejected the script").words(),
        "unknown"
    );
}

#[test]
fn nothing_that_opens_files_is_passed_on() {
    let mock = Mock::answering("*channel*) exit;; '(check-sat)') echo sat;;");
    let text = format!(r#"(set-option :regular-output-channel "out") {STRINGS}"#);
    assert_eq!(mock.solve(&[], "a.smt2", &text).words(), "unsupported sat");
    let run = mock.solve(&[], "a.smt2", r#"(include "b.smt2") (check-sat)"#);
    assert_eq!(run.noted("not passed on").words(), "unsupported unknown");
}

#[test]
fn no_verdict_is_taken_without_the_imported_axioms() {
    let mock = Mock::answering("'(check-sat)') echo sat;;");
    let text = "(define-module M ((assert false))) (import (M)) (reset-assertions) (check-sat)";
    let run = mock.solve(&["--solver", "z3"], "a.smt3", text);
    assert_eq!(run.noted("modules are not passed on").words(), "unknown");
}

#[test]
fn a_solver_that_dies_or_hangs_gives_unknown() {
    let dead = Mock::new("echo broken >&2").solve(&["--solver", "z3"], "a.smt2", "(check-sat)");
    assert_eq!(dead.noted("z3 ended: broken").words(), "unknown");
    let silent = Mock::new("while read -r line; do :; done");
    let run = silent.solve(&["--solver", "z3", "--timeout", "1"], "a.smt2", "(check-sat)");
    assert_eq!(run.noted("time limit").words(), "unknown");
}

#[test]
fn smttc_is_translated_and_its_model_mapped_back() {
    let mock = Mock::new(&format!("exec '{SMTLS}' solve - --solver embedded"));
    let text = format!(
        "{RING} (assert (= (next _@1N) _@3N)) (assert (= (next _@3N) _@2N)) (check-sat) (get-value ((next _@4N) (closure next _@2N _@2N)))"
    );
    let run = mock.solve(&["--solver", "z3"], "a.smttc", &text);
    assert_eq!(
        run.noted("sat for N = 4, by z3").words(),
        "sat (((next _@4N) _@1N) ((closure next _@2N _@2N) true))"
    );
}

#[test]
fn a_wrong_model_for_smttc_is_caught() {
    let mock = Mock::answering("'(check-sat)') echo sat;; '(get-value'*) echo '((p false))';;");
    let run = mock.solve(
        &["--solver", "z3", "-S", "Int=2"],
        "a.smttc",
        "(declare-const p Bool) (assert p)",
    );
    assert_eq!(run.noted("falsifies").words(), "unknown");
}

/// A solver that runs `action` at `check-sat`, and then never ends by itself. It holds a named
/// pipe open for as long as it lives.
fn lingering(action: &str) -> (Dialogue, std::fs::File, Mock) {
    let mock = Mock::answering(&format!(
        r#"'(check-sat)') exec 3> "$0.pipe"; {action}; exec sleep 600;;"#
    ));
    let pipe = mock.path.with_extension("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut dialogue =
        Dialogue::start(&["--timeout", "0", "--solver", mock.path.to_str().unwrap()]);
    dialogue.say("(check-sat)");
    (dialogue, std::fs::File::open(pipe).unwrap(), mock)
}

#[test]
fn the_solver_ends_when_smtls_is_killed() {
    let (mut dialogue, mut pipe, _mock) = lingering(":");
    dialogue.child.kill().unwrap();
    assert_eq!(pipe.read(&mut [0]).unwrap(), 0);
}

#[test]
#[cfg(target_os = "linux")]
fn a_killed_worker_takes_its_solver_along_and_is_replaced() {
    let (mut dialogue, mut pipe, _mock) = lingering("kill -9 $PPID");
    assert_eq!(pipe.read(&mut [0]).unwrap(), 0);
    assert_eq!(dialogue.ask(""), "unknown");
    assert_eq!(dialogue.ask("(echo \"on\")"), "\"on\"");
}

#[test]
fn a_global_label_is_passed_on_without_its_popped_assertion() {
    let mock = Mock::answering(
        "'(assert (or true (! p :named a)))') answer=sat;; '(assert (! p'*) echo asserted;;
         '(check-sat)') echo $answer;;",
    );
    let text = "(set-option :global-declarations true) (declare-const p Bool)
        (push 1) (assert (! p :named a)) (pop 1) (assert (not a)) (check-sat)";
    assert_eq!(mock.solve(&["--solver", "z3"], "a.smt2", text).words(), "sat");
}
