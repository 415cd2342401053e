//! The progress of a solve, with its cancel button.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use serde_json::{Value, json};
use tower_lsp_server::ls_types::{self as lsp, ProgressToken};

use super::Server;
use super::transport::Output;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What each token's button stops.
#[derive(Default)]
pub(super) struct Buttons {
    made: AtomicU64,
    live: Mutex<Vec<(ProgressToken, Weak<AtomicBool>)>>,
}

impl Server {
    pub(super) async fn cancel_progress(&self, params: lsp::WorkDoneProgressCancelParams) {
        let live = lock(&self.buttons.live);
        let pressed = live.iter().filter(|(token, _)| *token == params.token);
        for cancel in pressed.filter_map(|(_, cancel)| cancel.upgrade()) {
            cancel.store(true, Ordering::Relaxed);
        }
    }
}

/// It writes straight to the output, since a request's token is void once the response is there.
struct Bar {
    output: Output,
    token: ProgressToken,
}

impl Bar {
    fn begin(output: Output, token: ProgressToken) -> Bar {
        let bar = Bar { output, token };
        bar.send(json!({"kind": "begin", "title": "Solving", "cancellable": true}));
        bar
    }

    fn send(&self, value: Value) {
        let params = json!({"token": self.token, "value": value});
        self.output.send(&json!({"jsonrpc": "2.0", "method": "$/progress", "params": params}));
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.send(json!({"kind": "end"}));
    }
}

/// Shows until it is dropped.
pub(super) struct Progress(Arc<Mutex<Option<Bar>>>);

impl Progress {
    pub fn start(server: &Server, given: Option<ProgressToken>, cancel: &Arc<AtomicBool>) -> Self {
        let (progress, is_given) = (Progress(Arc::default()), given.is_some());
        if !is_given && !server.documents().client.shows_progress {
            return progress;
        }
        let number = server.buttons.made.fetch_add(1, Ordering::Relaxed);
        let token = given.unwrap_or_else(|| ProgressToken::String(format!("smtls/solve/{number}")));
        let mut live = lock(&server.buttons.live);
        live.retain(|(_, cancel)| cancel.strong_count() > 0);
        live.push((token.clone(), Arc::downgrade(cancel)));
        let (client, output) = (server.client.clone(), server.output.clone());
        if is_given {
            *lock(&progress.0) = Some(Bar::begin(output, token));
            return progress;
        }
        let place = Arc::downgrade(&progress.0);
        tokio::spawn(async move {
            let create = lsp::WorkDoneProgressCreateParams { token: token.clone() };
            if client.send_request::<lsp::request::WorkDoneProgressCreate>(create).await.is_ok() {
                let bar = Bar::begin(output, token);
                if let Some(place) = place.upgrade() {
                    *lock(&place) = Some(bar);
                }
            }
        });
        progress
    }

    /// Shows each line number that it is given.
    pub fn reporter(&self) -> impl FnMut(u32) + Send + use<> {
        let place = Arc::downgrade(&self.0);
        move |line| {
            if let Some(place) = place.upgrade()
                && let Some(bar) = &*lock(&place)
            {
                bar.send(json!({"kind": "report", "message": format!("line {line}")}));
            }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        lock(&self.0).take();
    }
}
