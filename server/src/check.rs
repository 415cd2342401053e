//! `smtls check`.

use std::io::{self, ErrorKind};
use std::path::PathBuf;

use smtls_analysis::{Dialect, Document, Options, Severity};

use crate::config::{Config, Profile};
use crate::inputs::inputs;
use crate::report::{Format, Reporter};
use crate::workspace::Disk;
use crate::{Status, complain, fix, prove};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders, or - for standard input
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    /// smt2, smt3, smttc or kind2 [default: by extension and content]
    #[arg(long)]
    dialect: Option<Dialect>,
    /// Make every departure from the standard an error
    #[arg(long)]
    strict: bool,
    /// Exit with 1 on warnings too
    #[arg(long)]
    deny_warnings: bool,
    /// Also report unused and shadowed names
    #[arg(long)]
    hints: bool,
    /// Apply the fixes that cannot change what a file means
    #[arg(long)]
    fix: bool,
    /// Have the solver prove each :restrict condition, and that no divisor is zero
    #[arg(long)]
    prove: bool,
    /// Apply further rules
    #[arg(long, value_enum)]
    profile: Option<Profile>,
}

pub fn run(arguments: &Arguments) -> Status {
    let failing = if arguments.deny_warnings { Severity::Warning } else { Severity::Error };
    let least = if arguments.hints { Severity::Hint } else { Severity::Warning };
    // Fixed standard input goes to standard output.
    let is_filter = arguments.fix && arguments.paths.contains(&PathBuf::from("-"));
    let mut reporter = if is_filter {
        Reporter::to_stderr(arguments.format)
    } else {
        Reporter::to_stdout(arguments.format)
    };
    let folders = arguments.paths.iter().filter(|path| path.is_dir());
    let mut disk = Disk::with_folders(folders.filter_map(|folder| folder.canonicalize().ok()));
    let mut status = Status::Success;
    let mut written: io::Result<()> = Ok(());
    let mut last = None;
    for input in inputs(&arguments.paths) {
        let mut input = match input {
            Ok(input) => input,
            Err(problem) => {
                status = complain(problem);
                continue;
            }
        };
        drop(last.take());
        let mut config = Config::clone(&input.config);
        config.profile = arguments.profile.or(config.profile);
        let dialect = arguments.dialect.or(config.dialect(&input.path)).or(input.source.dialect);
        let options = config.options(Options {
            dialect,
            strict: arguments.strict,
            hints: arguments.hints,
            ..Options::default()
        });
        let mut document = Document::new(std::mem::take(&mut input.source.text), options);
        disk.supply(&mut document, &input.path);
        if arguments.fix
            && (fix::apply_safe_fixes(&mut document, &config) || input.is_stdin())
            && let Err(problem) = input.source.write(&input.path, document.text())
        {
            status = complain(problem);
        }
        let mut unproved = Vec::new();
        if arguments.prove {
            let modules = disk.modules_for(&document, &input.path).unwrap_or_default();
            match prove::document(&document, modules, &config) {
                Ok(found) => unproved = found,
                Err(problem) => status = complain(format_args!("{}: {problem}", input.source.name)),
            }
        }
        let analysis = document.freeze();
        let mut diagnostics = analysis.diagnostics();
        if !unproved.is_empty() {
            diagnostics.extend(unproved);
            diagnostics.sort_by_key(|diagnostic| diagnostic.range.start);
        }
        let diagnostics = config.complete(&analysis, diagnostics, least);
        if diagnostics.iter().any(|diagnostic| diagnostic.severity >= failing) {
            status = status.max(Status::Failure);
        }
        written = written.and_then(|()| reporter.file(&input.source.name, &analysis, &diagnostics));
        last = Some(analysis);
    }
    // Exiting frees a large file's memory much faster.
    std::mem::forget(last);
    match written.and_then(|()| reporter.finish()) {
        // The reader has seen enough, as `head` does.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            complain(format_args!("cannot write the report: {error}"))
        }
        _ => status,
    }
}
