//! The commands that need no solving, and those with an error.

use smtls_syntax::{CommandKind, Lexer};
use smtls_terms::{Command, FunctionId, Level};

use super::options::{self, Options, Refusal};
use super::role::{self, Role};
use super::stack::{Assertion, Stack};
use super::{Language, Response, Session, State, Step, Verdict};

/// The unsupported commands that constrain without declaring, so that `pop` always takes them back.
const ASSERTING: [&str; 6] =
    ["assert-soft", "block-model", "block-model-values", "maximize", "minimize", "rule"];

impl Session {
    /// The level of what a declaration or an assertion adds.
    pub(super) fn level(&self, is_declaration: bool) -> Level {
        let is_global = is_declaration && self.options.is(":global-declarations", "true");
        (!is_global).then_some(self.stack.depth)
    }

    pub(super) fn add_labels(&mut self, step: &Step<'_>) {
        let labels = match step.command {
            Command::Assert { labels, .. } => labels,
            _ => &step.statement.labels,
        };
        let level = self.level(true);
        self.stack.labels.add(level, labels.iter().copied());
    }

    pub(super) fn success(&self) -> Response {
        match self.options.is(":print-success", "true") {
            true => Response::Text("success".into()),
            false => Response::Silent,
        }
    }

    /// Executes a quick command, and gives the embedded solver's response.
    pub(super) fn update(&mut self, step: &Step<'_>) -> Response {
        self.add_labels(step);
        let (declaring, asserting) = (self.level(true), self.level(false));
        match step.command {
            Command::SetOption { keyword, value } => return self.set_option(keyword, value),
            Command::SetInfo { keyword, value } if &**keyword == ":status" => {
                self.status =
                    [Verdict::Sat, Verdict::Unsat].into_iter().find(|v| v.to_string() == *value);
            }
            Command::DeclareSort { name, arity: 0 } => {
                self.stack.sorts.add(declaring, [name.clone()]);
            }
            Command::Declare(functions) => {
                functions.iter().for_each(|&function| self.declare(step, function));
            }
            Command::SetLogic(logic) => self.is_horn_logic = &**logic == "HORN",
            Command::Rule(rule) => self.stack.rules.add(asserting, [*rule]),
            Command::Query(_) => return Response::Unsupported,
            Command::Assert { formula, name, .. } => {
                let assertion = Assertion {
                    features_so_far: self.stack.features()
                        | self.features.of(step.store, formula.term),
                    formula: formula.clone(),
                    name: name.clone(),
                    number: self.assertions_seen,
                };
                self.stack.solver.get_mut().assert_at(self.stack.depth, formula.term);
                self.stack.assertions.add(asserting, [assertion]);
                (self.assertions_seen, self.state) = (self.assertions_seen + 1, State::Unchecked);
                self.findings.get_mut().front.clear();
            }
            Command::Objective(objective) => {
                self.stack.objectives.add(asserting, [objective.clone()]);
                self.state = State::Unchecked;
                self.findings.get_mut().front.clear();
            }
            Command::Push(count) => self.stack.depth += u64::from(*count),
            Command::Pop(0) => {}
            // The checker refuses a `pop` that goes too far, unless a faulty `push` came before.
            Command::Pop(count) => {
                self.pop_to(self.stack.depth.saturating_sub(u64::from(*count)) + 1);
            }
            Command::ResetAssertions => self.pop_to(0),
            Command::Reset => return self.reset(),
            Command::GetAssertions => {
                let texts = self.stack.assertions.iter().map(|one| &one.formula.text);
                let lines: String = texts.map(|text| format!("\n  {text}")).collect();
                return Response::Text(format!("({lines}\n)"));
            }
            Command::GetInfo(keyword) => return self.info(keyword),
            Command::GetOption(keyword) => {
                let value = self.options.get(keyword);
                return value.map_or(Response::Unsupported, |value| Response::Text(value.into()));
            }
            Command::Echo(text) if self.settings.mimics_z3 => {
                let inner = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
                return Response::Text(inner.unwrap_or(text).replace("\"\"", "\""));
            }
            Command::Echo(text) => return Response::Text(text.clone()),
            Command::Unsupported { name, constrains } => {
                if *constrains {
                    let level = if ASSERTING.contains(&&**name) { asserting } else { declaring };
                    self.stack.constraints.add(level, [name.clone()]);
                    self.state = State::Unchecked;
                }
                if step.language == Language::SmtLib2 {
                    self.suggest_solver();
                }
                return Response::Unsupported;
            }
            _ => {}
        }
        self.success()
    }

    fn declare(&mut self, step: &Step<'_>, function: FunctionId) {
        let level = self.level(true);
        match step.kind {
            Some(CommandKind::DeclareRel) => self.stack.relations.add(level, [function]),
            Some(CommandKind::DeclareVar) => self.stack.rule_variables.add(level, [function]),
            _ => {}
        }
        match &step.store[function].definition {
            None => self.stack.functions.add(level, [function]),
            Some(definition) if definition.recursive => {
                self.stack.recursive.add(level, [function]);
                self.state = State::Unchecked;
            }
            Some(_) => {}
        }
    }

    fn set_option(&mut self, keyword: &str, value: &str) -> Response {
        let implies_success = keyword.replace('-', "_").eq_ignore_ascii_case(":smtlib2_compliant");
        if implies_success && value == "true" && self.answers_as_z3() {
            return self.set_option(":print-success", value);
        }
        if self.options.steer(keyword, value) {
            return self.success();
        }
        match self.options.set(keyword, value) {
            Ok(()) => self.success(),
            Err(Refusal::BadValue(due)) => Response::Error(format!("`{keyword}` takes {due}")),
            Err(Refusal::Unsupported) => {
                if options::is_about_output(keyword) {
                    let why = "a script may choose only \"stdout\" or \"stderr\"";
                    self.notes.push(format!("`{keyword}` was withheld: {why}"));
                }
                Response::Unsupported
            }
        }
    }

    /// Drops `level` and those above it.
    fn pop_to(&mut self, level: u64) {
        let ended = self.stack.remove_from(level);
        self.findings.get_mut().front.clear();
        self.peer.iter_mut().for_each(|peer| peer.end(ended.iter().copied()));
        self.state = State::Unchecked;
    }

    fn reset(&mut self) -> Response {
        let response = self.success();
        let Stack { mirrored, .. } = std::mem::take(&mut self.stack);
        self.peer.iter_mut().for_each(|peer| peer.end(mirrored.iter().copied()));
        let old = std::mem::take::<Options>(&mut self.options);
        // z3 keeps its options, and a program that drives it waits for each `success`.
        if self.answers_as_z3() {
            self.options = old;
            let _ = self.options.set(":global-declarations", "false");
        }
        self.has_checked.set(false);
        self.findings.take();
        self.is_horn_logic = false;
        (self.status, self.state) = (None, State::Unchecked);
        response
    }

    fn info(&self, keyword: &str) -> Response {
        let value = match keyword {
            ":name" => "\"smtls\"".to_owned(),
            ":version" => format!("\"{}\"", env!("CARGO_PKG_VERSION")),
            ":authors" => "\"the smtls project\"".to_owned(),
            ":error-behavior" => "continued-execution".to_owned(),
            ":assertion-stack-levels" => self.stack.depth.to_string(),
            ":all-statistics" => return Response::Text(crate::statistics::report()),
            _ => return Response::Unsupported,
        };
        Response::Text(format!("({keyword} {value})"))
    }

    /// A faulty command keeps checks from being answered for as long as it would have counted.
    pub(super) fn reject(&mut self, step: &Step<'_>) -> Response {
        let argument = Lexer::new(step.source).significant().nth(2).map_or("", |token| token.text);
        let pops_too_far = step.kind == Some(CommandKind::Pop)
            && argument.parse().is_ok_and(|count: u64| count > self.stack.depth);
        let changes_meaning = step.kind == Some(CommandKind::SetLogic)
            || argument.starts_with(":global-decl")
            || step.kind == Some(CommandKind::SetInfo) && step.language != Language::SmtLib2;
        let level = match step.role {
            Role::Declaration => Some(self.level(true)),
            Role::Assertion => Some(self.level(false)),
            Role::Stack if pops_too_far => Some(self.level(false)),
            // The checker may count levels otherwise from here on.
            Role::Stack => Some(None),
            Role::Setting if changes_meaning => Some(None),
            _ if role::may_hide_command(step.source) => Some(self.level(false)),
            // Its labels are declarations.
            _ if Lexer::new(step.source).any(|token| token.text == ":named") => {
                Some(self.level(true))
            }
            _ => None,
        };
        if let Some(level) = level {
            self.stack.errors.add(level, [step.place.line]);
        }
        if level.is_some() || step.role == Role::Check {
            self.state = State::Refused;
        }
        Response::Error("the command has an error".into())
    }
}
