//! The evidence for a verdict, and its check against the system as written.

use smtls_terms::{StateVariable, TermId};

use super::machine::Machine;
use super::prover::{Context, Prover};
use super::{Question, Trace};
use crate::answer::Reason;
use crate::decide;
use crate::eval::Evaluator;
use crate::finite::{Bounds, Problem};
use crate::limits::Limits;
use crate::model::{Model, Value};
use crate::print::Printer;

/// The conjunction of `invariants` is k-inductive for k = `depth`. The first is the property.
pub struct Certificate {
    pub invariants: Vec<TermId>,
    pub depth: usize,
}

/// Formulas that are unsatisfiable together exactly when `claim` is true.
pub struct Obligation {
    pub claim: String,
    pub formulas: Vec<TermId>,
}

/// That `formula` fails within `transitions` steps of the start. A path may end early.
pub fn failure_within(machine: &mut Machine, formula: TermId, transitions: usize) -> Vec<TermId> {
    let written = machine.written.clone();
    let mut failure = machine.fails_at(formula, transitions);
    for step in (0..transitions).rev() {
        let onwards = [machine.transition((written.trans, written.always), step), failure];
        let either = [machine.fails_at(formula, step), machine.build.and(&onwards)];
        failure = machine.build.or(&either);
    }
    vec![written.always, written.init, failure]
}

impl Certificate {
    /// `depth` transitions between any states.
    fn path(&self, machine: &mut Machine) -> Vec<TermId> {
        let (trans, always) = (machine.written.trans, machine.written.always);
        let steps = (0..self.depth).map(|step| machine.transition((trans, always), step));
        steps.chain([always]).collect()
    }

    /// That `formula` holds in the states before the last of the path.
    fn premise(&self, machine: &mut Machine, formula: TermId) -> TermId {
        let each: Vec<_> = (0..self.depth).map(|step| machine.shift(formula, step)).collect();
        machine.build.and(&each)
    }

    /// Keeps the invariants that the property needs, directly or through each other. False, with no
    /// change, if they are not inductive at this depth.
    pub fn trim(&mut self, cx: &mut Context<'_>) -> Result<bool, Reason> {
        let mut prover = Prover::with(&self.path(&mut cx.machine));
        let (mut needed, mut spare) =
            (self.invariants[..1].to_vec(), self.invariants[1..].to_vec());
        let mut settled = 0;
        while settled < needed.len() {
            let machine = &mut cx.machine;
            let goal = machine.build.and(&needed[settled..]);
            prover.assert(self.premise(machine, goal));
            settled = needed.len();
            let mut assumptions = vec![machine.fails_at(goal, self.depth)];
            assumptions.extend(spare.iter().map(|&formula| self.premise(machine, formula)));
            if !prover.is_sat(cx, &assumptions[..1])? {
                break;
            }
            if prover.is_sat(cx, &assumptions)? {
                return Ok(false);
            }
            let is_used =
                |&formula: &TermId| prover.core().contains(&self.premise(&mut cx.machine, formula));
            let (used, unused): (Vec<_>, Vec<_>) = spare.into_iter().partition(is_used);
            needed.extend(used);
            spare = unused;
        }
        self.invariants = needed;
        Ok(true)
    }

    pub fn obligations(&self, machine: &mut Machine, property: usize) -> [Obligation; 3] {
        let (all, depth) = (machine.build.and(&self.invariants), self.depth);
        let start = failure_within(machine, all, depth - 1);
        let mut step = self.path(machine);
        step.extend([self.premise(machine, all), machine.fails_at(all, depth)]);
        let failure = machine.fails_at(machine.written.properties[property], 0);
        let states = if depth == 1 { "state".to_owned() } else { format!("{depth} states") };
        [
            (format!("the invariant holds in the first {states}"), start),
            (format!("the invariant is preserved, given the last {states}"), step),
            (
                "the invariant implies the property".into(),
                vec![machine.written.always, all, failure],
            ),
        ]
        .map(|(claim, formulas)| Obligation { claim, formulas })
    }

    /// With a new solver for each obligation.
    pub fn check(&self, cx: &mut Context<'_>, property: usize) -> Result<(), Reason> {
        for Obligation { claim, formulas } in self.obligations(&mut cx.machine, property) {
            if Prover::with(&formulas).is_sat(cx, &[])? {
                return Err(Reason::Internal(format!("a proof fails the check that {claim}")));
            }
        }
        Ok(())
    }
}

/// Reads a trace of `length` transitions from the model, and evaluates the script's own formulas on it.
pub fn replay(
    question: &Question<'_>,
    machine: &mut Machine,
    property: usize,
    (model, length): (&Model, usize),
    limits: &Limits,
) -> Result<Trace, Reason> {
    let cells: Vec<_> = (0..=length).map(|step| machine.state(step)).collect();
    let (store, system) = (machine.store(), question.system);
    let require = |holds: bool, what: &str| match holds {
        true => Ok(()),
        false => Err(Reason::Internal(format!("a counterexample {what}"))),
    };
    let run = |evaluator: &mut Evaluator<'_>| {
        let row = |row: &Vec<TermId>| row.iter().map(|&cell| evaluator.value(cell)).collect();
        let states: Vec<Vec<Value>> = cells.iter().map(row).collect::<Result<_, _>>()?;
        evaluator.check(question.assertions)?;
        for (step, state) in states.iter().enumerate() {
            for (index, variable) in system.state.iter().enumerate() {
                evaluator.assign(variable.current, state[index].clone());
                if let Some((next, values)) = variable.next.zip(states.get(step + 1)) {
                    evaluator.assign(next, values[index].clone());
                }
            }
            require(step > 0 || evaluator.holds(system.init)?, "breaks `init`")?;
            if step < length {
                require(evaluator.holds(system.trans)?, "breaks `trans`")?;
            }
        }
        let formula = question.properties[property].formula;
        require(!evaluator.holds(formula)?, "satisfies the property").map(|()| states)
    };
    let problem = Problem { store, assertions: &[], declared: &[], bounds: &Bounds::default() };
    let states = decide::evaluate(problem, model, limits, run)?;
    let departures = departures(question, &states);
    require(departures.is_empty() || !system.assumes_ranges, "leaves a range")?;
    let printer = Printer { store, domain_elements: false };
    let print = |state: &Vec<Value>| {
        machine.variables.iter().zip(state).map(|(v, value)| printer.value(v.sort, value)).collect()
    };
    Ok(Trace {
        variables: machine.variables.iter().map(|variable| variable.name.to_string()).collect(),
        steps: states.iter().map(print).collect(),
        values: states,
        departures,
    })
}

fn departures(question: &Question<'_>, states: &[Vec<Value>]) -> Vec<String> {
    let departure = |(index, variable): (usize, &StateVariable)| {
        let (low, high) = variable.range.as_ref()?;
        let range = Value::Number(low.clone().into())..=Value::Number(high.clone().into());
        let step = states.iter().position(|state| !range.contains(&state[index]))?;
        let name = &question.store[variable.current].name;
        Some(format!(
            "`{name}` leaves its range {low} to {high} at step {step}; \
             as in Kind 2, a range is not assumed unless `--assume-ranges` is given"
        ))
    };
    question.system.state.iter().enumerate().filter_map(departure).collect()
}
