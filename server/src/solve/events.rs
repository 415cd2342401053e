//! Reads a worker's events with a time limit.
//!
//! A program that drives the solver waits for each response, so every thread on the way costs it a
//! wake-up. Where the pipe can be polled, no thread is used.

use std::io::BufReader;
use std::process::ChildStdout;
use std::time::Duration;

use super::protocol::{self, Event};

pub enum Received {
    Event(Box<Event>),
    Nothing,
    /// The worker has ended.
    End,
}

fn receive(output: &mut BufReader<ChildStdout>) -> Received {
    protocol::receive(output).map_or(Received::End, Received::Event)
}

#[cfg(unix)]
pub struct Events(BufReader<ChildStdout>);

#[cfg(unix)]
impl Events {
    pub fn new(output: ChildStdout) -> Events {
        Events(BufReader::new(output))
    }

    /// A worker writes each event at once, so one that has begun to arrive is soon whole.
    pub fn next(&mut self, patience: Duration) -> Received {
        let fd = std::os::fd::AsRawFd::as_raw_fd(self.0.get_ref());
        let mut pipe = libc::pollfd { fd, events: libc::POLLIN, revents: 0 };
        // SAFETY: the pointer is to one `pollfd`, which outlives the call.
        let mut poll = || unsafe { libc::poll(&mut pipe, 1, patience.as_millis() as i32) };
        match !self.0.buffer().is_empty() || poll() > 0 {
            true => receive(&mut self.0),
            false => Received::Nothing,
        }
    }
}

#[cfg(not(unix))]
pub struct Events(std::sync::mpsc::Receiver<Received>);

#[cfg(not(unix))]
impl Events {
    pub fn new(output: ChildStdout) -> Events {
        let (mut output, (sender, events)) =
            (BufReader::new(output), std::sync::mpsc::sync_channel(64));
        std::thread::spawn(move || while sender.send(receive(&mut output)).is_ok() {});
        Events(events)
    }

    pub fn next(&mut self, patience: Duration) -> Received {
        self.0.recv_timeout(patience).unwrap_or(Received::Nothing)
    }
}
