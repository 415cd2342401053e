//! The quick fixes that are worked out on request.

use smtls_analysis::{Code, Options};

use crate::fixture::{analyse, apply, errors};

/// The texts after each fix of the first diagnostic with `code`, which must remove it and add no error.
#[track_caller]
fn fixed(code: Code, text: &str) -> Vec<String> {
    let options = Options { hints: true, ..Options::default() };
    let count =
        |text: &str| analyse(text, options).diagnostics().iter().filter(|d| d.code == code).count();
    let analysis = analyse(text, options);
    let diagnostic = analysis.diagnostics().into_iter().find(|d| d.code == code).unwrap();
    let results: Vec<_> =
        analysis.further_fixes(&diagnostic).iter().map(|f| apply(text, &f.edits)).collect();
    for result in &results {
        assert!(count(result) < count(text), "the diagnostic stays in {result}");
        let others = |text| errors(text, options).iter().filter(|error| error.code != code).count();
        assert!(others(result) <= others(text), "there is a new error in {result}");
    }
    results
}

/// `«old→new»` marks the change.
#[track_caller]
fn check(code: Code, marked: &str) {
    let side = |side: usize| {
        let parts = marked.split(['«', '»']).enumerate();
        let chosen =
            parts.map(|(at, p)| if at % 2 == 0 { p } else { p.split('→').nth(side).unwrap() });
        chosen.collect::<String>()
    };
    assert_eq!(fixed(code, &side(0)), [side(1)]);
}

#[test]
fn a_missing_name_is_declared_with_the_sorts_of_its_use() {
    let name = |marked| check(Code::UnknownName, marked);
    name("(echo \"\") ; a\r\n«→(declare-const p Bool)\r\n»; b\r\n(assert p)");
    name("«→(declare-fun f (Int Bool) Real)\n»(assert (forall ((i Int)) (< (f i true) 1.5)))");
    name(
        "(declare-const w (_ BitVec 8)) «→(declare-const |a b| (_ BitVec 8)) »(assert (= w (bvadd w |a b|)))",
    );
    name(
        "(set-info :exact-scope \"(A 2)\") (declare-sort A 0) «→(declare-fun r (A A) Bool) »(assert (closure r _@1A _@2A))",
    );
    name("(define-pred c ((n Int)«→ (up Bool)») (init (and up (= n 0))) (trans true))");
    name(
        "(define-module M (\n  (declare-type T ())\n  (declare-const t T)\n«→  (declare-const p (-> T Bool))\n»  (assert (p t))))",
    );
    name(
        "(define-module M ((declare-type T ()) (declare-const t T))) (import-modules (M)) «→(declare-const u M::T) »(assert (= u M::t))",
    );
    check(Code::UnknownSort, "«→(declare-sort Box 1)\n»(declare-const b (Box Int))");
    check(Code::UnknownSort, "(import-modules (Core)) «→(declare-type T ()) »(declare-const b T)");
    assert_eq!(fixed(Code::UnknownName, "(set-logic QF_LIA) (assert (f 1))"), [""; 0]);
}

#[test]
fn an_unused_variable_goes() {
    let unused = |marked| check(Code::UnusedVariable, marked);
    unused("(assert (forall ((x Int)« (y Int)→») (> x 0)))");
    unused("(assert (let («(a 1) →»(b true)) b))");
    unused("(assert (not«(exists ((x Int)) true)→ true»))");
    unused("(assert «(let ((a 1)) ; why\n true)→; why\ntrue»)");
    unused("(define-fun f ((«n→_n» Int)) Int 0)");
    unused("(define-pred c () (init «(let ((a 1)) true)→true») (trans true))");
}

#[test]
fn an_ambiguous_name_gets_its_sort() {
    let twice = "(declare-const c Int) (declare-const c Bool)";
    check(Code::Ambiguous, &format!("{twice} (assert «c→(as c Bool)»)"));
    assert_eq!(fixed(Code::Ambiguous, &format!("{twice} (get-value (c))")).len(), 2);
    check(
        Code::Ambiguous,
        "(declare-const s (Set Int)) (assert (= s «set.empty→(as set.empty (Set Int))»))",
    );
    let either = "(declare-datatype E (par (A B) ((left (l A)) (right (r B))))) (declare-const e (E Int Bool))";
    check(
        Code::MissingAscription,
        &format!("{either} (assert (= e («left→(as left (E Int Bool))» 1)))"),
    );
    check(
        Code::Ambiguous,
        "(declare-type-var A) (declare-const any A) (declare-const b Bool) (assert (= b «any→(as any Bool)»))",
    );
}

#[test]
fn scopes_are_added_repaired_and_raised() {
    let graph = "(declare-sort A 0) (declare-sort B 0) (declare-fun r (A A) Bool) (assert (closure r _@1A _@5A))";
    check(Code::UnscopedClosure, &format!("«→(set-info :exact-scope \"(A 5)\")\n»{graph}"));
    check(Code::UnscopedClosure, &format!("(set-info :exact-scope \"(B 1)«→ (A 5)»\") {graph}"));
    check(
        Code::InvalidScope,
        &format!("(set-info :exact-scope \"«(A7), (B 0→(A 7) (B 1)»\") {graph}"),
    );
    check(Code::InvalidScope, &format!("(set-info :unchanging-scope \"(A« 2→»)\") {graph}"));
    check(Code::InvalidDomainElement, &format!("(set-info :nonexact-scope \"(A «2→5»)\") {graph}"));
}
