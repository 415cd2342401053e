//! Refactorings. `«` and `»` mark the selection.

use smtls_analysis::Options;
use smtls_analysis::ide::RefactoringKind::{self, *};

use crate::fixture::{analyse, apply, errors};

/// An empty `expected` says that it is not offered.
#[track_caller]
fn check(kind: RefactoringKind, marked: &str, expected: &str) {
    let (start, text) = (marked.find('«').unwrap(), marked.replace(['«', '»'], ""));
    let end = marked.find('»').unwrap() - '«'.len_utf8();
    let all = analyse(&text, Options::default()).refactorings(start..end);
    let result = all.iter().find(|(own, _)| *own == kind).map(|(_, fix)| apply(&text, &fix.edits));
    assert_eq!(result.unwrap_or_default(), expected);
    assert_eq!(errors(expected, Options::default()), []);
}

#[test]
fn inlining() {
    check(Inline, "(assert (let ((«»x (+ 1 2))) (> x x)))", "(assert (> (+ 1 2) (+ 1 2)))");
    check(Inline, "(assert (let ((x 1) (y 2)) (> «»x y)))", "(assert (let ((y 2)) (> 1 y)))");
    check(
        Inline,
        "(assert (forall ((x Int)) (let ((«»x (- x))) (> x 0))))",
        "(assert (forall ((x Int)) (> (- x) 0)))",
    );
    check(
        Inline,
        "(assert (forall ((y Int)) (let ((«»x y)) (let ((y x)) (> y 0)))))",
        "(assert (forall ((y Int)) (let ((y y)) (> y 0))))",
    );
    check(
        Inline,
        "(define-pred c ((n Int)) (init true) (trans (let ((«»m (prime n))) (> m n))))",
        "(define-pred c ((n Int)) (init true) (trans (> (prime n) n)))",
    );
}

#[test]
fn inlining_captures_nothing() {
    let y = "(declare-const y Int) (declare-datatype B ((box (in Int))))";
    for body in [
        "(let ((«»x y)) (forall ((y Int)) (> x y)))",
        "(let ((«»x y) (y 0)) (> x y))",
        "(let ((«»x y)) (match (box 1) (((box y) (> x y)))))",
        "(let ((«»x (! y :named n))) (> x x))",
    ] {
        check(Inline, &format!("{y} (assert {body})"), "");
    }
}

#[test]
fn inlining_keeps_the_comments_of_the_binding() {
    check(
        Inline,
        "(assert (let ((«»x ; why\n 1) (y 2)) (> x y)))",
        "(assert (let (; why\n(y 2)) (> 1 y)))",
    );
}

#[test]
fn a_use_inside_a_malformed_term_is_not_left_behind() {
    let x = "(declare-const x Int)";
    check(Inline, &format!("{x} (assert (let ((«»x 1)) (and (> x 0) (let (y) (> x 0)))))"), "");
    check(Extract, &format!("{x} (assert (let ((x 1)) «(and true (let (y) (> x 0)))»))"), "");
}

#[test]
fn extraction_passes_the_bound_variables() {
    check(
        Extract,
        "(assert (forall ((x Int) (p Bool)) (or p «(let ((y x)) (> y x)) »)))",
        "(define-fun extracted1 ((x Int)) Bool (let ((y x)) (> y x)))\n(assert (forall ((x Int) (p Bool)) (or p (extracted1 x) )))",
    );
    check(
        Extract,
        "(define-pred c ((n Int)) (init true) (trans «(> (prime n) n)»))",
        "(define-fun extracted1 ((n.next Int) (n Int)) Bool (> n.next n))\n(define-pred c ((n Int)) (init true) (trans (extracted1 (prime n) n)))",
    );
    check(
        Extract,
        "(define-module M ((declare-type T ()) (assert (forall ((t T)) «(= t t)»))))",
        "(define-module M ((declare-type T ()) (define-fun extracted1 ((t T)) Bool (= t t)) (assert (forall ((t T)) (extracted1 t)))))",
    );
    check(
        Extract,
        "(declare-sort A 0) (assert (not«(= _@1A _@2A)»))",
        "(declare-sort A 0) (define-fun extracted1 () Bool (= _@1A _@2A)) (assert (not extracted1))",
    );
    check(Extract, "(define-fun-rec f ((n Int)) Int (- «(f n)»))", "");
}

#[test]
fn naming_an_assertion() {
    let named = "(assert (! true :named assertion1))";
    check(
        Rewrite,
        &format!("{named} («»assert false)"),
        &format!("{named} (assert (! false :named assertion2))"),
    );
    check(
        Rewrite,
        "(«»assert (! true :weight 1))",
        "(assert (! true :weight 1 :named assertion1))",
    );
    check(Rewrite, "(«»assert (! true :named n))", "");
}
