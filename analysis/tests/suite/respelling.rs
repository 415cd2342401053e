//! The checker's fixes lose no text, and the safe ones change no meaning.

use smtls_analysis::{Fix, Options};

use crate::fixture::{analyse, check, fixed};

const VERSION_3: &str = "(set-info :smt-lib-version 3.0)";

fn fixes(text: &str) -> Vec<Fix> {
    let found = analyse(text, Options::default()).diagnostics();
    assert!(!found.is_empty(), "{text}");
    found.into_iter().flat_map(|diagnostic| diagnostic.fixes).collect()
}

#[test]
fn comments_are_kept() {
    for (before, after) in [
        ("(assert ( ; a\r\n true ; b\r\n))", "(assert ; a\r\n ; b\r\ntrue)"),
        ("(assert (; a\n(as ; b\ntrue Bool)))", "(assert ; a\n(as ; b\ntrue Bool))"),
        ("(declare-const x (Int ; a\n))", "(declare-const x ; a\nInt)"),
        (
            "(declare-datatypes (; a\n) ((Light ; b\n  red)))",
            "(declare-datatypes ; a\n((Light 0)) ((; b\n  (red))))",
        ),
    ] {
        assert_eq!(fixed(before), after);
    }
    let text = format!("{VERSION_3} (declare-datatype D ((c))) (assert ((_ is ; a\n c) c))");
    assert_eq!(fixed(&text), text.replace("(_ is ; a\n c)", "; a\n is-c"));
}

#[test]
fn words_stay_apart() {
    assert_eq!(fixed("(assert (and(true)false))"), "(assert (and true false))");
    assert_eq!(fixed("(assert (|implies|true true))"), "(assert (=> true true))");
}

#[test]
fn a_long_name_is_written_whole() {
    let name = "Long".repeat(30);
    let text = format!("(declare-sort {name} 0) (declare-const x ({name}))");
    assert_eq!(fixed(&text), text.replace(&format!("({name})"), &name));
}

#[test]
fn missing_arguments_are_not_mended_by_dropping_the_parentheses() {
    check(
        "
(assert (or))
        ^^^^ argument-count: at least 2
",
    );
    assert_eq!(fixes("(assert (or))"), []);
    assert_eq!(fixes(&format!("{VERSION_3} (assert (or))")), []);
}

#[test]
fn no_fix_writes_a_name_that_means_something_else() {
    let integer = "(declare-const i Int)";
    let list = "(declare-datatype L (par (T) ((end) (link (hd T)))))";
    for text in [
        "(declare-fun => (Bool Bool) Bool) (assert (implies true true))".to_owned(),
        "(assert (let ((=> true)) (implies => true)))".to_owned(),
        "(define-sort A (Int) (Array int Int))".to_owned(),
        "(assert (forall ((- Int)) (> - -1)))".to_owned(),
        "(assert (forall ((/ Real)) (> / 1/2)))".to_owned(),
        "(assert (forall ((ite Bool)) (> ite 0)))".to_owned(),
        "(assert (forall ((to_int Real)) (> (div to_int 2) 0)))".to_owned(),
        format!("{integer} (assert (forall ((to_real Real)) (> to_real i)))"),
        format!("{VERSION_3} (assert (forall ((- Int)) (> - -2)))"),
        format!("{VERSION_3} (declare-datatype D ((c))) (assert (let ((is-c c)) ((_ is c) is-c)))"),
        // Outside the logic.
        format!("(set-logic QF_S) {integer} (assert (= i -1))"),
        format!("(set-logic QF_S) {list} (assert (= (link 1) end))"),
        // The elements are converted, not the array.
        "(declare-fun f (Real) Int) (declare-const a (Array Int Int)) (assert (= a ((_ map f) a)))"
            .to_owned(),
    ] {
        assert!(fixes(&text).iter().all(|fix| !fix.safe), "{text}");
    }
}

#[test]
fn what_may_mean_two_things_is_only_a_guess() {
    for text in ["(define-fun f (Int Int) Int 0)", "(declare-const to\u{200b}tal Int)"] {
        assert_eq!(fixes(text).iter().map(|fix| fix.safe).collect::<Vec<_>>(), [false], "{text}");
    }
}

#[test]
fn a_qualified_tester_keeps_its_module_in_front() {
    let text =
        "(define-module M ((declare-datatype D ((c))))) (import (M)) (assert ((_ is M::c) M::c))";
    assert_eq!(fixed(text), text.replace("(_ is M::c)", "M::is-c"));
}

#[test]
fn a_misspelt_scope_keyword_is_changed_only_before_a_scope() {
    for value in ["3", "((A 3))", "\"three\"", ""] {
        assert_eq!(fixes(&format!("(set-info :exact-scopes {value})")), [], "{value}");
    }
}
