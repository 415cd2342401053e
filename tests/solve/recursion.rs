//! Recursive definitions: those that terminate are unfolded, and the rest are axioms.

use crate::{embedded, smt2};

const LIST: &str = "(declare-datatype L ((none) (link (first Int) (rest L))))";
const LENGTH: &str =
    "(define-fun-rec length ((l L)) Int (match l ((none 0) ((link _x r) (+ 1 (length r))))))";
const FACT: &str = "(define-fun-rec fact ((n Int)) Int (ite (<= n 0) 1 (* n (fact (- n 1)))))";

#[track_caller]
fn says(script: &str, expected: &str) {
    let run = smt2(script);
    assert_eq!(run.words(), expected, "{script}\n{run:#?}");
}

#[test]
fn terminating_definitions_have_models() {
    for (definition, term, value) in [
        (FACT, "(fact 5)", "120"),
        (
            "(define-fun-rec s ((n Int)) Int (ite (> n 0) (+ n (s (- n 1))) 0))",
            "(s 2000)",
            "2001000",
        ),
        (
            "(define-fun-rec up ((i Int) (n Int)) Int (ite (< i n) (up (+ i 3) n) i))",
            "(up 0 7)",
            "9",
        ),
        (
            "(define-fun-rec ack ((m Int) (n Int)) Int (ite (<= m 0) (+ n 1)
               (ite (<= n 0) (ack (- m 1) 1) (ack (- m 1) (ack m (- n 1))))))",
            "(ack 2 3)",
            "9",
        ),
        (
            "(define-funs-rec ((even ((n Int)) Bool) (odd ((n Int)) Bool))
               ((or (<= n 0) (odd (- n 1))) (and (> n 0) (even (- n 1)))))",
            "(odd 7)",
            "true",
        ),
        (
            "(define-fun-rec zip ((a L) (b L)) Int
               (ite (= a none) 0 (ite (= b none) (zip (rest a) b) (+ 1 (zip a (rest b))))))",
            "(zip (link 1 none) (link 1 (link 2 none)))",
            "2",
        ),
    ] {
        let script = format!("{LIST} {definition} (declare-const x Int) (assert (> x 0))");
        let shown = format!("(({term} {value}))");
        says(
            &format!(
                "{script} (check-sat) (get-value ({term}))
                 (push 1) (assert (= {term} {value})) (check-sat) (pop 1)
                 (assert (distinct {term} {value})) (check-sat)"
            ),
            &format!("sat {shown} sat unsat"),
        );
    }
}

#[test]
fn arguments_are_found_by_unfolding() {
    says(
        &format!(
            "{FACT} (declare-const x Int) (assert (= (fact x) 24)) (check-sat) (get-value (x))"
        ),
        "sat ((x 4))",
    );
    says(
        &format!(
            "{LIST} {LENGTH} (define-fun twice ((l L)) Int (* 2 (length l))) (declare-const l L)
             (assert (= (twice l) 24)) (check-sat) (get-value ((length l)))
             (assert (= (rest l) none)) (check-sat)"
        ),
        "sat (((length l) 12)) unsat",
    );
}

#[test]
fn a_call_keeps_the_choices_that_a_model_has() {
    for base in ["c", "(div 1 0)", "(first none)"] {
        says(
            &format!(
                "{LIST} (declare-const c Int)
                 (define-fun-rec f ((n Int)) Int (ite (<= n 0) {base} (+ 1 (f (- n 1)))))
                 (assert (= (f 3) 10)) (check-sat) (get-value ({base}))"
            ),
            &format!("sat (({base} 7))"),
        );
    }
}

#[test]
fn definitions_without_a_solution_are_never_satisfied() {
    for definition in [
        "(define-fun-rec f ((n Int)) Int (ite (= n 0) 0 (+ 1 (f (div n 2)))))",
        "(define-fun-rec f ((n Int)) Int (ite (< n 0) 0 (+ 1 (f (div n 2)))))",
        // Falls for ever, and no integers do.
        "(define-fun-rec f ((n Int)) Int (+ 1 (abs (f (- n 1)))))",
        // Each call lowers one argument and raises the other.
        "(define-fun-rec f ((a Int) (b Int)) Int (ite (or (<= a 0) (<= b 0)) 0
           (+ 1 (abs (f (- a 1) (+ b 1))) (abs (f (+ a 1) (- b 1))))))",
        "(define-fun-rec f ((l L)) Int (+ 1 (f (rest l)))) (assert (= (rest none) none))",
        "(define-fun-rec f ((n Int)) Bool (and (not (f n)) (= n 3)))",
        "(define-fun-rec f ((n Int)) Bool (and (> n 0) (forall ((m Int)) (not (f m)))))",
        "(define-funs-rec ((f ((n Int)) Bool) (g ((n Int)) Bool))
           ((and (> n 0) (g (- n 1))) (not (f (+ n 1)))))",
    ] {
        let script = format!("{LIST} {definition} (check-sat)");
        let words = embedded(&["--timeout", "2"], "a.smt2", &script).words();
        assert!(["unsat", "unknown"].contains(&&*words), "{definition}: {words}");
    }
}
