//! SMT-LIB 3's modules: for each section of the proposal, what it allows and what not.

use std::sync::Arc;

use smtls_analysis::{Dialect, Document, OtherFile};

use crate::fixture::{check_with, dialect, errors};

#[track_caller]
fn check(marked: &str) {
    check_with(dialect(Dialect::Smt3), marked);
}

#[test]
fn a_module_has_a_scope_of_its_own() {
    check(
        "
(define-module M (
  (declare-type Ping ())
  (declare-const a Ping)
  (declare-const b Pong)
                   ^^^^ unknown-sort: did you mean `Ping`
  (assert (= a b))
  (check-sat)))
   ^^^^^^^^^ misplaced-command
(declare-const c Ping)
                 ^^^^ unknown-sort
(define-module M ())
               ^ redeclared
",
    );
}

#[test]
fn an_interface_selects_and_narrows() {
    check(
        "
(define-module M (
  (import (Core Ints)) (open Core) (open Ints)
  (declare-type-var X) (declare-type-var Y)
  (declare-type A ()) (declare-type Secret ()) (declare-type Map (Type Type))
  (declare-type Row ((! Int :var n :restrict (> n 0))))
  (declare-datatype Flag ((up) (down)))
  (declare-const a A) (declare-const kept A)
  (declare-const pick (-> X Y X)))
  :type-vars (X)
  :types (Int A Flag (Map (! I Type :restrict (= I Int)) Type) (Row ((! Int :var n :restrict (< n 9)))))
  :consts ((a A) (pick (-> A X A)) (pick (-> Int Int Int)) (<.numeral.> Int)))
(import-modules (Core M))
(open-module Core) (open-module M)
(declare-const m (Map Int A)) (declare-const r (Row 3))
(assert (and (= (pick a 1) a) (= (pick 1 2) 1) (is-up down)))
(assert (= (pick 1 a) M::kept))
                   ^ sort-mismatch
                      ^^^^^^^ unknown-name: does not export
(declare-const n (Map A A))
                      ^ type-restriction
(declare-fun s ((Row 0) (Row 9)) Secret)
                     ^ restriction-violated
                             ^ restriction-violated
                                 ^^^^^^ unknown-sort: does not export
",
    );
}

#[test]
fn an_interface_must_be_well_formed() {
    check(
        "
(define-module M (
  (declare-type A ()) (declare-type B ()) (declare-type Box (Type))
  (declare-const f (-> A B)) (declare-const a A))
  :types (A Box)
            ^^^ invalid-interface: takes 1 input
  :consts ((f (-> A B)) (a (-> A A)) (g A)))
                    ^ invalid-interface: only from exported ones
                           ^^^^^^^^ invalid-interface: not an instance
                                      ^ unknown-name
",
    );
}

#[test]
fn imports_come_first_and_once() {
    check(
        "
(define-module M ((declare-type A ()) (import (Core))))
                                       ^^^^^^ misplaced-command
(import-modules (Core M Core Itns))
                        ^^^^ redeclared
                             ^^^^ unknown-module: did you mean `Ints`
(import (Reals))
 ^^^^^^ misplaced-command
(reset)
(import-modules (M))
(declare-const a M::A)
",
    );
}

#[test]
fn qualified_names_and_opening() {
    check(
        "
(import-modules (Ints Reals))
(define-const i Ints::Int (Ints::+ Ints::1 Ints::2))
(declare-const x Real)
                 ^^^^ unknown-sort: write `Reals::Real`
(open-module Ints)
(open-module Reals)
(assert (and (> (+ i 2) 0) (> (+ 4.3 Reals::0.5) 0.0)))
(declare-const y Reals::Rael)
                 ^^^^^^^^^^^ unknown-sort: did you mean `Reals::Real`
(open-module Strings)
             ^^^^^^^ unknown-module
",
    );
}

#[test]
fn re_exports_add_up_across_the_import_graph() {
    check(
        "
(define-module Base ((declare-type-var X) (declare-type-var Y) (declare-const p (-> X Y Bool)) (declare-const q Bool)))
(define-module Left ((import (Base)) (open Base) (declare-type A ())) :type-vars (Y) :consts ((p (-> A Y Bool))))
(define-module Right ((import (Base)) (open Base) (declare-type B ())) :type-vars (X) :consts ((p (-> X B Bool))))
(import-modules (Left Right))
(open-module Left) (open-module Right)
(declare-const a A) (declare-const b B)
(assert (and (p a a) (p b b) (Base::p a b) (Left::p a b)))
(assert (p b a))
             ^ sort-mismatch
(assert Base::q)
        ^^^^^^^ unknown-name
",
    );
}

#[test]
fn imports_cannot_be_circular() {
    check(
        "
(define-module Own ((import (Own))))
                             ^^^ invalid-import: itself
(define-module A ((import (B))))
                           ^ invalid-import: circular
(define-module B ((import (A))))
",
    );
}

#[test]
fn external_symbols() {
    let lists = "(define-module Lists (
  (declare-datatype L ((nil) (cons (tail L))))
  (declare-type Int () :extern Ints::Int)
  (declare-const 0 Int :extern Ints::0)
  (declare-const +1 (-> Int Int) :extern Ints::+1)
  (define-fun len ((l L)) Int (reduce 0 (lambda ((t L) (n Int)) (+1 n)) l))))";
    check(&format!(
        "{lists}\n(import (Ints Lists)) (open Ints) (assert (> (Lists::len Lists::nil) 0))"
    ));
    check(&format!(
        "{lists}\n(import (Lists))\n         ^^^^^ invalid-import: must be imported too"
    ));
    check(
        "
(define-module Even ((declare-type E ()) (declare-type O () :extern Odd::O) (declare-const next (-> E O))))
(define-module Odd ((declare-type O ()) (declare-type E () :extern Even::E) (declare-const next (-> O E))
  (declare-const f Bool :extern Even::next)
                                ^^^^^^^^^^ invalid-import
  (declare-const g Bool :extern Even::nothing))
                                ^^^^^^^^^^^^^ invalid-import
  :types (O E))
            ^ invalid-interface: is external
(import (Even Odd))
(assert (forall ((e Even::E)) (= e (Odd::next (Even::next e)))))
",
    );
}

#[test]
fn only_its_module_sees_through_an_opaque_type() {
    check(
        "
(define-module Sets (
  (declare-type-var X)
  (define-type Set ((T Type)) (-> T Bool) :opaque)
  (define-fun single ((x X)) (Set X) (lambda ((y X)) (= x y)))
  (define-fun has ((s (Set X)) (x X)) Bool (s x))
  (declare-const inner Bool :private)))
(import (Sets)) (open Sets)
(assert (has (single true) true))
(assert inner)
        ^^^^^ unknown-name: does not export
(assert (single true true))
                     ^^^^ argument-count
",
    );
}

#[test]
fn a_file_s_own_module_replaces_the_standard_one() {
    check(
        "
(define-module Ints ((declare-type Int ()) (declare-const zero Int)))
(import (Core Ints)) (open Core) (open Ints)
(assert (= zero (+ zero zero)))
                 ^ unknown-name
",
    );
}

fn file(path: &str, text: &str) -> Arc<OtherFile> {
    Arc::new(OtherFile { path: path.into(), text: text.to_owned() })
}

#[test]
fn a_module_can_live_in_another_file() {
    let text = "(import-modules (Core Shapes)) (open-module Core) (assert Shapes::round)";
    let mut document = Document::new(text, dialect(Dialect::Smt3));
    let codes = |document: &Document| {
        document.snapshot().diagnostics().iter().map(|d| d.code.name()).collect::<Vec<_>>()
    };
    assert_eq!(
        (codes(&document), document.snapshot().wanted_modules()),
        (vec!["unknown-module"], vec!["Shapes".to_owned()])
    );

    let shapes =
        file("shapes.smt3", "; Shapes.\n(define-module Shapes ((declare-const round Bool)))");
    document.set_workspace(std::slice::from_ref(&shapes));
    assert_eq!(codes(&document), [""; 0]);
    let found = document.snapshot().definition(text.len() - 3).unwrap();
    assert_eq!((found.file.as_ref(), &shapes.text[found.name]), (Some(&shapes), "round"));

    document.set_workspace(&[file("shapes.smt3", &shapes.text.replace("round", "square"))]);
    assert_eq!(codes(&document), ["unknown-name"]);
}

#[test]
fn a_cycle_through_other_files_is_found() {
    let mut document = Document::new("(define-module A ((import (B))))", dialect(Dialect::Smt3));
    document.set_workspace(&[
        file("b", "(define-module B ((import (C))))"),
        file("c", "(define-module C ((import (A))))"),
    ]);
    let messages: Vec<_> =
        document.snapshot().diagnostics().into_iter().map(|d| d.message).collect();
    assert_eq!(
        messages,
        ["circular import: this module imports `B`, which imports `C`, which imports `A`"]
    );
}

#[test]
fn an_open_module_with_an_extern_to_itself_gets_one_error() {
    let text = "(define-module M ((declare-const a Bool) (declare-const b Bool :extern M::a))";
    let found = errors(text, dialect(Dialect::Smt3));
    assert_eq!(found.iter().map(|error| error.code.name()).collect::<Vec<_>>(), ["missing-paren"]);
}
