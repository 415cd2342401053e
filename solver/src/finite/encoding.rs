//! The steps from a problem to its clauses, and from their solutions to models.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;
use smtls_terms::{FunctionId, Sort, TermId, TermKind};

use super::bounds::{cannot_nest, each_tuple};
use super::circuit::Circuit;
use super::clauses::{Clauses, Uses};
use super::cuts::{self, Cuts};
use super::ground::Grounder;
use super::symmetry::Symmetry;
use super::tables::{Symbol, Tables};
use super::{Bounds, Problem, normalise, quantifiers};
use crate::answer::Reason;
use crate::build::Builder;
use crate::limits::Limits;
use crate::model::Model;
use crate::print;
use crate::sat::{Assignment, Enumeration, Lit};
use crate::survey::Survey;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    OneModel,
    /// Models that are mostly not renamings of each other.
    Varied,
    /// Every model.
    Count,
    /// Clauses that say everything by themselves.
    Export,
}

pub struct Encoding<'a> {
    pub tables: Tables<'a>,
    pub clauses: Clauses,
    cuts: Vec<Cuts>,
}

impl Encoding<'_> {
    fn model(&self, assignment: &Assignment) -> Result<Model, Reason> {
        self.tables.model(&|lit| assignment.value(self.clauses.literal(lit)))
    }

    pub fn solve(&self, limits: &Limits) -> Result<Option<Model>, Reason> {
        let mut engine = Enumeration::new(&self.clauses.cnf, limits)?;
        let assignment = cuts::solve(&mut engine, &self.clauses, &self.cuts)?;
        assignment.map(|assignment| self.model(&assignment)).transpose()
    }

    /// `visit` also learns how many cells of each function set the model apart.
    pub fn enumerate(
        &self,
        limits: &Limits,
        mut visit: impl FnMut(Model, &FxHashMap<FunctionId, u64>) -> Result<ControlFlow<()>, Reason>,
    ) -> Result<(), Reason> {
        let mut enumeration = Enumeration::new(&self.clauses.cnf, limits)?;
        while let Some(assignment) = cuts::solve(&mut enumeration, &self.clauses, &self.cuts)? {
            let holds = |lit| assignment.value(self.clauses.literal(lit));
            let mut facts: Vec<_> =
                self.tables.member_lits().map(|lit| lit.negate_if(!holds(lit))).collect();
            let mut visible = FxHashMap::default();
            for cell in self.tables.cells.iter().filter(|cell| self.tables.is_visible(cell, &holds))
            {
                facts.extend(cell.lits.iter().find(|&&lit| holds(lit)));
                if let Symbol::Function(id) = cell.symbol {
                    *visible.entry(id).or_default() += 1;
                }
            }
            if visit(self.model(&assignment)?, &visible)?.is_break() {
                break;
            }
            enumeration.add(facts.into_iter().map(|fact| !self.clauses.literal(fact)));
        }
        Ok(())
    }
}

pub fn encode<T>(
    problem: Problem<'_>,
    goal: Goal,
    limits: &Limits,
    work: impl FnOnce(Encoding<'_>) -> Result<T, Reason>,
) -> Result<T, Reason> {
    let bounds = problem.bounds;
    for extent in &bounds.extents {
        limits
            .check_memory(u64::from(extent.size) * 200, &format!("the scope of {}", extent.sort))?;
    }
    // Such an array or datatype may be empty too, and what follows takes it to have values.
    if bounds.extents.iter().any(|extent| bounds.is_partial(extent.sort)) {
        let written = Survey::new(problem.store, problem.assertions, problem.declared);
        let is_nested = |sort: &Sort| bounds.is_partial(*sort) && written.nested.contains(sort);
        if let Some(sort) = written.uninterpreted().find(is_nested) {
            return Err(cannot_nest(sort));
        }
    }
    let mut builder = Builder::new(problem.store.clone());
    let normal = normalise(&mut builder, bounds, problem.assertions, limits)?;
    let mut pass = quantifiers::Pass::new(&mut builder, bounds);
    if goal == Goal::OneModel {
        pass = pass.with_unary_witnesses();
    }
    let narrowed: Vec<_> = (normal.into_iter())
        .map(|formula| {
            let formula = pass.skolemise(formula, true);
            pass.narrow(formula)
        })
        .collect();
    let witnesses = pass.witnesses;
    let whole = builder.and(&narrowed);
    let formulas = builder.conjuncts(whole);
    let survey = Survey::new(&builder.store, &formulas, problem.declared);
    let estimate = Estimate::new(&mut builder, bounds, &survey);
    let store = &builder.store;
    let prepared = Problem { store, assertions: &formulas, ..problem };
    let encoding = ground(prepared, &survey, &estimate, &witnesses, goal, limits);
    encoding.and_then(work).map_err(|reason| print::self_contained(store, reason))
}

fn ground<'a>(
    problem: Problem<'a>,
    survey: &Survey,
    estimate: &Estimate,
    witnesses: &[FunctionId],
    goal: Goal,
    limits: &Limits,
) -> Result<Encoding<'a>, Reason> {
    let (store, bounds, mut formulas) =
        (problem.store, problem.bounds, problem.assertions.to_vec());
    // Cheap formulas first: the facts that they fix simplify the costly ones.
    formulas.sort_by_key(|formula| estimate.widest[formula]);
    if let Some(&costliest) = formulas.last() {
        let instances = estimate.widest[&costliest];
        let what = format!(
            "the grounding of `{}`, with about {:.1e} instances,",
            print::brief(store, costliest),
            instances as f64
        );
        limits.check_memory(instances, &what)?;
    }
    let mut circuit = Circuit::default();
    let mut tables = Tables::new(store, bounds, survey, witnesses, &mut circuit);
    let mut symmetry =
        (goal != Goal::Count).then(|| Symmetry::new(&tables, survey, goal == Goal::OneModel));
    if let Some(symmetry) = &mut symmetry {
        let mut constants: Vec<_> = estimate.constants.keys().copied().collect();
        constants.sort_by_key(|constant| (Reverse(estimate.constants[constant]), *constant));
        symmetry.restrict_constants(&mut tables, &mut circuit, &constants)?;
    }
    let mut grounder = Grounder::new(circuit, tables, survey, limits);
    for formula in formulas {
        let lit = grounder.formula(formula)?;
        grounder.circuit.assert(lit);
        if lit == Lit::FALSE {
            break;
        }
    }
    let Grounder { mut circuit, mut tables, graphs, .. } = grounder;
    let (mut uses, mut cuts) = (Uses::default(), Vec::new());
    for graph in graphs.iter().rev() {
        uses.update(&circuit);
        graph.define(&mut circuit, &uses, (goal != Goal::Export).then_some(&mut cuts), limits)?;
    }
    if goal == Goal::Varied {
        complete_tables(&mut tables, &mut circuit, survey, limits)?;
    }
    if let Some(symmetry) = &mut symmetry {
        uses.update(&circuit);
        symmetry.break_rest(&mut tables, &mut circuit, &uses, limits)?;
    }
    let cells = tables.cells.iter().flat_map(|cell| cell.lits.iter().copied());
    let inputs: Vec<_> = tables.member_lits().chain(cells).collect();
    Ok(Encoding { clauses: Clauses::new(&mut circuit, &inputs, limits)?, tables, cuts })
}

/// Makes the cells that no formula looks at, so that models can differ there too.
fn complete_tables(
    tables: &mut Tables<'_>,
    circuit: &mut Circuit,
    survey: &Survey,
    limits: &Limits,
) -> Result<(), Reason> {
    let (store, bounds) = (tables.store, tables.bounds);
    for &id in survey.functions.iter().filter(|&&id| store[id].definition.is_none()) {
        let ranges = store[id].params.iter().map(|&sort| bounds.codes(store, sort));
        let Some(ranges) = ranges.collect::<Option<Vec<_>>>() else {
            let cause = format!("`{}`, whose arguments have no scope", store[id].name);
            return Err(Reason::Unsupported { cause, term: None });
        };
        each_tuple(&ranges, |args| {
            limits.check_memory(circuit.footprint(), "the tables of the functions")?;
            tables.cell(circuit, Symbol::Function(id), args, |_| true).map(|_| ())
        })?;
    }
    Ok(())
}

/// How much grounding will write, known before it starts.
struct Estimate {
    /// By term: the most instances that it or any of its subterms has.
    widest: FxHashMap<TermId, u64>,
    /// By declared constant: the instances of the terms that have it as an argument.
    constants: FxHashMap<FunctionId, u64>,
}

impl Estimate {
    fn new(builder: &mut Builder, bounds: &Bounds, survey: &Survey) -> Estimate {
        let mut estimate =
            Estimate { widest: FxHashMap::default(), constants: FxHashMap::default() };
        for &id in &survey.terms {
            let free = builder.free(id);
            let store = &builder.store;
            let sizes =
                free.iter().filter_map(|&variable| bounds.size(store, store[variable].sort));
            let instances = sizes.fold(1, u64::saturating_mul);
            let mut widest = instances;
            for arg in &store[id].args {
                widest = widest.max(estimate.widest[arg]);
                if let (TermKind::Call(constant), []) = (&store[*arg].kind, &store[*arg].args[..]) {
                    let weight = estimate.constants.entry(*constant).or_default();
                    *weight = weight.saturating_add(instances);
                }
            }
            estimate.widest.insert(id, widest);
        }
        estimate
    }
}
