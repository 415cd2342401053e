//! What the worker process does: it takes a script through the solver, command by command.

use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Instant;

use smtls_analysis::{
    Analysis, Diagnostic, Dialect, Document, Lowering, Options, OtherFile, Statement, Unit,
};
use smtls_solver::answer::Reason;
use smtls_solver::limits::Limits;
use smtls_solver::session::{self, External, Response, Session, Settings, Step, Verdict};
use smtls_terms::{Command, Scope, Scopes};

use super::editor::Assertions;
use super::external::Program;
use super::process::{emit, exit, finish};
use super::protocol::{Answer, Event, Failure, Format, Job, Piece, Target};
use super::{conditions, render};
use crate::report::{self, Reporter};
use crate::workspace::Disk;

pub(super) fn work(job: Job, pieces: &Receiver<Piece<'static>>) -> ! {
    Worker::new(job).run(pieces)
}

fn reason_of(failure: &Failure) -> Reason {
    match failure {
        Failure::Timeout => Reason::Timeout,
        Failure::Memory => Reason::TooLarge("going on".into()),
        Failure::Crash(what) => Reason::Internal(what.clone()),
    }
}

/// One state of the growing script.
struct View {
    analysis: Analysis,
    scopes: Option<Scopes>,
    errors: std::cell::OnceCell<Vec<Diagnostic>>,
    /// Where the commands that check start.
    checks: std::cell::OnceCell<Vec<usize>>,
}

impl View {
    fn errors(&self) -> &[Diagnostic] {
        self.errors.get_or_init(|| self.analysis.errors())
    }

    /// From 1.
    fn line_and_column(&self, offset: usize) -> (u32, u32) {
        let position =
            self.analysis.lines().position(self.analysis.text(), offset, Unit::Character);
        (position.line + 1, position.column + 1)
    }
}

struct Worker {
    job: Job,
    begun: Instant,
    session: Session,
    lowering: Lowering,
    /// The number of the next command.
    command: usize,
    checks: usize,
    /// The errors that start before this offset have been shown.
    shown_until: usize,
    assertions: Assertions,
    /// The latest check is not the one that an editor has asked for.
    is_skipping: bool,
}

impl Worker {
    fn new(job: Job) -> Worker {
        let scopes = job
            .scopes
            .iter()
            .map(|s| (s.sort.as_str().into(), Scope { size: s.size, exact: s.exact }));
        let settings = Settings {
            default_scope: job.default_scope,
            scopes: scopes.collect(),
            models: job.models.max(usize::from(job.for_editor || job.format != Format::Smtlib)),
            count: job.count,
            smallest_scope: job.smallest_scope,
            skip_embedded: job.skip_embedded,
        };
        let external =
            job.external.clone().map(|path| Box::new(Program::new(path)) as Box<dyn External>);
        let session = Session::new(settings, external);
        Worker {
            job,
            begun: Instant::now(),
            session,
            lowering: Lowering::default(),
            command: 0,
            checks: 0,
            shown_until: 0,
            assertions: Assertions::default(),
            is_skipping: false,
        }
    }

    fn run(mut self, pieces: &Receiver<Piece<'static>>) -> ! {
        let dialect = self.job.dialect.as_ref().and_then(|name| name.parse().ok());
        let options = Options { dialect, strict: self.job.strict, ..Options::default() };
        let file = |(path, text): &(String, String)| {
            Arc::new(OtherFile { path: path.into(), text: text.clone() })
        };
        let (workspace, mut disk) =
            (self.job.workspace.iter().map(file).collect::<Vec<_>>(), Disk::default());
        let mut document: Option<Document> = None;
        loop {
            let Ok(mut piece) = pieces.recv() else { exit(0) };
            for more in pieces.try_iter() {
                piece.text.to_mut().push_str(&more.text);
                piece.is_last = more.is_last;
            }
            let document = match &mut document {
                Some(document) => {
                    document.append(&piece.text);
                    document
                }
                None => document.insert(Document::new(piece.text, options)),
            };
            match &self.job.path {
                Some(path) => disk.supply(document, path.as_ref()),
                None if workspace.is_empty() => {}
                None => document.set_workspace(&workspace),
            }
            let analysis = document.snapshot();
            // Which node of a kind2 file is the system shows only at its end.
            if analysis.dialect() == Dialect::Kind2 && !piece.is_last {
                continue;
            }
            if self.job.focus.conditions {
                self.prove(&analysis);
            }
            let view = View {
                scopes: analysis.scopes(),
                analysis,
                errors: Default::default(),
                checks: Default::default(),
            };
            while let Some(statement) = self.lowering.next(&view.analysis) {
                if matches!(statement.command, Command::Exit) {
                    self.imply_check(&view);
                    self.execute(&view, &statement);
                    finish();
                }
                self.execute(&view, &statement);
            }
            if piece.is_last {
                self.imply_check(&view);
                finish();
            }
        }
    }

    fn prove(&self, analysis: &Analysis) -> ! {
        let limits =
            self.job.resume.as_ref().map_or(Ok(self.limits()), |(_, why)| Err(reason_of(why)));
        let begin =
            || emit(&Event::Started { command: 0, line: 1, allowance: self.limits().remaining() });
        conditions::prove(analysis, limits, begin, |place, attempt| {
            emit(&Event::Settled(place, Answer { attempt: Some(attempt), ..Answer::default() }))
        });
        finish()
    }

    fn imply_check(&mut self, view: &View) {
        let implied = view.analysis.dialect() == Dialect::Smttc || self.job.export.is_some();
        if self.checks == 0 && implied {
            let end = view.analysis.text().len();
            self.execute(
                view,
                &Statement {
                    command: Command::CheckSat { assumptions: Vec::new() },
                    range: end..end,
                    is_prelude: false,
                },
            );
        }
    }

    fn limits(&self) -> Limits {
        let start = if self.job.interactive { Instant::now() } else { self.begun };
        Limits {
            deadline: self.job.timeout.and_then(|time| start.checked_add(time)),
            memory: self.job.memory,
        }
    }

    /// Keeps time back for the checks after `offset`: a quarter for one, and half for more.
    fn limits_before(&self, view: &View, offset: usize) -> Limits {
        let limits = self.limits();
        let is_shared = !self.job.interactive && self.job.focus.check.is_none();
        let Some(left) = limits.remaining().filter(|_| is_shared) else { return limits };
        let starts = || view.analysis.check_sites().iter().map(|site| site.command).collect();
        let checks = view.checks.get_or_init(starts);
        let later = checks.len() - checks.partition_point(|&start| start <= offset);
        limits.within(left / 4 * (4 - later.min(2) as u32))
    }

    fn execute(&mut self, view: &View, statement: &Statement) {
        let Statement { command, range, is_prelude } = statement;
        let number = self.command;
        self.command += 1;
        let is_check =
            matches!(command, Command::CheckSat { .. } | Command::CheckProperties { .. });
        self.checks += usize::from(is_check);
        let resume = self.job.resume.as_ref();
        if is_check {
            self.is_skipping = self.job.focus.check.is_some_and(|start| start != range.start);
        }
        let is_skipped = self.is_skipping && Session::is_slow(command);
        let is_replay = is_skipped || resume.is_some_and(|(stopped_at, _)| number < *stopped_at);
        let is_slow = Session::is_slow(command) && (is_check || self.job.export.is_none());
        let limits = match resume.filter(|(stopped_at, _)| number <= *stopped_at) {
            _ if !is_slow || is_skipped => Err(Reason::Timeout),
            None => Ok(self.limits_before(view, range.start)),
            Some((_, failure)) => Err(reason_of(failure)),
        };
        let line = || view.line_and_column(range.start).0;
        if let Ok(limits) = &limits {
            emit(&Event::Started { command: number, line: line(), allowance: limits.remaining() });
        }
        let step = Step {
            store: &self.lowering.store,
            command,
            source: view.analysis.text()[range.clone()].trim_end(),
            scopes: view.scopes.as_ref(),
            is_smttc: view.analysis.dialect() == Dialect::Smttc,
        };
        let place = || format!("{}:{}", self.job.name, line());
        let has_properties = matches!(command, Command::CheckProperties { .. });
        let mut response = match (self.job.export, &limits) {
            (Some(target), _) if is_check => {
                export(&self.session, &step, (target, self.job.depth), self.checks, limits.clone())
            }
            _ if has_properties && !is_replay => {
                let announce = &mut |at, name: &str, report| {
                    let answer =
                        render::report(&self.job, &place(), line(), range, Some(name), &report);
                    emit(&Event::Settled(at, answer));
                };
                self.session.check_properties(
                    &step,
                    limits.as_ref().map_err(Reason::clone),
                    announce,
                )
            }
            (_, Ok(limits)) => self.session.execute(&step, limits),
            (_, Err(reason)) => self.session.abandon(&step, reason.clone()),
        };
        let mut core = None;
        if self.job.for_editor {
            self.assertions.follow(&self.session, &step, range.start);
            if let Ok(limits) = &limits {
                self.job.focus.choose_model(&mut self.session, &step, &mut response, limits);
                if matches!(&response, Response::Check(report) if report.verdict == Verdict::Unsat)
                {
                    core = self.assertions.core(&mut self.session, &step, range.start, limits);
                    if view.analysis.text()[range.end..].contains("get-unsat") {
                        self.session.repeat(&step, limits);
                    }
                }
            }
        }
        let is_invalid = matches!(command, Command::Invalid);
        if is_invalid || (is_check && view.scopes.is_none()) {
            let range = if is_invalid { range.clone() } else { 0..view.analysis.text().len() };
            let first = self.show_errors(view, range, is_replay);
            response = first.filter(|_| is_invalid).map_or(response, Response::Error);
        }
        // A program that drives the solver expects one response to each command.
        let is_extra = *is_prelude && matches!(response, Response::Text(_));
        if is_replay || is_extra || matches!(response, Response::Silent) {
            if has_properties && !is_replay {
                emit(&Event::Answered(Answer::default()));
            }
            return;
        }
        let place = format!("{}:{}", self.job.name, line());
        let answer = match (self.job.export, response) {
            (None, response) => {
                // A question with no answer, such as `get-model` after `unsat`, is no error in the script.
                let failed = matches!(response, Response::Error(_)) && (is_invalid || is_check);
                let is_asked = is_invalid || matches!(command, Command::GetValue(_));
                let reply = match &response {
                    _ if !self.job.for_editor || !is_asked => None,
                    Response::Text(text) => Some((range.start, Ok(text.clone()))),
                    Response::Error(message) => Some((range.start, Err(message.clone()))),
                    _ => None,
                };
                let mut answer = render::answer(&self.job, &place, line(), range, response);
                if let Some(check) = answer.checks.first_mut() {
                    check.core = core;
                }
                Answer { failed: failed || answer.failed, reply, ..answer }
            }
            (Some(_), Response::Text(output)) if is_check => Answer { output, ..Answer::default() },
            (Some(_), Response::Error(problem)) if is_check => Answer {
                notes: vec![format!("{place}: {problem}")],
                failed: true,
                ..Answer::default()
            },
            (Some(_), _) => Answer { failed: is_invalid, ..Answer::default() },
        };
        emit(&Event::Answered(answer));
    }

    /// Shows the errors that start in `range`, and gives the first in a line.
    fn show_errors(&mut self, view: &View, range: Range<usize>, is_replay: bool) -> Option<String> {
        let before = |offset| view.errors().partition_point(|error| error.range.start < offset);
        let errors = &view.errors()[before(range.start)..before(range.end + 1)];
        let unseen =
            &errors[errors.partition_point(|error| error.range.start < self.shown_until)..];
        self.shown_until =
            self.shown_until.max(unseen.last().map_or(0, |last| last.range.start + 1));
        if !is_replay && !self.job.for_editor {
            let _ = Reporter::to_stderr(report::Format::Human).file(
                &self.job.name,
                &view.analysis,
                unseen,
            );
        }
        let first = errors.first()?;
        let (line, column) = view.line_and_column(first.range.start);
        Some(format!("line {line} column {column}: {}", first.message))
    }
}

/// `position` counts the checks from 1.
fn export(
    session: &Session,
    step: &Step<'_>,
    (target, depth): (Target, Option<usize>),
    position: usize,
    limits: Result<Limits, Reason>,
) -> Response {
    let text = limits.map_err(|reason| session::explain(&reason)).and_then(|limits| {
        match (target, position) {
            (Target::Dimacs, 1) => session.export(step, session::Target::Dimacs, &limits),
            (Target::Dimacs, _) => {
                Err("DIMACS holds one problem, so only the first check is exported".into())
            }
            (Target::Smt2, _) => {
                let separator = if position > 1 { "(reset)\n" } else { "" };
                session
                    .export(
                        step,
                        depth.map_or(session::Target::SmtLib, session::Target::Unrolling),
                        &limits,
                    )
                    .map(|text| format!("{separator}{text}"))
            }
        }
    });
    text.map_or_else(Response::Error, Response::Text)
}
