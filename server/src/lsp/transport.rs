//! JSON-RPC on standard input and output.
//!
//! tower-lsp-server's own loop ends at the first malformed message, and starts handlers in no
//! fixed order. This one answers such a message and goes on, and runs each handler up to its first
//! `await` before it reads the next message, so that a request sees exactly the edits before it.

use std::io::{self, BufRead, Read, Write};
use std::panic::AssertUnwindSafe;
use std::sync::mpsc;
use std::task::Poll;
use std::time::Instant;

use futures::{FutureExt, SinkExt, StreamExt, future};
use serde::Serialize;
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Id, Request, Response};
use tower_lsp_server::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;
use tracing::field::display;

use crate::{Status, complain};

const LONGEST_MESSAGE: u64 = 2 * smtls_analysis::LONGEST_TEXT as u64;
const REQUEST_FAILED: i64 = -32803;

enum Incoming {
    Request(Request),
    Response(Response),
    Malformed(Id, Error),
    /// The client has closed a pipe.
    End,
}

#[derive(Clone)]
pub(super) struct Output(mpsc::Sender<Option<Vec<u8>>>);

/// The bodies to write, and then `None`.
type Outgoing = mpsc::Receiver<Option<Vec<u8>>>;

impl Output {
    pub fn new() -> (Output, Outgoing) {
        let (sender, outgoing) = mpsc::channel();
        (Output(sender), outgoing)
    }

    pub fn send(&self, message: &impl Serialize) {
        if let Ok(body) = serde_json::to_vec(message) {
            let _ = self.0.send(Some(body));
        }
    }
}

/// The error for a request that is valid, but cannot be answered. The message is for the user.
pub(super) fn failed(message: impl Into<String>) -> Error {
    Error {
        code: ErrorCode::ServerError(REQUEST_FAILED),
        message: message.into().into(),
        data: None,
    }
}

/// Serves until `exit`, or until the client goes away. Success is an `exit` after `shutdown`.
pub(super) async fn serve(
    mut service: LspService<impl LanguageServer>,
    socket: ClientSocket,
    output: Output,
    outgoing: Outgoing,
) -> Status {
    let (incoming_sender, mut incoming) = tokio::sync::mpsc::channel(64);
    let on_closed_pipe = incoming_sender.clone();
    let writer = std::thread::spawn(move || {
        if write_messages(&outgoing).is_err() {
            let _ = on_closed_pipe.try_send(Incoming::End);
        }
    });
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Ok(Some(message)) = read_message(&mut input)
            && incoming_sender.blocking_send(message).is_ok()
        {}
        let _ = incoming_sender.blocking_send(Incoming::End);
    });
    let (requests, mut responses) = socket.split();
    let to_client = output.clone();
    tokio::spawn(requests.for_each(move |request| {
        to_client.send(&request);
        future::ready(())
    }));

    let (mut status, mut has_begun) = (Status::Failure, false);
    while let Some(message) = incoming.recv().await {
        let request = match message {
            Incoming::Request(request) if request.method() != "exit" => request,
            Incoming::Request(_) | Incoming::End => break,
            Incoming::Response(response) => {
                let _ = responses.send(response).await;
                // Its handler goes first, or settings that were asked for could undo later ones.
                tokio::task::yield_now().await;
                continue;
            }
            Incoming::Malformed(id, error) => {
                tracing::warn!(%id, %error, "malformed message");
                output.send(&Response::from_error(id, error));
                continue;
            }
        };
        // tower-lsp-server leaves these unanswered, as only notifications may be.
        if let Some(id) = request.id().filter(|_| request.method().starts_with("$/")) {
            output.send(&Response::from_error(id.clone(), Error::method_not_found()));
            continue;
        }
        match request.method() {
            "initialize" => has_begun = true,
            "shutdown" if has_begun => status = Status::Success,
            _ => {}
        }
        if future::poll_fn(|context| service.poll_ready(context)).await.is_err() {
            break;
        }
        let (method, id) = (request.method().to_owned(), request.id().cloned());
        tracing::trace!(method, id = id.as_ref().map(display), "received");
        let mut answer = Box::pin(answer(method, id, service.call(request), output.clone()));
        if futures::poll!(&mut answer) == Poll::Pending {
            tokio::spawn(answer);
        }
    }
    let _ = output.0.send(None);
    let _ = writer.join();
    status
}

/// A handler that panics fails only its own message.
async fn answer<E>(
    method: String,
    id: Option<Id>,
    handler: impl Future<Output = Result<Option<Response>, E>>,
    output: Output,
) {
    let begun = Instant::now();
    let response = match AssertUnwindSafe(handler).catch_unwind().await {
        Ok(response) => response.ok().flatten(),
        Err(_) => id.map(|id| Response::from_error(id, Error::internal_error())),
    };
    let (id, elapsed) = (response.as_ref().map(|response| display(response.id())), begun.elapsed());
    match response.as_ref().and_then(Response::error) {
        None => tracing::debug!(method, id, ?elapsed, "handled"),
        Some(Error { code: ErrorCode::RequestCancelled, .. }) => {
            tracing::debug!(method, id, ?elapsed, "cancelled by the client");
        }
        Some(Error { code: ErrorCode::ContentModified, .. }) => {
            tracing::debug!(method, id, ?elapsed, "cancelled by an edit");
        }
        Some(error) => tracing::warn!(method, id, ?elapsed, %error, "failed"),
    }
    response.inspect(|response| output.send(response));
}

fn write_messages(outgoing: &Outgoing) -> io::Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    while let Ok(Some(body)) = outgoing.recv() {
        write!(out, "Content-Length: {}\r\n\r\n", body.len())?;
        out.write_all(&body)?;
        out.flush()?;
    }
    Ok(())
}

/// `None` at the end of the input. Lines that are not headers are skipped.
fn read_message(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let mut length = None;
    let length = loop {
        let mut line = Vec::new();
        if input.by_ref().take(1 << 20).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (line.rsplit_once("content-length:"), length) {
            (Some((_, value)), _) => {
                length =
                    value.trim().parse::<u64>().ok().filter(|&length| length <= LONGEST_MESSAGE)
            }
            (None, Some(length)) if line.trim().is_empty() => break length,
            _ => {}
        }
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    let Some(mut value) = serde_json::from_slice(&body).ok().or_else(|| salvage(body)) else {
        return Ok(Some(Incoming::Malformed(Id::Null, Error::parse_error())));
    };
    // Some clients send `{}` for no parameters, which tower-lsp-server refuses.
    if let Some(fields) = value.as_object_mut()
        && fields.get("method").is_some_and(|method| method == "shutdown")
    {
        fields.remove("params");
    }
    let id =
        value.get("id").and_then(|id| serde_json::from_value(id.clone()).ok()).unwrap_or(Id::Null);
    let message = match value.get("method") {
        Some(_) => serde_json::from_value(value).map(Incoming::Request),
        None => serde_json::from_value(value).map(Incoming::Response),
    };
    Ok(Some(message.unwrap_or_else(|_| Incoming::Malformed(id, Error::invalid_request()))))
}

/// For a message whose text is not Unicode. Were an edit dropped, formatting would later put our
/// stale copy in place of the user's text.
fn salvage(body: Vec<u8>) -> Option<Value> {
    let text = match String::from_utf8(body) {
        Ok(text) => return serde_json::from_str(&without_lone_surrogates(&text)).ok(),
        Err(error) => String::from_utf8_lossy(error.as_bytes()).into_owned(),
    };
    // No character can stand for such bytes, so the document is given up.
    let mut message: Value = serde_json::from_str(&text).ok()?;
    let uri = message.pointer("/params/textDocument/uri").cloned()?;
    (message["method"] == "textDocument/didChange").then(|| {
        complain(format_args!("{uri} is no longer UTF-8, and is not served until it is reopened"));
        message["method"] = "textDocument/didClose".into();
        message["params"] = json!({"textDocument": {"uri": uri}});
        message
    })
}

/// Each becomes U+FFFD, which is as wide.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let (escape, length) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (&rest[..12], 12),
            (Some(0xd800..0xe000), _) => ("\\ufffd", 6),
            _ if rest.starts_with("\\\\") => (&rest[..2], 2),
            _ => (&rest[..1], 1),
        };
        mended += escape;
        rest = &rest[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_handler_that_panics_is_answered_with_an_error() {
        let (output, outgoing) = Output::new();
        let handler = future::lazy(|_| -> Result<_, ()> { panic!("a fault") });
        answer("a/method".into(), Some(7.into()), handler, output).now_or_never().unwrap();
        let sent: Value = serde_json::from_slice(&outgoing.recv().unwrap().unwrap()).unwrap();
        assert_eq!((&sent["id"], &sent["error"]["code"]), (&json!(7), &json!(-32603)));
    }

    #[test]
    fn only_lone_surrogates_are_replaced() {
        assert_eq!(
            without_lone_surrogates(r"\ud83d\ud83d\ude00\\ud83d\n\ude00\"),
            r"\ufffd\ud83d\ude00\\ud83d\n\ufffd\"
        );
    }
}
