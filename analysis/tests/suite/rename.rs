//! References, highlights and rename.

use smtls_analysis::ide::Project;

use crate::fixture::{Fixture, apply};

fn renamed(marked: &str, new: &str) -> Result<String, String> {
    let fixture = Fixture::new(marked);
    let edits = fixture.analysis().rename(fixture.cursor(), new, &Project::alone())?;
    Ok(apply(&fixture.text, &edits[0].edits).trim_end().to_owned())
}

/// `§` stands for the name `old`, and `§$0` for the one at the cursor.
#[track_caller]
fn check(template: &str) {
    let expected = template.replace("$0", "").replace('§', "fresh");
    let marked = template.replace("§$0", "ol$0d").replace('§', "old");
    assert_eq!(renamed(&marked, "fresh"), Ok(expected));
    let fixture = Fixture::new(&marked);
    let found = fixture.analysis().references(fixture.cursor(), &Project::alone());
    let words: Vec<_> = found.iter().map(|found| &fixture.text[found.range.clone()]).collect();
    assert_eq!(words, vec!["old"; template.matches('§').count()]);
    assert_eq!(fixture.analysis().highlights(fixture.cursor()), found);
}

#[track_caller]
fn refused(marked: &str, new: &str, why: &str) {
    let message = renamed(marked, new).unwrap_err();
    assert!(message.contains(why), "{message}");
}

#[test]
fn scopes_and_levels_are_respected() {
    check(
        "(push 1) (declare-const old Int) (pop 1) (declare-const § Bool) (assert (and §$0 (let ((old §)) old)))",
    );
    check("(declare-sort old 0) (assert (forall ((§ old)) (= §$0 §))) (echo \"old\") ; old");
    check("(declare-fun § (Int) Int) (declare-fun old (Bool) Int) (assert (= (§$0 1) (old true)))");
    check("(define-sort P (§) (Array §$0 §))");
    check("(assert (! true :named §)) (check-sat-assuming (§$0))");
}

#[test]
fn constructors_reach_their_testers() {
    check(
        "(declare-datatype D ((§) (b))) (assert (and (is-§$0 b) ((_ is §) §) (match b ((§ true) (b false)))))",
    );
}

#[test]
fn half_typed_commands_are_reached() {
    check("(declare-const §$0 Int) (assert (forall (x Int) (> x §))) (assert (> §");
    check("(declare-const old Int) (assert (and (forall ((§$0 Int)) (let (y) §)) (let (y) old)))");
    check("(define-pred p ((§$0 Int)) (init (> § 0)");
}

#[test]
fn sorts_reach_scope_strings_and_elements() {
    check(
        "(set-info :exact-scope \"(B 1) (§ 2)\") (declare-sort § 0) (declare-const c §) (assert (= c _@2§$0))",
    );
    check("(set-info :exact-scope \"(§$0 2)\") (declare-const c §) (assert (= c _@2§))");
    assert_eq!(
        renamed(
            "(set-info :exact-scope \"(A 2)\") (declare-sort $0A 0) (assert (= _@1A _@2A))",
            "a \"b"
        )
        .unwrap(),
        "(set-info :exact-scope \"(|a \"\"b| 2)\") (declare-sort |a \"b| 0) (assert (= |_@1a \"b| |_@2a \"b|))"
    );
}

#[test]
fn kind2_systems_and_state() {
    check(
        "(define-pred § ((n Int)) (init true) (trans true)) (define-pred d () (init (§$0.init 1)) (trans (§.trans 1 2)))",
    );
    check(
        "(define-pred c ((§ Int)) (init (= § 0)) (trans (= (prime §$0) §))) (check-prop ((p (> § 0))))",
    );
    check(
        "(define-node §$0 ((n Int)) (init true) (trans true))
(define-node d ((m Int)) (init (__node_init_§_0 m)) (trans (__node_trans_§ (prime m) m))
  (subsystems (§ ((m n)) (lambda ((X Bool)) (X)))))",
    );
}

#[test]
fn modules_and_their_members() {
    check(
        "(define-module §$0 ((declare-const c Bool))) (import-modules (§)) (assert §::c) (open-module §)",
    );
    check(
        "(define-module M ((declare-const § Bool) (assert §)) :consts ((§ Bool))) (import-modules (M)) (assert M::§$0) (open-module M) (assert §)",
    );
    check(
        "(define-module M ((declare-type § ()) (declare-const c §$0))) (import-modules (M)) (declare-const d M::§)",
    );
    check("(declare-const f (-> (! Int :var §$0 :restrict (> § 0)) (BitVec §)))");
}

#[test]
fn bars_come_and_go() {
    let text = "(declare-const |$0x| Bool) (assert (and|x|x))";
    assert_eq!(renamed(text, "y").unwrap(), "(declare-const y Bool) (assert (and y y))");
    assert_eq!(
        renamed(text, "push").unwrap(),
        "(declare-const |push| Bool) (assert (and|push||push|))"
    );
    refused(text, "a|b", "cannot be empty, or hold");
}

#[test]
fn captures_and_clashes_are_refused() {
    refused("(declare-const $0x Int) (assert (forall ((y Int)) (> x y)))", "y", "hide");
    refused("(declare-const x Int) (assert (forall (($0y Int)) (> x y)))", "x", "hide");
    refused("(assert (forall (($0x Int) (y Int)) true))", "y", "bound twice");
    refused(
        "(declare-const $0x Int)\n(declare-const y Int)",
        "y",
        "line 2, `y` is already declared",
    );
    refused("(declare-const $0x Int) (declare-const y Bool)", "y", "declared again");
    refused("(declare-const $0x Bool)", "true", "theory Core");
    refused(
        "(declare-datatype D ((a) (b))) (assert (match a ((a true) ($0v false))))",
        "b",
        "hide",
    );
    refused(
        "(set-info :exact-scope \"(A 1)\") (declare-const a $0A) (declare-const b B)",
        "B",
        "hide",
    );
    refused("(assert ($0not true))", "no", "built in");
    assert!(renamed("(push 1) (declare-const $0x Int) (pop 1) (declare-const y Int)", "y").is_ok());
}
