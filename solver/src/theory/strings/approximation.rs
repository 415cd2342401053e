//! Regular over-approximations of the strings, whatever their lengths.
//!
//! A class of the e-graph lies in the language of each of its memberships, and in the language that
//! the operator of each of its terms gives from its arguments' approximations. If these have no word
//! in common, or none of the candidate's length, the literals that were used make a lemma.

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{Op, with_stack};

use super::StringOp;
use super::layout::implication;
use super::memberships::Membership;
use super::words::DIGITS;
use crate::engine::Candidate;
use crate::regex::{Characters, Lengths, Regex, UNBOUNDED};
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::{Args, Kind, Term, Terms};
use crate::theory::Lemma;
use crate::theory::uf::NodeId;

/// An automaton is explored this far for a class by itself, and this far with its terms' languages.
const MOST_OWN_STATES: usize = 200_000;
const MOST_STATES: usize = 3000;
/// Up to this many literals, each is tested for whether the lemma needs it.
const MOST_MINIMISED: usize = 40;

pub struct Approximation<'a, 'b> {
    candidate: &'a mut Candidate<'b>,
    words: FxHashMap<NodeId, Args>,
    memberships: FxHashMap<NodeId, Vec<Membership>>,
    /// What may not be used in this attempt.
    ignored: FxHashSet<Premise>,
    uses_operators: bool,
    used: Vec<Premise>,
    /// By class, the term through which it was first met, and its language once that is known.
    languages: FxHashMap<NodeId, (Term, Option<Regex>)>,
    /// The pairs of terms whose equality was used.
    equated: Vec<[Term; 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Premise {
    Membership(Lit),
    /// This term's operator says something about its class.
    Operator(Term),
}

impl<'a, 'b> Approximation<'a, 'b> {
    pub fn new(candidate: &'a mut Candidate<'b>, memberships: &[Membership]) -> Self {
        let (mut words, mut by_class) =
            (FxHashMap::<_, Args>::default(), FxHashMap::<_, Vec<_>>::default());
        for &word in candidate.engine.theories.strings.words.iter() {
            words.entry(candidate.root(word)).or_default().push(word);
        }
        memberships
            .iter()
            .for_each(|&m| by_class.entry(candidate.root(m.word)).or_default().push(m));
        let (ignored, used, languages, equated) = Default::default();
        let (memberships, uses_operators) = (by_class, false);
        Approximation {
            candidate,
            words,
            memberships,
            ignored,
            uses_operators,
            used,
            languages,
            equated,
        }
    }

    /// A lemma against `word` having this length, or any.
    pub fn refute(
        &mut self,
        word: Term,
        length: u64,
        uses_operators: bool,
    ) -> Outcome<Option<Lemma>> {
        self.ignored.clear();
        self.uses_operators = uses_operators;
        let regex = self.attempt(word);
        let most_states = if uses_operators { MOST_STATES } else { MOST_OWN_STATES };
        let emptiness = self.candidate.terms().regexes().is_empty(regex, most_states);
        if emptiness == Some(true) {
            let premises = self.used.clone();
            for &premise in premises.iter().filter(|_| premises.len() <= MOST_MINIMISED) {
                self.candidate.engine.budget.limits.check_time()?;
                self.ignored.insert(premise);
                let regex = self.attempt(word);
                if self.candidate.terms().regexes().is_empty(regex, MOST_STATES) != Some(true) {
                    self.ignored.remove(&premise);
                }
            }
            self.attempt(word);
            return Ok(Some(implication(self.reasons(), [])));
        } else if emptiness.is_none() || regex == Regex::ALL {
            return Ok(None);
        }
        let engine = &mut *self.candidate.engine;
        // The first lemmas are cheap ones, which skip to the next length that has a word.
        let enough =
            if engine.theories.strings.rounds < 8 { length } else { length.saturating_mul(4) };
        let lengths = engine.terms.regexes().lengths(regex, enough, &engine.budget.limits)?;
        if !lengths.excludes(length) {
            return Ok(None);
        }
        let cases = length_cases(&mut engine.terms, word, &lengths);
        Ok(Some(implication(self.reasons(), cases)))
    }

    fn attempt(&mut self, word: Term) -> Regex {
        self.used.clear();
        self.languages.clear();
        self.equated.clear();
        self.of_class(word)
    }

    fn reasons(&mut self) -> Vec<Lit> {
        let (uf, mut reasons) = (&mut self.candidate.engine.theories.uf, vec![]);
        for [a, b] in &self.equated {
            uf.egraph.explain(uf.nodes[a], uf.nodes[b], &mut reasons);
        }
        reasons.extend(self.used.iter().filter_map(|premise| match premise {
            Premise::Membership(reason) => Some(reason),
            Premise::Operator(_) => None,
        }));
        reasons
    }

    fn of_class(&mut self, word: Term) -> Regex {
        if let Some(text) =
            self.candidate.terms().as_text(word).filter(|_| !self.languages.is_empty())
        {
            return self.candidate.terms().regexes().word(text);
        }
        let root = self.candidate.root(word);
        if let Some(&(first, known)) = self.languages.get(&root) {
            let known = known.unwrap_or(Regex::ALL);
            self.equated.extend((known != Regex::ALL).then_some([word, first]));
            return known;
        }
        self.languages.insert(root, (word, None));
        let mut languages = vec![];
        for member in self.memberships.get(&root).into_iter().flatten() {
            if !self.ignored.contains(&Premise::Membership(member.reason)) {
                languages.push(member.regex);
                self.used.push(Premise::Membership(member.reason));
                self.equated.push([word, member.word]);
            }
        }
        for equal in self.words[&root].clone() {
            if !self.uses_operators || self.ignored.contains(&Premise::Operator(equal)) {
                continue;
            }
            let language = with_stack(|| self.of_operator(equal));
            if language != Regex::ALL {
                languages.push(language);
                self.used.push(Premise::Operator(equal));
                self.equated.push([word, equal]);
            }
        }
        let language = self.candidate.terms().regexes().intersection(&languages);
        self.languages.insert(root, (word, Some(language)));
        language
    }

    fn alphabet(&mut self, word: Term) -> Characters {
        let language = self.of_class(word);
        self.candidate.terms().regexes().alphabet(language)
    }

    fn of_operator(&mut self, word: Term) -> Regex {
        let args = self.candidate.terms().owned_args(word);
        let alphabet = match self.candidate.terms().string_op(word) {
            Some(StringOp::Literal(_)) => {
                let text = self.candidate.terms().as_text(word).expect("it is a literal");
                return self.candidate.terms().regexes().word(text);
            }
            Some(StringOp::Concat) => {
                let parts: Vec<_> = args.iter().map(|&part| self.of_class(part)).collect();
                return self.candidate.terms().regexes().sequence(&parts);
            }
            Some(StringOp::Reverse) => {
                let language = self.of_class(args[0]);
                return self.candidate.terms().regexes().reverse(language);
            }
            Some(StringOp::Substring) => self.alphabet(args[0]),
            Some(StringOp::FromInt) => Characters::range(DIGITS[0], DIGITS[1]),
            Some(StringOp::Shift) => {
                let terms = self.candidate.terms();
                let [first, last, by] = [1, 2, 3].map(|at| terms.as_integer(args[at]).unwrap_or(0));
                let range = |by| Characters::range((first + by) as u32, (last + by) as u32);
                self.alphabet(args[0]).intersection(&range(0).complement()).union(&range(by))
            }
            Some(StringOp::ReplaceAll | StringOp::ReplaceMatches) => {
                let gone = replaced_characters(&mut self.candidate.engine.terms, args[1]);
                let kept = self.alphabet(args[0]).intersection(&gone.complement());
                let new = self.of_class(args[2]);
                let mut regexes = self.candidate.terms().regexes();
                let kept = regexes.one_of(kept);
                let piece = regexes.union(&[kept, new]);
                return regexes.repeat(piece, 0, UNBOUNDED);
            }
            // Both branches, so that a lemma need not depend on the condition.
            None if self.candidate.terms().kind(word) == Kind::Ite => {
                let [then, otherwise] = [args[1], args[2]].map(|branch| self.of_branch(branch));
                then.union(&otherwise)
            }
            _ => return Regex::ALL,
        };
        self.candidate.terms().regexes().words_over(alphabet)
    }

    /// The branch that is taken is in the class of its `ite`, whose language is not known yet.
    fn of_branch(&mut self, branch: Term) -> Characters {
        if !self.candidate.engine.theories.uf.nodes.contains_key(&branch) {
            return Characters::all();
        } else if !matches!(self.languages.get(&self.candidate.root(branch)), Some((_, None))) {
            return self.alphabet(branch);
        }
        let language = with_stack(|| self.of_operator(branch));
        self.candidate.terms().regexes().alphabet(language)
    }
}

/// The characters that each make a match by themselves, and so are never kept.
fn replaced_characters(terms: &mut Terms, mut pattern: Term) -> Characters {
    if terms.as_text(pattern).is_some() {
        pattern = terms.language(Op::StrToRe, &[pattern]);
    }
    let is_language = matches!(terms.string_op(pattern), Some(StringOp::Language(..)));
    let Some(regex) = is_language.then(|| terms.as_regex(pattern)).flatten() else {
        return Characters::default();
    };
    let mut regexes = terms.regexes();
    let steps = regexes.steps(regex);
    let single = steps.iter().filter(|step| regexes.is_nullable(step.1));
    single.fold(Characters::default(), |all, step| all.union(&step.0))
}

/// Formulas of which one holds if the length of `word` is among `lengths`.
fn length_cases(terms: &mut Terms, word: Term, lengths: &Lengths) -> Args {
    let (length, start) = (terms.length(word), (lengths.known.len() - lengths.period) as u64);
    let within = |terms: &mut Terms, number: Term, known: &[bool]| {
        let (mut cases, mut first) = (Args::new(), 0);
        for run in known.chunk_by(|a, b| a == b) {
            let next = first + run.len() as u64;
            cases.extend(run[0].then(|| terms.in_range(number, first, next - 1)));
            first = next;
        }
        cases
    };
    let (initial, cycle) = lengths.known.split_at(start as usize);
    let (mut cases, mut later) = (within(terms, length, initial), terms.is_at_least(length, start));
    if cycle.contains(&false) {
        let (beyond, period) =
            (terms.plus(length, -i128::from(start)), terms.integer(cycle.len() as u64));
        let residue = terms.divide(Op::Mod, beyond, period);
        let residues = within(terms, residue, cycle);
        let both = [later, terms.or(&residues)];
        later = terms.and(&both);
    }
    cases.push(later);
    cases
}
