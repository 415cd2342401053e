//! The commands of SMT-LIB.

use crate::{Dialogue, embedded, smt2};

#[test]
fn push_and_pop_scope_assertions() {
    let run = smt2(
        "(declare-const x Int) (assert (> x 0)) (push 2) (assert (< x 0)) (check-sat)
         (get-info :assertion-stack-levels) (pop 1) (check-sat) (assert (< x 1)) (check-sat)
         (pop 1) (get-assertions) (check-sat) (assert false) (reset-assertions) (check-sat)
         (assert false) (reset) (check-sat)",
    );
    assert_eq!(run.words(), "unsat (:assertion-stack-levels 2) sat unsat ( (> x 0) ) sat sat sat");
    assert_eq!((run.code, &*run.err), (0, ""));
}

#[test]
fn values_come_from_the_checked_model() {
    let run = smt2(
        "(declare-const x Real) (declare-const b (_ BitVec 5)) (declare-const unused Bool)
         (assert (! (= (* 2.0 x) (- 1.0)) :named half)) (assert (or (! (> x 0.0) :named up) (= b #b00110)))
         (check-sat) (get-model) (get-value ((+ x  1.0) (concat b #b001))) (get-assignment)",
    );
    assert_eq!(
        run.words(),
        "sat ( (define-fun x () Real (- (/ 1.0 2.0))) (define-fun b () (_ BitVec 5) #b00110) \
         (define-fun unused () Bool false) ) (((+ x 1.0) (/ 1.0 2.0)) ((concat b #b001) #x31)) \
         ((half true) (up false))"
    );
}

#[test]
fn a_model_shows_what_it_makes_of_division_by_zero() {
    assert_eq!(
        smt2("(assert (= (div 7 0) 3)) (check-sat) (get-model)").words(),
        "sat ( ; (div 7 0) = 3 )"
    );
}

#[test]
fn cores_are_minimal() {
    let run = smt2(
        "(declare-const x Int) (declare-const p Bool) (declare-const q Bool) (declare-const r Bool)
         (assert (=> p (not r))) (check-sat-assuming (p q r)) (get-unsat-assumptions)
         (assert (! (> x 5) :named a)) (assert (! q :named b)) (assert (! (< x 9) :named c))
         (assert (! (< x 3) :named |d d|)) (check-sat) (get-unsat-core)",
    );
    assert_eq!(run.words(), "unsat (p r) unsat (a |d d|)");
}

#[test]
fn options_and_information() {
    let run = smt2(
        r#"(set-option :print-success true) (set-option :produce-proofs true) (get-option :print-success)
           (echo "a ""b""") (get-info :name) (get-info :rlimit) (declare-const p Bool) (exit) (check-sat)"#,
    );
    assert_eq!(
        run.words(),
        r#"success unsupported true "a ""b""" (:name "smtls") unsupported success success"#
    );
}

const NEEDS_PIVOTS: &str = "(declare-const x Real) (declare-const y Real)
    (assert (> (+ x (* 2 y)) 3)) (assert (> (- (* 3 x) y) 5)) (assert (< (+ x y) 1)) (check-sat)";

#[test]
fn statistics_count_the_work_done() {
    let run =
        smt2(&format!("(get-info :all-statistics) {NEEDS_PIVOTS} (get-info :all-statistics)"));
    let words = run.words();
    let (before, after) = words.split_once(" unsat ").unwrap();
    assert!(before.starts_with("(:engine-checks 0 ") && before.contains(":pivots 0 "), "{run:?}");
    assert!(after.starts_with("(:engine-checks 1 ") && !after.contains(":pivots 0 "), "{run:?}");

    let run = embedded(&["--stats"], "a.smt2", NEEDS_PIVOTS);
    assert_eq!(run.out, "unsat\n");
    assert_eq!(run.err.split_whitespace().collect::<Vec<_>>().join(" "), after);
}

#[test]
fn a_pass_can_be_switched_off() {
    let solve = |tuning: &str, script: &str| {
        let mut command = std::process::Command::new(crate::SMTLS);
        command.env("SMTLS_TUNING", tuning).args(["solve", "--solver", "embedded", "--stats"]);
        crate::run_on(&mut command, "a.smt2", script)
    };
    let cycle = "(declare-const x Real) (declare-const y Real) (declare-const z Real)
        (assert (< x y)) (assert (< y z)) (assert (< z x)) (check-sat)";
    let [graph, simplex] = ["", "difference_logic=off"].map(|tuning| solve(tuning, cycle));
    assert_eq!([&graph.out, &simplex.out], ["unsat\n"; 2]);
    assert!(graph.err.contains(":pivots 0 ") && !simplex.err.contains(":pivots 0 "), "{simplex:?}");
    assert_eq!(solve("simplex=off", cycle).noted("no option is called `simplex`").code, 2);
}

#[test]
fn a_question_without_an_answer_is_not_an_error_in_the_script() {
    let run = smt2("(check-sat) (assert false) (get-model) (check-sat)");
    assert!(
        run.out.starts_with("sat\n(error \"there is no model") && run.out.ends_with("\nunsat\n"),
        "{run:?}"
    );
    assert_eq!(run.code, 0);
}

#[test]
fn nothing_is_answered_after_an_error() {
    let run = smt2("(check-sat)\n(assert (= y 1))\n(check-sat)");
    let lines: Vec<_> = run.out.lines().collect();
    assert!(
        matches!(lines[..], ["sat", first, second]
        if first.starts_with("(error \"line 2 column 12") && second.starts_with("(error")),
        "{run:?}"
    );
    assert_eq!(run.noted("a.smt2:2:12").code, 1);
}

#[test]
fn an_answer_against_the_status_fails_the_run() {
    let run = smt2("(set-info :status unsat) (check-sat)");
    assert_eq!((&*run.out, run.noted(":status unsat").code), ("sat\n", 1));
    assert_eq!(smt2("(set-info :status sat) (check-sat) (assert false) (check-sat)").code, 0);
}

#[test]
fn what_is_not_understood_gives_no_wrong_answer() {
    let strings =
        "(declare-const s String) (declare-const x Int) (assert (< (seq.len (seq.unit s)) 0))";
    let run = smt2(&format!(
        "{strings} (check-sat) (get-info :reason-unknown) (assert (< x x)) (check-sat)"
    ));
    assert_eq!(run.noted("does not decide").words(), "unknown (:reason-unknown incomplete) unsat");
    let run = smt2(
        "(declare-const x Int) (push 1) (block-model-values (x)) (check-sat) (pop 1) (check-sat)",
    );
    assert_eq!(run.noted("`block-model-values`").words(), "unsupported unknown sat");
}

#[test]
fn a_recursive_definition_is_an_assertion_even_when_unused() {
    assert_eq!(smt2("(define-fun-rec f ((b Bool)) Bool (not (f b))) (check-sat)").words(), "unsat");
    assert_eq!(
        smt2("(define-fun-rec f ((x Int)) Int (+ (f x) 1)) (check-sat)")
            .noted("recursive definition of `f` for all")
            .words(),
        "unsat"
    );
    let solvable =
        "(define-fun-rec f ((b Bool)) Bool (or b (f true))) (check-sat) (get-value ((f false)))";
    assert_eq!(smt2(solvable).words(), "sat (((f false) true))");
}

#[test]
fn deep_terms_are_solved() {
    let (open, close) = ("(not (and q ".repeat(20_000), "))".repeat(20_000));
    let text = format!(
        r#"(set-info :exact-scope "(A 2)") (declare-sort A 0) (declare-const q Bool) (declare-fun p (A) Bool)
           (assert q) (assert (forall ((x A)) {open}(p x){close})) (check-sat) (assert (not (p _@1A))) (check-sat)"#
    );
    assert_eq!(embedded(&["--timeout", "0"], "a.smttc", &text).words(), "sat unsat");
}

#[test]
fn standard_input_is_answered_as_it_arrives() {
    let mut dialogue = Dialogue::start(&["--solver", "embedded"]);
    assert_eq!(
        dialogue.ask("(declare-const x Int) (assert (= (+ x x) 6)) (check-sat) (get-val"),
        "sat"
    );
    assert_eq!(dialogue.ask("ue (x))\n"), "((x 3))");
    assert_eq!(dialogue.ask("(assert (> x 3)) (check-sat)"), "unsat");
    dialogue.say("(exit)");
    assert!(dialogue.child.wait().unwrap().success());
}

#[test]
fn an_old_style_tester_means_the_scripts_own_constructor() {
    for (declarations, other) in [
        ("(declare-datatype L ((nil) (insert (h Int))))", "insert"),
        ("(set-logic QF_DT) (declare-datatype L ((nil) (c)))", "c"),
        ("(declare-datatype L ((nil) (c))) (declare-fun is-c (Int) Bool)", "c"),
        (
            "(declare-datatypes ((List 1)) ((par (T) ((nil) (cons (head T) (tail (List T)))))))
             (define-sort L () (List Int))",
            "cons",
        ),
    ] {
        let run = smt2(&format!(
            "{declarations} (declare-const x L) (assert (is-nil x)) (check-sat)
             (assert (is-{other} x)) (check-sat)"
        ));
        assert_eq!(run.words(), "sat unsat", "{declarations}");
    }
    let declared = "(declare-datatype L ((nil) (c))) (declare-fun is-c (L) Bool)
                    (assert (is-c nil)) (check-sat)";
    assert_eq!(smt2(declared).words(), "sat");
}

#[test]
fn a_definition_is_global_if_the_option_was_on_when_it_was_made() {
    let (on, off) =
        ("(set-option :global-declarations true)", "(set-option :global-declarations false)");
    let absurd = "(push 1) (define-fun-rec f () Bool (not f))";
    for (script, expected) in [
        (format!("{absurd} {on}"), "sat"),
        (format!("{on} {absurd} {off}"), "unsat"),
        (format!("(set-option :global-decls true) {absurd}"), "unsat"),
        (format!("{on} (push 1) (block-model :literals)"), "unsupported sat"),
        (
            format!(
                "{on} (declare-sort-parameter X) (push 1)
                 (define-fun-rec f ((x X)) Bool (not (f x)))"
            ),
            "unsupported unknown",
        ),
    ] {
        assert_eq!(smt2(&format!("{script} (pop 1) (check-sat)")).words(), expected, "{script}");
    }
}

#[test]
fn imported_axioms_outlive_reset_assertions() {
    for option in ["", "(set-option :global-declarations true)"] {
        for import in ["(import (N))", "(set-logic N)"] {
            let script = format!(
                "{option} (define-module M ((declare-const p Bool) (assert p)))
                 (define-module N ((import (M)) (open M) (declare-const q Bool) (assert (= p q))))
                 {import} (assert false) (reset-assertions) (check-sat) (get-value (N::q))
                 (assert (not N::q)) (check-sat) (reset) (reset-assertions) (check-sat)"
            );
            let run = embedded(&[], "a.smt3", &script);
            assert_eq!(run.words(), "sat ((N::q true)) unsat sat", "{script}");
        }
    }
}

#[test]
fn a_script_may_declare_the_name_of_a_solvers_binder() {
    for name in ["set.comprehension", "choice", "root-obj"] {
        let run = smt2(&format!(
            "(set-logic QF_UF) (declare-fun {name} (Bool) Bool) (assert ({name} (not true)))
             (check-sat) (assert (not ({name} false))) (check-sat)"
        ));
        assert_eq!(run.words(), "sat unsat", "{name}");
    }
}

#[test]
fn a_reason_is_in_the_scripts_own_words() {
    for (script, reason) in [
        (
            "(declare-const a (Array Int Int)) (assert (forall ((i Int)) (< (seq.len (seq.unit (choice ((j Int)) (> j (a i))))) 9)))",
            "`seq.len`, in `(seq.len (seq.unit …))`\n",
        ),
        ("(assert (< 1 (choice ((x Int)) (> x 0))))", "binder, in `(< 1 …)`\n"),
        (
            "(declare-sort-parameter A) (declare-fun same (A) A) (assert (= (same 1) 2))",
            "decide `same`, which is polymorphic",
        ),
        (
            "(declare-sort-parameter A) (define-fun-rec same ((x A)) A x)",
            "a script with a polymorphic recursive definition\n",
        ),
        (
            "(define-fun-rec f ((x Int)) Int (+ 1 (f (+ x 1))))",
            "decide the recursive definition of `f`, some of whose calls may never end\n",
        ),
    ] {
        smt2(&format!("{script} (check-sat)")).noted(reason);
    }
}

#[test]
fn each_command_gets_one_response() {
    let text = "(set-option :print-success true)
        (define-module M ((import (Core)) (open Core) (declare-const p Bool) (assert p)))
        (import-modules (Core Ints Arrays M)) (open-module Ints) (open-module Arrays)
        (declare-const a (Array Int (! Int :var n :restrict \"it is small\"))) (check-sat)";
    assert_eq!(embedded(&[], "a.smt3", text).words(), "success ".repeat(6) + "unknown");
}
