//! The sink for the theories' lemmas, which become clauses while the assignment stands.

use super::{BOTH, Engine, Item, NEGATIVE, POSITIVE, Polarity};
use crate::answer::Reason;
use crate::sat::Lit;
use crate::statistics;
use crate::term::budget::Outcome;
use crate::term::{Kind, Term};
use crate::theory::{Lemma, Theories};
use crate::undo::{Map, Saved, Set, scopes};

pub struct Agenda {
    /// Each with what makes it relevant, if anything does.
    pending: Vec<(Lemma, Option<Item>)>,
    /// The same for the clauses that are being added.
    owner: Option<Item>,
    required: Set<Lemma>,
    /// The number of each lemma's [`Item::Group`].
    demanded: Map<Lemma, u32>,
    /// Assumed until the next candidate, and dropped if they fail.
    preferred: Vec<Lit>,
    /// How many of the input's domain elements have nodes.
    elements: Saved<usize>,
    /// Equations of interpreted sorts that the e-graph has not been told of.
    pub offered: Vec<Term>,
}

scopes!(Agenda { scoped: required, demanded, elements; lasting: pending, owner, preferred, offered });

impl Default for Agenda {
    fn default() -> Agenda {
        Agenda {
            pending: vec![],
            owner: Some(Item::ROOT),
            required: Set::default(),
            demanded: Map::default(),
            preferred: vec![],
            elements: Saved::default(),
            offered: vec![],
        }
    }
}

impl Agenda {
    pub fn clear(&mut self) {
        self.pending.clear();
        self.preferred.clear();
        self.offered.clear();
    }
}

impl Engine {
    /// Adds the lemma before the search goes on. False if it has been required before.
    pub fn require(&mut self, lemma: Lemma) -> bool {
        let is_new = matches!(lemma, Lemma::Prefer(_)) || self.agenda.required.add(lemma.clone());
        if is_new {
            // An equation that a candidate asks about would make its sides relevant for good.
            let owner = (!matches!(lemma, Lemma::Uf(_))).then_some(Item::ROOT);
            self.agenda.pending.push((lemma, owner));
        }
        is_new
    }

    /// Adds a lemma that says what `term` means. It is asked for once, so no record is kept.
    pub fn define(&mut self, term: Term, lemma: Lemma) {
        self.agenda.pending.push((lemma, Some(Item::Term(term))));
    }

    /// Adds the lemma at once if it is new, and makes it relevant until the search backtracks. False
    /// if it was relevant.
    pub fn demand(&mut self, lemma: Lemma, generation: u32) -> Outcome<bool> {
        let (next, is_instance) =
            (self.agenda.demanded.len() as u32, matches!(lemma, Lemma::Quantifiers(_)));
        let group = self.agenda.demanded.get(&lemma).copied().unwrap_or(next);
        if group == next {
            self.agenda.demanded.insert(lemma.clone(), group);
            self.agenda.pending.push((lemma, Some(Item::Group(group))));
            self.generation = generation;
            let added = self.add_pending_lemmas();
            self.generation = 0;
            added?;
        }
        Ok(self.relevancy.mark(Item::Group(group), if is_instance { generation } else { u32::MAX }))
    }

    /// A clause that the present assertion or lemma needs to be true.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.circuit.add(clause);
        if let Some(owner) = self.agenda.owner {
            self.relevancy.need_clause(owner, clause.iter().copied());
        }
    }

    /// The present lemma needs the literal to have some value.
    pub fn add_split(&mut self, literal: Lit) {
        if let Some(owner) = self.agenda.owner {
            self.relevancy.need_value(owner, literal);
        }
    }

    /// The literal of an atom that has its meaning from one lemma for each polarity.
    pub fn define_by_lemmas(
        &mut self,
        atom: Term,
        polarity: Polarity,
        known: Option<Lit>,
        [if_true, if_false]: [Lemma; 2],
    ) -> Lit {
        if polarity & POSITIVE != 0 {
            self.define(atom, if_true);
        }
        if polarity & NEGATIVE != 0 {
            self.define(atom, if_false);
        }
        known.unwrap_or_else(|| self.circuit.fresh(self.first_value(polarity)))
    }

    pub fn has_required(&self, lemma: &Lemma) -> bool {
        self.agenda.required.contains_key(lemma)
    }

    /// The lemmas against a candidate. If none is new, the next candidate could be the same.
    pub(super) fn require_progress(&mut self, lemmas: Vec<Lemma>) -> Outcome<()> {
        lemmas.into_iter().rev().for_each(|lemma| _ = self.require(lemma));
        match self.agenda.pending.is_empty() {
            true => Err(Reason::Internal("a flawed model gave no new lemma".into())),
            false => Ok(()),
        }
    }

    pub fn prefer(&mut self, formula: Term) -> Outcome<()> {
        let literal = self.encode(formula, POSITIVE)?;
        self.prefer_literal(literal);
        Ok(())
    }

    pub fn prefer_literal(&mut self, literal: Lit) {
        self.agenda.preferred.push(literal);
    }

    pub(super) fn take_preferred(&mut self) -> Vec<Lit> {
        std::mem::take(&mut self.agenda.preferred)
    }

    /// Has the search try as true the equations that the present lemma makes from here on.
    pub fn expect_truth(&mut self) {
        self.formulas.expects_truth = true;
    }

    /// Also those that their terms call for.
    #[inline]
    pub(super) fn add_pending_lemmas(&mut self) -> Outcome<()> {
        let Agenda { pending, offered, elements, .. } = &self.agenda;
        if pending.is_empty() && offered.is_empty() && elements.value == self.terms.elements.len() {
            return Ok(());
        }
        let added = self.encoding(Engine::empty_agenda);
        (self.formulas.expects_truth, self.agenda.owner) = (false, Some(Item::ROOT));
        added
    }

    fn empty_agenda(&mut self) -> Outcome<()> {
        while let Some(&element) = self.terms.elements.get(self.agenda.elements.value) {
            self.node(element)?;
            self.agenda.elements.value += 1;
        }
        while !self.agenda.pending.is_empty() || !self.agenda.offered.is_empty() {
            statistics::LEMMAS.add(self.agenda.pending.len() as u64);
            for (lemma, owner) in std::mem::take(&mut self.agenda.pending) {
                self.budget.step(&self.terms)?;
                self.circuit.reserve(0, &self.budget.limits)?;
                (self.formulas.expects_truth, self.agenda.owner) = (false, owner);
                Theories::add_lemma(self, lemma)?;
            }
            if self.agenda.pending.is_empty() {
                self.share_equations()?;
            }
        }
        Ok(())
    }

    /// If `atom` is false then so is `instance`, whose fresh constants say where it fails.
    pub fn add_witness(&mut self, atom: Term, instance: Term) -> Outcome<()> {
        let holds = self.literal(atom, NEGATIVE)?;
        self.assert_unless(holds, !instance)
    }

    /// Equates an `ite` with each end of its tree, under the conditions that lead there, and gives
    /// the ends. An inner `ite` that nothing else uses needs no value of its own.
    pub fn define_ite(
        &mut self,
        ite: Term,
        mut equals: impl FnMut(&mut Engine, Term) -> Outcome<Lit>,
    ) -> Outcome<Vec<Term>> {
        let (mut leaves, mut pending) = (vec![], vec![(ite, Lit::TRUE)]);
        while let Some((term, guard)) = pending.pop() {
            let is_inner = self.terms.kind(term) == Kind::Ite && self.is_used_once(term);
            // Relevancy follows one condition at a time.
            if term == ite || is_inner && !self.relevancy.is_on {
                let [condition, then, otherwise] = self.terms.first_args(term);
                let condition = self.literal(condition, BOTH)?;
                pending.push((otherwise, self.circuit.and(guard, !condition)));
                pending.push((then, self.circuit.and(guard, condition)));
                continue;
            }
            let equal = equals(self, term)?;
            self.circuit.add(&[!guard, equal]);
            self.relevancy.need_clause(Item::Term(ite), [!guard, equal]);
            self.relevancy.link_atom(equal, Item::Term(term));
            leaves.push(term);
        }
        Ok(leaves)
    }
}
