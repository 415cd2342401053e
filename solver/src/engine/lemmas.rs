//! The sink for the theories' lemmas, which become clauses between two searches.

use rustc_hash::FxHashSet;

use super::{BOTH, Engine, NEGATIVE, POSITIVE, Polarity};
use crate::answer::Reason;
use crate::sat::Lit;
use crate::statistics;
use crate::term::budget::Outcome;
use crate::term::{Kind, Term};
use crate::theory::{Lemma, Theories};

#[derive(Default)]
pub struct Agenda {
    pending: Vec<Lemma>,
    required: FxHashSet<Lemma>,
    /// Assumed for one search, and dropped if they fail.
    preferred: Vec<Lit>,
    /// How many of the input's domain elements have nodes.
    elements: usize,
}

impl Engine {
    /// Adds the lemma before the next search, unless it has been required before.
    pub fn require(&mut self, lemma: Lemma) {
        if matches!(lemma, Lemma::Prefer(_)) || self.agenda.required.insert(lemma.clone()) {
            self.agenda.pending.push(lemma);
        }
    }

    /// Keeps no record, for the many lemmas that are asked for once anyway.
    pub fn require_new(&mut self, lemma: Lemma) {
        self.agenda.pending.push(lemma);
    }

    /// The literal of an atom that has its meaning from one lemma for each polarity.
    pub fn define_by_lemmas(
        &mut self,
        polarity: Polarity,
        known: Option<Lit>,
        if_true: Lemma,
        if_false: Lemma,
    ) -> Lit {
        if polarity & POSITIVE != 0 {
            self.require_new(if_true);
        }
        if polarity & NEGATIVE != 0 {
            self.require_new(if_false);
        }
        known.unwrap_or_else(|| self.circuit.fresh(self.first_value(polarity)))
    }

    pub fn has_required(&self, lemma: &Lemma) -> bool {
        self.agenda.required.contains(lemma)
    }

    /// The lemmas against a candidate. If none is new, the next candidate could be the same.
    pub(super) fn require_progress(&mut self, lemmas: Vec<Lemma>) -> Outcome<()> {
        lemmas.into_iter().rev().for_each(|lemma| self.require(lemma));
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
    pub(super) fn add_pending_lemmas(&mut self) -> Outcome<()> {
        while let Some(&element) = self.terms.elements.get(self.agenda.elements) {
            self.node(element)?;
            self.agenda.elements += 1;
        }
        while !self.agenda.pending.is_empty() {
            statistics::LEMMAS.add(self.agenda.pending.len() as u64);
            for lemma in std::mem::take(&mut self.agenda.pending) {
                let added = self.add_lemma(lemma);
                self.formulas.expects_truth = false;
                added.inspect_err(|_| self.is_broken = true)?;
            }
        }
        self.share_equations().inspect_err(|_| self.is_broken = true)
    }

    fn add_lemma(&mut self, lemma: Lemma) -> Outcome<()> {
        self.budget.step(&self.terms)?;
        self.circuit.reserve(0, &self.budget.limits)?;
        Theories::add_lemma(self, lemma)
    }

    /// If `atom` is false then so is `instance`, whose fresh constants say where it fails.
    pub fn add_witness(&mut self, atom: Term, instance: Term) -> Outcome<()> {
        let (holds, instance) = (self.literal(atom, NEGATIVE)?, self.encode(instance, NEGATIVE)?);
        self.circuit.add(&[holds, !instance]);
        Ok(())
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
            if term == ite || self.terms.kind(term) == Kind::Ite && self.is_used_once(term) {
                let [condition, then, otherwise] = self.terms.first_args(term);
                let condition = self.literal(condition, BOTH)?;
                pending.push((otherwise, self.circuit.and(guard, !condition)));
                pending.push((then, self.circuit.and(guard, condition)));
                continue;
            }
            let equal = equals(self, term)?;
            self.circuit.add(&[!guard, equal]);
            leaves.push(term);
        }
        Ok(leaves)
    }
}
