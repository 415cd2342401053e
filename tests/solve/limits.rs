//! Time, memory, and the lifetime of the child process.

use std::io::Read;

use crate::{Dialogue, HARD, embedded, smtls, smttc};

#[test]
fn a_timeout_keeps_earlier_answers_and_later_commands() {
    let text = format!(
        r#"(check-sat) (push 1) {HARD} (check-sat) (get-info :reason-unknown) (pop 1) (check-sat) (echo "end")"#
    );
    let run = embedded(&["--timeout", "3"], "a.smt2", &text);
    assert_eq!(
        run.noted("time limit").words(),
        r#"sat unknown (:reason-unknown timeout) sat "end""#
    );
    assert_eq!(run.code, 0);
}

#[test]
fn on_standard_input_each_check_has_its_own_time() {
    let mut dialogue = Dialogue::start(&["--solver", "embedded", "--timeout", "2"]);
    assert_eq!(
        dialogue
            .ask(&format!("(declare-const x Int) (assert (= x 4)) (push 1) {HARD} (check-sat)")),
        "unknown"
    );
    assert_eq!(dialogue.ask("(pop 1) (check-sat)"), "sat");
    assert_eq!(dialogue.ask("(get-value (x))"), "((x 4))");
}

#[test]
fn a_huge_grounding_is_refused_and_named() {
    let text = "(declare-sort A 0) (declare-fun r (A A A A A A) Bool)
        (assert (forall ((a A) (b A) (c A) (d A) (e A) (f A)) (r a b c d e f)))";
    let run = smttc(&["--scope", "1000", "--timeout", "300"], text);
    assert_eq!(run.noted("(r a b c d e f)").noted("memory limit").words(), "unknown");
}

#[test]
fn running_out_of_memory_loses_only_that_check() {
    let text = "(declare-sort A 0) (declare-fun f (A A) A) (push 1)
        (assert (forall ((x A) (y A) (z A)) (= (f (f x y) z) (f x (f y z))))) (check-sat)
        (get-info :reason-unknown) (pop 1) (check-sat)";
    let run = smttc(&["--scope", "60", "--memory", "100"], text);
    assert_eq!(run.words(), "unknown (:reason-unknown memout) sat");
}

#[test]
fn the_worker_ends_with_its_parent() {
    let mut dialogue = Dialogue::start(&["--solver", "embedded", "--timeout", "0"]);
    assert_eq!(dialogue.ask(&format!("{HARD} (echo \"begun\") (check-sat)")), "\"begun\"");
    dialogue.child.kill().unwrap();
    // The worker shares this pipe, so the read ends only when the worker has.
    let mut errors = String::new();
    dialogue.child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
    assert_eq!(errors, "");
}

#[test]
fn misuse_exits_with_2() {
    assert_eq!(smtls(&["solve", "--timeout=-1"], "a.smt2", "").code, 2);
    assert_eq!(smtls(&["solve", "--solver", "./missing"], "a.smt2", "").noted("./missing").code, 2);
    let missing =
        std::process::Command::new(crate::SMTLS).args(["solve", "missing.smt2"]).output().unwrap();
    assert_eq!(missing.status.code(), Some(2));
}

/// Definitions up to `f60`, each `step` with `F` for the one before.
fn chain(sort: &str, first: &str, step: &str) -> String {
    let body =
        |n: u32| if n == 0 { first.to_owned() } else { step.replace('F', &format!("f{}", n - 1)) };
    (0..=60).map(|n| format!("(define-fun f{n} ((x {sort})) {sort} {})\n", body(n))).collect()
}

const UNFOLDING: &str = "unfolding the definitions would exceed the limit";

#[test]
fn doubling_definitions_end_at_the_limit_on_unfolding() {
    let (declarations, chain) = (
        "(declare-sort U 0) (declare-fun g (U) U) (declare-const a U)",
        chain("U", "(g x)", "(F (F x))"),
    );
    let text = format!("{declarations} {chain} (assert (distinct (f60 a) a)) (check-sat)");
    for flags in [&["--timeout", "0"][..], &["--timeout", "0", "--scope", "3"]] {
        let run = embedded(flags, "a.smt2", &text);
        assert_eq!(run.noted(UNFOLDING).noted("1000000 terms").words(), "unknown");
    }
}

#[test]
fn the_limit_on_unfolding_holds_for_values() {
    let text =
        format!("{} (check-sat) (get-value ((f60 0)))", chain("Int", "(+ x 1)", "(F (F x))"));
    assert!(embedded(&["--timeout", "0"], "a.smt2", &text).out.contains(UNFOLDING));
}

#[test]
fn the_limit_on_unfolding_holds_for_systems_and_conditions() {
    let chain = chain("Int", "(div 1 x)", "(F (F x))");
    let system = "(define-pred s ((x Int)) (init (= x 0)) (trans (= (prime x) (f60 x))))
        (check-prop ((p (< x 10))))";
    let run = embedded(&["--timeout", "0"], "a.kind2", &format!("{chain} {system}"));
    assert!(run.out.contains(UNFOLDING), "{run:?}");
    let text = format!("(declare-const a Int) {chain} (assert (= (f60 a) 1))");
    let run = smtls(&["check", "--prove", "--format", "json"], "a.smt2", &text);
    assert!(run.out.contains("unproved"), "{run:?}");
}

#[test]
fn calls_with_the_same_arguments_are_unfolded_once() {
    let doubling = chain("Int", "x", "(+ (F x) (F x))");
    let text = format!("(declare-const a Int) {doubling} (assert (= (f60 a) 1)) (check-sat)");
    assert_eq!(embedded(&[], "a.smt2", &text).words(), "unsat");
    // Generated from hardware, thousands of definitions hand on one state.
    let link = |n| format!("(define-fun f{n} ((x Int)) Int (g (f{} x) x))", n - 1);
    let links: String = (1..=3000).map(link).collect();
    let text = format!(
        "(declare-fun g (Int Int) Int) (define-fun f0 ((x Int)) Int x) {links}
         (assert (< (f3000 0) (g (f2999 0) 0))) (check-sat)"
    );
    assert_eq!(embedded(&[], "a.smt2", &text).words(), "unsat");
}

#[test]
fn shared_lets_are_solved_unless_a_model_must_spell_them_out() {
    let doubled = |head: &str| {
        let lets = format!("(let ((a ({head} a a))) ").repeat(60);
        format!("(assert {lets} (= a b) {}) (check-sat)", ")".repeat(60))
    };
    let numbers = "(declare-fun h (Int Int) Int) (declare-const a Int) (declare-const b Int)";
    assert_eq!(embedded(&[], "a.smt2", &format!("{numbers} {}", doubled("h"))).words(), "sat");
    let trees = "(declare-datatype T ((leaf) (node (left T) (right T))))
        (declare-const a T) (declare-const b T)";
    let run = embedded(&["--timeout", "0"], "a.smt2", &format!("{trees} {}", doubled("node")));
    assert_eq!(run.noted("`b` has a value of more than 10000000 parts").words(), "unknown");
}

#[test]
fn a_scope_of_a_billion_is_refused_at_once() {
    for (scope, text) in [
        ("A", "(declare-sort A 0) (declare-const a A) (declare-const b A) (assert (distinct a b))"),
        ("Int", "(declare-fun p (Int) Bool) (assert (= (cardinality p) 3))"),
    ] {
        let run = smttc(&["--timeout", "0", "-S", &format!("{scope}=1000000000")], text);
        assert_eq!(run.noted("would exceed the memory limit").words(), "unknown");
    }
}
