//! What the user has chosen in the editor, and the ways in which that arrives.

use serde::Deserialize;
use serde_json::Value;
use tower_lsp_server::ls_types::{ConfigurationItem, MessageType};

use super::Server;

pub(super) const SECTION: &str = "smtls";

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
    fn parse(section: &Value) -> Result<Settings, String> {
        let settings = Settings::deserialize(section).map_err(|error| error.to_string())?;
        if let Some(dialect) = settings.dialect.as_deref().filter(|&dialect| dialect != "auto") {
            dialect.parse::<smtls_analysis::Dialect>()?;
        }
        match settings.solve_timeout.is_none_or(|seconds| seconds > 0.0 && seconds < 1e9) {
            true => Ok(settings),
            false => Err("`solveTimeout` must be a positive number of seconds".to_owned()),
        }
    }
}

/// Lua has one empty table, which it may send as `[]`.
fn is_empty(value: &Value) -> bool {
    value.as_object().is_some_and(|all| all.is_empty())
        || value.as_array().is_some_and(Vec::is_empty)
}

/// The part of `value` that is ours, unless it is empty. Clients also send other servers' settings.
fn section(value: &Value) -> Option<&Value> {
    let names = ["dialect", "strict", "hints", "solveTimeout"];
    match value.get(SECTION) {
        Some(section) => (!section.is_null() && !is_empty(section)).then_some(section),
        None => names.iter().any(|name| value.get(name).is_some()).then_some(value),
    }
}

impl Server {
    /// For `initializationOptions`.
    pub(super) async fn configure_first(&self, options: &Value) {
        if let Some(settings) = self.configure(options).await {
            let _ = self.first_settings.set(settings);
        }
    }

    /// An empty answer changes nothing, since settings may have come another way.
    pub(super) async fn fetch_settings(&self) {
        if let Some(answer) = self.ask_for_settings().await {
            self.configure(&answer).await;
        }
    }

    pub(super) async fn settings_changed(&self, sent: Value) {
        let is_whole = is_empty(&sent) || sent.get(SECTION).is_some();
        let current = match section(&sent) {
            Some(_) => Some(sent),
            None => self.ask_for_settings().await.or(is_whole.then_some(sent)),
        };
        match current {
            Some(current) if section(&current).is_some() => _ = self.configure(&current).await,
            Some(_) => {
                self.documents().configure(self.first_settings.get().cloned().unwrap_or_default())
            }
            None => {}
        }
    }

    async fn ask_for_settings(&self) -> Option<Value> {
        if !self.documents().client.answers_configuration {
            return None;
        }
        let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.to_owned()) };
        self.client.configuration(vec![item]).await.ok()?.pop()
    }

    /// Gives the settings that it has found in `value` and applied.
    async fn configure(&self, value: &Value) -> Option<Settings> {
        match Settings::parse(section(value)?) {
            Ok(settings) => {
                self.documents().configure(settings.clone());
                Some(settings)
            }
            Err(problem) => {
                let message = format!("smtls ignores its settings: {problem}");
                self.client.show_message(MessageType::WARNING, message).await;
                None
            }
        }
    }
}
