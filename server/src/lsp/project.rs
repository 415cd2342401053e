//! What `smtls.toml` says about an open document.

use std::path::Path;
use std::sync::Arc;

use smtls_analysis::{Dialect, Options};
use tower_lsp_server::ls_types as lsp;

use super::settings::Settings;
use crate::config::Config;
use crate::explain::INVALID_CONFIG;

#[derive(Clone, Default)]
pub(super) struct Project {
    pub config: Arc<Config>,
    pub is_excluded: bool,
    dialect: Option<Dialect>,
    /// Why the defaults stand in for the configuration.
    problem: Option<String>,
}

impl Project {
    pub fn of(path: &Path) -> Project {
        match path.is_absolute().then(|| Config::nearest(path).map(Arc::new)) {
            Some(Ok(config)) => {
                let (is_excluded, dialect) = (config.excludes(path), config.dialect(path));
                tracing::debug!(
                    ?path,
                    is_excluded,
                    ?dialect,
                    config.strict,
                    "configuration loaded"
                );
                Project { is_excluded, dialect, config, problem: None }
            }
            Some(Err(problem)) => {
                tracing::warn!(?path, problem, "configuration ignored");
                Project { problem: Some(problem), ..Project::default() }
            }
            None => Project::default(),
        }
    }

    pub fn options(&self, settings: &Settings, by_name: Option<Dialect>) -> Options {
        let chosen = settings.dialect.as_deref().and_then(|dialect| dialect.parse().ok());
        let dialect = chosen.or(self.dialect).or(by_name);
        self.config.options(Options {
            dialect,
            strict: settings.strict,
            hints: settings.hints,
            exhaustive: false,
        })
    }

    pub fn diagnostic(&self) -> Option<lsp::Diagnostic> {
        Some(lsp::Diagnostic {
            severity: Some(lsp::DiagnosticSeverity::WARNING),
            code: Some(lsp::NumberOrString::String(INVALID_CONFIG.name.to_owned())),
            source: Some("smtls".to_owned()),
            message: format!("the configuration is ignored: {}", self.problem.as_ref()?),
            ..Default::default()
        })
    }
}
