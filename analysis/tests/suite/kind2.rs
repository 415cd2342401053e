//! Kind 2's native format.

use smtls_analysis::Dialect;

use crate::fixture::{check_with, dialect};

#[track_caller]
fn check(marked: &str) {
    check_with(dialect(Dialect::Kind2), marked);
}

#[test]
fn both_variable_lists_and_the_future_features_are_accepted() {
    check(
        r#"
(declare-datatype Light ((red) (green)))
(define-const top Int 9)
(define-fun bump ((n Int)) Int (+ n 1))
(assert (> top 0))
(define-pred flat n Int step Int :const
  (init (= n 0))
  (trans (or (= (prime n) (+ n step)) (flat.init (prime n) step))))
(define-pred main ((c.n Int) (light Light) (log (Array Int Bool)))
  (init (and (flat.init c.n 2) (= light red)))
  (trans (let ((n (prime c.n))) (and (flat.trans c.n 2 n) (select (prime log) (bump n))))))
(check-prop (("small" (< c.n top)) (lit (= light green))))
"#,
    );
}

#[test]
fn priming_and_calls_follow_the_rules() {
    check(
        r#"
(define-pred a ((x Int) (k Int :const))
  (init (and (= (prime x) 0) (a.init x k) (b.init x)))
                ^^^^^^^^^ invalid-prime
                              ^^^^^^ invalid-call
                                           ^^^^^^ unknown-name: declared only later
  (trans (and (= (prime k) (prime (+ x 1))) (a.trans x k x))))
                        ^ invalid-prime: is a constant
                                  ^^^^^^^ invalid-prime: only a state variable
                                             ^^^^^^^ invalid-call
(define-pred b ((y Int))
  (init (a.trans y 1 y))
         ^^^^^^^ invalid-call: only in `trans`
  (trans (a.trans y 1 (prime y) 1)))
                                ^ argument-count: passed only once
(check-prop (("p" (= (prime y) x)) ("p" y)))
                     ^^^^^^^^^ invalid-prime
                               ^ unknown-name
                                    ^^^ duplicate-property
                                        ^ sort-mismatch
(define-pred c () (init true) (trans true))
 ^^^^^^^^^^^ misplaced-command
"#,
    );
}

#[test]
fn state_variables_and_commands_are_checked() {
    check(
        r#"
(check-sat)
 ^^^^^^^^^ unknown-command
(define-pred a ((x Int :cnost) (x Bool) (s String) (r (IntRange 2 1)))
                       ^^^^^^ invalid-state-variable: did you mean `:const`
                                ^ redeclared
                                           ^^^^^^ outside-logic
                                                      ^^^^^^^^^^^^^^ invalid-state-variable
  (init true) (trans true))
(define-pred a () (trans true) (init true))
                  ^^^^^^^^^^^^ malformed: `(init FORMULA)`
"#,
    );
    check(
        r#"
(check-prop (("p" true)))
 ^^^^^^^^^^ misplaced-command
"#,
    );
}

#[test]
fn nodes_pass_the_next_state_first() {
    check(
        "
(define-node count ((n Int :input :for-inv-gen) (on Bool :const) (r (IntRange (- 1) 3)))
  (init (= n 0)) (trans (= (prime n) r)) (props ((low (< n 9) :user count.lus:3-1))))
(define-node top ((m Int) (go Bool :init-flag))
  (init (__node_init_count_0 m go 1))
  (trans (and (__node_trans_count (prime m) go 1 m 1)
              (__node_trans_count_0 m 1 go m 1)))
                                      ^ sort-mismatch
                                        ^^ sort-mismatch
  (subsystems
    (count ((m n) (m on) (go off)) (lambda ((X Bool)) ((=> go X))))
                   ^ sort-mismatch
                             ^^^ unknown-name: has no state variable
    (cuont () (lambda ((X Bool)) (X))))
     ^^^^^ unknown-name: did you mean `count`
  (props ((a go :generated (go m)) (b go :guarantee :1-2 g) (c go :subsystem low) (d go :candidate) (e go :user 3))))
                                                                                                                ^ malformed
",
    );
}

#[test]
fn only_a_predicate_is_called_without_arguments() {
    check(
        "
(define-pred empty () (init true) (trans true))
(define-pred p ((initial Bool)) (init (and (empty.init) (initial))) (trans (empty.trans)))
                                                        ^^^^^^^^^ argument-count
",
    );
}
