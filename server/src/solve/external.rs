//! An external solver, run by argument list and spoken to over pipes.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use smtls_solver::limits::Limits;
use smtls_solver::session::External;

/// Echoed after each batch of commands, to show where its output ends.
const MARKER: &str = "smtls: end of output";

/// Shared, so that whichever thread ends the worker can end the solver first.
static RUNNING: Mutex<Option<Child>> = Mutex::new(None);

pub fn stop() {
    if let Some(mut child) = RUNNING.lock().unwrap_or_else(PoisonError::into_inner).take() {
        let _ = child.kill();
        let _ = child.wait();
    }
}

pub struct Program {
    path: PathBuf,
    name: String,
    pipes: Option<Pipes>,
}

struct Pipes {
    input: ChildStdin,
    lines: Receiver<String>,
    complaints: Receiver<String>,
}

impl Program {
    pub fn new(path: PathBuf) -> Program {
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        Program { path, name, pipes: None }
    }

    /// Any other program is expected to read SMT-LIB on standard input by itself.
    fn arguments(&self, limits: &Limits) -> Vec<String> {
        let name = self.name.to_ascii_lowercase();
        if name.starts_with("z3") {
            vec!["-in".into(), "-smt2".into(), format!("-memory:{}", limits.memory >> 20)]
        } else if name.starts_with("cvc") {
            vec!["--lang=smt2".into(), "--strings-exp".into()]
        } else {
            Vec::new()
        }
    }
}

fn lines_of(pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        for line in BufReader::new(pipe).split(b'\n').map_while(Result::ok) {
            let _ = sender.send(String::from_utf8_lossy(&line).trim_end().to_owned());
        }
    });
    lines
}

/// Covers the one case in which the worker cannot stop the solver: being killed itself.
#[cfg(target_os = "linux")]
fn end_with_parent(command: &mut Command) {
    use std::os::unix::process::CommandExt;
    // SAFETY: `prctl` is a plain system call, which is allowed between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        });
    }
}

impl External for Program {
    fn name(&self) -> &str {
        &self.name
    }

    fn start(&mut self, limits: &Limits) -> Result<(), String> {
        stop();
        let mut command = Command::new(&self.path);
        command.args(self.arguments(limits));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(target_os = "linux")]
        end_with_parent(&mut command);
        let mut running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        let child = command
            .spawn()
            .map_err(|error| format!("cannot run {}: {error}", self.path.display()))?;
        let child = running.insert(child);
        let pipes = child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take());
        self.pipes = pipes.map(|((input, output), errors)| Pipes {
            input,
            lines: lines_of(output),
            complaints: lines_of(errors),
        });
        Ok(())
    }

    fn ask(&mut self, commands: &str, limits: &Limits) -> Result<String, String> {
        let name = &self.name;
        let pipes = self.pipes.as_mut().ok_or_else(|| format!("{name} has ended"))?;
        // If this fails the solver has ended, and its output says why.
        let _ = pipes.input.write_all(format!("{commands}\n(echo \"{MARKER}\")\n").as_bytes());
        let mut output = Vec::new();
        let problem = loop {
            match pipes.lines.recv_timeout(limits.remaining().unwrap_or(Duration::MAX)) {
                Ok(line) if line.trim_matches('"') == MARKER => return Ok(output.join("\n")),
                Ok(line) => output.push(line),
                Err(RecvTimeoutError::Timeout) => break format!("{name} reached the time limit"),
                Err(RecvTimeoutError::Disconnected) => {
                    let complaint =
                        || pipes.complaints.recv_timeout(Duration::from_millis(100)).ok();
                    let last_words = output.into_iter().next().or_else(complaint);
                    break format!(
                        "{name} ended: {}",
                        last_words.as_deref().unwrap_or("it gave no reason")
                    );
                }
            }
        };
        self.pipes = None;
        stop();
        Err(problem)
    }
}
