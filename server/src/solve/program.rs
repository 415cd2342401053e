//! An external solver, run by argument list and spoken to over pipes.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use smtls_solver::session::{Family, Heard, Process, Program};

use super::children::{self, Pipes};
use super::discovery::{self, CALLERS};

/// How long a solver that has closed its output has to say why.
const LAST_WORDS: Duration = Duration::from_millis(100);

pub struct Installed {
    path: PathBuf,
    name: String,
    arguments: Vec<String>,
}

impl Installed {
    /// `path` is absolute, and `memory` in bytes.
    pub fn new(path: PathBuf, memory: u64, extra_arguments: &[String]) -> Installed {
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        let memory = format!("-memory:{}", memory >> 20);
        let own: &[&str] = match discovery::family(&path) {
            Family::Z3 => &["-in", "-smt2", &memory],
            Family::Cvc5 => &["--lang=smt2", "--incremental", "--strings-exp"],
            Family::Yices => &["--incremental", "--smt2-model-format"],
            Family::Other => &[],
        };
        let own = own.iter().map(|&argument| argument.to_owned());
        Installed { path, name, arguments: own.chain(extra_arguments.iter().cloned()).collect() }
    }
}

impl Program for Installed {
    fn name(&self) -> &str {
        &self.name
    }

    fn family(&self) -> Family {
        discovery::family(&self.path)
    }

    fn start(&self) -> Result<Box<dyn Process>, String> {
        let mut command = Command::new(&self.path);
        command.args(&self.arguments).env(CALLERS, discovery::callers_with(&self.path));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (to_solver, texts) = mpsc::channel::<String>();
        let (line_sender, lines) = mpsc::channel();
        let (diagnostic_sender, diagnostics) = mpsc::channel();
        let (id_sender, id) = mpsc::channel();
        // The system ends the solver with the thread that starts it, so that must be the reader.
        thread::spawn(move || match children::spawn(command) {
            Err(error) => _ = id_sender.send(Err(error)),
            Ok(Pipes { id, mut input, output, errors }) => {
                let _ = id_sender.send(Ok(id));
                // If a write fails the solver has ended, and its output says why.
                thread::spawn(move || texts.iter().try_for_each(|t| input.write_all(t.as_bytes())));
                thread::spawn(move || send_lines(errors, &diagnostic_sender));
                send_lines(output, &line_sender);
            }
        });
        let id = id.recv().expect("the thread reports either way");
        let id = id.map_err(|error| format!("cannot run {}: {error}", self.path.display()))?;
        Ok(Box::new(Running { id, to_solver, lines, diagnostics }))
    }
}

fn send_lines(pipe: impl Read, sender: &Sender<String>) {
    for line in BufReader::new(pipe).split(b'\n').map_while(Result::ok) {
        let _ = sender.send(String::from_utf8_lossy(&line).trim_end_matches('\r').to_owned());
    }
}

struct Running {
    id: u32,
    to_solver: Sender<String>,
    lines: Receiver<String>,
    diagnostics: Receiver<String>,
}

impl Process for Running {
    fn write(&mut self, text: String) {
        let _ = self.to_solver.send(text);
    }

    fn read(&mut self, patience: Duration) -> Heard {
        match self.lines.recv_timeout(patience) {
            Ok(line) => Heard::Line(line),
            Err(RecvTimeoutError::Timeout) => Heard::Nothing,
            Err(RecvTimeoutError::Disconnected) => {
                let said = std::iter::from_fn(|| self.diagnostics.recv_timeout(LAST_WORDS).ok());
                let words = said.take(100).find(|line| !line.trim().is_empty());
                let status = children::stop(self.id).map(|status| status.to_string());
                Heard::Ended(words.or(status).unwrap_or_else(|| "it gave no reason".to_owned()))
            }
        }
    }

    fn take_diagnostics(&mut self) -> Vec<String> {
        self.diagnostics.try_iter().collect()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        children::stop(self.id);
    }
}
