//! Problems whose sorts are all finite: grounded to a circuit, and solved as clauses.

mod bounds;
mod choice;
mod circuit;
mod clauses;
mod closure;
mod cuts;
mod encoding;
mod ground;
mod normalise;
pub mod plain;
mod quantifiers;
mod symmetry;
mod tables;

use std::ops::ControlFlow;

use smtls_terms::{FunctionId, Sort, Store, TermId, UBig};

pub use self::bounds::{Bounds, Extent, Members};
use self::encoding::{Encoding, Goal, encode};
pub use self::normalise::normalise;
use self::tables::Symbol;
use crate::answer::Reason;
use crate::build::Builder;
use crate::eval::Domains;
use crate::limits::Limits;
use crate::model::Model;
use crate::print::Printer;
use crate::sat::{Cnf, Lit};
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

/// `None` when there is no model within the bounds.
pub fn solve(problem: Problem<'_>, limits: &Limits) -> Result<Option<Model>, Reason> {
    encode(problem, Goal::OneModel, limits, |encoding| encoding.solve(limits))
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
    encode(problem, Goal::Export, limits, |Encoding { tables, clauses, .. }| {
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
/// form a model by themselves. None of `sorts` may lie inside an array or datatype.
pub fn sufficient_size(problem: Problem<'_>, sorts: &[Sort], limits: &Limits) -> Option<u32> {
    let mut builder = Builder::new(problem.store.clone());
    let normal =
        normalise::normalise(&mut builder, problem.bounds, problem.assertions, limits).ok()?;
    let mut pass = quantifiers::Pass::new(&mut builder, problem.bounds);
    let formulas: Vec<_> =
        normal.into_iter().map(|formula| pass.skolemise(formula, true)).collect();
    let store = &builder.store;
    let survey = Survey::new(store, &formulas, &[]);
    if survey.relational || quantifiers::claims_existence(store, &formulas, sorts) {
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
