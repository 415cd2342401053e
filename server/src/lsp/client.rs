//! What the client can do, and what its user has chosen.

use serde::Deserialize;
use smtls_analysis::Unit;
use tower_lsp_server::ls_types as lsp;

/// For a client that names no limit.
const MOST_FOLDS: usize = 20_000;
pub(super) const SECTION: &str = "smtls";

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
        let encodings =
            capabilities.general.as_ref().and_then(|general| general.position_encodings.as_ref());
        let has_utf8 =
            encodings.is_some_and(|encodings| encodings.contains(&lsp::PositionEncodingKind::UTF8));
        let document = capabilities.text_document.clone().unwrap_or_default();
        let formats = document.hover.and_then(|hover| hover.content_format);
        let all = serde_json::json!(capabilities);
        let has = |path| all.pointer(path).is_some_and(|value| !value.is_null());
        let says = |path| all.pointer(path).is_some_and(|value| *value == true);
        let takes_markdown = |path| {
            let formats = all.pointer(path).and_then(|formats| formats.as_array());
            formats.is_some_and(|formats| formats.iter().any(|format| format == "markdown"))
        };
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
            markdown_hover: formats
                .is_some_and(|formats| formats.contains(&lsp::MarkupKind::Markdown)),
            watches_files: capabilities
                .workspace
                .as_ref()
                .and_then(|w| w.did_change_watched_files?.dynamic_registration)
                .unwrap_or(false),
            definition_links: document
                .definition
                .and_then(|goto| goto.link_support)
                .unwrap_or(false),
            code_action_literals: document
                .code_action
                .is_some_and(|action| action.code_action_literal_support.is_some()),
        }
    }
}

/// From `initializationOptions`, or the `smtls` section of the settings. The names are promised.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Settings {
    pub dialect: Option<String>,
    pub strict: bool,
    pub hints: bool,
    /// In seconds.
    pub solve_timeout: Option<f64>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { dialect: None, strict: false, hints: true, solve_timeout: None }
    }
}

impl Settings {
    /// The part of `value` that is ours. Clients also send `null`, `{}` and other servers' settings.
    pub fn section(mut value: serde_json::Value) -> Option<serde_json::Value> {
        if let Some(section) = value.get_mut(SECTION) {
            return Some(section.take()).filter(|section| !section.is_null());
        }
        let names = ["dialect", "strict", "hints", "solveTimeout"];
        names.iter().any(|name| value.get(name).is_some()).then_some(value)
    }

    pub fn parse(section: serde_json::Value) -> Result<Settings, String> {
        let settings: Settings =
            serde_json::from_value(section).map_err(|error| error.to_string())?;
        if let Some(dialect) = settings.dialect.as_deref().filter(|&dialect| dialect != "auto") {
            dialect.parse::<smtls_analysis::Dialect>()?;
        }
        match settings.solve_timeout.is_none_or(|seconds| seconds > 0.0 && seconds < 1e9) {
            true => Ok(settings),
            false => Err("`solveTimeout` must be a positive number of seconds".to_owned()),
        }
    }
}
