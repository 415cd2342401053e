//! An external solver, run by argument list and spoken to over pipes.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Mutex;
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
    /// A process that was started before it was asked for.
    ready: Mutex<Option<Box<dyn Process>>>,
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
        let arguments = own.chain(extra_arguments.iter().cloned()).collect();
        Installed { path, name, arguments, ready: Mutex::new(None) }
    }

    /// Lets the program load while the script is being read.
    pub fn start_early(&mut self) {
        self.ready = Mutex::new(self.start().ok());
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
        if let Some(ready) = self.ready.lock().ok().and_then(|mut ready| ready.take()) {
            return Ok(ready);
        }
        let mut command = Command::new(&self.path);
        command.args(&self.arguments).env(CALLERS, discovery::callers_with(&self.path));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let Pipes { id, mut input, output, errors } = children::spawn(command)
            .map_err(|error| format!("cannot run {}: {error}", self.path.display()))?;
        let (to_solver, texts) = mpsc::channel::<String>();
        // If a write fails the solver has ended, and its output says why.
        thread::spawn(move || texts.iter().try_for_each(|text| input.write_all(text.as_bytes())));
        Ok(Box::new(Running {
            id,
            to_solver,
            lines: lines_of(output),
            diagnostics: lines_of(errors),
        }))
    }
}

fn lines_of(pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        for line in BufReader::new(pipe).split(b'\n').map_while(Result::ok) {
            let _ = sender.send(String::from_utf8_lossy(&line).trim_end_matches('\r').to_owned());
        }
    });
    lines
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
