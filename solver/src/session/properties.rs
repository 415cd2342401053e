//! kind2's properties: their verdicts, and their export.

use smtls_terms::{Command, Store, TermId};

use super::export::{cannot_translate, translate};
use super::{Report, Response, Session, State, Step, Verdict, explain};
use crate::answer::Reason;
use crate::finite::{Bounds, Problem};
use crate::kind2::{self, Conclusion, HandOff, Machine, Method, Obligation, Question};
use crate::limits::Limits;
use crate::print::script::Script;

impl Session {
    fn with_question<T>(
        &self,
        step: &Step<'_>,
        work: impl FnOnce(&Question<'_>) -> Result<T, Reason>,
    ) -> Result<T, Reason> {
        let Command::CheckProperties { system, properties } = step.command else {
            return Err(Reason::Internal("the command has no properties".into()));
        };
        self.check_understood()?;
        let (assertions, declared) = (&self.stack.formulas(&[]), &self.stack.declared());
        work(&Question { store: step.store, system, properties, assertions, declared })
    }

    /// Gives `announce` the place, name and report of each property as soon as it is settled.
    pub fn check_properties(
        &mut self,
        step: &Step<'_>,
        limits: Result<&Limits, Reason>,
        announce: &mut dyn FnMut(usize, &str, Report),
    ) -> Response {
        let Command::CheckProperties { properties, .. } = step.command else {
            return Response::Silent;
        };
        if self.is_blocked(step) {
            return Response::Error(super::NOT_ANSWERED.into());
        }
        let (mut peer, takes_all) = (self.peer.take(), self.settings.skip_embedded);
        let name = peer.as_ref().map(|peer| peer.name().to_owned());
        let mut decide = |store: &Store, assertions: &[TermId], limits: &Limits| {
            let peer = peer.as_mut().expect("there is one to hand off to");
            let problem = Problem { store, assertions, declared: &[], bounds: &Bounds::default() };
            match peer.check_translation(problem, &[], limits)? {
                State::Sat { model, .. } => Ok(Some(model)),
                State::Unsat { .. } => Ok(None),
                _ => Err(Reason::External(format!("{}'s model cannot be checked", peer.name()))),
            }
        };
        let hand_off = name.is_some().then_some(HandOff { decide: &mut decide, takes_all });
        let mut report = |Conclusion { property, verdict, has_handed_off }| {
            let answered_by = name.clone().filter(|_| has_handed_off);
            announce(
                property,
                &properties[property].name,
                Report { answered_by, ..describe(verdict) },
            )
        };
        let outcome = limits.and_then(|limits| {
            self.with_question(step, |question| {
                kind2::check(question, hand_off, limits, &mut report)
            })
        });
        if let Err(reason) = outcome {
            for property in 0..properties.len() {
                let verdict = kind2::Verdict::Unknown { reason: reason.clone(), cleared: 0 };
                report(Conclusion { property, verdict, has_handed_off: false });
            }
        }
        self.peer = peer;
        Response::Silent
    }

    /// Each property's unrolling to `depth`, or without one the evidence for its verdict.
    pub(super) fn export_properties(
        &self,
        step: &Step<'_>,
        depth: Option<usize>,
        limits: &Limits,
    ) -> Result<String, String> {
        let export = |question: &Question<'_>| {
            let mut verdicts: Vec<_> = question.properties.iter().map(|_| None).collect();
            let machine = &mut match depth {
                Some(_) => Machine::new(question, limits)?,
                None => kind2::check(question, None, &crate::decide::share(limits, 2), &mut |c| {
                    verdicts[c.property] = Some(c.verdict)
                })?,
            };
            let mut scripts = Vec::new();
            for (place, verdict) in verdicts.into_iter().enumerate() {
                let name = question.properties[place].name.replace(char::is_control, " ");
                for Obligation { claim, formulas } in obligations(machine, place, verdict, depth) {
                    let (store, assertions, bounds) =
                        (machine.store(), &formulas, &Bounds::default());
                    let problem = Problem { store, assertions, declared: &[], bounds };
                    let text = Script::new(&translate(problem, limits)?).text;
                    scripts.push(format!(
                        "; {name}: unsat when {claim}\n(set-logic ALL)\n{text}(check-sat)\n"
                    ));
                }
            }
            Ok(scripts.join("(reset)\n"))
        };
        self.with_question(step, export).map_err(cannot_translate)
    }
}

fn obligations(
    machine: &mut Machine,
    property: usize,
    verdict: Option<kind2::Verdict>,
    depth: Option<usize>,
) -> Vec<Obligation> {
    let depth = match verdict {
        Some(kind2::Verdict::Valid(_, proof)) => {
            return proof.obligations(machine, property).into();
        }
        Some(kind2::Verdict::Invalid(trace)) => trace.steps.len() - 1,
        Some(kind2::Verdict::Unknown { cleared, .. }) => cleared.saturating_sub(1),
        None => depth.unwrap_or(0),
    };
    let formulas = kind2::failure_within(machine, machine.written.properties[property], depth);
    vec![Obligation { claim: format!("the property holds up to step {depth}"), formulas }]
}

fn describe(verdict: kind2::Verdict) -> Report {
    match verdict {
        kind2::Verdict::Invalid(trace) => {
            let warnings = trace.departures.clone();
            Report { trace: Some(trace), warnings, ..Report::new(Verdict::Invalid) }
        }
        kind2::Verdict::Unknown { reason, cleared } => {
            let depth = cleared.checked_sub(1);
            let searched = depth.map(|depth| format!("; no counterexample up to step {depth}"));
            let reason = explain(&reason) + searched.as_deref().unwrap_or_default();
            Report { reason: Some(reason), depth, ..Report::new(Verdict::Unknown) }
        }
        kind2::Verdict::Valid(method, certificate) => {
            let support = match certificate.invariants.len() - 1 {
                0 => String::new(),
                1 => ", with 1 invariant".to_owned(),
                count => format!(", with {count} invariants"),
            };
            let proof = match method {
                Method::Induction(depth) => format!("by {depth}-induction{support}"),
                Method::Pdr => format!("by IC3{support}"),
                Method::Vacuity => "vacuously".to_owned(),
            };
            let warning = (method == Method::Vacuity)
                .then(|| "no state satisfies `init`, so every property is valid".to_owned());
            Report {
                proof: Some(proof),
                warnings: warning.into_iter().collect(),
                ..Report::new(Verdict::Valid)
            }
        }
    }
}
