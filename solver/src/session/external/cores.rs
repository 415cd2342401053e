//! Cores over all assertions, named or not, from an external solver.
//!
//! A second mirror has each assertion under a guard, which a check assumes. Guards change how a
//! solver searches, so the verdicts do not come from there.

use smtls_terms::Command;

use super::hand_off::read_verdict;
use super::mirror::{Line, Mirror};
use super::vetting::vet;
use super::{Family, Peer};
use crate::decide::core::{Core, shrink};
use crate::limits::Limits;
use crate::session::role::Role;
use crate::session::{Step, Verdict};

const GUARD: &str = "smtls!guard!";

fn guarded(number: usize, formula: &str) -> Option<Line> {
    let text =
        format!("(declare-const {GUARD}{number} Bool)(assert (=> {GUARD}{number} {formula}))");
    Some(Line::own(Role::Assertion, vet(&text, None).ok()?))
}

impl Peer {
    /// `assertions_seen` counts the step too, if it is one.
    pub(super) fn add_guarded(&mut self, step: &Step<'_>, line: &Line, assertions_seen: usize) {
        let Some(mirror) = &mut self.guarded else { return };
        let line = match step.command {
            Command::Assert { formula, .. } => guarded(assertions_seen - 1, &formula.text),
            // The script's limits are for its own checks, which are easier.
            Command::SetOption { keyword, .. } => {
                let is_replaced = keyword.starts_with(":produce-")
                    || [":timeout", ":rlimit"].contains(&&**keyword);
                (!is_replaced).then(|| line.clone())
            }
            _ => step.role.changes_state().then(|| line.clone()),
        };
        line.map(|line| mirror.add(line));
    }

    /// Positions in the list of the assertions with these `numbers` and the check's assumptions.
    pub(in crate::session) fn whole_core(
        &mut self,
        numbers: &[usize],
        check: &Step<'_>,
        minimises: bool,
        limits: &Limits,
    ) -> Option<Core> {
        let mirror = self.guarded.as_mut()?;
        let mut numbers = numbers.to_vec();
        let assumptions = check.assumptions();
        if !assumptions.is_empty() {
            mirror.add(Line::own(Role::Stack, "(push 1)".into()));
        }
        // Counting down from a place in the text gives numbers that no other guard has.
        let unused = (0..usize::MAX - check.statement.range.start).rev();
        for (assumption, number) in assumptions.iter().zip(unused) {
            numbers.push(number);
            guarded(number, &assumption.text).map(|line| mirror.add(line));
        }
        let core = find_core(mirror, &numbers, minimises, limits);
        if !assumptions.is_empty() {
            mirror.add(Line::own(Role::Stack, "(pop 1)".into()));
        }
        core
    }
}

fn find_core(
    mirror: &mut Mirror,
    numbers: &[usize],
    minimises: bool,
    limits: &Limits,
) -> Option<Core> {
    let all: Vec<_> = (0..numbers.len()).collect();
    (!is_satisfiable(mirror, numbers, &all, limits)?).then_some(())?;
    let listed =
        mirror.ask(Line::own(Role::Inspection, "(get-unsat-assumptions)".into()), limits).ok()?;
    let words = listed.trim().strip_prefix('(')?.strip_suffix(')')?.split_whitespace();
    let needed: Option<Vec<usize>> =
        words.map(|word| word.strip_prefix(GUARD)?.parse().ok()).collect();
    let needed: rustc_hash::FxHashSet<_> = needed?.into_iter().collect();
    let members = all.into_iter().filter(|&at| needed.contains(&numbers[at])).collect();
    Some(match minimises {
        true => shrink(members, limits, |rest| is_satisfiable(mirror, numbers, rest, limits)),
        false => Core { members, is_minimal: false },
    })
}

fn is_satisfiable(
    mirror: &mut Mirror,
    numbers: &[usize],
    among: &[usize],
    limits: &Limits,
) -> Option<bool> {
    let guards: Vec<_> = among.iter().map(|&at| format!("{GUARD}{}", numbers[at])).collect();
    let mut text = match guards.is_empty() {
        true => "(check-sat)".to_owned(),
        false => format!("(check-sat-assuming ({}))", guards.join(" ")),
    };
    // z3 then gives up by itself, and need not be started again.
    if let Some(left) = limits.remaining().filter(|_| mirror.program().family() == Family::Z3) {
        text = format!(
            "(set-option :timeout {}){text}(set-option :timeout 0)",
            left.as_millis() * 3 / 4 + 1
        );
    }
    let index = mirror.add(Line::own(Role::Check, text));
    let output =
        mirror.wait(index, limits).ok().filter(|_| mirror.missing_before(index).is_none())?;
    match read_verdict("", &output).ok()?.verdict {
        Verdict::Unknown => None,
        verdict => Some(verdict == Verdict::Sat),
    }
}
