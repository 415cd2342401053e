//! What is said about each term and atom as soon as it is encoded.

use smtls_terms::{LAST_CHARACTER, Op, Sort};

use super::StringOp::*;
use super::words::{BASE, DIGITS};
use super::{Strings, memberships};
use crate::engine::{BOTH, Engine, POSITIVE};
use crate::regex::{Characters, Regex};
use crate::term::budget::Outcome;
use crate::term::sorts::Class;
use crate::term::{Kind, Term, Terms};
use crate::theory::Theories;

/// Gives the term a value in every candidate.
fn make_known(engine: &mut Engine, term: Term) -> Outcome<()> {
    engine.count_uses(&[term]);
    match (engine.terms.class(term), engine.terms.kind(term)) {
        (Class::Bool, _) => engine.literal(term, BOTH).map(drop),
        (Class::Text, _) => engine.node(term).map(drop),
        (Class::Language, _) if engine.terms.as_regex(term).is_some() => Ok(()),
        (Class::Language, Kind::Text(_) | Kind::Ite) => make_arguments_known(engine, term),
        (Class::Language, _) => {
            Strings::register(engine, term);
            Ok(())
        }
        _ => Theories::register_term(engine, term),
    }
}

fn make_arguments_known(engine: &mut Engine, term: Term) -> Outcome<()> {
    let mut args = engine.terms.owned_args(term).into_iter();
    args.try_for_each(|arg| smtls_terms::with_stack(|| make_known(engine, arg)))
}

pub fn define(engine: &mut Engine, term: Term) -> Outcome<()> {
    if engine.terms.class(term) == Class::Text {
        let length = engine.terms.length(term);
        make_known(engine, length)?;
    }
    if engine.terms.string_op(term).is_none() {
        return Ok(());
    }
    make_arguments_known(engine, term)?;
    engine.terms.source = engine.terms.sources.get(&term).copied();
    let facts = facts_about(&mut engine.terms, term);
    facts.into_iter().try_for_each(|fact| engine.assert(fact))
}

fn facts_about(terms: &mut Terms, term: Term) -> Vec<Term> {
    let (Some(op), args) = (terms.string_op(term), terms.owned_args(term)) else { return vec![] };
    match (op, &args[..]) {
        (Length, _) => vec![terms.is_at_least(term, 0)],
        (CharAt, _) => {
            let code = terms.plus(term, BASE);
            vec![terms.in_range(code, 0, LAST_CHARACTER.into())]
        }
        (Count(_), &[word]) => {
            let length = terms.length(word);
            vec![terms.is_at_least(term, 0), terms.at_most(term, length)]
        }
        (IndexOf, &[word, part, from]) => index_of(terms, term, word, part, from),
        (ToInt, &[word]) => {
            let (is_read, is_numeral) = (terms.is_at_least(term, 0), terms.numerals());
            let is_numeral = terms.member(word, is_numeral);
            vec![terms.is_at_least(term, -1), terms.eq(is_read, is_numeral)]
        }
        (FromInt, &[number]) => {
            let (is_natural, canonical) = (terms.is_at_least(number, 0), canonical_numerals(terms));
            // The rewriter would take this for granted.
            let read = terms.make(Kind::Text(ToInt), Sort::int(), &[term]);
            let if_natural = [terms.member(term, canonical), terms.eq(read, number)];
            let is_empty = terms.is_empty_word(term);
            vec![terms.implies(is_natural, &if_natural), terms.or(&[is_natural, is_empty])]
        }
        (FromCode, &[number]) => {
            let is_code = terms.in_range(number, 0, LAST_CHARACTER.into());
            let (length, zero) = (terms.length(term), terms.integer(0));
            let code = terms.char_at(term, zero);
            let if_code = [terms.is_exactly(length, 1), terms.eq(code, number)];
            let is_empty = terms.is_empty_word(term);
            vec![terms.implies(is_code, &if_code), terms.or(&[is_code, is_empty])]
        }
        (ReplaceAll, &[word, part, new]) => {
            let changes = [terms.contains(word, part), !terms.is_empty_word(part)];
            let (changes, same) = (terms.and(&changes), terms.eq(term, word));
            let [result, before, old, new] = [term, word, part, new].map(|w| terms.length(w));
            let mut facts = vec![terms.or(&[changes, same])];
            for [a, b, c, d] in [[old, new, before, result], [new, old, result, before]] {
                let (premise, conclusion) = (terms.at_most(a, b), terms.at_most(c, d));
                facts.push(terms.implies(premise, &[conclusion]));
            }
            facts
        }
        (ReplaceMatches, &[word, pattern, _]) => {
            let pattern = without_empty_word(terms, pattern);
            let cases = [terms.first_match(word, pattern).0, terms.eq(term, word)];
            vec![terms.or(&cases)]
        }
        (MatchStart, &[word, pattern, from]) => {
            let all = terms.language(Op::ReAll, &[]);
            let here = terms.language(Op::ReConcat, &[pattern, all]);
            let later = terms.language(Op::ReConcat, &[all, here]);
            let (length, rest) = (terms.length(word), terms.suffix(word, from));
            let found = [
                terms.is_at_least(from, 0),
                terms.at_most(from, length),
                terms.matches(rest, later),
            ];
            let (found, rest) = (terms.and(&found), terms.suffix(word, term));
            let if_found =
                [terms.at_most(from, term), terms.at_most(term, length), terms.matches(rest, here)];
            let none = terms.is_exactly(term, -1);
            vec![terms.implies(found, &if_found), terms.or(&[found, none])]
        }
        (MatchLength, &[word, pattern]) => {
            let [all, one] = [Op::ReAll, Op::ReAllChar].map(|op| terms.language(op, &[]));
            let here = terms.language(Op::ReConcat, &[pattern, all]);
            let longer = terms.language(Op::ReConcat, &[pattern, one, all]);
            let (zero, length) = (terms.integer(0), terms.length(word));
            let (found, prefix) = (terms.matches(word, here), terms.substring(word, zero, term));
            let if_found = [
                terms.is_at_least(term, 0),
                terms.at_most(term, length),
                terms.matches(prefix, pattern),
                !terms.matches(prefix, longer),
            ];
            let none = terms.is_exactly(term, -1);
            vec![terms.implies(found, &if_found), terms.or(&[found, none])]
        }
        _ => vec![],
    }
}

pub fn without_empty_word(terms: &mut Terms, language: Term) -> Term {
    let empty = terms.text(&[]);
    let empty = terms.language(Op::StrToRe, &[empty]);
    terms.language(Op::ReDiff, &[language, empty])
}

fn canonical_numerals(terms: &Terms) -> Regex {
    let (mut regexes, [zero, nine]) = (terms.regexes(), DIGITS);
    let first = regexes.one_of(Characters::range(zero + 1, nine));
    let rest = regexes.words_over(Characters::range(zero, nine));
    let cases = [regexes.word(&[zero]), regexes.concat(first, rest)];
    regexes.union(&cases)
}

/// `part` is in `word` from `start` on.
pub fn occurs_at(terms: &mut Terms, word: Term, part: Term, start: Term) -> [Term; 3] {
    let (whole, length) = (terms.length(word), terms.length(part));
    let (end, there) = (terms.total(&[start, length]), terms.substring(word, start, length));
    [terms.is_at_least(start, 0), terms.at_most(end, whole), terms.eq(there, part)]
}

fn index_of(terms: &mut Terms, index: Term, word: Term, part: Term, from: Term) -> Vec<Term> {
    let (whole, length, rest) = (terms.length(word), terms.length(part), terms.suffix(word, from));
    let found =
        [terms.is_at_least(from, 0), terms.at_most(from, whole), terms.contains(rest, part)];
    let (found, skipped) = (terms.and(&found), terms.subtract(index, from));
    let short_of_end = terms.plus(length, -1);
    let short_of_end = terms.total(&[skipped, short_of_end]);
    let before = terms.substring(word, from, short_of_end);
    let (is_empty, at_once) = (terms.is_empty_word(part), terms.eq(index, from));
    let is_first = !terms.contains(before, part);
    let mut if_found = occurs_at(terms, word, part, index).to_vec();
    if_found.extend([terms.at_most(from, index), terms.ite(is_empty, at_once, is_first)]);
    let none = terms.is_exactly(index, -1);
    vec![terms.is_at_least(index, -1), terms.implies(found, &if_found), terms.or(&[found, none])]
}

pub fn holds(engine: &mut Engine, signed: Term) -> Outcome<()> {
    let (atom, is_true) = (signed.positive(), !signed.is_negated());
    make_arguments_known(engine, atom)?;
    let (terms, args) = (&mut engine.terms, &mut [Term::TRUE; 2]);
    args.iter_mut().zip(terms.args(atom)).for_each(|(slot, &arg)| *slot = arg);
    let [a, b] = *args;
    let facts = match (terms.string_op(atom), is_true) {
        (None, true) => {
            let (a, b) = (terms.length(a), terms.length(b));
            vec![terms.eq(a, b)]
        }
        (None, false) if terms.is_empty_text(a) || terms.is_empty_text(b) => {
            let both = terms.joined(&[a, b]);
            vec![!terms.is_empty_word(both)]
        }
        (Some(Member(_)), _) => {
            let (_, regex) = memberships::as_membership(terms, signed).expect("it is one");
            let (length, (least, most)) = (terms.length(a), terms.regexes().bounds(regex));
            vec![terms.in_range(length, least, most)]
        }
        (Some(Contains), true) => {
            let (whole, length) = (terms.length(a), terms.length(b));
            vec![terms.at_most(length, whole)]
        }
        (Some(Contains), false) => vec![!terms.is_empty_word(b)],
        (Some(Less), true) => {
            let (common, zero) = (terms.fresh(Sort::int()), terms.integer(0));
            let [prefix, other] = [a, b].map(|word| terms.substring(word, zero, common));
            let [code, later] = [a, b].map(|word| terms.char_at(word, common));
            let length = terms.length(a);
            let ends_or_precedes = [terms.at_most(length, common), terms.below(code, later)];
            let mut facts = terms.is_position(common, b).to_vec();
            facts.extend([terms.at_most(common, length), terms.eq(prefix, other)]);
            facts.push(terms.or(&ends_or_precedes));
            facts
        }
        (Some(Less), false) => {
            let cases = [terms.eq(a, b), terms.string_operation(Less, &[b, a])];
            vec![terms.or(&cases)]
        }
        _ => vec![],
    };
    let holds = engine.literal(signed, POSITIVE)?;
    facts.into_iter().try_for_each(|fact| engine.assert_unless(!holds, fact))
}
