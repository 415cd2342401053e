//! How the results of solving show in the text: as lenses, hints, hovers and diagnostics.

use std::ops::Range;

use serde_json::json;
use smtls_analysis::ide::markdown;
use tower_lsp_server::ls_types as lsp;

use super::commands::{NEXT_MODEL, SOLVE, STOP};
use super::view::View;
use crate::explain::{UNSAT_CORE, VERDICT};

const LONGEST_HINT: usize = 60;
const MOST_LENSES: usize = 1000;

pub(super) fn code_lenses(view: &View) -> Vec<lsp::CodeLens> {
    let mut lenses = Vec::new();
    let results = view.results.as_deref();
    for site in view.analysis.check_sites().into_iter().take(MOST_LENSES) {
        // The check that smttc implies stands for the whole file.
        let range = view.range(if site.range.is_empty() { &(0..0) } else { &site.range });
        let mut add = |title: String, command: &str, position: Option<lsp::Position>| {
            let arguments = [json!(view.uri)].into_iter().chain(position.map(|at| json!(at)));
            let command = lsp::Command::new(title, command.to_owned(), Some(arguments.collect()));
            lenses.push(lsp::CodeLens { range, command: Some(command), data: None });
        };
        if view.is_solving {
            add("Stop solving".to_owned(), STOP, None);
            continue;
        }
        let verdict = results.and_then(|results| {
            let at = results.verdicts.binary_search_by_key(&site.range.start, |v| v.range.start);
            Some(results.said(&results.verdicts[at.ok()?]))
        });
        let title = verdict.map_or("Solve".to_owned(), |verdict| format!("Solve again: {verdict}"));
        add(title, SOLVE, Some(view.range(&site.range).start));
        if results.and_then(|r| r.current.as_ref()).is_some_and(|c| c.command == site.command) {
            add("Next model".to_owned(), NEXT_MODEL, None);
        }
    }
    lenses
}

/// Verdicts and values, each with its offset.
pub(super) fn hints(view: &View, asked: &Range<usize>) -> Vec<(usize, String)> {
    let Some(results) = &view.results else { return Vec::new() };
    let is_asked = |offset: usize| (asked.start..=asked.end).contains(&offset);
    let verdicts = results.verdicts.iter().filter(|verdict| is_asked(verdict.range.end));
    let values = results.values.iter().filter(|value| is_asked(value.end)).map(|value| {
        let rows = value.rows.join(", ").split_whitespace().collect::<Vec<_>>().join(" ");
        let mut label =
            if value.is_constant { format!("= {rows}") } else { format!("= {{{rows}}}") };
        if let Some((cut, _)) = label.char_indices().nth(LONGEST_HINT) {
            label.replace_range(cut.., "…");
        }
        (value.end, label)
    });
    verdicts.map(|verdict| (verdict.range.end, results.said(verdict))).chain(values).collect()
}

/// Markdown for the value of the name at `offset`.
pub(super) fn value_at(view: &View, offset: usize) -> Option<String> {
    let values = &view.results.as_ref().filter(|results| !results.values.is_empty())?.values;
    let declared = view.analysis.definition(offset).filter(|found| found.file.is_none())?;
    let value =
        &values[values.binary_search_by_key(&declared.name.start, |v| v.name.start).ok()?];
    Some(format!("In the model:\n\n{}", markdown::code_block(&value.rows.join("\n"))))
}

/// The cores, and the verdicts too for a client that has no other way to show them.
pub(super) fn diagnostics(view: &View) -> Vec<lsp::Diagnostic> {
    let Some(results) = &view.results else { return Vec::new() };
    let mark = |range: &Range<usize>, code: &str, message| lsp::Diagnostic {
        range: view.range(range),
        severity: Some(match results.is_stale {
            true => lsp::DiagnosticSeverity::HINT,
            false => lsp::DiagnosticSeverity::INFORMATION,
        }),
        code: Some(lsp::NumberOrString::String(code.to_owned())),
        source: Some("smtls".to_owned()),
        message,
        ..Default::default()
    };
    let mut marks = Vec::new();
    for verdict in &results.verdicts {
        if !view.client.shows_lenses_or_hints {
            marks.push(mark(&verdict.range, VERDICT.name, results.said(verdict)));
        }
        let line = view.range(&verdict.range).start.line + 1;
        let check =
            if verdict.range.is_empty() { String::new() } else { format!(" of line {line}") };
        let stale = if results.is_stale { " (stale)" } else { "" };
        let message = format!("in the unsat core{check}{stale}");
        marks
            .extend(verdict.core.iter().map(|range| mark(range, UNSAT_CORE.name, message.clone())));
    }
    marks
}
