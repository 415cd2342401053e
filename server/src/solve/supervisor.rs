//! Runs a job in a worker process, and holds it to its limits.
//!
//! A worker that overruns or dies is replaced. The new one goes through the script again without
//! solving, answers `unknown` where the old one stopped, and carries on.

use std::collections::BTreeMap;
use std::io::{self, BufRead};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use smtls_analysis::{LONGEST_TEXT, complete_prefix};

use super::events::{Events, Received};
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

/// The script so far, and the way to the present worker. The thread that reads the script shares it.
struct Feed {
    script: Piece<'static>,
    /// The worker ends when this closes, which it also does when this process dies.
    input: Option<ChildStdin>,
}

impl Feed {
    fn lock(feed: &Mutex<Feed>) -> MutexGuard<'_, Feed> {
        feed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A worker blocked on a full pipe can still take input, so this never waits for long. One that
    /// cannot be written to has ended, which its output shows.
    fn add(&mut self, piece: Piece<'_>) {
        let _ = self.input.as_mut().map(|input| protocol::send(input, &piece));
        self.script.text.to_mut().push_str(&piece.text);
        self.script.is_last = piece.is_last;
    }
}

struct Worker {
    child: Child,
    feed: Arc<Mutex<Feed>>,
    events: Events,
}

impl Worker {
    fn start(job: &Job, feed: &Arc<Mutex<Feed>>) -> io::Result<Worker> {
        let cannot = |error: io::Error| {
            io::Error::other(format!("cannot start the solver process: {error}"))
        };
        let mut child = Command::new(std::env::current_exe().map_err(cannot)?)
            .arg("solve-worker")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(cannot)?;
        let Feed { script, input } = &mut *Feed::lock(feed);
        let input = input.insert(child.stdin.take().expect("it is piped"));
        if protocol::send(input, job).is_ok() && (script.is_last || !script.text.is_empty()) {
            let _ = protocol::send(input, script);
        }
        let events = Events::new(child.stdout.take().expect("it is piped"));
        Ok(Worker { child, feed: feed.clone(), events })
    }

    fn failure(&mut self) -> Failure {
        Feed::lock(&self.feed).input = None;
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
        Feed::lock(&self.feed).input = None;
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
    let (mut running, mut settled) = (None::<Running>, Settled::default());
    let script = match input {
        Input::Whole(text) => Piece { text: text.into(), is_last: true },
        Input::Stream => Piece { text: "".into(), is_last: false },
    };
    let (is_stream, (sender, errors)) = (!script.is_last, mpsc::channel());
    let feed = Arc::new(Mutex::new(Feed { script, input: None }));
    let mut worker = Worker::start(&job, &feed)?;
    if is_stream {
        let feed = feed.clone();
        thread::spawn(move || {
            let read = read_commands(&mut io::stdin().lock(), |piece| Feed::lock(&feed).add(piece));
            read.map_err(|error| sender.send(error))
        });
    }
    while !cancel.load(Ordering::Relaxed) {
        if let Ok(error) = errors.try_recv() {
            return Err(io::Error::other(format!("cannot read <stdin>: {error}")));
        }
        let mut failure = None;
        match worker.events.next(TICK) {
            Received::Event(event) => match *event {
                Event::Started { command, line, allowance } => {
                    running = Some(Running { command, line, since: Instant::now(), allowance });
                }
                Event::Settled(place, answer) => settled.add(place, answer, observer)?,
                Event::Answered(answer) => {
                    (running, settled) = (None, Settled::default());
                    observer.answer(answer)?;
                }
                Event::Finished => break,
            },
            Received::End => failure = Some(worker.failure()),
            Received::Nothing => {}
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
        worker = Worker::start(&job, &feed)?;
    }
    settled.waiting.into_values().try_for_each(|answer| observer.answer(answer))
}

/// Passes on the input in pieces that end where a command does.
fn read_commands(
    input: &mut impl BufRead,
    mut deliver: impl FnMut(Piece<'static>),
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
        if is_last || complete > 0 {
            deliver(piece);
        }
        if is_last {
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
        let mut input = io::BufReader::with_capacity(1, "(echo \"é)\") ; )\n(exit) (a".as_bytes());
        read_commands(&mut input, |piece| pieces.push(piece.text)).unwrap();
        assert_eq!(pieces, ["(echo \"é)\")", " ; )\n(exit)", " (a"]);
    }
}
