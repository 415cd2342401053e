//! Input that is deep, long or explosive. Test threads have small stacks, which is the point.

use smtls_analysis::{Document, Lowering, Options};

use crate::fixture::{analyse, errors};

const DEPTH: usize = 100_000;

fn nest(open: &str, inner: &str, close: &str) -> String {
    format!("{}{inner}{}", open.repeat(DEPTH), close.repeat(DEPTH))
}

#[test]
fn deep_terms_are_checked_lowered_and_hovered() {
    for formula in [
        nest("(not ", "p", ")"),
        nest("(let ((p (not p))) ", "p", ")"),
        nest("(forall ((p Bool)) ", "p", ")"),
    ] {
        let text = format!("(declare-const p Bool) (assert {formula})");
        let analysis = analyse(&text, Options::default());
        assert_eq!(analysis.diagnostics(), []);
        assert!(analysis.hover(text.rfind('p').unwrap()).is_some());
        let mut lowering = Lowering::default();
        while lowering.next(&analysis).is_some() {}
        assert!(lowering.store.term_count() > DEPTH);
    }
}

#[test]
fn deep_version_3_terms_and_types_are_checked() {
    let (term, ty) = (nest("(+1 ", "0", ")"), nest("(Array Int ", "Int", ")"));
    let text =
        format!("(declare-type Word (Int)) (declare-const a {ty}) (assert (> (div 1 {term}) 0))");
    assert_eq!(analyse(&text, Options::default()).diagnostics(), []);
}

#[test]
fn deep_sorts_are_compared_and_shown() {
    let sort = |leaf| nest("(Array Int ", leaf, ")");
    let text = format!(
        "(declare-const a {}) (declare-const b {}) (assert (= a b))",
        sort("Int"),
        sort("Bool")
    );
    let found = errors(&text, Options::default());
    assert_eq!(found.len(), 1);
    assert!(found[0].message.len() < 1000);
}

#[test]
fn a_long_chain_of_definitions_needs_no_stack() {
    let mut text = "(define-sort S0 () Bool)\n".to_owned();
    text.extend((0..20_000).map(|n| format!("(define-sort S{} () S{n})\n", n + 1)));
    text += "(declare-const x S20000) (assert x)";
    assert!(analyse(&text, Options::default()).definition(text.len() - 2).is_some());
}

#[test]
fn an_edit_under_a_long_chain_of_definitions_needs_no_stack() {
    let chain = |name: char, first: &str| -> String {
        let link = |n: usize| format!("(define-sort {name}{} () {name}{n})\n", n + 1);
        format!("(define-sort {name}0 () {first})\n{}", (0..5000).map(link).collect::<String>())
    };
    let text = chain('S', "Bool") + "(declare-const x T5000) (assert x)";
    let mut document = Document::new(&text, Options::default());
    assert_eq!(document.snapshot().errors().len(), 1);
    let middle = text.find("(define-sort S2700 ").unwrap();
    document.edit(middle..middle, &chain('T', "S2699"));
    assert_eq!(document.snapshot().errors(), []);
    let sort = text.find("Bool").unwrap();
    document.edit(sort..sort + 4, "Int");
    assert_eq!(document.snapshot().errors().len(), 1);
}

#[test]
fn nesting_past_the_limit_is_one_error() {
    let deep = format!("{}p{}", "(not ".repeat(500_000), ")".repeat(500_000));
    let text = format!("(declare-const p Bool) (define-fun q () Bool {deep}) (assert q)");
    let found = errors(&text, Options::default());
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].code.name(), "limit-exceeded");
    assert_eq!(found[0].range.start, text.rfind("(not").unwrap());
}

#[test]
fn explosive_sorts_and_widths_are_refused() {
    let mut doubling = "(define-sort S0 (T) (Array T T))\n".to_owned();
    doubling.extend((0..40).map(|n| format!("(define-sort S{} (T) (S{n} (S{n} T)))\n", n + 1)));
    let repeats = format!("(assert (= #b0 {}#b0{}))", "((_ repeat 1000) ".repeat(5), ")".repeat(5));
    for text in [
        &doubling,
        &repeats,
        "(declare-const x (_ BitVec 99999999999))",
        "(declare-sort S 4000000000)",
    ] {
        let codes: Vec<_> =
            errors(text, Options::default()).iter().map(|error| error.code.name()).collect();
        assert_eq!(codes, ["limit-exceeded"]);
    }
}
