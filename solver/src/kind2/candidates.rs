//! Guesses at invariants, from the variables, numbers and atoms of a system.

use std::collections::BTreeSet;

use dashu_base::Abs;
use rustc_hash::FxHashSet;
use smtls_terms::{Op, RBig, Sort, TermId, TermKind};

use super::linear::{Constraint, Linear, is_numeric};
use super::machine::Machine;
use crate::survey::Survey;
use crate::tuning;

fn terms(machine: &Machine) -> Vec<TermId> {
    let flat = &machine.flat;
    let roots = [&flat.properties[..], &[flat.always, flat.init, flat.trans]].concat();
    Survey::new(machine.store(), &roots, &[]).terms
}

fn magnitudes(machine: &Machine) -> BTreeSet<RBig> {
    let number = |term: TermId| match &machine.store()[term].kind {
        TermKind::Number(number) => Some(number.clone().abs()),
        _ => None,
    };
    let all: BTreeSet<_> = terms(machine).into_iter().filter_map(number).collect();
    let largest = all.iter().rev().take(tuning::most_thresholds() / 2);
    all.iter()
        .take(tuning::most_thresholds() / 2)
        .chain(largest)
        .cloned()
        .chain([RBig::ZERO])
        .collect()
}

/// The system's numbers, their neighbours and the negations of both, in increasing order.
pub fn thresholds(machine: &Machine) -> Vec<RBig> {
    let near = |number: RBig| [&number - RBig::ONE, &number + RBig::ONE, number];
    let all = magnitudes(machine).into_iter().flat_map(near).flat_map(|n| [-n.clone(), n]);
    all.collect::<BTreeSet<_>>().into_iter().collect()
}

pub fn cells(machine: &mut Machine, is_wanted: impl Fn(Sort) -> bool) -> Vec<TermId> {
    let mut cells = machine.state(0);
    cells.retain(|&cell| is_wanted(machine.store()[cell].sort) && !machine.is_input(cell));
    cells
}

fn compare(machine: &mut Machine, sum: Linear, relation: Op) -> TermId {
    Constraint::new(machine.store(), sum, relation).term(&mut machine.build)
}

/// Boolean variables, tests of enumerations, and the comparisons that speak of one state.
fn atoms(machine: &mut Machine) -> Vec<TermId> {
    let mut atoms = cells(machine, |sort| sort == Sort::bool());
    for cell in cells(machine, |_| true) {
        let sort = machine.store()[cell].sort;
        let Some(datatype) = machine.store().datatype(sort) else { continue };
        for number in 0..datatype.constructors.len() as u32 {
            atoms.push(machine.build.term(TermKind::Is(number), Sort::bool(), &[cell]));
        }
    }
    let mut is_later = FxHashSet::default();
    for id in terms(machine) {
        let (store, term) = (machine.store(), &machine.store()[id]);
        if machine.step_of(id) == Some(1)
            || machine.is_input(id)
            || matches!(term.kind, TermKind::Variable(_) | TermKind::Unsupported(_))
            || term.args.iter().any(|arg| is_later.contains(arg))
        {
            is_later.insert(id);
        } else if let TermKind::Op(Op::Eq | Op::Distinct | Op::Le | Op::Lt | Op::Ge | Op::Gt, _) =
            term.kind
            && is_numeric(store[term.args[0]].sort)
        {
            atoms.push(id);
        }
    }
    atoms
}

/// The order of each two numeric variables.
fn orders(machine: &mut Machine, cells: &[TermId]) -> Vec<TermId> {
    let (cells, mut orders) =
        (&cells[..cells.len().min(tuning::most_ordered_variables())], Vec::new());
    for relation in [Op::Lt, Op::Le] {
        for &left in cells {
            for &right in cells.iter().filter(|&&right| right != left) {
                let difference = Linear::cell(left).minus(&Linear::cell(right));
                orders.push(compare(machine, difference, relation));
            }
        }
    }
    orders
}

/// The order of each bit-vector variable with the others, and with the system's bit-vectors.
fn unsigned_orders(machine: &mut Machine) -> Vec<TermId> {
    let mut cells = cells(machine, |sort| sort.width().is_some());
    cells.truncate(tuning::most_ordered_variables());
    let mut values = terms(machine);
    values.retain(|&term| matches!(machine.store()[term].kind, TermKind::BitVector(_)));
    values.truncate(tuning::most_thresholds());
    let (build, mut found) = (&mut machine.build, Vec::new());
    for (place, &cell) in cells.iter().enumerate() {
        for &other in cells[..place].iter().chain(&values) {
            if build.store[cell].sort == build.store[other].sort {
                let sides = [[cell, other], [other, cell]];
                found.extend(sides.map(|sides| build.op(Op::BvUle, Sort::bool(), &sides)));
            }
        }
    }
    found
}

/// Literals, bounds on variables and on `sums`, orders, and the parts of `init` and of the
/// properties. Of two bounds the stronger comes first.
pub fn simple(machine: &mut Machine, sums: &[Linear]) -> Vec<TermId> {
    let (mut found, thresholds) = (Vec::new(), thresholds(machine));
    let numeric = cells(machine, is_numeric);
    let signed = |&cell| [RBig::ONE, RBig::NEG_ONE].map(|sign| Linear::cell(cell).times(&sign));
    for sum in numeric.iter().flat_map(signed).chain(sums.iter().cloned()) {
        let sum = Constraint::new(machine.store(), sum, Op::Le).sum;
        for bound in &thresholds {
            let excess = sum.clone().minus(&Linear::number(bound.clone()));
            found.extend([Op::Lt, Op::Le].map(|op| compare(machine, excess.clone(), op)));
        }
    }
    found.extend(&machine.ranges);
    found.extend(orders(machine, &numeric));
    found.extend(unsigned_orders(machine));
    for atom in atoms(machine) {
        found.extend([atom, machine.build.not(atom)]);
    }
    for formula in [&machine.flat.properties[..], &[machine.flat.init]].concat() {
        if !Survey::new(machine.store(), &[formula], &[]).quantified {
            let mut parts = machine.build.conjuncts(formula);
            if machine.variables.iter().any(|variable| variable.is_input) {
                let terms = |part| Survey::new(machine.store(), &[part], &[]).terms;
                parts.retain(|&part| !terms(part).into_iter().any(|it| machine.is_input(it)));
            }
            found.extend(parts);
        }
    }
    distinct(found)
}

/// That an integer keeps the remainder that it has in `value`, for each of the system's small numbers.
pub fn remainders(machine: &mut Machine, values: &[(TermId, RBig)]) -> Vec<TermId> {
    let numbers = magnitudes(machine);
    let is_modulus = |number: &RBig| number.denominator().is_one() && *number > RBig::ONE;
    let small = (2..=tuning::largest_modulus()).map(RBig::from);
    let divides = |modulus: &RBig| {
        numbers.iter().any(|number| is_modulus(number) && is_whole(&(number / modulus)))
    };
    let own = numbers.iter().filter(|number| is_modulus(number)).cloned();
    let moduli: BTreeSet<_> = small.filter(divides).chain(own).collect();
    let (build, mut found) = (&mut machine.build, Vec::new());
    for (cell, value) in values {
        for modulus in moduli.iter().rev().filter(|_| is_whole(value)) {
            let rest = value - RBig::from((value / modulus).floor()) * modulus;
            let [modulus, rest] = [modulus.clone(), rest]
                .map(|number| build.term(TermKind::Number(number), Sort::int(), &[]));
            let remainder = build.op(Op::Mod, Sort::int(), &[*cell, modulus]);
            found.push(build.equal(remainder, rest));
        }
    }
    found
}

fn is_whole(number: &RBig) -> bool {
    number.denominator().is_one()
}

/// Clauses of two literals.
pub fn implications(machine: &mut Machine, invariants: &[TermId]) -> Vec<TermId> {
    let mut atoms = atoms(machine);
    let mut data = cells(machine, is_numeric);
    data.retain(|&cell| {
        !(0..tuning::most_locations()).any(|bound| {
            let excess = Linear::cell(cell).minus(&Linear::number(bound.into()));
            invariants.contains(&compare(machine, excess, Op::Le))
        })
    });
    let orders = orders(machine, &data);
    atoms.extend(&orders[..orders.len() / 2]);
    let mut atoms = distinct(atoms);
    atoms.truncate(tuning::most_clause_atoms());
    let build = &mut machine.build;
    let literals: Vec<_> = atoms.into_iter().map(|atom| [atom, build.not(atom)]).collect();
    let mut found = Vec::new();
    for (place, first) in literals.iter().enumerate() {
        for &second in literals[..place].iter().flatten() {
            found.extend(first.map(|first| build.or(&[second, first])));
        }
    }
    found
}

fn distinct(mut terms: Vec<TermId>) -> Vec<TermId> {
    let mut seen = FxHashSet::default();
    terms.retain(|&term| seen.insert(term));
    terms
}
