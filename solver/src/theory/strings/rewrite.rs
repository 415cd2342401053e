//! Simplifying constructors of the terms of this theory.

use std::cell::RefMut;

use smtls_terms::{Op, Sort, Text, with_stack};

use super::StringOp::{self, *};
use super::words::{self, BASE, DIGITS};
use crate::model::Value;
use crate::regex::{Characters, Regex, Regexes, UNBOUNDED};
use crate::term::sorts::Class;
use crate::term::{Args, Kind, Term, Terms};
use crate::theory::arithmetic::Linear;

/// Beyond these, concatenations stay nested, since a chain of definitions can double their size.
const MOST_PARTS: usize = 2000;
const LONGEST_MERGED: usize = 1 << 16;

fn result_sort(op: StringOp) -> Sort {
    match op {
        Member(_) | Matches | Contains | Less => Sort::bool(),
        Length | CharAt | Count(_) | IndexOf | ToInt | MatchStart | MatchLength => Sort::int(),
        Language(..) => Sort::language(),
        _ => Sort::string(),
    }
}

impl Terms {
    pub fn string_op(&self, term: Term) -> Option<StringOp> {
        if let Kind::Text(op) = self.kind(term) { Some(op) } else { None }
    }

    pub(super) fn regexes(&self) -> RefMut<'_, Regexes> {
        self.strings.regexes.borrow_mut()
    }

    pub fn text(&mut self, text: &[u32]) -> Term {
        let tables = &mut self.strings;
        let id = tables.literal_ids.get(text).copied().unwrap_or_else(|| {
            let (text, id) = (Text::from(text), tables.literals.len() as u32);
            tables.literals.push(text.clone());
            tables.literal_ids.insert(text, id);
            id
        });
        self.plain(Literal(id), &[])
    }

    pub(super) fn as_text(&self, term: Term) -> Option<&Text> {
        let Literal(id) = self.string_op(term)? else { return None };
        Some(&self.strings.literals[id as usize])
    }

    pub(super) fn as_integer(&self, term: Term) -> Option<i64> {
        Some(words::saturated(&self.as_number(term)?.to_big()))
    }

    fn plain(&mut self, op: StringOp, args: &[Term]) -> Term {
        let term = self.make(Kind::Text(op), result_sort(op), args);
        if let Some(source) = self.source.filter(|_| !args.is_empty()) {
            self.sources.entry(term).or_insert(source);
        }
        term
    }

    /// The value of a literal, or of a regular expression over literals.
    pub(super) fn constant(&mut self, term: Term) -> Option<Value> {
        let op = match self.kind(term) {
            Kind::Number(_) => return Some(Value::Number(self.rational(term).to_big())),
            Kind::Text(Literal(_)) => return self.as_text(term).cloned().map(Value::Text),
            Kind::Text(op @ Language(..)) => op,
            _ => return None,
        };
        if let Some(known) = self.strings.languages.get(&term) {
            return known.clone();
        }
        let value = with_stack(|| self.fold(op, &self.owned_args(term)));
        self.strings.languages.insert(term, value.clone());
        value
    }

    fn fold(&mut self, op: StringOp, args: &[Term]) -> Option<Value> {
        let values: Vec<_> = args.iter().map(|&arg| self.constant(arg)).collect::<Option<_>>()?;
        words::evaluate(&self.strings, op, &values)
    }

    pub(super) fn as_regex(&mut self, language: Term) -> Option<Regex> {
        let value = self.constant(language)?;
        Some(self.regexes().compile(value.language()))
    }

    /// Any operator but a literal.
    pub fn string_operation(&mut self, op: StringOp, args: &[Term]) -> Term {
        if !matches!(op, Language(..) | Concat)
            && let Some(value) = self.fold(op, args)
        {
            return self.of_value(&value, result_sort(op), &Terms::element);
        }
        let simpler = match (op, args) {
            (Concat, _) => return self.joined(args),
            (Length, &[word]) => return self.length(word),
            (Substring, &[word, start, length]) => self.simpler_substring(word, start, length),
            (CharAt, &[word, place]) => self.simpler_char_at(word, place),
            (Count(_), &[word]) if self.string_op(word) == Some(Concat) => {
                let parts = self.owned_args(word).into_iter();
                let counts: Args =
                    parts.map(|p| with_stack(|| self.string_operation(op, &[p]))).collect();
                Some(self.total(&counts))
            }
            (Member(regex), &[word]) => self.simpler_member(word, regex),
            (Matches, &[word, language]) => self.simpler_matches(word, language),
            (Contains, &[word, part]) => self.simpler_contains(word, part),
            (Less, &[a, b]) => (a == b || self.is_empty_text(b)).then_some(Term::FALSE),
            (IndexOf, &[word, part, from]) if self.as_integer(from) == Some(0) => {
                self.parts(word).starts_with(&self.parts(part)).then_some(from)
            }
            (ToInt, &[word]) if self.string_op(word) == Some(FromInt) => {
                let (number, none) = (self.args(word)[0], self.integer(-1));
                let is_natural = self.is_at_least(number, 0);
                Some(self.ite(is_natural, number, none))
            }
            (ReplaceAll, &[word, part, new]) => self.simpler_replace_all(word, part, new),
            (ReplaceMatches, &[word, ..]) => self.is_empty_text(word).then_some(word),
            (Reverse, &[word]) if self.string_op(word) == Some(Reverse) => Some(self.args(word)[0]),
            (Reverse | Shift, &[word, ..]) if self.string_op(word) == Some(Concat) => {
                let mut parts = self.owned_args(word);
                for part in &mut parts {
                    let args = [&[*part], &args[1..]].concat();
                    *part = with_stack(|| self.string_operation(op, &args));
                }
                if op == Reverse {
                    parts.reverse();
                }
                Some(self.joined(&parts))
            }
            _ => None,
        };
        simpler.unwrap_or_else(|| self.plain(op, args))
    }

    pub(super) fn is_empty_text(&self, term: Term) -> bool {
        self.as_text(term).is_some_and(|text| text.is_empty())
    }

    /// What `word` is the concatenation of.
    pub(super) fn parts(&self, word: Term) -> Args {
        match self.string_op(word) {
            Some(Concat) => self.owned_args(word),
            _ => [word].into_iter().filter(|&word| !self.is_empty_text(word)).collect(),
        }
    }

    pub(super) fn joined(&mut self, words: &[Term]) -> Term {
        let (mut parts, mut pending) = (Args::new(), vec![]);
        for &word in words {
            let inner = self.parts(word);
            for &part in if inner.len() > MOST_PARTS { std::slice::from_ref(&word) } else { &inner }
            {
                match self.as_text(part).filter(|text| text.len() <= LONGEST_MERGED) {
                    Some(text) => pending.extend_from_slice(text),
                    None if pending.is_empty() => parts.push(part),
                    None => parts.extend([self.text(&std::mem::take(&mut pending)), part]),
                }
            }
        }
        if !pending.is_empty() || parts.is_empty() {
            parts.push(self.text(&pending));
        }
        if let [only] = parts[..] { only } else { self.plain(Concat, &parts) }
    }

    pub(super) fn length(&mut self, word: Term) -> Term {
        self.cached((Kind::Text(Length), word, word), |terms| {
            let args = terms.owned_args(word);
            match terms.kind(word) {
                Kind::Text(Literal(id)) => {
                    terms.integer(terms.strings.literals[id as usize].len() as u64)
                }
                Kind::Text(Concat) => {
                    let lengths: Args = args.iter().map(|&part| terms.length(part)).collect();
                    terms.total(&lengths)
                }
                Kind::Text(Substring) => {
                    let (whole, zero) = (terms.length(args[0]), terms.integer(0));
                    let room = terms.subtract(whole, args[1]);
                    let fits = terms.surely_at_most(args[2], room);
                    let taken = terms.ite(fits, args[2], room);
                    let is_proper = [args[1], args[2], room].map(|n| terms.surely_at_most(zero, n));
                    let is_proper = terms.and(&is_proper);
                    terms.ite(is_proper, taken, zero)
                }
                Kind::Text(Reverse | Shift) => terms.length(args[0]),
                Kind::Ite => {
                    let (then, otherwise) = (terms.length(args[1]), terms.length(args[2]));
                    terms.ite(args[0], then, otherwise)
                }
                _ => terms.plain(Length, &[word]),
            }
        })
    }

    /// `a ≤ b`, which is decided here if it follows from lengths not being negative.
    fn surely_at_most(&mut self, a: Term, b: Term) -> Term {
        let difference = self.subtract(b, a);
        let Linear { constant, parts } = Linear::of(self, difference);
        let are_lengths = parts.iter().all(|part| self.string_op(part.0) == Some(Length));
        if are_lengths && parts.iter().all(|p| p.1.is_negative() == constant.is_negative()) {
            return Term::truth(!constant.is_negative());
        }
        self.at_most(a, b)
    }

    pub(super) fn substring(&mut self, word: Term, start: Term, length: Term) -> Term {
        self.string_operation(Substring, &[word, start, length])
    }

    pub(super) fn suffix(&mut self, word: Term, start: Term) -> Term {
        let whole = self.length(word);
        let length = self.subtract(whole, start);
        self.substring(word, start, length)
    }

    fn simpler_substring(&mut self, word: Term, start: Term, length: Term) -> Option<Term> {
        let (zero, whole) = (self.integer(0), self.length(word));
        let holds = |terms: &mut Terms, a, b| terms.surely_at_most(a, b) == Term::TRUE;
        if holds(self, length, zero)
            || holds(self, whole, start)
            || self.surely_at_most(zero, start) == Term::FALSE
        {
            return Some(self.text(&[]));
        } else if start == zero && holds(self, whole, length) {
            return Some(word);
        }
        let parts = self.parts(word);
        let [first, .., last] = parts[..] else { return None };
        let (skipped, dropped) = (self.length(first), self.length(last));
        let reach = self.total(&[start, length, dropped]);
        let (kept, start) = match () {
            () if holds(self, skipped, start) => (&parts[1..], self.subtract(start, skipped)),
            () if holds(self, reach, whole) => (&parts[..parts.len() - 1], start),
            () => return None,
        };
        let word = self.joined(kept);
        Some(with_stack(|| self.substring(word, start, length)))
    }

    /// The code at a position. It means something only where the position is in the string.
    pub(super) fn char_at(&mut self, word: Term, place: Term) -> Term {
        let relative = self.string_operation(CharAt, &[word, place]);
        self.plus(relative, BASE)
    }

    fn simpler_char_at(&mut self, word: Term, place: Term) -> Option<Term> {
        let args = match (self.string_op(word)?, &self.owned_args(word)[..]) {
            (Substring, &[whole, start, _]) => [whole, self.total(&[start, place])],
            (Literal(_), _) if self.as_text(word)?.len() == 1 => [word, self.integer(0)],
            (Concat, &[first, ref rest @ ..]) => {
                let skipped = self.length(first);
                match self.surely_at_most(skipped, place) {
                    Term::TRUE => [self.joined(rest), self.subtract(place, skipped)],
                    Term::FALSE => [first, place],
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some(with_stack(|| self.string_operation(CharAt, &args)))
    }

    pub(super) fn member(&mut self, word: Term, regex: Regex) -> Term {
        self.string_operation(Member(regex), &[word])
    }

    fn simpler_member(&mut self, word: Term, regex: Regex) -> Option<Term> {
        if let Regex::NONE | Regex::ALL = regex {
            return Some(Term::truth(regex == Regex::ALL));
        }
        let parts = self.parts(word);
        let [first, .., last] = parts[..] else { return None };
        let (kept, regex) = if let Some(prefix) = self.as_text(first) {
            (&parts[1..], self.regexes().derivative(regex, prefix.iter().copied()))
        } else {
            let (suffix, mut regexes) = (self.as_text(last)?, self.regexes());
            let reversed = regexes.reverse(regex);
            let before = regexes.derivative(reversed, suffix.iter().rev().copied());
            (&parts[..parts.len() - 1], regexes.reverse(before))
        };
        let word = self.joined(kept);
        Some(self.member(word, regex))
    }

    pub(super) fn language(&mut self, op: Op, args: &[Term]) -> Term {
        self.plain(Language(op, [0, 0]), args)
    }

    pub(super) fn matches(&mut self, word: Term, language: Term) -> Term {
        self.cached((Kind::Text(Matches), word, language), |terms| {
            terms.string_operation(Matches, &[word, language])
        })
    }

    /// Leaves only concatenations, repeats and unknown languages.
    fn simpler_matches(&mut self, word: Term, language: Term) -> Option<Term> {
        if let Some(regex) = self.as_regex(language) {
            return Some(self.member(word, regex));
        }
        let args = self.owned_args(language);
        if self.kind(language) == Kind::Ite {
            let (then, otherwise) = (self.matches(word, args[1]), self.matches(word, args[2]));
            return Some(self.ite(args[0], then, otherwise));
        }
        let Language(op, _) = self.string_op(language)? else { return None };
        let mut each = || args.iter().map(|&arg| self.matches(word, arg)).collect::<Args>();
        Some(match op {
            Op::StrToRe => self.eq(word, args[0]),
            Op::ReRange => {
                let [code, first, last] = [word, args[0], args[1]].map(|word| self.code(word));
                let all = [
                    self.is_at_least(first, 0),
                    self.at_most(first, code),
                    self.at_most(code, last),
                ];
                self.and(&all)
            }
            Op::ReComp => !each()[0],
            Op::ReUnion | Op::ReOpt => {
                let mut cases = each();
                cases.extend((op == Op::ReOpt).then(|| self.is_empty_word(word)));
                self.or(&cases)
            }
            Op::ReInter | Op::ReDiff => {
                let mut all = each();
                all[1..].iter_mut().for_each(|one| *one = one.negated_if(op == Op::ReDiff));
                self.and(&all)
            }
            _ => return None,
        })
    }

    pub(super) fn is_empty_word(&mut self, word: Term) -> Term {
        let length = self.length(word);
        !self.is_at_least(length, 1)
    }

    pub(super) fn contains(&mut self, word: Term, part: Term) -> Term {
        self.string_operation(Contains, &[word, part])
    }

    fn simpler_contains(&mut self, word: Term, part: Term) -> Option<Term> {
        let (parts, sought) = (self.parts(word), self.parts(part));
        let has_text = |&one: &Term| words::find(self.as_text(one)?, self.as_text(part)?);
        if sought.is_empty()
            || parts.windows(sought.len()).any(|window| *window == sought[..])
            || parts.iter().any(|one| has_text(one).is_some())
            || self.string_op(part) == Some(Substring) && parts.contains(&self.args(part)[0])
        {
            return Some(Term::TRUE);
        }
        let (whole, length) = (self.length(word), self.length(part));
        if self.surely_at_most(whole, length) == Term::TRUE {
            return Some(self.eq(word, part));
        }
        // One character cannot straddle two parts.
        (parts.len() > 1 && self.as_integer(length) == Some(1)).then(|| {
            let each = |&one: &Term| with_stack(|| self.contains(one, part));
            let cases: Args = parts.iter().map(each).collect();
            self.or(&cases)
        })
    }

    fn simpler_replace_all(&mut self, word: Term, part: Term, new: Term) -> Option<Term> {
        if part == new || self.is_empty_text(part) || self.is_empty_text(word) {
            return Some(word);
        }
        let &[old] = &self.as_text(part)?[..] else { return None };
        if let Some(&[new]) = self.as_text(new).map(|text| &text[..]) {
            return Some(self.shift_codes(word, [old, old], i64::from(new) - i64::from(old)));
        }
        let parts = Some(self.parts(word)).filter(|parts| parts.len() > 1)?;
        let each = |one| with_stack(|| self.string_operation(ReplaceAll, &[one, part, new]));
        let parts: Args = parts.into_iter().map(each).collect();
        Some(self.joined(&parts))
    }

    /// The language of the strings that `str.to_int` reads.
    pub(super) fn numerals(&self) -> Regex {
        let mut regexes = self.regexes();
        let digit = regexes.one_of(Characters::range(DIGITS[0], DIGITS[1]));
        regexes.repeat(digit, 1, UNBOUNDED)
    }

    /// `None` unless it is an equation between two known languages that can be compared.
    pub fn same_language(&mut self, a: Term, b: Term) -> Option<Term> {
        debug_assert_eq!(self.class(a), Class::Language);
        let (a, b) = (self.as_regex(a)?, self.as_regex(b)?);
        self.regexes().are_equivalent(a, b).map(Term::truth)
    }
}
