//! Terms as columns of the arithmetic and nodes of the congruence closure.

use batsat::Lit;
use smallvec::SmallVec;
use smtls_terms::with_stack;

use super::Search;
use super::axioms::Lemma;
use super::formulas::BOTH;
use crate::smt::arithmetic::Column;
use crate::smt::budget::Outcome;
use crate::smt::egraph::{self, FIRST_LABEL, NodeId};
use crate::smt::interpretation::head;
use crate::smt::preprocess::sides;
use crate::smt::rewrite::Linear;
use crate::smt::sorts::Class;
use crate::smt::term::{Kind, Term};

impl Search {
    /// Whether congruence is what relates the term to its arguments.
    pub(super) fn is_application(&self, term: Term) -> bool {
        match self.terms.kind(term) {
            Kind::Apply(_) | Kind::Construct(_) => !self.terms.args(term).is_empty(),
            Kind::Select | Kind::Store | Kind::ConstArray => true,
            Kind::Field(..) | Kind::Tag | Kind::Product => true,
            _ => self.is_postponed(term),
        }
    }

    /// The column of a number that is not a literal and has no constant part.
    pub(super) fn column(&mut self, term: Term) -> Outcome<Column> {
        if let Some(known) = self.columns.get(term) {
            return Ok(known);
        }
        let kind = self.terms.kind(term);
        let column = if kind == Kind::Sum {
            let mut sum = vec![];
            for (part, factor) in Linear::of(&self.terms, term).parts {
                sum.push((self.column(part)?, factor));
            }
            self.theories.arithmetic.column_for(sum)
        } else {
            self.theories.arithmetic.unknown(self.terms.class(term) == Class::Int)
        };
        *self.columns.slot(term) = Some(column);
        if self.is_application(term) {
            self.application(term)?;
        }
        match kind {
            Kind::Apply(_) | Kind::Variable(_) if self.terms.args(term).is_empty() => {
                self.unknowns.push(term);
            }
            Kind::Ite | Kind::Floor | Kind::Product | Kind::Quotient => {
                self.require(Lemma::Define(term));
            }
            _ => {}
        }
        Ok(column)
    }

    /// Makes the node of an application, on behalf of the theory that owns its sort.
    pub(super) fn application(&mut self, term: Term) -> Outcome<NodeId> {
        let mut args = SmallVec::<[NodeId; 4]>::new();
        for arg in self.terms.owned_args(term) {
            args.push(with_stack(|| self.node(arg))?);
        }
        let next = FIRST_LABEL + self.labels.len() as u32;
        let label = *self.labels.entry(head(&self.terms, term)).or_insert(next);
        let node = self.theories.egraph.application(label, &args);
        if matches!(self.terms.kind(term), Kind::Field(..) | Kind::Tag) {
            self.require_constructor(self.terms.args(term)[0]);
        }
        Ok(self.enrol(term, node))
    }

    fn enrol(&mut self, term: Term, node: NodeId) -> NodeId {
        self.nodes.insert(term, node);
        self.members.push((term, node));
        node
    }

    pub(super) fn node(&mut self, term: Term) -> Outcome<NodeId> {
        if let Some(&known) = self.nodes.get(&term) {
            return Ok(known);
        }
        self.budget.step(&self.terms)?;
        let class = self.terms.class(term);
        let mut literal = None;
        match class {
            Class::Bool if term == Term::TRUE => return Ok(self.enrol(term, egraph::TRUE)),
            Class::Bool if term == Term::FALSE => return Ok(self.enrol(term, egraph::FALSE)),
            Class::Bool => literal = Some(self.literal(term, BOTH)?),
            Class::Bits(_) => drop(self.word(term)?),
            Class::Int | Class::Real => {
                for (part, _) in Linear::of(&self.terms, term).parts {
                    self.column(part)?;
                }
            }
            _ => return self.structure(term),
        }
        if let Some(&application) = self.nodes.get(&term) {
            return Ok(application);
        }
        let node = self.theories.egraph.leaf(self.terms.is_value(term));
        if let Some(literal) = literal {
            self.attach(node, literal);
        }
        Ok(self.enrol(term, node))
    }

    /// The node of an array, a datatype value or a member of an uninterpreted sort.
    fn structure(&mut self, term: Term) -> Outcome<NodeId> {
        let node = if self.is_application(term) {
            self.application(term)?
        } else {
            let leaf = self.theories.egraph.leaf(self.terms.is_value(term));
            self.enrol(term, leaf)
        };
        match self.terms.kind(term) {
            Kind::Ite | Kind::Store | Kind::Construct(_) => self.require(Lemma::Define(term)),
            Kind::Apply(_) | Kind::Variable(_) if self.terms.args(term).is_empty() => {
                self.unknowns.push(term);
            }
            _ => {}
        }
        // Only a recursive datatype is sure to have a value that nothing else has.
        if self.terms.class(term) == Class::Datatype
            && !self.terms.sorts.shape(self.terms.sort(term)).recursive
        {
            self.require_constructor(term);
        }
        Ok(node)
    }

    fn require_constructor(&mut self, term: Term) {
        if !matches!(self.terms.kind(term), Kind::Construct(_)) && self.split.insert(term) {
            self.require(Lemma::Split(term));
        }
    }

    fn attach(&mut self, node: NodeId, literal: Lit) {
        self.theories.egraph.attach(node, literal);
        self.theories.revisit.push(literal);
    }

    /// A new literal for an equation that only the closure decides.
    pub(super) fn equation(&mut self, a: Term, b: Term) -> Outcome<Lit> {
        let (a, b) = (self.node(a)?, self.node(b)?);
        let (node, literal) =
            (self.theories.egraph.equation(a, b), self.circuit.fresh(self.hopeful));
        self.theories.egraph.attach(node, literal);
        Ok(literal)
    }

    /// The literal for `a = b`, known both to the closure and to the theory of their sort.
    pub(super) fn shared_equation(&mut self, a: Term, b: Term, polarity: u8) -> Outcome<Lit> {
        let class = self.terms.class(a);
        let interpreted = class.is_interpreted() || class == Class::Bool;
        let formula = if interpreted { self.terms.eq(a, b) } else { self.terms.atomic_eq(a, b) };
        self.count_uses(&[a, b]);
        let literal = self.encode(formula, polarity)?;
        self.node(a)?;
        self.node(b)?;
        if class.is_interpreted() {
            self.share(a, b, literal)?;
        }
        Ok(literal)
    }

    pub(super) fn share(&mut self, a: Term, b: Term, literal: Lit) -> Outcome<()> {
        if a != b && self.equations.insert((a.min(b), a.max(b), literal)) {
            let (a, b) = (self.node(a)?, self.node(b)?);
            let node = self.theories.egraph.equation(a, b);
            self.attach(node, literal);
        }
        Ok(())
    }

    /// Tells the closure of the equations between numbers or words that it has nodes for.
    pub(super) fn share_equations(&mut self) -> Outcome<()> {
        if self.members.is_empty() {
            return Ok(());
        }
        let grown = self.shared_up_to.0 != self.members.len() as u32;
        for atom in self.unshared.split_off(if grown { 0 } else { self.shared_up_to.1 }) {
            let (Some([a, b]), Some(literal)) = (sides(&self.terms, atom), self.literals.get(atom))
            else {
                continue;
            };
            let known = |side: Term| self.nodes.contains_key(&side);
            let value = |side: Term| self.terms.is_value(side);
            if known(a) && (known(b) || value(b)) || value(a) && known(b) {
                self.share(a, b, literal)?;
            } else {
                self.unshared.push(atom);
            }
        }
        self.shared_up_to = (self.members.len() as u32, self.unshared.len());
        Ok(())
    }

    /// Moves apart the numbers that are arguments and are equal though the closure has them apart.
    pub(super) fn spread_shared_numbers(&mut self) {
        if self.members.is_empty() || self.theories.arithmetic.is_empty() || self.has_products {
            return;
        }
        let (egraph, numbers) = (&self.theories.egraph, self.theories.arithmetic.values());
        let mut sizes = vec![0u32; egraph.count() as usize];
        self.members.iter().for_each(|member| sizes[egraph.root(member.1) as usize] += 1);
        let (mut holders, mut crowded) = (rustc_hash::FxHashMap::default(), vec![]);
        for &(term, _) in &self.members {
            let args = self.terms.args(term).iter().filter(|_| self.is_application(term));
            for &arg in args.filter(|&&arg| self.terms.class(arg).is_number()) {
                let root = egraph.root(self.nodes[&arg]);
                let holder = *holders.entry(self.number(arg, &numbers)).or_insert(root);
                if holder != root
                    && sizes[root as usize] == 1
                    && let Some((part, _)) = Linear::of(&self.terms, arg).parts.last()
                {
                    crowded.extend(self.columns.get(*part));
                }
            }
        }
        crowded.sort_unstable();
        crowded.dedup();
        self.theories.arithmetic.spread(&crowded);
    }
}
