//! smtls: the command line, the language server and the solver processes. All I/O is here.

mod check;
mod config;
mod explain;
mod fix;
mod fmt;
mod inputs;
mod logging;
mod lsp;
mod prove;
mod report;
mod solve;
mod source;
mod uri;
mod workspace;

use std::io::Write;
use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, Parser, Subcommand};

// Trees and terms are many small blocks, on which the system allocators are slow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[derive(Parser)]
#[command(version, about)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Report the errors and warnings in files and folders
    Check(check::Arguments),
    /// Format files and folders in place
    Fmt(fmt::Arguments),
    /// Say what a diagnostic means, or list them all
    Explain { code: Option<String> },
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Serve an editor by the Language Server Protocol
    Lsp {
        /// Talk on standard input and output, which is also the default
        #[arg(long)]
        stdio: bool,
    },
    /// Answer a script as an SMT solver does
    Solve(solve::SolveArguments),
    /// Print a problem as plain SMT-LIB or as DIMACS
    Export(solve::ExportArguments),
    /// The process that `solve` starts
    #[command(hide = true)]
    SolveWorker,
}

/// How a command ends. A worse status wins over a better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    /// The input has errors.
    Failure = 1,
    /// Misuse, or a file that cannot be read or written.
    Trouble = 2,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(status as u8)
    }
}

/// Says what went wrong on standard error, which may itself be closed.
pub fn complain(problem: impl std::fmt::Display) -> Status {
    let _ = writeln!(std::io::stderr(), "smtls: {problem}");
    Status::Trouble
}

fn completions(shell: clap_complete::Shell) -> Status {
    // The generator offers hidden commands too.
    let all = Cli::command();
    let shown = all.get_subcommands().filter(|command| !command.is_hide_set()).cloned();
    let mut command =
        clap::Command::new("smtls").version(env!("CARGO_PKG_VERSION")).subcommands(shown);
    // It also panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "smtls", &mut script);
    let _ = std::io::stdout().write_all(&script);
    Status::Success
}

fn main() -> ExitCode {
    let is_command = |name: &str| Command::has_subcommand(name) || name == "help";
    let arguments = solve::z3_style::translate(std::env::args_os().collect(), is_command);
    let command = Cli::parse_from(&arguments).command;
    // A worker's parent has read the same filter, and complained already.
    if let Err(problem) = logging::start()
        && !matches!(command, Command::SolveWorker)
    {
        complain(problem);
    }
    // A worker inherits the variable.
    let tuning = std::env::var("SMTLS_TUNING").unwrap_or_default();
    if let Err(problem) = smtls_solver::tuning::configure(&tuning) {
        return complain(format_args!("SMTLS_TUNING: {problem}")).into();
    }
    // The server has no client to tell yet, and logs its start once it has.
    if !matches!(command, Command::Lsp { .. }) {
        tracing::info!(version = env!("CARGO_PKG_VERSION"), ?arguments, "started");
    }
    let begun = Instant::now();
    let status = match command {
        Command::Check(arguments) => check::run(&arguments),
        Command::Fmt(arguments) => fmt::run(&arguments),
        Command::Explain { code } => explain::run(code.as_deref()),
        Command::Completions { shell } => completions(shell),
        Command::Lsp { .. } => lsp::run(),
        Command::Solve(arguments) => solve::solve(&arguments),
        Command::Export(arguments) => solve::export(&arguments),
        Command::SolveWorker => solve::run_worker(),
    };
    tracing::info!(?status, elapsed = ?begun.elapsed(), "ended");
    status.into()
}
