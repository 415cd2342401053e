//! The examples of `smtls explain` are true, and no two rules share a name.

use crate::{Code, Document, Options, Severity};

#[test]
fn each_bad_example_gets_its_diagnostic_and_each_good_one_does_not() {
    // The tests of `check --prove` have the solver try these.
    let needs_solver = [Code::RestrictionRefuted, Code::DivisionByZero, Code::Unproved];
    for code in Code::all().filter(|code| !needs_solver.contains(code)) {
        let explanation = code.explanation();
        let found = |text: String| {
            let analysis = Document::new(
                text,
                Options { dialect: Some(explanation.dialect), hints: true, ..Options::default() },
            )
            .snapshot();
            if code == Code::BenchmarkRule {
                analysis.benchmark_diagnostics()
            } else {
                analysis.diagnostics()
            }
        };
        assert!(found(explanation.bad()).iter().any(|d| d.code == code), "{code:?} is missed");
        let good = found(explanation.good());
        assert!(
            good.iter().all(|d| d.code != code && d.severity != Severity::Error),
            "{code:?}: {good:?}"
        );
    }
}

#[test]
fn each_name_belongs_to_one_rule() {
    let names: std::collections::BTreeSet<_> = Code::all().map(Code::name).collect();
    assert_eq!(names.len(), Code::all().count());
}
