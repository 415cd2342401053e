//! Solving in a child process, for the command line and the language server.

mod children;
mod cli;
mod conditions;
mod discovery;
mod dot;
mod editor;
mod events;
mod export;
mod outbox;
mod process;
mod program;
mod protocol;
mod reader;
mod remarks;
mod render;
mod supervisor;
mod worker;
pub mod z3_style;

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use smtls_analysis::{Options, OtherFile};

pub use self::cli::{ExportArguments, SolveArguments, export, solve};
pub use self::conditions::{Attempt, Proof};
pub use self::editor::Focus;
pub use self::process::run as run_worker;
pub use self::protocol::Check;
use self::protocol::{Answer, Job};
use self::supervisor::{Input, Observer};

const DEFAULT_MEMORY_MIB: u32 = 4096;
const NOTICEABLE: Duration = Duration::from_millis(100);

#[derive(Debug, Default)]
pub struct Outcome {
    /// In order. A check that follows an error in the script is not answered, and is not here.
    pub checks: Vec<Check>,
    /// For [`Focus::conditions`].
    pub attempts: Vec<Attempt>,
    /// All responses as `smtls solve` prints them, with its notes as comments.
    pub transcript: String,
    /// The script has errors, or an answer contradicts its `:status`.
    pub failed: bool,
    /// Why the solver process could not do its work.
    pub trouble: Option<String>,
    /// See [`Answer::reply`].
    pub replies: Vec<(usize, Result<String, String>)>,
}

struct Collector<'a> {
    outcome: Outcome,
    line: u32,
    on_line: &'a mut dyn FnMut(u32),
}

impl Observer for Collector<'_> {
    fn answer(&mut self, answer: Answer) -> io::Result<()> {
        let outcome = &mut self.outcome;
        outcome.transcript += &answer.output;
        for note in answer.notes {
            outcome.transcript += &format!("; {}\n", note.replace(char::is_control, " "));
        }
        outcome.failed |= answer.failed;
        outcome.checks.extend(answer.checks);
        outcome.attempts.extend(answer.attempt);
        outcome.replies.extend(answer.reply);
        Ok(())
    }

    fn waiting(&mut self, line: u32, elapsed: Duration) {
        if elapsed > NOTICEABLE && std::mem::replace(&mut self.line, line) != line {
            (self.on_line)(line);
        }
    }
}

/// What an editor wants solved.
pub struct Problem {
    pub text: String,
    pub options: Options,
    pub workspace: Vec<Arc<OtherFile>>,
    pub timeout: Duration,
    /// In MiB.
    pub memory: Option<u32>,
    pub focus: Focus,
}

impl Problem {
    /// Does what `smtls solve` does by default, and blocks until that ends or `cancel` is set.
    /// `on_line` is told the line of each command that takes a while.
    pub fn solve(&self, cancel: &AtomicBool, on_line: &mut dyn FnMut(u32)) -> Outcome {
        let file = |file: &Arc<OtherFile>| (file.path.display().to_string(), file.text.clone());
        let is_embedded = !self.focus.seen.is_empty() && !self.focus.is_external;
        let job = Job {
            name: "line".into(),
            workspace: self.workspace.iter().map(file).collect(),
            dialect: self.options.dialect.map(|dialect| dialect.to_string()),
            strict: self.options.strict,
            timeout: Some(self.timeout),
            memory: u64::from(self.memory.unwrap_or(DEFAULT_MEMORY_MIB)) << 20,
            // A model is found again only by the solver that found it first.
            solvers: if is_embedded { Vec::new() } else { discovery::installed() },
            skip_embedded: self.focus.is_external,
            is_auto: !is_embedded,
            for_editor: true,
            focus: self.focus.clone(),
            ..Job::default()
        };
        let mut collector = Collector { outcome: Outcome::default(), line: 0, on_line };
        let ending = supervisor::run(job, Input::Whole(self.text.clone()), cancel, &mut collector);
        Outcome { trouble: ending.err().map(|error| error.to_string()), ..collector.outcome }
    }
}
