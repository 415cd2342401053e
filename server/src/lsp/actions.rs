//! Code actions.

use tower_lsp_server::ls_types::{self as lsp, CodeActionKind, CodeActionOrCommand};

use super::convert::View;
use super::solving::SOLVE;

pub(super) fn code_actions(
    view: &View,
    range: lsp::Range,
    only: Option<&[CodeActionKind]>,
) -> Vec<CodeActionOrCommand> {
    let is_wanted = |kind: &CodeActionKind| {
        only.is_none_or(|only| only.iter().any(|wanted| kind.as_str().starts_with(wanted.as_str())))
    };
    let mut actions = Vec::new();
    if view.client.code_action_literals && is_wanted(&CodeActionKind::QUICKFIX) {
        actions.extend(quick_fixes(view, range).map(CodeActionOrCommand::CodeAction));
    }
    if is_wanted(&CodeActionKind::EMPTY) {
        let title = "Solve this file".to_owned();
        let command = lsp::Command::new(
            title.clone(),
            SOLVE.to_owned(),
            Some(vec![view.uri.as_str().into()]),
        );
        actions.push(match view.client.code_action_literals {
            true => lsp::CodeAction { title, command: Some(command), ..Default::default() }.into(),
            false => command.into(),
        });
    }
    actions
}

fn quick_fixes(view: &View, range: lsp::Range) -> impl Iterator<Item = lsp::CodeAction> {
    let asked = view.offsets(range);
    let touched = view
        .analysis
        .diagnostics_near(asked.clone(), usize::MAX)
        .into_iter()
        .filter(move |d| d.range.start <= asked.end && asked.start <= d.range.end);
    touched.take(50).flat_map(|diagnostic| {
        let action = |fix: &smtls_analysis::Fix| lsp::CodeAction {
            title: fix.title.clone(),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![view.diagnostic(&diagnostic)]),
            edit: Some(view.workspace_edit(&fix.edits)),
            is_preferred: Some(fix.safe),
            ..Default::default()
        };
        diagnostic.fixes.iter().map(action).collect::<Vec<_>>()
    })
}
