//! The conjunction of polynomial constraints that an assignment amounts to.
//!
//! Only bounds that the problem states count. Those of lemmas and branches follow from them or
//! choose among their solutions, so any solution of the stated ones satisfies the problem.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::form::Form;
use super::monomials::Products;
use crate::algebra::Real;
use crate::engine::Engine;
use crate::sat::Lit;
use crate::term::rational::Rational;
use crate::theory::arithmetic::bounds::Bounds;
use crate::theory::arithmetic::simplex::{Column, LOWER, UPPER};

/// In bits. Repeated squaring would otherwise fill the memory.
const LONGEST_PRODUCT: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Zero,
    NotNegative,
    Positive,
}

impl Relation {
    pub fn admits(self, sign: Ordering) -> bool {
        match self {
            Relation::Zero => sign.is_eq(),
            Relation::NotNegative => sign.is_ge(),
            Relation::Positive => sign.is_gt(),
        }
    }
}

pub struct Constraint {
    pub form: Form,
    pub relation: Relation,
    pub reasons: SmallVec<[Lit; 2]>,
    /// With the true product of the candidate's values for each product.
    pub is_violated: bool,
}

impl Constraint {
    pub fn holds(&self, values: &[Rational]) -> bool {
        self.relation.admits(self.form.value(values).cmp(&Rational::ZERO))
    }
}

/// Constraints that share no variable with the others, and of which one is violated.
pub struct System<'a> {
    pub products: &'a Products,
    bounds: &'a Bounds,
    /// The candidate's.
    pub values: &'a [Rational],
    pub constraints: Vec<Constraint>,
    /// In order, with those inside the products.
    pub columns: Vec<Column>,
}

/// New values for variables. The others keep the candidate's.
pub type Solution = Vec<(Column, Real)>;

/// What a procedure has found out about a system.
pub enum Finding {
    Solution(Solution),
    /// The places of constraints that contradict each other.
    Core(Vec<usize>),
}

impl Products {
    /// Gives each product that is a term its true value. False if one is too long.
    pub fn recompute(&self, values: &mut [Rational]) -> bool {
        self.written.iter().all(|&(column, _)| {
            let factors = self.factors(column).expect("it is a product");
            let [a, b] = factors.each_ref().map(|factor| factor.value(values));
            let fits = a.bits() + b.bits() <= LONGEST_PRODUCT;
            if fits {
                values[column as usize] = &a * &b;
            }
            fits
        })
    }

    /// These columns and those inside them, in order.
    pub fn closure(&self, roots: impl IntoIterator<Item = Column>) -> Vec<Column> {
        let (mut pending, mut seen) = (Vec::from_iter(roots), FxHashSet::default());
        while let Some(column) = pending.pop() {
            if seen.insert(column) {
                pending.extend(self.factors(column).into_iter().flatten().flat_map(Form::columns));
            }
        }
        let mut found = Vec::from_iter(seen);
        found.sort_unstable();
        found
    }
}

/// The tightest stated bounds on each column.
fn stated(engine: &Engine, values: &[Rational], exact: &[Rational]) -> Vec<Constraint> {
    let (bounds, mut constraints) = (&engine.theories.arithmetic.bounds, vec![]);
    for (column, info) in (0..).zip(&bounds.columns).filter(|column| !column.1.atoms.is_empty()) {
        let on_side = |number: &u32, side: usize| {
            let atom = &bounds.atoms[*number as usize];
            let literal = atom.literal.negate_if(side == LOWER);
            if !(atom.is_stated[side]
                && atom.enforced[side]
                && engine.circuit.solver.value(literal))
            {
                return None;
            }
            let sum = match info.definition.is_empty() {
                true => Form::of(column),
                false => Form::new(info.definition.iter().cloned(), Rational::ZERO),
            };
            let limit = &atom.bounds[side];
            let constraint = Constraint {
                form: sum.less(&limit.real).negated_if(side == UPPER),
                relation: if limit.delta.is_zero() {
                    Relation::NotNegative
                } else {
                    Relation::Positive
                },
                reasons: smallvec![literal],
                is_violated: false,
            };
            // One that the candidate breaks was never put to the theory.
            constraint.holds(values).then_some(constraint)
        };
        let lower = info.atoms.iter().rev().find_map(|atom| on_side(atom, LOWER));
        match (lower, info.atoms.iter().find_map(|atom| on_side(atom, UPPER))) {
            (Some(mut lower), Some(upper)) if lower.form.constant == -&upper.form.constant => {
                lower.relation = Relation::Zero;
                lower.reasons.extend(upper.reasons);
                constraints.push(lower);
            }
            (lower, upper) => constraints.extend(lower.into_iter().chain(upper)),
        }
    }
    constraints.iter_mut().for_each(|constraint| constraint.is_violated = !constraint.holds(exact));
    constraints
}

/// The smallest comes first. `exact` is `values` with true products.
pub fn violated<'a>(
    engine: &'a Engine,
    values: &'a [Rational],
    exact: &[Rational],
) -> Vec<System<'a>> {
    let arithmetic = &engine.theories.arithmetic;
    let (products, bounds) = (&arithmetic.nonlinear.products, &arithmetic.bounds);
    let constraints = stated(engine, values, exact);
    let columns = products.closure(constraints.iter().flat_map(|c| c.form.columns()));
    let mut leaders: Vec<Column> = (0..values.len() as Column).collect();
    let find = |leaders: &mut [Column], mut column: Column| {
        while leaders[column as usize] != column {
            leaders[column as usize] = leaders[leaders[column as usize] as usize];
            column = leaders[column as usize];
        }
        column
    };
    let inside = columns.iter().flat_map(|&column| {
        let factors = products.factors(column).into_iter().flatten();
        factors.flat_map(Form::columns).map(move |factor| [column, factor])
    });
    let beside = constraints.iter().flat_map(|c| c.form.parts.windows(2).map(|p| [p[0].0, p[1].0]));
    for pair in inside.chain(beside) {
        let [a, b] = pair.map(|column| find(&mut leaders, column));
        leaders[a as usize] = b;
    }
    let mut systems = FxHashMap::default();
    for constraint in constraints.iter().filter(|constraint| constraint.is_violated) {
        let system = System { products, bounds, values, constraints: vec![], columns: vec![] };
        systems.insert(find(&mut leaders, constraint.form.parts[0].0), system);
    }
    for constraint in constraints {
        if let Some(system) = systems.get_mut(&find(&mut leaders, constraint.form.parts[0].0)) {
            system.constraints.push(constraint);
        }
    }
    for column in columns {
        if let Some(system) = systems.get_mut(&find(&mut leaders, column)) {
            system.columns.push(column);
        }
    }
    let mut systems: Vec<_> = systems.into_values().collect();
    systems.sort_by_key(|system| (system.columns.len(), system.columns[0]));
    systems
}

impl System<'_> {
    pub fn is_whole(&self, column: Column) -> bool {
        self.bounds.columns[column as usize].whole
    }

    pub fn is_integral(&self, form: &Form) -> bool {
        form.constant.is_integer()
            && form
                .parts
                .iter()
                .all(|(column, factor)| self.is_whole(*column) && factor.is_integer())
    }

    /// The columns that are no products.
    pub fn variables(&self) -> impl Iterator<Item = Column> + '_ {
        self.columns.iter().copied().filter(|&column| self.products.factors(column).is_none())
    }

    pub fn reasons(&self, places: impl IntoIterator<Item = usize>) -> Vec<Lit> {
        places.into_iter().flat_map(|place| self.constraints[place].reasons.clone()).collect()
    }
}
