//! Relevancy propagation (de Moura and Bjørner): which literals and terms the assignment needs in
//! order to satisfy the assertions. Triggers match only those terms, and the search decides only
//! what an unmet clause asks for.
//!
//! A relevant item makes its needs relevant. A need is another item, or a clause of which one true
//! literal is picked. Relevancy steers the search alone: the SAT engine has every clause regardless.

use super::Engine;
use crate::sat::{Lit, Trail};
use crate::term::sorts::Class;
use crate::term::{Kind, Term};
use crate::theory::uf::NodeId;
use crate::undo::{Lists, Saved, Scopes, Stack, Table, scopes};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Item {
    /// It is true.
    Literal(Lit),
    /// A quantified formula is negated here if it is false. No other term is.
    Term(Term),
    Node(NodeId),
    /// The clauses of a lemma that only some branches of the search need.
    Group(u32),
}

impl Item {
    pub const ROOT: Item = Item::Literal(Lit::TRUE);

    #[inline]
    fn key(self) -> usize {
        match self {
            Item::Literal(literal) => literal.index() << 2,
            Item::Term(term) => term.signed_index() << 2 | 1,
            Item::Node(node) => (node as usize) << 2 | 2,
            Item::Group(group) => (group as usize) << 2 | 3,
        }
    }
}

#[derive(Clone, Copy)]
enum Need {
    Item(Item),
    /// A range of [`Relevancy::literals`].
    Clause(u32, u32),
    /// The literal or its negation.
    Either(Lit),
}

#[derive(Default)]
pub struct Relevancy {
    pub is_on: bool,
    needs: Lists<Need>,
    literals: Stack<Lit>,
    /// Needs that came when their item was relevant already. Backtracking can undo the need and
    /// leave the item, so they are looked at again.
    late: Stack<(Item, Need)>,
    branch: Branch,
    unexpanded: std::collections::VecDeque<(Item, u32)>,
    /// The nodes and quantified formulas that have become relevant, for E-matching to take. Each has
    /// the generation of the instance that needs it, which can be lower than the one that made it.
    pub news: Vec<(Item, u32)>,
}

scopes!(Relevancy { scoped: needs, literals, late; lasting: is_on, branch, unexpanded, news });

/// What backtracking undoes.
#[derive(Default)]
struct Branch {
    is_relevant: Table<bool>,
    /// The clauses that had no true literal when they were needed.
    open: Stack<(Need, u32)>,
    is_met: Table<bool>,
    /// By literal, places in `open`.
    waiting: Lists<u32>,
    cursors: Saved<Cursors>,
}

scopes!(Branch { scoped: is_relevant, open, is_met, waiting, cursors; lasting: });

#[derive(Clone, Copy, Default)]
struct Cursors {
    trail: usize,
    late: usize,
    open: usize,
}

impl Relevancy {
    pub fn switch_on(&mut self) {
        self.is_on = true;
        self.branch.is_relevant.set(Item::ROOT.key(), true);
    }

    #[inline]
    pub fn has(&self, item: Item) -> bool {
        self.branch.is_relevant.get(item.key())
    }

    /// Makes it relevant until the search backtracks. False if it was.
    pub fn mark(&mut self, item: Item, generation: u32) -> bool {
        let is_new = self.is_on && !self.has(item);
        if is_new {
            self.branch.is_relevant.set(item.key(), true);
            self.unexpanded.push_back((item, generation));
        }
        is_new
    }

    fn add(&mut self, owner: Item, need: Need) {
        if self.has(owner) {
            self.late.push((owner, need));
        }
        if owner != Item::ROOT {
            self.needs.push(owner.key(), need);
        }
    }

    pub fn link(&mut self, owner: Item, needed: Item) {
        if self.is_on && owner != needed {
            self.add(owner, Need::Item(needed));
        }
    }

    /// Whichever value the literal takes.
    pub fn link_atom(&mut self, literal: Lit, needed: Item) {
        if literal.as_constant().is_none() {
            self.link(Item::Literal(literal), needed);
            self.link(Item::Literal(!literal), needed);
        }
    }

    pub fn need_clause(&mut self, owner: Item, clause: impl IntoIterator<Item = Lit>) {
        if self.is_on {
            let start = self.literals.len() as u32;
            clause.into_iter().for_each(|literal| self.literals.push(literal));
            self.add(owner, Need::Clause(start, self.literals.len() as u32));
        }
    }

    pub fn need_value(&mut self, owner: Item, literal: Lit) {
        if self.is_on {
            self.add(owner, Need::Either(literal));
        }
    }

    pub fn push(&mut self) {
        if self.is_on {
            self.branch.open_scope();
        }
    }

    pub fn pop(&mut self, levels: usize) {
        if self.is_on {
            (0..levels).for_each(|_| self.branch.close_scope());
            self.unexpanded.clear();
            self.news.clear();
        }
    }

    fn clause(literals: &[Lit], need: Need) -> impl Iterator<Item = Lit> + Clone {
        let (listed, either) = match need {
            Need::Clause(start, end) => (&literals[start as usize..end as usize], None),
            Need::Either(literal) => (&[][..], Some([literal, !literal])),
            Need::Item(_) => (&[][..], None),
        };
        listed.iter().copied().chain(either.into_iter().flatten())
    }

    fn meet(&mut self, need: Need, generation: u32, trail: &Trail) {
        if let Need::Item(item) = need {
            self.mark(item, generation);
            return;
        }
        let clause = Relevancy::clause(&self.literals, need);
        if clause.clone().any(|literal| self.has(Item::Literal(literal))) {
            return;
        }
        let picked = clause.clone().find(|&literal| trail.is_true(literal));
        if picked.is_none() {
            for literal in clause.filter(|&literal| trail.value(literal).is_none()) {
                self.branch.waiting.push(literal.index(), self.branch.open.len() as u32);
            }
            return self.branch.open.push((need, generation));
        }
        drop(clause);
        picked.inspect(|&literal| _ = self.mark(Item::Literal(literal), generation));
    }

    fn read_trail(&mut self, trail: &Trail) {
        while let Some(literal) = trail.get(self.branch.cursors.value.trail) {
            let Branch { waiting, is_met, cursors, open, .. } = &mut self.branch;
            cursors.value.trail += 1;
            let mut lowest = None;
            for place in waiting.get(literal.index()).map(|place| place as usize) {
                if !is_met.get(place) {
                    is_met.set(place, true);
                    lowest = Some(open[place].1.min(lowest.unwrap_or(u32::MAX)));
                }
            }
            if let Some(generation) = lowest {
                self.mark(Item::Literal(literal), generation);
            }
        }
    }

    /// The literals of the oldest needed clause that has no true one.
    pub fn first_unmet(&mut self) -> Option<impl Iterator<Item = Lit>> {
        let Branch { open, is_met, cursors, .. } = &mut self.branch;
        while is_met.get(cursors.value.open) {
            cursors.value.open += 1;
        }
        Some(Relevancy::clause(&self.literals, open.get(cursors.value.open)?.0))
    }
}

impl Engine {
    pub(super) fn propagate_relevancy(&mut self) {
        let (relevancy, trail) = (&mut self.relevancy, &self.circuit.solver.trail);
        relevancy.read_trail(trail);
        while let Some(&(owner, need)) = relevancy.late.get(relevancy.branch.cursors.value.late) {
            relevancy.branch.cursors.value.late += 1;
            if relevancy.has(owner) {
                relevancy.meet(need, u32::MAX, trail);
            }
        }
        let mut needs = vec![];
        while let Some((item, generation)) = self.relevancy.unexpanded.pop_front() {
            needs.extend(self.relevancy.needs.get(item.key()));
            match item {
                Item::Term(term) if self.terms.kind(term.positive()) != Kind::Forall => {
                    needs.extend(
                        self.terms
                            .args(term)
                            .iter()
                            .rev()
                            .filter_map(|&arg| self.need_of(term, arg)),
                    );
                }
                Item::Term(_) | Item::Node(_) => self.relevancy.news.push((item, generation)),
                Item::Literal(_) | Item::Group(_) => {}
            }
            while let Some(need) = needs.pop() {
                self.relevancy.meet(need, generation, &self.circuit.solver.trail);
            }
        }
    }

    fn need_of(&self, term: Term, arg: Term) -> Option<Need> {
        match (self.terms.kind(term), self.terms.class(arg)) {
            (_, Class::Bool) => self.known_literal(arg.positive()).map(Need::Either),
            // The lemma that defines it needs the branch that is taken.
            (Kind::Ite, class) if !matches!(class, Class::Bits(_) | Class::Float) => None,
            _ => Some(Need::Item(Item::Term(arg))),
        }
    }
}
