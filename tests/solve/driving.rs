//! What a program that drives the solver relies on.

use crate::{Dialogue, HARD, embedded, smt2, smttc};

/// Each response in a word, with `error` for an error.
fn responses(text: &str) -> String {
    let run = smt2(text);
    let words = run.out.lines().map(|line| if line.starts_with("(error") { "error" } else { line });
    words.collect::<Vec<_>>().join(" ")
}

#[test]
fn the_required_options_work() {
    let run = smt2(
        r#"(set-option :print-success true) (set-option :regular-output-channel "stderr")
           (get-option :regular-output-channel) (set-option :regular-output-channel "stdout")
           (set-option :produce-proofs false) (get-option :produce-proofs)
           (set-option :diagnostic-output-channel "stdout") (assert y) (set-option :random-seed x)"#,
    );
    assert_eq!(run.err, "success\n\"stderr\"\n");
    assert!(run.words().starts_with("success success success false success (error"), "{run:?}");
    assert!(run.words().ends_with("takes a numeral\")"), "{run:?}");
    let file = smt2(r#"(set-option :regular-output-channel "out.txt") (check-sat)"#);
    assert_eq!(file.noted("was withheld").words(), "unsupported sat");
}

#[test]
fn an_error_blocks_checks_only_while_its_command_would_count() {
    let global = "(set-option :global-declarations true)";
    for (text, expected) in [
        (
            "(check-sat) (get-value (y)) (echo 1) (check-sat-assuming (y)) (check-sat)",
            "sat error error error sat",
        ),
        (
            "(push 1) (assert y) (check-sat) (push 1) (pop 1) (check-sat) (pop 1) (check-sat)",
            "error error error sat",
        ),
        (
            "(assert y) (reset-assertions) (check-sat) (asert true) (check-sat) (reset) (check-sat)",
            "error sat error error sat",
        ),
        (
            &format!(
                "{global} (push 1) (declare-const x Foo) (pop 1) (check-sat) (reset) (check-sat)"
            ),
            "error error sat",
        ),
        ("(push x) (assert false) (pop 1) (check-sat)", "error error"),
        ("(get-model (assert false)) (check-sat)", "error error"),
        ("(check-sat) (assert y) (get-model)", "sat error error"),
        (
            "(define-fun f () Int true) (reset-assertions) (assert (= f 1)) (check-sat)",
            "error unknown",
        ),
        ("(check-sat) (get-value ((! y :named n))) (assert n) (check-sat)", "sat error error"),
    ] {
        assert_eq!(responses(text), expected, "{text}");
    }
}

#[test]
fn a_stray_parenthesis_on_standard_input_is_an_error() {
    let mut dialogue = Dialogue::start(&["--solver", "embedded"]);
    assert_eq!(dialogue.ask("(check-sat)"), "sat");
    assert!(dialogue.ask(")").starts_with("(error"));
    assert_eq!(dialogue.ask("(reset) (check-sat)"), "sat");
}

#[test]
fn printed_abstract_values_can_be_asked_about() {
    let text = "(declare-sort K 0) (declare-const a K) (declare-fun w (K) Int) (assert (= (w a) 5))
        (check-sat) (get-value (a)) (get-value ((w (as @K_1 K)))) (eval (w @K_1))
        (get-value ((as @K_7 K))) (assert (= a @K_1))";
    assert_eq!(responses(text), "sat ((a (as @K_1 K))) (((w (as @K_1 K)) 5)) 5 error error");
}

#[test]
fn every_label_has_an_assignment() {
    let run = smt2(
        "(declare-const p Bool) (define-fun f () Bool (! p :named n)) (assert f)
         (push 1) (assert (! p :named popped)) (pop 1)
         (check-sat-assuming ((or p (! (not p) :named m)))) (get-assignment)",
    );
    assert_eq!(run.words(), "sat ((n true) (m false))");
}

#[test]
fn a_core_and_the_unsat_assumptions_contradict_each_other() {
    let text = "(declare-const a Bool) (declare-const b Bool) (assert (! (not a) :named na))
        (assert (! (not b) :named nb)) (check-sat-assuming (b a)) (get-unsat-core) (get-unsat-assumptions)";
    assert!(["unsat (na) (a)", "unsat (nb) (b)"].contains(&&*smt2(text).words()));
}

#[test]
fn a_core_says_when_it_is_empty_or_not_minimal() {
    let empty = smt2("(assert false) (check-sat) (get-unsat-core)");
    assert_eq!(empty.noted("only `:named` assertions").words(), "unsat ()");
    let text =
        "(declare-const s String) (assert (< (seq.len (seq.unit s)) 0)) (assert (! false :named a))
        (check-sat) (get-unsat-core)";
    assert_eq!(smt2(text).noted("not minimised").words(), "unsat (a)");
}

#[test]
fn the_scripts_own_limits_bound_each_check() {
    for (option, reason) in [(":timeout", "timeout"), (":rlimit", "resourceout")] {
        let text = format!(
            "(set-option {option} 300) (push 1) {HARD} (check-sat) (get-info :reason-unknown)
             (pop 1) (set-option {option} 0) (check-sat)"
        );
        let run = embedded(&["--timeout", "0"], "a.smt2", &text);
        assert_eq!(
            run.noted("script's own").words(),
            format!("unknown (:reason-unknown {reason}) sat")
        );
    }
}

#[test]
fn warnings_that_bear_on_the_verdict_come_with_it() {
    let text = "(declare-sort Node 0) (check-sat)\n(set-info :exact-scope \"(Nod 2)\")";
    smttc(&[], text).noted("a.smttc:1: warning: line 2: no `declare-sort` declares `Nod`");
    assert!(smttc(&["--format", "json"], text).out.contains("\"warnings\":[\"line 2: no"));
    let silenced = smttc(&[], &format!("; smtls: allow-file(undeclared-sort)\n{text}"));
    assert_eq!(silenced.err, "");
}

#[test]
fn under_z3s_flags_the_responses_have_z3s_habits() {
    let text = r#"(set-option :smtlib2_compliant true) (reset) (declare-const a Bool) (assert (not a))
        (check-sat-assuming (a)) (get-unsat-core) (echo "a ""b""")"#;
    let run = crate::smtls(&["-smt2", "--solver=embedded"], "a.smt2", text);
    assert_eq!(run.words(), r#"success success success success unsat (a) a "b""#);
}

#[test]
fn z3s_syntax_for_assumptions_puts_them_in_the_core() {
    let text = "(declare-const a Bool) (declare-const b Bool) (assert (not (and a b)))
        (check-sat a b) (get-unsat-core) (check-sat-assuming (a b)) (get-unsat-core)";
    assert_eq!(smt2(text).words(), "unsat (a b) unsat ()");
}

#[test]
fn a_label_in_a_faulty_check_blocks_later_checks() {
    let run = smt2(
        "(declare-const x Int) (check-sat-assuming ((! (> x 0) :named k) y)) (assert k) (check-sat)",
    );
    assert!(
        run.out.ends_with("(error \"not answered, because the script has errors\")\n"),
        "{run:?}"
    );
}
