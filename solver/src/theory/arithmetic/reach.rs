//! How far a goal can rise from a model, by the primal simplex.
//!
//! The linear program has the bounds that the model's assignment states, taken as weak, and keeps
//! equal the shared numbers that are equal. The model satisfies it. Between the model and any other
//! solution, all but finitely many points then satisfy the strict bounds too, and have the same
//! equations among shared numbers. They are models, so the goal comes as near to the optimum as one
//! likes. Along an endless ray there are also endlessly many points that keep the integers whole.

use rustc_hash::FxHashMap;
use smtls_terms::RBig;

use super::Linear;
use super::simplex::{Bound, Column, Delta, Entry, LOWER, Simplex, UPPER};
use crate::engine::Engine;
use crate::limits::Limits;
use crate::sat::Lit;
use crate::term::Term;
use crate::term::budget::Outcome;
use crate::term::rational::Rational;
use crate::tuning;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// Models come arbitrarily near to this value, or have it.
    Near(RBig),
    Unbounded,
}

/// For the complete assignment of which a model has just been made. `goal` must be registered.
/// `None` with products. The caller must know that no other theory ties numbers to its own values.
pub fn reach(engine: &Engine, goal: Term) -> Outcome<Option<Reach>> {
    let arithmetic = &engine.theories.arithmetic;
    if arithmetic.nonlinear.first_product().is_some() {
        return Ok(None);
    }
    let (bounds, terms, limits) = (&arithmetic.bounds, &engine.terms, &engine.budget.limits);
    let values = bounds.values();
    let columns = |linear: Linear| -> Vec<_> {
        let column = |part: Term| arithmetic.columns.get(part.index()).expect("it is registered");
        linear.parts.into_iter().map(|(part, factor)| (column(part), factor)).collect()
    };
    let mut program = Simplex::default();
    for (info, value) in bounds.columns.iter().zip(&values) {
        let column = program.add_column();
        let is_true = |literal| engine.circuit.solver.value(literal);
        let atoms = info.atoms.iter().map(|&atom| &bounds.atoms[atom as usize]);
        let sides = atoms.map(|atom| (atom, usize::from(is_true(atom.literal))));
        let stated: Vec<_> = sides.filter(|(atom, side)| atom.is_stated[*side]).collect();
        if info.definition.is_empty() {
            program.shift(column, &Delta::exactly(value.clone()));
        } else if !stated.is_empty() {
            program.define(column, &info.definition);
        }
        stated
            .iter()
            .for_each(|(atom, side)| program.bound(column, *side, &atom.bounds[*side].real));
    }
    let mut first_with_value = FxHashMap::default();
    for &(term, _) in engine.theories.uf.members.iter().filter(|one| terms.class(one.0).is_number())
    {
        let first =
            *first_with_value.entry(arithmetic.number(terms, term, &values)).or_insert(term);
        let mut difference = Linear::of(terms, term);
        difference.add(terms, &Rational::MINUS_ONE, first);
        if first != term {
            let column = program.add_column();
            program.define(column, &columns(difference));
            program.fix(column);
        }
    }
    let (goal, column) = (Linear::of(terms, goal), program.add_column());
    let constant = goal.constant.clone();
    program.define(column, &columns(goal));

    let is_whole =
        |&at: &usize| bounds.columns[at].whole && bounds.columns[at].definition.is_empty();
    let whole: Vec<usize> = (0..values.len()).filter(is_whole).collect();
    let start: Vec<Delta> =
        program.variables.iter().map(|variable| variable.value.clone()).collect();
    if !program.maximise(column, limits)? {
        return Ok(Some(Reach::Unbounded));
    }
    if !whole.iter().all(|&at| program.variables[at].value == start[at]) {
        // Points on the way to the optimum must be whole too.
        program.variables.iter_mut().zip(start).for_each(|(variable, old)| variable.value = old);
        whole.into_iter().for_each(|at| program.fix(at as Column));
        program.maximise(column, limits)?;
    }
    Ok(Some(Reach::Near((&constant + &program.variable(column).value.real).to_big())))
}

impl Simplex {
    /// The present value must meet it.
    fn bound(&mut self, column: Column, side: usize, limit: &Rational) {
        let bound = Bound { value: Delta::exactly(limit.clone()), reason: Lit::TRUE };
        debug_assert!(!super::simplex::beyond(side, &self.variable(column).value, &bound.value));
        _ = self.tighten(column, side, bound, &mut vec![]);
    }

    fn fix(&mut self, column: Column) {
        let value = self.variable(column).value.real.clone();
        [LOWER, UPPER].into_iter().for_each(|side| self.bound(column, side, &value));
    }

    /// Raises a basic column without bounds, from feasible values. False if it can rise for ever.
    fn maximise(&mut self, goal: Column, limits: &Limits) -> Outcome<bool> {
        let helpful = |entry: &Entry| if entry.factor.is_negative() { LOWER } else { UPPER };
        let mut stalls = 0;
        loop {
            limits.check_time()?;
            let entries = self.rows[self.variable(goal).row as usize].entries.iter();
            let movable =
                entries.filter(|entry| self.variable(entry.column).can_move(helpful(entry)));
            // Bland's rule cannot cycle.
            let entering = match stalls < tuning::pivots_before_bland() {
                true => movable.max_by_key(|entry| entry.factor.abs()),
                false => movable.min_by_key(|entry| entry.column),
            };
            let Some((entering, side)) = entering.map(|entry| (entry.column, helpful(entry)))
            else {
                return Ok(true);
            };
            let room = |column: Column, side: usize, rate: &Rational| {
                let variable = self.variable(column);
                let gap = &variable.bounds[side].as_ref()?.value.real - &variable.value.real;
                Some(((&gap / rate).abs(), column))
            };
            let blockers = self.variable(entering).uses.iter().filter_map(|&(row, place)| {
                let rate = &self.rows[row as usize].entries[place as usize].factor;
                let side = if rate.is_negative() { 1 - side } else { side };
                Some((room(self.rows[row as usize].basic, side, rate)?, Some((row, place))))
            });
            let own = room(entering, side, &Rational::ONE).map(|room| (room, None));
            let Some(((step, _), leaving)) = blockers.chain(own).min() else { return Ok(false) };
            stalls = if step.is_zero() { stalls + 1 } else { 0 };
            self.shift(entering, &Delta::exactly(if side == UPPER { step } else { -&step }));
            if let Some((row, place)) = leaving {
                self.pivot(row, place);
            }
        }
    }
}
