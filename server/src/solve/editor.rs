//! The worker's extra duties for an editor: one check alone, other models, and whole cores.

use std::ops::Range;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use smtls_solver::decide::share;
use smtls_solver::limits::Limits;
use smtls_solver::session::{Response, Session, Step, Verdict};
use smtls_terms::Command;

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
    /// The script's restrictions and divisors are proved, and no check is answered.
    pub conditions: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CoreMember {
    pub range: Range<usize>,
    pub name: Option<String>,
}

/// Where the assertions in force stand.
#[derive(Default)]
pub struct Assertions(Vec<Range<usize>>);

impl Assertions {
    /// After `step`, which starts at `start`, was executed.
    pub fn follow(&mut self, session: &Session, step: &Step<'_>, start: usize) {
        match step.command {
            Command::Assert { .. } => self.0.push(start..start + step.source.len()),
            Command::Pop(_) | Command::Reset | Command::ResetAssertions => {
                self.0.truncate(session.assertion_count())
            }
            _ => {}
        }
    }

    pub fn core(
        &self,
        session: &mut Session,
        check: &Step<'_>,
        start: usize,
        limits: &Limits,
    ) -> Option<Vec<CoreMember>> {
        let Command::CheckSat { assumptions } = check.command else { return None };
        let mut ranges = self.0.clone();
        let mut at = check.source.match_indices('(').nth(1).map_or(0, |(at, _)| at + 1);
        for assumption in assumptions {
            let first = at + check.source[at..].find(&assumption.text)?;
            at = first + assumption.text.len();
            ranges.push(start + first..start + at);
        }
        let core = session.whole_core(check, &share(limits, 4).within(CORE_TIME))?;
        let member = |(at, name): (usize, Option<smtls_terms::Name>)| {
            Some(CoreMember { range: ranges.get(at)?.clone(), name: name.map(|n| n.to_string()) })
        };
        core.into_iter().map(member).collect()
    }
}

impl Focus {
    /// Puts the wanted model in the response to `check`, or else the reason why there is none.
    pub fn choose_model(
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
