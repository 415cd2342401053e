//! Lemmas for the terms and atoms that have the wrong value once all cells are filled.
//!
//! Each is an instance of the operator's definition, or one step of unfolding it.

use dashu_base::Abs;
use smtls_terms::{IBig, Op, RBig, Sort};

use super::StringLemma;
use super::StringOp::*;
use super::axioms::{occurs_at, without_empty_word};
use super::layout::{Layout, implication};
use super::words::{self, DIGITS};
use crate::answer::Reason;
use crate::engine::{Candidate, Engine, POSITIVE};
use crate::model::Value;
use crate::term::budget::Outcome;
use crate::term::sorts::Class;
use crate::term::{Args, Kind, Term, Terms};
use crate::theory::Lemma;

/// A literal up to this long is compared character by character, and not at an unknown position.
const LONGEST_SPELT_OUT: usize = 8;
const MOST_DIGITS: usize = 2000;

fn value(candidate: &mut Candidate<'_>, term: Term) -> Outcome<Value> {
    if candidate.terms().class(term) != Class::Language {
        return candidate.value(term);
    } else if let Some(known) = candidate.engine.terms.constant(term) {
        return Ok(known);
    }
    smtls_terms::with_stack(|| match *candidate.terms().args(term) {
        [condition, then, otherwise] if candidate.terms().kind(term) == Kind::Ite => {
            let holds = candidate.value(condition)? == Value::Bool(true);
            value(candidate, if holds { then } else { otherwise })
        }
        _ => Ok(meaning(candidate, term)?.1),
    })
}

/// The values of the arguments, and what the operator gives on them.
fn meaning(candidate: &mut Candidate<'_>, term: Term) -> Outcome<(Vec<Value>, Value)> {
    let args = candidate.terms().owned_args(term).into_iter();
    let args: Vec<_> = args.map(|arg| value(candidate, arg)).collect::<Outcome<_>>()?;
    let result = match candidate.terms().string_op(term) {
        Some(op) => words::evaluate(&candidate.terms().strings, op, &args),
        None => Some(Value::Bool(args[0] == args[1])),
    };
    Ok((args, result.ok_or_else(|| Reason::TooLarge("a string".into()))?))
}

/// For an operation, or an atom that is negated if it should be false. `None` if it is right.
pub fn refine(
    candidate: &mut Candidate<'_>,
    layout: &Layout,
    signed: Term,
) -> Outcome<Option<Vec<Lemma>>> {
    let (term, terms) = (signed.positive(), candidate.terms());
    let (op, args) = (terms.string_op(term), terms.owned_args(term));
    // The layout has made these right, or other terms and atoms say all about them.
    if let Some(Literal(_) | Concat | Substring | Length | CharAt | Count(_) | Less | IndexOf) = op
    {
        return Ok(None);
    }
    let (values, right) = meaning(candidate, term)?;
    let present = candidate.value(term)?;
    if right == present {
        return Ok(None);
    }
    let unfolding = Lemma::Strings(StringLemma::Unfold(signed));
    let terms = &mut candidate.engine.terms;
    terms.source = terms.sources.get(&term).copied();
    let facts = match op {
        Some(Contains) if signed.is_negated() => {
            let start = words::find(values[0].text(), values[1].text()).expect("it occurs");
            return Ok(Some(vec![exclude_occurrence(candidate, layout, term, start as u32)]));
        }
        Some(Matches) if signed.is_negated() => {
            let cuts = 0..=values[0].text().len() as u64;
            let exclude = |cut| {
                let cut = terms.integer(cut);
                let cases = [term, !matches_with_cut(terms, term, cut)];
                terms.or(&cases)
            };
            cuts.map(exclude).collect()
        }
        Some(ToInt) => {
            let digits = present.number().numerator().abs().to_string().len();
            to_int(terms, term, values[0].text().len(), digits)?
        }
        Some(FromInt) => {
            let (digits, length) = (right.text().len(), terms.length(term));
            let longer = [digits - digits.min(1), digits, present.text().len().saturating_sub(1)];
            let threshold = |count: usize| {
                let power = terms.number(power_of_ten(count).into(), Sort::int());
                let (is_longer, is_larger) =
                    (terms.is_at_least(length, count as u64 + 1), terms.at_most(power, args[0]));
                terms.eq(is_longer, is_larger)
            };
            longer.into_iter().filter(|&count| count > 0).map(threshold).collect()
        }
        Some(MatchStart) if *right.number() >= RBig::ZERO => {
            let (start, all) = (words::saturated(right.number()), terms.language(Op::ReAll, &[]));
            let (start, here) =
                (terms.integer(start), terms.language(Op::ReConcat, &[args[1], all]));
            let rest = terms.suffix(args[0], start);
            let premises = [terms.at_most(args[2], start), terms.matches(rest, here)];
            let (premise, is_no_later) = (terms.and(&premises), terms.at_most(term, start));
            vec![terms.implies(premise, &[is_no_later])]
        }
        Some(Reverse | Shift) => {
            let pairs = (0..).zip(present.text().iter().zip(right.text().iter()));
            let wrong = pairs.filter(|(_, (a, b))| a != b).map(|(place, _)| place).take(64);
            let cells = wrong.map(|place| [args[0], term].map(|w| layout.cells(w).start + place));
            let cells: Vec<_> = cells.collect();
            cells.into_iter().map(|cells| pointwise(candidate, layout, term, cells)).collect()
        }
        None | Some(Contains | Matches | ReplaceAll | ReplaceMatches) => {
            return Ok(Some(vec![unfolding]));
        }
        _ => vec![],
    };
    Ok(Some(facts.into_iter().map(|fact| implication(vec![], [fact])).collect()))
}

fn power_of_ten(exponent: usize) -> RBig {
    IBig::from(10).pow(exponent).into()
}

/// The value of a numeral of this `length`, and that shorter ones have fewer than `digits`.
fn to_int(terms: &mut Terms, number: Term, length: usize, digits: usize) -> Outcome<Vec<Term>> {
    if length.max(digits) > MOST_DIGITS {
        return Err(Reason::TooLarge("a numeral in a string".into()));
    }
    let (word, is_read) = (terms.args(number)[0], terms.is_at_least(number, 0));
    let size = terms.length(word);
    let bound = terms.number(power_of_ten(digits - 1).into(), Sort::int());
    let (is_large, is_long) =
        (terms.at_most(bound, number), terms.is_at_least(size, digits as u64));
    let mut facts = vec![terms.implies(is_large, &[is_long])];
    if length < digits {
        return Ok(facts);
    }
    let (mut weighted, mut conclusions) = (Args::new(), Args::new());
    for place in 0..length {
        let position = terms.integer(place as u64);
        let code = terms.char_at(word, position);
        let digit = terms.plus(code, -i128::from(DIGITS[0]));
        conclusions.push(terms.in_range(digit, 0, 9));
        weighted.push(terms.scaled(&power_of_ten(length - 1 - place).into(), digit, Sort::int()));
    }
    let (sum, has_length) = (terms.total(&weighted), terms.is_exactly(size, length as u64));
    conclusions.push(terms.eq(number, sum));
    let premise = terms.and(&[is_read, has_length]);
    facts.push(terms.implies(premise, &conclusions));
    Ok(facts)
}

/// One character of a reversed or shifted string. `cells` are at that place in argument and result.
fn pointwise(candidate: &mut Candidate<'_>, layout: &Layout, term: Term, cells: [u32; 2]) -> Term {
    let is_reverse = candidate.terms().string_op(term) == Some(Reverse);
    let cell = cells[usize::from(is_reverse || layout.character(cells[1]).is_some())];
    let place = layout.path(candidate, cell).place;
    let (terms, args) = (&mut candidate.engine.terms, &mut Args::new());
    args.extend_from_slice(terms.args(term));
    let expected = if is_reverse {
        let length = terms.length(term);
        let last = terms.plus(length, -1);
        let mirrored = terms.subtract(last, place);
        terms.char_at(args[0], mirrored)
    } else {
        let code = terms.char_at(args[0], place);
        let is_shifted = [terms.at_most(args[1], code), terms.at_most(code, args[2])];
        let (is_shifted, shifted) = (terms.and(&is_shifted), terms.total(&[code, args[3]]));
        terms.ite(is_shifted, shifted, code)
    };
    let (inside, code) = (terms.is_position(place, term), terms.char_at(term, place));
    let (inside, agrees) = (terms.and(&inside), terms.eq(code, expected));
    terms.implies(inside, &[agrees])
}

/// If `contains` is false, its second argument is not at `start`. That position is named as the
/// cells there have come to it, so that the lemma holds for other lengths.
pub fn exclude_occurrence(
    candidate: &mut Candidate<'_>,
    layout: &Layout,
    contains: Term,
    start: u32,
) -> Lemma {
    let [word, part] = candidate.terms().first_args(contains);
    let mut pairs = layout.cells(word).skip(start as usize).zip(layout.cells(part));
    let first = pairs.clone().next().expect("the empty string is ruled out");
    let shared = pairs.find(|&(here, there)| layout.root(here) == layout.root(there));
    let mut start = layout.path(candidate, shared.unwrap_or(first).0).place;
    if let Some((_, there)) = shared {
        let within = layout.path(candidate, there).place;
        start = candidate.engine.terms.subtract(start, within);
    }
    let terms = &mut candidate.engine.terms;
    let [is_natural, fits, is_there] = occurs_at(terms, word, part, start);
    let differs = differs_from_literal(terms, word, start, part).unwrap_or(!is_there);
    implication(vec![], [contains, !is_natural, !fits, differs])
}

/// For a short literal that fits into `word` at `start`.
fn differs_from_literal(terms: &mut Terms, word: Term, start: Term, literal: Term) -> Option<Term> {
    let text = terms.as_text(literal).filter(|text| text.len() <= LONGEST_SPELT_OUT)?.clone();
    let differs = |(offset, &expected): (u32, &u32)| {
        let place = terms.plus(start, offset);
        let code = terms.char_at(word, place);
        !terms.is_exactly(code, expected)
    };
    let cases: Args = (0..).zip(text.iter()).map(differs).collect();
    Some(terms.or(&cases))
}

/// A way for `matches` to hold, in which the first factor of its language ends at `cut`. There is a
/// cut with this true exactly if `matches` is.
fn matches_with_cut(terms: &mut Terms, matches: Term, cut: Term) -> Term {
    let [word, language] = terms.first_args(matches);
    let (args, zero, length) = (terms.owned_args(language), terms.integer(0), terms.length(word));
    let Some(Language(op, indices)) = terms.string_op(language) else { return matches };
    let (prefix, suffix) = (terms.substring(word, zero, cut), terms.suffix(word, cut));
    let (least, most) = match op {
        Op::ReStar => (0, None),
        Op::RePlus => (1, None),
        Op::RePower => (indices[0], Some(indices[0])),
        _ => (indices[0], Some(indices[1])),
    };
    let (rest, shortest) = match (op, most) {
        (Op::ReConcat, _) if args.len() == 2 => (args[1], 0),
        (Op::ReConcat, _) => (terms.language(op, &args[1..]), 0),
        (_, Some(most)) if least > most => return Term::FALSE,
        (_, Some(0)) => return terms.is_empty_word(word),
        (_, Some(most)) => {
            let fewer = Language(Op::ReLoop, [least.saturating_sub(1), most - 1]);
            (terms.string_operation(fewer, &args), u32::from(least == 0))
        }
        (_, None) => (terms.language(Op::ReStar, &args), u32::from(least == 0)),
    };
    let all = [
        terms.is_at_least(cut, shortest),
        terms.at_most(cut, length),
        terms.matches(prefix, args[0]),
        terms.matches(suffix, rest),
    ];
    let is_void = if shortest == 1 { terms.is_empty_word(word) } else { Term::FALSE };
    let is_cut = terms.and(&all);
    terms.or(&[is_void, is_cut])
}

pub fn unfold(engine: &mut Engine, signed: Term) -> Outcome<()> {
    let (terms, term) = (&mut engine.terms, signed.positive());
    let (args, zero) = (terms.owned_args(term), terms.integer(0));
    let (found, start, length) = match terms.string_op(term) {
        Some(ReplaceAll) => {
            let found = [terms.contains(args[0], args[1]), !terms.is_empty_word(args[1])];
            let start = terms.string_operation(IndexOf, &[args[0], args[1], zero]);
            (terms.and(&found), start, terms.length(args[1]))
        }
        Some(ReplaceMatches) => {
            let pattern = without_empty_word(terms, args[1]);
            terms.first_match(args[0], pattern)
        }
        op => {
            let witness = terms.fresh(Sort::int());
            let meaning = match op {
                Some(Contains) => {
                    let all = occurs_at(terms, args[0], args[1], witness);
                    terms.and(&all)
                }
                Some(_) => matches_with_cut(terms, term, witness),
                None => differ_at(terms, args[0], args[1], witness),
            };
            let holds = engine.literal(signed, POSITIVE)?;
            return engine.assert_unless(!holds, meaning);
        }
    };
    // Without a match the rest is empty, so that the unfolding ends.
    let (end, whole) = (terms.total(&[start, length]), terms.length(args[0]));
    let end = terms.ite(found, end, whole);
    let (before, after) = (terms.substring(args[0], zero, start), terms.suffix(args[0], end));
    let rest = terms.rebuild(term, &[after, args[1], args[2]]);
    let replaced = terms.joined(&[before, args[2], rest]);
    let is_replaced = terms.eq(term, replaced);
    let fact = terms.implies(found, &[is_replaced]);
    engine.assert(fact)
}

/// Extensionality.
fn differ_at(terms: &mut Terms, a: Term, b: Term, place: Term) -> Term {
    let ([a_length, b_length], zero) = ([a, b].map(|word| terms.length(word)), terms.integer(0));
    let spelt_out = differs_from_literal(terms, a, zero, b);
    let differs = spelt_out.or_else(|| differs_from_literal(terms, b, zero, a));
    let differs = differs.unwrap_or_else(|| {
        let ([after_start, before_end], codes) =
            (terms.is_position(place, a), [a, b].map(|word| terms.char_at(word, place)));
        let differs = !terms.eq(codes[0], codes[1]);
        terms.and(&[after_start, before_end, differs])
    });
    let other_length = !terms.eq(a_length, b_length);
    terms.or(&[other_length, differs])
}
