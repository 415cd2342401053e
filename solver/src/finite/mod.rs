//! Problems whose sorts are all finite: grounded to a circuit, and solved as clauses.

mod bounds;
mod choice;
mod circuit;
mod clauses;
mod closure;
mod ground;
mod normalise;
pub mod plain;
mod quantifiers;
mod symmetry;
mod tables;

use std::cmp::Reverse;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;
use smtls_terms::{FunctionId, Sort, Store, TermId, TermKind, UBig};

use self::bounds::each_tuple;
pub use self::bounds::{Bounds, Extent, Members};
use self::circuit::Circuit;
use self::clauses::{Clauses, Uses};
use self::ground::Grounder;
pub use self::normalise::normalise;
use self::symmetry::Symmetry;
use self::tables::{Symbol, Tables};
use crate::answer::Reason;
use crate::build::Builder;
use crate::eval::Domains;
use crate::limits::Limits;
use crate::model::Model;
use crate::print::{self, Printer};
use crate::sat::{Assignment, Cnf, Enumeration, Lit};
use crate::survey::Survey;

/// Formulas to satisfy together.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub store: &'a Store,
    pub assertions: &'a [TermId],
    /// Every function that a model interprets, whether the assertions use it or not.
    pub declared: &'a [FunctionId],
    pub bounds: &'a Bounds,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    OneModel,
    /// Models that are mostly not renamings of each other.
    Varied,
    /// Every model.
    Count,
}

/// `None` when there is no model within the bounds.
pub fn solve(problem: Problem<'_>, limits: &Limits) -> Result<Option<Model>, Reason> {
    encode(problem, Goal::OneModel, limits, |encoding| {
        let assignment = Enumeration::new(&encoding.clauses.cnf, limits)?.solve()?;
        assignment.map(|assignment| encoding.model(&assignment)).transpose()
    })
}

/// Calls `visit` with different models until it stops or none is left, leaving out most renamings.
pub fn list(
    problem: Problem<'_>,
    limits: &Limits,
    mut visit: impl FnMut(Model) -> ControlFlow<()>,
) -> Result<(), Reason> {
    encode(problem, Goal::Varied, limits, |encoding| {
        encoding.enumerate(limits, |model, _| Ok(visit(model)))
    })
}

/// Calls `visit` with models, each with the number of models that it stands for: those that
/// differ from it only where the assertions do not look. These numbers add up to all models.
pub fn count(
    problem: Problem<'_>,
    limits: &Limits,
    mut visit: impl FnMut(Model, UBig) -> Result<(), Reason>,
) -> Result<(), Reason> {
    encode(problem, Goal::Count, limits, |encoding| {
        encoding.enumerate(limits, |model, visible| {
            let domains = Domains::new(problem.store, &model, problem.bounds.int);
            let mut weight = UBig::ONE;
            for id in problem.declared {
                let function = &problem.store[*id];
                let (Some(cells), Some(values)) =
                    (domains.tuple_count(&function.params), domains.count(function.result))
                else {
                    let cause =
                        format!("`{}`, which has too many interpretations to count", function.name);
                    return Err(Reason::Unsupported { cause, term: None });
                };
                let unseen = cells - visible.get(id).copied().unwrap_or(0);
                limits.check_memory(unseen.saturating_mul(64), "the number of models")?;
                weight *= UBig::from(values).pow(unseen as usize);
            }
            visit(model, weight).map(ControlFlow::Continue)
        })
    })
}

/// Clauses that are satisfiable exactly when the problem is, and what their variables mean.
pub fn to_clauses(
    problem: Problem<'_>,
    limits: &Limits,
) -> Result<(Cnf, Vec<(Lit, String)>), Reason> {
    encode(problem, Goal::Varied, limits, |Encoding { tables, clauses }| {
        let printer = Printer { store: tables.store, domain_elements: true };
        let mut legend = Vec::new();
        for extent in problem.bounds.extents.iter().filter(|e| e.members != Members::Exact) {
            for code in 1..=i64::from(extent.size) {
                let element = printer.value(extent.sort, &bounds::decode(extent.sort, code));
                let lit = clauses.literal(tables.member(extent.sort, code));
                legend.push((lit, format!("{element} is a member")));
            }
        }
        for cell in tables.cells.iter().filter(|cell| tables.is_visible(cell, &|_| true)) {
            let Symbol::Function(id) = cell.symbol else { continue };
            let function = &tables.store[id];
            let args = function.params.iter().zip(&cell.args);
            let args: Vec<_> = args.map(|(&sort, &arg)| bounds::decode(sort, arg)).collect();
            let application = printer.application(id, &args);
            for (code, &lit) in (cell.first..).zip(&cell.lits) {
                let value = bounds::decode(function.result, code);
                let value = printer.value(function.result, &value);
                legend.push((clauses.literal(lit), format!("(= {application} {value})")));
            }
        }
        Ok((clauses.cnf, legend))
    })
}

/// A size such that, if there is any model, there is one in which none of `sorts` is larger.
///
/// This holds when nothing but constants can name their elements: the constants' values then
/// form a model by themselves.
pub fn sufficient_size(problem: Problem<'_>, sorts: &[Sort], limits: &Limits) -> Option<u32> {
    let mut builder = Builder::new(problem.store.clone());
    let normal =
        normalise::normalise(&mut builder, problem.bounds, problem.assertions, limits).ok()?;
    let mut pass = quantifiers::Pass::new(&mut builder, problem.bounds);
    let formulas: Vec<_> =
        normal.into_iter().map(|formula| pass.skolemise(formula, true)).collect();
    let store = &builder.store;
    let survey = Survey::new(store, &formulas, &[]);
    let nested = sorts.iter().any(|sort| survey.nested.contains(sort));
    if survey.relational || nested || quantifiers::claims_existence(store, &formulas, sorts) {
        return None;
    }
    let mut largest = 1;
    for sort in sorts {
        let makers = survey.functions.iter().map(|&id| &store[id]).filter(|f| f.result == *sort);
        if makers.clone().any(|function| !function.params.is_empty()) {
            return None;
        }
        let mentioned = survey.elements.get(sort).and_then(|numbers| numbers.last());
        largest = largest.max(mentioned.unwrap_or(&0).checked_add(makers.count() as u32)?);
    }
    Some(largest)
}

struct Encoding<'a> {
    tables: Tables<'a>,
    clauses: Clauses,
}

impl Encoding<'_> {
    fn model(&self, assignment: &Assignment) -> Result<Model, Reason> {
        self.tables.model(&|lit| assignment.value(self.clauses.literal(lit)))
    }

    /// `visit` also learns how many cells of each function set the model apart.
    fn enumerate(
        &self,
        limits: &Limits,
        mut visit: impl FnMut(Model, &FxHashMap<FunctionId, u64>) -> Result<ControlFlow<()>, Reason>,
    ) -> Result<(), Reason> {
        let mut enumeration = Enumeration::new(&self.clauses.cnf, limits)?;
        while let Some(assignment) = enumeration.solve()? {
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

fn encode<T>(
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
    let mut builder = Builder::new(problem.store.clone());
    let normal = normalise::normalise(&mut builder, bounds, problem.assertions, limits)?;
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
    let encoding = ground(store, bounds, &survey, &estimate, formulas, &witnesses, goal, limits);
    encoding.and_then(work).map_err(|reason| print::settle(store, reason))
}

#[expect(clippy::too_many_arguments)]
fn ground<'a>(
    store: &'a Store,
    bounds: &'a Bounds,
    survey: &Survey,
    estimate: &Estimate,
    mut formulas: Vec<TermId>,
    witnesses: &[FunctionId],
    goal: Goal,
    limits: &Limits,
) -> Result<Encoding<'a>, Reason> {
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
    let mut uses = Uses::default();
    for graph in graphs.iter().rev() {
        uses.update(&circuit);
        graph.define(&mut circuit, &uses, limits)?;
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
    Ok(Encoding { clauses: Clauses::new(&mut circuit, &inputs, limits)?, tables })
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
