//! The progress of a solve, with its cancel button.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tower_lsp_server::ls_types::{self as lsp, ProgressToken};

use super::Server;

/// What each token's button stops.
#[derive(Default)]
pub(super) struct Buttons {
    made: AtomicU64,
    live: Mutex<Vec<(ProgressToken, Weak<AtomicBool>)>>,
}

impl Server {
    pub(super) async fn cancel_progress(&self, params: lsp::WorkDoneProgressCancelParams) {
        let live = self.buttons.live.lock().unwrap_or_else(PoisonError::into_inner);
        let pressed = live.iter().filter(|(token, _)| *token == params.token);
        for cancel in pressed.filter_map(|(_, cancel)| cancel.upgrade()) {
            cancel.store(true, Ordering::Relaxed);
        }
    }
}

/// Shows each line number that is sent, until the sender is dropped.
pub(super) fn start(
    server: &Server,
    given: Option<ProgressToken>,
    cancel: &Arc<AtomicBool>,
) -> UnboundedSender<u32> {
    let (sender, mut lines) = unbounded_channel();
    let is_given = given.is_some();
    if !is_given && !server.documents().client.shows_progress {
        return sender;
    }
    let number = server.buttons.made.fetch_add(1, Ordering::Relaxed);
    let token = given.unwrap_or_else(|| ProgressToken::String(format!("smtls/solve/{number}")));
    let mut live = server.buttons.live.lock().unwrap_or_else(PoisonError::into_inner);
    live.retain(|(_, cancel)| cancel.strong_count() > 0);
    live.push((token.clone(), Arc::downgrade(cancel)));
    let client = server.client.clone();
    tokio::spawn(async move {
        let create = lsp::WorkDoneProgressCreateParams { token: token.clone() };
        if !is_given
            && client.send_request::<lsp::request::WorkDoneProgressCreate>(create).await.is_err()
        {
            return;
        }
        let progress = client.progress(token, "Solving").with_cancel_button().begin().await;
        while let Some(line) = lines.recv().await {
            progress.report_with_message(format!("line {line}"), None).await;
        }
        progress.finish().await;
    });
    sender
}
