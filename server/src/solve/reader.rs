//! The worker's main loop: it checks and lowers the script as it arrives, and has it executed.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use smtls_analysis::{Analysis, Dialect, Lowering, Options, OtherFile, Stream};
use smtls_solver::session::{Language, Place, Script, Step};
use smtls_terms::{Command, Scopes, Statement, Store};

use super::children::exit;
use super::protocol::{Job, Piece};
use super::worker::Worker;
use crate::workspace::Disk;

/// How often an idle worker looks after a solver that is still busy.
const IDLE_POLL: Duration = Duration::from_millis(20);

/// One state of the growing script.
pub struct View<'a> {
    pub analysis: Analysis,
    pub scopes: Option<&'a Scopes>,
    /// Where the commands that check start.
    checks: OnceCell<Vec<usize>>,
}

impl View<'_> {
    pub fn place(&self, offset: usize) -> Place {
        let (lines, text) = (self.analysis.lines(), self.analysis.text());
        let line = lines.line_of(offset);
        Place { line: line as u32 + 1, column: (offset - lines.line(text, line).start) as u32 + 1 }
    }

    pub fn step<'s>(&'s self, store: &'s Store, statement: &'s Statement) -> Step<'s> {
        let language = match self.analysis.dialect() {
            Dialect::Smt2 => Language::SmtLib2,
            Dialect::Smttc => Language::Smttc,
            Dialect::Smt3 | Dialect::Kind2 => Language::Other,
        };
        let script = Script { store, text: self.analysis.text(), language, scopes: self.scopes };
        Step::new(script, statement, self.place(statement.range.start))
    }

    pub fn checks_after(&self, offset: usize) -> usize {
        let starts = || self.analysis.check_sites().iter().map(|site| site.command).collect();
        let checks = self.checks.get_or_init(starts);
        checks.len() - checks.partition_point(|&start| start <= offset)
    }
}

pub fn work(job: Job, pieces: &Receiver<Piece<'static>>) -> ! {
    let mut worker = Worker::new(&job);
    let dialect = job.dialect.as_ref().and_then(|name| name.parse().ok());
    let mut stream = Stream::new(Options { dialect, strict: job.strict, ..Options::default() });
    let mut lowering = Lowering::default().assuming_ranges(job.assumes_ranges);
    let mut has_modules = false;
    loop {
        let piece = next_piece(pieces, &mut worker);
        stream.append(&piece.text);
        if !has_modules && let Some(files) = modules(&job, &stream) {
            stream.set_workspace(&files);
            has_modules = true;
        }
        let view =
            View { analysis: stream.snapshot(), scopes: stream.scopes(), checks: OnceCell::new() };
        // Which node of a kind2 file is the system shows only at its end.
        if view.analysis.dialect() == Dialect::Kind2 && !piece.is_last {
            continue;
        }
        if job.focus.conditions {
            worker.prove(&view.analysis);
        }
        let mut foreseen = VecDeque::new();
        while worker.session.wants_foresight()
            && let Some(statement) = lowering.next(&view.analysis)
        {
            worker.session.foresee(&view.step(&lowering.store, &statement));
            foreseen.push_back(statement);
        }
        while let Some(statement) = foreseen.pop_front().or_else(|| lowering.next(&view.analysis)) {
            if matches!(statement.command, Command::Exit) {
                worker.finish(&view, &lowering.store, Some(&statement));
            }
            worker.take(&view, &lowering.store, &statement);
        }
        if piece.is_last {
            worker.finish(&view, &lowering.store, None);
        }
        worker.catch_up(&view);
    }
}

/// All the text that has come, once some has.
fn next_piece(pieces: &Receiver<Piece<'static>>, worker: &mut Worker<'_>) -> Piece<'static> {
    let mut patience = IDLE_POLL;
    let mut piece = loop {
        match pieces.recv_timeout(patience) {
            Ok(piece) => break piece,
            Err(RecvTimeoutError::Timeout) if worker.session.tend() => {}
            Err(RecvTimeoutError::Timeout) => patience = Duration::MAX,
            Err(RecvTimeoutError::Disconnected) => exit(0),
        }
    };
    for more in pieces.try_iter() {
        piece.text.to_mut().push_str(&more.text);
        piece.is_last = more.is_last;
    }
    piece
}

/// The files that the latest commands may import from, if they import.
fn modules(job: &Job, stream: &Stream) -> Option<Vec<Arc<OtherFile>>> {
    let file = |(path, text): &(String, String)| {
        Arc::new(OtherFile { path: path.into(), text: text.clone() })
    };
    match &job.path {
        Some(path) => Disk::default().modules_for(stream.importer()?, path.as_ref()),
        None => (!job.workspace.is_empty()).then(|| job.workspace.iter().map(file).collect()),
    }
}
