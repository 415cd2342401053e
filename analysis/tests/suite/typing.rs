//! Every request, on text that is being typed and on text that nests deeply.

use std::ops::Range;

use smtls_analysis::ide::{Project, symbols_like};
use smtls_analysis::{Analysis, Dialect, Document, Edit, Options};

use crate::fixture::{analyse, dialect};

const VERSION_3: &str = "; Größe
(define-module M ((import-modules (Ints)) (open-module Ints) (declare-type T ())
  (declare-const f (-> (! Int :var n :restrict (> n 0)) T))) :types (T))
(import-modules (M Ints)) (open-module Ints)
(define-fun |é| ((t M::T)) Bool (let ((g (lambda ((x Int)) x))) (= t t)))";

/// Every range that comes back must lie in the text, and edits must not overlap.
fn ask_everything(analysis: &Analysis, offset: usize, renames: bool) {
    let (text, project) = (analysis.text(), Project::alone());
    let valid =
        |range: &Range<usize>| assert!(text.get(range.clone()).is_some(), "{range:?} in {text}");
    let in_order = |ranges: Vec<Range<usize>>| {
        ranges.iter().for_each(valid);
        assert!(ranges.is_sorted_by(|a, b| a.end <= b.start), "{ranges:?} in {text}");
    };
    let edits = |edits: &[Edit]| in_order(edits.iter().map(|edit| edit.range.clone()).collect());
    let replaced = analysis.completions(offset).range;
    assert!(replaced.start <= offset && offset <= replaced.end);
    valid(&replaced);
    for overload in analysis.signature_help(offset).iter().flat_map(|help| &help.overloads) {
        assert!(
            overload.parameters.iter().all(|range| overload.label.get(range.clone()).is_some())
        );
    }
    analysis.hover(offset).inspect(|hover| valid(&hover.range));
    analysis
        .definition(offset)
        .or_else(|| analysis.documentation(offset))
        .inspect(|d| valid(&d.origin));
    in_order(analysis.references(offset, &project).into_iter().map(|found| found.range).collect());
    analysis.highlights(offset).iter().for_each(|found| valid(&found.range));
    if analysis.prepare_rename(offset).inspect(|(range, _)| valid(range)).is_ok() && renames {
        analysis
            .rename(offset, "a b", &project)
            .iter()
            .flatten()
            .for_each(|file| edits(&file.edits));
    }
    let selections = analysis.selections(offset);
    assert!(
        selections.is_sorted_by(|a, b| b.start <= a.start && a.end <= b.end),
        "{selections:?} in {text}"
    );
    for selection in [offset..offset, selections[1.min(selections.len() - 1)].clone()] {
        analysis.refactorings(selection).iter().for_each(|(_, fix)| edits(&fix.edits));
    }
    for diagnostic in analysis.diagnostics_near(offset..offset, 2).iter().take(3) {
        analysis.further_fixes(diagnostic).iter().for_each(|fix| edits(&fix.edits));
    }
    in_order(
        analysis.semantic_tokens(0..text.len()).into_iter().map(|token| token.range).collect(),
    );
    analysis.inlay_hints(0..text.len()).iter().for_each(|hint| valid(&(hint.offset..hint.offset)));
    analysis.symbols().iter().for_each(|symbol| valid(&symbol.whole));
    symbols_like(text, "").iter().for_each(|(_, symbol)| valid(&symbol.range));
    analysis.check_sites().iter().for_each(|site| valid(&site.range));
    assert!(analysis.folds(100).iter().all(|fold| fold.last_line < analysis.lines().line_count()));
}

/// `closes` types as an editor does that adds each `)` by itself.
fn type_out(text: &str, language: Dialect, closes: bool) {
    let mut document = Document::new("", Options { hints: true, ..dialect(language) });
    ask_everything(&document.snapshot(), 0, true);
    for (at, c) in text.char_indices() {
        let typed = if closes && c == '(' { "()".to_owned() } else { c.to_string() };
        let is_there = document.text()[at..].starts_with(c) && c == ')';
        document.edit(at..at, if is_there { "" } else { &typed });
        let next = at + c.len_utf8();
        ask_everything(&document.snapshot(), next, text[next..].starts_with([' ', ')']));
    }
    assert_eq!(document.text(), text);
}

#[test]
fn typing_smt2() {
    type_out(include_str!("../../../examples/knights.smt2"), Dialect::Smt2, false);
    type_out(include_str!("../../../examples/midpoint.smt2"), Dialect::Smt2, true);
}

#[test]
fn typing_smttc() {
    type_out(include_str!("../../../examples/routes.smttc"), Dialect::Smttc, false);
}

#[test]
fn typing_kind2() {
    type_out(include_str!("../../../examples/thermostat.kind2"), Dialect::Kind2, false);
}

#[test]
fn typing_version_3() {
    type_out(VERSION_3, Dialect::Smt3, true);
}

#[test]
fn nesting_of_100_000() {
    let (open, close) = ("(not\n".repeat(100_000), ")".repeat(100_000));
    let text = format!("(assert (let ((p true)) {open}p{close}))");
    let (analysis, offset) = (analyse(&text, Options::default()), text.rfind('p').unwrap());
    ask_everything(&analysis, offset + 1, true);
    assert_eq!(analysis.completions(offset).items[0].label, "p");
}
