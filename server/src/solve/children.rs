//! The worker's external solvers. Each runs in a scratch folder and in a process group of its own,
//! which ends with the worker, so that a wrapper script leaves no solver behind.
//!
//! A worker that is killed cannot see to that. A guard process does, when its pipe from the worker
//! closes.

use std::io::{self, BufRead, Write};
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
    platform::end_with_this_thread(&mut command);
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

fn start_guard(scratch: &Path) -> io::Result<Child> {
    let mut command = Command::new(std::env::current_exe()?);
    platform::isolate(&mut command);
    command.arg("solve-guard").arg(scratch);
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
    all.solvers.drain(..).for_each(|solver| _ = end(solver));
    all.scratch = None;
    all.guard.take().map(end);
    std::process::exit(code)
}

/// The guard process. Each line that it reads lists the process groups in use.
pub fn guard(scratch: &Path) -> ! {
    platform::ignore_polite_signals();
    let groups = io::stdin().lock().lines().map_while(Result::ok).last().unwrap_or_default();
    groups.split_whitespace().flat_map(str::parse).for_each(platform::kill_group);
    let is_ours =
        scratch.file_name().is_some_and(|name| name.to_string_lossy().starts_with("smtls-"));
    if is_ours && scratch.starts_with(std::env::temp_dir()) {
        let _ = std::fs::remove_dir_all(scratch);
    }
    std::process::exit(0)
}

#[cfg(unix)]
mod platform {
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    pub fn isolate(command: &mut Command) {
        command.process_group(0);
    }

    /// Covers the case in which the worker and the guard are killed together.
    #[cfg(target_os = "linux")]
    pub fn end_with_this_thread(command: &mut Command) {
        // SAFETY: `prctl` is a plain system call, which is allowed between fork and exec.
        unsafe {
            // A wrapper's children then come to us when it dies, and leave no zombies.
            libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1);
            command.pre_exec(|| {
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
                Ok(())
            });
        }
    }

    #[cfg(not(target_os = "linux"))]
    pub fn end_with_this_thread(_: &mut Command) {}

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

    pub fn ignore_polite_signals() {
        for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM] {
            // SAFETY: ignoring a signal installs no handler.
            unsafe { libc::signal(signal, libc::SIG_IGN) };
        }
    }
}

/// Only the solver's own process is ended here.
#[cfg(not(unix))]
mod platform {
    use std::process::Command;

    pub fn isolate(_: &mut Command) {}
    pub fn end_with_this_thread(_: &mut Command) {}
    pub fn kill_group(_: u32) {}
    pub fn reap_group(_: u32) {}
    pub fn ignore_polite_signals() {}
}
