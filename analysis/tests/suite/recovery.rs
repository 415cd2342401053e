//! A syntax mistake is one diagnostic, and the commands after it are still understood.

use smtls_analysis::{Dialect, Options};

use crate::fixture::{check, check_with, dialect, errors, fixed};

#[test]
fn a_missing_paren_stays_in_its_command() {
    check(
        "
(declare-fun f (Int) Int
^^^^^^^^^^^^ missing-paren: missing a `)`
(assert (and (> (f 1) 0)
^^^^^^^ missing-paren: missing 2 `)`
(assert (f 2))
        ^^^^^ sort-mismatch
",
    );
}

#[test]
fn a_declaration_of_doubtful_shape_causes_no_further_errors() {
    check(
        "
(declare-fun f (Int Int Bool)
^^^^^^^^^^^^ missing-paren
(declare-datatype Pair ((pair (left Int (right Int))))
^^^^^^^^^^^^^^^^^ missing-paren
(declare-const unrelated Bool)
(declare-cnst p Pair)
 ^^^^^^^^^^^^ unknown-command: did you mean `declare-const`
(assert (f (left p) (right (pair 1 2))))
",
    );
}

#[test]
fn indentation_shows_where_a_paren_is_missing() {
    let text = "(declare-const x Int)\n(assert (and\n  (> x 0\n  (< x 9)))\n";
    assert_eq!(fixed(text), text.replace("(> x 0", "(> x 0)"));
}

#[test]
fn sorts_show_where_a_paren_is_missing() {
    assert_eq!(fixed("(assert (= (abs 1 (- 2)))"), "(assert (= (abs 1) (- 2)))");
    assert_eq!(fixed("(declare-fun f (Int Int Bool)"), "(declare-fun f (Int Int) Bool)");
}

#[test]
fn a_stray_paren_is_reported_once() {
    check(
        "
(declare-const p Bool))
                      ^ stray-paren
(assert (and p))
  (or p q)))
          ^ stray-paren: the command already ends here
assert (not p))
              ^ stray-paren: a `(` may be missing
(assert q)
        ^ unknown-name
",
    );
}

#[test]
fn an_unclosed_quote_stays_in_its_command() {
    check(
        r#"
(echo "one)
      ^^^^^ unclosed-quote
(declare-const |a b Int)
               ^^^^^^^^^ unclosed-quote
(declare-const |c| Int)
(echo "two")
(assert c)
        ^ sort-mismatch
"#,
    );
}

#[test]
fn malformed_parts_are_named() {
    check(
        r#"
(assert)
       ^ malformed: expected a formula before this `)`
(assert true false)
             ^^^^^ malformed: expected `)`
(assert (forall (x Int) (> x 0)))
                ^^^^^^^ malformed: write `((x Int))`
(declare-const as Int)
               ^^ malformed: the reserved word `as`
(declare-const 1st Int)
               ^ malformed: between bars
(set-option :produce-models 1)
                            ^ malformed: `true` or `false`
(assert ("f" 1))
         ^^^ malformed: the name of a function
some words
^^^^^^^^^^ malformed: expected a command
"#,
    );
}

#[test]
fn pasted_characters_are_named() {
    check(
        "
(declare-const\u{a0}x Int)
              ^ invalid-character: a no-break space (U+00A0)
(assert (= x (− 1)))
              ^ invalid-character: stands where SMT-LIB has `-`
(declare-fun f (Int, Int) Int)
                ^^^^ invalid-character: not commas
(assert (= #b12 #b01))
           ^^^^ invalid-character: not a bit-vector literal
(assert (= “a” \"a\"))
           ^^^ invalid-character: the curly quote
",
    );
}

#[test]
fn a_version_1_benchmark_gets_one_message() {
    check(
        "
(benchmark old :source { some text } :logic QF_LIA
 ^^^^^^^^^ unknown-command: SMT-LIB 1.2
  :extrafuns ((x Int)) :formula (> x 0))
",
    );
}

#[test]
fn nothing_after_exit_is_an_error() {
    check(
        "
(exit)
(assert missing)
 ^^^^^^ after-exit
(nor this
",
    );
}

#[test]
fn a_variable_is_not_unused_for_standing_in_an_unread_part() {
    check_with(
        Options { hints: true, ..Options::default() },
        "
(assert (let ((x 1)) (let (y) (> x 0))))
                           ^ malformed
(assert (forall ((x Int)) (not true (match x))))
                                           ^ sort-mismatch
                                            ^ malformed
                                    ^^^^^^^^^ argument-count
",
    );
    check_with(
        Options { hints: true, ..dialect(Dialect::Smt3) },
        "
(declare-type Word (Itn))
                    ^^^ unknown-sort
(assert (forall ((n Int) (w (Word n))) (= w w)))
",
    );
}

#[test]
fn an_open_list_may_end_inside_a_word_that_is_not_ascii() {
    for command in ["(assert (closure r a é", "(declare-const é", "(declare-datatypes () ((D é"]
    {
        let text = format!(
            "(declare-sort S 0) (declare-const a S) (declare-fun r (S S S) Bool) {command}"
        );
        let found = errors(&text, Options::default());
        let codes: Vec<_> = found.iter().map(|error| error.code.name()).collect();
        assert_eq!(codes, ["missing-paren", "invalid-character"]);
    }
}
