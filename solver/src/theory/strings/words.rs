//! The values of this theory's operators.

use smtls_terms::{IBig, LAST_CHARACTER, RBig};

use super::{StringOp, StringTables};
use crate::model::{LONGEST_TEXT, Language, Value};

pub const DIGITS: [u32; 2] = [b'0' as u32, b'9' as u32];
/// What [`StringOp::CharAt`] counts from.
pub const BASE: i128 = b'a' as i128;

/// The nearest number that fits, which is as good for a position.
pub fn saturated(number: &RBig) -> i64 {
    let beyond = if *number < RBig::ZERO { -1 << 62 } else { 1 << 62 };
    i64::try_from(number.numerator()).map_or(beyond, |n| n.clamp(-1 << 62, 1 << 62))
}

pub fn find(whole: &[u32], part: &[u32]) -> Option<usize> {
    if part.is_empty() { Some(0) } else { whole.windows(part.len()).position(|w| w == part) }
}

fn suffix(whole: &[u32], start: i64) -> Option<&[u32]> {
    whole.get(usize::try_from(start).ok()?..)
}

/// `length_at` gives the length of the match, which is not empty, at the start of a suffix.
fn replace_each(
    mut rest: &[u32],
    replacement: &[u32],
    mut length_at: impl FnMut(&[u32]) -> Option<usize>,
) -> Option<Vec<u32>> {
    let mut result = vec![];
    while !rest.is_empty() && result.len() <= LONGEST_TEXT {
        let length = length_at(rest);
        result.extend_from_slice(length.map_or(&rest[..1], |_| replacement));
        rest = &rest[length.unwrap_or(1)..];
    }
    rest.is_empty().then_some(result)
}

/// `None` for a string that is too long.
pub fn evaluate(tables: &StringTables, op: StringOp, args: &[Value]) -> Option<Value> {
    let (text, int) = (|at: usize| &args[at].text()[..], |at: usize| saturated(args[at].number()));
    let word = |characters: &[u32]| Value::Text(characters.into());
    let number = |n: i128| Value::Number(n.into());
    let place = |found: Option<usize>, from: i64| {
        number(found.map_or(-1, |at| at as i128 + i128::from(from)))
    };
    let mut regexes = tables.regexes.borrow_mut();
    let pattern = match args {
        [Value::Text(_), Value::Language(language), ..] => Some(regexes.compile(language)),
        _ => None,
    };
    Some(match op {
        StringOp::Literal(id) => Value::Text(tables.literals[id as usize].clone()),
        StringOp::Concat => {
            let length: usize = args.iter().map(|arg| arg.text().len()).sum();
            let characters = args.iter().flat_map(|arg| arg.text().iter().copied());
            (length <= LONGEST_TEXT).then(|| Value::Text(characters.collect()))?
        }
        StringOp::Substring => {
            let rest = suffix(text(0), int(1)).unwrap_or_default();
            word(&rest[..int(2).clamp(0, rest.len() as i64) as usize])
        }
        StringOp::Length => number(text(0).len() as i128),
        StringOp::CharAt => {
            let code = suffix(text(0), int(1)).and_then(<[u32]>::first);
            number(code.map_or(0, |&code| i128::from(code) - BASE))
        }
        StringOp::Count(counted) => {
            number(text(0).iter().filter(|&&code| code == counted).count() as i128)
        }
        StringOp::Member(regex) => Value::Bool(regexes.accepts(regex, text(0))),
        StringOp::Matches => Value::Bool(regexes.accepts(pattern?, text(0))),
        StringOp::Contains => Value::Bool(find(text(0), text(1)).is_some()),
        StringOp::Less => Value::Bool(text(0) < text(1)),
        StringOp::IndexOf => {
            place(suffix(text(0), int(2)).and_then(|rest| find(rest, text(1))), int(2))
        }
        StringOp::ToInt => {
            let digit = |&code: &u32| char::from_u32(code).filter(char::is_ascii_digit);
            let digits: Option<String> = text(0).iter().map(digit).collect();
            Value::Number(digits.and_then(|d| d.parse().ok()).unwrap_or(IBig::NEG_ONE).into())
        }
        StringOp::FromInt if int(0) < 0 => word(&[]),
        StringOp::FromInt => {
            Value::Text(args[0].number().numerator().to_string().chars().map(u32::from).collect())
        }
        StringOp::FromCode => {
            word(u32::try_from(int(0)).ok().filter(|&code| code <= LAST_CHARACTER).as_slice())
        }
        StringOp::ReplaceAll => word(&replace_each(text(0), text(2), |rest| {
            Some(text(1).len()).filter(|&length| length > 0 && rest.starts_with(text(1)))
        })?),
        StringOp::MatchStart => {
            let (pattern, rest) = (pattern?, suffix(text(0), int(2)));
            let first = |rest: &[u32]| {
                (0..=rest.len()).find(|&at| regexes.shortest_match(pattern, &rest[at..]).is_some())
            };
            place(rest.and_then(first), int(2))
        }
        StringOp::MatchLength => place(regexes.shortest_match(pattern?, text(0)), 0),
        StringOp::ReplaceMatches => {
            let not_empty = regexes.complement(crate::regex::Regex::EPSILON);
            let pattern = regexes.intersection(&[pattern?, not_empty]);
            word(&replace_each(text(0), text(2), |rest| regexes.shortest_match(pattern, rest))?)
        }
        StringOp::Reverse => Value::Text(text(0).iter().rev().copied().collect()),
        StringOp::Shift => {
            let shift = |code: i64| if (int(1)..=int(2)).contains(&code) { int(3) } else { 0 };
            Value::Text(text(0).iter().map(|&c| (i64::from(c) + shift(c.into())) as u32).collect())
        }
        StringOp::Language(op, indices) => Language::value(op, indices, args.to_vec()),
    })
}
