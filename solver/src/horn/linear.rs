//! Linear clauses as a transition system, for the model checker.
//!
//! A state is one derived fact: a flag for its predicate, and that predicate's arguments. All other
//! arguments are zero, so that an equation about one predicate holds in every state. A clause's other
//! variables are inputs, chosen along with the next state. A run is thus a derivation, and an
//! inductive invariant, read at each flag, is a solution.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smtls_terms::{
    Definition, FunctionId, Property, Sort, StateVariable, System, TermId, TermKind, VariableId,
};

use super::clauses::Clause;
use super::evidence::{Fact, Inference};
use super::{Finding, Solution, reduce};
use crate::answer::Reason;
use crate::build::Builder;
use crate::eval::Domains;
use crate::kind2::{self, Safety};
use crate::limits::Limits;
use crate::model::{Model, Value};

/// The steps of a transition.
const NOW: usize = 0;
const NEXT: usize = 1;

/// Holds places in the state.
struct Location {
    /// A system with one location needs none.
    flag: Option<usize>,
    args: Vec<usize>,
}

struct Encoding<'a> {
    build: &'a mut Builder,
    /// The variables of each place, by step.
    state: Vec<[VariableId; 2]>,
    /// By predicate. `None` is where a query leads that is no property of one state.
    locations: BTreeMap<Option<FunctionId>, Location>,
    /// The clauses share them, as a transition needs only one clause.
    inputs: FxHashMap<Sort, Vec<usize>>,
}

pub fn solve(build: &mut Builder, clauses: &[Clause], limits: &Limits) -> Result<Finding, Reason> {
    let mut encoding =
        Encoding { build, state: vec![], locations: BTreeMap::new(), inputs: FxHashMap::default() };
    let (system, formula) = encoding.system(clauses, limits)?;
    let inputs: Vec<_> = encoding.inputs.values().flatten().copied().collect();
    let property = Property { name: String::new(), formula };
    match kind2::check_safety(encoding.build, &system, property, &inputs, limits)? {
        Safety::Invariant(invariant) => encoding.solution(invariant).map(Finding::Solution),
        Safety::Run(states) => Ok(Finding::Derivation(encoding.derivation(&states))),
    }
}

impl Encoding<'_> {
    fn add_place(&mut self, name: &str, sort: Sort) -> usize {
        self.state.push([NOW, NEXT].map(|_| self.build.store.add_variable(name, sort)));
        self.state.len() - 1
    }

    fn term(&mut self, place: usize, step: usize) -> TermId {
        self.build.variable(self.state[place][step])
    }

    fn args(&mut self, location: Option<FunctionId>, step: usize) -> Vec<TermId> {
        let places = self.locations.get(&location).map_or(&[][..], |found| &found.args);
        places.iter().map(|&place| self.build.variable(self.state[place][step])).collect()
    }

    fn is_at(&mut self, location: Option<FunctionId>, step: usize) -> TermId {
        match self.locations[&location].flag {
            Some(flag) => self.term(flag, step),
            None => self.build.bool(true),
        }
    }

    /// The value of a place that is not in use.
    fn blank(&mut self, place: usize) -> Result<TermId, Reason> {
        let sort = self.build.store[self.state[place][NOW]].sort;
        let value = Domains::new(&self.build.store, &Model::default(), None).first(sort)?;
        Ok(self.build.value(sort, &value))
    }

    /// The clause over the state, and the variables that are left of its own.
    fn applied(&mut self, clause: &Clause, step: usize) -> (TermId, Vec<VariableId>) {
        let source = clause.body.first().map(|atom| atom.predicate);
        let places = [self.args(source, NOW), self.args(clause.conclusion(), step)].concat();
        let formula = clause.applied(self.build, &places);
        let mut locals = self.build.free(formula).to_vec();
        locals.retain(|&local| {
            places.iter().all(|&place| self.build.store[place].kind != TermKind::Variable(local))
        });
        (formula, locals)
    }

    fn with_inputs(&mut self, formula: TermId, locals: &[VariableId], step: usize) -> TermId {
        let (mut used, mut pairs) = (FxHashMap::<Sort, usize>::default(), Vec::new());
        for &local in locals {
            let variable = self.build.store[local].clone();
            let number = used.entry(variable.sort).or_default();
            if self.inputs.entry(variable.sort).or_default().len() == *number {
                let place = self.add_place(&variable.name, variable.sort);
                self.inputs.entry(variable.sort).or_default().push(place);
            }
            pairs.push((local, self.term(self.inputs[&variable.sort][*number], step)));
            *number += 1;
        }
        self.build.substitute(formula, &pairs)
    }

    /// The system, and the property that holds unless a query applies.
    fn system(&mut self, clauses: &[Clause], limits: &Limits) -> Result<(System, TermId), Reason> {
        for predicate in reduce::predicates(clauses) {
            let function = self.build.store[predicate].clone();
            let place = |(at, &sort)| self.add_place(&format!("{}.{at}", function.name), sort);
            let args = function.params.iter().enumerate().map(place).collect();
            self.locations.insert(Some(predicate), Location { flag: None, args });
        }
        let (mut moves, mut failures) = (Vec::new(), Vec::new());
        for clause in clauses {
            limits.check_time()?;
            let source = clause.body.first().map(|atom| atom.predicate);
            let step = if source.is_some() { NEXT } else { NOW };
            let (formula, locals) = self.applied(clause, step);
            if source.is_some() && clause.head.is_none() && locals.is_empty() {
                failures.push((source, formula));
                continue;
            }
            let target = clause.conclusion();
            self.locations.entry(target).or_insert(Location { flag: None, args: vec![] });
            moves.push((step, source, self.with_inputs(formula, &locals, step), target));
        }
        if self.locations.contains_key(&None) {
            failures.push((None, self.build.bool(true)));
        }
        let all: Vec<_> = self.locations.keys().copied().collect();
        for location in all.iter().filter(|_| all.len() > 1) {
            let flag = Some(self.add_place("at", Sort::bool()));
            self.locations.entry(*location).and_modify(|found| found.flag = flag);
        }
        let mut ways = [BTreeMap::<_, Vec<_>>::new(), BTreeMap::new()];
        for (step, source, formula, target) in moves {
            let start = if step == NOW { self.build.bool(true) } else { self.is_at(source, NOW) };
            ways[step].entry(target).or_default().push(self.build.and(&[start, formula]));
        }
        let (init, trans) = (self.arrival(&ways[NOW], NOW)?, self.arrival(&ways[NEXT], NEXT)?);
        let mut safe = Vec::new();
        for (location, formula) in failures {
            let parts = [self.is_at(location, NOW), formula];
            let failure = self.build.and(&parts);
            safe.push(self.build.not(failure));
        }
        let variable = |&[current, next]: &[VariableId; 2]| StateVariable {
            current,
            next: Some(next),
            range: None,
        };
        let state = self.state.iter().map(variable).collect();
        let system = System { name: "".into(), state, init, trans, assumes_ranges: false };
        Ok((system, self.build.and(&safe)))
    }

    /// That the state at `step` is at exactly one location, and has come there by one of `ways`.
    fn arrival(
        &mut self,
        ways: &BTreeMap<Option<FunctionId>, Vec<TermId>>,
        step: usize,
    ) -> Result<TermId, Reason> {
        let (mut parts, mut at_earlier) = (Vec::new(), self.build.bool(false));
        for location in Vec::from_iter(self.locations.keys().copied()) {
            let is_here = self.is_at(location, step);
            let entered = self.build.or(ways.get(&location).map_or(&[], |ways| ways));
            let only = [entered, self.build.not(at_earlier)];
            let only = self.build.and(&only);
            parts.push(self.build.implies(is_here, only));
            for place in self.locations[&location].args.clone() {
                let (arg, blank) = (self.term(place, step), self.blank(place)?);
                let is_blank = self.build.equal(arg, blank);
                parts.push(self.build.or(&[is_here, is_blank]));
            }
            at_earlier = self.build.or(&[at_earlier, is_here]);
        }
        parts.push(at_earlier);
        Ok(self.build.and(&parts))
    }

    fn solution(&mut self, invariant: TermId) -> Result<Solution, Reason> {
        let mut solution = Solution::new();
        let blanks =
            (0..self.state.len()).map(|place| Ok((self.state[place][NOW], self.blank(place)?)));
        let blanks: Vec<_> = blanks.collect::<Result<_, Reason>>()?;
        for (predicate, Location { flag, args }) in &self.locations {
            let Some(predicate) = *predicate else { continue };
            let (params, terms) =
                self.build.fresh_variables(&self.build.store[predicate].params.clone());
            let mut pairs = blanks.clone();
            let flag = flag.map(|flag| (flag, self.build.bool(true)));
            for (place, term) in args.iter().copied().zip(terms).chain(flag) {
                pairs[place].1 = term;
            }
            let body = self.build.substitute(invariant, &pairs);
            solution
                .insert(predicate, Definition { params: params.into(), body, recursive: false });
        }
        Ok(solution)
    }

    fn derivation(&self, states: &[Vec<Value>]) -> Vec<Inference> {
        let fact = |state: &Vec<Value>| {
            let is_active = |at: &Location| at.flag.is_none_or(|it| state[it] == Value::Bool(true));
            let (predicate, location) = self.locations.iter().find(|(_, at)| is_active(at))?;
            let args = location.args.iter().map(|&place| state[place].clone()).collect();
            Some(Fact { predicate: (*predicate)?, args })
        };
        let mut last = None;
        let infer = |conclusion: Option<Fact>| {
            let premises = std::mem::replace(&mut last, conclusion.clone()).into_iter().collect();
            Inference { premises, conclusion }
        };
        states.iter().filter_map(fact).map(Some).chain([None]).map(infer).collect()
    }
}
