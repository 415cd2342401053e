//! A model together with values for a quantifier's variables.

use rustc_hash::FxHashMap;

use crate::model::Value;
use crate::model::interpretation::{Evaluation, Interpretation, Values};
use crate::term::rational::Rational;
use crate::term::{Term, Terms};

pub struct Point<'a> {
    interpretation: &'a Interpretation,
    ground: Values,
    bound: Values,
}

impl<'a> Point<'a> {
    pub fn new(interpretation: &'a Interpretation) -> Point<'a> {
        Point { interpretation, ground: Values::default(), bound: Values::default() }
    }

    /// Forgets the values of all other variables.
    pub fn bind(&mut self, variables: &[Term], values: impl IntoIterator<Item = Value>) {
        self.bound = variables.iter().copied().zip(values.into_iter().map(Some)).collect();
    }

    /// `None` for a term that a quantifier decides.
    pub fn value(&mut self, terms: &Terms, term: Term) -> Option<Value> {
        let mut evaluation = Evaluation {
            terms,
            interpretation: self.interpretation,
            definitions: &FxHashMap::default(),
            ground: &mut self.ground,
            bound: std::mem::take(&mut self.bound),
        };
        let value = evaluation.value(term);
        self.bound = evaluation.bound;
        value
    }

    pub fn holds(&mut self, terms: &Terms, formula: Term) -> Option<bool> {
        Some(self.value(terms, formula)? == Value::Bool(true))
    }

    pub fn number(&mut self, terms: &Terms, term: Term) -> Option<Rational> {
        match self.value(terms, term)? {
            Value::Number(number) => Some(number.into()),
            _ => None,
        }
    }
}
