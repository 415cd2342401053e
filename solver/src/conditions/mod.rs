//! Proves that partial functions are applied only where they are defined. `docs/proving.md` has
//! the rules.

mod attempt;
mod guards;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{
    Command, Condition, Conditions, FunctionId, Op, Scoped, Store, Term, TermId, TermKind,
};

use self::guards::Subterms;
use crate::build::Builder;
use crate::limits::{Limits, UnfoldingLimit};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    /// With terms and the values that break the condition.
    Refuted(Vec<(String, String)>),
    /// With the reason.
    Undecided(String),
}

/// One way for a condition to fail.
#[derive(Clone, Copy)]
struct Failure {
    /// Its place among all the script's conditions.
    condition: usize,
    /// Guards, premises, and that the condition is false.
    formula: TermId,
    /// Why a model of `formula` would be no counterexample.
    doubt: Option<&'static str>,
}

/// An assertion, and the one before it. Each stack of assertions is a chain of these.
struct Link {
    /// `None` for a constraint that the solver cannot be told.
    formula: Option<TermId>,
    /// Its conjuncts that have no conditions.
    plain: Vec<TermId>,
    previous: Option<usize>,
}

/// A failure with the assertions that may rule it out.
struct Goal {
    failure: Failure,
    /// The last link before the failure's command, and before the next check or change of level.
    before: Option<usize>,
    until: Option<usize>,
}

/// Reads a script, command by command, and then proves its conditions.
pub struct Plan {
    build: Builder,
    unfolding: UnfoldingLimit,
    count: usize,
    links: Vec<Link>,
    /// The links that are in force.
    asserted: Scoped<usize>,
    depth: u64,
    goals: Vec<Goal>,
    /// The goals from here on may still use later assertions.
    open: usize,
    /// The failures in a definition that depend on how it is called, over its parameters.
    deferred: FxHashMap<FunctionId, Vec<Failure>>,
}

impl Plan {
    /// `store` has the whole script.
    pub fn new(store: Store) -> Plan {
        Plan {
            unfolding: UnfoldingLimit::of(&store),
            build: Builder::new(store),
            count: 0,
            links: Vec::new(),
            asserted: Scoped::default(),
            depth: 0,
            goals: Vec::new(),
            open: 0,
            deferred: FxHashMap::default(),
        }
    }

    pub fn read(&mut self, command: &Command, conditions: &Conditions) {
        let (failures, guards) = self.failures(command, conditions);
        for failure in failures {
            self.goals.push(Goal { failure, before: self.top(), until: self.top() });
        }
        let formula = match command {
            Command::Assert { formula, .. } => Some(formula.term),
            Command::Unsupported { constrains: true, .. } => None,
            Command::CheckSat { .. } => return self.close(),
            Command::Push(count) => {
                self.close();
                self.depth += u64::from(*count);
                return;
            }
            Command::Pop(count) => return self.pop(*count),
            Command::Reset | Command::ResetAssertions => {
                self.close();
                (self.asserted, self.depth) = Default::default();
                return;
            }
            _ => return,
        };
        let (mut plain, mut pending) = (Vec::new(), Vec::from_iter(formula));
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            match &self.build.store[id] {
                _ if !seen.insert(id) => {}
                _ if !guards.contains_key(&id) => plain.push(id),
                Term { kind: TermKind::Op(Op::And, _), args, .. } => pending.extend(args),
                _ => {}
            }
        }
        self.links.push(Link { formula, plain, previous: self.top() });
        self.asserted.add(Some(self.depth), [self.links.len() - 1]);
    }

    fn top(&self) -> Option<usize> {
        self.asserted.iter().next_back().copied()
    }

    fn close(&mut self) {
        let top = self.top();
        self.goals[self.open..].iter_mut().for_each(|goal| goal.until = top);
        self.open = self.goals.len();
    }

    fn pop(&mut self, count: u32) {
        self.close();
        self.depth = self.depth.saturating_sub(count.into());
        _ = self.asserted.remove_from(self.depth + 1);
    }

    /// The failures that are the command's own, and the guards of the terms that have conditions.
    /// The failures that a definition leaves to its callers go to `deferred`.
    fn failures(
        &mut self,
        command: &Command,
        conditions: &Conditions,
    ) -> (Vec<Failure>, FxHashMap<TermId, TermId>) {
        let first = self.count;
        self.count += conditions.all.len();
        if conditions.all.is_empty() && self.deferred.is_empty() {
            return Default::default();
        }
        let store = &self.build.store;
        let body = |id: FunctionId| store[id].definition.as_ref().map(|d| d.body);
        let (roots, defined) = match command {
            Command::Assert { formula, .. } => (vec![formula.term], None),
            Command::CheckSat { assumptions: terms } | Command::GetValue(terms) => {
                (terms.iter().map(|written| written.term).collect(), None)
            }
            Command::Objective(objective) => (vec![objective.term()], None),
            Command::Eval(written) => (vec![written.term], None),
            Command::Declare(functions) => {
                let bodies = functions.iter().filter_map(|&id| body(id));
                (bodies.chain(conditions.bodies.clone()).collect(), functions.first().copied())
            }
            _ => (Vec::new(), None),
        };
        let definition = defined.and_then(|id| store[id].definition.as_ref());
        // Version 2 cannot restrict a parameter, so there the callers must see to the divisors.
        let defers = definition.is_some_and(|d| {
            !d.recursive && (d.params.is_empty() || conditions.all.iter().all(|c| c.is_division))
        });
        let is_recursive = definition.is_some_and(|d| d.recursive);
        let mut subterms = Subterms::new(&conditions.hidden);
        roots.iter().for_each(|&root| subterms.add_root(store, root));
        let known = subterms.all.clone();
        let applications = conditions.all.iter().map(|condition| condition.application);
        for stray in conditions.bodies.iter().copied().chain(applications.clone().rev()) {
            if !subterms.all.contains(&stray) {
                subterms.add_root(store, stray);
            }
        }
        let callee = |&id: &TermId| match store[id].kind {
            TermKind::Call(function) if self.deferred.contains_key(&function) => {
                Some((id, function))
            }
            _ => None,
        };
        let calls: Vec<_> = subterms.all.iter().filter_map(callee).collect();
        let sites: FxHashSet<_> = applications.chain(calls.iter().map(|call| call.0)).collect();
        let guards = subterms.guards(&mut self.build, &sites);

        let mut ways = BTreeMap::<_, Vec<_>>::new();
        let mut add = |build: &mut Builder, site, Failure { condition, formula, doubt }| {
            let stray = (!known.contains(&site)).then_some("the solver does not know its context");
            let failure = build.and(&[guards[&site], formula]);
            ways.entry((condition, doubt.or(stray))).or_default().push(failure);
        };
        for (place, condition) in conditions.all.iter().enumerate() {
            let failure = own_failure(&mut self.build, first + place, condition, is_recursive);
            add(&mut self.build, condition.application, failure);
        }
        for (call, function) in calls {
            let store = &self.build.store;
            let params = store[function].definition.iter().flat_map(|d| d.params.iter().copied());
            let pairs: Vec<_> = params.zip(store[call].args.iter().copied()).collect();
            for &failure in &self.deferred[&function] {
                let (formula, doubt) = match self.unfolding.check(self.build.store.term_count()) {
                    Ok(()) => (self.build.substitute(failure.formula, &pairs), failure.doubt),
                    Err(_) => (
                        self.build.bool(true),
                        Some("unfolding the definitions would exceed the limit"),
                    ),
                };
                add(&mut self.build, call, Failure { formula, doubt, ..failure });
            }
        }
        let join = |((condition, doubt), ways): (_, Vec<_>)| Failure {
            condition,
            formula: self.build.or(&ways),
            doubt,
        };
        let failures: Vec<_> = ways.into_iter().map(join).collect();
        match defined.filter(|_| defers && !failures.is_empty()) {
            Some(function) => {
                self.deferred.insert(function, failures);
                (Vec::new(), guards)
            }
            None => (failures, guards),
        }
    }

    /// Calls `report` once for each condition that was read, with its place among them. A goal that
    /// runs out of its share of the time gets what the others leave.
    pub fn prove(mut self, limits: &Limits, report: &mut dyn FnMut(usize, Verdict)) {
        self.close();
        let mut waiting = vec![0usize; self.count];
        self.goals.iter().for_each(|goal| waiting[goal.failure.condition] += 1);
        let mut verdicts = vec![Some(Verdict::Proved); self.count];
        let mut goals = std::mem::take(&mut self.goals);
        for is_last_round in [false, true] {
            let mut left = goals.len();
            goals.retain(|goal| {
                let (condition, share) = (goal.failure.condition, attempt::share(limits, left));
                left -= 1;
                let Some(known) = &mut verdicts[condition] else { return false };
                match self.attempt(goal, &share) {
                    Verdict::Undecided(_) if share.expired() && !is_last_round => return true,
                    Verdict::Proved => {}
                    verdict => *known = verdict,
                }
                waiting[condition] -= 1;
                if waiting[condition] == 0 || matches!(known, Verdict::Refuted(_)) {
                    verdicts[condition].take().into_iter().for_each(|v| report(condition, v));
                }
                false
            });
        }
        // These stand in definitions that nothing calls.
        for (condition, verdict) in verdicts.into_iter().enumerate() {
            verdict.into_iter().for_each(|verdict| report(condition, verdict));
        }
    }
}

fn own_failure(
    build: &mut Builder,
    place: usize,
    condition: &Condition,
    is_recursive: bool,
) -> Failure {
    let denial = condition.formula.map(|formula| build.not(formula));
    let parts: Vec<_> = denial.into_iter().chain(condition.premises.iter().copied()).collect();
    let doubts = [
        (condition.formula.is_none(), "the condition is not first-order and monomorphic"),
        (condition.lacks_premises, "a variable has a restriction that the solver cannot use"),
        (is_recursive && condition.is_division, "it depends on a recursive function's arguments"),
    ];
    let doubt = doubts.into_iter().find(|doubt| doubt.0).map(|doubt| doubt.1);
    Failure { condition: place, formula: build.and(&parts), doubt }
}
