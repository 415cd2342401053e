//! Linear constraints over cells. A Boolean cell counts as 0 or 1.

use std::collections::BTreeMap;

use dashu_base::Abs;
use smtls_terms::{Op, RBig, Sort, Store, TermId, TermKind};

use crate::build::Builder;

#[derive(Clone, Debug, Default)]
pub struct Linear {
    /// No coefficient is zero.
    pub parts: BTreeMap<TermId, RBig>,
    pub constant: RBig,
}

impl Linear {
    pub fn number(constant: RBig) -> Linear {
        Linear { parts: BTreeMap::new(), constant }
    }

    pub fn cell(cell: TermId) -> Linear {
        Linear { parts: [(cell, RBig::ONE)].into(), constant: RBig::ZERO }
    }

    /// `self + factor * other`.
    pub fn plus(mut self, factor: &RBig, other: &Linear) -> Linear {
        for (&cell, coefficient) in &other.parts {
            let sum = self.parts.remove(&cell).unwrap_or_default() + factor * coefficient;
            self.parts.extend((!sum.is_zero()).then_some((cell, sum)));
        }
        self.constant += factor * &other.constant;
        self
    }

    pub fn minus(self, other: &Linear) -> Linear {
        self.plus(&RBig::NEG_ONE, other)
    }

    pub fn times(&self, factor: &RBig) -> Linear {
        Linear::default().plus(factor, self)
    }

    pub fn at(&self, point: &BTreeMap<TermId, RBig>) -> RBig {
        let products = self.parts.iter().map(|(cell, coefficient)| coefficient * &point[cell]);
        products.fold(self.constant.clone(), |sum, product| sum + product)
    }

    pub fn is_integral(&self, store: &Store) -> bool {
        self.parts.keys().all(|&cell| store[cell].sort != Sort::real())
    }
}

/// `sum relation 0`, where the relation is `<=`, `<` or `=`.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub sum: Linear,
    pub relation: Op,
}

impl Constraint {
    /// With coprime whole coefficients, and over the integers with a tight, weak bound.
    pub fn new(store: &Store, mut sum: Linear, mut relation: Op) -> Constraint {
        if let Some(first) = sum.parts.values().next() {
            sum = sum.times(&(RBig::ONE / first.clone().abs()));
        }
        while let Some(fraction) = sum.parts.values().find(|value| !value.denominator().is_one()) {
            sum = sum.times(&RBig::from(fraction.denominator().clone()));
        }
        if relation != Op::Eq && sum.is_integral(store) {
            let bound = match std::mem::replace(&mut relation, Op::Le) {
                Op::Lt => sum.constant.floor() + 1,
                _ => sum.constant.ceil(),
            };
            sum.constant = bound.into();
        }
        Constraint { sum, relation }
    }

    pub fn term(&self, build: &mut Builder) -> TermId {
        let Linear { parts, constant } = &self.sum;
        let is_whole = self.sum.is_integral(&build.store) && constant.denominator().is_one();
        let sort = if is_whole { Sort::int() } else { Sort::real() };
        let number = |build: &mut Builder, value| build.term(TermKind::Number(value), sort, &[]);
        let mut sides = [Vec::new(), Vec::new()];
        for (&cell, coefficient) in parts {
            let mut part = match build.store[cell].sort {
                own if own == sort => cell,
                own if own == Sort::bool() => {
                    let [one, zero] = [RBig::ONE, RBig::ZERO].map(|value| number(build, value));
                    build.ite(cell, one, zero)
                }
                _ => build.op(Op::ToReal, sort, &[cell]),
            };
            let size = coefficient.clone().abs();
            if size != RBig::ONE {
                let factor = number(build, size);
                part = build.op(Op::Mul, sort, &[factor, part]);
            }
            sides[usize::from(*coefficient < RBig::ZERO)].push(part);
        }
        if !constant.is_zero() {
            let size = number(build, constant.clone().abs());
            sides[usize::from(*constant < RBig::ZERO)].push(size);
        }
        let sides = sides.map(|side| match side[..] {
            [] => number(build, RBig::ZERO),
            [only] => only,
            _ => build.op(Op::Add, sort, &side),
        });
        build.op(self.relation, Sort::bool(), &sides)
    }
}

pub fn is_numeric(sort: Sort) -> bool {
    sort == Sort::int() || sort == Sort::real()
}
