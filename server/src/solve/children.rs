//! The worker's external solvers. Each runs in a scratch folder and in a process group of its own,
//! which ends with the worker, so that a wrapper script leaves no solver behind.
//!
//! A worker that is killed cannot see to that. A guard process does, when its pipe from the worker
//! closes.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempDir;

struct Children {
    solvers: Vec<Child>,
    guard: Option<Child>,
    scratch: Option<TempDir>,
}

/// Shared, so that whichever thread ends the worker can end the solvers first.
static CHILDREN: Mutex<Children> =
    Mutex::new(Children { solvers: Vec::new(), guard: None, scratch: None });

fn children() -> MutexGuard<'static, Children> {
    CHILDREN.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Pipes {
    pub id: u32,
    pub input: ChildStdin,
    pub output: ChildStdout,
    pub errors: ChildStderr,
}

/// `command` has all three streams piped.
pub fn spawn(mut command: Command) -> io::Result<Pipes> {
    let mut all = children();
    let scratch = match &all.scratch {
        Some(scratch) => scratch,
        None => all.scratch.insert(tempfile::Builder::new().prefix("smtls-").tempdir()?),
    };
    let scratch = scratch.path().to_owned();
    platform::isolate(&mut command);
    platform::adopt_orphans();
    let mut child = command.current_dir(&scratch).spawn()?;
    let pipes = Pipes {
        id: child.id(),
        input: child.stdin.take().expect("it is piped"),
        output: child.stdout.take().expect("it is piped"),
        errors: child.stderr.take().expect("it is piped"),
    };
    all.solvers.push(child);
    if all.guard.is_none() && cfg!(unix) {
        all.guard = start_guard(&scratch).ok();
    }
    all.tell_guard();
    Ok(pipes)
}

/// A shell starts faster than smtls, and `pkill smtls` spares it. Each line that it reads lists the
/// process groups in use.
fn start_guard(scratch: &Path) -> io::Result<Child> {
    const SCRIPT: &str = r#"while read -r line; do groups=$line; done
        for group in $groups; do kill -s KILL -- "-$group"; done
        command -p rm -rf -- "$SCRATCH""#;
    let mut command = Command::new("/bin/sh");
    platform::isolate(&mut command);
    command.args(["-c", SCRIPT]).env_clear().env("SCRATCH", scratch);
    command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()
}

impl Children {
    fn tell_guard(&mut self) {
        let groups: String =
            self.solvers.iter().map(|solver| format!("{} ", solver.id())).collect();
        if let Some(input) = self.guard.as_mut().and_then(|guard| guard.stdin.as_mut()) {
            let _ = input.write_all(format!("{groups}\n").as_bytes());
        }
    }
}

fn end(mut child: Child) -> Option<ExitStatus> {
    platform::kill_group(child.id());
    let _ = child.kill();
    let status = child.wait().ok();
    platform::reap_group(child.id());
    status
}

pub fn stop(id: u32) -> Option<ExitStatus> {
    let mut all = children();
    let place = all.solvers.iter().position(|solver| solver.id() == id)?;
    let status = end(all.solvers.remove(place));
    all.tell_guard();
    status
}

/// Ends every solver, and then this process.
pub fn exit(code: i32) -> ! {
    // The lock is kept, so that no other thread starts another.
    let mut all = children();
    all.solvers.iter().for_each(|solver| platform::kill_group(solver.id()));
    all.guard.take().map(end);
    all.solvers.drain(..).for_each(|solver| _ = end(solver));
    all.scratch = None;
    std::process::exit(code)
}

#[cfg(unix)]
mod platform {
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    pub fn isolate(command: &mut Command) {
        command.process_group(0);
    }

    /// A wrapper's children then come to us when it dies, and leave no zombies.
    pub fn adopt_orphans() {
        // SAFETY: the call takes no pointer.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1)
        };
    }

    pub fn kill_group(leader: u32) {
        if let Ok(group @ 2..) = libc::pid_t::try_from(leader) {
            // SAFETY: the call takes no pointer.
            unsafe { libc::killpg(group, libc::SIGKILL) };
        }
    }

    pub fn reap_group(leader: u32) {
        // SAFETY: a null pointer asks for no status.
        while unsafe { libc::waitpid(-(leader as libc::pid_t), std::ptr::null_mut(), 0) } > 0 {}
    }
}

/// Only the solver's own process is ended here.
#[cfg(not(unix))]
mod platform {
    use std::process::Command;

    pub fn isolate(_: &mut Command) {}
    pub fn adopt_orphans() {}
    pub fn kill_group(_: u32) {}
    pub fn reap_group(_: u32) {}
}
