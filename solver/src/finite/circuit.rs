//! A Boolean circuit with shared gates, and what is asserted of it.
//!
//! A [`Lit`] here names a node, not a variable of the final clauses.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::sat::Lit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    Input,
    And,
    /// Pairs of a guard and a value. Exactly one guard is true, and the gate has its value.
    Select,
    /// Pairs of a left and a right literal. Exactly one is true on each side, and the gate says
    /// that those two form a pair.
    Equal,
}

#[derive(Clone, Copy)]
struct Node {
    gate: Gate,
    start: u32,
    length: u32,
}

pub struct Circuit {
    nodes: Vec<Node>,
    operands: Vec<Lit>,
    shared: HashTable<u32>,
    /// A union-find forest of the nodes that are asserted to be equivalent.
    parents: Vec<Lit>,
    /// Asserted, and not taken apart any further.
    pub roots: Vec<Lit>,
    /// Needs a variable and a definition although no root may lead to it, as after a merge.
    pub pinned: Vec<Lit>,
    asserted: Vec<bool>,
    scratch: Vec<Lit>,
}

impl Default for Circuit {
    fn default() -> Circuit {
        Circuit {
            nodes: vec![Node { gate: Gate::Input, start: 0, length: 0 }],
            operands: Vec::new(),
            shared: HashTable::new(),
            parents: vec![Lit::TRUE],
            roots: Vec::new(),
            pinned: Vec::new(),
            asserted: vec![false; 2],
            scratch: Vec::new(),
        }
    }
}

impl Circuit {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// About how many bytes the circuit and its clauses will take.
    pub fn footprint(&self) -> u64 {
        self.nodes.len() as u64 * 100 + self.operands.len() as u64 * 60
    }

    pub fn node(&self, lit: Lit) -> (Gate, &[Lit]) {
        let Node { gate, start, length } = self.nodes[lit.variable() as usize];
        (gate, &self.operands[start as usize..][..length as usize])
    }

    fn add(&mut self, gate: Gate, operands: &[Lit]) -> Lit {
        let lit = Lit::positive(self.nodes.len() as u32);
        let (start, length) = (self.operands.len() as u32, operands.len() as u32);
        self.nodes.push(Node { gate, start, length });
        self.operands.extend(operands);
        self.parents.push(lit);
        self.asserted.extend([false; 2]);
        lit
    }

    pub fn input(&mut self) -> Lit {
        self.add(Gate::Input, &[])
    }

    fn gate(&mut self, gate: Gate, operands: &[Lit]) -> Lit {
        let hash = FxBuildHasher.hash_one((gate, operands));
        let same = |&node: &u32| self.node(Lit::positive(node)) == (gate, operands);
        if let Some(&known) = self.shared.find(hash, same) {
            return Lit::positive(known);
        }
        let lit = self.add(gate, operands);
        let mut shared = std::mem::take(&mut self.shared);
        let rehash = |&node: &u32| FxBuildHasher.hash_one(self.node(Lit::positive(node)));
        shared.insert_unique(hash, lit.variable(), rehash);
        self.shared = shared;
        lit
    }

    pub fn and(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let mut all = std::mem::take(&mut self.scratch);
        all.clear();
        all.extend(lits.into_iter().filter(|&lit| lit != Lit::TRUE));
        all.sort_unstable();
        all.dedup();
        let result = match all[..] {
            [] => Lit::TRUE,
            [Lit::FALSE, ..] => Lit::FALSE,
            [only] => only,
            _ if all.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => self.gate(Gate::And, &all),
        };
        self.scratch = all;
        result
    }

    pub fn or(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(lits.into_iter().map(|lit| !lit))
    }

    pub fn ite(&mut self, condition: Lit, yes: Lit, no: Lit) -> Lit {
        let (condition, yes, no) =
            if condition.is_negated() { (!condition, no, yes) } else { (condition, yes, no) };
        match (yes, no) {
            (Lit::TRUE, _) => self.or([condition, no]),
            (Lit::FALSE, _) => self.and([!condition, no]),
            (_, Lit::TRUE) => self.or([!condition, yes]),
            (_, Lit::FALSE) => self.and([condition, yes]),
            _ => self.select([(condition, yes), (!condition, no)]),
        }
    }

    pub fn iff(&mut self, left: Lit, right: Lit) -> Lit {
        let (left, right) = (left.min(right), left.max(right));
        if left.variable() == right.variable() {
            return Lit::constant(left == right);
        }
        self.ite(left, right, !right)
    }

    /// The value of the one pair whose guard is true.
    pub fn select(&mut self, pairs: impl IntoIterator<Item = (Lit, Lit)>) -> Lit {
        let mut operands = SmallVec::<[Lit; 32]>::new();
        for (guard, value) in pairs {
            match guard {
                Lit::TRUE => return value,
                Lit::FALSE => {}
                _ if guard.variable() == value.variable() => {
                    operands.extend([guard, Lit::constant(guard == value)]);
                }
                _ => operands.extend([guard, value]),
            }
        }
        let Some(&first) = operands.get(1) else { return Lit::FALSE };
        let count = |value| operands.chunks(2).filter(|pair| pair[1] == value).count();
        let only = |value| operands.chunks(2).find(|pair| pair[1] == value).map(|pair| pair[0]);
        let others = operands.len() / 2 - 1;
        if count(first) > others {
            return first;
        }
        for constant in [Lit::TRUE, Lit::FALSE] {
            if let Some(guard) = only(constant).filter(|_| count(!constant) == others) {
                return guard.negate_if(constant == Lit::FALSE);
            }
        }
        // A gate and its negation share one node.
        let negate = first.is_negated();
        operands.chunks_mut(2).for_each(|pair| pair[1] = pair[1].negate_if(negate));
        self.gate(Gate::Select, &operands).negate_if(negate)
    }

    /// Whether the true left literal and the true right one are in the same pair.
    pub fn equal(&mut self, pairs: &[(Lit, Lit)]) -> Lit {
        let mut possible = pairs.iter().filter(|&&(a, b)| a != Lit::FALSE && b != Lit::FALSE);
        match (possible.next(), possible.next()) {
            (None, _) => return Lit::FALSE,
            (Some(&(left, right)), None) => return self.and([left, right]),
            _ if pairs.iter().all(|(left, right)| left == right) => return Lit::TRUE,
            _ => {}
        }
        let swap = pairs.iter().find(|(left, right)| left != right).is_some_and(|(a, b)| a > b);
        let operands: SmallVec<[Lit; 32]> =
            pairs.iter().flat_map(|&(a, b)| if swap { [b, a] } else { [a, b] }).collect();
        self.gate(Gate::Equal, &operands)
    }

    /// The literal that stands for all that are asserted to be equivalent to `lit`: a constant
    /// if possible, and otherwise an input if possible.
    pub fn find(&mut self, lit: Lit) -> Lit {
        let parent = |this: &Self, lit: Lit| {
            this.parents[lit.variable() as usize].negate_if(lit.is_negated())
        };
        let mut lit = lit;
        while parent(self, lit) != lit {
            let above = parent(self, parent(self, lit));
            self.parents[lit.variable() as usize] = above.negate_if(lit.is_negated());
            lit = above;
        }
        lit
    }

    fn merge(&mut self, left: Lit, right: Lit) {
        for (lit, other) in [(left, right), (right, left)] {
            match other.as_constant() {
                Some(value) => self.pinned.push(lit.negate_if(!value)),
                None => self.pinned.extend([lit, !lit]),
            }
        }
        let mut pair = [self.find(left), self.find(right)];
        pair.sort_by_key(|&lit| (self.node(lit).0 != Gate::Input, lit));
        let [kept, joined] = pair;
        if kept == !joined {
            self.roots.push(Lit::FALSE);
        } else {
            self.parents[joined.variable() as usize] = kept.negate_if(joined.is_negated());
        }
    }

    pub fn assert(&mut self, lit: Lit) {
        let mut pending = SmallVec::<[Lit; 8]>::from_slice(&[lit]);
        while let Some(lit) = pending.pop() {
            if std::mem::replace(&mut self.asserted[lit.index()], true) {
                continue;
            }
            match (self.node(lit), lit.is_negated()) {
                ((Gate::Input, _), _) => self.merge(lit, Lit::TRUE),
                ((Gate::And, operands), false) => pending.extend(operands.iter().rev().copied()),
                ((Gate::Equal, operands), false) => {
                    for pair in SmallVec::<[Lit; 32]>::from_slice(operands).chunks(2) {
                        self.merge(pair[0], pair[1]);
                    }
                }
                ((Gate::Select, &[guard, yes, other, no]), negated)
                    if guard == !other && yes == !no =>
                {
                    self.merge(guard, yes.negate_if(negated));
                }
                _ => self.roots.push(lit),
            }
        }
    }

    pub fn assert_any(&mut self, lits: impl IntoIterator<Item = Lit>) {
        let clause = self.or(lits);
        self.assert(clause);
    }

    pub fn assert_exactly_one(&mut self, lits: &[Lit]) {
        const PAIRWISE_LIMIT: usize = 24;
        self.assert_any(lits.iter().copied());
        // Long lists go in groups, each of which hands a summary on to the next.
        let group_size = if lits.len() > PAIRWISE_LIMIT { 4 } else { PAIRWISE_LIMIT };
        let mut earlier = Lit::FALSE;
        for group in lits.chunks(group_size) {
            for (index, &lit) in group.iter().enumerate() {
                for &other in group[..index].iter().chain([&earlier]) {
                    self.assert_any([!lit, !other]);
                }
            }
            earlier = self.or(group.iter().copied().chain([earlier]));
        }
    }
}
