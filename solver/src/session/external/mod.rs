//! Other solvers.
//!
//! An SMT-LIB 2 script is mirrored in one process, command by command (`mirror`, `relay`), after
//! `vetting`. Any other problem goes as its translation (`translated`). `hand_off` decides who
//! answers a check, and `validation` evaluates the other solver's model.

mod cores;
mod hand_off;
mod link;
mod mirror;
mod misreadings;
mod places;
mod race;
mod relay;
mod routing;
mod stale;
mod translated;
mod validation;
mod values;
mod vetting;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use self::hand_off::Pace;
use self::mirror::{Line, Mirror};
use self::misreadings::Misreadings;
use self::relay::Pending;
use super::{Settings, Step};
use crate::answer::Reason;
use crate::limits::Watch;

/// Which solver a program is, as far as its name tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Z3,
    Cvc5,
    Yices,
    Other,
}

/// An SMT-LIB solver that can be run. Errors are messages.
pub trait Program: Send + Sync {
    fn name(&self) -> &str;
    fn family(&self) -> Family;
    fn start(&self) -> Result<Box<dyn Process>, String>;
}

/// A running solver, which ends when this is dropped.
pub trait Process: Send {
    /// Never blocks.
    fn write(&mut self, text: String);
    fn read(&mut self, patience: Duration) -> Heard;
    /// The lines of standard error since the last call.
    fn take_diagnostics(&mut self) -> Vec<String>;
}

pub enum Heard {
    /// Without its end.
    Line(String),
    Nothing,
    /// With the solver's last words on standard error, or else its exit status.
    Ended(String),
}

/// The session's external solver. Each mirror starts a process only when it is first asked.
pub(super) struct Peer {
    programs: Vec<Arc<dyn Program>>,
    script: Mirror,
    translation: Mirror,
    /// The script with a guard on each assertion, for an editor's cores.
    guarded: Option<Mirror>,
    /// The script needs this solver, or the user has chosen it, so every response is its own.
    leads: bool,
    /// cvc5 leads only for an option that is not z3's, which may as well be a misspelt one.
    is_guess: bool,
    /// An option has changed what the script means to this solver.
    has_own_semantics: bool,
    /// The script has changed the models that the solver shows, so they cannot be checked.
    has_edited_models: bool,
    misreadings: Misreadings,
    pending: VecDeque<Pending>,
    /// Why the latest check that was collected has no result in the solver.
    cut_off: Option<Reason>,
    latest_check: Option<Line>,
    /// The embedded solver has shown a part of its model or its core for the latest check.
    has_shown_result: bool,
    has_relayed_core: bool,
    pace: Pace,
    watch: &'static Watch,
}

impl Peer {
    pub fn new(programs: Vec<Arc<dyn Program>>, settings: &Settings) -> Option<Peer> {
        let first = programs.first().filter(|_| !settings.explores())?;
        let guarded = settings.for_editor.then(|| {
            let mut mirror = Mirror::new(first.clone());
            mirror.require(":produce-unsat-assumptions");
            mirror
        });
        Some(Peer {
            script: Mirror::new(first.clone()),
            translation: Mirror::new(first.clone()),
            guarded,
            programs,
            leads: settings.skip_embedded && !settings.has_scopes(),
            is_guess: false,
            has_own_semantics: false,
            has_edited_models: false,
            misreadings: Misreadings::default(),
            pending: VecDeque::new(),
            cut_off: None,
            latest_check: None,
            has_shown_result: false,
            has_relayed_core: false,
            pace: Pace::new(settings),
            watch: Watch::leak(),
        })
    }

    pub fn name(&self) -> &str {
        self.script.program().name()
    }

    fn family(&self) -> Family {
        self.script.program().family()
    }

    pub fn leads(&self) -> bool {
        self.leads
    }

    pub fn is_leading_z3(&self) -> bool {
        self.leads && self.family() == Family::Z3
    }

    /// False if none is installed.
    fn switch_to(&mut self, family: Family) -> bool {
        let found = self.programs.iter().find(|program| program.family() == family);
        let Some(program) = found else { return false };
        if family != self.script.program().family() {
            for mirror in [&mut self.script, &mut self.translation] {
                mirror.switch(program.clone());
            }
            self.guarded.iter_mut().for_each(|mirror| mirror.switch(program.clone()));
        }
        true
    }

    /// Adds the step's line to the script's mirror.
    fn add(&mut self, step: &Step<'_>, line: Line) -> usize {
        let index = self.script.add(line);
        if let Some(what) = self.misreadings.find(step, index, |line| self.script.stands(line)) {
            self.script.mark_misread(index, what);
        }
        index
    }

    /// Notes that a `pop` or a reset has taken back these lines of the script.
    pub fn end(&mut self, lines: impl Iterator<Item = usize>) {
        lines.for_each(|line| self.script.end(line));
    }

    /// What a solver that only helps has to say is no concern of the user's.
    pub fn take_diagnostics(&mut self) -> Vec<String> {
        let lines = self.script.take_diagnostics().into_iter().filter(|_| self.leads);
        lines.map(|line| format!("{}: {line}", self.name())).collect()
    }
}
