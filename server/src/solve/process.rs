//! The life of the worker process: its pipes, its stack, its memory limit and its end.

use std::io;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use super::children::exit;
use super::protocol::{self, Event, Job, OUT_OF_MEMORY, Piece};
use super::reader;

/// Values nest as deeply as the terms that build them, and are compared and dropped recursively.
const STACK_SIZE: usize = 256 << 20;
const MEMORY_POLL: Duration = Duration::from_millis(25);

pub fn run() -> ! {
    let mut input = io::stdin().lock();
    let Some(job) = protocol::receive::<Job>(&mut input) else { exit(2) };
    let (sender, pieces) = mpsc::channel();
    let memory = job.memory;
    let solver = thread::Builder::new().stack_size(STACK_SIZE).spawn(move || {
        let work = std::panic::AssertUnwindSafe(|| reader::work(job, &pieces));
        let _ = std::panic::catch_unwind(work);
        exit(101)
    });
    if solver.is_err() {
        exit(OUT_OF_MEMORY);
    }
    thread::spawn(move || {
        loop {
            thread::sleep(MEMORY_POLL);
            if memory_stats::memory_stats().is_some_and(|used| used.physical_mem as u64 > memory) {
                exit(OUT_OF_MEMORY);
            }
        }
    });
    while let Some(piece) = protocol::receive::<Piece<'static>>(&mut input) {
        let _ = sender.send(piece);
    }
    // The supervisor has gone, or wants this to stop.
    exit(0)
}

pub(super) fn emit(event: &Event) {
    if protocol::send(&mut io::stdout().lock(), event).is_err() {
        exit(0);
    }
}
