//! `smtls solve` and `smtls export`.

use std::io::{self, BufRead, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use indicatif::ProgressBar;
use smtls_analysis::Dialect;

use super::protocol::{Answer, Format, Job, ScopeOverride, Target};
use super::supervisor::{self, Input, Observer};
use super::{DEFAULT_MEMORY_MIB, discovery};
use crate::config::Config;
use crate::source::Source;
use crate::{Status, complain};

/// A command that ends sooner shows no progress.
const QUIET_PERIOD: Duration = Duration::from_secs(1);
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
struct Problem {
    /// A file, or - for standard input
    file: PathBuf,
    /// smt2, smt3, smttc or kind2 [default: by extension and content]
    #[arg(long)]
    dialect: Option<Dialect>,
    /// The exact scope of each uninterpreted sort that has none in the file
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    scope: Option<u32>,
    /// Set one sort's scope: A=3 is exact, A?=3 is not
    #[arg(short = 'S', value_name = "SORT=N", value_parser = scope_override)]
    scopes: Vec<ScopeOverride>,
    /// The time limit for a file, or for each command on standard input; 0 for none [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The memory limit [default: 4096]
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..))]
    memory: Option<u32>,
    /// Assume that a kind2 variable stays in its IntRange, which Kind 2 does not
    #[arg(long)]
    assume_ranges: bool,
}

#[derive(clap::Args)]
pub struct SolveArguments {
    #[command(flatten)]
    problem: Problem,
    /// auto, embedded, z3, cvc5, yices, or the path of a solver
    #[arg(long, default_value = "auto")]
    solver: PathBuf,
    /// An argument for the external solver; may be repeated
    #[arg(long, value_name = "ARGUMENT", allow_hyphen_values = true)]
    solver_arg: Vec<String>,
    /// Set when the command line is z3's
    #[arg(long, hide = true)]
    as_z3: bool,
    #[arg(long, value_enum, default_value_t = Format::Smtlib)]
    format: Format,
    /// Print up to N different models after each sat
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    models: Option<u32>,
    /// Count the models
    #[arg(long)]
    count: bool,
    /// Search for the smallest scopes that have a model
    #[arg(long)]
    smallest_scope: bool,
    /// Print the embedded solver's counters on standard error at the end
    #[arg(long)]
    stats: bool,
}

#[derive(clap::Args)]
pub struct ExportArguments {
    #[command(flatten)]
    problem: Problem,
    #[arg(long, value_enum, default_value_t = Target::Smt2)]
    to: Target,
    /// Unroll a kind2 system for K steps [default: export the evidence for each verdict]
    #[arg(long, value_name = "K", conflicts_with = "to", value_parser = clap::value_parser!(u32).range(..=100_000))]
    depth: Option<u32>,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or_else(|| "expected a number of seconds, 0 or more".into())
}

fn scope_override(text: &str) -> Result<ScopeOverride, String> {
    let (sort, size) = text.rsplit_once('=').ok_or("expected SORT=N or SORT?=N")?;
    let size = size
        .trim()
        .parse()
        .ok()
        .filter(|&size| size > 0)
        .ok_or("a scope is a whole number, 1 or more")?;
    let (sort, exact) = sort.strip_suffix('?').map_or((sort, true), |sort| (sort, false));
    let sort = sort.trim();
    let bare = sort.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')).unwrap_or(sort);
    if sort.is_empty() {
        Err("the sort's name is missing".into())
    } else {
        Ok(ScopeOverride { sort: bare.into(), size, exact })
    }
}

pub fn solve(arguments: &SolveArguments) -> Status {
    let SolveArguments {
        problem,
        solver,
        solver_arg,
        as_z3,
        format,
        models,
        count,
        smallest_scope,
        stats,
    } = arguments;
    let (is_auto, is_embedded) = (solver == Path::new("auto"), solver == Path::new("embedded"));
    let models = models.unwrap_or(0) as usize;
    let solvers = if is_auto {
        discovery::installed()
    } else if is_embedded {
        Vec::new()
    } else if models > 1 || *count || *smallest_scope {
        return complain(
            "--count, --smallest-scope and more than one model need the embedded solver",
        );
    } else {
        match discovery::named(solver) {
            Ok(path) => vec![path],
            Err(problem) => return complain(problem),
        }
    };
    // Arguments are for one solver.
    let most = if solver_arg.is_empty() { usize::MAX } else { 1 };
    let job = Job {
        solvers: solvers.into_iter().take(most).collect(),
        solver_arguments: solver_arg.clone(),
        skip_embedded: !is_auto && !is_embedded,
        is_auto,
        mimics_z3: *as_z3,
        format: *format,
        models,
        count: *count,
        smallest_scope: *smallest_scope,
        prints_statistics: *stats,
        ..Job::default()
    };
    run(problem, job)
}

pub fn export(arguments: &ExportArguments) -> Status {
    let depth = arguments.depth.map(|depth| depth as usize);
    run(&arguments.problem, Job { export: Some(arguments.to), depth, ..Job::default() })
}

/// Whether standard input starts as plain text does. Compressed and UTF-16 input is read whole.
fn can_stream() -> bool {
    matches!(io::stdin().lock().fill_buf(), Ok([b'\t'..=b'\r' | b' '..=b'~', rest @ ..]) if rest.first() != Some(&0))
}

fn run(problem: &Problem, job: Job) -> Status {
    let config = match Config::nearest(&problem.file) {
        Ok(config) => config,
        Err(problem) => return complain(problem),
    };
    let is_stdin = problem.file == Path::new("-");
    let (name, dialect, input) = if is_stdin && job.export.is_none() && can_stream() {
        ("<stdin>".to_owned(), None, Input::Stream)
    } else {
        match Source::read(&problem.file) {
            Ok(Source { name, text, dialect, .. }) => (name, dialect, Input::Whole(text)),
            Err(problem) => return complain(problem),
        }
    };
    let mut console =
        Console { name: name.clone(), status: Status::Success, progress: None, early: Vec::new() };
    let job = Job {
        name,
        path: problem.file.to_str().map(str::to_owned),
        dialect: problem
            .dialect
            .or(config.dialect(&problem.file))
            .or(dialect)
            .map(|dialect| dialect.to_string()),
        timeout: problem
            .timeout
            .or(config.timeout)
            .or(Some(DEFAULT_TIMEOUT))
            .filter(|time| !time.is_zero()),
        interactive: is_stdin,
        expects_hand_off: job.skip_embedded
            || matches!(&input, Input::Whole(text) if text.contains(":pattern") || text.contains(":smt.")),
        memory: u64::from(problem.memory.or(config.memory).unwrap_or(DEFAULT_MEMORY_MIB)) << 20,
        silenced: config.silenced().map(|code| code.name().to_owned()).collect(),
        assumes_ranges: problem.assume_ranges,
        default_scope: problem.scope,
        scopes: problem.scopes.clone(),
        ..job
    };
    let outcome = supervisor::run(job, input, &AtomicBool::new(false), &mut console);
    console.clear_progress();
    match outcome {
        // The reader has seen enough, as `head` does.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => complain(error),
        _ => console.status,
    }
}

struct Console {
    name: String,
    status: Status,
    /// Draws nothing unless standard error is a terminal.
    progress: Option<ProgressBar>,
    /// The verdicts that wait for an earlier property's.
    early: Vec<String>,
}

impl Console {
    fn clear_progress(&mut self) {
        self.progress.take().inspect(|progress| progress.finish_and_clear());
    }
}

impl Observer for Console {
    fn answer(&mut self, answer: Answer) -> io::Result<()> {
        self.clear_progress();
        self.early.retain(|verdict| answer.output.lines().next() != Some(verdict));
        if answer.failed {
            self.status = Status::Failure;
        }
        let out: &mut dyn Write =
            if answer.is_on_stderr { &mut io::stderr().lock() } else { &mut io::stdout().lock() };
        out.write_all(answer.output.as_bytes()).and_then(|()| out.flush()).map_err(|error| {
            io::Error::new(error.kind(), format!("cannot write the answers: {error}"))
        })?;
        for note in answer.notes {
            let _ = io::stderr().write_all((note.replace(char::is_control, " ") + "\n").as_bytes());
        }
        Ok(())
    }

    fn early(&mut self, answer: &Answer) {
        let verdict = answer.output.lines().next().unwrap_or_default();
        self.early.push(verdict.replace(char::is_control, " "));
    }

    fn waiting(&mut self, line: u32, elapsed: Duration) {
        if elapsed >= QUIET_PERIOD {
            let mut message = format!("{}:{line}: solving, {} s", self.name, elapsed.as_secs());
            self.early.iter().for_each(|verdict| message += &format!("\n  {verdict}"));
            self.progress.get_or_insert_with(ProgressBar::new_spinner).set_message(message);
        }
    }
}
