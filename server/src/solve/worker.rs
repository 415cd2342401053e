//! Takes each command through the session, within its share of the time, and sends the answers.

use std::collections::VecDeque;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use smtls_analysis::{Analysis, Dialect};
use smtls_solver::answer::Reason;
use smtls_solver::limits::Limits;
use smtls_solver::session::{Program, Response, Session, Settings, Step};
use smtls_terms::{Command, Scope, Statement, Store};

use super::children::exit;
use super::editor::{CoreMember, Editor};
use super::outbox::Outbox;
use super::process::emit;
use super::program::Installed;
use super::protocol::{Answer, Event, Failure, Format, Job};
use super::reader::View;
use super::remarks::{Remarks, ScriptError};
use super::render::Renderer;
use super::{conditions, export};

fn reason_of(failure: &Failure) -> Reason {
    match failure {
        Failure::Timeout => Reason::Timeout,
        Failure::Memory => Reason::TooLarge("going on".into()),
        Failure::Crash(what) => Reason::Internal(what.clone()),
    }
}

/// An external solver's complaint is only text, and may begin with `line 3 column 9: `.
fn without_foreign_place(complaint: &str) -> String {
    let placed = complaint.split_once(": ").filter(|(place, _)| place.starts_with("line "));
    placed.map_or(complaint, |(_, cause)| cause).to_owned()
}

/// What is needed of a command to answer it, which may be long after it was read.
struct Ticket {
    number: usize,
    range: Range<usize>,
    line: u32,
    is_slow: bool,
    is_check: bool,
    is_invalid: bool,
    asks_values: bool,
    /// An earlier worker has answered it, or an editor has not asked for it.
    is_muted: bool,
}

pub struct Worker<'a> {
    pub session: Session,
    job: &'a Job,
    begun: Instant,
    commands: usize,
    checks: usize,
    /// The commands that an external solver is working on.
    deferred: VecDeque<Ticket>,
    outbox: Outbox,
    remarks: Remarks,
    renderer: Renderer<'a>,
    editor: Editor,
    /// The latest check is not the one that an editor has asked for.
    is_skipping: bool,
}

impl<'a> Worker<'a> {
    pub fn new(job: &'a Job) -> Worker<'a> {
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
            for_editor: job.for_editor,
            lacks_solver: job.is_auto && job.solvers.is_empty(),
            mimics_z3: job.mimics_z3,
        };
        let program = |(rank, path): (usize, &PathBuf)| {
            let mut program = Installed::new(path.clone(), job.memory, &job.solver_arguments);
            if rank == 0 && job.expects_hand_off {
                program.start_early();
            }
            Arc::new(program) as Arc<dyn Program>
        };
        Worker {
            session: Session::new(settings, job.solvers.iter().enumerate().map(program).collect()),
            job,
            begun: Instant::now(),
            commands: 0,
            checks: 0,
            deferred: VecDeque::new(),
            outbox: Outbox::default(),
            remarks: Remarks::default(),
            renderer: Renderer::new(job),
            editor: Editor::default(),
            is_skipping: false,
        }
    }

    pub fn prove(&self, analysis: &Analysis) -> ! {
        let limits =
            self.job.resume.as_ref().map_or(Ok(self.limits()), |(_, why)| Err(reason_of(why)));
        let begin =
            || emit(&Event::Started { command: 0, line: 1, allowance: self.limits().remaining() });
        conditions::prove(analysis, limits, begin, |place, attempt| {
            emit(&Event::Settled(place, Answer { attempt: Some(attempt), ..Answer::default() }))
        });
        emit(&Event::Finished);
        exit(0)
    }

    /// Ends the script, at its `exit` or else at the end of the text.
    pub fn finish(&mut self, view: &View<'_>, store: &Store, last: Option<&Statement>) -> ! {
        let implies_check = view.analysis.dialect() == Dialect::Smttc || self.job.export.is_some();
        if self.checks == 0 && implies_check {
            let (end, check) =
                (view.analysis.text().len(), Command::CheckSat { assumptions: Vec::new() });
            self.take(view, store, &Statement::new(check, end..end));
        }
        last.inspect(|statement| self.take(view, store, statement));
        self.catch_up(view);
        if self.job.prints_statistics {
            let notes = vec![smtls_solver::statistics::report()];
            emit(&Event::Answered(Answer { notes, ..Answer::default() }));
        }
        emit(&Event::Finished);
        exit(0)
    }

    /// Executes the command, or leaves it to the external solver until [`Self::catch_up`].
    pub fn take(&mut self, view: &View<'_>, store: &Store, statement: &Statement) {
        let step = view.step(store, statement);
        let ticket = self.ticket(view, &step, statement);
        if self.obstacle(&ticket).is_none() && self.session.can_defer(&step) {
            self.session.defer(&step);
            return self.deferred.push_back(ticket);
        }
        self.collect_deferred(view);
        let limits = self.begin(view, &ticket);
        match (self.job.export, step.command) {
            (Some(_), _) => self.export(view, &step, &ticket, limits),
            (_, Command::CheckProperties { .. }) if !ticket.is_muted => {
                self.check_properties(view, &step, &ticket, limits)
            }
            _ => {
                let mut response =
                    self.session.execute(&step, limits.as_ref().map_err(Reason::clone));
                let mut core = None;
                if self.job.for_editor {
                    let (session, limits) = (&mut self.session, limits.ok());
                    core = self.editor.follow(
                        self.job,
                        session,
                        (&step, statement),
                        &mut response,
                        limits,
                    );
                }
                // A program that drives the solver expects one response to each command.
                if statement.is_prelude
                    && matches!(response, Response::Text(_) | Response::Unsupported)
                {
                    response = Response::Silent;
                }
                self.answer(view, &ticket, response, core);
            }
        }
    }

    /// Answers every command that has been taken.
    pub fn catch_up(&mut self, view: &View<'_>) {
        self.collect_deferred(view);
        self.outbox.flush();
    }

    fn collect_deferred(&mut self, view: &View<'_>) {
        while let Some(ticket) = self.deferred.pop_front() {
            let limits = self.begin(view, &ticket);
            let response = self.session.collect(limits.as_ref().map_err(Reason::clone));
            self.answer(view, &ticket, response, None);
        }
    }

    fn ticket(&mut self, view: &View<'_>, step: &Step<'_>, statement: &Statement) -> Ticket {
        let (number, range) = (self.commands, statement.range.clone());
        let is_check =
            matches!(step.command, Command::CheckSat { .. } | Command::CheckProperties { .. });
        self.commands += 1;
        self.checks += usize::from(is_check);
        if is_check {
            self.is_skipping = self.job.focus.check.is_some_and(|start| start != range.start);
        }
        let is_slow = step.is_slow();
        let is_replay =
            self.job.resume.as_ref().is_some_and(|(stopped_at, _)| number < *stopped_at);
        Ticket {
            number,
            line: view.place(range.start).line,
            range,
            is_slow,
            is_check,
            is_invalid: matches!(step.command, Command::Invalid),
            asks_values: matches!(step.command, Command::GetValue(_)),
            is_muted: is_replay || self.is_skipping && is_slow,
        }
    }

    /// Why nothing is to be solved for the command.
    fn obstacle(&self, ticket: &Ticket) -> Option<Reason> {
        match &self.job.resume {
            Some((stopped_at, failure)) if ticket.number == *stopped_at => Some(reason_of(failure)),
            _ if ticket.is_muted || self.job.export.is_some() && !ticket.is_check => {
                Some(Reason::Timeout)
            }
            _ => None,
        }
    }

    fn limits(&self) -> Limits {
        let start =
            if self.job.interactive { Instant::now() } else { self.begun + self.editor.core_time };
        let deadline = self.job.timeout.and_then(|time| start.checked_add(time));
        Limits { deadline, memory: self.job.memory, watch: None }
    }

    /// The command's limits. A slow one keeps time back for the later checks: a quarter for one,
    /// and half for more.
    fn begin(&mut self, view: &View<'_>, ticket: &Ticket) -> Result<Limits, Reason> {
        let mut limits = self.obstacle(ticket).map_or(Ok(self.limits()), Err)?;
        if ticket.is_slow {
            let is_shared = !self.job.interactive && self.job.focus.check.is_none();
            if let Some(left) = limits.remaining().filter(|_| is_shared) {
                let later = view.checks_after(ticket.range.start);
                limits = limits.within(left / 4 * (4 - later.min(2) as u32));
            }
            let extra = self.editor.time_for_core(self.job);
            let allowance = limits.remaining().map(|left| left + extra);
            self.outbox.announce(&Event::Started {
                command: ticket.number,
                line: ticket.line,
                allowance,
            });
        }
        Ok(limits)
    }

    fn check_properties(
        &mut self,
        view: &View<'_>,
        step: &Step<'_>,
        ticket: &Ticket,
        limits: Result<Limits, Reason>,
    ) {
        let announce = &mut |at, name: &str, report| {
            emit(&Event::Settled(
                at,
                self.renderer.report(ticket.line, &ticket.range, Some(name), &report),
            ));
        };
        self.outbox.flush();
        let response =
            self.session.check_properties(step, limits.as_ref().map_err(Reason::clone), announce);
        self.answer(view, ticket, response, None);
    }

    fn export(
        &mut self,
        view: &View<'_>,
        step: &Step<'_>,
        ticket: &Ticket,
        limits: Result<Limits, Reason>,
    ) {
        let mut answer = Answer { failed: ticket.is_invalid, ..Answer::default() };
        match self.job.export.filter(|_| ticket.is_check) {
            None => _ = self.session.execute(step, Err(Reason::Timeout)),
            Some(target) => match export::check(
                &self.session,
                step,
                (target, self.job.depth),
                self.checks,
                limits,
            ) {
                Ok(text) => answer.output = text,
                Err(problem) => {
                    answer.notes.push(format!("{}:{}: {problem}", self.job.name, ticket.line));
                    answer.failed = true;
                }
            },
        }
        self.show_errors(view, ticket);
        self.send(ticket, answer);
    }

    /// Gives the first error of a faulty command.
    fn show_errors(&mut self, view: &View<'_>, ticket: &Ticket) -> Option<ScriptError> {
        let is_shown = !ticket.is_muted && !self.job.for_editor && !self.is_quiet();
        let name = is_shown.then_some(&*self.job.name);
        if ticket.is_check && view.scopes.is_none() {
            self.remarks.errors(&view.analysis, 0..view.analysis.text().len(), name);
        }
        ticket
            .is_invalid
            .then(|| self.remarks.errors(&view.analysis, ticket.range.clone(), name))?
    }

    fn is_quiet(&self) -> bool {
        self.job.mimics_z3 || self.session.drops_notes()
    }

    fn answer(
        &mut self,
        view: &View<'_>,
        ticket: &Ticket,
        response: Response,
        core: Option<Vec<CoreMember>>,
    ) {
        let error = self.show_errors(view, ticket);
        let mut response =
            error.as_ref().map_or(response, |error| Response::Error(error.to_string()));
        if let Response::Check(report) = &mut response
            && !self.job.for_editor
        {
            report.warnings.extend(self.remarks.caveats(
                self.job,
                &view.analysis,
                ticket.range.end,
            ));
        }
        // A question with no answer, such as `get-model` after `unsat`, is no error in the script.
        let failed =
            matches!(response, Response::Error(_)) && (ticket.is_invalid || ticket.is_check);
        let reply = match &response {
            _ if !self.job.for_editor || !(ticket.is_invalid || ticket.asks_values) => None,
            Response::Text(text) => Some((ticket.range.start, Ok(text.clone()))),
            Response::Error(message) => {
                let cause =
                    error.map_or_else(|| without_foreign_place(message), |error| error.message);
                Some((ticket.range.start, Err(cause)))
            }
            _ => None,
        };
        self.renderer.is_terse = self.job.interactive || self.session.is_led();
        let mut answer = self.renderer.answer(ticket.line, &ticket.range, response);
        if let Some(check) = answer.checks.first_mut() {
            check.core = core;
        }
        let notes = self.session.take_notes().into_iter();
        answer.notes.extend(notes.map(|note| format!("{}:{}: {note}", self.job.name, ticket.line)));
        if self.is_quiet() && !self.job.for_editor {
            answer.notes.clear();
        }
        let is_on_stderr = self.session.responds_on_stderr();
        self.send(
            ticket,
            Answer { failed: failed || answer.failed, reply, is_on_stderr, ..answer },
        );
    }

    fn send(&mut self, ticket: &Ticket, answer: Answer) {
        if !ticket.is_muted {
            self.outbox.add(answer);
        }
        // This also tells the supervisor that the command has ended.
        if ticket.is_slow {
            self.outbox.flush();
        }
    }
}
