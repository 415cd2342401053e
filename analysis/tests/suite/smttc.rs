//! Fortress's dialect.

use smtls_analysis::{Dialect, Options};

use crate::fixture::{analyse, check_with, dialect};

#[track_caller]
fn check(marked: &str) {
    let prelude = r#"(declare-sort Town 0) (declare-sort Day 0) (declare-const a Town) (declare-const d Day)
(declare-fun road (Town Town Day) Bool) (declare-fun next (Town) Town) (declare-fun open (Town Day) Bool)"#;
    check_with(dialect(Dialect::Smttc), &format!("{prelude}{marked}"));
}

#[test]
fn closures_are_checked() {
    check(
        r#"
(set-info :exact-scope "(Town 3)")
(assert (and (closure road a a d) (reflexive-closure next a (next a))))
(assert (closure road a a))
        ^^^^^^^^^^^^^^^^^^ closure-arity: `road` needs 1 fixed argument
(assert (closure next a a d))
                          ^ closure-arity
(assert (closure road a d d))
                        ^ sort-mismatch: the end of a closure over `road`
(assert (closure open a d))
                 ^^^^ closure-relation: it relates `Town` to `Day`
(assert (closure (next a) a a))
                 ^^^^^^^^ closure-relation: not a term
(assert (= (cardinality next) 1))
                        ^^^^ invalid-cardinality
(define-fun after ((x Day) (y Day)) Bool true)
(assert (closure after d d))
                 ^^^^^ unscoped-closure
"#,
    );
}

#[test]
fn domain_elements_are_checked_against_a_later_scope() {
    check(
        r#"
(declare-const _@1Town Town)
(declare-const _@2Town Day)
               ^^^^^^^ invalid-domain-element
(assert (distinct _@3Town _@4Town _@0Town _@Town _@1City))
                          ^^^^^^^ invalid-domain-element: has the scope 3
                                  ^^^^^^^ invalid-domain-element: from 1
                                          ^^^^^^ invalid-domain-element
                                                 ^^^^^^^ invalid-domain-element: unknown sort
(assert (= d _@99Day))
(set-info :nonexact-scope "(Town 3)")
"#,
    );
}

#[test]
fn scope_diagnostics_point_inside_the_string() {
    check(
        r#"
(set-info :exact-scope "(Town 0) (Bool 2) (Twon 1) (Day 1) (Day 2) (Int 8)")
                              ^ invalid-scope
                                  ^^^^ invalid-scope: cannot have a scope
                                           ^^^^ undeclared-sort: did you mean `Town`
                                                           ^^^^^^^ overridden-scope
(set-info :nonexact-scope "(Day 3)")
                           ^^^^^^^ overridden-scope
(set-info :unchanging-scope ((Day)))
                            ^^^^^^^ invalid-scope: takes a string
(set-info :unchanging-scope "(Day)")
          ^^^^^^^^^^^^^^^^^ overridden-scope
(assert (< (- 4) 3 4 (- 5)))
                   ^ literal-out-of-scope: -4 to 3
                     ^^^^^ literal-out-of-scope
"#,
    );
}

#[test]
fn fortress_differences_are_warnings() {
    check(
        r#"
(set-info :exact-scopes "(Town 1)")
          ^^^^^^^^^^^^^ unknown-scope-keyword
(declare-const x Thing)
                 ^^^^^ undeclared-sort
(push 1)
 ^^^^ fortress-differs: ignores
(open a d)
 ^^^^ nonstandard-syntax: outside `assert`
(assert (= (open a d) 1))
                      ^ sort-mismatch
"#,
    );
}

#[test]
fn the_content_decides_the_dialect_of_an_smt2_file() {
    let guess = |text| analyse(text, Options::default()).dialect();
    assert_eq!(guess(r#"(set-info :exact-scope "")"#), Dialect::Smttc);
    assert_eq!(guess("(assert (closure r a b))"), Dialect::Smttc);
    assert_eq!(guess("(assert (= _@1A _@2A))"), Dialect::Smttc);
    assert_eq!(guess("(declare-fun closure (Int Int) Bool) (assert (closure 1 2))"), Dialect::Smt2);
    assert_eq!(
        guess("(assert (forall ((closure Bool) (_@1A Bool)) (or closure _@1A)))"),
        Dialect::Smt2
    );
    assert_eq!(guess("(define-pred p () (init true) (trans true))"), Dialect::Kind2);
}

#[test]
fn scopes_follow_fortress_s_precedence() {
    let scopes = |text: &str| analyse(text, dialect(Dialect::Smttc)).scopes();
    let text = r#"(set-info :exact-scope "(Z 9)") (set-info :nonexact-scope "(B 4)") (set-info :exact-scope "(A 1)(A 2)(B 3)")"#;
    let sizes: Vec<_> = scopes(text)
        .unwrap()
        .sizes
        .into_iter()
        .map(|(name, s)| (name.to_string(), s.size, s.exact))
        .collect();
    assert_eq!(sizes, [("A".to_owned(), 2, true), ("B".to_owned(), 4, false)]);
    assert_eq!(scopes(r#"(set-info :exact-scope "(A)")"#), None);
}
