//! What SMT-LIB 3's restrictions mean to the solver.

use crate::{embedded, smtls};

#[track_caller]
fn answers(script: &str, expected: &str) {
    let run = embedded(&[], "a.smt3", &format!("{script} (check-sat)"));
    let verdict = run.out.lines().last().unwrap_or_default();
    assert_eq!(verdict, expected, "{script}\n{run:#?}");
}

const NAT: &str = "(define-type Nat () (! Int :var k :restrict (>= k 0)))";
/// No function satisfies this at -1.
const HALVINGS: &str = "(ite (= n 0) 0 (+ 1 (f (div n 2))))";

/// The ways to define `f` for `n >= 0` only.
fn on_naturals(suffix: &str, body: &str) -> Vec<String> {
    let fun = format!("define-fun{suffix} f");
    let constant = format!("define-const{suffix} f");
    vec![
        format!("({fun} ((n Int :restrict (>= n 0))) Int {body})"),
        format!("({fun} ((n (! Int :var m :restrict (>= m 0)))) Int {body})"),
        format!("({fun} ((n Int)) Int {body} :restrict (>= n 0))"),
        format!("{NAT} ({fun} ((n Nat)) Int {body})"),
        format!("{NAT} ({constant} (-> Nat Int) (lambda ((n Int)) {body}))"),
        format!("({constant} (-> Int Int) (lambda ((n Int :restrict (>= n 0))) {body}))"),
        format!("{NAT} ({fun} () (-> Nat Int) (lambda ((n Int)) {body}))"),
        format!(
            "(define-fun small ((x Int)) Bool (< x 0))
             (define-type From ((low Int)) (! Int :var k :restrict (not (small (- k low)))))
             ({fun} ((n (From 0))) Int {body})"
        ),
        format!(
            "(define-module M ((import (Core Ints)) (open Core) (open Ints)
               {NAT} ({fun} ((n Nat)) Int {body})))
             (import (Core Ints M)) (open Core) (open Ints) (open M)"
        ),
    ]
}

#[test]
fn a_recursive_definition_holds_only_on_its_domain() {
    let mut definitions = on_naturals("-rec", HALVINGS);
    definitions.extend([
        format!("(define-funs-rec ((f ((n Int :restrict (>= n 0))) Int)) ({HALVINGS}))"),
        format!("(define-funs-rec ((f ((n Int)) Int :restrict (>= n 0))) ({HALVINGS}))"),
        format!("(define-fun-rec f ((n Int :syntax <.numeral.>)) Int {HALVINGS})"),
    ]);
    for definition in definitions {
        answers(&format!("{definition} (assert (= (f 9) 4))"), "sat");
        answers(&format!("{definition} (assert (= (f 9) 3))"), "unsat");
    }
}

#[test]
fn a_function_has_some_value_outside_its_domain() {
    for definition in on_naturals("", "(+ n 1)") {
        let script = format!("{definition} (declare-const x Int) (declare-const y Int)");
        answers(&format!("{script} (assert (= (f x) x))"), "sat");
        answers(&format!("{script} (assert (= (f x) x)) (assert (>= x 0))"), "unsat");
        answers(&format!("{script} (assert (= x y)) (assert (distinct (f x) (f y)))"), "unsat");
    }
    let script = "(define-fun f ((a Int) (b Int :restrict (< a b))) Int 0) (declare-const x Int)
        (assert (= (f x 2) 7)) (check-sat) (get-value ((f x 2) (f 1 2) (< x 2)))";
    let words = embedded(&[], "a.smt3", script).words();
    assert_eq!(words, "sat (((f x 2) 7) ((f 1 2) 0) ((< x 2) false))");
}

#[test]
fn a_model_shows_the_values_outside_a_domain() {
    let script = "(define-fun f ((n Int :restrict (> n 0))) Int n)
        (assert (= (f 0) (f (- 2)) 7)) (assert (= (f (- 1)) 8)) (check-sat) (get-model)";
    assert_eq!(embedded(&[], "a.smt3", script).words(), "sat ( ; (f (- 1)) = 8 ; (f …) = 7 )");
}

#[test]
fn prose_does_not_hide_a_counterexample_from_the_prover() {
    let script = "(define-fun f ((n Int :restrict \"it is small\")) Int n) (declare-const x Int)
        (assert (> (f x) 0)) (assert (> (div 1 (- x 1)) 0))";
    let run = smtls(&["check", "--prove"], "a.smt3", script);
    assert!(format!("{}{}", run.out, run.err).contains("fails for `x = 1`"), "{run:#?}");
}

#[test]
fn an_export_keeps_the_domain() {
    let script = "(define-fun f ((n Int :restrict (> n 0))) Int n) (declare-const x Int)
        (assert (distinct (f x) x)) (check-sat)";
    assert_eq!(crate::smt2(&smtls(&["export"], "a.smt3", script).out).words(), "sat");
}

#[test]
fn what_the_solver_cannot_be_told_gives_no_verdict() {
    for parameter in [
        "(n Int :restrict \"it is not negative\")",
        "(n Int :syntax \"digits\")",
        "(n Int :restrict (exists ((g (-> Int Int))) (= n (abs (g 0)))))",
    ] {
        answers(&format!("(define-fun-rec f ({parameter}) Int {HALVINGS})"), "unknown");
        let identity = format!("(define-fun f ({parameter}) Int n)");
        answers(&format!("{identity} (assert (distinct (f 1) 1))"), "unknown");
        answers(&identity, "sat");
    }
    for script in [
        "(declare-const c Int) (define-const d Nat c) (assert (< c 0))",
        "(declare-const c Int) (define-const d Int c :restrict (> c 0)) (assert (< c 0))",
        "(define-fun-rec f ((b Bool)) Nat (f b)) (assert (< (f true) 0))",
        "(define-funs-rec ((f ((b Bool)) Nat)) ((f b))) (assert (< (f true) 0))",
        "(define-funs-rec ((f ((b Bool)) Bool)) ((not (f b))) :restrict false)",
        "(declare-fun f (Int) Nat) (assert (< (f 0) 0))",
        "(declare-const f (! (-> Int (! Int :restrict false)) :var g))",
        "(declare-datatype D ((d (size Nat)))) (declare-const x D) (assert (< (size x) 0))",
        "(declare-const a (Array Int Nat)) (assert (< (select a 0) 0))",
        "(define-type N () Int :restrict \"positive\") (declare-const n N) (assert (< n 0))",
        "(assert (forall ((n Nat)) (>= n 0)))",
        "(assert (forall ((n Int :syntax <.numeral.>)) (>= n 0)))",
        "(declare-const x Int) (assert (divisible 4 x))",
    ] {
        answers(&format!("{NAT} {script}"), "unknown");
    }
    let narrowed = "(define-module M ((import (Core Ints)) (open Core) (open Ints)
          (declare-const c Int)) :consts ((c (! Int :var k :restrict (> k 0)))))
        (import (Ints M)) (open Ints) (assert (< M::c 0))";
    answers(narrowed, "unknown");
    answers(&format!("{NAT} (define-const five Nat 5) (assert (< five 5))"), "unsat");
}
