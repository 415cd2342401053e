//! The numbers of a candidate model, some of which may be irrational.

use rustc_hash::FxHashMap;
use smtls_terms::with_stack;

use super::form::Form;
use super::monomials::Products;
use crate::algebra::{Bounded, Real, Work};
use crate::answer::Reason;
use crate::engine::Candidate;
use crate::model::Value;
use crate::term::Term;
use crate::term::budget::Outcome;
use crate::term::rational::Rational;
use crate::theory::Lemma;
use crate::theory::arithmetic::simplex::Column;

#[derive(Clone, Default)]
pub struct Values {
    /// By column.
    pub rational: Vec<Rational>,
    /// These take precedence. If there are any, products are worked out on demand and added.
    pub algebraic: FxHashMap<Column, Real>,
    /// They are no longer those of the simplex, and every product is right.
    pub is_repaired: bool,
    /// What rules the candidate out, or why nothing will. It waits for the last stage.
    pub(super) flaws: Option<Outcome<Vec<Lemma>>>,
}

impl Values {
    pub fn new(rational: Vec<Rational>) -> Values {
        Values { rational, ..Values::default() }
    }

    fn of_form(&mut self, products: &Products, form: &Form, work: &Work) -> Bounded<Real> {
        let mut sum = Real::Rational(form.constant.to_big());
        for (column, factor) in &form.parts {
            let value = match (self.algebraic.get(column), products.factors(*column)) {
                (Some(known), _) => known.clone(),
                (None, None) => Real::Rational(self.rational[*column as usize].to_big()),
                (None, Some([a, b])) => {
                    let a = with_stack(|| self.of_form(products, a, work))?;
                    let product =
                        a.times(&with_stack(|| self.of_form(products, b, work))?, work)?;
                    self.algebraic.entry(*column).or_insert(product).clone()
                }
            };
            sum = sum.plus(&value.times(&Real::Rational(factor.to_big()), work)?, work)?;
        }
        Ok(sum)
    }
}

/// Of a registered number.
pub fn value(candidate: &mut Candidate<'_>, term: Term) -> Outcome<Value> {
    let (engine, values) = (&*candidate.engine, &mut candidate.models.arithmetic);
    let arithmetic = &engine.theories.arithmetic;
    if values.algebraic.is_empty() {
        return Ok(Value::Number(
            arithmetic.number(&engine.terms, term, &values.rational).to_big(),
        ));
    }
    let (form, work) =
        (arithmetic.form(&engine.terms, term), Work::new(u64::MAX, &engine.budget.limits));
    let value = values.of_form(&arithmetic.nonlinear.products, &form, &work);
    Ok(value.map_err(|_| Reason::Timeout)?.into())
}
