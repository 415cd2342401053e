//! Fills the free cells so that each string is in its languages, by depth-first search in the automata.
//!
//! The search does not go back on an earlier string, and may fail where there is a solution. Then the
//! automaton is unrolled into a formula over the string's characters, which the SAT engine searches.

use rustc_hash::{FxHashMap, FxHashSet};

use super::StringOp;
use super::layout::{Layout, implication};
use crate::answer::Reason;
use crate::engine::Candidate;
use crate::limits::Limits;
use crate::regex::{Characters, Regex, Regexes};
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::{Args, Kind, Term, Terms};
use crate::theory::Lemma;

/// Of pairs of a position and a state: in one search beyond one for each cell, and in one unrolling.
const MOST_VISITS: usize = 500_000;
const MOST_UNROLLED: usize = 100_000;
/// How often the search starts over with the string that failed in front.
const MOST_REORDERINGS: usize = 4;

/// A true literal that confines one string to a language.
#[derive(Clone, Copy)]
pub struct Membership {
    pub signed: Term,
    pub reason: Lit,
    pub word: Term,
    pub regex: Regex,
}

pub fn as_membership(terms: &Terms, signed: Term) -> Option<(Term, Regex)> {
    let (atom, mut regexes) = (signed.positive(), terms.regexes());
    let (word, regex) = match (terms.kind(atom), terms.args(atom)) {
        (Kind::Text(StringOp::Member(regex)), &[word]) => (word, regex),
        (Kind::Text(StringOp::Contains), &[word, part]) => {
            let part = regexes.word(terms.as_text(part)?);
            (word, regexes.containing(part))
        }
        (Kind::Eq, &[a, b]) if signed.is_negated() => {
            let literal = |word, other| Some((word, terms.as_text(other)?));
            let (word, text) = literal(a, b).or(literal(b, a))?;
            (word, regexes.word(text))
        }
        _ => return None,
    };
    Some((word, if signed.is_negated() { regexes.complement(regex) } else { regex }))
}

/// By the root of a free cell, the characters that it may still hold.
pub type Choices = FxHashMap<u32, Characters>;

/// `groups` each hold the memberships of one class. Fails with the place of a group.
pub fn fill(
    layout: &Layout,
    groups: &[Vec<Membership>],
    regexes: &mut Regexes,
    limits: &Limits,
) -> Outcome<Result<Choices, usize>> {
    let mut order: Vec<usize> = (0..groups.len()).collect();
    for attempt in 0.. {
        let (mut choices, mut failed) = (Choices::default(), None);
        for (turn, &group) in order.iter().enumerate() {
            let languages: Vec<_> = groups[group].iter().map(|member| member.regex).collect();
            let (word, regex) = (groups[group][0].word, regexes.intersection(&languages));
            if !narrow(layout, word, regex, &mut choices, regexes, limits)? {
                failed = Some(turn);
                break;
            }
        }
        match failed {
            None => return Ok(Ok(choices)),
            Some(turn) if turn == 0 || attempt == MOST_REORDERINGS => return Ok(Err(order[turn])),
            Some(turn) => order[..=turn].rotate_right(1),
        }
    }
    unreachable!("the attempts are counted")
}

/// Narrows `choices` so that each of them puts `word` in the language. False if it finds no way.
fn narrow(
    layout: &Layout,
    word: Term,
    regex: Regex,
    choices: &mut Choices,
    regexes: &mut Regexes,
    limits: &Limits,
) -> Outcome<bool> {
    let cells = layout.cells(word);
    let (mut visited, mut ticks) = (FxHashSet::default(), 0);
    let most_visits = MOST_VISITS + cells.len();
    // For each cell: the state before it, how many steps were tried, and its choices before.
    let mut stack = vec![(regex, 0, None::<Characters>)];
    while let Some(depth) = stack.len().checked_sub(1).filter(|_| visited.len() < most_visits) {
        limits.tick(&mut ticks)?;
        let (cell, (state, tried, before)) = (cells.start + depth as u32, &mut stack[depth]);
        if cell == cells.end && regexes.is_nullable(*state) || *state == Regex::ALL {
            return Ok(true);
        } else if cell == cells.end {
            return Ok(false);
        }
        let (root, given) = (layout.root(cell), layout.character(cell));
        choices.extend(before.take().map(|before| (root, before)));
        let steps = regexes.steps(*state);
        let Some((set, target)) = steps.get(*tried) else {
            stack.pop();
            continue;
        };
        *tried += 1;
        let allowed = match given {
            Some(character) => Characters::only(character),
            None => choices.get(&root).cloned().unwrap_or_else(Characters::all),
        };
        let (common, (least, most)) = (allowed.intersection(set), regexes.bounds(*target));
        if !common.is_empty()
            && (least..=most).contains(&u64::from(cells.end - cell - 1))
            && visited.insert((cell, *target))
        {
            if given.is_none() {
                choices.insert(root, common);
                *before = Some(allowed);
            }
            stack.push((*target, 0, None));
        }
    }
    Ok(false)
}

/// Lemmas against a string whose cells could not be filled.
pub fn refute(
    candidate: &mut Candidate<'_>,
    layout: &Layout,
    group: &[Membership],
) -> Outcome<Vec<Lemma>> {
    let mut lemmas = vec![];
    for member in group {
        let alphabet = candidate.terms().regexes().alphabet(member.regex);
        let is_foreign =
            |&cell: &u32| layout.character(cell).is_some_and(|c| !alphabet.contains(c));
        let foreign = layout.cells(member.word).find(is_foreign);
        lemmas
            .extend(foreign.map(|cell| layout.confine(candidate, cell, member.reason, &alphabet)));
    }
    if !lemmas.is_empty() {
        return Ok(lemmas);
    }
    let (limits, mut failing) = (candidate.engine.budget.limits, vec![]);
    for member in group {
        let (choices, regexes) = (&mut Choices::default(), &mut candidate.terms().regexes());
        if !narrow(layout, member.word, member.regex, choices, regexes, &limits)? {
            failing.push(*member);
        }
    }
    for &Membership { signed, reason, word, regex } in
        if failing.is_empty() { group } else { &failing }
    {
        let count = candidate.engine.theories.strings.unrollings.entry(signed).or_default();
        let (count, terms) = (std::mem::replace(count, *count + 1), &mut candidate.engine.terms);
        let (depth, from_end) =
            (layout.row(word).length, terms.regexes().starts_with_anything(regex));
        let mut formulas = vec![unroll(terms, word, regex, depth, from_end, &limits)?];
        // What is wrong may lie at the other end, however long the string is.
        if count >= 2 {
            formulas.push(unroll(terms, word, regex, depth.min(count), !from_end, &limits)?);
        }
        lemmas.extend(formulas.into_iter().map(|formula| implication(vec![reason], [formula])));
    }
    Ok(lemmas)
}

/// What membership says of the first or last `depth` characters. For no more than that, it is exact.
fn unroll(
    terms: &mut Terms,
    word: Term,
    regex: Regex,
    depth: u32,
    from_end: bool,
    limits: &Limits,
) -> Outcome<Term> {
    let start = if from_end { terms.regexes().reverse(regex) } else { regex };
    let (mut layers, mut size, mut ticks) = (vec![vec![start]], 0, 0);
    while let Some(layer) = layers.last().filter(|_| layers.len() <= depth as usize) {
        let mut next = vec![];
        for &state in layer.iter().filter(|&&state| state != Regex::ALL) {
            limits.tick(&mut ticks)?;
            next.extend(terms.regexes().steps(state).iter().map(|step| step.1));
        }
        next.sort_unstable();
        next.dedup();
        size += next.len();
        if size > MOST_UNROLLED {
            return Err(Reason::TooLarge("the automaton of a regular expression".into()));
        } else if next.is_empty() {
            break;
        }
        layers.push(next);
    }
    // By state of the later layer: the rest of the string is in its language.
    let (length, mut later) = (terms.length(word), FxHashMap::<Regex, Term>::default());
    for (read, layer) in layers.iter().enumerate().rev() {
        let read = read as u64;
        let place =
            if from_end { terms.plus(length, -1 - i128::from(read)) } else { terms.integer(read) };
        let (has_more, code) = (terms.is_at_least(length, read + 1), terms.char_at(word, place));
        let mut here = FxHashMap::default();
        for &state in layer {
            limits.tick(&mut ticks)?;
            let (least, most) = terms.regexes().bounds(state);
            let rest = if state == Regex::ALL {
                Term::TRUE
            } else if read == u64::from(depth) {
                terms.in_range(length, least.saturating_add(read), most.saturating_add(read))
            } else {
                let (steps, mut cases) = (terms.regexes().steps(state), Args::new());
                for (set, target) in steps.iter() {
                    let both = [terms.code_in(code, set), later[target]];
                    cases.push(terms.and(&both));
                }
                let goes_on = terms.or(&cases);
                terms.ite(has_more, goes_on, Term::truth(least == 0))
            };
            here.insert(state, rest);
        }
        later = here;
    }
    Ok(later[&start])
}
