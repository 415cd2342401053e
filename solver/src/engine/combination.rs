//! Theory combination. The e-graph holds every term that two theories share, and an equation
//! between shared terms is one literal for the e-graph and for the theory of their sort. Unlike in
//! Nelson-Oppen, such equations are made only when a candidate model shows the theories to disagree.

use smallvec::SmallVec;
use smtls_terms::with_stack;

use super::{BOTH, Engine, Item, POSITIVE, Polarity};
use crate::model::interpretation::head;
use crate::preprocess::sides;
use crate::sat::Lit;
use crate::term::Term;
use crate::term::budget::Outcome;
use crate::term::sorts::Class;
use crate::theory::Theories;
use crate::theory::uf::{self, NodeId};

impl Engine {
    pub fn is_application(&self, term: Term) -> bool {
        Theories::is_application(self, term)
    }

    /// Makes the node of an application, on behalf of the theory that owns its sort.
    pub fn application(&mut self, term: Term) -> Outcome<NodeId> {
        let mut args = SmallVec::<[NodeId; 4]>::new();
        for arg in self.terms.owned_args(term) {
            args.push(with_stack(|| self.node(arg))?);
        }
        let node = self.theories.uf.application(head(&self.terms, term), &args);
        Ok(self.enrol(term, node))
    }

    /// The literal of an application that is a formula.
    pub(super) fn predicate(&mut self, formula: Term) -> Outcome<Lit> {
        let (node, literal) = (self.application(formula)?, self.circuit.fresh(false));
        self.theories.uf.egraph.attach(node, literal);
        Ok(literal)
    }

    fn enrol(&mut self, term: Term, node: NodeId) -> NodeId {
        let uf = &mut self.theories.uf;
        uf.enrol(term, node, self.generation);
        self.agenda.offered.extend(uf.awaited_by.get(term.index()));
        if self.is_application(term) {
            self.relevancy.link(Item::Term(term), Item::Node(node));
        }
        Theories::register_node(self, term);
        node
    }

    pub fn node(&mut self, term: Term) -> Outcome<NodeId> {
        if let Some(&known) = self.theories.uf.nodes.get(&term) {
            return Ok(known);
        }
        self.budget.step(&self.terms)?;
        let mut literal = None;
        match self.terms.class(term) {
            Class::Bool if term == Term::TRUE => return Ok(self.enrol(term, uf::TRUE)),
            Class::Bool if term == Term::FALSE => return Ok(self.enrol(term, uf::FALSE)),
            Class::Bool => literal = Some(self.literal(term, BOTH)?),
            _ => Theories::register_term(self, term)?,
        }
        if let Some(&application) = self.theories.uf.nodes.get(&term) {
            return Ok(application);
        }
        if literal.is_none() && self.is_application(term) {
            return self.application(term);
        }
        let node = self.theories.uf.egraph.leaf(self.terms.is_value(term));
        if let Some(literal) = literal {
            self.attach(node, literal);
        }
        Ok(self.enrol(term, node))
    }

    /// For a term that is not an argument of one that has been counted.
    pub fn ground_node(&mut self, term: Term) -> Outcome<NodeId> {
        self.count_uses(&[term]);
        self.node(term)
    }

    fn attach(&mut self, node: NodeId, literal: Lit) {
        self.theories.uf.egraph.attach(node, literal);
        self.revisit(literal);
    }

    /// A new literal for an equation that only the e-graph decides.
    pub fn equation(&mut self, a: Term, b: Term) -> Outcome<Lit> {
        let (a, b) = (self.node(a)?, self.node(b)?);
        let node = self.theories.uf.egraph.equation(a, b);
        let literal = self.circuit.fresh(self.formulas.expects_truth);
        self.theories.uf.egraph.attach(node, literal);
        Ok(literal)
    }

    /// The literal for `a = b`, known both to the e-graph and to the theory of their sort.
    pub fn shared_equation(&mut self, a: Term, b: Term, polarity: Polarity) -> Outcome<Lit> {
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

    pub fn assert_equal(&mut self, a: Term, b: Term) -> Outcome<()> {
        let equal = self.shared_equation(a, b, POSITIVE)?;
        self.add_clause(&[equal]);
        Ok(())
    }

    pub fn share(&mut self, a: Term, b: Term, literal: Lit) -> Outcome<()> {
        if a != b && self.theories.uf.equations.add((a.min(b), a.max(b), literal)) {
            [a, b].into_iter().for_each(|side| self.relevancy.link_atom(literal, Item::Term(side)));
            let (a, b) = (self.node(a)?, self.node(b)?);
            let node = self.theories.uf.egraph.equation(a, b);
            self.attach(node, literal);
        }
        Ok(())
    }

    /// Notes an equation of an interpreted sort, which the e-graph may yet want.
    pub fn offer_equation(&mut self, atom: Term) {
        self.agenda.offered.push(atom);
    }

    /// Tells the e-graph of the offered equations that it has nodes for. The others wait for them.
    pub(super) fn share_equations(&mut self) -> Outcome<()> {
        while let Some(atom) = self.agenda.offered.pop() {
            let (Some([a, b]), Some(literal)) =
                (sides(&self.terms, atom), self.known_literal(atom))
            else {
                continue;
            };
            let uf = &mut self.theories.uf;
            let lacks_node =
                |side: &Term| !self.terms.is_value(*side) && !uf.nodes.contains_key(side);
            // Triggers must see an equation between two arguments that goes through a constant.
            match [a, b].into_iter().find(lacks_node).filter(|_| !self.relevancy.is_on) {
                Some(missing) => uf.awaited_by.push(missing.index(), atom),
                None => self.share(a, b, literal)?,
            }
        }
        Ok(())
    }
}
