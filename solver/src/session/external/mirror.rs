//! Keeps a solver process in the state that a list of commands describes.
//!
//! The commands are kept in a journal, and written only when a response is wanted. A process that
//! dies or is stopped is replaced, and the new one gets the journal without the questions that are
//! over. An `echo` of a marker shows where each batch's output ends.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::{Duration, Instant};

use smtls_syntax::CommandKind;

use super::link::{Batch, Link};
use super::stale::StaleNames;
use super::vetting::without_escaped_quotes;
use super::{Family, Heard, Program};
use crate::answer::Reason;
use crate::limits::Limits;
use crate::session::Place;
use crate::session::role::Role;

/// How long a solver may go on with a check that it has lost, and so keep what it has learnt.
const GRACE: Duration = Duration::from_millis(200);
/// How often a wait looks at its limits.
const POLL: Duration = Duration::from_millis(1);
/// cvc5 and Yices end at each error, and each time the journal is written again.
const MOST_DEATHS: u32 = 20;

/// One command.
#[derive(Clone)]
pub struct Line {
    pub text: String,
    pub place: Place,
    pub role: Role,
    pub kind: Option<CommandKind>,
}

impl Line {
    /// One that is not the script's.
    pub fn own(role: Role, text: String) -> Line {
        Line { text, place: Place::default(), role, kind: None }
    }

    /// Whether an answer is wrong without it.
    fn binds(&self) -> bool {
        matches!(self.role, Role::Declaration | Role::Assertion | Role::Stack)
    }

    fn is_usually_silent(&self) -> bool {
        let limit = ["(set-option :timeout ", "(set-option :rlimit "];
        self.binds() || limit.iter().any(|start| self.text.starts_with(start))
    }
}

struct Entry {
    line: Line,
    /// What the solver printed, or why it printed nothing.
    output: Option<Result<String, String>>,
    /// It is not written to a process any more.
    is_over: bool,
    is_withheld: bool,
    /// It may declare one of the [`StaleNames`].
    redeclares: bool,
    abandoned_at: Option<Instant>,
    /// The length of the journal when it was popped.
    ended_at: Option<usize>,
}

impl Entry {
    /// Whether it had not been taken back when the journal reached `index`.
    fn stood_at(&self, index: usize) -> bool {
        self.ended_at.is_none_or(|end| end > index)
    }
}

pub struct Mirror {
    program: Arc<dyn Program>,
    marker: String,
    /// The options that are turned on before the journal.
    required: Vec<&'static str>,
    journal: Vec<Entry>,
    link: Option<Link>,
    /// The binding entries that the solver does not have.
    rejected: Vec<usize>,
    /// The entries that z3 reads wrongly, and how.
    misread: Vec<(usize, &'static str)>,
    /// The entries that the next command takes back.
    ending: Vec<usize>,
    stale: StaleNames,
    latest_check: Option<usize>,
    /// Set once a batch has had a complaint, to learn whose it was.
    marks_every_line: bool,
    deaths: u32,
    failure: Option<String>,
}

impl Mirror {
    pub fn new(program: Arc<dyn Program>) -> Mirror {
        Mirror {
            program,
            // A script cannot guess it.
            marker: format!("smtls-{:x}", RandomState::new().hash_one(0) as u32),
            required: vec![":produce-models"],
            journal: Vec::new(),
            link: None,
            rejected: Vec::new(),
            misread: Vec::new(),
            ending: Vec::new(),
            stale: StaleNames::default(),
            latest_check: None,
            marks_every_line: false,
            deaths: 0,
            failure: None,
        }
    }

    pub fn program(&self) -> &dyn Program {
        &*self.program
    }

    pub fn switch(&mut self, program: Arc<dyn Program>) {
        (self.program, self.link, self.deaths, self.failure) = (program, None, 0, None);
        self.rejected.retain(|&index| self.journal[index].is_withheld);
        for entry in &mut self.journal {
            if entry.line.role.changes_state() && !entry.is_withheld {
                (entry.output, entry.is_over) = (None, false);
            }
        }
    }

    pub fn has(&self, option: &str) -> bool {
        self.required.contains(&option)
    }

    /// Turns on an option that must come before any assertion.
    pub fn require(&mut self, option: &'static str) {
        if !self.has(option) {
            self.required.push(option);
            self.link = None;
        }
    }

    /// Empties the journal, and keeps the process if it is idle.
    pub fn clear(&mut self) {
        (self.journal, self.rejected, self.latest_check) = (Vec::new(), Vec::new(), None);
        let preamble = self.preamble();
        self.link.take_if(|link| !link.unanswered.is_empty() || link.open.is_some());
        if let Some(link) = &mut self.link {
            (link.written, link.has_logic) = (0, false);
            link.write_alone(&format!("(reset)\n{preamble}"), &self.marker);
        }
    }

    pub fn add(&mut self, line: Line) -> usize {
        let ending = std::mem::take(&mut self.ending);
        if line.kind == Some(CommandKind::ResetAssertions) {
            ending.into_iter().for_each(|index| self.stale.add(&self.journal[index].line));
        }
        let entry = Entry {
            redeclares: self.stale.take_if_redeclared(&line),
            line,
            output: None,
            is_over: false,
            is_withheld: false,
            abandoned_at: None,
            ended_at: None,
        };
        self.journal.push(entry);
        self.journal.len() - 1
    }

    /// Adds a command that no solver may see.
    pub fn withhold(&mut self, line: Line) -> usize {
        let index = self.add(line);
        let entry = &mut self.journal[index];
        (entry.is_over, entry.is_withheld) = (true, true);
        self.rejected.extend(entry.line.binds().then_some(index));
        index
    }

    pub fn end(&mut self, index: usize) {
        self.journal[index].ended_at = Some(self.journal.len());
        self.ending.push(index);
    }

    pub fn stands(&self, index: usize) -> bool {
        self.journal[index].ended_at.is_none()
    }

    pub fn mark_misread(&mut self, index: usize, what: &'static str) {
        self.misread.push((index, what));
    }

    fn misreading(&self, index: usize) -> Option<String> {
        let counts = |&&(at, _): &&(usize, &str)| {
            let entry = &self.journal[at];
            at == index || at < index && entry.line.binds() && entry.stood_at(index)
        };
        let is_z3 = self.program.family() == Family::Z3;
        let &(at, what) = self.misread.iter().find(counts).filter(|_| is_z3)?;
        let (name, line) = (self.program.name(), self.journal[at].line.place.line);
        Some(format!("{name} would read {what}, from line {line}"))
    }

    /// Why no answer to the entry can be trusted: solvers drop what they cannot read, and go on.
    pub fn missing_before(&self, index: usize) -> Option<String> {
        let mut rejected =
            self.rejected.iter().filter(|&&at| at < index).map(|&at| &self.journal[at]);
        let Some(entry) = rejected.find(|entry| entry.stood_at(index)) else {
            return self.misreading(index);
        };
        let (name, line) = (self.program.name(), entry.line.place.line);
        let what = if line == 0 { "the translation".to_owned() } else { format!("line {line}") };
        Some(match &entry.output {
            Some(Ok(complaint)) => {
                format!("{name} rejected {what}: {}", super::places::gist(complaint))
            }
            Some(Err(silence)) => format!("at {what}, {silence}"),
            None => format!("{what} is not passed on to {name}"),
        })
    }

    pub fn ask(&mut self, line: Line, limits: &Limits) -> Result<String, Reason> {
        let index = self.add(line);
        self.wait(index, limits)
    }

    /// What the entry prints. If the limits end first, it is abandoned.
    pub fn wait(&mut self, index: usize, limits: &Limits) -> Result<String, Reason> {
        while self.journal[index].output.is_none() {
            if let Some(failure) = self.failure.clone() {
                self.abandon(index);
                return Err(Reason::External(failure));
            }
            if limits.expired() {
                self.abandon(index);
                if limits.remaining() == Some(Duration::ZERO) {
                    self.link = None;
                }
                return Err(Reason::Timeout);
            }
            self.write_ahead();
            self.listen();
        }
        let entry = &mut self.journal[index];
        let output = match entry.line.role {
            role if role.changes_state() => entry.output.clone(),
            Role::Check => entry.output.replace(Ok(String::new())),
            _ => {
                entry.line.text = String::new();
                entry.output.replace(Ok(String::new()))
            }
        };
        output.expect("the loop has waited for it").map_err(Reason::External)
    }

    /// Nobody waits for the entry any more.
    pub fn abandon(&mut self, index: usize) {
        let entry = &mut self.journal[index];
        if !entry.line.role.changes_state() {
            (entry.is_over, entry.abandoned_at) = (true, Some(Instant::now()));
        }
        if entry.line.role == Role::Check {
            self.latest_check = None;
        }
    }

    /// Stops a solver that has worked on an abandoned question for too long.
    fn stop_if_stuck(&mut self) {
        let Some(batch) = self.link.as_ref().and_then(|link| link.unanswered.front()) else {
            return;
        };
        let since =
            self.journal[batch.entries.clone()].first().and_then(|first| first.abandoned_at);
        if since.is_some_and(|since| since.elapsed() >= GRACE) {
            self.link = None;
        }
    }

    /// Takes in what the solver has printed meanwhile. True while it has more to answer.
    pub fn catch_up(&mut self) -> bool {
        let is_busy =
            |mirror: &Mirror| mirror.link.as_ref().is_some_and(|l| !l.unanswered.is_empty());
        while is_busy(self) && self.listen() {}
        is_busy(self)
    }

    pub fn take_diagnostics(&mut self) -> Vec<String> {
        let Some(link) = &mut self.link else { return Vec::new() };
        let lines = link.process.take_diagnostics();
        lines.iter().map(|line| link.lines.relocate(line, None)).collect()
    }

    fn preamble(&self) -> String {
        let on = self.required.iter().map(|option| format!("\n(set-option {option} true)"));
        format!("(set-option :print-success false){}", on.collect::<String>())
    }

    fn start(&mut self) -> Result<Link, String> {
        let mut link = Link::new(self.program.start()?);
        link.write_alone(&self.preamble(), &self.marker);
        // A question about the latest check needs that check made again.
        if let Some(check) = self.latest_check {
            let is_neutral = |entry: &&Entry| !entry.line.binds() && entry.line.role != Role::Check;
            let mut following = self.journal[check + 1..].iter().take_while(is_neutral);
            let is_asked =
                following.any(|next| next.line.role == Role::Inspection && !next.is_over);
            self.journal[check].is_over = !is_asked;
        }
        Ok(link)
    }

    /// Gives the process all that it lacks, without waiting.
    pub fn write_ahead(&mut self) {
        if self.link.is_none() && self.failure.is_none() {
            match self.start() {
                Ok(link) => self.link = Some(link),
                Err(failure) => self.failure = Some(failure),
            }
        }
        let Some(mut link) = self.link.take() else { return };
        let family = self.program.family();
        let batches = family == Family::Z3 && !self.marks_every_line;
        for (index, Entry { line, is_over, redeclares, .. }) in
            self.journal.iter().enumerate().skip(link.written)
        {
            if *is_over {
                continue;
            }
            link.has_logic |= line.kind == Some(CommandKind::SetLogic);
            let needs_logic = line.binds() || line.role == Role::Check;
            if matches!(family, Family::Cvc5 | Family::Yices) && needs_logic && !link.has_logic {
                link.write_alone("(set-logic ALL)", &self.marker);
                link.has_logic = true;
            }
            let is_alone = *redeclares || !(batches && line.is_usually_silent());
            if is_alone {
                link.close_batch(&self.marker);
            }
            match family {
                Family::Z3 | Family::Cvc5 => link.write(index, line.place, &line.text),
                _ => link.write(index, line.place, &without_escaped_quotes(&line.text)),
            }
            if is_alone {
                link.close_batch(&self.marker);
            }
            if line.kind == Some(CommandKind::Reset) {
                // z3 keeps this option, and would then keep what `pop` should drop.
                link.write_alone("(set-option :global-declarations false)", &self.marker);
                link.write_alone(&self.preamble(), &self.marker);
                link.has_logic = false;
            }
            link.flush_if_full();
        }
        link.written = self.journal.len();
        self.link = Some(link);
    }

    /// Takes in one line, if one comes soon.
    fn listen(&mut self) -> bool {
        let Some(link) = &mut self.link else { return false };
        link.close_batch(&self.marker);
        link.flush();
        match link.process.read(POLL) {
            Heard::Line(line) => match line.trim_end().trim_matches('"').strip_suffix(&self.marker)
            {
                Some(before) => {
                    link.heard += before;
                    link.has_answered = true;
                    self.finish_batch(None);
                }
                None => link.heard.extend([&*line, "\n"]),
            },
            Heard::Nothing => {
                self.stop_if_stuck();
                return false;
            }
            Heard::Ended(last_words) => {
                let death = format!("{} ended: {last_words}", self.program.name());
                self.deaths += 1;
                if !link.has_answered || self.deaths > MOST_DEATHS {
                    self.failure = Some(death.clone());
                }
                self.finish_batch(Some(death));
                self.link = None;
            }
        }
        true
    }

    fn finish_batch(&mut self, death: Option<String>) {
        let Some(link) = &mut self.link else { return };
        let mut heard = std::mem::take(&mut link.heard);
        let Some(Batch { entries, count }) = link.unanswered.pop_front() else { return };
        let changes_state =
            self.journal[entries.clone()].iter().any(|e| e.line.role.changes_state());
        if changes_state && heard.lines().all(is_no_complaint) {
            heard.clear();
        }
        let is_eventful = !heard.is_empty() || death.is_some();
        if is_eventful && count > 1 {
            (self.marks_every_line, self.link) = (true, None);
            return;
        }
        let is_error = heard.contains("(error ");
        if is_error {
            heard = link.lines.relocate(&heard, Some(entries.start));
        }
        let output = death.filter(|_| !is_error).map_or(Ok(heard), Err);
        let redeclares = self.journal[entries.clone()].iter().any(|entry| entry.redeclares);
        let is_suspect = is_eventful && changes_state || redeclares;
        if is_suspect && count == 1 && self.drops_stale_names(entries.start) {
            return;
        }
        for index in entries {
            let entry = &mut self.journal[index];
            if entry.is_over {
                continue;
            }
            entry.is_over = is_eventful || !entry.line.role.changes_state();
            entry.output = Some(output.clone());
            if entry.line.role == Role::Check {
                self.latest_check = Some(index);
            }
            self.rejected.extend((is_eventful && entry.line.binds()).then_some(index));
        }
    }

    /// z3 keeps declarations at `reset-assertions`, and goes wrong when they are made again. Starts
    /// afresh without those before the entry, if there are any.
    fn drops_stale_names(&mut self, index: usize) -> bool {
        let is_reset = |entry: &Entry| entry.line.kind == Some(CommandKind::ResetAssertions);
        let reset = self.journal[..index].iter().rposition(is_reset);
        let Some(reset) = reset.filter(|_| self.program.family() == Family::Z3) else {
            return false;
        };
        let mut has_dropped = false;
        for entry in self.journal[..reset].iter_mut().filter(|entry| !entry.is_over) {
            entry.is_over = entry.line.binds() && !entry.stood_at(reset);
            has_dropped |= entry.is_over;
        }
        self.link.take_if(|_| has_dropped);
        has_dropped
    }
}

fn is_no_complaint(line: &str) -> bool {
    matches!(line.trim(), "" | "success") || line.starts_with(';')
}
