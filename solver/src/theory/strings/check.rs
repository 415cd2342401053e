//! Gives the strings of a candidate their values, or finds lemmas against it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::approximation::Approximation;
use super::counting::count_characters;
use super::layout::{Layout, equal_neighbour, implication};
use super::memberships::{self, Choices, Membership, as_membership};
use super::refinement::{exclude_occurrence, refine};
use super::words::saturated;
use super::{StringLemma, StringOp};
use crate::answer::Reason;
use crate::engine::Candidate;
use crate::model::{LONGEST_TEXT, Value};
use crate::regex::Characters;
use crate::term::budget::Outcome;
use crate::term::{Args, Term};
use crate::theory::Lemma;
use crate::tuning;

/// Each string with its length.
type Lengths = [(Term, u64)];

/// Above this many cells, languages are compared before any cell is filled.
const FEW_CELLS: u64 = 20_000;
const UNDECIDED: &str = "these constraints on strings";

pub fn check(candidate: &mut Candidate<'_>) -> Outcome<()> {
    let mut lengths = vec![];
    for place in 0..candidate.engine.theories.strings.words.len() {
        let word = candidate.engine.theories.strings.words[place];
        let length = candidate.engine.terms.length(word);
        lengths.push((word, saturated(candidate.value(length)?.number()) as u64));
    }
    let mut constraints = vec![];
    for place in 0..candidate.engine.theories.strings.constraints.len() {
        let signed = candidate.engine.theories.strings.constraints[place];
        if candidate.value(signed.positive())? == Value::Bool(!signed.is_negated()) {
            constraints.push(signed);
        }
    }
    let Some(mut lemmas) = find_flaws(candidate, &lengths, &constraints)? else { return Ok(()) };
    let strings = &mut candidate.engine.theories.strings;
    strings.rounds += 1;
    if strings.rounds == tuning::rounds_before_counting() {
        lemmas.extend(count_characters(candidate, &constraints));
    }
    lemmas.retain(|lemma| !candidate.engine.has_required(lemma));
    if lemmas.is_empty() {
        let culprit = constraints.last().map_or(lengths[0].0, |signed| signed.positive());
        return Err(candidate.engine.blame(UNDECIDED, culprit));
    }
    candidate.lemmas.extend(lemmas);
    prefer_short_strings(candidate, &lengths);
    Ok(())
}

/// `None` if there are none, and the strings have got their values.
fn find_flaws(
    candidate: &mut Candidate<'_>,
    lengths: &Lengths,
    constraints: &[Term],
) -> Outcome<Option<Vec<Lemma>>> {
    let lemmas = equalise_lengths(candidate, lengths);
    if !lemmas.is_empty() {
        return Ok(Some(lemmas));
    }
    let membership = |&signed: &Term| {
        let (word, regex) = as_membership(candidate.terms(), signed)?;
        let reason = candidate.engine.known_literal(signed.positive())?;
        Some(Membership { signed, reason: reason.negate_if(signed.is_negated()), word, regex })
    };
    let memberships: Vec<_> = constraints.iter().filter_map(membership).collect();
    let cells = lengths.iter().fold(0u64, |sum, row| sum.saturating_add(row.1));
    if cells > FEW_CELLS {
        let lemmas = compare_languages(candidate, lengths, &memberships)?;
        if !lemmas.is_empty() {
            return Ok(Some(lemmas));
        } else if cells > LONGEST_TEXT as u64 {
            return too_long(candidate, lengths).map(Some);
        }
    }
    let mut layout = Layout::new(candidate, lengths)?;
    let mut lemmas = layout.propagate(candidate)?;
    if lemmas.is_empty() {
        lemmas = exclude_forced_occurrences(candidate, &layout, constraints);
    }
    if lemmas.is_empty() {
        match fill(candidate, &layout, &memberships)? {
            Ok(choices) => choose_values(candidate, &layout, &choices),
            Err(lemmas) => return Ok(Some(lemmas)),
        }
        let operations = candidate.engine.theories.strings.operations.to_vec();
        let mut is_flawed = false;
        for &signed in constraints.iter().chain(&operations) {
            let found = refine(candidate, &layout, signed)?;
            is_flawed |= found.is_some();
            lemmas.extend(found.into_iter().flatten());
        }
        if !is_flawed {
            return Ok(None);
        }
    }
    let rounds = candidate.engine.theories.strings.rounds;
    if tuning::regular_approximation()
        && rounds >= 2
        && (rounds.is_power_of_two() || rounds.is_multiple_of(64))
    {
        lemmas.extend(compare_languages(candidate, lengths, &memberships)?);
    }
    Ok(Some(lemmas))
}

/// Congruence makes strings equal without an atom that would say so of their lengths.
fn equalise_lengths(candidate: &mut Candidate<'_>, lengths: &Lengths) -> Vec<Lemma> {
    let (by_word, mut lemmas) = (FxHashMap::from_iter(lengths.iter().copied()), vec![]);
    for &(word, length) in lengths {
        if let Some(equal) = equal_neighbour(candidate, word).filter(|e| by_word[e] != length) {
            let (terms, uf) = (&mut candidate.engine.terms, &mut candidate.engine.theories.uf);
            let (mut reasons, [a, b]) = (vec![], [word, equal].map(|word| terms.length(word)));
            uf.egraph.explain(uf.nodes[&word], uf.nodes[&equal], &mut reasons);
            lemmas.push(implication(reasons, [terms.eq(a, b)]));
        }
    }
    lemmas
}

fn compare_languages(
    candidate: &mut Candidate<'_>,
    lengths: &Lengths,
    memberships: &[Membership],
) -> Outcome<Vec<Lemma>> {
    let confined: FxHashSet<_> = memberships.iter().map(|m| candidate.root(m.word)).collect();
    let mut seen = FxHashSet::default();
    let is_worth_it = |&&(word, _): &&(Term, u64)| {
        let root = candidate.root(word);
        (confined.contains(&root) || !candidate.engine.theories.uf.is_alone(word))
            && seen.insert(root)
    };
    let classes: Vec<_> = lengths.iter().filter(is_worth_it).collect();
    let (mut approximation, mut lemmas) = (Approximation::new(candidate, memberships), vec![]);
    for &(word, length) in classes {
        lemmas.extend(approximation.refute(word, length, true)?);
    }
    lemmas.retain(|lemma| !candidate.engine.has_required(lemma));
    Ok(lemmas)
}

fn exclude_forced_occurrences(
    candidate: &mut Candidate<'_>,
    layout: &Layout,
    constraints: &[Term],
) -> Vec<Lemma> {
    let mut lemmas = vec![];
    for atom in constraints.iter().map(|&signed| !signed) {
        if candidate.terms().string_op(atom) != Some(StringOp::Contains) {
            continue;
        }
        let content = |cell| layout.character(cell).ok_or(layout.root(cell));
        let words: [Term; 2] = candidate.terms().first_args(atom);
        let [word, part] = words.map(|word| layout.cells(word).map(content).collect::<Vec<_>>());
        let starts = (0..).zip(word.windows(part.len())).filter(|(_, window)| *window == part);
        for (start, _) in starts.take(4) {
            lemmas.push(exclude_occurrence(candidate, layout, atom, start));
        }
    }
    // One that is known waits for the lemma that makes two strings differ.
    lemmas.retain(|lemma| !candidate.engine.has_required(lemma));
    lemmas
}

fn fill(
    candidate: &mut Candidate<'_>,
    layout: &Layout,
    memberships: &[Membership],
) -> Outcome<Result<Choices, Vec<Lemma>>> {
    let (mut groups, mut places) = (Vec::<Vec<Membership>>::new(), FxHashMap::default());
    for &member in memberships {
        let place = *places.entry(candidate.root(member.word)).or_insert(groups.len());
        groups.resize(groups.len().max(place + 1), vec![]);
        groups[place].push(member);
    }
    let limits = candidate.engine.budget.limits;
    let filled = memberships::fill(layout, &groups, &mut candidate.terms().regexes(), &limits)?;
    let group = match filled {
        Ok(choices) => return Ok(Ok(choices)),
        Err(place) => &groups[place],
    };
    let (word, mut approximation) = (group[0].word, Approximation::new(candidate, memberships));
    for uses_operators in [false, true].into_iter().filter(|_| tuning::regular_approximation()) {
        if let Some(lemma) =
            approximation.refute(word, layout.row(word).length.into(), uses_operators)?
        {
            return Ok(Err(vec![lemma]));
        }
    }
    // A position for each substring says more than an automaton does for one length.
    let is_search =
        |m: &&Membership| candidate.terms().string_op(m.signed) == Some(StringOp::Contains);
    let unfold = |member: &Membership| Lemma::Strings(StringLemma::Unfold(member.signed));
    let mut witnesses: Vec<_> = memberships.iter().filter(is_search).map(unfold).collect();
    witnesses.retain(|lemma| !candidate.engine.has_required(lemma));
    if !witnesses.is_empty() {
        return Ok(Err(witnesses));
    }
    let mut lemmas = memberships::refute(candidate, layout, group)?;
    lemmas.retain(|lemma| !candidate.engine.has_required(lemma));
    if lemmas.is_empty() {
        // The string may have failed for what was chosen for another.
        for group in &groups {
            lemmas.extend(memberships::refute(candidate, layout, group)?);
        }
    }
    Ok(Err(lemmas))
}

/// Free cells of different strings get different characters where they can, and ones that no
/// literal has, so that nothing is equal by accident.
fn choose_values(candidate: &mut Candidate<'_>, layout: &Layout, choices: &Choices) {
    let texts = layout.rows.iter().filter_map(|row| candidate.terms().as_text(row.word));
    let unused = Characters::of(&texts.flat_map(|text| text.iter().copied()).collect::<Vec<_>>());
    let unused = unused.complement();
    let (mut numbers, mut picked) = (FxHashMap::default(), FxHashMap::default());
    for row in &layout.rows {
        let character = |cell| {
            layout.character(cell).unwrap_or_else(|| {
                let next = numbers.len();
                let number = *numbers.entry(layout.home(cell)).or_insert(next);
                let choice = choices.get(&layout.root(cell));
                *picked
                    .entry((number, choice))
                    .or_insert_with(|| choice.unwrap_or(&unused).pick(number).unwrap_or_default())
            })
        };
        let text = layout.cells(row.word).map(character).collect();
        candidate.models.strings.insert(row.word, Value::Text(text));
    }
}

/// The strings whose lengths the others' follow from.
fn free_lengths(candidate: &mut Candidate<'_>, lengths: &Lengths) -> Vec<(Term, u64)> {
    let terms = &mut candidate.engine.terms;
    let own = |&(word, length): &(Term, u64)| {
        let term = terms.length(word);
        (terms.string_op(term) == Some(StringOp::Length)).then_some((term, length))
    };
    lengths.iter().filter_map(own).collect()
}

fn all_at_most(candidate: &mut Candidate<'_>, lengths: &Lengths, most: u64) -> Term {
    let terms = &mut candidate.engine.terms;
    let bounds: Args = lengths.iter().map(|row| !terms.is_at_least(row.0, most + 1)).collect();
    terms.and(&bounds)
}

/// Keeps the next candidate within a bound, which doubles whenever a candidate has had to break it.
fn prefer_short_strings(candidate: &mut Candidate<'_>, lengths: &Lengths) {
    let lengths = free_lengths(candidate, lengths);
    let longest = lengths.iter().map(|row| row.1).max().unwrap_or(0);
    let strings = &mut candidate.engine.theories.strings;
    if strings.rounds < tuning::rounds_before_bounding() && longest <= FEW_CELLS {
        return;
    } else if longest > strings.preferred_length {
        strings.preferred_length = (strings.preferred_length * 2).clamp(2, 1 << 40);
    }
    let most = strings.preferred_length;
    let bound = all_at_most(candidate, &lengths, most);
    candidate.lemmas.push(Lemma::Prefer(bound));
}

/// Shorter strings get their chances first. The lemma is only a case split, so that each is new.
fn too_long(candidate: &mut Candidate<'_>, lengths: &Lengths) -> Outcome<Vec<Lemma>> {
    let most = candidate.engine.theories.strings.preferred_length;
    let free = free_lengths(candidate, lengths);
    let bound = all_at_most(candidate, &free, most);
    let split = Lemma::Strings(StringLemma::Implies(vec![], [bound, !bound][..].into()));
    match most > LONGEST_TEXT as u64 || candidate.engine.has_required(&split) {
        true => Err(Reason::TooLarge("a string in the model".into())),
        false => Ok(vec![split]),
    }
}
