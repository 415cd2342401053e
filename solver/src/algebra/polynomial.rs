//! Polynomials in many variables, in recursive dense form.
//!
//! A polynomial is a list of coefficients in its highest variable. The last is not zero and is not
//! the only one, so equal polynomials are equal as data. Recursion is as deep as one polynomial has
//! variables, which callers keep small.

use std::collections::BTreeSet;

use dashu_base::{BitTest, DivRem, Gcd};
use smtls_terms::{IBig, RBig};

use super::{Bounded, Work};

pub type Variable = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Polynomial {
    Constant(IBig),
    /// The coefficients are over lower variables, and the constant one comes first.
    In(Variable, Vec<Polynomial>),
}

use Polynomial::{Constant, In};

impl Default for Polynomial {
    fn default() -> Polynomial {
        Polynomial::ZERO
    }
}

impl Polynomial {
    pub const ZERO: Polynomial = Constant(IBig::ZERO);
    pub const ONE: Polynomial = Constant(IBig::ONE);

    pub fn variable(variable: Variable) -> Polynomial {
        In(variable, vec![Polynomial::ZERO, Polynomial::ONE])
    }

    /// The coefficients must be over lower variables.
    pub fn new(variable: Variable, mut coefficients: Vec<Polynomial>) -> Polynomial {
        trim(&mut coefficients);
        match coefficients.len() {
            0 | 1 => coefficients.pop().unwrap_or_default(),
            _ => In(variable, coefficients),
        }
    }

    pub fn univariate(variable: Variable, coefficients: &[IBig]) -> Polynomial {
        Polynomial::new(variable, coefficients.iter().cloned().map(Constant).collect())
    }

    /// Its coefficients, if it has at most one variable.
    pub fn as_univariate(&self) -> Option<Vec<IBig>> {
        self.coefficients().iter().map(|part| part.as_constant().cloned()).collect()
    }

    pub fn as_constant(&self) -> Option<&IBig> {
        match self {
            Constant(constant) => Some(constant),
            In(..) => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Constant(constant) if constant.is_zero())
    }

    pub fn main_variable(&self) -> Option<Variable> {
        match self {
            Constant(_) => None,
            In(variable, _) => Some(*variable),
        }
    }

    /// In the main variable.
    pub fn coefficients(&self) -> &[Polynomial] {
        match self {
            Constant(_) => std::slice::from_ref(self),
            In(_, coefficients) => coefficients,
        }
    }

    /// In the main variable.
    pub fn degree(&self) -> usize {
        self.coefficients().len() - 1
    }

    pub fn degree_in(&self, variable: Variable) -> usize {
        match self {
            In(main, parts) if *main > variable => {
                parts.iter().map(|part| part.degree_in(variable)).max().unwrap_or(0)
            }
            In(main, _) if *main == variable => self.degree(),
            _ => 0,
        }
    }

    /// Visits each term that is not zero, with its variables and their exponents.
    pub fn for_each_term(&self, visit: &mut impl FnMut(&[(Variable, usize)], &IBig)) {
        self.visit_terms(&mut vec![], visit);
    }

    fn visit_terms(
        &self,
        powers: &mut Vec<(Variable, usize)>,
        visit: &mut impl FnMut(&[(Variable, usize)], &IBig),
    ) {
        match self {
            Constant(constant) if constant.is_zero() => {}
            Constant(constant) => visit(powers, constant),
            In(variable, parts) => {
                parts[0].visit_terms(powers, visit);
                for (exponent, part) in parts.iter().enumerate().skip(1) {
                    powers.push((*variable, exponent));
                    part.visit_terms(powers, visit);
                    powers.pop();
                }
            }
        }
    }

    pub fn variables(&self) -> BTreeSet<Variable> {
        let mut found = BTreeSet::new();
        self.for_each_term(&mut |powers, _| found.extend(powers.iter().map(|power| power.0)));
        found
    }

    /// How many coefficients it stores, and the bits of the longest.
    pub fn size(&self) -> (usize, usize) {
        match self {
            Constant(constant) => (1, constant.bit_len()),
            In(_, parts) => {
                parts.iter().map(Polynomial::size).fold((0, 0), |a, b| (a.0 + b.0, a.1.max(b.1)))
            }
        }
    }

    pub(super) fn map(&self, change: &mut impl FnMut(&IBig) -> IBig) -> Polynomial {
        match self {
            Constant(constant) => Constant(change(constant)),
            In(variable, parts) => {
                Polynomial::new(*variable, parts.iter().map(|part| part.map(change)).collect())
            }
        }
    }

    pub fn negated(&self) -> Polynomial {
        self.map(&mut |constant| -constant)
    }

    /// The greatest common divisor of its numbers.
    pub fn integer_content(&self) -> IBig {
        let mut common = IBig::ZERO;
        self.for_each_term(&mut |_, constant| {
            if !common.is_one() {
                common = (&common).gcd(constant).into();
            }
        });
        common
    }

    /// Divided by its integer content, which keeps its sign everywhere.
    pub fn reduced(self) -> Polynomial {
        let common = self.integer_content();
        if common <= IBig::ONE { self } else { self.map(&mut |constant| constant / &common) }
    }

    /// The same for all multiples of it by a number.
    pub fn normalised(self) -> Polynomial {
        let mut leading = &self;
        while let In(_, parts) = leading {
            leading = &parts[parts.len() - 1];
        }
        let is_negative = leading.as_constant().is_some_and(|constant| *constant < IBig::ZERO);
        if is_negative { self.negated().reduced() } else { self.reduced() }
    }

    pub fn add(&mut self, other: Polynomial) {
        if self.main_variable() < other.main_variable() {
            let lower = std::mem::replace(self, other);
            return self.add(lower);
        }
        match (&mut *self, other) {
            (Constant(a), Constant(b)) => *a += b,
            (In(variable, parts), In(same, others)) if *variable == same => {
                parts.resize(parts.len().max(others.len()), Polynomial::ZERO);
                parts.iter_mut().zip(others).for_each(|(part, other)| part.add(other));
                *self = Polynomial::new(same, std::mem::take(parts));
            }
            (In(_, parts), lower) => parts[0].add(lower),
            (Constant(_), In(..)) => unreachable!("the higher one comes first"),
        }
    }

    /// Adds the product of `a` and `b`.
    pub fn add_product(&mut self, a: &Polynomial, b: &Polynomial, work: &Work) -> Bounded<()> {
        if a.is_zero() || b.is_zero() {
            return Ok(());
        }
        let (a, b) = if a.main_variable() < b.main_variable() { (b, a) } else { (a, b) };
        let variable = match (&mut *self, a, b) {
            (In(main, parts), ..) if Some(*main) > a.main_variable() => {
                return parts[0].add_product(a, b, work);
            }
            (_, In(variable, _), _) => *variable,
            (Constant(sum), Constant(a), Constant(b)) => {
                *sum += work.multiply(a, b)?;
                return Ok(());
            }
            _ => unreachable!("the higher factor comes first"),
        };
        let others = b.coefficients_from(variable);
        let mut parts = match std::mem::take(self) {
            In(main, parts) if main == variable => parts,
            lower => vec![lower],
        };
        work.spend(a.degree() + others.len())?;
        parts.resize(parts.len().max(a.degree() + others.len()), Polynomial::ZERO);
        for (place, part) in a.coefficients().iter().enumerate().filter(|part| !part.1.is_zero()) {
            for (sum, other) in parts[place..].iter_mut().zip(others) {
                sum.add_product(part, other, work)?;
            }
        }
        *self = Polynomial::new(variable, parts);
        Ok(())
    }

    /// In a variable that is not below the main one.
    fn coefficients_from(&self, variable: Variable) -> &[Polynomial] {
        match self {
            In(main, parts) if *main == variable => parts,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn times(&self, other: &Polynomial, work: &Work) -> Bounded<Polynomial> {
        let mut product = Polynomial::ZERO;
        product.add_product(self, other, work)?;
        Ok(product)
    }

    pub fn power(&self, exponent: usize, work: &Work) -> Bounded<Polynomial> {
        (0..exponent).try_fold(Polynomial::ONE, |power, _| power.times(self, work))
    }

    /// `None` unless `divisor`, which is not zero, divides it.
    pub fn divided_by(&self, divisor: &Polynomial, work: &Work) -> Bounded<Option<Polynomial>> {
        let (variable, mut rest) = match (self, divisor) {
            _ if self.is_zero() => return Ok(Some(Polynomial::ZERO)),
            _ if self.main_variable() < divisor.main_variable() => return Ok(None),
            (Constant(a), Constant(b)) => {
                work.spend_products(2, [a.bit_len(), b.bit_len()])?;
                let (quotient, remainder) = a.div_rem(b);
                return Ok(remainder.is_zero().then_some(Constant(quotient)));
            }
            (In(variable, parts), _) => (*variable, parts.clone()),
            (Constant(_), In(..)) => unreachable!("the divisor is not the higher one"),
        };
        let (leading, lower) = divisor.coefficients_from(variable).split_last().expect("not zero");
        let lower: Vec<_> = lower.iter().map(Polynomial::negated).collect();
        let mut quotient = vec![];
        while rest.len() > lower.len() {
            let top = rest.pop().unwrap_or_default();
            let Some(digit) = top.divided_by(leading, work)? else { return Ok(None) };
            for (part, other) in rest.iter_mut().rev().zip(lower.iter().rev()) {
                part.add_product(&digit, other, work)?;
            }
            quotient.push(digit);
        }
        quotient.reverse();
        Ok(rest.iter().all(Polynomial::is_zero).then(|| Polynomial::new(variable, quotient)))
    }

    /// For a `divisor` that is known to divide it.
    pub fn quotient(&self, divisor: &Polynomial, work: &Work) -> Bounded<Polynomial> {
        Ok(self.divided_by(divisor, work)?.expect("the division is exact"))
    }

    pub fn derivative(&self, variable: Variable) -> Polynomial {
        match self {
            In(main, parts) if *main > variable => {
                Polynomial::new(*main, parts.iter().map(|part| part.derivative(variable)).collect())
            }
            In(main, parts) if *main == variable => {
                let scaled = (1..parts.len()).map(|power| parts[power].map(&mut |n| n * power));
                Polynomial::new(variable, scaled.collect())
            }
            _ => Polynomial::ZERO,
        }
    }

    /// In any variable. They may be over higher ones.
    pub fn coefficients_in(&self, variable: Variable) -> Vec<Polynomial> {
        match self {
            In(main, parts) if *main > variable => {
                let mut rows: Vec<Vec<Polynomial>> = vec![];
                for (place, part) in parts.iter().enumerate() {
                    for (power, entry) in part.coefficients_in(variable).into_iter().enumerate() {
                        if rows.len() == power {
                            rows.push(vec![Polynomial::ZERO; parts.len()]);
                        }
                        rows[power][place] = entry;
                    }
                }
                rows.into_iter().map(|row| Polynomial::new(*main, row)).collect()
            }
            _ => self.coefficients_from(variable).to_vec(),
        }
    }

    /// With `numerator / denominator` for the variable, times the power of the denominator that
    /// clears the fractions.
    pub fn substitute(
        &self,
        variable: Variable,
        numerator: &Polynomial,
        denominator: &IBig,
        work: &Work,
    ) -> Bounded<Polynomial> {
        work.spend(self.size().0)?;
        let mut parts = self.coefficients_in(variable);
        let (mut sum, mut scale) = (parts.pop().unwrap_or_default(), IBig::ONE);
        while let Some(mut part) = parts.pop() {
            if !denominator.is_one() {
                scale *= denominator;
                part = part.times(&Constant(scale.clone()), work)?;
            }
            part.add_product(&sum, numerator, work)?;
            sum = part;
        }
        Ok(sum)
    }

    /// A positive multiple of it with `value` for the variable.
    pub fn at(&self, variable: Variable, value: &RBig, work: &Work) -> Bounded<Polynomial> {
        let numerator = Constant(value.numerator().clone());
        self.substitute(variable, &numerator, &value.denominator().clone().into(), work)
    }

    pub fn renamed(
        &self,
        name: &impl Fn(Variable) -> Variable,
        work: &Work,
    ) -> Bounded<Polynomial> {
        let In(variable, parts) = self else { return Ok(self.clone()) };
        let variable = Polynomial::variable(name(*variable));
        parts.iter().rev().try_fold(Polynomial::ZERO, |higher, part| {
            let mut sum = part.renamed(name, work)?;
            sum.add_product(&higher, &variable, work)?;
            Ok(sum)
        })
    }
}

pub(super) fn trim(coefficients: &mut Vec<Polynomial>) {
    while coefficients.last().is_some_and(Polynomial::is_zero) {
        coefficients.pop();
    }
}
