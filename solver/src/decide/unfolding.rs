//! Recursive definitions that have a solution, by unfolding their calls on demand (Suter, Köksal and Kuncak).
//!
//! The functions are uninterpreted, and each round adds the equations of some calls. These follow
//! from the definitions, so `unsat` carries over. A candidate is sought that needs no call which is
//! still folded, and is returned only once the evaluator confirms it with the real definitions.
//! That is a model of the definitions too, since they have a solution whatever the other functions are.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{Definition, FunctionId, Sort, TermId, TermKind, with_stack};

use super::calls::calls;
use super::signs::is_natural;
use super::{Outcome, dispatch, share, verify};
use crate::answer::Reason;
use crate::build::Builder;
use crate::eval::Evaluator;
use crate::finite::Problem;
use crate::limits::{Limits, UnfoldingLimit};
use crate::model::Model;
use crate::survey::Survey;
use crate::tuning;

/// Parts of a value that replaces a call.
const VALUE_SIZE_LIMIT: usize = 10_000;

struct Unfolding<'a> {
    /// Has the recursive functions without their definitions.
    builder: Builder,
    definitions: BTreeMap<FunctionId, &'a Definition>,
    /// Those that are never negative.
    naturals: &'a BTreeSet<FunctionId>,
    /// The other definitions that lead to a recursive one.
    wrappers: FxHashSet<FunctionId>,
    inlined: FxHashMap<TermId, TermId>,
    assertions: Vec<TermId>,
    /// For each call, a Boolean that is true if the assertions depend on it.
    needed: FxHashMap<TermId, TermId>,
    /// The oldest first.
    folded: VecDeque<TermId>,
    problem: Problem<'a>,
    limits: Limits,
    steps: u32,
}

/// Every one of `recursive` must have a solution. The rounds leave half of the time for another method.
pub fn solve(
    problem: Problem<'_>,
    survey: &Survey,
    (recursive, naturals): (&[FunctionId], &BTreeSet<FunctionId>),
    limits: &Limits,
) -> Outcome {
    let store = problem.store;
    let mut this = Unfolding {
        builder: Builder::sharing(store.clone()),
        definitions: (recursive.iter())
            .filter_map(|&id| Some((id, store[id].definition.as_ref()?)))
            .collect(),
        naturals,
        wrappers: FxHashSet::default(),
        inlined: FxHashMap::default(),
        assertions: Vec::new(),
        needed: FxHashMap::default(),
        folded: VecDeque::new(),
        problem,
        limits: share(limits, 2),
        steps: 0,
    };
    recursive.iter().for_each(|&id| this.builder.store[id].definition = None);
    this.find_wrappers(survey);
    let always = this.builder.bool(true);
    for &assertion in problem.assertions {
        let assertion = this.inline(assertion)?;
        this.assertions.push(assertion);
        this.add_calls(assertion, always);
    }
    let confirmed = |mut model: Model, limits: &Limits| {
        model.functions.retain(|id, _| survey.functions.contains(id) && !recursive.contains(id));
        verify(problem, &model, limits).is_ok().then_some(model)
    };
    for round in 1..=tuning::unfolding_rounds() {
        // No method avoids what is hard in the assertions themselves, so that gets all the time.
        let is_unavoidable = round == 1 && !survey.quantified;
        let found = this.candidate(&[], if is_unavoidable { limits } else { &this.limits })?;
        let Some(candidate) = found else { return Ok(None) };
        if is_unavoidable {
            this.limits = share(limits, 2);
        }
        let limits = &{ this.limits };
        let mut evaluator = Evaluator::new(&this.builder.store, &candidate, limits);
        let is_needed = |call: &TermId| evaluator.holds(this.needed[call]) != Ok(false);
        let (mut first, rest): (VecDeque<_>, VecDeque<_>) =
            this.folded.iter().copied().partition(is_needed);
        let count = first.len() + round * tuning::unfolding_growth();
        first.extend(rest);
        if let Some(model) = confirmed(candidate, limits) {
            return Ok(Some(model));
        }
        if first.is_empty() {
            break;
        }
        this.folded = first;
        for _ in 0..count {
            let Some(call) = this.folded.pop_front() else { break };
            this.unfold(call)?;
        }
        let unneeded = this.folded.iter().map(|call| this.builder.not(this.needed[call]));
        let unneeded: Vec<_> = unneeded.collect();
        if let Ok(Some(candidate)) = this.candidate(&unneeded, &share(limits, 3))
            && let Some(model) = confirmed(candidate, limits)
        {
            return Ok(Some(model));
        }
    }
    Err(Reason::Unsupported { cause: "a recursion that no unfolding settles".into(), term: None })
}

impl Unfolding<'_> {
    fn candidate(&self, extra: &[TermId], limits: &Limits) -> Outcome {
        limits.check_time()?;
        let (store, assertions) = (&self.builder.store, &[&self.assertions, extra].concat());
        let relaxed = Problem { store, assertions, ..self.problem };
        dispatch(relaxed, &Survey::new(store, assertions, relaxed.declared), limits)
    }

    fn find_wrappers(&mut self, survey: &Survey) {
        let store = self.problem.store;
        let mut leading = FxHashSet::default();
        for &id in &survey.terms {
            let mut leads = store[id].args.iter().any(|arg| leading.contains(arg));
            if let TermKind::Call(function) = store[id].kind
                && let Some(definition) = &store[function].definition
            {
                let wraps = !definition.recursive && leading.contains(&definition.body);
                self.wrappers.extend(wraps.then_some(function));
                leads |= wraps || definition.recursive;
            }
            leading.extend(leads.then_some(id));
        }
    }

    fn instance(&mut self, definition: &Definition, args: &[TermId]) -> Result<TermId, Reason> {
        let pairs: Vec<_> = definition.params.iter().copied().zip(args.iter().copied()).collect();
        let body = self.builder.substitute(definition.body, &pairs);
        UnfoldingLimit::of(self.problem.store).check(self.builder.store.term_count())?;
        self.inline(body)
    }

    /// The term with the recursive calls in plain sight, where their arguments are closed.
    fn inline(&mut self, id: TermId) -> Result<TermId, Reason> {
        if let Some(&known) = self.inlined.get(&id) {
            return Ok(known);
        }
        self.limits.tick(&mut self.steps)?;
        let term = self.builder.store[id].clone();
        let args = term.args.iter().map(|&arg| with_stack(|| self.inline(arg)));
        let args: Vec<_> = args.collect::<Result<_, _>>()?;
        let store = self.problem.store;
        let result = if let TermKind::Call(function) = term.kind
            && self.wrappers.contains(&function)
            && self.builder.free(id).is_empty()
            && let Some(definition) = &store[function].definition
        {
            with_stack(|| self.instance(definition, &args))?
        } else {
            self.builder.rebuild(id, &args)
        };
        self.inlined.insert(id, result);
        Ok(result)
    }

    /// Notes the closed calls in `term`, whose own value matters when `context` holds.
    fn add_calls(&mut self, term: TermId, context: TermId) {
        let builder = &mut self.builder;
        for call in calls(builder, term, &[], |id| self.definitions.contains_key(&id)) {
            if !builder.free(call.term).is_empty() {
                continue;
            }
            let needed = *self.needed.entry(call.term).or_insert_with(|| {
                self.folded.push_back(call.term);
                if self.naturals.contains(&call.function) {
                    self.assertions.push(is_natural(builder, call.term));
                }
                let flag = builder.declare("needed", &[], Sort::bool());
                builder.call(flag, &[])
            });
            let reached = builder.and(&[context, call.path]);
            self.assertions.push(builder.implies(reached, needed));
        }
    }

    fn unfold(&mut self, call: TermId) -> Result<(), Reason> {
        let term = self.builder.store[call].clone();
        let TermKind::Call(function) = term.kind else { return Ok(()) };
        let value = match self.fixed_value(call) {
            Some(value) => value,
            None => self.instance(self.definitions[&function], &term.args)?,
        };
        self.assertions.push(self.builder.equal(call, value));
        self.add_calls(value, self.needed[&call]);
        Ok(())
    }

    /// The value of a call, if it is the same in every model.
    fn fixed_value(&mut self, call: TermId) -> Option<TermId> {
        let store = &mut self.builder.store;
        for (&id, &definition) in &self.definitions {
            store[id].definition = Some(definition.clone());
        }
        let (sort, model) = (store[call].sort, Model::default());
        let value = Evaluator::new(store, &model, &share(&self.limits, 4)).fixed_value(call);
        self.definitions.keys().for_each(|&id| store[id].definition = None);
        let value = value.filter(|value| !value.is_larger_than(VALUE_SIZE_LIMIT))?;
        Some(self.builder.value(sort, &value))
    }
}
