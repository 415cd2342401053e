//! One run of the solver for a document, whichever command asked for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{self as lsp, Uri};

use super::Server;
use super::progress::Progress;
use crate::solve::{Outcome, Problem};

/// Cancelling a request drops its future, and with it this.
pub(super) struct Running<'a> {
    server: &'a Server,
    uri: &'a Uri,
    pub cancel: Arc<AtomicBool>,
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        self.cancel.store(true, Ordering::Relaxed);
        self.server.documents().solving(self.uri, |solving| solving.end(&self.cancel));
        self.server.show_results(self.uri);
    }
}

impl Server {
    /// Stops the document's earlier run, if there is one.
    pub(super) fn begin<'a>(&'a self, uri: &'a Uri) -> Running<'a> {
        let cancel = Arc::<AtomicBool>::default();
        self.documents().solving(uri, |solving| solving.begin(cancel.clone()));
        self.show_results(uri);
        Running { server: self, uri, cancel }
    }

    pub(super) async fn run<T: Send + 'static>(
        &self,
        running: &Running<'_>,
        problem: Problem,
        token: Option<lsp::ProgressToken>,
        then: impl FnOnce(Problem, Outcome) -> T + Send + 'static,
    ) -> Result<T> {
        let progress = Progress::start(self, token, &running.cancel);
        let (cancel, mut on_line) = (running.cancel.clone(), progress.reporter());
        let span = tracing::info_span!("solve", uri = running.uri.as_str());
        let work = tokio::task::spawn_blocking(move || {
            let (_entered, begun) = (span.enter(), Instant::now());
            tracing::info!(timeout = ?problem.timeout, "run started");
            let outcome = problem.solve(&cancel, &mut on_line);
            tracing::info!(
                verdicts = ?outcome.checks.iter().map(|check| &check.verdict).collect::<Vec<_>>(),
                stopped = cancel.load(Ordering::Relaxed),
                trouble = outcome.trouble,
                elapsed = ?begun.elapsed(),
                "run ended"
            );
            then(problem, outcome)
        });
        work.await.map_err(|_| Error::internal_error())
    }

    /// Has the client ask again for all that shows results.
    fn show_results(&self, uri: &Uri) {
        let documents = self.documents();
        documents.publish(uri);
        let (client, abilities) = (self.client.clone(), documents.client);
        // A request is also dropped when the server ends, and then there is no runtime.
        let Ok(runtime) = tokio::runtime::Handle::try_current() else { return };
        if abilities.refreshes_lenses {
            let client = client.clone();
            runtime.spawn(async move { client.code_lens_refresh().await });
        }
        if abilities.refreshes_hints {
            runtime.spawn(async move { client.inlay_hint_refresh().await });
        }
    }
}
