//! Go to definition. The one mark is where the cursor leads.

use crate::fixture::Fixture;

#[track_caller]
fn check(marked: &str) {
    let fixture = Fixture::new(marked);
    let found = fixture.analysis().definition(fixture.cursor()).map(|definition| definition.name);
    assert_eq!(found, fixture.marks.first().map(|(range, _)| range.clone()));
}

#[test]
fn declarations_in_scope() {
    check(
        "(push 1) (declare-const x Int) (pop 1) (declare-const |x| Bool)\n                                                      ^^^\n(assert $0x)",
    );
    check(
        "(declare-fun f (Int) Int) (declare-fun f (Bool) Int)\n             ^\n(assert (= (f$0 1) 0))",
    );
    check("(define-sort Word () Int)\n             ^^^^\n(declare-const w (Array Int Wo$0rd))");
    check("(assert (! true :named fact))\n                       ^^^^\n(assert $0fact)");
    check("(declare-const x Missing)\n               ^\n(assert $0x)");
    check("(assert ($0and true true))");
}

#[test]
fn bound_names() {
    check(
        "(assert (forall ((x Int)) (let ((x (+ x 1)))\n                                 ^\n(> $0x 0))))",
    );
    check("(define-fun f ((n Int)) Int\n                ^\n$0n)");
    check("(define-sort Pair (T)\n                   ^\n(Array T $0T))");
}

#[test]
fn members_of_datatypes() {
    let list = "(declare-datatype L ((end) (link (hd Int) (tl L))))";
    check(&format!("{list}\n                            ^^^^\n(assert ((_ is li$0nk) end))"));
    check(&format!(
        "{list}\n                      ^^^\n(assert (match end (($0end true) (_ false))))"
    ));
    check(&format!("{list}\n                                  ^^\n(assert (= ($0hd end) 1))"));
    check(&format!("{list}\n                      ^^^\n(assert ($0is-end end))"));
}

#[test]
fn sorts_in_scope_strings_and_domain_elements() {
    check(
        "(set-info :exact-scope \"(A 1) (To$0wn 2)\")\n(declare-sort Town 0)\n              ^^^^",
    );
    check("(declare-sort Town 0)\n              ^^^^\n(assert (= _@1Town $0_@2Town))");
}

#[test]
fn kind2_predicates_and_state_variables() {
    let counter = "(define-pred c ((n Int)) (init (= n 0)) (trans true))";
    check(&format!(
        "{counter}\n                          ^^^^\n(define-pred d () (init (c.in$0it 1)) (trans true))"
    ));
    check(&format!(
        "{counter}\n                                         ^^^^^\n(define-pred d () (init true) (trans ($0c.trans 1 2)))"
    ));
    check(&format!("{counter}\n                 ^\n(check-prop ((p (> $0n 0))))"));
}
