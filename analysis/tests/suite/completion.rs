//! Completion.

use smtls_analysis::ide::Completions;

use crate::fixture::Fixture;

fn complete(marked: &str) -> Completions {
    let fixture = Fixture::new(marked);
    fixture.analysis().completions(fixture.cursor())
}

fn labels(marked: &str) -> Vec<String> {
    complete(marked).items.into_iter().map(|item| item.label).collect()
}

#[track_caller]
fn begins(marked: &str, first: &[&str]) {
    let found = labels(marked);
    assert_eq!(found[..first.len().min(found.len())], *first, "in {found:?}");
}

#[track_caller]
fn offers(marked: &str, present: &str, absent: &str) {
    let found = labels(marked);
    let has = |word: &&str| found.iter().any(|label| label == word);
    let wrong =
        present.split_whitespace().filter(|w| !has(w)).chain(absent.split_whitespace().filter(has));
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0], "in {found:?}");
}

fn snippet(marked: &str, label: &str) -> Option<String> {
    complete(marked).items.into_iter().find(|item| item.label == label).unwrap().snippet
}

const NAMES: &str = "(declare-const i Int) (declare-const r Real) (declare-const b Bool)
(declare-fun f (Real Int) Bool) (declare-const a (Array Int Real))\n";

#[test]
fn the_expected_sort_comes_first() {
    begins(&format!("{NAMES}(assert $0)"), &["f", "b"]);
    begins(&format!("{NAMES}(assert (f $0))"), &["r"]);
    begins(&format!("{NAMES}(assert (f r $0"), &["i"]);
    begins(&format!("{NAMES}(assert (= r $0\n(check-sat)"), &["r"]);
    begins(&format!("{NAMES}(assert (= a (store a i $0)))"), &["r"]);
    begins(&format!("{NAMES}(assert (f r (ite b $0)))"), &["i"]);
    begins(&format!("{NAMES}(define-fun g ((p Bool) (n Int)) Int (let ((q p)) $0"), &["n", "i"]);
}

#[test]
fn only_what_is_in_scope() {
    let levels = "(push 1) (declare-const gone Int) (pop 1) (declare-const kept Int)";
    offers(&format!("{levels} (assert $0) (declare-const later Int)"), "kept", "gone later");
    offers("(assert (and (forall ((x Int)) true) (exists ((y Int)) $0)))", "y", "x");
    offers("(assert (let ((x 1) (y $0)) true))", "true", "x y");
    offers("(define-fun-rec f ((n Int)) Int ($0", "f", "n");
    assert_eq!(labels("(declare-const x Int) (assert ; x$0\n true)"), [""; 0]);
    assert_eq!(labels("(declare-const x Int) (declare-const $0"), [""; 0]);
    assert_eq!(labels("(declare-const x Int) (echo \"x$0\")"), [""; 0]);
}

#[test]
fn operators_and_sorts_follow_the_logic() {
    offers("(set-logic QF_BV) (assert ($0))", "bvult and let", "forall select str.len true");
    offers("(set-logic QF_LIA) (declare-const x $0)", "Int Bool", "Array String and");
    offers("(declare-sort S 0) (define-sort P (T) (Array $0", "T S Int", "P");
    offers("(assert ((_ $0", "extract is", "and");
    assert_eq!(snippet("(assert (= #x0 (ext$0", "extract").unwrap(), "(_ extract $1 $2)");
    assert_eq!(snippet("(declare-const x Bit$0)", "BitVec").unwrap(), "(_ BitVec $1)");
}

#[test]
fn names_get_their_bars_and_snippets_escape_them() {
    let found = complete("(declare-fun |a $b| (Int) Bool) (assert |a $0");
    assert_eq!((found.range.len(), &*found.items[0].label), (3, "|a $b|"));
    assert_eq!(found.items[0].snippet.as_deref(), Some("(|a \\$b| $0)"));
}

#[test]
fn commands_fit_the_parentheses_and_the_dialect() {
    let form = "declare-const ${1:name} ${2:sort}";
    assert_eq!(snippet("$0", "declare-const").unwrap(), format!("({form})"));
    assert_eq!(snippet("(decl$0)", "declare-const").unwrap(), form);
    assert_eq!(snippet("(decl$0\n(check-sat)", "declare-const").unwrap(), format!("{form})"));
    assert_eq!(snippet("(decl$0 x Int)", "declare-const"), None);
    offers("(define-pred p () (init true) (trans true)) ($0", "check-prop", "check-sat");
    offers("(define-module M (($0)))", "declare-type open-module", "check-sat");
}

#[test]
fn keywords_logics_and_constructors() {
    begins("(set-logic QF_AB$0)", &["QF_ABV"]);
    begins("(set-option :produce-m$0", &[":produce-models"]);
    begins("(set-info :status $0)", &["sat", "unsat"]);
    begins("(assert (! true :$0))", &[":named", ":pattern"]);
    let types = "(declare-datatype L ((end) (link (tl L)))) (declare-datatype C ((red))) (declare-const l L)";
    offers(&format!("{types} (assert ((_ is $0) l))"), "end link red", "l tl");
    begins(&format!("{types} (assert (match l (($0"), &["end", "link", "red"]);
}

#[test]
fn smttc() {
    let graph = "(set-info :exact-scope \"(A 2)\") (declare-sort A 0) (declare-sort B 0) (declare-fun edge (A A B) Bool)
(declare-fun next (A) A) (declare-fun mixed (A B) Bool) (declare-fun p (A) Bool) (declare-const b B)";
    assert_eq!(labels(&format!("{graph} (assert (closure $0")), ["next", "edge"]);
    assert_eq!(labels(&format!("{graph} (assert (< 1 (cardinality $0)))")), ["p"]);
    begins(&format!("{graph} (assert (closure edge _@1A _@2A $0))"), &["b"]);
    begins(&format!("{graph} (assert (p _@$0))"), &["_@1A", "_@2A"]);
    begins(&format!("{graph} (assert (= b _@$0))"), &["_@1B"]);
    assert_eq!(labels(&format!("(set-info :nonexact-scope \"($0\") {graph}")), ["B", "A", "Int"]);
    assert_eq!(labels(&format!("{graph} (set-info :unchanging-scope \"(B$0")), ["B"]);
}

#[test]
fn kind2() {
    let counter = "(define-pred c ((n Int) (top Int :const)) (init true) (trans true))";
    begins(&format!("{counter} (define-pred d ((m Int)) (init (c.$0"), &["c.init", "c.trans"]);
    assert_eq!(
        labels("(define-pred c ((n Int) (k Int :const)) (init true) (trans (= (prime $0"),
        ["n"]
    );
    offers("(define-pred c ((n Int)) (init $0", "n", "prime");
    offers(&format!("{counter} (check-prop ((safe (< $0"), "n top", "");
    begins("(define-pred c ((n Int)) ($0", &["init", "trans"]);
}

#[test]
fn version_3() {
    let module = "(define-module M ((declare-type T ()) (declare-const zero T) (declare-const next (-> T T))))";
    offers(&format!("{module} (import-modules ($0"), "M Ints", "zero");
    assert_eq!(
        labels(&format!("{module} (import-modules (M)) (assert (= M::$0")),
        ["M::next", "M::zero"]
    );
    assert_eq!(labels(&format!("{module} (import-modules (M)) (declare-const x M::$0)")), ["M::T"]);
    assert_eq!(labels(&format!("{module} (import-modules (M)) (open-module $0)")), ["M"]);
    offers(
        &format!("{module} (import-modules (M)) (open-module M) (assert $0)"),
        "zero and",
        "bvadd",
    );
    offers(
        "(declare-const out Bool) (define-module M ((declare-const in Bool) (assert $0)))",
        "in",
        "out",
    );
}

#[test]
fn an_interface_lists_what_its_module_declares() {
    let module = "(define-module M ((declare-type T ()) (declare-const zero T))";
    begins(&format!("{module} :consts (($0 T)))"), &["zero"]);
    begins(&format!("{module} :types ($0))"), &["T"]);
}

#[test]
fn many_names_are_cut_with_the_nearest_kept() {
    let names: String = (0..1500).map(|n| format!("(declare-const v{n} Bool)")).collect();
    let found = complete(&format!("{names} (assert v$0)"));
    assert_eq!(
        (found.items.len(), found.is_incomplete, &*found.items[0].label),
        (200, true, "v1499")
    );
    let found = complete(&format!("{names} (assert v0$0)"));
    assert_eq!(found.items[0].label, "v0");
}

#[test]
fn testers_have_the_form_of_their_version() {
    let light = "(declare-datatype Light ((red) (green)))";
    offers(&format!("{light} (assert (is$0"), "is", "is-red");
    let version_3 = format!("(import-modules (Core)) {light}");
    offers(&format!("{version_3} (assert (is$0"), "is-red is-green", "is-Light");
    begins(&format!("{version_3} (assert (is-g$0"), &["is-green"]);
    assert_eq!(snippet(&format!("{version_3} (assert $0)"), "is-red").unwrap(), "(is-red $0)");
    let module = format!("(define-module M ({light})) (import-modules (M))");
    begins(&format!("{module} (assert (M::is-r$0"), &["M::is-red"]);
}
