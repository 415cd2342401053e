//! The log as `window/logMessage`.

use serde_json::json;
use tower_lsp_server::ls_types::MessageType;
use tracing::Level;

use super::transport::Output;

/// It writes straight to the output, since events come from threads that have no runtime.
pub(super) fn send_to(output: Output) {
    crate::logging::redirect(move |level, line| {
        let kind = match level {
            Level::ERROR => MessageType::ERROR,
            Level::WARN => MessageType::WARNING,
            Level::INFO => MessageType::INFO,
            _ => MessageType::LOG,
        };
        let params = json!({"type": kind, "message": line});
        output.send(&json!({"jsonrpc": "2.0", "method": "window/logMessage", "params": params}));
    });
}
