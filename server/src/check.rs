//! `smtls check`.

use std::io::{self, ErrorKind};
use std::path::PathBuf;

use smtls_analysis::{Dialect, Document, Options, Severity};

use crate::report::{Format, Reporter};
use crate::source::{Source, is_source};
use crate::workspace::Disk;
use crate::{Status, complain};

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
}

/// The files that `paths` name, and those in the folders that they name, unless git ignores them.
pub fn files(paths: &[PathBuf]) -> impl Iterator<Item = Result<PathBuf, String>> {
    paths.iter().flat_map(|path| {
        if !path.is_dir() {
            return vec![Ok(path.clone())];
        }
        let walk =
            ignore::WalkBuilder::new(path).require_git(false).sort_by_file_name(Ord::cmp).build();
        let wanted = walk.filter_map(|entry| match entry {
            Ok(entry) => (is_source(entry.path()) && entry.path().is_file())
                .then(|| Ok(entry.path().strip_prefix(".").unwrap_or(entry.path()).to_owned())),
            Err(error) => Some(Err(error.to_string())),
        });
        wanted.collect()
    })
}

pub fn run(arguments: &Arguments) -> Status {
    let failing = if arguments.deny_warnings { Severity::Warning } else { Severity::Error };
    let mut reporter = Reporter::to_stdout(arguments.format);
    let mut status = Status::Success;
    let mut written: io::Result<()> = Ok(());
    let folders = arguments.paths.iter().filter(|path| path.is_dir());
    let mut disk = Disk::with_folders(folders.filter_map(|folder| folder.canonicalize().ok()));
    let mut paths = files(&arguments.paths).peekable();
    while let Some(path) = paths.next() {
        let (source, path) = match path.and_then(|path| Ok((Source::read(&path)?, path))) {
            Ok(source) => source,
            Err(problem) => {
                status = complain(problem);
                continue;
            }
        };
        let options = Options {
            dialect: arguments.dialect.or(source.dialect),
            strict: arguments.strict,
            hints: arguments.hints,
        };
        let mut document = Document::new(source.text, options);
        disk.supply(&mut document, &path);
        let analysis = document.snapshot();
        let diagnostics = analysis.diagnostics();
        if diagnostics.iter().any(|diagnostic| diagnostic.severity >= failing) {
            status = status.max(Status::Failure);
        }
        written = written.and_then(|()| reporter.file(&source.name, &analysis, &diagnostics));
        if paths.peek().is_none() {
            // Exiting frees a large file's memory much faster.
            std::mem::forget(analysis);
        }
    }
    match written.and_then(|()| reporter.finish()) {
        // The reader has seen enough, as `head` does.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            complain(format_args!("cannot write the report: {error}"))
        }
        _ => status,
    }
}
