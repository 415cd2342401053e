//! Reads ahead in a script for what only an external solver can do, and for which one.

use smtls_syntax::{CommandKind, Lexer, Origin, command_spec};
use smtls_terms::{Command, Vendor, Written};

use super::Family;
use super::vetting::vet;
use crate::session::features::Features;
use crate::session::options::{self, Refusal};
use crate::session::role::Role;
use crate::session::{Language, Session, Step};

/// z3's options outside its modules, whose own have a dot, spelt with `-`.
const Z3_OPTIONS: &str = "auto-config debug-ref-count dump-models encoding error-behavior \
    int-real-coercions memory-high-watermark memory-high-watermark-mb memory-max-alloc-count \
    memory-max-size model model-validate numeral-as-real print-warning proof smtlib2-compliant \
    stats type-check unsat-core verbose warning well-sorted-check";

const OWN_INFO: [&str; 6] = [
    ":assertion-stack-levels",
    ":authors",
    ":error-behavior",
    ":name",
    ":reason-unknown",
    ":version",
];

/// Who can do what the embedded solver cannot.
#[derive(Clone, Copy)]
enum Need {
    Any,
    Only(Family),
}

impl Session {
    /// Whether the command goes to an external solver as it is written.
    pub(in crate::session) fn mirrors(&self, step: &Step<'_>) -> bool {
        self.peer.is_some() && step.language == Language::SmtLib2
    }

    /// Whether [`Self::foresee`] can still change anything.
    pub fn wants_foresight(&self) -> bool {
        self.peer.as_ref().is_some_and(|peer| !peer.leads || peer.is_guess)
    }

    /// Takes note of a command before it, and perhaps those before it, are executed.
    pub fn foresee(&mut self, step: &Step<'_>) {
        if !self.mirrors(step) || matches!(step.command, Command::Invalid) {
            return;
        }
        let (need, has_scopes) = (self.need(step), self.settings.has_scopes());
        let Some(peer) = self.peer.as_mut() else { return };
        let needs_z3 = step.statement.vendor == Some(Vendor::Z3)
            || matches!(need, Some(Need::Only(Family::Z3)));
        if peer.is_guess && needs_z3 {
            peer.switch_to(Family::Z3);
        }
        peer.is_guess &= !needs_z3 && step.statement.vendor.is_none();
        if peer.leads {
            return;
        }
        peer.pace.has_triggers |= step.source.contains(":pattern");
        if step.statement.vendor == Some(Vendor::Cvc5) {
            peer.switch_to(Family::Cvc5);
        }
        peer.leads = match need.filter(|_| !has_scopes && vet(step.source, step.kind).is_ok()) {
            Some(Need::Only(family)) => peer.switch_to(family),
            Some(Need::Any) => true,
            None => false,
        };
        let is_option = matches!(step.command, Command::SetOption { .. } | Command::GetOption(_));
        peer.is_guess = peer.leads && is_option && matches!(need, Some(Need::Only(Family::Cvc5)));
    }

    fn need(&mut self, step: &Step<'_>) -> Option<Need> {
        let mut is_foreign =
            |asked: &Written| self.features.of(step.store, asked.term).has(Features::UNSUPPORTED);
        match step.command {
            // A check then depends on those before it, so one solver must answer them all.
            Command::SetOption { keyword, value } if &**keyword == ":opt.priority" => {
                (value != "lex").then_some(Need::Only(Family::Z3))
            }
            Command::Objective(objective) => {
                let features = self.features.of(step.store, objective.term());
                features.has(Features::UNSUPPORTED).then_some(Need::Only(Family::Z3))
            }
            Command::SetOption { keyword, value } => match options::admit(keyword, value) {
                Err(Refusal::Unsupported) if !options::is_about_output(keyword) => {
                    Some(owner(keyword))
                }
                _ => None,
            },
            Command::GetInfo(keyword) => (!OWN_INFO.contains(&&**keyword)).then_some(Need::Any),
            Command::GetOption(keyword) => {
                self.options.get(keyword).is_none().then(|| owner(keyword))
            }
            Command::GetValue(asked) => asked.iter().any(is_foreign).then_some(Need::Any),
            Command::Eval(asked) => is_foreign(asked).then_some(Need::Only(Family::Z3)),
            Command::CheckSat { .. } if step.kind == Some(CommandKind::CheckSatUsing) => {
                Some(Need::Only(Family::Z3))
            }
            // z3 has options for these, and prints answers and certificates.
            Command::Rule(_) | Command::Query(_) => Some(Need::Only(Family::Z3)),
            _ if step.kind == Some(CommandKind::DeclareRel) => Some(Need::Only(Family::Z3)),
            Command::Unsupported { .. } => {
                let name = Lexer::new(step.source).significant().nth(1)?.symbol()?;
                Some(match command_spec(name)?.origin {
                    Origin::Z3 => Need::Only(Family::Z3),
                    Origin::Cvc5 => Need::Only(Family::Cvc5),
                    _ => Need::Any,
                })
            }
            _ => None,
        }
    }

    /// The option without which solvers refuse the command, unless it is on or the script has
    /// turned it off.
    pub(super) fn missing_option(&self, step: &Step<'_>) -> Option<&'static str> {
        let option = match step.kind? {
            CommandKind::GetAssertions => ":produce-assertions",
            CommandKind::GetAssignment => ":produce-assignments",
            CommandKind::GetUnsatCore => ":produce-unsat-cores",
            CommandKind::GetUnsatAssumptions => ":produce-unsat-assumptions",
            _ => return None,
        };
        let peer = self.peer.as_ref().filter(|peer| peer.leads || step.role == Role::Inspection)?;
        let is_set = peer.leads && ["true", "false"].iter().any(|v| self.options.is(option, v));
        (!is_set && !peer.script.has(option)).then_some(option)
    }
}

/// Whether a solver that accepts the option reads operators or checks otherwise than the standard.
pub(super) fn changes_meaning(keyword: &str, value: &str) -> bool {
    let name = keyword.rsplit([':', '.']).next().unwrap_or_default();
    let name = name.to_ascii_lowercase().replace('_', "-");
    match &*name {
        "hi-div0" | "enable-int2bv" => value != "true",
        "ignore-int" | "arith-no-partial-fun" | "global-negate" => value != "false",
        _ => false,
    }
}

fn owner(keyword: &str) -> Need {
    let name = keyword[1..].to_ascii_lowercase().replace('_', "-");
    match () {
        () if keyword == ":produce-proofs" => Need::Any,
        () if keyword.contains(['.', '_']) || keyword.contains(char::is_uppercase) => {
            Need::Only(Family::Z3)
        }
        () if Z3_OPTIONS.split(' ').any(|known| known == name) => Need::Only(Family::Z3),
        () => Need::Only(Family::Cvc5),
    }
}
