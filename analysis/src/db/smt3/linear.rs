//! Linear arithmetic on values, which makes `(+ n 1 1)` and `(+ 2 n)` one index.

use smtls_terms::{Head, IBig, RBig, Sort, SortKind};

use super::normal::{call, constant, operator};
use crate::base::number::number_value;

/// Larger numbers are left unevaluated, so that repeated squaring ends.
const MOST_BYTES: usize = 1 << 10;

/// `constant`, plus a multiple of each term.
#[derive(Clone, Default)]
pub(crate) struct Linear {
    pub constant: RBig,
    pub terms: Vec<(Sort, RBig)>,
    pub is_real: bool,
}

impl Linear {
    pub fn number(constant: RBig, is_real: bool) -> Linear {
        Linear { constant, terms: Vec::new(), is_real }
    }

    /// Reads a normal form.
    pub fn of(value: Sort) -> Linear {
        let atom = || Linear { terms: vec![(value, RBig::ONE)], ..Linear::default() };
        match (value.kind(), operator(value), value.args()) {
            (SortKind::Index(number), ..) => Linear::number(number.clone().into(), false),
            (SortKind::Apply(Head::Constant(text), _), _, []) if is_decimal(text) => {
                Linear::number(number_value(text), true)
            }
            (_, Some("-"), &[only]) => Linear::of(only).times(&RBig::NEG_ONE),
            (_, Some("+"), parts) if parts.len() > 1 => {
                parts.iter().fold(Linear::default(), |sum, &part| sum.plus(Linear::of(part)))
            }
            (_, Some(name @ ("*" | "/")), &[left, right]) => {
                Linear::of(left).product(Linear::of(right), name == "/").unwrap_or_else(atom)
            }
            _ => atom(),
        }
    }

    pub fn as_number(&self) -> Option<&RBig> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn as_integer(&self) -> Option<&IBig> {
        self.as_number().filter(|number| number.denominator().is_one()).map(RBig::numerator)
    }

    pub fn plus(mut self, other: Linear) -> Linear {
        for (term, factor) in other.terms {
            match self.terms.iter_mut().find(|(known, _)| *known == term) {
                Some((_, known)) => *known += factor,
                None => self.terms.push((term, factor)),
            }
        }
        self.terms.retain(|(_, factor)| !factor.is_zero());
        Linear {
            constant: self.constant + other.constant,
            terms: self.terms,
            is_real: self.is_real || other.is_real,
        }
    }

    pub fn minus(self, other: Linear) -> Linear {
        self.plus(other.times(&RBig::NEG_ONE))
    }

    pub fn times(self, by: &RBig) -> Linear {
        let terms = self
            .terms
            .into_iter()
            .map(|(term, factor)| (term, factor * by))
            .filter(|(_, factor)| !factor.is_zero());
        Linear { constant: self.constant * by, terms: terms.collect(), is_real: self.is_real }
    }

    /// `None` when the product or quotient is not linear, or too large.
    pub fn product(self, other: Linear, divides: bool) -> Option<Linear> {
        let is_real = self.is_real || other.is_real || divides;
        let product = match (self.as_number(), other.as_number()) {
            (_, Some(divisor)) if divides => {
                self.times(&(!divisor.is_zero()).then(|| RBig::ONE / divisor)?)
            }
            (_, Some(factor)) => self.times(factor),
            (Some(factor), _) if !divides => other.times(factor),
            _ => return None,
        };
        let is_small = |number: &RBig| {
            number.numerator().to_le_bytes().len() + number.denominator().to_le_bytes().len()
                <= MOST_BYTES
        };
        let fits =
            is_small(&product.constant) && product.terms.iter().all(|(_, factor)| is_small(factor));
        fits.then_some(Linear { is_real, ..product })
    }

    /// The normal form.
    pub fn value(mut self) -> Sort {
        self.terms.sort_by_cached_key(|(term, _)| format!("{term:#}"));
        let scaled = |(term, factor): &(Sort, RBig)| match factor {
            _ if factor.is_one() => *term,
            _ if *factor == RBig::NEG_ONE => call("Ints::-", [*term]),
            _ => call("Ints::*", [number(factor, self.is_real), *term]),
        };
        let mut parts: Vec<Sort> = self.terms.iter().map(scaled).collect();
        if parts.is_empty() || !self.constant.is_zero() {
            parts.push(number(&self.constant, self.is_real));
        }
        if let [only] = parts[..] { only } else { call("Ints::+", parts) }
    }
}

fn is_decimal(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
}

fn number(value: &RBig, is_real: bool) -> Sort {
    let (_, magnitude) = value.numerator().clone().into_parts();
    let unsigned = match value.denominator() {
        denominator if !denominator.is_one() => {
            call("Reals::/", [Sort::index(magnitude), Sort::index(denominator.clone())])
        }
        _ if is_real => constant(&format!("{magnitude}.0")),
        _ => Sort::index(magnitude),
    };
    if *value < RBig::ZERO { call("Ints::-", [unsigned]) } else { unsigned }
}
