//! Uninterpreted sorts and functions, by congruence closure.
//!
//! Equations and predicates are decided in the e-graph during the search. In a candidate model, each
//! class of an uninterpreted sort is a member of it, and functions must agree on equal values.

mod egraph;
mod model;

use rustc_hash::FxHashMap;

use self::egraph::Egraph;
use self::egraph::FIRST_LABEL;
pub use self::egraph::{FALSE, Merge, NodeId, Segment, TRUE};
use super::{Effort, Failure, Lemma, Stage, Theory};
use crate::engine::{BOTH, Candidate, Cause, Engine, POSITIVE, Polarity, Sink};
use crate::model::Value;
use crate::model::interpretation::Head;
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::sorts::Class;
use crate::term::{Args, Kind, Symbol, Term};
use crate::undo::{Lists, Map, Set, Stack, scopes};

#[derive(Default)]
pub struct Uf {
    pub egraph: Egraph,
    pub nodes: Map<Term, NodeId>,
    /// The terms that have nodes, arguments first.
    pub members: Stack<(Term, NodeId)>,
    /// By node, its term and its generation.
    origins: Vec<(Term, u32)>,
    labels: FxHashMap<Head, u32>,
    /// The pairs of an interpreted sort that have an equation in the e-graph.
    pub equations: Set<(Term, Term, Lit)>,
    /// By term, other such equations, which the e-graph will want if the term gets a node.
    pub awaited_by: Lists<Term>,
}

scopes!(Uf { scoped: egraph, nodes, members, equations, awaited_by; lasting: origins, labels });

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum UfLemma {
    /// These two are equal or not, for every theory alike.
    Compare(Term, Term),
    /// The theory of their sort hears of it when the e-graph has them equal.
    Forward(Term, Term),
    Ite(Term),
    /// What follows when a `distinct` is true.
    AllDiffer(Term),
    /// What follows when it is false.
    TwoAgree(Term),
}

impl UfLemma {
    pub fn compare(a: Term, b: Term) -> Lemma {
        Lemma::Uf(UfLemma::Compare(a.min(b), a.max(b)))
    }
}

impl Uf {
    pub fn label(&mut self, head: Head) -> u32 {
        let next = FIRST_LABEL + self.labels.len() as u32;
        *self.labels.entry(head).or_insert(next)
    }

    pub fn application(&mut self, head: Head, args: &[NodeId]) -> NodeId {
        let label = self.label(head);
        self.egraph.application(label, args)
    }

    pub fn enrol(&mut self, term: Term, node: NodeId, generation: u32) {
        self.nodes.insert(term, node);
        self.members.push((term, node));
        self.origins.resize(self.origins.len().max(node as usize + 1), (Term::TRUE, 0));
        self.origins[node as usize] = (term, generation);
    }

    #[inline]
    pub fn term(&self, node: NodeId) -> Term {
        self.origins[node as usize].0
    }

    #[inline]
    pub fn generation(&self, node: NodeId) -> u32 {
        self.origins[node as usize].1
    }

    /// Also that of the application which stands for this one.
    pub fn lower_generation(&mut self, node: NodeId, generation: u32) {
        let generation = generation.min(self.generation(node));
        for node in [node].into_iter().chain(self.egraph.twin(node)) {
            self.origins[node as usize].1 = generation.min(self.generation(node));
        }
    }

    pub fn is_alone(&self, term: Term) -> bool {
        self.egraph.class(self.nodes[&term]).size == 1
    }

    pub fn root(&self, term: Term) -> NodeId {
        self.egraph.root(self.nodes[&term])
    }
}

impl Theory for Uf {
    type Lemma = UfLemma;
    type Model = ();

    fn owns(class: Class) -> bool {
        class == Class::Uninterpreted
    }

    fn is_application(engine: &Engine, term: Term) -> bool {
        matches!(engine.terms.kind(term), Kind::Apply(_)) && !engine.terms.args(term).is_empty()
    }

    fn register_atom(
        engine: &mut Engine,
        atom: Term,
        polarity: Polarity,
        known: Option<Lit>,
    ) -> Outcome<Option<Lit>> {
        if engine.terms.kind(atom) != Kind::Distinct {
            return Ok(None);
        }
        let if_true = Lemma::Uf(UfLemma::AllDiffer(atom));
        let if_false = Lemma::Uf(UfLemma::TwoAgree(atom));
        Ok(Some(engine.define_by_lemmas(atom, polarity, known, [if_true, if_false])))
    }

    fn register_node(engine: &mut Engine, term: Term) {
        let class = engine.terms.class(term);
        match engine.terms.kind(term) {
            // Those have values of their own, outside the e-graph.
            _ if class == Class::Bool || class.is_interpreted() => {}
            Kind::Ite => engine.define(term, Lemma::Uf(UfLemma::Ite(term))),
            Kind::Apply(_) | Kind::Variable(_) if engine.terms.args(term).is_empty() => {
                engine.constants.push(term);
            }
            _ => {}
        }
    }

    fn add_lemma(engine: &mut Engine, lemma: UfLemma) -> Outcome<()> {
        match lemma {
            UfLemma::Compare(a, b) => {
                engine.expect_truth();
                let equal = engine.shared_equation(a, b, BOTH)?;
                engine.add_split(equal);
                Ok(())
            }
            UfLemma::Forward(a, b) => engine.shared_equation(a, b, POSITIVE).map(drop),
            UfLemma::Ite(ite) => engine
                .define_ite(ite, |engine, end| engine.shared_equation(ite, end, POSITIVE))
                .map(drop),
            UfLemma::AllDiffer(distinct) => all_differ(engine, distinct),
            UfLemma::TwoAgree(distinct) => two_agree(engine, distinct),
        }
    }

    #[inline]
    fn assert(&mut self, literal: Lit, _: &mut Vec<Lit>) -> Result<(), Failure> {
        self.egraph.assign(literal);
        Ok(())
    }

    #[inline]
    fn check(&mut self, effort: Effort, sink: &mut Sink<'_>) -> Result<(), Failure> {
        if effort == Effort::Full {
            return Ok(());
        }
        if !self.egraph.close(sink.workspace().1) {
            return Err(Failure::Conflict);
        }
        for &(literal, node) in &self.egraph.implied {
            sink.imply(literal, [node, 0])?;
        }
        self.egraph.implied.clear();
        Ok(())
    }

    /// Tells arithmetic of the numbers that congruence has made equal.
    fn refine(engine: &mut Engine, _: Effort) -> Outcome<bool> {
        let (uf, mut lemmas) = (&engine.theories.uf, vec![]);
        for Merge { kept, congruent, .. } in &uf.egraph.merges {
            if let Some([from, to]) = *congruent
                && engine.terms.class(uf.term(from)).is_number()
            {
                // An equation with a literal is only a bound.
                let to = if uf.egraph.is_value(kept.root) { kept.root } else { to };
                let [a, b] = [from.min(to), from.max(to)].map(|node| uf.term(node));
                lemmas.push(Lemma::Uf(UfLemma::Forward(a, b)));
            }
        }
        Ok(lemmas.into_iter().fold(false, |any, lemma| engine.require(lemma) | any))
    }

    fn explain(&mut self, Cause { tag: [node, _], .. }: Cause, reasons: &mut Vec<Lit>) {
        self.egraph.explain(node, self.egraph.root(node), reasons);
    }

    fn push(&mut self) {
        self.egraph.push();
    }

    fn pop_to(&mut self, level: usize) {
        self.egraph.pop_to(level);
    }

    fn value(candidate: &mut Candidate<'_>, term: Term) -> Outcome<Value> {
        candidate.class_value(term, |_, _| unreachable!("the classes have been numbered"))
    }

    fn is_uninterpreted(candidate: &Candidate<'_>, term: Term) -> bool {
        Uf::is_application(candidate.engine, term)
    }

    fn check_model(candidate: &mut Candidate<'_>, stage: Stage) -> Outcome<()> {
        match stage {
            Stage::Shapes => debug_assert!(candidate.engine.theories.uf.egraph.is_closed()),
            Stage::Values => {
                model::number_elements(candidate);
                model::check_classes(candidate)?;
            }
            Stage::Congruence => {
                candidate.interpretation.tables = model::check_functions(candidate)?
            }
            Stage::Operators | Stage::LastCall => {}
        }
        Ok(())
    }
}

/// Arguments differ when a function maps them to different values.
fn all_differ(engine: &mut Engine, distinct: Term) -> Outcome<()> {
    let holds = engine.literal(distinct, POSITIVE)?;
    let rank = engine.terms.symbol(Symbol::Fresh, engine.terms.tag_sort);
    for (place, arg) in (0..).zip(engine.terms.owned_args(distinct)) {
        let ranked = engine.terms.make(rank, engine.terms.tag_sort, &[arg]);
        let place = engine.terms.tag_value(place);
        let equal = engine.shared_equation(ranked, place, POSITIVE)?;
        engine.add_clause(&[!holds, equal]);
    }
    Ok(())
}

fn two_agree(engine: &mut Engine, distinct: Term) -> Outcome<()> {
    let terms = &mut engine.terms;
    let (args, mut twice) = (terms.owned_args(distinct), Args::new());
    let (repeated, mut once) = (terms.fresh(terms.sort(args[0])), Term::FALSE);
    for arg in args {
        let equal = terms.eq(arg, repeated);
        twice.push(terms.and(&[once, equal]));
        once = terms.or(&[once, equal]);
    }
    let witness = !terms.or(&twice);
    engine.add_witness(distinct, witness)
}
