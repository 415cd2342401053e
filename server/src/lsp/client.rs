//! What the client can do.

use smtls_analysis::Unit;
use tower_lsp_server::ls_types as lsp;

/// For a client that names no limit.
const MOST_FOLDS: usize = 20_000;

#[derive(Clone, Copy)]
pub(super) struct Abilities {
    pub unit: Unit,
    pub markdown_hover: bool,
    pub definition_links: bool,
    pub code_action_literals: bool,
    pub preferred_actions: bool,
    pub related_information: bool,
    pub diagnostic_tags: bool,
    pub watches_files: bool,
    pub registers_settings: bool,
    pub answers_configuration: bool,
    pub shows_progress: bool,
    pub shows_lenses_or_hints: bool,
    pub refreshes_lenses: bool,
    pub refreshes_hints: bool,
    /// It wants `smtls/solved` in place of a message.
    pub takes_results: bool,
    /// It asks for diagnostics, and asks again when told to. Any other is sent them.
    pub pulls_diagnostics: bool,
    pub snippets: bool,
    pub markdown_completion: bool,
    pub markdown_signatures: bool,
    pub label_offsets: bool,
    pub active_parameters: bool,
    pub prepares_rename: bool,
    pub nested_symbols: bool,
    pub most_folds: usize,
}

impl Default for Abilities {
    fn default() -> Abilities {
        Abilities::of(&lsp::ClientCapabilities::default())
    }
}

impl Abilities {
    pub fn of(capabilities: &lsp::ClientCapabilities) -> Abilities {
        let all = serde_json::json!(capabilities);
        let has = |path| all.pointer(path).is_some_and(|value| !value.is_null());
        let says = |path| all.pointer(path).is_some_and(|value| *value == true);
        let lists = |path, wanted: &str| {
            let items = all.pointer(path).and_then(|items| items.as_array());
            items.is_some_and(|items| items.iter().any(|item| item == wanted))
        };
        let takes_markdown = |path| lists(path, "markdown");
        let has_utf8 = lists("/general/positionEncodings", "utf-8");
        let fold_limit =
            all.pointer("/textDocument/foldingRange/rangeLimit").and_then(|n| n.as_u64());
        Abilities {
            pulls_diagnostics: has("/textDocument/diagnostic")
                && says("/workspace/diagnostics/refreshSupport"),
            snippets: says("/textDocument/completion/completionItem/snippetSupport"),
            markdown_completion: takes_markdown(
                "/textDocument/completion/completionItem/documentationFormat",
            ),
            markdown_signatures: takes_markdown(
                "/textDocument/signatureHelp/signatureInformation/documentationFormat",
            ),
            label_offsets: says(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            active_parameters: says(
                "/textDocument/signatureHelp/signatureInformation/activeParameterSupport",
            ),
            preferred_actions: says("/textDocument/codeAction/isPreferredSupport"),
            related_information: says("/textDocument/publishDiagnostics/relatedInformation"),
            diagnostic_tags: has("/textDocument/publishDiagnostics/tagSupport"),
            answers_configuration: says("/workspace/configuration"),
            prepares_rename: says("/textDocument/rename/prepareSupport"),
            nested_symbols: says("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            most_folds: fold_limit.map_or(MOST_FOLDS, |limit| limit as usize),
            shows_progress: says("/window/workDoneProgress"),
            shows_lenses_or_hints: has("/textDocument/codeLens") || has("/textDocument/inlayHint"),
            refreshes_lenses: says("/workspace/codeLens/refreshSupport"),
            refreshes_hints: says("/workspace/inlayHint/refreshSupport"),
            takes_results: says("/experimental/smtlsResults"),
            unit: if has_utf8 { Unit::Utf8 } else { Unit::Utf16 },
            markdown_hover: takes_markdown("/textDocument/hover/contentFormat"),
            watches_files: says("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            registers_settings: says("/workspace/didChangeConfiguration/dynamicRegistration"),
            definition_links: says("/textDocument/definition/linkSupport"),
            code_action_literals: has("/textDocument/codeAction/codeActionLiteralSupport"),
        }
    }
}
