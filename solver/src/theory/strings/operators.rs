//! The standard's operators on strings, in terms of [`StringOp`].

use smtls_terms::{LAST_CHARACTER, Op};

use super::StringOp;
use super::words::DIGITS;
use crate::regex::{Characters, Regex};
use crate::term::operators::{Application, chain};
use crate::term::{Term, Terms};

pub fn translate(terms: &mut Terms, application: &Application<'_>) -> Option<Term> {
    let Application { op, indices, args, .. } = *application;
    let same = match op {
        _ if op.is_regex() => StringOp::Language(op, indices),
        Op::StrConcat => StringOp::Concat,
        Op::StrLen => StringOp::Length,
        Op::StrSubstr => StringOp::Substring,
        Op::StrContains => StringOp::Contains,
        Op::StrIndexOf => StringOp::IndexOf,
        Op::StrIndexOfRe => StringOp::MatchStart,
        Op::StrReplaceAll => StringOp::ReplaceAll,
        Op::StrReplaceReAll => StringOp::ReplaceMatches,
        Op::StrFromCode => StringOp::FromCode,
        Op::StrToInt => StringOp::ToInt,
        Op::StrFromInt => StringOp::FromInt,
        Op::StrInRe => StringOp::Matches,
        Op::StrRev => StringOp::Reverse,
        _ if op.is_on_strings() => return derived(terms, op, args),
        _ => return None,
    };
    Some(terms.string_operation(same, args))
}

fn derived(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    let less = |terms: &mut Terms, a, b| terms.string_operation(StringOp::Less, &[a, b]);
    let [zero, one] = [0, 1].map(|value| terms.integer(value));
    Some(match (op, args) {
        (Op::StrLt, _) => chain(terms, args, &less),
        (Op::StrLe, _) => chain(terms, args, &|terms, a, b| !less(terms, b, a)),
        (Op::StrAt, &[word, place]) => terms.substring(word, place, one),
        (Op::StrPrefixOf | Op::StrSuffixOf, &[part, word]) => {
            affix(terms, part, word, op == Op::StrPrefixOf)
        }
        (Op::StrReplace, &[word, pattern, replacement]) => {
            let start = terms.string_operation(StringOp::IndexOf, &[word, pattern, zero]);
            let (found, length) = (terms.contains(word, pattern), terms.length(pattern));
            let replaced = terms.splice(word, start, length, replacement);
            if word == pattern { replacement } else { terms.ite(found, replaced, word) }
        }
        (Op::StrReplaceRe, &[word, pattern, replacement]) => {
            let (found, start, length) = terms.first_match(word, pattern);
            let replaced = terms.splice(word, start, length, replacement);
            terms.ite(found, replaced, word)
        }
        (Op::StrIsDigit, &[word]) => {
            let digit = terms.regexes().one_of(Characters::range(DIGITS[0], DIGITS[1]));
            terms.member(word, digit)
        }
        (Op::StrToCode, &[word]) => terms.code(word),
        (Op::StrToLower, &[word]) => terms.shift_codes(word, [b'A', b'Z'].map(u32::from), 32),
        (Op::StrToUpper, &[word]) => terms.shift_codes(word, [b'a', b'z'].map(u32::from), -32),
        (Op::StrUpdate, &[word, start, new]) => {
            let inside = terms.is_position(start, word);
            let (inside, whole) = (terms.and(&inside), terms.length(word));
            let room = terms.subtract(whole, start);
            let fitting = terms.substring(new, zero, room);
            let length = terms.length(fitting);
            let updated = terms.splice(word, start, length, fitting);
            terms.ite(inside, updated, word)
        }
        _ => return None,
    })
}

fn affix(terms: &mut Terms, part: Term, word: Term, is_prefix: bool) -> Term {
    if let Some(text) = terms.as_text(part).cloned() {
        let part = terms.regexes().word(&text);
        let both = if is_prefix { [part, Regex::ALL] } else { [Regex::ALL, part] };
        let language = terms.regexes().sequence(&both);
        return terms.member(word, language);
    }
    let (length, whole) = (terms.length(part), terms.length(word));
    let start = if is_prefix { terms.integer(0) } else { terms.subtract(whole, length) };
    let end = terms.substring(word, start, length);
    terms.eq(end, part)
}

impl Terms {
    /// `word` with `replacement` in place of `length` characters from `start` on.
    fn splice(&mut self, word: Term, start: Term, length: Term, replacement: Term) -> Term {
        let (zero, end) = (self.integer(0), self.total(&[start, length]));
        let parts = [self.substring(word, zero, start), replacement, self.suffix(word, end)];
        self.joined(&parts)
    }

    /// Whether `pattern` matches somewhere, and the start and length of the shortest leftmost match.
    pub(super) fn first_match(&mut self, word: Term, pattern: Term) -> (Term, Term, Term) {
        let (zero, all) = (self.integer(0), self.language(Op::ReAll, &[]));
        let anywhere = self.language(Op::ReConcat, &[all, pattern, all]);
        let start = self.string_operation(StringOp::MatchStart, &[word, pattern, zero]);
        let rest = self.suffix(word, start);
        let length = self.string_operation(StringOp::MatchLength, &[rest, pattern]);
        (self.matches(word, anywhere), start, length)
    }

    /// `str.to_code`.
    pub(super) fn code(&mut self, word: Term) -> Term {
        let (length, zero, none) = (self.length(word), self.integer(0), self.integer(-1));
        let (is_single, code) = (self.is_exactly(length, 1), self.char_at(word, zero));
        self.ite(is_single, code, none)
    }

    pub(super) fn shift_codes(&mut self, word: Term, [first, last]: [u32; 2], by: i64) -> Term {
        debug_assert!(i64::from(first) + by >= 0 && i64::from(last) + by <= LAST_CHARACTER.into());
        let [first, last, by] = [first.into(), last.into(), by].map(|n: i64| self.integer(n));
        self.string_operation(StringOp::Shift, &[word, first, last, by])
    }
}
