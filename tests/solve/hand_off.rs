//! External solvers, played by shell scripts.

use std::io::Read;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::{Dialogue, HARD, RING, Run, SMTLS, run_on};

struct Mock {
    folder: TempDir,
    path: PathBuf,
}

/// Runs the first action whose pattern a line matches, and echoes as a solver does.
fn answering(cases: &str) -> String {
    format!(
        r#"while read -r line; do case "$line" in
             '(echo "'*) line=${{line#*\"}}; echo "${{line%\"*}}";; {cases}
           esac; done"#
    )
}

impl Mock {
    fn new(body: &str) -> Mock {
        let folder = tempfile::tempdir().unwrap();
        let mock = Mock { path: folder.path().join("z3"), folder };
        mock.add("z3", body);
        mock
    }

    fn add(&self, name: &str, body: &str) {
        // Written by another process: a file that this one has open for writing cannot be run.
        let write = "printf '#!/bin/sh\\n%s\\n' \"$1\" > \"$2\" && chmod +x \"$2\"";
        let mut command = Command::new("sh");
        command.args(["-c", write, "sh", body]).arg(self.folder.path().join(name));
        assert!(command.status().unwrap().success());
    }

    fn answering(cases: &str) -> Mock {
        Mock::new(&answering(cases))
    }

    /// Also notes its arguments and commands, for [`Mock::received`].
    fn recording(cases: &str) -> Mock {
        let note = r#"*) printf '%s\n' "$line" >> "$0.log"; case "$line" in"#;
        Mock::new(&format!(
            "echo \"$*\" >> \"$0.log\"; {}",
            answering(&format!("{note} {cases} esac;;"))
        ))
    }

    fn received(&self) -> String {
        let log = std::fs::read_to_string(self.path.with_extension("log")).unwrap();
        log.lines().collect::<Vec<_>>().join(" ")
    }

    fn solve(&self, flags: &[&str], name: &str, text: &str) -> Run {
        run_on(
            Command::new(SMTLS).arg("solve").args(flags).env("PATH", self.folder.path()),
            name,
            text,
        )
    }
}

const SEQUENCES: &str =
    "(declare-const s String) (assert (= (seq.len (seq.unit s)) 1)) (check-sat)";

#[test]
fn auto_hands_off_only_what_it_cannot_decide_and_says_who_answered() {
    let mock = Mock::answering(r#"'(check-sat)') echo sat;; '(get-value'*) echo '((s "ab"))';;"#);
    let run = mock.solve(&[], "a.smt2", &format!("(check-sat)\n{SEQUENCES} (get-value (s))"));
    run.noted("a.smt2:1: sat, by the embedded solver").noted("a.smt2:2: sat, by z3");
    assert_eq!(run.words(), r#"sat sat ((s "ab"))"#);
}

#[test]
fn a_solver_that_drops_an_assertion_is_not_believed() {
    let mock = Mock::answering(r#"'(assert'*) echo '(error "no")';; '(check-sat)') echo sat;;"#);
    assert_eq!(
        mock.solve(&[], "a.smt2", SEQUENCES).noted("z3 rejected line 1: no").words(),
        "unknown"
    );
}

#[test]
fn nothing_that_opens_files_is_passed_on() {
    let mock = Mock::answering("*channel*) exit;; '(check-sat)') echo sat;;");
    let text = format!(r#"(set-option :regular-output-channel "out") {SEQUENCES}"#);
    assert_eq!(mock.solve(&[], "a.smt2", &text).words(), "unsupported sat");
    let run = mock.solve(&[], "a.smt2", r#"(include "b.smt2") (check-sat)"#);
    assert_eq!(run.noted("not passed on").words(), "unsupported unknown");
}

#[test]
fn version_3_goes_only_as_its_translation() {
    let mock = Mock::new(&format!("exec '{SMTLS}' solve - --solver embedded"));
    let axioms = "(define-module M ((assert false))) (import (M)) (reset-assertions) (check-sat)";
    assert_eq!(mock.solve(&["--solver", "z3"], "a.smt3", axioms).words(), "unsat");
    // In version 2 these two are numbers, and equal.
    let partial = mock.solve(&["--solver", "z3"], "a.smt3", "(assert (= (+ 1) (* 1))) (check-sat)");
    assert_eq!(partial.noted("there is no translation").words(), "unknown");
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
    assert_eq!(dialogue.ask("(echo \"on\")"), "on");
}

#[test]
fn a_wrappers_solver_ends_too() {
    // Not SIGINT, which stays ignored when the tests run as a background job.
    for signal in ["-TERM", "-KILL"] {
        // The worker cannot clean up, and the solver's own child holds the pipe.
        let (mut dialogue, mut pipe, _mock) =
            lingering(&format!("sleep 600 & kill {signal} $PPID"));
        assert_eq!(pipe.read(&mut [0]).unwrap(), 0);
        assert_eq!(dialogue.ask(""), "unknown");
    }
    let (mut dialogue, mut pipe, _mock) = lingering("sleep 600 & echo unsat; continue");
    assert_eq!(dialogue.ask(""), "unsat");
    dialogue.say("(exit)");
    assert_eq!(pipe.read(&mut [0]).unwrap(), 0);
}

#[test]
fn one_process_gets_the_script_with_its_options_and_no_logic() {
    let mock = Mock::recording("'(check-sat)') echo unsat;; '(labels)') echo '(labels a)';;");
    let text = "(set-option :print-success true) (set-option :smt.mbqi false) ; why\n\
        (set-info :status unsat) (push 1) (assert false) (check-sat) (pop 1) (labels) (check-sat)";
    let run = mock.solve(&["--solver-arg", "-v:1"], "a.smt2", text);
    assert_eq!(run.words(), "success ".repeat(5) + "unsat success (labels a) unsat");
    assert_eq!(
        mock.received(),
        "-in -smt2 -memory:4096 -v:1 (set-option :print-success false) \
         (set-option :produce-models true) (set-option :smt.mbqi false) (push 1) (assert false) \
         (check-sat) (get-info :reason-unknown) (pop 1) (labels) (check-sat) \
         (get-info :reason-unknown)"
    );
}

#[test]
fn a_rejected_assertion_voids_checks_until_it_is_popped() {
    for action in ["", "; exit"] {
        let mock = Mock::answering(&format!(
            r#"'(assert bad)') echo '(error "line 999 column 2: no")'{action};; '(check-sat)') echo unsat;;"#
        ));
        let text = "(declare-const bad Bool) (push 1)\n  (assert bad) (assert true)\n(check-sat) (get-model) (pop 1) (check-sat)";
        let run = mock.solve(&["--solver", "z3"], "a.smt2", text);
        let lines: Vec<_> = run.noted("z3 rejected line 2").out.lines().collect();
        assert!(
            matches!(lines[..], [r#"(error "line 2 column 4: no")"#, "unknown", refusal, "unsat"]
                if refusal.contains("there is no model")),
            "{run:?}"
        );
    }
}

#[test]
fn a_solver_that_is_stopped_gets_the_script_again() {
    let mock = Mock::answering(
        "'(declare-const p Bool)') answer=unsat;; '(assert p)') slow=1;; '(pop 1)') slow=;;
         '(check-sat)') [ -z \"$slow\" ] || while read -r line; do :; done; echo $answer;;",
    );
    let text = "(declare-const p Bool) (push 1) (assert p) (check-sat) (get-info :reason-unknown) (pop 1) (check-sat)";
    let run = mock.solve(&["--solver", "z3", "--timeout", "4"], "a.smt2", text);
    assert_eq!(run.words(), "unknown (:reason-unknown timeout) unsat");
}

#[test]
fn the_faster_solver_answers() {
    let mock = Mock::answering("'(check-sat)') echo unsat;;");
    let run = mock.solve(&["--timeout", "0"], "a.smt2", &format!("{HARD} (check-sat)"));
    assert_eq!(run.noted("by z3").words(), "unsat");
}

#[test]
fn what_only_cvc5_reads_goes_to_cvc5() {
    let mock = Mock::answering("'(check-sat)') echo unknown;;");
    mock.add(
        "cvc5",
        &answering("'(check-sat)') case \"$*\" in *--incremental*) echo unsat;; esac;;"),
    );
    let bags = "(declare-const b (Bag Int)) (assert (< (bag.count 1 b) 0)) (check-sat)";
    assert_eq!(mock.solve(&[], "a.smt2", bags).noted("by cvc5").words(), "unsat");
    let option = "(set-option :finite-model-find true) (assert false) (check-sat)";
    assert_eq!(mock.solve(&[], "a.smt2", option).noted("by cvc5").words(), "unsat");
}

#[test]
fn without_a_solver_one_note_says_how_to_get_one() {
    let mock = Mock::new("");
    std::fs::remove_file(&mock.path).unwrap();
    let run = mock.solve(&[], "a.smt2", &format!("{SEQUENCES} (check-sat)"));
    assert_eq!(
        (run.words(), run.err.matches("pip install z3-solver").count()),
        ("unknown unknown".into(), 1)
    );
    assert_eq!(
        mock.solve(&["--solver", "bitwuzla"], "a.smt2", "").noted("only a Python library").code,
        2
    );
}

#[test]
fn smtls_under_z3s_name_is_a_solver_and_never_its_own_helper() {
    let mock = Mock::new(&format!("exec '{SMTLS}' \"$@\""));
    assert_eq!(mock.solve(&[], "a.smt2", SEQUENCES).words(), "unknown");
    std::fs::remove_file(&mock.path).unwrap();
    std::os::unix::fs::symlink(SMTLS, &mock.path).unwrap();
    assert_eq!(mock.solve(&[], "a.smt2", SEQUENCES).noted("neither is on PATH").words(), "unknown");
    assert_eq!(mock.solve(&["--solver", "z3"], "a.smt2", "").noted("is smtls itself").code, 2);
    let run =
        run_on(Command::new(&mock.path).env("PATH", mock.folder.path()), "a.smt2", "(check-sat)");
    assert_eq!((&*run.out, &*run.err), ("sat\n", ""));
}

#[test]
fn the_solver_runs_in_a_scratch_folder_that_is_removed() {
    let mock = Mock::answering("'(simplify'*) : > litter; pwd;;");
    let run = mock.solve(&[], "a.smt2", "(simplify true)");
    let folder = PathBuf::from(run.out.trim());
    assert!(folder.is_absolute() && !folder.exists(), "{run:?}");
}

#[test]
fn a_sat_without_a_true_model_is_not_believed() {
    // The stand-in drops one assertion in silence.
    let dropping =
        format!("grep --line-buffered -v '^(assert (! ' | '{SMTLS}' solve - --solver embedded");
    let mock = Mock::new(&format!("PATH='{}'; {dropping}", std::env::var("PATH").unwrap()));
    let declarations = "(declare-sort U 0) (declare-const u U) (declare-fun next (U) U)
        (declare-fun size (U) Int) (declare-const a (Array Int Int))
        (declare-datatype L ((nil) (link (first Int))))
        (define-fun far ((x U)) Int (size (next (next x))))
        (assert (= (far u) (select a 1) (div 7 0) (first nil) 3))";
    for term in ["(far u)", "(select a (- (far u) 2))", "(div 7 0)", "(first nil)"] {
        for (value, expected) in [(3, "sat"), (4, "unknown")] {
            let text =
                format!("{declarations}\n(assert (! (= {term} {value}) :named n)) (check-sat)");
            let run = mock.solve(&["--solver", "z3"], "a.smt2", &text);
            assert_eq!(
                (&*run.words(), run.err.contains("falsifies assertion 2")),
                (expected, value == 4)
            );
        }
    }
    let modelless =
        Mock::answering(r#"'(check-sat)') echo sat;; '(get-value'*) echo '(error "none")';;"#);
    let run = modelless.solve(
        &["--solver", "z3"],
        "a.smt2",
        "(declare-const p Bool) (assert p) (check-sat)",
    );
    assert_eq!(run.noted("has no model").words(), "unknown");
}
