//! Ending with the client's process, whose pipes other processes may hold open.

use std::thread;
use std::time::Duration;

use process_alive::{Pid, State};

const POLL: Duration = Duration::from_secs(1);

/// A process that is not alive now is in another container or machine, and is not watched.
pub(super) fn watch(id: u32) {
    let state = move || process_alive::state(Pid::from(id));
    if (1..=i32::MAX as u32).contains(&id) && state() == State::Alive {
        thread::spawn(move || {
            while state() != State::Dead {
                thread::sleep(POLL);
            }
            // Solver processes end when their input closes.
            std::process::exit(1)
        });
    }
}
