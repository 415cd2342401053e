//! Runs a job in a worker process, and holds it to its limits.
//!
//! A worker that overruns or dies is replaced. The new one goes through the script again without
//! solving, answers `unknown` where the old one stopped, and carries on.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use smtls_analysis::{LONGEST_TEXT, complete_prefix};

use super::protocol::{self, Answer, Event, Failure, Job, OUT_OF_MEMORY, Piece};
use crate::source::mixed_latin1;

/// How long past its allowance a worker has to answer by itself.
const GRACE: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(20);

pub enum Input {
    Whole(String),
    /// Standard input, passed on as its commands are completed.
    Stream,
}

pub trait Observer {
    fn answer(&mut self, answer: Answer) -> io::Result<()>;
    /// A property's answer, which `answer` gets once those before it have come.
    fn early(&mut self, _answer: &Answer) {}
    /// Called now and then while the command on `line` runs.
    fn waiting(&mut self, _line: u32, _elapsed: Duration) {}
}

enum Message {
    Text(io::Result<Piece<'static>>),
    /// From the worker of this number; `None` when it has ended.
    Event(usize, Option<Event>),
}

struct Running {
    command: usize,
    line: u32,
    since: Instant,
    allowance: Option<Duration>,
}

/// Puts the answers to one command's properties in order. They outlive the worker, and the first
/// answer to a property stands.
#[derive(Default)]
struct Settled {
    passed_on: usize,
    waiting: BTreeMap<usize, Answer>,
}

impl Settled {
    fn add(&mut self, place: usize, answer: Answer, observer: &mut dyn Observer) -> io::Result<()> {
        if place < self.passed_on || self.waiting.contains_key(&place) {
            return Ok(());
        }
        if place > self.passed_on {
            observer.early(&answer);
        }
        self.waiting.insert(place, answer);
        while let Some(answer) = self.waiting.remove(&self.passed_on) {
            self.passed_on += 1;
            observer.answer(answer)?;
        }
        Ok(())
    }
}

struct Worker {
    child: Child,
    /// The worker ends when this closes, which it also does when this process dies.
    input: Option<ChildStdin>,
}

impl Worker {
    fn start(job: &Job, number: usize, messages: SyncSender<Message>) -> io::Result<Worker> {
        let cannot = |error: io::Error| {
            io::Error::other(format!("cannot start the solver process: {error}"))
        };
        let mut child = Command::new(std::env::current_exe().map_err(cannot)?)
            .arg("solve-worker")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(cannot)?;
        let mut output = BufReader::new(child.stdout.take().expect("it is piped"));
        let mut worker = Worker { input: child.stdin.take(), child };
        worker.send(job);
        thread::spawn(move || {
            while let Some(event) = protocol::receive(&mut output) {
                if messages.send(Message::Event(number, Some(event))).is_err() {
                    return;
                }
            }
            let _ = messages.send(Message::Event(number, None));
        });
        Ok(worker)
    }

    /// A worker that cannot be written to has ended, which its output shows.
    fn send(&mut self, message: &impl serde::Serialize) {
        let _ = self.input.as_mut().map(|input| protocol::send(input, message));
    }

    fn failure(&mut self) -> Failure {
        self.input = None;
        match self.child.wait() {
            Ok(status) if status.code() == Some(OUT_OF_MEMORY) => Failure::Memory,
            Ok(status) => Failure::Crash(format!("the solver process ended with {status}")),
            Err(error) => Failure::Crash(error.to_string()),
        }
    }
}

impl Drop for Worker {
    /// Asks first, so that the worker can stop an external solver of its own.
    fn drop(&mut self) {
        self.input = None;
        let asked = Instant::now();
        while matches!(self.child.try_wait(), Ok(None)) && asked.elapsed() < GRACE {
            thread::sleep(Duration::from_micros(100) + asked.elapsed() / 4);
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Returns early, with `Ok`, once `cancel` is set.
pub fn run(
    mut job: Job,
    input: Input,
    cancel: &AtomicBool,
    observer: &mut dyn Observer,
) -> io::Result<()> {
    let (begun, timeout) = (Instant::now(), job.timeout);
    let (sender, messages) = mpsc::sync_channel(64);
    let (mut number, mut running) = (0, None::<Running>);
    let mut worker = Worker::start(&job, number, sender.clone())?;
    let mut settled = Settled::default();
    let mut script = Piece { text: "".into(), is_last: false };
    match input {
        Input::Whole(text) => {
            script = Piece { text: text.into(), is_last: true };
            worker.send(&script);
        }
        Input::Stream => {
            let sender = sender.clone();
            thread::spawn(move || {
                let deliver = |piece| sender.send(Message::Text(Ok(piece))).is_ok();
                if let Err(error) = read_commands(&mut io::stdin().lock(), deliver) {
                    let _ = sender.send(Message::Text(Err(io::Error::other(format!(
                        "cannot read <stdin>: {error}"
                    )))));
                }
            });
        }
    }
    // A worker blocked on a full pipe can still take input, so the writes here never wait for long.
    while !cancel.load(Ordering::Relaxed) {
        let mut failure = None;
        match messages.recv_timeout(TICK) {
            Ok(Message::Text(piece)) => {
                let piece = piece?;
                worker.send(&piece);
                script.text.to_mut().push_str(&piece.text);
                script.is_last = piece.is_last;
            }
            Ok(Message::Event(from, event)) if from == number => match event {
                Some(Event::Started { command, line, allowance }) => {
                    running = Some(Running { command, line, since: Instant::now(), allowance });
                }
                Some(Event::Settled(place, answer)) => settled.add(place, answer, observer)?,
                Some(Event::Answered(answer)) => {
                    (running, settled) = (None, Settled::default());
                    observer.answer(answer)?;
                }
                Some(Event::Finished) => break,
                None => failure = Some(worker.failure()),
            },
            _ => {}
        }
        if let Some(Running { line, since, allowance, .. }) = running {
            observer.waiting(line, since.elapsed());
            if allowance.is_some_and(|allowance| since.elapsed() > allowance.saturating_add(GRACE))
            {
                failure = Some(Failure::Timeout);
            }
        }
        let Some(failure) = failure else { continue };
        let Some(Running { command, .. }) = running.take() else {
            return Err(io::Error::other(match failure {
                Failure::Crash(what) => what,
                _ => format!("reading {} takes more memory than the limit", job.name),
            }));
        };
        drop(worker);
        tracing::info!(command, ?failure, "replacing the worker");
        job.resume = Some((command, failure));
        if !job.interactive {
            job.timeout = timeout.map(|timeout| timeout.saturating_sub(begun.elapsed()));
        }
        number += 1;
        worker = Worker::start(&job, number, sender.clone())?;
        worker.send(&script);
    }
    settled.waiting.into_values().try_for_each(|answer| observer.answer(answer))
}

/// Passes on the input in pieces that end where a command does, until `deliver` declines.
fn read_commands(
    input: &mut impl BufRead,
    mut deliver: impl FnMut(Piece<'static>) -> bool,
) -> io::Result<()> {
    let (mut bytes, mut text, mut total) = (Vec::new(), String::new(), 0);
    loop {
        let length = match input.fill_buf() {
            Ok(more) => {
                bytes.extend(more);
                more.len()
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(error),
        };
        input.consume(length);
        let is_last = length == 0;
        // A character may be cut in two by the read, but none follows an ASCII byte half-way.
        let whole = if is_last {
            bytes.len()
        } else {
            bytes.iter().rposition(u8::is_ascii).map_or(0, |at| at + 1)
        };
        let decoded = mixed_latin1(bytes.drain(..whole).as_slice());
        text += &decoded;
        total += decoded.len();
        if total > LONGEST_TEXT {
            return Err(io::Error::other("it is too long"));
        }
        let complete = match is_last {
            true => text.len(),
            false if decoded.contains(')') => complete_prefix(&text),
            false => 0,
        };
        let piece = Piece { text: text.drain(..complete).collect::<String>().into(), is_last };
        let declined = (is_last || complete > 0) && !deliver(piece);
        if declined || is_last {
            return Ok(());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn input_that_arrives_by_the_byte_is_cut_after_commands() {
        let mut pieces = Vec::new();
        let mut input = BufReader::with_capacity(1, "(echo \"é)\") ; )\n(exit) (a".as_bytes());
        read_commands(&mut input, |piece| {
            pieces.push(piece.text);
            true
        })
        .unwrap();
        assert_eq!(pieces, ["(echo \"é)\")", " ; )\n(exit)", " (a"]);
    }
}
