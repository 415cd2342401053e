//! Executes a script's commands as an SMT-LIB solver does.

mod check;
mod editor;
mod export;
mod external;
mod properties;
mod queries;
mod response;
mod sexpr;

use std::collections::BTreeMap;

use smtls_terms::{Command, FunctionId, Name, Scope, Scopes, Sort, Store, TermId, Written};

pub use self::export::Target;
pub use self::external::External;
pub use self::response::{Report, Response, ScopeView, Verdict, explain};
use crate::answer::Reason;
use crate::finite::{Bounds, Extent, Members};
use crate::limits::Limits;
use crate::model::Model;
use crate::survey::Survey;

const NOT_ANSWERED: &str = "not answered, because the script has errors";

/// The options that a script can set, with their first values.
const OPTIONS: [(&str, &str); 10] = [
    (":global-declarations", "false"),
    (":interactive-mode", "true"),
    (":print-success", "false"),
    (":produce-assertions", "true"),
    (":produce-assignments", "true"),
    (":produce-models", "true"),
    (":produce-unsat-assumptions", "true"),
    (":produce-unsat-cores", "true"),
    (":random-seed", "0"),
    (":verbosity", "0"),
];

/// The unsupported commands that constrain without declaring, so that `pop` always takes them back.
const ASSERTING: [&str; 6] =
    ["assert-soft", "block-model", "block-model-values", "maximize", "minimize", "rule"];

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
}

/// A command with what it needs to be understood.
pub struct Step<'a> {
    pub store: &'a Store,
    pub command: &'a Command,
    /// The command as written.
    pub source: &'a str,
    /// `None` when a scope string has an error.
    pub scopes: Option<&'a Scopes>,
    pub is_smttc: bool,
}

/// Something that a `pop` takes back.
enum Entry {
    Sort(Name),
    Function(FunctionId),
    Assertion {
        formula: Written,
        name: Option<Name>,
        labels: Vec<FunctionId>,
        /// It has labels, and they outlive it under `:global-declarations`.
        leaves_labels: bool,
    },
    /// A command that the embedded solver does not understand and must not ignore.
    Constraint(Name),
    /// Kept only for an external solver.
    Source {
        text: String,
        declares: bool,
    },
}

/// What the last `check-sat` left for the commands that ask about it.
enum State {
    Unchecked,
    Sat {
        model: Model,
        bounds: Bounds,
    },
    Unsat {
        assumptions: Vec<Written>,
        bounds: Bounds,
    },
    /// The external solver is still running, and answers for itself.
    Relayed {
        verdict: Verdict,
        translated: bool,
    },
    Unknown(Reason),
}

pub struct Session {
    settings: Settings,
    external: Option<Box<dyn External>>,
    entries: Vec<Entry>,
    /// For each entry, whether it was declared while `:global-declarations` was on.
    is_global: Vec<bool>,
    /// For each `push`, the number of entries before it and how many of its levels are open.
    levels: Vec<(usize, u32)>,
    options: BTreeMap<&'static str, String>,
    logic: Option<Name>,
    status: Option<Verdict>,
    state: State,
    has_error: bool,
}

impl Session {
    pub fn new(settings: Settings, external: Option<Box<dyn External>>) -> Session {
        Session {
            settings,
            external,
            entries: Vec::new(),
            is_global: Vec::new(),
            levels: Vec::new(),
            options: BTreeMap::new(),
            logic: None,
            status: None,
            state: State::Unchecked,
            has_error: false,
        }
    }

    /// Whether the command can take long.
    pub fn is_slow(command: &Command) -> bool {
        use Command::*;
        matches!(
            command,
            CheckSat { .. }
                | CheckProperties { .. }
                | GetModel
                | GetValue(_)
                | Eval(_)
                | GetAssignment
                | GetUnsatCore
                | GetUnsatAssumptions
        )
    }

    /// Notes an error that belongs to no command. Nothing is answered after it.
    pub fn refuse(&mut self) {
        self.has_error = true;
        self.state = State::Unchecked;
    }

    /// Properties are left to [`Session::check_properties`].
    pub fn execute(&mut self, step: &Step<'_>, limits: &Limits) -> Response {
        self.execute_or_abandon(step, Ok(limits))
    }

    /// Executes the command without doing any solving, which fails for `reason`.
    pub fn abandon(&mut self, step: &Step<'_>, reason: Reason) -> Response {
        self.execute_or_abandon(step, Err(reason))
    }

    fn execute_or_abandon(&mut self, step: &Step<'_>, limits: Result<&Limits, Reason>) -> Response {
        match (step.command, limits) {
            (Command::CheckSat { .. } | Command::CheckProperties { .. }, _)
                if self.has_error || step.scopes.is_none() =>
            {
                self.state = State::Unchecked;
                Response::Error(NOT_ANSWERED.into())
            }
            (Command::CheckSat { assumptions }, limits) => {
                Response::Check(Box::new(self.check(step, assumptions, limits)))
            }
            (Command::CheckProperties { .. }, _) => Response::Silent,
            (command, Ok(limits)) if Session::is_slow(command) => self.query(step, limits),
            (command, Err(reason)) if Session::is_slow(command) => {
                Response::Error(explain(&reason))
            }
            _ => self.update(step).unwrap_or_else(|| match self.option(":print-success") {
                Some("true") => Response::Text("success".into()),
                _ => Response::Silent,
            }),
        }
    }

    fn option(&self, keyword: &str) -> Option<&str> {
        let (_, first) = OPTIONS.iter().find(|(known, _)| *known == keyword)?;
        Some(self.options.get(keyword).map_or(first, String::as_str))
    }

    fn declares_globally(&self) -> bool {
        self.option(":global-declarations") == Some("true")
    }

    fn add(&mut self, step: &Step<'_>, declares: bool, entries: impl IntoIterator<Item = Entry>) {
        let mut is_declaration = declares;
        for entry in entries {
            is_declaration |=
                matches!(&entry, Entry::Constraint(name) if !ASSERTING.contains(&&**name));
            self.entries.push(entry);
        }
        if self.external.is_some() {
            self.entries.push(Entry::Source { text: step.source.to_owned(), declares });
        }
        let is_global = is_declaration && self.declares_globally();
        self.is_global.resize(self.entries.len(), is_global);
    }

    /// Executes a quick command. `None` is plain success.
    fn update(&mut self, step: &Step<'_>) -> Option<Response> {
        let unsupported = || Some(Response::Text("unsupported".into()));
        match step.command {
            Command::SetLogic(logic) => self.logic = Some(logic.clone()),
            Command::SetOption { keyword, value } => {
                let keyword = match &**keyword {
                    ":global-decls" => ":global-declarations",
                    other => other,
                };
                let Some((known, _)) = OPTIONS.iter().find(|(known, _)| *known == keyword) else {
                    return unsupported();
                };
                self.options.insert(known, value.clone());
            }
            Command::SetInfo { keyword, value } if &**keyword == ":status" => {
                self.status =
                    [Verdict::Sat, Verdict::Unsat].into_iter().find(|v| v.to_string() == *value);
            }
            Command::DeclareSort { name, arity } => {
                self.add(step, true, (*arity == 0).then(|| Entry::Sort(name.clone())));
            }
            Command::DeclareDatatypes(_) | Command::Nothing => self.add(step, true, []),
            Command::Declare(functions) => {
                let is_recursive = |&id: &FunctionId| {
                    step.store[id].definition.as_ref().is_some_and(|d| d.recursive)
                };
                if functions.iter().any(is_recursive) {
                    self.state = State::Unchecked;
                }
                self.add(step, true, functions.iter().copied().map(Entry::Function));
            }
            Command::Assert { formula, name, labels } => {
                let (formula, name, labels) = (formula.clone(), name.clone(), labels.clone());
                let leaves_labels = !labels.is_empty() && self.declares_globally();
                self.add(step, false, [Entry::Assertion { formula, name, labels, leaves_labels }]);
                self.state = State::Unchecked;
            }
            Command::Push(count) => {
                self.levels.extend((*count > 0).then_some((self.entries.len(), *count)))
            }
            Command::Pop(count) => return self.pop(*count),
            Command::ResetAssertions => {
                self.levels.clear();
                self.forget(0);
            }
            Command::Reset => {
                let response = (self.option(":print-success") == Some("true"))
                    .then(|| Response::Text("success".into()));
                let fresh = Session::new(std::mem::take(&mut self.settings), self.external.take());
                *self = Session { has_error: self.has_error, ..fresh };
                return response;
            }
            Command::GetAssertions => {
                let lines: String =
                    self.assertions().map(|(formula, _)| format!("\n  {}", formula.text)).collect();
                return Some(Response::Text(format!("({lines}\n)")));
            }
            Command::GetInfo(keyword) => return self.info(keyword).or_else(unsupported),
            Command::GetOption(keyword) => {
                return self
                    .option(keyword)
                    .map(|value| Response::Text(value.into()))
                    .or_else(unsupported);
            }
            Command::Echo(text) => return Some(Response::Text(text.clone())),
            Command::Unsupported { name, constrains } => {
                if *constrains {
                    self.add(step, false, [Entry::Constraint(name.clone())]);
                    self.state = State::Unchecked;
                }
                return unsupported();
            }
            Command::Invalid => {
                self.refuse();
                return Some(Response::Error("the command has an error".into()));
            }
            _ => {}
        }
        None
    }

    fn pop(&mut self, mut count: u32) -> Option<Response> {
        while count > 0 {
            let Some((length, open)) = self.levels.pop() else {
                self.refuse();
                return Some(Response::Error("`pop` has no matching `push`".into()));
            };
            self.forget(length);
            if open > count {
                self.levels.push((self.entries.len(), open - count));
            }
            count = count.saturating_sub(open);
        }
        None
    }

    fn forget(&mut self, length: usize) {
        let dropped =
            self.entries.split_off(length).into_iter().zip(self.is_global.drain(length..));
        self.entries.extend(dropped.filter_map(|(entry, is_global)| match entry {
            // This defines the labels for an external solver, and asserts nothing.
            Entry::Assertion { formula, leaves_labels: true, .. } => Some(Entry::Source {
                text: format!("(assert (or true {}))", formula.text),
                declares: true,
            }),
            _ => is_global.then_some(entry),
        }));
        self.is_global.resize(self.entries.len(), true);
        self.state = State::Unchecked;
    }

    fn info(&self, keyword: &str) -> Option<Response> {
        let value = match (keyword, &self.state) {
            (":name", _) => "\"smtls\"".to_owned(),
            (":version", _) => format!("\"{}\"", env!("CARGO_PKG_VERSION")),
            (":authors", _) => "\"the smtls project\"".to_owned(),
            (":error-behavior", _) => "continued-execution".to_owned(),
            (":assertion-stack-levels", _) => {
                self.levels.iter().map(|level| u64::from(level.1)).sum::<u64>().to_string()
            }
            (":reason-unknown", State::Unknown(Reason::Timeout)) => "timeout".to_owned(),
            (":reason-unknown", State::Unknown(Reason::TooLarge(_))) => "memout".to_owned(),
            (":reason-unknown", State::Unknown(_)) => "incomplete".to_owned(),
            (":reason-unknown", _) => {
                return Some(Response::Error("the last answer was not `unknown`".into()));
            }
            _ => return None,
        };
        Some(Response::Text(format!("({keyword} {value})")))
    }

    fn assertions(&self) -> impl Iterator<Item = (&Written, Option<&Name>)> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Assertion { formula, name, .. } => Some((formula, name.as_ref())),
            _ => None,
        })
    }

    fn formulas(&self, assumptions: &[Written]) -> Vec<TermId> {
        self.assertions().map(|(formula, _)| formula).chain(assumptions).map(|f| f.term).collect()
    }

    /// The functions that a model interprets, and the recursive definitions.
    fn declared(&self, store: &Store) -> Vec<FunctionId> {
        let functions = self.entries.iter().filter_map(|entry| match entry {
            Entry::Function(id) => Some(*id),
            _ => None,
        });
        // A module's functions are declared again after `reset-assertions`.
        let mut seen = rustc_hash::FxHashSet::default();
        functions
            .filter(|&id| {
                store[id].definition.as_ref().is_none_or(|d| d.recursive) && seen.insert(id)
            })
            .collect()
    }

    /// The uninterpreted sorts that are declared or used.
    fn sorts(&self, survey: &Survey) -> Vec<Sort> {
        let declared = self.entries.iter().filter_map(|entry| match entry {
            Entry::Sort(name) => Some(Sort::uninterpreted(name.clone())),
            _ => None,
        });
        let mut seen = rustc_hash::FxHashSet::default();
        declared.chain(survey.uninterpreted()).filter(|&sort| seen.insert(sort)).collect()
    }

    fn bounds(&self, step: &Step<'_>, formulas: &[TermId]) -> Result<Bounds, Reason> {
        let Settings { default_scope, scopes: overrides, .. } = &self.settings;
        let in_file = step.scopes.map(|scopes| &scopes.sizes).filter(|sizes| !sizes.is_empty());
        if default_scope.is_none() && overrides.is_empty() && in_file.is_none() {
            return Ok(Bounds::default());
        }
        let given = |name: &str| overrides.get(name).or_else(|| in_file?.get(name)).copied();
        let survey = Survey::new(step.store, formulas, &self.declared(step.store));
        let mut bounds = Bounds { extents: Vec::new(), int: given("Int").map(|scope| scope.size) };
        for sort in self.sorts(&survey).into_iter().filter(|sort| sort.args().is_empty()) {
            let scope = sort.head().and_then(|head| given(head.name()));
            let Some(Scope { size, exact }) =
                scope.or(default_scope.map(|size| Scope { size, exact: true }))
            else {
                continue;
            };
            if let Some(last) =
                survey.elements.get(&sort).and_then(|all| all.last()).filter(|&&n| n > size)
            {
                let cause = format!("element {last} of {sort}, whose scope is only {size}");
                return Err(Reason::Unsupported { cause, term: None });
            }
            bounds.extents.push(Extent {
                sort,
                size,
                members: if exact { Members::Exact } else { Members::Subset },
            });
        }
        Ok(bounds)
    }
}
