//! The worker's extra duties for an editor: one check alone, other models, and whole cores.

use std::ops::Range;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use smtls_solver::limits::Limits;
use smtls_solver::session::{Response, Session, Step, Verdict};
use smtls_terms::{Command, Name, Statement, Written};

use super::protocol::Job;

/// The verdict waits for its core, which is the less minimal the sooner it comes.
const CORE_TIME: Duration = Duration::from_secs(2);

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Focus {
    /// Only the check that starts at this offset is answered, with the questions about it.
    pub check: Option<usize>,
    /// The models that the user has seen, as text.
    pub seen: Vec<String>,
    /// The one of `seen` to return to. Without it, a model outside `seen` is wanted.
    pub again: Option<usize>,
    /// The models in `seen` are an external solver's.
    pub is_external: bool,
    /// The script's restrictions and divisors are proved, and no check is answered.
    pub conditions: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CoreMember {
    pub range: Range<usize>,
    pub name: Option<String>,
}

#[derive(Default)]
pub struct Editor {
    /// Where the assertions in force stand.
    assertions: Vec<Range<usize>>,
    /// Cores have time of their own, so that they cost no verdict.
    pub core_time: Duration,
}

impl Editor {
    pub fn time_for_core(&self, job: &Job) -> Duration {
        let left = job.timeout.unwrap_or(Duration::MAX).saturating_sub(self.core_time);
        if job.for_editor { CORE_TIME.min(left / 4) } else { Duration::ZERO }
    }

    /// After the step was executed, within `limits` if it was solved. Gives the core of `unsat`.
    pub fn follow(
        &mut self,
        job: &Job,
        session: &mut Session,
        (step, statement): (&Step<'_>, &Statement),
        response: &mut Response,
        limits: Option<Limits>,
    ) -> Option<Vec<CoreMember>> {
        let start = statement.range.start;
        match step.command {
            Command::Assert { .. } => self.assertions.push(start..start + step.source.len()),
            Command::Pop(_) | Command::Reset | Command::ResetAssertions => {
                self.assertions.truncate(session.assertion_count())
            }
            _ => {}
        }
        let limits = limits?;
        job.focus.choose_model(session, step, response, &limits);
        let Response::Check(report) = response else { return None };
        (report.verdict == Verdict::Unsat).then_some(())?;
        let (begun, unbounded) = (Instant::now(), Limits { deadline: None, ..limits });
        let core = session.whole_core(step, &unbounded.within(self.time_for_core(job)));
        self.core_time += begun.elapsed();
        let core = core?;
        if !core.is_minimal {
            report.warnings.push("the core is not minimised".to_owned());
        }
        let assumed = assumption_ranges(step, start)?;
        let member = |(at, name): (usize, Option<Name>)| {
            let range =
                self.assertions.get(at).or_else(|| assumed.get(at - self.assertions.len()))?;
            Some(CoreMember { range: range.clone(), name: name.map(|name| name.to_string()) })
        };
        core.members.into_iter().map(member).collect()
    }
}

fn assumption_ranges(check: &Step<'_>, start: usize) -> Option<Vec<Range<usize>>> {
    let Command::CheckSat { assumptions } = check.command else { return None };
    let mut at = check.source.find("check-sat")? + "check-sat".len();
    at += if check.source[at..].starts_with("-assuming") { "-assuming".len() } else { 0 };
    let range = |assumption: &Written| {
        let first = at + check.source[at..].find(&assumption.text)?;
        at = first + assumption.text.len();
        Some(start + first..start + at)
    };
    assumptions.iter().map(range).collect()
}

impl Focus {
    /// Puts the wanted model in the response to `check`, or else the reason why there is none.
    fn choose_model(
        &self,
        session: &mut Session,
        check: &Step<'_>,
        response: &mut Response,
        limits: &Limits,
    ) {
        let Response::Check(report) = response else { return };
        if self.seen.is_empty() || report.verdict != Verdict::Sat {
            return;
        }
        let is_wanted = |text: &String| match self.again {
            Some(at) => self.seen.get(at) == Some(text),
            None => !self.seen.contains(text),
        };
        let found = report.models.first().map(ToString::to_string).or(report.model_text.clone());
        if found.as_ref().is_some_and(is_wanted) {
            return;
        }
        let count = self.seen.len() + 1;
        (report.models, report.model_text) = (Vec::new(), None);
        match session.choose_model(check, count, |model| is_wanted(&model.to_string()), limits) {
            Ok(model) => report.models.push(model),
            Err(why) => report.reason = Some(why),
        }
    }
}
