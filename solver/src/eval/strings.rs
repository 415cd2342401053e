//! The operators on strings and regular expressions.
//!
//! A regular expression is kept as it is written, and matched by the places where it can end.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smtls_terms::{IBig, LAST_CHARACTER, Op, RBig, with_stack};

use super::ill_sorted;
use crate::answer::Reason;
use crate::limits::Limits;
use crate::model::{LONGEST_TEXT, Language, Value};
use crate::regex::Regexes;

type Places = BTreeSet<usize>;

fn text(characters: &[u32]) -> Value {
    Value::Text(characters.into())
}

fn int(number: impl Into<IBig>) -> Value {
    Value::Number(number.into().into())
}

fn place_or_minus_one(place: Option<usize>) -> Value {
    place.map_or(int(-1), int)
}

/// `None` for a negative number. A huge one is beyond the end of any string.
fn natural(number: &RBig) -> Option<usize> {
    (*number >= RBig::ZERO).then(|| number.numerator().try_into().unwrap_or(usize::MAX))
}

fn part<'a>(whole: &'a [u32], start: &RBig, length: Option<usize>) -> &'a [u32] {
    let rest = natural(start).and_then(|start| whole.get(start..)).unwrap_or_default();
    &rest[..rest.len().min(length.unwrap_or(0))]
}

fn occurrence(whole: &[u32], part: &[u32], from: usize) -> Option<usize> {
    (from..=whole.len()).find(|&start| whole[start..].starts_with(part))
}

fn is_digit(character: &u32) -> bool {
    (0x30..=0x39).contains(character)
}

fn check_length(length: usize) -> Result<(), Reason> {
    match length > LONGEST_TEXT {
        true => Err(Reason::TooLarge("a string".into())),
        false => Ok(()),
    }
}

/// Replaces the first match, or with `all` each one. `find` gives the next from a place on.
fn replace(
    whole: &[u32],
    replacement: &[u32],
    all: bool,
    mut find: impl FnMut(usize) -> Result<Option<(usize, usize)>, Reason>,
) -> Result<Value, Reason> {
    let (mut result, mut done) = (vec![], 0);
    while let Some((start, end)) = find(done)? {
        result.extend(whole[done..start].iter().chain(replacement));
        check_length(result.len())?;
        done = end;
        if !all {
            break;
        }
    }
    result.extend(&whole[done..]);
    Ok(text(&result))
}

pub fn apply(op: Op, indices: [u32; 2], args: &[Value], limits: &Limits) -> Result<Value, Reason> {
    use Value::{Bool, Number, Text};
    let cased = |s: &[u32], change: fn(&u8) -> u8| {
        Text(s.iter().map(|&c| u8::try_from(c).map_or(c, |byte| change(&byte).into())).collect())
    };
    Ok(match (op, args) {
        _ if op.is_regex() => Language::value(op, indices, args.to_vec()),
        (Op::StrConcat, _) => {
            check_length(args.iter().map(|arg| arg.text().len()).sum())?;
            Text(args.iter().flat_map(|arg| arg.text().iter().copied()).collect())
        }
        (Op::StrLen, [Text(s)]) => int(s.len()),
        (Op::StrLt, _) => Bool(args.windows(2).all(|pair| pair[0].text() < pair[1].text())),
        (Op::StrLe, _) => Bool(args.windows(2).all(|pair| pair[0].text() <= pair[1].text())),
        (Op::StrAt, [Text(s), Number(i)]) => text(part(s, i, Some(1))),
        (Op::StrSubstr, [Text(s), Number(i), Number(n)]) => text(part(s, i, natural(n))),
        (Op::StrPrefixOf, [Text(p), Text(s)]) => Bool(s.starts_with(p)),
        (Op::StrSuffixOf, [Text(p), Text(s)]) => Bool(s.ends_with(p)),
        (Op::StrContains, [Text(s), Text(p)]) => Bool(occurrence(s, p, 0).is_some()),
        (Op::StrIndexOf, [Text(s), Text(p), Number(i)]) => {
            place_or_minus_one(natural(i).and_then(|from| occurrence(s, p, from)))
        }
        (Op::StrReplaceAll, [_, Text(p), _]) if p.is_empty() => args[0].clone(),
        (Op::StrReplace | Op::StrReplaceAll, [Text(s), Text(p), Text(r)]) => {
            let find = |from| Ok(occurrence(s, p, from).map(|start| (start, start + p.len())));
            replace(s, r, op == Op::StrReplaceAll, find)?
        }
        (Op::StrReplaceRe | Op::StrReplaceReAll, [Text(s), pattern, Text(r)]) => {
            let (mut matcher, all) = (Matcher::new(s, limits), op == Op::StrReplaceReAll);
            replace(s, r, all, |from| matcher.first_match(pattern, from, usize::from(all)))?
        }
        (Op::StrIndexOfRe, [Text(s), pattern, Number(i)]) => {
            let from = natural(i).unwrap_or(usize::MAX);
            let found = Matcher::new(s, limits).first_match(pattern, from, 0)?;
            place_or_minus_one(found.map(|(start, _)| start))
        }
        (Op::StrInRe, [Text(s), pattern]) => {
            Bool(Matcher::new(s, limits).ends(pattern, &[0].into())?.contains(&s.len()))
        }
        (Op::StrIsDigit, [Text(s)]) => Bool(s.len() == 1 && is_digit(&s[0])),
        (Op::StrToCode, [Text(s)]) => place_or_minus_one((s.len() == 1).then(|| s[0] as usize)),
        (Op::StrFromCode, [Number(n)]) => {
            let code = natural(n).filter(|&code| code <= LAST_CHARACTER as usize);
            text(code.map(|code| code as u32).as_slice())
        }
        (Op::StrToInt, [Text(s)]) if s.is_empty() || !s.iter().all(is_digit) => int(-1),
        (Op::StrToInt, [Text(s)]) => int(s.iter().fold(IBig::ZERO, |n, c| n * 10 + (c - 0x30))),
        (Op::StrFromInt, [Number(n)]) if *n < RBig::ZERO => text(&[]),
        (Op::StrFromInt, [Number(n)]) => {
            Text(n.numerator().to_string().bytes().map(u32::from).collect())
        }
        (Op::StrRev, [Text(s)]) => Text(s.iter().rev().copied().collect()),
        (Op::StrToLower, [Text(s)]) => cased(s, u8::to_ascii_lowercase),
        (Op::StrToUpper, [Text(s)]) => cased(s, u8::to_ascii_uppercase),
        (Op::StrUpdate, [Text(s), Number(i), Text(new)]) => {
            let mut updated = s.to_vec();
            let places = updated.iter_mut().skip(natural(i).unwrap_or(usize::MAX));
            places.zip(new.iter()).for_each(|(old, new)| *old = *new);
            text(&updated)
        }
        _ => return Err(ill_sorted()),
    })
}

/// `=` or `distinct` on regular expressions. For these alone the engine's automata are trusted.
pub fn compare_languages(op: Op, args: &[Value]) -> Result<Value, Reason> {
    let mut regexes = Regexes::default();
    let compiled: Vec<_> = args.iter().map(|arg| regexes.compile(arg.language())).collect();
    let too_large = || Reason::TooLarge("a comparison of regular expressions".into());
    for (place, &a) in compiled.iter().enumerate() {
        for &b in &compiled[..place] {
            if regexes.are_equivalent(a, b).ok_or_else(too_large)? != (op == Op::Eq) {
                return Ok(Value::Bool(false));
            }
        }
    }
    Ok(Value::Bool(true))
}

struct Matcher<'a> {
    text: &'a [u32],
    limits: &'a Limits,
    steps: u32,
    /// By the address of an expression and one start, since expressions share their parts.
    known: FxHashMap<(usize, usize), Places>,
}

impl<'a> Matcher<'a> {
    fn new(text: &'a [u32], limits: &'a Limits) -> Matcher<'a> {
        Matcher { text, limits, steps: 0, known: FxHashMap::default() }
    }

    /// The start and end of the shortest leftmost match that has at least `least` characters.
    fn first_match(
        &mut self,
        pattern: &Value,
        from: usize,
        least: usize,
    ) -> Result<Option<(usize, usize)>, Reason> {
        for start in from..=self.text.len() {
            if let Some(&end) = self.ends(pattern, &[start].into())?.range(start + least..).next() {
                return Ok(Some((start, end)));
            }
        }
        Ok(None)
    }

    /// Where a match can end that begins at one of `starts`.
    fn ends(&mut self, pattern: &Value, starts: &Places) -> Result<Places, Reason> {
        self.limits.tick(&mut self.steps)?;
        let (language, Some(&first)) = (pattern.language(), starts.first()) else {
            return Ok(Places::new());
        };
        let key = (starts.len() == 1).then_some((Arc::as_ptr(language) as usize, first));
        if let Some(known) = key.and_then(|key| self.known.get(&key)) {
            return Ok(known.clone());
        }
        let ends = with_stack(|| self.compute_ends(language, starts, first))?;
        self.known.extend(key.filter(|_| ends.len() <= 4).map(|key| (key, ends.clone())));
        Ok(ends)
    }

    fn compute_ends(
        &mut self,
        Language { op, indices, args }: &Language,
        starts: &Places,
        first: usize,
    ) -> Result<Places, Reason> {
        let (text, [least, most]) = (self.text, indices.map(u64::from));
        let one_of = |low: u32, high: u32| {
            let fits = |&&start: &&usize| text.get(start).is_some_and(|c| (low..=high).contains(c));
            starts.iter().filter(fits).map(|start| start + 1).collect()
        };
        Ok(match op {
            Op::ReAll => (first..=text.len()).collect(),
            Op::ReAllChar => one_of(0, LAST_CHARACTER),
            Op::ReRange => match (&args[0].text()[..], &args[1].text()[..]) {
                (&[low], &[high]) => one_of(low, high),
                _ => Places::new(),
            },
            Op::StrToRe => {
                let word = args[0].text();
                let fitting = starts.iter().filter(|&&start| text[start..].starts_with(word));
                fitting.map(|start| start + word.len()).collect()
            }
            Op::ReConcat => args.iter().try_fold(starts.clone(), |at, arg| self.ends(arg, &at))?,
            Op::ReUnion => {
                let each = args.iter().map(|arg| self.ends(arg, starts));
                each.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect()
            }
            Op::ReInter | Op::ReDiff | Op::ReComp => {
                let mut ends = Places::new();
                for &start in starts {
                    let mut kept: Option<Places> = None;
                    for (place, arg) in args.iter().enumerate() {
                        let own = self.ends(arg, &[start].into())?;
                        let is_wanted = *op == Op::ReInter || *op == Op::ReDiff && place == 0;
                        kept = Some(match (kept, is_wanted) {
                            (None, true) => own,
                            (None, false) => &Places::from_iter(start..=text.len()) - &own,
                            (Some(kept), true) => &kept & &own,
                            (Some(kept), false) => &kept - &own,
                        });
                    }
                    ends.extend(kept.unwrap_or_default());
                }
                ends
            }
            Op::ReStar => self.repeats(&args[0], starts, 0, u64::MAX)?,
            Op::RePlus => self.repeats(&args[0], starts, 1, u64::MAX)?,
            Op::ReOpt => self.repeats(&args[0], starts, 0, 1)?,
            Op::RePower => self.repeats(&args[0], starts, least, least)?,
            Op::ReLoop if least <= most => self.repeats(&args[0], starts, least, most)?,
            _ => Places::new(),
        })
    }

    fn repeats(
        &mut self,
        pattern: &Value,
        starts: &Places,
        least: u64,
        most: u64,
    ) -> Result<Places, Reason> {
        let mut ends = starts.clone();
        for _ in 0..least {
            let next = self.ends(pattern, &ends)?;
            if std::mem::replace(&mut ends, next) == ends {
                break;
            }
        }
        let mut new = ends.clone();
        for _ in least..most {
            new = self.ends(pattern, &new)?.into_iter().filter(|&end| ends.insert(end)).collect();
            if new.is_empty() {
                break;
            }
        }
        Ok(ends)
    }
}
