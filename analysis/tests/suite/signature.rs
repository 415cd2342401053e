//! Signature help. The active parameter is shown in brackets.

use crate::fixture::Fixture;

#[track_caller]
fn check(marked: &str, expected: &str) {
    let fixture = Fixture::new(marked);
    let shown = fixture.analysis().signature_help(fixture.cursor()).map(|mut help| {
        let mut overload = help.overloads.swap_remove(help.active);
        if let Some(range) = overload.active.map(|active| overload.parameters[active].clone()) {
            overload.label.insert(range.end, '»');
            overload.label.insert(range.start, '«');
        }
        overload.label
    });
    assert_eq!(shown.unwrap_or_default(), expected);
}

#[test]
fn functions_operators_and_forms() {
    let f = "(define-fun f ((n Int) (p Bool)) Int n)";
    check(&format!("{f} (assert (> (f 1 $0"), "(f (n Int) «(p Bool)») : Int");
    check(&format!("{f} (assert (> (f (a$0bs 1) true) 0))"), "(f «(n Int)» (p Bool)) : Int");
    check(&format!("{f} (assert (> (f 1 true $0) 0))"), "(f (n Int) (p Bool)) : Int");
    check(&format!("{f} (assert (let ((f $0)) true))"), "(let «((NAME TERM)...)» TERM)");
    check(
        "(declare-fun g (Int Int) Int) (declare-fun g (Bool Real) Int) (assert (= (g true $0",
        "(g Bool «Real») : Int",
    );
    check("(define-fun-rec r ((k Int)) Int (r $0", "(r «(k Int)») : Int");
    check("(declare-fun f (Int) $0", "(declare-fun NAME (SORT...) «SORT»)");
    check("(check-sat) $0", "");
}

#[test]
fn a_closure_shows_its_fixed_arguments() {
    let road = "(declare-sort A 0) (declare-sort D 0) (declare-fun road (A A D) Bool)";
    check(
        &format!("{road} (assert (closure road _@1A _@2A $0"),
        "(closure road (start A) (end A) «(fixed1 D)») : Bool",
    );
    check(
        &format!("{road} (assert (closure $0 _@1A _@2A))"),
        "(closure «RELATION» START END FIXED...)",
    );
}

#[test]
fn kind2_and_version_3() {
    check(
        "(define-pred c ((n Int)) (init true) (trans true)) (define-pred d () (init true) (trans (c.trans 1 $0",
        "(c.trans (n Int) «(n' Int)») : Bool",
    );
    check(
        "(define-module M ((declare-const f (-> Bool Bool Bool)))) (import-modules (M)) (assert (M::f true $0",
        "(M::f Bool «Bool») : Bool",
    );
}
