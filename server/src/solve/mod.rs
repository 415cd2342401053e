//! Solving in a child process, for the command line and the language server.

mod cli;
mod dot;
mod external;
mod protocol;
mod render;
mod supervisor;
mod worker;

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use smtls_analysis::{Options, OtherFile};

pub use self::cli::{ExportArguments, SolveArguments, export, solve};
pub use self::protocol::Check;
use self::protocol::{Answer, Job};
use self::supervisor::{Input, Observer};
pub use self::worker::run as run_worker;

const DEFAULT_MEMORY_MIB: u32 = 4096;

#[derive(Debug, Default)]
pub struct Outcome {
    /// In order. A check that follows an error in the script is not answered, and is not here.
    pub checks: Vec<Check>,
    /// All responses as `smtls solve` prints them, with its notes as comments.
    pub transcript: String,
    /// The script has errors, or an answer contradicts its `:status`.
    pub failed: bool,
    /// Why the solver process could not do its work.
    pub trouble: Option<String>,
}

impl Observer for Outcome {
    fn answer(&mut self, answer: Answer) -> io::Result<()> {
        self.transcript += &answer.output;
        for note in answer.notes {
            self.transcript += &format!("; {}\n", note.replace(char::is_control, " "));
        }
        self.failed |= answer.failed;
        self.checks.extend(answer.checks);
        Ok(())
    }
}

/// Does what `smtls solve` does by default, and blocks until that ends or `cancel` is set.
pub fn solve_text(
    text: &str,
    options: Options,
    workspace: &[Arc<OtherFile>],
    timeout: Duration,
    cancel: &AtomicBool,
) -> Outcome {
    let job = Job {
        name: "line".into(),
        workspace: workspace
            .iter()
            .map(|file| (file.path.display().to_string(), file.text.clone()))
            .collect(),
        dialect: options.dialect.map(|dialect| dialect.to_string()),
        strict: options.strict,
        timeout: Some(timeout),
        memory: u64::from(DEFAULT_MEMORY_MIB) << 20,
        external: installed_solver(),
        names_solver: true,
        for_editor: true,
        ..Job::default()
    };
    let mut outcome = Outcome::default();
    let ending = supervisor::run(job, Input::Whole(text.to_owned()), cancel, &mut outcome);
    Outcome { trouble: ending.err().map(|error| error.to_string()), ..outcome }
}

fn installed_solver() -> Option<PathBuf> {
    ["z3", "cvc5"].into_iter().find_map(|name| which::which(name).ok())
}
