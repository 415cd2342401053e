//! The normal form of products: each is multiplied out, and equated with its sum of monomials.
//!
//! A monomial has one column however it was written, so a polynomial identity is a fact of linear
//! arithmetic. The product keeps its own column and its factors too, since a square such as
//! `(x - y)²` says what its three monomials do not.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::form::{Clause, Form, Inequality};
use crate::engine::Engine;
use crate::term::rational::Rational;
use crate::term::sorts::Class;
use crate::term::{Term, Terms};
use crate::theory::arithmetic::simplex::Column;
use crate::theory::arithmetic::{Arithmetic, Linear};
use crate::tuning;

/// Columns in order, each as often as it is a factor.
pub type Monomial = SmallVec<[Column; 4]>;
pub type Expansion = BTreeMap<Monomial, Rational>;

/// The valid equation `product = factors[0] · factors[1]`.
#[derive(Clone)]
pub struct Triple {
    pub factors: [Form; 2],
    pub product: Form,
}

impl Triple {
    pub fn is_square(&self) -> bool {
        self.factors[0] == self.factors[1]
    }

    pub fn holds(&self, values: &[Rational]) -> bool {
        let [a, b] = self.factors.each_ref().map(|factor| factor.value(values));
        &a * &b == self.product.value(values)
    }
}

#[derive(Clone, Default)]
pub struct Products {
    /// The products that are terms, each after those inside it.
    pub written: Vec<(Column, Term)>,
    /// The ways to split a column. That of a term comes first.
    splits: FxHashMap<Column, Vec<Triple>>,
    /// A product that is too large has none, and is a variable in those of others.
    expansions: FxHashMap<Column, Expansion>,
    columns: FxHashMap<Monomial, Column>,
    /// For each monomial, the variables whose product with it has a column.
    multipliers: FxHashMap<Monomial, Vec<Column>>,
    /// The monomials that only lemmas have asked for.
    pub invented: Vec<Column>,
}

pub fn times(monomial: &[Column], other: &[Column]) -> Monomial {
    let mut product: Monomial = monomial.iter().chain(other).copied().collect();
    product.sort_unstable();
    product
}

impl Products {
    pub fn splits(&self, column: Column) -> &[Triple] {
        self.splits.get(&column).map_or(&[], Vec::as_slice)
    }

    /// As the term has them. `None` for a column that is no product.
    pub fn factors(&self, column: Column) -> Option<&[Form; 2]> {
        self.splits(column).first().map(|split| &split.factors)
    }

    pub fn expansion(&self, column: Column) -> Option<&Expansion> {
        self.expansions.get(&column)
    }

    pub fn multipliers(&self, monomial: &Monomial) -> &[Column] {
        self.multipliers.get(monomial).map_or(&[], Vec::as_slice)
    }

    /// Of a monomial that has a variable.
    pub fn column(&self, monomial: &[Column]) -> Option<Column> {
        match monomial {
            [only] => Some(*only),
            _ => self.columns.get(monomial).copied(),
        }
    }

    pub fn expand(&self, form: &Form) -> Expansion {
        let mut sum = Expansion::from([(Monomial::new(), form.constant.clone())]);
        for (column, factor) in &form.parts {
            match self.expansions.get(column) {
                Some(inner) => inner.iter().for_each(|(monomial, coefficient)| {
                    *sum.entry(monomial.clone()).or_default() += &(factor * coefficient);
                }),
                None => *sum.entry([*column][..].into()).or_default() += factor,
            }
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        sum
    }

    fn multiply_out(&self, factors: &[Form; 2]) -> Option<Expansion> {
        let [a, b] = factors.each_ref().map(|factor| self.expand(factor));
        if a.len() * b.len() > 4 * tuning::longest_expansion() {
            return None;
        }
        let mut product = Expansion::new();
        for ((left, p), (right, q)) in a.iter().flat_map(|a| b.iter().map(move |b| (a, b))) {
            if left.len() + right.len() > tuning::highest_expanded_degree()
                || p.bits() + q.bits() > tuning::longest_lemma_number()
            {
                return None;
            }
            *product.entry(times(left, right)).or_default() += &(p * q);
        }
        product.retain(|_, coefficient| !coefficient.is_zero());
        (product.len() <= tuning::longest_expansion()).then_some(product)
    }

    fn add_split(&mut self, column: Column, factors: [Form; 2]) {
        let known = self.splits.entry(column).or_default();
        let is_same =
            |[a, b]: &[Form; 2]| [a, b] == factors.each_ref() || [b, a] == factors.each_ref();
        if !known.iter().any(|split| is_same(&split.factors)) {
            known.push(Triple { factors, product: Form::of(column) });
        }
    }
}

impl Arithmetic {
    /// Of a registered term.
    pub(super) fn form(&self, terms: &Terms, term: Term) -> Form {
        let Linear { constant, parts } = Linear::of(terms, term);
        let column = |part: Term| self.columns.get(part.index()).expect("it is registered");
        Form::new(parts.into_iter().map(|(part, factor)| (column(part), factor)), constant)
    }
}

/// The term's factors must be registered.
pub fn register(engine: &mut Engine, term: Term, column: Column) {
    let arithmetic = &mut engine.theories.arithmetic;
    let factors =
        engine.terms.first_args(term).map(|factor| arithmetic.form(&engine.terms, factor));
    let products = &mut arithmetic.nonlinear.products;
    if let Some(expansion) =
        tuning::multiplying_out().then(|| products.multiply_out(&factors)).flatten()
    {
        products.expansions.insert(column, expansion);
    }
    products.add_split(column, factors);
    products.written.push((column, term));
}

/// Equates a registered product with its monomials.
pub fn define(engine: &mut Engine, term: Term) {
    let arithmetic = &engine.theories.arithmetic;
    let column = arithmetic.columns.get(term.index()).expect("it is registered");
    let products = &arithmetic.nonlinear.products;
    let Some(expansion) = products.expansion(column).cloned() else { return };
    if let Some((monomial, coefficient)) = expansion.first_key_value()
        && (expansion.len() == 1 && coefficient.is_one() && monomial.len() > 1)
        && products.column(monomial).is_none()
        && is_whole(engine, monomial) == (engine.terms.class(term) == Class::Int)
    {
        return adopt(engine, monomial, column);
    }
    let mut difference = Form::of(column).negated_if(true);
    for (monomial, coefficient) in expansion {
        match monomial.is_empty() {
            true => difference.constant = coefficient,
            false => {
                difference = difference.plus(&coefficient, &Form::of(column_for(engine, &monomial)))
            }
        }
    }
    for side in [false, true] {
        Clause::implication(&[], Inequality::new(difference.negated_if(side), false)).add(engine);
    }
}

fn is_whole(engine: &Engine, monomial: &[Column]) -> bool {
    monomial.iter().all(|&factor| engine.theories.arithmetic.bounds.columns[factor as usize].whole)
}

pub fn invent(engine: &mut Engine, monomial: &[Column]) {
    let column = column_for(engine, monomial);
    engine.theories.arithmetic.nonlinear.products.invented.push(column);
}

fn column_for(engine: &mut Engine, monomial: &[Column]) -> Column {
    if let Some(known) = engine.theories.arithmetic.nonlinear.products.column(monomial) {
        return known;
    }
    let whole = is_whole(engine, monomial);
    let arithmetic = &mut engine.theories.arithmetic;
    let column = arithmetic.bounds.unknown(whole);
    let expansion = Expansion::from([(monomial.into(), Rational::ONE)]);
    arithmetic.nonlinear.products.expansions.insert(column, expansion);
    adopt(engine, monomial, column);
    column
}

/// Splits it so that its sign follows: a square into its roots, and otherwise at an odd power.
fn adopt(engine: &mut Engine, monomial: &[Column], column: Column) {
    let without = |variable: Column| {
        let mut rest = Monomial::from(monomial);
        rest.remove(monomial.partition_point(|&other| other < variable));
        rest
    };
    let powers = || monomial.chunk_by(|a, b| a == b);
    let halves = match powers().find(|power| power.len() % 2 == 1) {
        Some(odd) => [odd[..1].into(), without(odd[0])],
        None => [(); 2].map(|()| monomial.iter().copied().step_by(2).collect::<Monomial>()),
    };
    let factors = halves.map(|half| Form::of(column_for(engine, &half)));
    let products = &mut engine.theories.arithmetic.nonlinear.products;
    products.columns.insert(monomial.into(), column);
    products.add_split(column, factors);
    for variable in powers().map(|power| power[0]) {
        let rest = without(variable);
        if let Some(other) = products.column(&rest) {
            products.add_split(column, [variable, other].map(Form::of));
        }
        products.multipliers.entry(rest).or_default().push(variable);
    }
}
