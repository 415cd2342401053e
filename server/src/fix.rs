//! `check --fix`.

use std::collections::BTreeSet;

use smtls_analysis::ide::edited;
use smtls_analysis::{Diagnostic, Document, Edit, Options, Severity};

use crate::config::Config;

/// Fixes that overlap wait for a later round, and only deep nesting takes many.
const MOST_ROUNDS: usize = 20;

/// Applies the safe fixes of the warnings and errors that are not silenced. True if there were any.
pub fn apply_safe_fixes(document: &mut Document, config: &Config) -> bool {
    let (options, original) = (document.options(), document.text().to_owned());
    document.set_options(Options { exhaustive: true, ..options });
    let mut refused = BTreeSet::new();
    for _ in 0..MOST_ROUNDS {
        let codes: BTreeSet<_> =
            fixable(document, config).iter().map(|diagnostic| diagnostic.code).collect();
        let codes: Vec<_> = codes.difference(&refused).copied().collect();
        if codes.is_empty() {
            break;
        }
        for code in codes {
            let (before, errors) = (document.text().to_owned(), error_count(document));
            let fixed = with_fixes(
                &before,
                fixable(document, config).iter().filter(|diagnostic| diagnostic.code == code),
            );
            document.edit(0..before.len(), &fixed);
            // `to_real`, for one, keeps the meaning but may lie outside the logic.
            if error_count(document) > errors {
                document.edit(0..fixed.len(), &before);
                refused.insert(code);
            }
        }
    }
    document.set_options(options);
    document.text() != original
}

/// Each with only the fixes that may be applied unseen.
fn fixable(document: &Document, config: &Config) -> Vec<Diagnostic> {
    let mut diagnostics = document.snapshot().diagnostics();
    config.level(&mut diagnostics, Severity::Warning);
    diagnostics.retain_mut(|diagnostic| {
        diagnostic.fixes.retain(|fix| fix.safe);
        !diagnostic.fixes.is_empty()
    });
    diagnostics
}

fn error_count(document: &Document) -> usize {
    document.snapshot().errors().len()
}

fn with_fixes<'a>(text: &str, diagnostics: impl Iterator<Item = &'a Diagnostic>) -> String {
    let mut fixes: Vec<&[Edit]> =
        diagnostics.filter_map(|d| Some(&d.fixes.first()?.edits[..])).collect();
    fixes.sort_by_key(|edits| edits.first().map(|edit| edit.range.start));
    let mut apart: Vec<Edit> = Vec::new();
    for edits in fixes {
        let free_from = apart.last().map_or(0, |last| last.range.end);
        if edits.first().is_some_and(|first| first.range.start >= free_from) {
            apart.extend_from_slice(edits);
        }
    }
    edited(text, &apart)
}
