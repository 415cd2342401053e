//! What the client can do, and what its user has chosen.

use serde::Deserialize;
use smtls_analysis::Unit;
use tower_lsp_server::ls_types as lsp;

#[derive(Clone, Copy)]
pub(super) struct Abilities {
    pub unit: Unit,
    pub markdown_hover: bool,
    pub definition_links: bool,
    pub code_action_literals: bool,
    pub watches_files: bool,
    pub shows_progress: bool,
    pub shows_lenses_or_hints: bool,
    pub refreshes_lenses: bool,
    pub refreshes_hints: bool,
    /// It wants `smtls/solved` in place of a message.
    pub takes_results: bool,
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
        Abilities {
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
#[derive(Clone, Debug, Deserialize)]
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
    pub fn parse(mut value: serde_json::Value) -> Result<Settings, String> {
        let section = value.get_mut("smtls").map(serde_json::Value::take).unwrap_or(value);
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
