//! Tests that count which commands an edit checks again.

use crate::incremental::blocks::SIZE;
use crate::{Document, Options};

const SCRIPT: &str = "\
(declare-const x Int)
(declare-const y Int)
(define-fun f ((n Int)) Int (+ n x))
(assert (> x 0))
(assert (> y 0))
(assert (> (f 1) z))
";

/// Replaces the first `old` by `new` in `script`, and expects exactly `rechecked` to be checked.
#[track_caller]
fn check(script: &str, old: &str, new: &str, rechecked: &[&str]) {
    let mut document = Document::new(script, Options::default());
    document.snapshot().diagnostics();
    document.take_executions();
    let at = script.find(old).unwrap();
    document.edit(at..at + old.len(), new);
    let diagnostics = document.snapshot().diagnostics();
    let (mut executed, mut expected) = (document.take_executions(), rechecked.to_vec());
    executed.sort();
    expected.sort();
    assert_eq!(executed, expected);
    assert_eq!(
        diagnostics,
        Document::new(document.text(), Options::default()).snapshot().diagnostics()
    );
}

#[test]
fn editing_an_assertion_rechecks_only_it() {
    check(SCRIPT, "(> x 0)", "(> x 100)", &["(assert (> x 100))"]);
}

#[test]
fn inserting_an_assertion_checks_only_it() {
    check(SCRIPT, "(assert (> y", "(assert false)\n(assert (> y", &["(assert false)"]);
}

#[test]
fn editing_a_body_spares_the_callers() {
    check(SCRIPT, "(+ n x)", "(* n x)", &["(define-fun f ((n Int)) Int (* n x))"]);
}

#[test]
fn changing_a_signature_rechecks_its_users() {
    check(SCRIPT, "y Int", "y Real", &["(declare-const y Real)", "(assert (> y 0))"]);
}

#[test]
fn adding_a_declaration_rechecks_who_mentions_it() {
    check(
        SCRIPT,
        "(define-fun",
        "(declare-const z Int)\n(define-fun",
        &["(declare-const z Int)", "(assert (> (f 1) z))"],
    );
}

#[test]
fn an_open_paren_or_quote_rechecks_only_its_command() {
    check(SCRIPT, "(> x 0)", "((> x 0)", &["(assert ((> x 0))"]);
    check(SCRIPT, "(> x 0)", "(> \"x 0)", &["(assert (> \"x 0))"]);
}

#[test]
fn a_large_file_reuses_as_much() {
    let filler: String =
        (0..1500).map(|n| format!("(declare-const c{n} Int)\n(assert (> c{n} 0))\n")).collect();
    let script = format!("{SCRIPT}{filler}");
    check(&script, "(> c7 0)", "(> c7 x)", &["(assert (> c7 x))"]);
    check(
        &script,
        "(assert (> c9 0))",
        "(push 1)\n(declare-const z Int)\n(assert (> c9 z))",
        &["(declare-const z Int)", "(assert (> (f 1) z))", "(assert (> c9 z))", "(push 1)"],
    );
    check(&script, "c7 Int", "c7 Bool", &["(declare-const c7 Bool)", "(assert (> c7 0))"]);
}

#[test]
fn a_renewed_name_is_followed_through_later_edits() {
    let filler = "(assert true)\n".repeat(40);
    let uses = "(declare-const z D)\n(assert (match z ((other true))))\n";
    let text = format!("(declare-datatype D ((c)))\n{SCRIPT}{filler}{uses}");
    let mut document = Document::new(text, Options::default());
    for (old, new) in [
        ("(> x 0)", "(> x 1)"),
        ("x Int", "x Real"),
        ("x Real", "x Bool"),
        ("x Bool", "z Int"),
        ("(assert true)", "(declare-const D Int)"),
        ("D ((c))", "D ((other) (more))"),
    ] {
        document.snapshot().diagnostics();
        let at = document.text().find(old).unwrap();
        document.edit(at..at + old.len(), new);
        let fresh = Document::new(document.text(), Options::default());
        assert_eq!(document.snapshot().diagnostics(), fresh.snapshot().diagnostics(), "{new}");
    }
}

#[test]
fn an_edit_to_a_large_file_validates_only_the_checks_that_are_new_in_it() {
    let filler = "(assert true)\n".repeat(400);
    for (old, new) in [("y Int", "y Real"), ("x Int", "z Int"), ("(> x 0)", "(> x 1)")] {
        let mut document = Document::new(format!("{SCRIPT}{filler}"), Options::default());
        document.snapshot().diagnostics();
        let at = SCRIPT.find(old).unwrap();
        document.edit(at..at + old.len(), new);
        let analysis = document.snapshot();
        analysis.diagnostics();
        // Each block has two queries, and visiting its commands would add one for each.
        let validated = *analysis.db.tables.validations.lock().unwrap();
        assert!(validated < 400 / SIZE * 2 + 50, "{new}: {validated}");
    }
}

#[test]
fn an_abstract_value_follows_the_sort_in_its_name() {
    let filler = "(assert true)\n".repeat(40);
    let text = format!("(declare-sort U 0)\n{filler}(check-sat)\n(get-value (@U_1))\n");
    let mut document = Document::new(text, Options::default());
    let before = document.snapshot().diagnostics();
    let at = document.text().find('U').unwrap();
    document.edit(at..at + 1, "V");
    let fresh = Document::new(document.text(), Options::default()).snapshot().diagnostics();
    assert_ne!(fresh, before);
    assert_eq!(document.snapshot().diagnostics(), fresh);
}
