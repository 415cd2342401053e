//! What the supervisor and its worker process say to each other: one line of JSON each time.

use std::io::{self, BufRead, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::conditions::Attempt;
use super::editor::{CoreMember, Focus};

/// The worker's exit code when it passes its memory limit.
pub const OUT_OF_MEMORY: i32 = 86;

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Format {
    /// Responses as a solver prints them
    #[default]
    Smtlib,
    /// One object a line
    Json,
    /// Each model as a Graphviz graph
    Dot,
}

#[derive(Clone, Copy, Serialize, Deserialize, clap::ValueEnum)]
pub enum Target {
    /// Plain SMT-LIB 2
    Smt2,
    /// Clauses, for problems whose sorts are all finite
    Dimacs,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ScopeOverride {
    pub sort: String,
    pub size: u32,
    pub exact: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Job {
    /// The script's name, for messages.
    pub name: String,
    /// The script's file, beside which its modules are looked for.
    pub path: Option<String>,
    /// The paths and texts of files with modules, in place of those on disk.
    pub workspace: Vec<(String, String)>,
    pub dialect: Option<String>,
    pub strict: bool,
    pub timeout: Option<Duration>,
    /// The timeout is for each command, and not for the whole script.
    pub interactive: bool,
    /// In bytes.
    pub memory: u64,
    pub default_scope: Option<u32>,
    pub scopes: Vec<ScopeOverride>,
    pub models: usize,
    pub count: bool,
    pub smallest_scope: bool,
    pub prints_statistics: bool,
    /// The external ones, the preferred one first.
    pub solvers: Vec<PathBuf>,
    pub solver_arguments: Vec<String>,
    pub skip_embedded: bool,
    /// Only a guess, which decides whether the solver is started before it is needed.
    pub expects_hand_off: bool,
    /// The user has not chosen the solver, and is told who answered.
    pub is_auto: bool,
    /// The call is z3's, so nothing goes to standard error, which may be joined with the responses.
    pub mimics_z3: bool,
    /// The codes of the warnings that are turned off.
    pub silenced: Vec<String>,
    pub assumes_ranges: bool,
    pub format: Format,
    pub export: Option<Target>,
    /// How far an exported kind2 system is unrolled.
    pub depth: Option<usize>,
    /// Keeps each check's model for [`Check::model`], and writes nothing to standard error.
    pub for_editor: bool,
    pub focus: Focus,
    /// The command of this number stopped an earlier worker. Those before it have been answered.
    pub resume: Option<(usize, Failure)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Failure {
    Timeout,
    Memory,
    Crash(String),
}

/// Follows the job, until one is the last. The worker ends when its input does.
#[derive(Serialize, Deserialize)]
pub struct Piece<'a> {
    pub text: std::borrow::Cow<'a, str>,
    pub is_last: bool,
}

#[derive(Serialize, Deserialize)]
pub enum Event {
    /// A command that can take long has begun, and may take this much time.
    Started {
        command: usize,
        line: u32,
        allowance: Option<Duration>,
    },
    /// The verdict of the running command's property, or the script's condition, at this place. They come in any order.
    Settled(usize, Answer),
    Answered(Answer),
    Finished,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Answer {
    /// For standard output, with its line ends.
    pub output: String,
    /// The script has asked for `output` there instead.
    pub is_on_stderr: bool,
    /// For standard error.
    pub notes: Vec<String>,
    /// The input has an error, or an answer contradicts its `:status`.
    pub failed: bool,
    pub checks: Vec<Check>,
    pub attempt: Option<Attempt>,
    /// For an editor, where a `get-value` or a faulty command starts, and its response. An error
    /// has no place, since the text may be one that the user never saw.
    pub reply: Option<(usize, Result<String, String>)>,
}

/// The result of one `check-sat`, or of one kind2 property.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Check {
    /// Empty and at the end of the text for the check that smttc implies.
    pub range: Range<usize>,
    pub property: Option<String>,
    /// `sat`, `unsat`, `valid`, `invalid` or `unknown`.
    pub verdict: String,
    /// Such as `A = 3, B <= 2`; empty without scopes.
    pub scopes: String,
    pub reason: Option<String>,
    /// `embedded`, or the external solver's name.
    pub solver: String,
    /// After `sat`, as `get-model` prints it.
    pub model: Option<String>,
    /// The model as `--format json` prints it.
    pub structure: Option<serde_json::Value>,
    pub core: Option<Vec<CoreMember>>,
    /// How a valid property was proved.
    pub proof: Option<String>,
    pub trace: Option<Trace>,
    pub warnings: Vec<String>,
}

/// The states that lead to a property's failure.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trace {
    pub variables: Vec<String>,
    pub steps: Vec<Vec<String>>,
}

pub fn send(out: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    out.write_all(&line)?;
    out.flush()
}

/// `None` when the other side has gone, perhaps in the middle of a message.
pub fn receive<T: DeserializeOwned>(input: &mut impl BufRead) -> Option<T> {
    let mut line = String::new();
    input.read_line(&mut line).ok()?;
    serde_json::from_str(&line).ok()
}
