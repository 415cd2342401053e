//! Symbols, folds, selections, and the pairs of `push` and `pop`.

use smtls_analysis::ide::{FoldKind, Symbol, symbols_like};

use crate::fixture::Fixture;

fn outline(text: &str) -> String {
    fn show(symbols: &[Symbol]) -> String {
        let one = |symbol: &Symbol| match &*symbol.children {
            [] => symbol.name.clone(),
            children => format!("{}[{}]", symbol.name, show(children)),
        };
        symbols.iter().map(one).collect::<Vec<_>>().join(" ")
    }
    show(&Fixture::new(text).analysis().symbols())
}

#[test]
fn outlines_nest() {
    let types = "(declare-datatypes ((L 0) (T 0)) (((end) (link (hd T) (tl L))) ((leaf))))";
    assert_eq!(
        outline(&format!(
            "{types} (assert (! true :named n)) (declare-const || Int) (declare-fun half ("
        )),
        "L[end link[hd tl]] T[leaf] n || half"
    );
    assert_eq!(outline("(set-info :exact-scope \"(A 1)\") (declare-sort A 0)"), "A");
    assert_eq!(
        outline("(define-pred c ((n Int)) (init true) (trans true)) (check-prop ((\"a b\" true)))"),
        "c[n] a b"
    );
    assert_eq!(
        outline("(define-node c ((n Int)) (init true) (trans true) (props ((p true))))"),
        "c[n p]"
    );
    assert_eq!(
        outline(
            "(define-module M ((import-modules (Ints)) (declare-datatype D ((d))) (declare-const c D))) (import-modules (M))"
        ),
        "M[D[d] c]"
    );
}

#[test]
fn names_are_searched_without_checking() {
    let text = "(define-module Lists ((declare-const last Bool))) (declare-const all_set Int) (declare-const x Int)";
    let found: Vec<_> = symbols_like(text, "ls").into_iter().map(|(_, s)| &text[s.range]).collect();
    assert_eq!(found, ["Lists", "last", "all_set"]);
}

#[test]
fn folds() {
    let text = "; one\n; two\n(push 1) ; beside\n; alone\n(assert (and\n  (or true\n    true)\n  true))\n(pop 1)\n(assert (not\n  true";
    let folds = |most| {
        let all = Fixture::new(text).analysis().folds(most);
        all.iter().map(|fold| (fold.first_line, fold.last_line, fold.kind)).collect::<Vec<_>>()
    };
    use FoldKind::*;
    assert_eq!(
        folds(9),
        [(0, 1, Comment), (2, 8, Level), (4, 7, List), (5, 6, List), (9, 10, List)]
    );
    assert!(!folds(4).contains(&(5, 6, List)));
}

#[test]
fn push_and_pop_lead_to_each_other() {
    let text = "(push 2) (push 1) (pop 2) (pop 1) (push 1)";
    let analysis = Fixture::new(text).analysis();
    let target = |offset| analysis.definition(offset).map(|found| found.name.start);
    assert_eq!([1, 10, 19, 27, 35].map(target), [Some(27), Some(19), Some(1), Some(1), None]);
    let marked: Vec<_> =
        analysis.highlights(1).into_iter().map(|found| found.range.start).collect();
    assert_eq!(marked, [19, 27, 1]);
}

#[test]
fn selections_grow() {
    let fixture = Fixture::new("(echo \"\") (push 1) (assert (not tr$0ue)) (pop 1)");
    let ranges = fixture.analysis().selections(fixture.cursor());
    assert_eq!(
        ranges.into_iter().map(|range| &fixture.text[range]).collect::<Vec<_>>(),
        [
            "true",
            "(not true)",
            "(assert (not true))",
            "(push 1) (assert (not true)) (pop 1)",
            &fixture.text
        ]
    );
}

#[test]
fn built_ins_lead_to_their_documentation() {
    for (marked, page, name) in [
        ("(assert (= #x0 (bv$0not #x0)))", "FixedSizeBitVectors.md", "bvnot"),
        ("(declare-const x I$0nt)", "Ints.md", "Int"),
        ("(check$0-sat)", "Commands.md", "check-sat"),
        ("(define-pred c ((n Bool)) (init n) (trans (pr$0ime n)))", "Forms.md", "prime"),
        (
            "(set-info :smt-lib-version 3.0) (assert (x$0or true true))",
            "Standard-modules.md",
            "xor",
        ),
    ] {
        let fixture = Fixture::new(marked);
        let found = fixture.analysis().documentation(fixture.cursor()).unwrap();
        let file = found.file.unwrap();
        assert_eq!((file.path.to_str().unwrap(), &file.text[found.name]), (page, name));
    }
}
