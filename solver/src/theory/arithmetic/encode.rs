//! Numbers as columns, comparisons as bounds on them, and the axioms of the other operators.

use smtls_terms::Sort;

use super::counting::{as_diagram, is_count};
use super::simplex::Column;
use super::{ArithmeticLemma, Linear, nonlinear};
use crate::engine::{BOTH, Engine, NEGATIVE, POSITIVE, Polarity};
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::rational::Rational;
use crate::term::sorts::Class;
use crate::term::{Kind, Term};
use crate::theory::bit_vectors::{BitVectorLemma, tie_for};
use crate::theory::{Lemma, Strings};
use crate::tuning;

/// The column of a number that is not a literal and has no constant part.
pub fn column(engine: &mut Engine, term: Term) -> Outcome<Column> {
    if let Some(known) = engine.theories.arithmetic.columns.get(term.index()) {
        return Ok(known);
    }
    let kind = engine.terms.kind(term);
    let made = if kind == Kind::Sum {
        let mut sum = vec![];
        for (part, factor) in Linear::of(&engine.terms, term).parts {
            sum.push((column(engine, part)?, factor));
        }
        engine.theories.arithmetic.bounds.column_for(sum)
    } else {
        engine.theories.arithmetic.bounds.unknown(engine.terms.class(term) == Class::Int)
    };
    engine.theories.arithmetic.columns.set(term.index(), Some(made));
    if engine.is_application(term) {
        engine.application(term)?;
    }
    if kind == Kind::Product {
        nonlinear::register(engine, term, made);
    }
    match kind {
        Kind::Apply(_) | Kind::Variable(_) if engine.terms.args(term).is_empty() => {
            engine.constants.push(term);
        }
        Kind::Ite | Kind::Floor | Kind::Product | Kind::Quotient | Kind::Root(_) => {
            engine.define(term, Lemma::Arithmetic(ArithmeticLemma::Define(term)));
        }
        Kind::Float(_) => crate::theory::floats::watch(engine, term),
        Kind::Text(_) => Strings::register(engine, term),
        Kind::BvToInt => engine.define(term, Lemma::BitVectors(BitVectorLemma::Define(term))),
        _ => {}
    }
    Ok(made)
}

/// The literal of a bound or an equation.
pub fn comparison(
    engine: &mut Engine,
    atom: Term,
    polarity: Polarity,
    known: Option<Lit>,
) -> Outcome<Lit> {
    if known.is_none() && tuning::count_diagrams() && is_count(&engine.terms, atom) {
        engine.require(Lemma::Arithmetic(ArithmeticLemma::Count(atom)));
    }
    if let Some(tie) = known.is_none().then(|| tie_for(&engine.terms, atom)).flatten() {
        engine.require(tie);
    }
    let (kind, [sum, limit]) = (engine.terms.kind(atom), engine.terms.first_args(atom));
    let (column, limit) = (column(engine, sum)?, engine.terms.rational(limit).clone());
    if kind != Kind::Eq {
        return Ok(stated_bound(engine, column, &limit, kind == Kind::AtLeast, polarity));
    }
    let both = [false, true].map(|lower| stated_bound(engine, column, &limit, lower, polarity));
    Ok(known.unwrap_or_else(|| {
        engine.offer_equation(atom);
        engine.conjunction(both.to_vec(), polarity)
    }))
}

fn stated_bound(
    engine: &mut Engine,
    column: Column,
    limit: &Rational,
    lower: bool,
    polarity: Polarity,
) -> Lit {
    let literal = bound(engine, column, limit, lower, polarity);
    for (side, literal) in [(POSITIVE, literal), (NEGATIVE, !literal)] {
        if polarity & side != 0 {
            engine.theories.arithmetic.bounds.mark_stated(literal);
        }
    }
    literal
}

/// The literal for `column ≥ limit` if `lower`, else for `column ≤ limit`.
pub fn bound(
    engine: &mut Engine,
    column: Column,
    limit: &Rational,
    lower: bool,
    polarity: Polarity,
) -> Lit {
    let first_value = engine.first_value(polarity);
    let (bounds, circuit) = (&mut engine.theories.arithmetic.bounds, &mut engine.circuit);
    let atom = bounds.find_atom(column, limit, lower).unwrap_or_else(|| {
        let atom = circuit.fresh(first_value != lower);
        let [stronger, weaker] = bounds.add_atom(atom, column, limit, lower);
        stronger.inspect(|&stronger| circuit.add(&[!stronger, atom]));
        weaker.inspect(|&weaker| circuit.add(&[!atom, weaker]));
        atom
    });
    let literal = atom.negate_if(lower);
    for (side, literal) in [(POSITIVE, literal), (NEGATIVE, !literal)] {
        if polarity & side != 0 && engine.theories.arithmetic.bounds.enforce(literal) {
            engine.revisit(literal);
        }
    }
    literal
}

pub fn tie_to_diagram(engine: &mut Engine, atom: Term) -> Outcome<()> {
    if let Some(diagram) = as_diagram(&mut engine.terms, atom) {
        let (atom, diagram) = (engine.literal(atom, 0)?, engine.encode(diagram, BOTH)?);
        engine.circuit.add(&[!atom, diagram]);
        engine.circuit.add(&[atom, !diagram]);
    }
    Ok(())
}

pub fn define(engine: &mut Engine, term: Term) -> Outcome<()> {
    let terms = &mut engine.terms;
    let (args, sort) = (terms.owned_args(term), terms.sort(term));
    terms.source = terms.sources.get(&term).copied();
    let meaning = match terms.kind(term) {
        Kind::Ite => return define_ite(engine, term),
        Kind::Floor => {
            let next = terms.offset(term, Rational::ONE);
            let both = [terms.at_most(term, args[0]), !terms.at_most(next, args[0])];
            terms.and(&both)
        }
        Kind::Product => {
            nonlinear::define(engine, term);
            return Ok(());
        }
        Kind::Root(_) => terms.defines_root(term),
        _ => {
            let (zero, multiple) = (terms.zero_like(term), terms.multiply(term, args[1], sort));
            let rest = terms.subtract(args[0], multiple);
            let divides = if sort == Sort::real() {
                terms.eq(rest, zero)
            } else {
                let size = terms.abs(args[1]);
                let both = [terms.at_most(zero, rest), !terms.at_most(size, rest)];
                terms.and(&both)
            };
            let (by_zero, vanishes) = (terms.eq(args[1], zero), terms.eq(term, zero));
            terms.ite(by_zero, vanishes, divides)
        }
    };
    engine.assert(meaning)
}

fn define_ite(engine: &mut Engine, ite: Term) -> Outcome<()> {
    // The rewriter would move a comparison into the `ite`, so a constant stands in for it.
    let (stand_in, columns) =
        (engine.terms.fresh(engine.terms.sort(ite)), &mut engine.theories.arithmetic.columns);
    columns.set(stand_in.index(), columns.get(ite.index()));
    let ends = engine.define_ite(ite, |engine, end| {
        let equation = engine.terms.eq(stand_in, end);
        let equal = engine.encode(equation, POSITIVE)?;
        if engine.theories.uf.nodes.contains_key(&ite) {
            engine.share(ite, end, equal)?;
        }
        Ok(equal)
    })?;
    let values = ends.iter().map(|&end| Some((engine.terms.as_number(end)?, end)));
    let values: Vec<_> = values.collect::<Option<_>>().unwrap_or_default();
    if let (Some(&(_, least)), Some(&(_, most))) = (values.iter().min(), values.iter().max()) {
        let range = [engine.terms.at_most(least, stand_in), engine.terms.at_most(stand_in, most)];
        range.into_iter().try_for_each(|bound| engine.assert(bound))?;
    }
    Ok(())
}
