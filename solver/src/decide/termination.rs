//! Termination of recursive definitions, by lexicographic measures.
//!
//! Each function on a cycle of calls gets a measure: the size of a datatype argument, or a number.
//! If no call on the cycle raises it, the calls that lower it, from 0 or more, happen only finitely
//! often. They are set aside, and other measures are sought for the cycles that remain. Every step
//! is proved under the call's path condition with the recursive functions uninterpreted. So without
//! a cycle left, well-founded recursion gives the definitions exactly one solution, whatever the
//! declared functions are.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use smtls_terms::{Definition, FunctionId, Head, Op, Sort, Store, TermId, TermKind};

use super::calls::calls;
use crate::build::Builder;
use crate::engine;
use crate::limits::Limits;
use crate::survey::Survey;

/// The measures that are tried for one function, and their combinations for one cycle.
const MEASURES_LIMIT: usize = 32;
const COMBINATIONS_LIMIT: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Measure {
    /// Of the parameter at this place.
    Size(usize),
    /// The unsigned value of the parameter at this place.
    Bits(usize),
    /// A term over the parameters.
    Integer(TermId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Falls,
    NeverRises,
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Edge {
    pub caller: FunctionId,
    pub callee: FunctionId,
    pub call: TermId,
    pub path: TermId,
}

pub(super) struct Prover<'a> {
    /// Has the recursive functions without their definitions.
    pub builder: Builder,
    pub edges: Vec<Edge>,
    pub definitions: BTreeMap<FunctionId, &'a Definition>,
    changes: FxHashMap<(Edge, Measure, Measure), Change>,
    pub limits: &'a Limits,
}

#[derive(Default)]
pub struct Findings {
    /// The definitions that are not shown to have a solution.
    pub suspects: Vec<FunctionId>,
    /// The functions whose value is never negative.
    pub naturals: BTreeSet<FunctionId>,
}

impl Findings {
    pub fn none(recursive: &[FunctionId]) -> Findings {
        Findings { suspects: recursive.to_vec(), naturals: BTreeSet::new() }
    }
}

/// With each function, `recursive` must hold the recursive ones that it uses.
pub fn examine(store: &Store, recursive: &[FunctionId], limits: &Limits) -> Findings {
    let survey = Survey::new(store, &[], recursive);
    // These can use a function without a call.
    if survey.unsupported.is_some() || survey.relational {
        return Findings::none(recursive);
    }
    let definitions: BTreeMap<_, _> = (survey.functions.iter())
        .filter_map(|&id| Some((id, store[id].definition.as_ref()?)))
        .collect();
    let mut builder = Builder::new(store.clone());
    recursive.iter().for_each(|&id| builder.store[id].definition = None);
    let mut edges = Vec::new();
    for (&caller, Definition { params, body, .. }) in &definitions {
        let found = calls(&mut builder, *body, params, |id| definitions.contains_key(&id));
        edges.extend(found.into_iter().map(|call| Edge {
            caller,
            callee: call.function,
            call: call.term,
            path: call.path,
        }));
    }
    let mut prover = Prover { builder, edges, definitions, changes: FxHashMap::default(), limits };
    let (mut terminating, mut failed) = (BTreeSet::from_iter(recursive.to_vec()), BTreeSet::new());
    for component in cycles(&prover.edges) {
        let (mut pending, mut endless) = (vec![component.clone()], Vec::new());
        while let Some(cycle) = pending.pop() {
            match prover.without_falling(&cycle) {
                Some(rest) => pending.extend(cycles(&rest)),
                None => endless.extend(cycle.iter().map(|edge| edge.caller)),
            }
        }
        if !endless.is_empty() {
            component.iter().for_each(|edge| _ = terminating.remove(&edge.caller));
            if !prover.has_solution(&component) {
                failed.extend(endless);
            }
        }
    }
    let suspects = recursive.iter().copied().filter(|id| failed.contains(id)).collect();
    Findings { suspects, naturals: prover.naturals(terminating) }
}

/// The edges within each strongly connected component, by Kosaraju's algorithm.
fn cycles(edges: &[Edge]) -> Vec<Vec<Edge>> {
    let (mut callees, mut callers) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
    for edge in edges {
        callees.entry(edge.caller).or_default().push(edge.callee);
        callers.entry(edge.callee).or_default().push(edge.caller);
    }
    let (mut seen, mut finished) = (BTreeSet::new(), Vec::new());
    let mut pending: Vec<_> = callees.keys().map(|&id| (id, false)).collect();
    while let Some((id, is_finished)) = pending.pop() {
        if is_finished {
            finished.push(id);
        } else if seen.insert(id) {
            pending.push((id, true));
            pending.extend(callees.get(&id).into_iter().flatten().map(|&next| (next, false)));
        }
    }
    let mut roots = BTreeMap::new();
    for &root in finished.iter().rev() {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if *roots.entry(id).or_insert(root) == root {
                pending.extend(callers.remove(&id).into_iter().flatten());
            }
        }
    }
    let mut components = BTreeMap::<_, Vec<_>>::new();
    for edge in edges.iter().filter(|edge| roots[&edge.caller] == roots[&edge.callee]) {
        components.entry(roots[&edge.caller]).or_default().push(*edge);
    }
    components.into_values().collect()
}

impl Prover<'_> {
    /// Ways to give each function on the cycle a measure.
    pub fn choices(&mut self, cycle: &[Edge]) -> Vec<BTreeMap<FunctionId, Measure>> {
        let functions: BTreeSet<_> = cycle.iter().map(|edge| edge.caller).collect();
        let options: Vec<_> = functions.into_iter().map(|id| (id, self.measures(id))).collect();
        let counts = options.iter().map(|(_, measures)| measures.len());
        let combinations = counts.fold(1, usize::saturating_mul).min(COMBINATIONS_LIMIT);
        let choice = |mut number: usize| {
            let mut chosen = BTreeMap::new();
            for (id, measures) in &options {
                chosen.insert(*id, measures[number % measures.len()]);
                number /= measures.len();
            }
            chosen
        };
        (0..combinations).map(choice).collect()
    }

    /// The edges that are left by measures which none raises and some lower.
    fn without_falling(&mut self, cycle: &[Edge]) -> Option<Vec<Edge>> {
        'combinations: for chosen in self.choices(cycle) {
            let mut rest = Vec::new();
            for &edge in cycle {
                self.limits.check_time().ok()?;
                let key = (edge, chosen[&edge.caller], chosen[&edge.callee]);
                let known = self.changes.get(&key).copied();
                let change = known.unwrap_or_else(|| self.change(edge, key.1, key.2));
                self.changes.insert(key, change);
                match change {
                    Change::Falls => {}
                    Change::NeverRises => rest.push(edge),
                    Change::Unknown => continue 'combinations,
                }
            }
            if rest.len() < cycle.len() {
                return Some(rest);
            }
        }
        None
    }

    /// The parameters, and the distances between the integers that the body compares.
    fn measures(&mut self, id: FunctionId) -> Vec<Measure> {
        let (Definition { params, body, .. }, int) = (self.definitions[&id], Sort::int());
        let (builder, mut measures) = (&mut self.builder, Vec::new());
        for (place, &param) in params.iter().enumerate() {
            match builder.store[param].sort.head() {
                Some(head) if head.is_datatype() => measures.push(Measure::Size(place)),
                Some(Head::BitVec) => measures.push(Measure::Bits(place)),
                Some(Head::Theory("String")) => {
                    let text = builder.variable(param);
                    measures.push(Measure::Integer(builder.op(Op::StrLen, int, &[text])));
                }
                Some(Head::Real) => {
                    let number = builder.variable(param);
                    measures.push(Measure::Integer(builder.op(Op::ToInt, int, &[number])));
                }
                Some(Head::Int) => measures.push(Measure::Integer(builder.variable(param))),
                _ => {}
            }
        }
        let (mut seen, mut pending) = (BTreeSet::from([*body]), vec![*body]);
        while let Some(term) = pending.pop().filter(|_| measures.len() < MEASURES_LIMIT) {
            let term = builder.store[term].clone();
            pending.extend(term.args.iter().rev().filter(|&&arg| seen.insert(arg)));
            let TermKind::Op(Op::Lt | Op::Le | Op::Gt | Op::Ge | Op::Eq | Op::Distinct, _) =
                term.kind
            else {
                continue;
            };
            for pair in term.args.windows(2) {
                if builder.store[pair[0]].sort != int {
                    break;
                }
                for ends in [[pair[0], pair[1]], [pair[1], pair[0]]] {
                    let distance = builder.op(Op::Sub, int, &ends);
                    let free = builder.free(distance);
                    if !free.is_empty()
                        && free.iter().all(|variable| params.contains(variable))
                        && !measures.contains(&Measure::Integer(distance))
                    {
                        measures.push(Measure::Integer(distance));
                    }
                }
            }
        }
        // A measure must not depend on the functions that it is to justify, and a quantifier in it
        // could capture a variable of an argument.
        measures.retain(|measure| {
            let Measure::Integer(term) = *measure else { return true };
            let Survey { functions, quantified, .. } = Survey::new(&builder.store, &[term], &[]);
            let is_recursive = |id| self.definitions.get(id).is_some_and(|d| d.recursive);
            !quantified && !functions.iter().any(is_recursive)
        });
        measures
    }

    fn change(&mut self, edge: Edge, before: Measure, after: Measure) -> Change {
        let builder = &mut self.builder;
        let args = builder.store[edge.call].args.clone();
        match (before, after) {
            (Measure::Size(from), Measure::Size(to)) => {
                // A selector gives a smaller value only on its own constructor.
                let (mut part, mut tests) = (args[to], Vec::new());
                while let TermKind::Field { constructor, .. } = builder.store[part].kind {
                    part = builder.store[part].args[0];
                    tests.push(builder.term(TermKind::Is(constructor), Sort::bool(), &[part]));
                }
                let whole = TermKind::Variable(self.definitions[&edge.caller].params[from]);
                let are_fields = builder.and(&tests);
                match () {
                    () if builder.store[part].kind != whole => Change::Unknown,
                    () if tests.is_empty() => Change::NeverRises,
                    () if self.follows(edge.path, are_fields) => Change::Falls,
                    () => Change::Unknown,
                }
            }
            (Measure::Integer(before), Measure::Integer(after)) => {
                let after = self.at_call(&edge, after);
                let builder = &mut self.builder;
                let zero = builder.int(0);
                let [is_lower, is_bounded, is_no_higher] =
                    [(Op::Lt, after), (Op::Le, zero), (Op::Le, after)]
                        .map(|(op, left)| builder.op(op, Sort::bool(), &[left, before]));
                let falls = builder.and(&[is_lower, is_bounded]);
                match () {
                    () if self.follows(edge.path, falls) => Change::Falls,
                    () if self.follows(edge.path, is_no_higher) => Change::NeverRises,
                    () => Change::Unknown,
                }
            }
            (Measure::Bits(from), Measure::Bits(to)) => {
                let before = builder.variable(self.definitions[&edge.caller].params[from]);
                if builder.store[before].sort != builder.store[args[to]].sort {
                    return Change::Unknown;
                }
                let [is_lower, is_no_higher] = [Op::BvUlt, Op::BvUle]
                    .map(|op| builder.op(op, Sort::bool(), &[args[to], before]));
                match () {
                    () if self.follows(edge.path, is_lower) => Change::Falls,
                    () if self.follows(edge.path, is_no_higher) => Change::NeverRises,
                    () => Change::Unknown,
                }
            }
            _ => Change::Unknown,
        }
    }

    /// A term over the callee's parameters, at the call's arguments.
    pub fn at_call(&mut self, edge: &Edge, term: TermId) -> TermId {
        let params = self.definitions[&edge.callee].params.iter().copied();
        let pairs: Vec<_> = params.zip(self.builder.store[edge.call].args.clone()).collect();
        self.builder.substitute(term, &pairs)
    }

    /// For all values of the free variables.
    pub fn follows(&mut self, premise: TermId, conclusion: TermId) -> bool {
        let denial = self.builder.not(conclusion);
        let limits = super::share(self.limits, 4);
        engine::Solver::new().check(&self.builder.store, &[premise, denial], &limits)
            == engine::Status::Unsat
    }
}
