//! Executes a script's commands as an SMT-LIB solver does.

mod check;
mod commands;
mod editor;
mod export;
mod external;
mod features;
mod incremental;
mod objectives;
mod options;
mod properties;
mod queries;
mod response;
mod role;
mod rules;
mod scopes;
mod stack;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::sync::Arc;

use smtls_syntax::CommandKind;
use smtls_terms::{Command, Name, Scope, Scopes, Statement, Store, Written};

pub use self::editor::Core;
pub use self::export::Target;
use self::external::Peer;
pub use self::external::{Family, Heard, Process, Program};
use self::features::FeatureTable;
use self::options::Options;
pub use self::response::{Report, Response, ScopeView, Verdict, explain};
use self::role::Role;
use self::stack::Stack;
use crate::answer::Reason;
use crate::finite::Bounds;
use crate::limits::{Limits, Watch};
use crate::model::Model;

const NOT_ANSWERED: &str = "not answered, because the script has errors";

/// What each `check-sat` is asked for.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// For uninterpreted sorts that have no scope in the file.
    pub default_scope: Option<u32>,
    /// These replace the file's scopes.
    pub scopes: BTreeMap<Name, Scope>,
    /// How many models a report holds.
    pub models: usize,
    pub count: bool,
    pub smallest_scope: bool,
    /// Leaves everything to the external solver.
    pub skip_embedded: bool,
    /// [`Session::whole_core`] will be asked, and models are to be drawn.
    pub for_editor: bool,
    /// An external solver was looked for, and none is installed.
    pub lacks_solver: bool,
    /// The caller takes smtls for z3, and expects its habits where they differ from the standard.
    pub mimics_z3: bool,
}

impl Settings {
    /// Whether only the embedded solver can do what is asked.
    fn explores(&self) -> bool {
        self.smallest_scope || self.count || self.models > 1
    }

    fn has_scopes(&self) -> bool {
        self.default_scope.is_some() || !self.scopes.is_empty()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// The only one that other solvers read as we do.
    SmtLib2,
    Smttc,
    Other,
}

/// Both from 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub line: u32,
    pub column: u32,
}

/// What all the commands of a script share.
#[derive(Clone, Copy)]
pub struct Script<'a> {
    pub store: &'a Store,
    pub text: &'a str,
    pub language: Language,
    /// `None` when a scope string has an error.
    pub scopes: Option<&'a Scopes>,
}

/// A command with what it needs to be understood.
pub struct Step<'a> {
    pub store: &'a Store,
    pub command: &'a Command,
    /// The command as written.
    pub source: &'a str,
    statement: &'a Statement,
    place: Place,
    scopes: Option<&'a Scopes>,
    language: Language,
    kind: Option<CommandKind>,
    role: Role,
}

impl<'a> Step<'a> {
    pub fn new(script: Script<'a>, statement: &'a Statement, place: Place) -> Step<'a> {
        let Script { store, text, language, scopes } = script;
        let source = text[statement.range.clone()].trim_end();
        let kind = role::kind_of(source);
        let (command, role) = (&statement.command, Role::of(statement, kind));
        Step { store, command, source, statement, place, scopes, language, kind, role }
    }

    /// Whether the command can take long.
    pub fn is_slow(&self) -> bool {
        match self.command {
            Command::Invalid | Command::GetInfo(_) => false,
            _ => matches!(self.role, Role::Check | Role::Inspection),
        }
    }

    fn assumptions(&self) -> &'a [Written] {
        if let Command::CheckSat { assumptions } = self.command { assumptions } else { &[] }
    }
}

/// What the last check left for the commands that ask about it.
enum State {
    Unchecked,
    /// The script has an error.
    Refused,
    Sat {
        model: Model,
        bounds: Bounds,
    },
    Unsat {
        assumptions: Vec<Written>,
        bounds: Bounds,
        /// Of the named assertions and the assumptions together, once either is asked for.
        core: Option<crate::decide::core::Core>,
    },
    /// The external solver has the script, and answers for itself.
    Relayed,
    /// It has found a model of the translation that we cannot read.
    Translated,
    Unknown(Reason),
}

pub struct Session {
    settings: Settings,
    peer: Option<Peer>,
    stack: Stack,
    options: Options,
    features: FeatureTable,
    assertions_seen: usize,
    has_checked: Cell<bool>,
    is_horn_logic: bool,
    status: Option<Verdict>,
    state: State,
    findings: RefCell<objectives::Findings>,
    /// The latest check has z3's syntax for assumptions, `(check-sat a b)`.
    has_bare_assumptions: bool,
    /// For the user, about the latest response.
    notes: Vec<String>,
    watch: &'static Watch,
}

impl Session {
    /// `programs` are the external solvers to choose from, the preferred one first.
    pub fn new(settings: Settings, programs: Vec<Arc<dyn Program>>) -> Session {
        Session {
            peer: Peer::new(programs, &settings),
            settings,
            stack: Stack::default(),
            options: Options::default(),
            features: FeatureTable::default(),
            assertions_seen: 0,
            has_checked: Cell::new(false),
            is_horn_logic: false,
            status: None,
            state: State::Unchecked,
            findings: RefCell::default(),
            has_bare_assumptions: false,
            notes: Vec::new(),
            watch: Watch::leak(),
        }
    }

    /// Without limits, the command takes effect but nothing is solved, for the reason given.
    /// Properties are left to [`Session::check_properties`].
    pub fn execute(&mut self, step: &Step<'_>, limits: Result<&Limits, Reason>) -> Response {
        match step.command {
            Command::Invalid => self.reject(step),
            _ if step.role == Role::Check && self.is_blocked(step) => {
                self.state = State::Refused;
                Response::Error(NOT_ANSWERED.into())
            }
            Command::CheckProperties { .. } => Response::Silent,
            Command::CheckSat { .. } => {
                self.add_labels(step);
                self.has_bare_assumptions = step.kind == Some(CommandKind::CheckSat);
                Response::Check(Box::new(self.check(step, limits)))
            }
            Command::Query(query) if !self.is_led() => self.query(step, *query, limits),
            _ if step.role == Role::Inspection && !self.relays(step, &limits) => {
                self.add_labels(step);
                self.inspect(step, limits)
            }
            _ if self.mirrors(step) => {
                self.enqueue(step);
                self.collect(limits)
            }
            _ => self.update(step),
        }
    }

    pub fn take_notes(&mut self) -> Vec<String> {
        let mut notes = std::mem::take(&mut self.notes);
        notes.extend(self.peer.iter_mut().flat_map(Peer::take_diagnostics));
        notes
    }

    /// Whether an external solver gives every response.
    pub fn is_led(&self) -> bool {
        self.peer.as_ref().is_some_and(Peer::leads)
    }

    pub fn responds_on_stderr(&self) -> bool {
        self.options.is(":regular-output-channel", "\"stderr\"")
    }

    /// Notes among the responses would confuse the program that asked for this.
    pub fn drops_notes(&self) -> bool {
        self.options.is(":diagnostic-output-channel", "\"stdout\"")
    }

    /// Whether the embedded solver's responses must be those that z3 would give.
    fn answers_as_z3(&self) -> bool {
        self.settings.mimics_z3 || self.peer.as_ref().is_some_and(Peer::is_leading_z3)
    }

    fn is_blocked(&self, step: &Step<'_>) -> bool {
        !self.stack.errors.is_empty() || step.scopes.is_none()
    }

    fn suggest_solver(&mut self) {
        if std::mem::take(&mut self.settings.lacks_solver) {
            let hint = "smtls would hand this to z3 or cvc5, but neither is on PATH; \
                        `pip install z3-solver` installs z3";
            self.notes.push(hint.to_owned());
        }
    }
}
