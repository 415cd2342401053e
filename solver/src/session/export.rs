//! The present assertions in a form that other tools read.

use std::fmt::Write;

use smtls_terms::Command;

use super::scopes::scope_views;
use super::{Session, Step, explain};
use crate::answer::Reason;
use crate::decide::without_recursion;
use crate::finite::plain::{self, Plain};
use crate::finite::{self, Problem};
use crate::limits::Limits;
use crate::print::script::Script;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    SmtLib,
    Dimacs,
    /// A kind2 system's paths of up to this many transitions, as SMT-LIB.
    Unrolling(usize),
}

impl Session {
    /// The problem that the `check-sat` of `step` poses. An error is a message.
    pub fn export(
        &self,
        step: &Step<'_>,
        target: Target,
        limits: &Limits,
    ) -> Result<String, String> {
        if self.is_blocked(step) {
            return Err("the script has errors".into());
        }
        if !self.stack.rules.is_empty() {
            return Err("a script with `rule` cannot be exported".into());
        }
        let assumptions = match (step.command, target) {
            (Command::CheckSat { .. }, Target::Unrolling(_)) => {
                return Err("only a kind2 system can be unrolled".into());
            }
            (Command::CheckSat { assumptions }, _) => &assumptions[..],
            (_, Target::SmtLib) => return self.export_properties(step, None, limits),
            (_, Target::Unrolling(depth)) => {
                return self.export_properties(step, Some(depth), limits);
            }
            (_, Target::Dimacs) => return Err("a kind2 system is exported only as SMT-LIB".into()),
        };
        let (assertions, declared) = (&self.stack.formulas(assumptions), &self.stack.declared());
        let export = || {
            self.check_understood()?;
            self.check_no_objectives()?;
            let bounds = &self.bounds(step, assertions)?;
            let scopes: Vec<_> = scope_views(bounds).iter().map(ToString::to_string).collect();
            let scopes =
                Some(scopes.join(", ").replace(['\n', '\r'], " ")).filter(|all| !all.is_empty());
            let heading = |mark| {
                scopes.as_ref().map_or(String::new(), |all| format!("{mark} scopes: {all}\n"))
            };
            let problem = Problem { store: step.store, assertions, declared, bounds };
            Ok(match target {
                Target::SmtLib | Target::Unrolling(_) => {
                    let script = Script::new(&translate(problem, limits)?);
                    format!("{}(set-logic ALL)\n{}(check-sat)\n", heading(';'), script.text)
                }
                Target::Dimacs => {
                    heading('c') + &without_recursion(problem, |problem| dimacs(problem, limits))?
                }
            })
        };
        export().map_err(cannot_translate)
    }
}

pub(super) fn untranslatable(reason: Reason) -> Reason {
    match reason {
        Reason::Unsupported { cause, .. } => Reason::Untranslatable(cause),
        other => other,
    }
}

pub(super) fn cannot_translate(reason: Reason) -> String {
    explain(&untranslatable(reason))
}

/// An exact translation to plain SMT-LIB.
pub(super) fn translate(problem: Problem<'_>, limits: &Limits) -> Result<Plain, Reason> {
    let plain = without_recursion(problem, |problem| plain::translate(problem, false, limits))?;
    if !plain.is_exact {
        return Err(Reason::Unsupported {
            cause: "a closure over a sort without a scope".into(),
            term: None,
        });
    }
    Ok(plain)
}

fn dimacs(problem: Problem<'_>, limits: &Limits) -> Result<String, Reason> {
    let (cnf, legend) = finite::to_clauses(problem, limits)?;
    let mut text = String::new();
    for (lit, meaning) in legend {
        let meaning = meaning.replace(['\n', '\r'], " ");
        match lit.as_constant() {
            Some(false) => {}
            Some(true) => _ = writeln!(text, "c true {meaning}"),
            None => _ = writeln!(text, "c {} {meaning}", lit.dimacs()),
        }
    }
    Ok(text + &cnf.dimacs())
}
