//! What an editor asks about a check, beyond what a script can.

use smtls_terms::{Command, Name, Quoted, Written};

use super::{Entry, Report, Session, State, Step, Verdict, explain};
use crate::decide::{self, explore};
use crate::finite::Problem;
use crate::limits::Limits;
use crate::print::{self, ModelView};

fn assumptions<'a>(check: &Step<'a>) -> &'a [Written] {
    if let Command::CheckSat { assumptions } = check.command { assumptions } else { &[] }
}

impl Session {
    pub fn assertion_count(&self) -> usize {
        self.assertions().count()
    }

    /// After `check` was `unsat`: a core of the assertions, named or not, followed by the
    /// assumptions. Each has its position in that list. An external solver then has to
    /// [`Self::repeat`] the check before it can be asked about it.
    pub fn whole_core(
        &mut self,
        check: &Step<'_>,
        limits: &Limits,
    ) -> Option<Vec<(usize, Option<Name>)>> {
        self.check_understood().ok()?;
        let core = self.external_core(check, limits).or_else(|| {
            let formulas = self.formulas(assumptions(check));
            let bounds = &self.bounds(check, &formulas).ok()?;
            let declared = &self.declared(check.store);
            let problem = Problem { store: check.store, assertions: &[], declared, bounds };
            Some(decide::core::minimise(problem, &formulas, limits))
        })?;
        let names: Vec<_> = self.assertions().map(|(_, name)| name).collect();
        Some(core.into_iter().map(|at| (at, names.get(at).copied().flatten().cloned())).collect())
    }

    /// Guards each formula by a constant, and asks which of those the contradiction needs.
    fn external_core(&mut self, check: &Step<'_>, limits: &Limits) -> Option<Vec<usize>> {
        const GUARD: &str = "smtls!core!";
        matches!(self.state, State::Relayed { translated: false, .. }).then_some(())?;
        let (mut script, mut count) = (String::new(), 0);
        let mut guarded = |formula: &Written| {
            count += 1;
            let guard = format!("{GUARD}{}", count - 1);
            format!("(declare-const {guard} Bool)\n(assert (=> {guard} {}))\n", formula.text)
        };
        for entry in &self.entries {
            match entry {
                Entry::Source { text, declares: true } => script += &format!("{text}\n"),
                Entry::Assertion { formula, .. } => script += &guarded(formula),
                _ => {}
            }
        }
        script.extend(assumptions(check).iter().map(&mut guarded));
        let logic = Quoted(self.logic.as_deref().unwrap_or("ALL"));
        let setup = format!("(set-option :produce-unsat-assumptions true)\n(set-logic {logic})");
        let solver = self.external.as_mut()?;
        solver.start(limits).and_then(|()| solver.ask(&setup, limits)).ok()?;
        solver.ask(&script, limits).ok().filter(|complaints| complaints.trim().is_empty())?;
        let mut needed = |among: &[usize]| {
            let guards: Vec<_> = among.iter().map(|at| format!("{GUARD}{at}")).collect();
            let question = format!("(check-sat-assuming ({}))", guards.join(" "));
            solver.ask(&question, limits).ok().filter(|verdict| verdict == "unsat")?;
            let listed = solver.ask("(get-unsat-assumptions)", limits).ok()?;
            let words = listed.strip_prefix('(')?.strip_suffix(')')?.split_whitespace();
            words.map(|word| word.strip_prefix(GUARD)?.parse().ok()).collect::<Option<Vec<usize>>>()
        };
        let mut core = needed(&(0..count).collect::<Vec<_>>())?;
        for member in core.clone() {
            let rest: Vec<_> = core.iter().copied().filter(|&other| other != member).collect();
            if rest.len() < core.len() && !rest.is_empty() && !limits.expired() {
                core = needed(&rest).unwrap_or(core);
            }
        }
        core.sort_unstable();
        Some(core)
    }

    /// Brings an external solver back to where `check` left it.
    pub fn repeat(&mut self, check: &Step<'_>, limits: &Limits) {
        if !matches!(self.state, State::Relayed { translated: false, .. }) {
            return;
        }
        let assumptions = assumptions(check);
        let (assertions, declared) = (&self.formulas(assumptions), &self.declared(check.store));
        let problem =
            Problem { store: check.store, assertions, declared, bounds: &Default::default() };
        let state =
            self.hand_off(check, problem, assumptions, limits, &mut Report::new(Verdict::Unknown));
        self.state = state.unwrap_or(State::Unchecked);
    }

    /// After `check` was `sat`: makes the first `wanted` one of `count` models the current one.
    /// An error says why there is none.
    pub fn choose_model(
        &mut self,
        check: &Step<'_>,
        count: usize,
        wanted: impl Fn(&ModelView) -> bool,
        limits: &Limits,
    ) -> Result<ModelView, String> {
        let State::Sat { bounds, .. } = &self.state else {
            return Err("only the embedded solver lists models".to_owned());
        };
        let why = |reason| explain(&print::settle(check.store, reason));
        let (assertions, declared) =
            (&self.formulas(assumptions(check)), &self.declared(check.store));
        let problem = Problem { store: check.store, assertions, declared, bounds };
        let mut models = Vec::new();
        let listed = decide::without_recursion(problem, |problem| {
            explore::list(problem, count, &mut models, limits)
        });
        for model in models {
            let view = self.view(check, &model, bounds).map_err(why)?;
            if wanted(&view) {
                self.state = State::Sat { model, bounds: bounds.clone() };
                return Ok(view);
            }
        }
        Err(listed.map_or_else(why, |()| "there are no more models".to_owned()))
    }
}
