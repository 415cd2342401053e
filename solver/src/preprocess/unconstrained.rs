//! Terms that can take any value, because a constant in them occurs nowhere else.
//!
//! Such a term becomes a fresh constant, and the old constant is defined so as to give the term
//! that value. No later formula may mention the old constant.

use smtls_terms::UBig;

use crate::model::domains::{Domains, Universes};
use crate::term::budget::{Budget, Outcome};
use crate::term::rational::Rational;
use crate::term::sorts::Class;
use crate::term::{Args, ByTerm, Kind, Symbol, Term, Terms};
use crate::theory::bit_vectors::ones;
use crate::undo::Map;

/// Values for some arguments, by their places.
type Inverse = Vec<(usize, Term)>;

pub fn eliminate(
    terms: &mut Terms,
    formulas: &mut [Term],
    definitions: &mut Map<Term, Term>,
    budget: &Budget,
) -> Outcome<()> {
    let nodes = terms.subterms(formulas);
    let mut uses = ByTerm::<u32>::default();
    for &arg in nodes.iter().flat_map(|&node| terms.args(node)).chain(&*formulas) {
        *uses.slot(arg) += 1;
    }
    let mut calls = vec![0u32; terms.symbols.len()];
    for &node in &nodes {
        if let Kind::Apply(symbol) = terms.kind(node) {
            calls[symbol as usize] += 1;
        }
    }
    // Each node's replacement, and whether that is a constant which only its one user sees.
    let mut images = ByTerm::<Option<(Term, bool)>>::default();
    let image = |images: &ByTerm<Option<(Term, bool)>>, term: Term| {
        let (image, free) = images.get(term).expect("arguments come first");
        (image.negated_if(term.is_negated()), free)
    };
    for node in nodes {
        budget.step(terms)?;
        let (args, free): (Args, smallvec::SmallVec<[bool; 8]>) =
            terms.args(node).iter().map(|&arg| image(&images, arg)).unzip();
        let mut replacement = terms.is_unknown(node).then_some(node);
        if let kind @ Kind::Apply(symbol) = terms.kind(node) {
            // A function that is called once can be constant. Its bare symbol holds the value.
            let declared = matches!(terms.symbols[symbol as usize].0, Symbol::Declared(_));
            if declared && calls[symbol as usize] == 1 && !terms.has_variable(node) {
                replacement = Some(terms.make(kind, terms.sort(node), &[]));
            }
        } else if free.contains(&true) && !terms.has_variable(node) {
            let wanted = terms.fresh(terms.sort(node));
            for (place, value) in invert(terms, node, &args, &free, wanted).unwrap_or_default() {
                definitions
                    .insert(args[place].positive(), value.negated_if(args[place].is_negated()));
                replacement = Some(wanted);
            }
        }
        *images.slot(node) = Some(match replacement {
            Some(constant) => (constant, uses.get(node) == 1),
            None => (terms.rebuild(node, &args), false),
        });
    }
    formulas.iter_mut().for_each(|formula| *formula = image(&images, *formula).0);
    Ok(())
}

/// A term that never equals `term`.
fn other_than(terms: &mut Terms, term: Term) -> Option<Term> {
    match terms.class(term) {
        Class::Bool => Some(!term),
        Class::Bits(_) => Some(terms.bv_not(term)),
        Class::Float => {
            let [one, other] =
                [UBig::ZERO, UBig::ONE].map(|bits| terms.float(bits, terms.sort(term)));
            let is_one = terms.eq(term, one);
            Some(terms.ite(is_one, other, one))
        }
        Class::Int | Class::Real => Some(terms.offset(term, Rational::ONE)),
        Class::Array if !terms.sorts.is_open(terms.sort(term)) => {
            let sort = terms.sort(term).args()[0];
            let first =
                Domains { sorts: &terms.sorts, universes: &Universes::default() }.first(sort);
            let index = terms.of_value(&first, sort, &Terms::element);
            let old = terms.atomic_select(term, index);
            let new = other_than(terms, old)?;
            Some(terms.store(term, index, new))
        }
        _ => None,
    }
}

/// Values of free arguments that make the operator of `node` give `wanted`.
fn invert(
    terms: &mut Terms,
    node: Term,
    args: &[Term],
    free: &[bool],
    wanted: Term,
) -> Option<Inverse> {
    let (kind, width) = (terms.kind(node), terms.width(args[0]));
    let first = free.iter().position(|&free| free)?;
    let all_free = !free.contains(&false);
    let first_and_rest = |rest: Term| {
        Some((0..args.len()).map(|place| (place, if place == 0 { wanted } else { rest })).collect())
    };
    let value = match kind {
        Kind::Eq | Kind::AtMost | Kind::AtLeast => {
            let other = args[1 - first];
            let unlike = match kind {
                Kind::AtLeast => terms.offset(other, Rational::MINUS_ONE),
                _ => other_than(terms, other)?,
            };
            terms.ite(wanted, other, unlike)
        }
        Kind::Ite => {
            return match *free {
                [_, true, true] => Some(vec![(1, wanted), (2, wanted)]),
                [true, true, _] => Some(vec![(0, Term::TRUE), (1, wanted)]),
                [true, _, true] => Some(vec![(0, Term::FALSE), (2, wanted)]),
                _ => None,
            };
        }
        Kind::Sum | Kind::BvSum => return invert_sum(terms, node, args, free, wanted),
        Kind::BvNot => terms.bv_not(wanted),
        Kind::BvXor => {
            let mut others = Args::from_slice(args);
            others[first] = wanted;
            terms.bv_xor(&others)
        }
        Kind::Extract(low) => {
            let widened = terms.extend(wanted, width - terms.width(node), false);
            terms.rotate_left(widened, low)
        }
        Kind::Select if first == 0 => terms.make(Kind::ConstArray, terms.sort(args[0]), &[wanted]),
        Kind::Store if free[0] && free[2] => {
            return Some(vec![(0, wanted), (2, terms.atomic_select(wanted, args[1]))]);
        }
        _ if !all_free => return None,
        Kind::And => return first_and_rest(Term::TRUE),
        Kind::Product => return first_and_rest(terms.number(Rational::ONE, terms.sort(node))),
        Kind::BvAnd => return first_and_rest(terms.word(ones(width), width)),
        Kind::BvProduct | Kind::Udiv => return first_and_rest(terms.word(UBig::ONE, width)),
        Kind::Urem | Kind::Shl | Kind::Lshr | Kind::Ashr => {
            return first_and_rest(terms.zeros(width));
        }
        Kind::Ult | Kind::Slt => {
            let (zero, all) = (terms.zeros(width), terms.word(ones(width), width));
            let chosen = terms.ite(wanted, all, zero);
            let order = if kind == Kind::Ult { [zero, chosen] } else { [chosen, zero] };
            return Some(order.into_iter().enumerate().collect());
        }
        Kind::Concat => {
            let mut end = terms.width(node);
            let slice = |(place, &part): (usize, &Term)| {
                end -= terms.width(part);
                (place, terms.extract(wanted, end, terms.width(part)))
            };
            return Some(args.iter().enumerate().map(slice).collect());
        }
        _ => return None,
    };
    Some(vec![(first, value)])
}

fn invert_sum(
    terms: &mut Terms,
    sum: Term,
    args: &[Term],
    free: &[bool],
    wanted: Term,
) -> Option<Inverse> {
    let (sort, width) = (terms.sort(sum), terms.width(sum));
    let invertible = |place: &usize| {
        let factor = args[place - 1];
        free[*place]
            && terms.sort(args[*place]) == sort
            && match terms.class(sum) {
                Class::Real => true,
                Class::Int => terms.rational(factor).is_unit(),
                _ => terms.unsigned(factor).is_one() || *terms.unsigned(factor) == ones(width),
            }
    };
    let place = (2..args.len()).step_by(2).find(invertible)?;
    let (mut others, factor) = (Args::from_slice(args), args[place - 1]);
    others[place] = if width > 0 { terms.zeros(width) } else { terms.zero_like(sum) };
    let rest = terms.rebuild(sum, &others);
    let value = if width > 0 {
        let missing = terms.bv_sum(&[wanted], &[rest]);
        terms.bv_mul(factor, missing)
    } else {
        let missing = terms.subtract(wanted, rest);
        terms.quotient(missing, factor, sort)
    };
    Some(vec![(place, value)])
}
