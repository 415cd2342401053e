//! Linear forms over columns, and clauses of inequalities between them.
//!
//! Lemmas about products are stated here and not as terms. That keeps the rewriter from them, and
//! keeps their atoms apart from those that the problem states.

use smallvec::SmallVec;

use crate::engine::{Engine, POSITIVE};
use crate::sat::Lit;
use crate::term::rational::Rational;
use crate::theory::arithmetic::encode::bound;
use crate::theory::arithmetic::simplex::Column;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Form {
    /// In order, over columns that are not sums, with no zero coefficient.
    pub parts: SmallVec<[(Column, Rational); 3]>,
    pub constant: Rational,
}

impl Form {
    pub fn new(parts: impl IntoIterator<Item = (Column, Rational)>, constant: Rational) -> Form {
        let mut parts: SmallVec<[(Column, Rational); 3]> = parts.into_iter().collect();
        parts.sort_unstable_by_key(|part| part.0);
        parts.dedup_by(|later, first| {
            let same = later.0 == first.0;
            if same {
                first.1 += &later.1;
            }
            same
        });
        parts.retain(|part| !part.1.is_zero());
        Form { parts, constant }
    }

    pub fn of(column: Column) -> Form {
        Form::new([(column, Rational::ONE)], Rational::ZERO)
    }

    pub fn as_column(&self) -> Option<Column> {
        match &self.parts[..] {
            [(column, factor)] if factor.is_one() && self.constant.is_zero() => Some(*column),
            _ => None,
        }
    }

    pub fn columns(&self) -> impl Iterator<Item = Column> + '_ {
        self.parts.iter().map(|part| part.0)
    }

    pub fn plus(&self, factor: &Rational, other: &Form) -> Form {
        let scaled = other.parts.iter().map(|part| (part.0, factor * &part.1));
        let constant = &self.constant + &(factor * &other.constant);
        Form::new(self.parts.iter().cloned().chain(scaled), constant)
    }

    pub fn minus(&self, other: &Form) -> Form {
        self.plus(&Rational::MINUS_ONE, other)
    }

    pub fn less(&self, constant: &Rational) -> Form {
        Form { parts: self.parts.clone(), constant: &self.constant - constant }
    }

    pub fn negated_if(&self, negate: bool) -> Form {
        if negate { Form::default().minus(self) } else { self.clone() }
    }

    pub fn value(&self, values: &[Rational]) -> Rational {
        let add = |sum, part: &(Column, Rational)| &sum + &(&part.1 * &values[part.0 as usize]);
        self.parts.iter().fold(self.constant.clone(), add)
    }
}

/// `form ≥ 0`, or `form > 0`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Inequality {
    pub form: Form,
    pub is_strict: bool,
}

impl Inequality {
    pub fn new(form: Form, is_strict: bool) -> Inequality {
        Inequality { form, is_strict }
    }

    pub fn negated(&self) -> Inequality {
        Inequality::new(self.form.negated_if(true), !self.is_strict)
    }

    pub fn holds(&self, values: &[Rational]) -> bool {
        let value = self.form.value(values);
        value.is_positive() || value.is_zero() && !self.is_strict
    }

    pub fn literal(&self, engine: &mut Engine) -> Lit {
        let Form { parts, constant } = &self.form;
        let Some((_, first)) = parts.first() else { return Lit::TRUE.negate_if(!self.holds(&[])) };
        let scaled = |divisor: &Rational| -> Vec<_> {
            parts.iter().map(|part| (part.0, &part.1 / divisor)).collect()
        };
        let mut divisor = parts.iter().fold(Rational::ZERO, |all, part| all.gcd(&part.1));
        let bounds = &mut engine.theories.arithmetic.bounds;
        if first.is_negative() {
            divisor = -&divisor;
        }
        // The problem may have a row for the same sum with the other sign.
        if bounds.sums.contains_key(&scaled(&-&divisor)) {
            divisor = -&divisor;
        }
        let (column, limit) = (bounds.column_for(scaled(&divisor)), -&(constant / &divisor));
        let is_lower = divisor.is_positive() != self.is_strict;
        let polarity = if self.is_strict { crate::engine::NEGATIVE } else { POSITIVE };
        bound(engine, column, &limit, is_lower, polarity).negate_if(self.is_strict)
    }
}

/// One of the inequalities holds, if all the literals are true.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Clause {
    pub reasons: Vec<Lit>,
    pub cases: Vec<Inequality>,
}

impl Clause {
    pub fn implication(premises: &[Inequality], conclusion: Inequality) -> Clause {
        let cases = premises.iter().map(Inequality::negated).chain([conclusion]).collect();
        Clause { reasons: vec![], cases }
    }

    /// Given that its reasons are true.
    pub fn is_violated(&self, values: &[Rational]) -> bool {
        !self.cases.iter().any(|case| case.holds(values))
    }

    pub fn add(&self, engine: &mut Engine) {
        let mut literals: Vec<Lit> = self.reasons.iter().map(|&reason| !reason).collect();
        literals.extend(self.cases.iter().map(|case| case.literal(engine)));
        engine.circuit.add(&literals);
    }
}
