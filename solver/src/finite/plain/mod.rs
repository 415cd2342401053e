//! Translates smttc to plain SMT-LIB terms, for the theory engine and for other solvers.
//!
//! A scoped sort becomes an enumeration, with a predicate for its members when the scope is not
//! exact. The translation is satisfiable exactly when the problem is.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use smtls_terms::{
    Constructor, Datatype, FunctionId, Head, Op, Sort, SortKind, Store, TermId, TermKind,
    VariableId, with_stack,
};

use super::bounds::{Bounds, Members, cannot_nest, each_tuple};
use super::normalise::{between, normalise};
use super::{Problem, quantifiers};
use crate::answer::Reason;
use crate::build::Builder;
use crate::limits::Limits;
use crate::print;
use crate::survey::Survey;
use crate::tuning;

mod back;
mod relations;

const BYTES_PER_TERM: u64 = 400;

type Result<T> = std::result::Result<T, Reason>;

pub struct Plain {
    pub store: Store,
    pub assertions: Vec<TermId>,
    /// False when a closure over a sort without a scope is only approximated. `unsat` still
    /// carries over to the problem then, but `sat` does not.
    pub is_exact: bool,
    /// From the problem's functions to ours.
    pub functions: BTreeMap<FunctionId, FunctionId>,
    /// By scoped sort of the problem.
    pub members: FxHashMap<Sort, FunctionId>,
    /// From the problem's sorts to ours.
    sorts: FxHashMap<Sort, Sort>,
}

/// With `break_symmetry`, only some of the models that are renamings of each other remain.
pub fn translate(problem: Problem<'_>, break_symmetry: bool, limits: &Limits) -> Result<Plain> {
    let bounds = problem.bounds;
    let mut source = Builder::new(problem.store.clone());
    let normal = normalise(&mut source, bounds, problem.assertions, limits)
        .map_err(|reason| print::self_contained(&source.store, reason))?;
    let mut pass = quantifiers::Pass::new(&mut source, bounds);
    let formulas: Vec<_> =
        normal.into_iter().map(|formula| pass.skolemise(formula, true)).collect();
    let witnesses: FxHashSet<_> = pass.witnesses.into_iter().collect();
    let survey = Survey::new(&source.store, &formulas, problem.declared);
    let mut translator = Translator {
        source,
        bounds,
        limits,
        target: Builder::new(Store::default()),
        assertions: Vec::new(),
        is_exact: true,
        sorts: FxHashMap::default(),
        functions: BTreeMap::new(),
        members: FxHashMap::default(),
        bindings: FxHashMap::default(),
        done: FxHashMap::default(),
        matrices: FxHashMap::default(),
        approximations: FxHashMap::default(),
        ranged: FxHashSet::default(),
        witnesses,
        instances: 1,
        steps: 0,
    };
    translator.declare(&survey)?;
    for formula in formulas {
        let formula = translator.term(formula);
        let formula =
            formula.map_err(|reason| print::self_contained(&translator.source.store, reason))?;
        translator.assertions.push(formula);
    }
    if break_symmetry {
        translator.break_symmetry(&survey);
    }
    let Translator {
        target,
        mut assertions,
        is_exact,
        mut functions,
        members,
        sorts,
        witnesses,
        ..
    } = translator;
    functions.retain(|function, _| !witnesses.contains(function));
    assertions.retain(|&assertion| target.as_bool(assertion) != Some(true));
    Ok(Plain { store: target.store, assertions, is_exact, functions, members, sorts })
}

/// The paths of a relation between all pairs of values, row by row.
type Matrix = Rc<[TermId]>;

struct Translator<'a> {
    source: Builder,
    bounds: &'a Bounds,
    limits: &'a Limits,
    target: Builder,
    assertions: Vec<TermId>,
    is_exact: bool,
    sorts: FxHashMap<Sort, Sort>,
    functions: BTreeMap<FunctionId, FunctionId>,
    members: FxHashMap<Sort, FunctionId>,
    bindings: FxHashMap<VariableId, TermId>,
    done: FxHashMap<(TermId, SmallVec<[TermId; 3]>), TermId>,
    matrices: FxHashMap<(FunctionId, Vec<TermId>), Matrix>,
    approximations: FxHashMap<FunctionId, FunctionId>,
    /// The applications, or with `None` the whole functions, that are known to give members.
    ranged: FxHashSet<(FunctionId, Option<TermId>)>,
    witnesses: FxHashSet<FunctionId>,
    /// How many times the enclosing quantifiers repeat the present term.
    instances: u64,
    steps: u32,
}

impl Translator<'_> {
    fn sort(&mut self, sort: Sort) -> Sort {
        if let Some(&known) = self.sorts.get(&sort) {
            return known;
        }
        let result = match sort.kind() {
            SortKind::Apply(Head::Uninterpreted(name), _) if self.bounds.extent(sort).is_some() => {
                Sort::apply(Head::Datatype { name: name.clone(), declaration: u32::MAX }, [])
            }
            SortKind::Apply(head, args) => {
                let args: Vec<_> = args.iter().map(|&arg| with_stack(|| self.sort(arg))).collect();
                Sort::apply(head.clone(), args)
            }
            _ => sort,
        };
        self.sorts.insert(sort, result);
        result
    }

    fn is_restricted(&self, sort: Sort) -> bool {
        self.bounds.is_partial(sort) || (sort == Sort::int() && self.bounds.int.is_some())
    }

    fn declare(&mut self, survey: &Survey) -> Result<()> {
        for &sort in &survey.sorts {
            if survey.nested.contains(&sort) && self.is_restricted(sort) {
                return Err(cannot_nest(sort));
            }
            self.sort(sort);
            if let Some(mut datatype) = self.source.store.datatype(sort).cloned() {
                for field in datatype.constructors.iter_mut().flat_map(|c| &mut c.fields) {
                    field.sort = self.sort(field.sort);
                }
                self.target.store.add_datatype(datatype);
            }
        }
        for extent in &self.bounds.extents {
            let what = format!("the scope of {}", extent.sort);
            self.limits.check_memory(u64::from(extent.size) * BYTES_PER_TERM, &what)?;
            let sort = self.sort(extent.sort);
            let Some(head) = sort.head() else { continue };
            let constructors = (1..=extent.size).map(|number| Constructor {
                name: format!("_@{number}{}", head.name()).into(),
                fields: [].into(),
            });
            let (params, constructors) = ([].into(), constructors.collect());
            self.target.store.add_datatype(Datatype { head: head.clone(), params, constructors });
            if extent.members != Members::Exact {
                let member =
                    self.target.declare(format!("in-{}", head.name()), &[sort], Sort::bool());
                self.members.insert(extent.sort, member);
            }
            if extent.members == Members::Inhabited {
                let inhabited = self.inhabited(extent.sort);
                self.assertions.push(inhabited);
                for &number in survey.elements.get(&extent.sort).into_iter().flatten() {
                    let element = self.literal(extent.sort, number.into());
                    let member = self.member(extent.sort, element);
                    self.assertions.push(member);
                }
            }
        }
        for &id in &survey.functions {
            let function = self.source.store[id].clone();
            if function.definition.is_some() {
                continue;
            }
            let params: Vec<_> = function.params.iter().map(|&sort| self.sort(sort)).collect();
            let result = self.sort(function.result);
            self.functions.insert(id, self.target.declare(function.name, &params, result));
            if !self.witnesses.contains(&id) {
                let needed: Vec<_> = function.params.iter().map(|&s| self.inhabited(s)).collect();
                let (needed, available) =
                    (self.target.and(&needed), self.inhabited(function.result));
                let total = self.target.implies(needed, available);
                self.assertions.push(total);
            }
        }
        Ok(())
    }

    /// `sort` is a sort of the problem here and below, and the terms are ours.
    fn literal(&mut self, sort: Sort, code: i64) -> TermId {
        let target = self.sort(sort);
        match sort.head() {
            Some(Head::Bool) => self.target.bool(code == 1),
            Some(Head::Int) => self.target.int(code),
            Some(Head::Uninterpreted(_)) => {
                self.target.term(TermKind::Construct(code as u32 - 1), target, &[])
            }
            _ => self.target.term(TermKind::Construct(code as u32), target, &[]),
        }
    }

    fn literals(&mut self, sort: Sort) -> Result<Option<Vec<TermId>>> {
        let size = self.bounds.size(&self.source.store, sort).unwrap_or(0);
        self.limits.check_memory(size * BYTES_PER_TERM, &format!("the scope of {sort}"))?;
        let codes = self.bounds.codes(&self.source.store, sort);
        Ok(codes.map(|codes| codes.map(|code| self.literal(sort, code)).collect()))
    }

    fn member(&mut self, sort: Sort, term: TermId) -> TermId {
        match (self.members.get(&sort), self.bounds.ints(), &self.target.store[term].kind) {
            (Some(&member), ..) => self.target.call(member, &[term]),
            (_, Some(ints), TermKind::Number(number)) if sort == Sort::int() => {
                let inside = i64::try_from(number.numerator()).is_ok_and(|n| ints.contains(&n));
                self.target.bool(inside)
            }
            (_, Some(ints), _) if sort == Sort::int() => between(&mut self.target, term, &ints),
            _ => self.target.bool(true),
        }
    }

    fn all_members(&mut self, sorts: &[Sort], terms: &[TermId]) -> TermId {
        let each: Vec<_> =
            sorts.iter().zip(terms).map(|(&s, &term)| self.member(s, term)).collect();
        self.target.and(&each)
    }

    fn inhabited(&mut self, sort: Sort) -> TermId {
        let Some(extent) = self.bounds.extent(sort).filter(|_| self.bounds.is_partial(sort)) else {
            return self.target.bool(true);
        };
        let each = (1..=extent.size).map(|number| {
            let element = self.literal(sort, number.into());
            self.member(sort, element)
        });
        let each: Vec<_> = each.collect();
        self.target.or(&each)
    }

    fn step(&mut self) -> Result<()> {
        self.limits.tick(&mut self.steps)?;
        let terms = self.target.store.term_count() + self.done.len();
        self.limits.check_memory(terms as u64 * BYTES_PER_TERM, "the translation to SMT-LIB")
    }

    fn term(&mut self, id: TermId) -> Result<TermId> {
        let free = self.source.free(id);
        let key = (id, free.iter().filter_map(|v| self.bindings.get(v).copied()).collect());
        if let Some(&known) = self.done.get(&key) {
            return Ok(known);
        }
        self.step()?;
        let result = with_stack(|| self.new_term(id))?;
        self.done.insert(key, result);
        Ok(result)
    }

    fn under(
        &mut self,
        variables: &[VariableId],
        values: &[TermId],
        body: TermId,
    ) -> Result<TermId> {
        let saved: Vec<_> =
            variables.iter().zip(values).map(|(&v, &new)| self.bindings.insert(v, new)).collect();
        let result = self.term(body);
        for (&variable, old) in variables.iter().zip(saved) {
            self.bindings.extend(old.map(|old| (variable, old)));
        }
        result
    }

    fn new_term(&mut self, id: TermId) -> Result<TermId> {
        let term = self.source.store[id].clone();
        match &term.kind {
            TermKind::Variable(variable) => return Ok(self.bindings[variable]),
            TermKind::Forall(bound) => return self.quantifier(true, bound, term.args[0]),
            TermKind::Exists(bound) => return self.quantifier(false, bound, term.args[0]),
            TermKind::Element(number) if self.bounds.extent(term.sort).is_some() => {
                return Ok(self.literal(term.sort, (*number).into()));
            }
            _ => {}
        }
        let args: Vec<_> = term.args.iter().map(|&arg| self.term(arg)).collect::<Result<_>>()?;
        match term.kind {
            TermKind::Call(function) => self.apply(function, &args),
            TermKind::Closure { relation, reflexive } => self.closure(relation, reflexive, &args),
            TermKind::Cardinality(predicate) => self.cardinality(id, predicate),
            TermKind::Op(op @ (Op::IntDiv | Op::Mod), _) => Ok(args[1..]
                .iter()
                .fold(args[0], |dividend, &divisor| self.divide(op, dividend, divisor))),
            kind => {
                let sort = self.sort(term.sort);
                let made = self.target.term(kind, sort, &args);
                Ok(self.target.rebuild(made, &args))
            }
        }
    }

    /// Under `(Int n)` a division by zero gives an integer in range, as a declared function does.
    fn divide(&mut self, op: Op, dividend: TermId, divisor: TermId) -> TermId {
        let (result, zero) =
            (self.target.op(op, Sort::int(), &[dividend, divisor]), self.target.int(0));
        let (by_zero, inside) =
            (self.target.equal(divisor, zero), self.member(Sort::int(), result));
        let (axiom, variables) = (self.target.implies(by_zero, inside), self.target.free(result));
        let axiom = self.target.quantify(true, &variables, axiom);
        self.assertions.push(axiom);
        result
    }

    fn quantifier(&mut self, forall: bool, bound: &[VariableId], body: TermId) -> Result<TermId> {
        let sorts: Vec<_> =
            bound.iter().map(|&variable| self.source.store[variable].sort).collect();
        let outer = self.instances;
        // A variable that stays has one instance, under a code that is not used.
        let (mut ranges, mut kept, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for (&variable, &sort) in bound.iter().zip(&sorts) {
            let size = self.bounds.size(&self.source.store, sort).unwrap_or(u64::MAX);
            let codes = self.bounds.codes(&self.source.store, sort);
            if let Some(codes) = codes
                .filter(|_| self.instances.saturating_mul(size) <= tuning::most_written_instances())
            {
                self.instances *= size;
                ranges.push(codes);
                values.push(None);
            } else {
                let (name, sort) = (self.source.store[variable].name.clone(), self.sort(sort));
                let fresh = self.target.store.add_variable(name, sort);
                ranges.push(0..=0);
                kept.push(fresh);
                values.push(Some(self.target.variable(fresh)));
            }
        }
        let mut instances = Vec::new();
        each_tuple(&ranges, |codes| {
            let values = values.iter().zip(&sorts).zip(codes);
            let values: Vec<_> = values
                .map(|((v, &sort), &code)| v.unwrap_or_else(|| self.literal(sort, code)))
                .collect();
            let (guard, body) =
                (self.all_members(&sorts, &values), self.under(bound, &values, body)?);
            instances.push(match forall {
                true => self.target.implies(guard, body),
                false => self.target.and(&[guard, body]),
            });
            Ok(())
        })?;
        self.instances = outer;
        let body = if forall { self.target.and(&instances) } else { self.target.or(&instances) };
        Ok(self.target.quantify(forall, &kept, body))
    }

    /// Applies a declared or defined function of the problem, and sees to it that members give a member.
    fn apply(&mut self, id: FunctionId, args: &[TermId]) -> Result<TermId> {
        let function = self.source.store[id].clone();
        if let Some(definition) = &function.definition {
            return self.under(&definition.params, args, definition.body);
        }
        let call = self.target.call(self.functions[&id], args);
        let is_free = self.witnesses.contains(&id) && function.result != Sort::int();
        let closed = self.target.free(call).is_empty().then_some(call);
        if self.is_restricted(function.result) && !is_free && self.ranged.insert((id, closed)) {
            let (variables, args) = match closed {
                Some(_) => (Vec::new(), args.to_vec()),
                None => self.fresh_variables(&function.params),
            };
            let call = self.target.call(self.functions[&id], &args);
            let (given, gives) =
                (self.all_members(&function.params, &args), self.member(function.result, call));
            // An integer is in range even on non-members, as the overflow rule assumes.
            let axiom = if function.result == Sort::int() {
                gives
            } else {
                self.target.implies(given, gives)
            };
            let axiom = self.target.quantify(true, &variables, axiom);
            self.assertions.push(axiom);
        }
        Ok(call)
    }

    fn fresh_variables(&mut self, sorts: &[Sort]) -> (Vec<VariableId>, Vec<TermId>) {
        let sorts: Vec<_> = sorts.iter().map(|&sort| self.sort(sort)).collect();
        self.target.fresh_variables(&sorts)
    }

    /// Of the elements that no earlier cell tells apart, a cell's value need only be the first.
    fn break_symmetry(&mut self, survey: &Survey) {
        for extent in self.bounds.extents.iter().filter(|extent| extent.members == Members::Exact) {
            let sort = self.sort(extent.sort);
            let mentioned = survey.elements.get(&extent.sort);
            let free: Vec<u32> = (0..extent.size)
                .filter(|n| mentioned.is_none_or(|all| !all.contains(&(n + 1))))
                .collect();
            // Renaming a later sort must not undo this one, so its elements are no arguments here.
            let later: Vec<Sort> = (self.bounds.extents.iter())
                .skip_while(|other| other.sort != extent.sort)
                .skip(1)
                .map(|other| self.sorts[&other.sort])
                .collect();
            let mut cells = Vec::new();
            for id in (0..self.target.store.term_count() as u32).map(TermId) {
                let store = &self.target.store;
                let rank = |&arg: &TermId| match store[arg].kind {
                    _ if !store[arg].args.is_empty() || later.contains(&store[arg].sort) => None,
                    TermKind::Construct(number) if store[arg].sort == sort => {
                        Some(free.binary_search(&number).map_or(0, |index| index + 1))
                    }
                    TermKind::Construct(_) | TermKind::Number(_) | TermKind::Bool(_) => Some(0),
                    _ => None,
                };
                if matches!(store[id].kind, TermKind::Call(_)) && store[id].sort == sort {
                    let highest =
                        store[id].args.iter().try_fold(0, |most, arg| Some(rank(arg)?.max(most)));
                    cells.extend(highest.map(|highest| (highest, id)));
                }
            }
            cells.sort_unstable();
            let mut distinguished = 0;
            for (highest, cell) in cells {
                distinguished = distinguished.max(highest) + 1;
                for &number in free.iter().skip(distinguished) {
                    let element = self.target.term(TermKind::Construct(number), sort, &[]);
                    let same = self.target.equal(cell, element);
                    let different = self.target.not(same);
                    self.assertions.push(different);
                }
            }
        }
    }
}
