//! Property-directed reachability for Horn clauses with any number of premises (Hoder and Bjørner).
//!
//! Frame `i` of a predicate holds all of its facts that have a derivation of height at most `i`, and
//! is described by the cubes that are blocked at level `i` or above. An obligation is met premise by
//! premise, from facts that are already derived. A level without a cube makes the frames a solution.

use std::collections::BTreeMap;

use smtls_terms::{Definition, FunctionId, Sort, Store, TermId, TermKind, VariableId};

use super::clauses::Clause;
use super::evidence::{Fact, Inference};
use super::{Finding, Solution, reduce};
use crate::answer::Reason;
use crate::build::Builder;
use crate::kind2::{Cube, Prover, clause, combined, project};
use crate::limits::Limits;
use crate::tuning;

type Result<T> = std::result::Result<T, Reason>;

struct Relation {
    params: Vec<VariableId>,
    /// That the parameters are one of the facts so far.
    derived: TermId,
    blocked: Vec<(Cube, usize)>,
}

/// A clause over the parameters of its head, and a copy of the parameters for each premise.
struct Rule {
    head: Option<FunctionId>,
    premises: Vec<(FunctionId, Vec<VariableId>)>,
    formula: TermId,
    prover: Prover,
}

/// To derive a fact in `cube`, or to show that frame `level` has none.
#[derive(Clone)]
struct Obligation {
    head: Option<FunctionId>,
    cube: Cube,
    level: usize,
}

struct Search<'a> {
    build: &'a mut Builder,
    limits: &'a Limits,
    relations: BTreeMap<FunctionId, Relation>,
    rules: Vec<Rule>,
    /// The constant that switches on each level. Frame 0 is empty.
    switches: Vec<TermId>,
    derivation: Vec<Inference>,
}

pub fn solve(build: &mut Builder, clauses: &[Clause], limits: &Limits) -> Result<Finding> {
    let mut search = Search::new(build, clauses, limits)?;
    loop {
        search.add_level();
        let level = search.switches.len();
        let mut pending = vec![Obligation { head: None, cube: vec![], level }];
        while let Some(obligation) = pending.last() {
            match search.advance(obligation)? {
                Some(next) => pending.push(next),
                None => _ = pending.pop(),
            }
        }
        if search.derivation.last().is_some_and(|step| step.conclusion.is_none()) {
            return Ok(Finding::Derivation(search.derivation));
        }
        if let Some(solution) = search.push()? {
            return Ok(Finding::Solution(solution));
        }
    }
}

fn renamed(build: &mut Builder, term: TermId, old: &[VariableId], new: &[VariableId]) -> TermId {
    let pairs: Vec<_> =
        old.iter().zip(new).map(|(&old, &new)| (old, build.variable(new))).collect();
    build.substitute(term, &pairs)
}

impl<'a> Search<'a> {
    fn new(build: &'a mut Builder, clauses: &[Clause], limits: &'a Limits) -> Result<Search<'a>> {
        let params = |build: &mut Builder, predicate: FunctionId| {
            build.fresh_variables(&build.store[predicate].params.clone()).0
        };
        let (mut relations, mut rules) = (BTreeMap::new(), Vec::new());
        for predicate in reduce::predicates(clauses) {
            let (params, derived) = (params(build, predicate), build.bool(false));
            relations.insert(predicate, Relation { params, derived, blocked: vec![] });
        }
        for clause in clauses {
            limits.check_time()?;
            let premises: Vec<_> =
                clause.body.iter().map(|it| (it.predicate, params(build, it.predicate))).collect();
            let head = clause.conclusion();
            let own = head.iter().flat_map(|head| &relations[head].params);
            let variables = premises.iter().flat_map(|premise| &premise.1).chain(own);
            let places: Vec<_> = variables.map(|&variable| build.variable(variable)).collect();
            let formula = clause.applied(build, &places);
            rules.push(Rule { head, premises, formula, prover: Prover::with(&[formula]) });
        }
        // Short derivations come first.
        rules.sort_by_key(|rule| rule.premises.len());
        Ok(Search { build, limits, relations, rules, switches: vec![], derivation: vec![] })
    }

    fn add_level(&mut self) {
        let switch = self.build.declare("frame", &[], Sort::bool());
        self.switches.push(self.build.call(switch, &[]));
    }

    fn rules_of(&self, head: Option<FunctionId>) -> Vec<usize> {
        (0..self.rules.len()).filter(|&rule| self.rules[rule].head == head).collect()
    }

    /// A formula over a predicate's parameters, said of this premise.
    fn of_premise(&mut self, formula: TermId, rule: usize, premise: usize) -> TermId {
        let (predicate, variables) = &self.rules[rule].premises[premise];
        renamed(self.build, formula, &self.relations[predicate].params, variables)
    }

    /// The formula, said of each premise that has this predicate.
    fn of_premises(&mut self, formula: TermId, rule: usize, predicate: FunctionId) -> Vec<TermId> {
        let mut places = Vec::from_iter(0..self.rules[rule].premises.len());
        places.retain(|&place| self.rules[rule].premises[place].0 == predicate);
        places.into_iter().map(|place| self.of_premise(formula, rule, place)).collect()
    }

    /// Whether the rule applies, within `formulas`, to premises from the frame below `level`.
    fn applies(&mut self, rule: usize, level: usize, formulas: &[TermId]) -> Result<bool> {
        let assumptions = [&self.switches[level - 1..], formulas].concat();
        self.rules[rule].prover.check(&self.build.store, &assumptions, self.limits)
    }

    /// The rules for `head` that can give a fact of height `level`.
    fn candidates(&self, head: Option<FunctionId>, level: usize) -> Vec<usize> {
        let mut rules = self.rules_of(head);
        rules.retain(|&rule| level > 1 || self.rules[rule].premises.is_empty());
        rules
    }

    /// Settles the obligation, or gives one that must be settled first.
    fn advance(&mut self, obligation: &Obligation) -> Result<Option<Obligation>> {
        let &Obligation { head, ref cube, level } = obligation;
        for rule in self.candidates(head, level) {
            let mut formulas: Vec<_> = cube.iter().map(|literal| literal.term).collect();
            if !self.applies(rule, level, &formulas)? {
                continue;
            }
            for premise in 0..self.rules[rule].premises.len() {
                let predicate = self.rules[rule].premises[premise].0;
                formulas.push(self.of_premise(self.relations[&predicate].derived, rule, premise));
                if !self.applies(rule, level, &formulas)? {
                    formulas.pop();
                    let cube = self.needs((rule, premise), level, formulas)?;
                    return Ok(Some(Obligation { head: Some(predicate), cube, level: level - 1 }));
                }
            }
            return self.derive(rule).map(|()| None);
        }
        head.map_or(Ok(()), |head| self.block(head, cube.clone(), level)).map(|()| None)
    }

    /// Facts for one premise, with each of which the rule still applies within `formulas`.
    fn needs(
        &mut self,
        (rule, premise): (usize, usize),
        level: usize,
        mut formulas: Vec<TermId>,
    ) -> Result<Cube> {
        self.applies(rule, level, &formulas)?;
        for later in premise + 1..self.rules[rule].premises.len() {
            let frame = self.frame(self.rules[rule].premises[later].0, level - 1);
            formulas.push(self.of_premise(frame, rule, later));
        }
        let Rule { premises, formula, prover, .. } = &mut self.rules[rule];
        formulas.push(*formula);
        let (predicate, kept) = &premises[premise];
        let step_of = |store: &Store, term: TermId| match store[term].kind {
            TermKind::Variable(variable) => Some(usize::from(!kept.contains(&variable))),
            _ => None,
        };
        let mut cube = project(self.build, &step_of, prover, &formulas)?;
        let params = &self.relations[predicate].params;
        for literal in &mut cube {
            literal.rename(self.build, |build, term| renamed(build, term, kept, params));
        }
        Ok(cube)
    }

    /// Records the inference that the rule's prover has just found.
    fn derive(&mut self, rule: usize) -> Result<()> {
        let (build, Rule { head, premises, prover, .. }) =
            (&mut *self.build, &mut self.rules[rule]);
        let mut fact = |predicate, variables: &[VariableId]| {
            let terms: Vec<_> = variables.iter().map(|&it| build.variable(it)).collect();
            let args = terms.into_iter().map(|term| prover.value(&build.store, term));
            Ok(Fact { predicate, args: args.collect::<Result<_>>()? })
        };
        let premises = premises.iter().map(|it| fact(it.0, &it.1)).collect::<Result<_>>()?;
        let conclusion = head.map(|head| fact(head, &self.relations[&head].params)).transpose()?;
        if let Some(Fact { predicate, args }) = &conclusion
            && let Some(Relation { params, derived, .. }) = self.relations.get_mut(predicate)
        {
            let mut equations = Vec::new();
            for (&param, value) in params.iter().zip(args) {
                let sides = (build.variable(param), build.value(build.store[param].sort, value));
                equations.push(build.equal(sides.0, sides.1));
            }
            let is_new = build.and(&equations);
            *derived = build.or(&[*derived, is_new]);
        }
        self.derivation.push(Inference { premises, conclusion });
        Ok(())
    }

    /// The part of the cube that suffices to keep it out of frame `level`, if any does. By
    /// induction, the premises may be taken to lie outside it.
    fn excluded(&mut self, head: FunctionId, cube: &Cube, level: usize) -> Result<Option<Cube>> {
        let (outside, mut blamed) = (clause(self.build, cube), Vec::new());
        for rule in self.candidates(Some(head), level) {
            let mut formulas = self.of_premises(outside, rule, head);
            formulas.extend(cube.iter().map(|literal| literal.term));
            if self.applies(rule, level, &formulas)? {
                return Ok(None);
            }
            blamed.extend_from_slice(self.rules[rule].prover.core());
        }
        Ok(Some(cube.iter().filter(|literal| blamed.contains(&literal.term)).cloned().collect()))
    }

    fn block(&mut self, head: FunctionId, cube: Cube, mut level: usize) -> Result<()> {
        let mut cube = self.excluded(head, &cube, level)?.unwrap_or(cube);
        for dropped in cube.clone() {
            let wider: Cube = cube.iter().filter(|it| it.term != dropped.term).cloned().collect();
            if wider.len() < cube.len() {
                cube = self.excluded(head, &wider, level)?.unwrap_or(cube);
            }
        }
        // A sum of two bounds often holds for good, and as often only of the lowest frames.
        let mut cubes = vec![cube.clone()];
        'combine: while cube.len() <= tuning::longest_combined_cube() {
            for second in 1..cube.len() {
                for first in 0..second {
                    if let Some(wider) = combined(self.build, &cube, first, second)
                        && let Some(wider) = self.excluded(head, &wider, level)?
                    {
                        cube = wider;
                        cubes.push(cube.clone());
                        continue 'combine;
                    }
                }
            }
            break;
        }
        // A narrower cube is worth keeping only at a higher level.
        for (place, cube) in cubes.into_iter().rev().enumerate() {
            let lowest = level;
            while level + 1 < self.switches.len()
                && self.excluded(head, &cube, level + 1)?.is_some()
            {
                level += 1;
            }
            if place == 0 || level > lowest {
                self.add_blocked(head, cube, level);
            }
        }
        Ok(())
    }

    fn add_blocked(&mut self, head: FunctionId, cube: Cube, level: usize) {
        let lemma = clause(self.build, &cube);
        for rule in 0..self.rules.len() {
            for lemma in self.of_premises(lemma, rule, head) {
                self.rules[rule].prover.assert(self.build.implies(self.switches[level], lemma));
            }
        }
        let Some(Relation { blocked, .. }) = self.relations.get_mut(&head) else { return };
        let is_within = |old: &Cube| cube.iter().all(|a| old.iter().any(|b| a.term == b.term));
        blocked.retain(|(old, at)| *at > level || !is_within(old));
        blocked.push((cube, level));
    }

    fn frame(&mut self, predicate: FunctionId, level: usize) -> TermId {
        let cubes = self.relations[&predicate].blocked.iter().filter(|(_, at)| *at >= level);
        let lemmas: Vec<_> = cubes.map(|(cube, _)| clause(self.build, cube)).collect();
        self.build.and(&lemmas)
    }

    fn blocked_at(&self, level: usize) -> Vec<(FunctionId, Cube)> {
        let all =
            self.relations.iter().flat_map(|(&id, it)| it.blocked.iter().map(move |b| (id, b)));
        all.filter(|(_, (_, at))| *at == level).map(|(id, (cube, _))| (id, cube.clone())).collect()
    }

    /// Moves cubes up, after the queries have been shown not to apply to the last frame.
    fn push(&mut self) -> Result<Option<Solution>> {
        for level in 1..self.switches.len() - 1 {
            for (head, cube) in self.blocked_at(level) {
                if let Some(cube) = self.excluded(head, &cube, level + 1)? {
                    self.add_blocked(head, cube, level + 1);
                }
            }
            if self.blocked_at(level).is_empty() {
                let predicates = Vec::from_iter(self.relations.keys().copied());
                let define = |predicate| {
                    let params = self.relations[&predicate].params[..].into();
                    let body = self.frame(predicate, level);
                    (predicate, Definition { params, body, recursive: false })
                };
                return Ok(Some(predicates.into_iter().map(define).collect()));
            }
        }
        Ok(None)
    }
}
