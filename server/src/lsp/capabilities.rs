//! What the server offers a client.

use serde_json::json;
use smtls_analysis::Unit;
use tower_lsp_server::ls_types::*;

use super::client::Abilities;
use super::{commands, settings, tokens};

pub(super) fn announced(client: Abilities) -> ServerCapabilities {
    ServerCapabilities {
        position_encoding: Some(if client.unit == Unit::Utf8 {
            PositionEncodingKind::UTF8
        } else {
            PositionEncodingKind::UTF16
        }),
        text_document_sync: Some(TextDocumentSyncKind::INCREMENTAL.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(["(", ":", ".", "@"].map(str::to_owned).into()),
            ..Default::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some(vec![" ".to_owned()]),
            retrigger_characters: Some(["(", ")"].map(str::to_owned).into()),
            ..Default::default()
        }),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(match client.prepares_rename {
            true => OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            }),
            false => OneOf::Left(true),
        }),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        semantic_tokens_provider: Some(
            SemanticTokensOptions {
                legend: tokens::legend(),
                range: Some(true),
                full: Some(SemanticTokensFullOptions::Bool(true)),
                ..Default::default()
            }
            .into(),
        ),
        diagnostic_provider: client.pulls_diagnostics.then(|| {
            let options = DiagnosticOptions { inter_file_dependencies: true, ..Default::default() };
            DiagnosticServerCapabilities::Options(options)
        }),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
        inlay_hint_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_range_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(true.into()),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                supported: Some(true),
                change_notifications: Some(OneOf::Left(true)),
            }),
            ..Default::default()
        }),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: commands::COMMANDS.map(str::to_owned).into(),
            work_done_progress_options: WorkDoneProgressOptions { work_done_progress: Some(true) },
        }),
        ..Default::default()
    }
}

/// What is asked for after `initialized`.
pub(super) fn registered(client: Abilities) -> Vec<Registration> {
    let watchers = ["**/*.{smt2,smt3}", "**/smtls.toml"].map(|glob| json!({"globPattern": glob}));
    let all = [
        (client.watches_files, "workspace/didChangeWatchedFiles", json!({"watchers": watchers})),
        (
            client.registers_settings,
            "workspace/didChangeConfiguration",
            json!({"section": settings::SECTION}),
        ),
    ];
    let supported = all.into_iter().filter(|(is_supported, ..)| *is_supported);
    let registrations = supported.map(|(_, method, options)| Registration {
        id: method.to_owned(),
        method: method.to_owned(),
        register_options: Some(options),
    });
    registrations.collect()
}
