//! Symbolic partial derivatives (Antimirov), which make each expression a state of an automaton.
//!
//! A word `c w` is in a language exactly if some step has `c` in its set and `w` in its target. Only
//! a complement is made deterministic.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smtls_terms::with_stack;

use super::{Characters, Node, Regex, Regexes, UNBOUNDED};

pub type Step = (Characters, Regex);

impl Regexes {
    pub fn steps(&mut self, regex: Regex) -> Rc<[Step]> {
        if let Some(known) = &self.entries[regex.0 as usize].steps {
            return known.clone();
        }
        let steps = with_stack(|| self.derive(regex));
        let steps: Rc<[Step]> = self.merged(steps).into();
        self.entries[regex.0 as usize].steps = Some(steps.clone());
        steps
    }

    /// One step for each target, and no target a union.
    fn merged(&self, steps: Vec<Step>) -> Vec<Step> {
        let mut split = vec![];
        for (set, target) in steps.into_iter().filter(|s| s.1 != Regex::NONE && !s.0.is_empty()) {
            match self.node(target) {
                Node::Union(parts) => split.extend(parts.iter().map(|&part| (set.clone(), part))),
                _ => split.push((set, target)),
            }
        }
        split.sort_by_key(|step| step.1);
        split.dedup_by(|later, earlier| {
            if later.1 == earlier.1 {
                earlier.0 = earlier.0.union(&later.0);
            }
            later.1 == earlier.1
        });
        split
    }

    fn followed_by(&mut self, first: Regex, rest: Regex) -> Vec<Step> {
        let steps = self.steps(first);
        steps.iter().map(|(set, target)| (set.clone(), self.concat(*target, rest))).collect()
    }

    fn derive(&mut self, regex: Regex) -> Vec<Step> {
        match self.node(regex).clone() {
            Node::Epsilon => vec![],
            Node::OneOf(set) => vec![(set, Regex::EPSILON)],
            Node::Concat(first, rest) => {
                let mut steps = self.followed_by(first, rest);
                if self.is_nullable(first) {
                    steps.extend_from_slice(&self.steps(rest));
                }
                steps
            }
            Node::Repeat(inner, least, most) => {
                let fewer = if most == UNBOUNDED { most } else { most - 1 };
                let rest = self.repeat(inner, least.saturating_sub(1), fewer);
                self.followed_by(inner, rest)
            }
            Node::Union(parts) => {
                parts.iter().flat_map(|&part| self.steps(part).to_vec()).collect()
            }
            Node::Intersection(parts) => self.product(&parts),
            Node::Complement(inner) => {
                let steps = self.deterministic_steps(inner).into_iter();
                steps.map(|(set, target)| (set, self.complement(target))).collect()
            }
        }
    }

    fn product(&mut self, parts: &[Regex]) -> Vec<Step> {
        /// Beyond this many choices, the remaining parts get one step for each character.
        const MOST_CHOICES: usize = 64;
        let mut partial = vec![(Characters::all(), vec![])];
        for &part in parts {
            let steps = match partial.len() > MOST_CHOICES {
                true => self.deterministic_steps(part).into(),
                false => self.steps(part),
            };
            let mut longer = vec![];
            for (set, targets) in &partial {
                for (own, target) in steps.iter().filter(|step| step.1 != Regex::NONE) {
                    let common = set.intersection(own);
                    if !common.is_empty() {
                        longer.push((common, [&targets[..], &[*target]].concat()));
                    }
                }
            }
            partial = longer;
        }
        partial.into_iter().map(|(set, targets)| (set, self.intersection(&targets))).collect()
    }

    /// Steps whose sets partition the alphabet.
    fn deterministic_steps(&mut self, regex: Regex) -> Vec<Step> {
        let mut blocks = vec![(Characters::all(), vec![])];
        for (set, target) in self.steps(regex).iter() {
            for place in 0..blocks.len() {
                let inside = blocks[place].0.intersection(set);
                if inside == blocks[place].0 {
                    blocks[place].1.push(*target);
                } else if !inside.is_empty() {
                    blocks[place].0 = blocks[place].0.intersection(&set.complement());
                    blocks.push((inside, [&blocks[place].1[..], &[*target]].concat()));
                }
            }
        }
        blocks.into_iter().map(|(set, targets)| (set, self.union(&targets))).collect()
    }

    fn after(&mut self, states: &[Regex], character: u32) -> Vec<Regex> {
        let mut next = vec![];
        for &state in states {
            let steps = self.steps(state);
            next.extend(steps.iter().filter(|step| step.0.contains(character)).map(|step| step.1));
        }
        next.sort_unstable();
        next.dedup();
        next
    }

    /// What may follow `prefix` in a word of the language.
    pub fn derivative(&mut self, regex: Regex, prefix: impl IntoIterator<Item = u32>) -> Regex {
        let states = prefix.into_iter().fold(vec![regex], |states, c| self.after(&states, c));
        self.union(&states)
    }

    pub fn accepts(&mut self, regex: Regex, text: &[u32]) -> bool {
        let rest = self.derivative(regex, text.iter().copied());
        self.is_nullable(rest)
    }

    /// The length of the shortest prefix of `text` in the language.
    pub fn shortest_match(&mut self, regex: Regex, text: &[u32]) -> Option<usize> {
        let (mut states, mut length) = (vec![regex], 0);
        while !states.iter().any(|&state| self.is_nullable(state)) {
            states = self.after(&states, *text.get(length).filter(|_| !states.is_empty())?);
            length += 1;
        }
        Some(length)
    }

    /// `None` if the automaton has more than `most_states` and none of those accepts.
    pub fn is_empty(&mut self, regex: Regex, most_states: usize) -> Option<bool> {
        let (mut seen, mut pending) = (FxHashSet::from_iter([regex]), vec![regex]);
        while let Some(state) = pending.pop() {
            if self.is_nullable(state) {
                return Some(false);
            } else if seen.len() > most_states {
                return None;
            }
            let start = pending.len();
            let steps = self.steps(state);
            pending.extend(steps.iter().map(|step| step.1).filter(|&target| seen.insert(target)));
            pending[start..].sort_by_key(|&target| std::cmp::Reverse(self.bounds(target).0));
        }
        Some(true)
    }

    /// `None` if the automata are too large to tell.
    pub fn are_equivalent(&mut self, a: Regex, b: Regex) -> Option<bool> {
        const MOST_STATES: usize = 50_000;
        for (larger, smaller) in [(a, b), (b, a)] {
            let outside = self.complement(smaller);
            let difference = self.intersection(&[larger, outside]);
            if !self.is_empty(difference, MOST_STATES)? {
                return Some(false);
            }
        }
        Some(true)
    }
}
