//! Code actions.

use smtls_analysis::Severity;
use smtls_analysis::ide::RefactoringKind;
use tower_lsp_server::ls_types::{self as lsp, CodeActionKind, CodeActionOrCommand};

use super::commands::{PROVE, SOLVE};
use super::proving;
use super::view::View;

pub(super) fn code_actions(
    view: &View,
    range: lsp::Range,
    only: Option<&[CodeActionKind]>,
) -> Vec<CodeActionOrCommand> {
    let is_wanted = |kind: &CodeActionKind| {
        only.is_none_or(|only| only.iter().any(|wanted| kind.as_str().starts_with(wanted.as_str())))
    };
    let mut actions = Vec::new();
    if view.client.code_action_literals
        && !view.project.is_excluded
        && is_wanted(&CodeActionKind::QUICKFIX)
    {
        actions.extend(quick_fixes(view, range).map(CodeActionOrCommand::CodeAction));
    }
    let kinds = [
        (RefactoringKind::Inline, CodeActionKind::REFACTOR_INLINE),
        (RefactoringKind::Extract, CodeActionKind::REFACTOR_EXTRACT),
        (RefactoringKind::Rewrite, CodeActionKind::REFACTOR_REWRITE),
    ];
    let kinds: Vec<_> = kinds.into_iter().filter(|(_, kind)| is_wanted(kind)).collect();
    if view.client.code_action_literals && !kinds.is_empty() {
        let all = view.analysis.refactorings(view.offsets(range)).into_iter();
        actions.extend(all.filter_map(|(own, fix)| {
            Some(CodeActionOrCommand::CodeAction(lsp::CodeAction {
                kind: Some(kinds.iter().find(|(kind, _)| *kind == own)?.1.clone()),
                edit: Some(view.workspace_edit(&fix.edits)),
                title: fix.title,
                ..Default::default()
            }))
        }));
    }
    let prove = proving::action_title(view).map(|title| (title, PROVE));
    let commands = [("Solve this file", SOLVE)].into_iter().chain(prove);
    for (title, name) in commands.filter(|_| is_wanted(&CodeActionKind::EMPTY)) {
        let title = title.to_owned();
        let command =
            lsp::Command::new(title.clone(), name.to_owned(), Some(vec![view.uri.as_str().into()]));
        actions.push(match view.client.code_action_literals {
            true => lsp::CodeAction { title, command: Some(command), ..Default::default() }.into(),
            false => command.into(),
        });
    }
    actions
}

fn quick_fixes(view: &View, range: lsp::Range) -> impl Iterator<Item = lsp::CodeAction> {
    let asked = view.offsets(range);
    let mut near = view.analysis.diagnostics_near(asked.clone(), usize::MAX);
    view.project.config.level(&mut near, Severity::Hint);
    let touched =
        near.into_iter().filter(move |d| d.range.start <= asked.end && asked.start <= d.range.end);
    touched.take(50).enumerate().flat_map(|(count, diagnostic)| {
        // Each of these checks the command again.
        let further = (count < 8).then(|| view.analysis.further_fixes(&diagnostic));
        let action = |fix: &smtls_analysis::Fix| lsp::CodeAction {
            title: fix.title.clone(),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![view.diagnostic(&diagnostic)]),
            edit: Some(view.workspace_edit(&fix.edits)),
            is_preferred: view.client.preferred_actions.then_some(fix.safe),
            ..Default::default()
        };
        diagnostic.fixes.iter().chain(further.iter().flatten()).map(action).collect::<Vec<_>>()
    })
}
