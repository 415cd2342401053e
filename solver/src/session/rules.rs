//! z3's `query`, about the relations that `rule`s define. `check-sat` ignores both.

use smtls_terms::TermId;

use super::{Response, Session, State, Step, Verdict, explain};
use crate::answer::Reason;
use crate::horn::{self, Rules};
use crate::limits::Limits;

impl Session {
    /// `sat` says that the query can be derived.
    pub(super) fn query(
        &mut self,
        step: &Step<'_>,
        query: TermId,
        limits: Result<&Limits, Reason>,
    ) -> Response {
        self.state = State::Unchecked;
        let verdict = match limits.and_then(|limits| self.derives(step, query, limits)) {
            Ok(true) => Verdict::Sat,
            Ok(false) => Verdict::Unsat,
            Err(reason) => {
                self.notes.push(explain(&reason));
                self.state = State::Unknown(reason);
                Verdict::Unknown
            }
        };
        if verdict != Verdict::Unknown && step.source.contains(":print") {
            self.notes.push("the embedded solver prints only the verdict of a `query`".into());
        }
        Response::Text(verdict.to_string())
    }

    fn derives(&self, step: &Step<'_>, query: TermId, limits: &Limits) -> Result<bool, Reason> {
        self.check_understood()?;
        let stack = &self.stack;
        if !stack.assertions.is_empty() {
            let cause = "a `query` beside assertions".into();
            return Err(Reason::Unsupported { cause, term: None });
        }
        let rules = Rules {
            store: step.store,
            relations: &Vec::from_iter(stack.relations.iter().copied()),
            variables: &Vec::from_iter(stack.rule_variables.iter().copied()),
            rules: &Vec::from_iter(stack.rules.iter().copied()),
        };
        let own = self.options.time_per_check().map_or(*limits, |time| limits.within(time));
        horn::is_derivable(&rules, query, &own)
    }
}
