//! JSON-RPC on standard input and output.
//!
//! tower-lsp-server's own loop ends at the first malformed message, and starts handlers in no
//! fixed order. This one answers such a message and goes on, and runs each handler up to its first
//! `await` before it reads the next message, so that a request sees exactly the edits before it.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc;
use std::task::Poll;

use futures::{SinkExt, StreamExt, future};
use serde::Serialize;
use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};
use tower_lsp_server::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use crate::Status;

const LONGEST_MESSAGE: u64 = 2 * smtls_analysis::LONGEST_TEXT as u64;

enum Incoming {
    Request(Request),
    Response(Response),
    Malformed(Id, Error),
    /// The client has closed a pipe.
    End,
}

#[derive(Clone)]
struct Output(mpsc::Sender<Option<Vec<u8>>>);

impl Output {
    fn send(&self, message: &impl Serialize) {
        if let Ok(body) = serde_json::to_vec(message) {
            let _ = self.0.send(Some(body));
        }
    }
}

/// Serves until `exit`, or until the client goes away. Success is an `exit` after `shutdown`.
pub(super) async fn serve(
    mut service: LspService<impl LanguageServer>,
    socket: ClientSocket,
) -> Status {
    let (incoming_sender, mut incoming) = tokio::sync::mpsc::channel(64);
    let (output, outgoing) = mpsc::channel();
    let output = Output(output);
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
        let (handler, output) = (service.call(request), output.clone());
        let mut answer = Box::pin(async move {
            if let Ok(Some(response)) = handler.await {
                output.send(&response);
            }
        });
        if futures::poll!(&mut answer) == Poll::Pending {
            tokio::spawn(answer);
        }
    }
    let _ = output.0.send(None);
    let _ = writer.join();
    status
}

fn write_messages(outgoing: &mpsc::Receiver<Option<Vec<u8>>>) -> io::Result<()> {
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
    let Ok(mut value) = serde_json::from_slice::<Value>(&body) else {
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
