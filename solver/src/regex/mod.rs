//! Extended regular expressions over sets of characters, hash-consed.
//!
//! Each constructor returns an expression for the language asked for. Unions and intersections are
//! kept as sorted sets, which gives every expression finitely many derivatives.

mod characters;
mod derivatives;
mod lengths;
#[cfg(test)]
mod tests;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smtls_terms::{Op, with_stack};

pub use self::characters::Characters;
use self::derivatives::Step;
pub use self::lengths::Lengths;
use crate::model::{Language, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Regex(u32);

impl Regex {
    pub const NONE: Regex = Regex(0);
    pub const EPSILON: Regex = Regex(1);
    pub const ANY_CHARACTER: Regex = Regex(2);
    pub const ALL: Regex = Regex(3);
}

/// The least and the greatest length.
type Bounds = (u64, u64);

/// As a count of repeats or a length.
pub const UNBOUNDED: u64 = u64::MAX;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Epsilon,
    OneOf(Characters),
    /// The first is no concatenation.
    Concat(Regex, Regex),
    Union(Rc<[Regex]>),
    Intersection(Rc<[Regex]>),
    Complement(Regex),
    Repeat(Regex, u64, u64),
}

struct Entry {
    node: Node,
    /// No word is shorter or longer. The first is 0 exactly if the empty word is in the language.
    bounds: Bounds,
    steps: Option<Rc<[Step]>>,
}

pub struct Regexes {
    entries: Vec<Entry>,
    ids: FxHashMap<Node, Regex>,
    reversed: FxHashMap<Regex, Regex>,
    alphabets: FxHashMap<Regex, Characters>,
    /// By address. The expression is kept so that its address is not used again.
    compiled: FxHashMap<usize, (Arc<Language>, Regex)>,
}

impl Default for Regexes {
    fn default() -> Regexes {
        let (ids, reversed, alphabets, compiled) = Default::default();
        let mut regexes = Regexes { entries: vec![], ids, reversed, alphabets, compiled };
        regexes.one_of(Characters::default());
        regexes.make(Node::Epsilon);
        regexes.one_of(Characters::all());
        regexes.make(Node::Repeat(Regex::ANY_CHARACTER, 0, UNBOUNDED));
        regexes
    }
}

impl Regexes {
    fn node(&self, regex: Regex) -> &Node {
        &self.entries[regex.0 as usize].node
    }

    pub fn bounds(&self, regex: Regex) -> Bounds {
        self.entries[regex.0 as usize].bounds
    }

    pub fn is_nullable(&self, regex: Regex) -> bool {
        self.bounds(regex).0 == 0
    }

    fn make(&mut self, node: Node) -> Regex {
        if let Some(&known) = self.ids.get(&node) {
            return known;
        }
        let over = |parts: &[Regex], join: fn(Bounds, Bounds) -> Bounds| {
            parts.iter().map(|&part| self.bounds(part)).reduce(join).unwrap_or_default()
        };
        let bounds = match node {
            Node::Epsilon => (0, 0),
            Node::OneOf(ref set) => (1, u64::from(!set.is_empty())),
            Node::Concat(a, b) => {
                over(&[a, b], |a, b| (a.0.saturating_add(b.0), a.1.saturating_add(b.1)))
            }
            Node::Union(ref parts) => over(parts, |a, b| (a.0.min(b.0), a.1.max(b.1))),
            Node::Intersection(ref parts) => over(parts, |a, b| (a.0.max(b.0), a.1.min(b.1))),
            Node::Complement(inner) => (u64::from(self.is_nullable(inner)), UNBOUNDED),
            Node::Repeat(inner, least, most) => {
                let (shortest, longest) = self.bounds(inner);
                (shortest.saturating_mul(least), longest.saturating_mul(most))
            }
        };
        if bounds.0 > bounds.1 && !self.entries.is_empty() {
            return Regex::NONE;
        }
        let regex = Regex(self.entries.len() as u32);
        self.ids.insert(node.clone(), regex);
        self.entries.push(Entry { node, bounds, steps: None });
        regex
    }

    pub fn one_of(&mut self, set: Characters) -> Regex {
        self.make(Node::OneOf(set))
    }

    pub fn word(&mut self, text: &[u32]) -> Regex {
        text.iter().rfold(Regex::EPSILON, |rest, &character| {
            let first = self.one_of(Characters::only(character));
            self.concat(first, rest)
        })
    }

    /// Any word over these characters.
    pub fn words_over(&mut self, set: Characters) -> Regex {
        let one = self.one_of(set);
        self.repeat(one, 0, UNBOUNDED)
    }

    /// The words with a part in the language.
    pub fn containing(&mut self, part: Regex) -> Regex {
        self.sequence(&[Regex::ALL, part, Regex::ALL])
    }

    fn factors(&self, mut regex: Regex) -> Vec<Regex> {
        let mut factors = vec![];
        while let Node::Concat(first, rest) = *self.node(regex) {
            factors.push(first);
            regex = rest;
        }
        factors.push(regex);
        factors
    }

    pub fn starts_with_anything(&self, regex: Regex) -> bool {
        matches!(self.node(regex), Node::Concat(Regex::ALL, _))
    }

    pub fn sequence(&mut self, parts: &[Regex]) -> Regex {
        parts.iter().rfold(Regex::EPSILON, |rest, &first| self.concat(first, rest))
    }

    pub fn concat(&mut self, a: Regex, b: Regex) -> Regex {
        match (a, b) {
            (Regex::NONE, _) | (_, Regex::NONE) => Regex::NONE,
            (Regex::EPSILON, only) | (only, Regex::EPSILON) => only,
            (Regex::ALL, _) if self.is_nullable(b) => a,
            _ if (b == Regex::ALL || self.starts_with_anything(b)) && self.is_nullable(a) => b,
            _ if matches!(self.node(a), Node::Concat(..)) => {
                self.factors(a).into_iter().rfold(b, |rest, first| self.concat(first, rest))
            }
            _ => self.make(Node::Concat(a, b)),
        }
    }

    /// The parts of a union, or else the expression itself.
    pub fn alternatives(&self, regex: Regex) -> Rc<[Regex]> {
        match self.node(regex) {
            Node::Union(parts) => parts.clone(),
            _ => Rc::new([regex]),
        }
    }

    fn has_opposites(&self, sorted: &[Regex]) -> bool {
        sorted.iter().any(|&part| {
            matches!(self.node(part), Node::Complement(inner) if sorted.binary_search(inner).is_ok())
        })
    }

    pub fn union(&mut self, parts: &[Regex]) -> Regex {
        let (mut flat, mut set) = (vec![], Characters::default());
        for &part in parts {
            for &part in self.alternatives(part).iter() {
                match self.node(part) {
                    Node::OneOf(own) => set = set.union(own),
                    _ => flat.push(part),
                }
            }
        }
        if !set.is_empty() {
            flat.push(self.one_of(set));
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => Regex::NONE,
            [only] => only,
            _ if flat.contains(&Regex::ALL) || self.has_opposites(&flat) => Regex::ALL,
            _ => self.make(Node::Union(flat.into())),
        }
    }

    pub fn intersection(&mut self, parts: &[Regex]) -> Regex {
        let mut flat = vec![];
        for &part in parts.iter().filter(|&&part| part != Regex::ALL) {
            match self.node(part) {
                Node::Intersection(inner) => flat.extend_from_slice(inner),
                _ => flat.push(part),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => Regex::ALL,
            [only] => only,
            [Regex::EPSILON, ..] if flat.iter().all(|&part| self.is_nullable(part)) => flat[0],
            _ if self.has_opposites(&flat) => Regex::NONE,
            _ => self.make(Node::Intersection(flat.into())),
        }
    }

    pub fn complement(&mut self, regex: Regex) -> Regex {
        match *self.node(regex) {
            _ if regex == Regex::NONE => return Regex::ALL,
            _ if regex == Regex::ALL => return Regex::NONE,
            Node::Complement(inner) => return inner,
            Node::Concat(Regex::ALL, rest) => {
                if let Node::Concat(middle, Regex::ALL) = *self.node(rest)
                    && let Node::OneOf(set) = self.node(middle)
                {
                    return self.words_over(set.complement());
                }
            }
            _ => {}
        }
        self.make(Node::Complement(regex))
    }

    pub fn repeat(&mut self, inner: Regex, least: u64, most: u64) -> Regex {
        match (inner, least, most) {
            _ if least > most => Regex::NONE,
            (_, _, 0) | (Regex::EPSILON, ..) | (Regex::NONE, 0, _) => Regex::EPSILON,
            (Regex::NONE, ..) | (_, 1, 1) => inner,
            _ => match *self.node(inner) {
                Node::Repeat(_, 0, UNBOUNDED) => inner,
                Node::Repeat(innermost, 1, UNBOUNDED) => self.repeat(innermost, least, UNBOUNDED),
                _ if self.is_nullable(inner) => self.make(Node::Repeat(inner, 0, most)),
                _ => self.make(Node::Repeat(inner, least, most)),
            },
        }
    }

    /// The language of the words read backwards.
    pub fn reverse(&mut self, regex: Regex) -> Regex {
        if let Some(&known) = self.reversed.get(&regex) {
            return known;
        }
        let each = |this: &mut Regexes, parts: &[Regex]| -> Vec<Regex> {
            parts.iter().rev().map(|&part| with_stack(|| this.reverse(part))).collect()
        };
        let reversed = match self.node(regex).clone() {
            Node::Epsilon | Node::OneOf(_) => regex,
            Node::Concat(..) => {
                let factors = self.factors(regex);
                let parts = each(self, &factors);
                self.sequence(&parts)
            }
            Node::Union(parts) => {
                let parts = each(self, &parts);
                self.union(&parts)
            }
            Node::Intersection(parts) => {
                let parts = each(self, &parts);
                self.intersection(&parts)
            }
            Node::Complement(inner) => {
                let inner = each(self, &[inner])[0];
                self.complement(inner)
            }
            Node::Repeat(inner, least, most) => {
                let inner = each(self, &[inner])[0];
                self.repeat(inner, least, most)
            }
        };
        self.reversed.insert(regex, reversed);
        reversed
    }

    /// No word of the language has another character.
    pub fn alphabet(&mut self, regex: Regex) -> Characters {
        if let Some(known) = self.alphabets.get(&regex) {
            return known.clone();
        }
        let alphabet = with_stack(|| match self.node(regex).clone() {
            Node::Epsilon => Characters::default(),
            Node::OneOf(set) => set,
            Node::Concat(a, b) => self.alphabet(a).union(&self.alphabet(b)),
            Node::Union(parts) => {
                parts.iter().fold(Characters::default(), |all, &p| all.union(&self.alphabet(p)))
            }
            Node::Intersection(parts) => {
                parts.iter().fold(Characters::all(), |all, &p| all.intersection(&self.alphabet(p)))
            }
            Node::Complement(_) => Characters::all(),
            Node::Repeat(inner, ..) => self.alphabet(inner),
        });
        self.alphabets.insert(regex, alphabet.clone());
        alphabet
    }

    pub fn compile(&mut self, language: &Arc<Language>) -> Regex {
        let address = Arc::as_ptr(language) as usize;
        if let Some(known) = self.compiled.get(&address) {
            return known.1;
        }
        let regex = with_stack(|| self.compile_operator(language));
        self.compiled.insert(address, (language.clone(), regex));
        regex
    }

    fn compile_operator(&mut self, language: &Language) -> Regex {
        let [least, most] = language.indices.map(u64::from);
        let compile = |arg: &Value| match arg {
            Value::Language(inner) => Some(self.compile(inner)),
            _ => None,
        };
        let mut parts: Vec<Regex> = language.args.iter().filter_map(compile).collect();
        if let Op::ReDiff | Op::ReComp = language.op {
            let first = usize::from(language.op == Op::ReDiff);
            parts[first..].iter_mut().for_each(|part| *part = self.complement(*part));
        }
        match (language.op, &language.args[..]) {
            (Op::StrToRe, [Value::Text(text)]) => self.word(text),
            (Op::ReRange, [Value::Text(a), Value::Text(b)]) if a.len() == 1 && b.len() == 1 => {
                self.one_of(Characters::range(a[0], b[0]))
            }
            (Op::ReAll, _) => Regex::ALL,
            (Op::ReAllChar, _) => Regex::ANY_CHARACTER,
            (Op::ReConcat, _) => self.sequence(&parts),
            (Op::ReUnion, _) => self.union(&parts),
            (Op::ReInter | Op::ReDiff | Op::ReComp, _) => self.intersection(&parts),
            (Op::ReStar, _) => self.repeat(parts[0], 0, UNBOUNDED),
            (Op::RePlus, _) => self.repeat(parts[0], 1, UNBOUNDED),
            (Op::ReOpt, _) => self.repeat(parts[0], 0, 1),
            (Op::RePower, _) => self.repeat(parts[0], least, least),
            (Op::ReLoop, _) => self.repeat(parts[0], least, most),
            _ => Regex::NONE,
        }
    }
}
