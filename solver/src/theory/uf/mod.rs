//! Uninterpreted sorts and functions, by congruence closure.
//!
//! Equations and predicates are decided in the e-graph during the search. In a candidate model, each
//! class of an uninterpreted sort is a member of it, and functions must agree on equal values.

mod egraph;
mod model;

use rustc_hash::{FxHashMap, FxHashSet};

use self::egraph::{Egraph, FIRST_LABEL};
pub use self::egraph::{FALSE, NodeId, TRUE};
use super::{Effort, Failure, Lemma, Stage, Theory};
use crate::engine::{BOTH, Candidate, Cause, Engine, POSITIVE, Polarity, Sink};
use crate::model::Value;
use crate::model::interpretation::Head;
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::sorts::Class;
use crate::term::{Args, Kind, Symbol, Term};

#[derive(Default)]
pub struct Uf {
    pub egraph: Egraph,
    pub nodes: FxHashMap<Term, NodeId>,
    /// The terms that have nodes, arguments first.
    pub members: Vec<(Term, NodeId)>,
    labels: FxHashMap<Head, u32>,
    /// The pairs of an interpreted sort that have an equation in the e-graph.
    pub equations: FxHashSet<(Term, Term, Lit)>,
    /// Other such equations, which the e-graph may yet want.
    pub unshared: Vec<Term>,
    /// The lengths of `members` and `unshared` when that was last looked through.
    pub shared_up_to: (usize, usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum UfLemma {
    /// These two are equal or not, for every theory alike.
    Compare(Term, Term),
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
    pub fn application(&mut self, head: Head, args: &[NodeId]) -> NodeId {
        let next = FIRST_LABEL + self.labels.len() as u32;
        self.egraph.application(*self.labels.entry(head).or_insert(next), args)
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
        Ok(Some(engine.define_by_lemmas(polarity, known, if_true, if_false)))
    }

    fn register_node(engine: &mut Engine, term: Term) {
        let class = engine.terms.class(term);
        match engine.terms.kind(term) {
            // Those have values of their own, outside the e-graph.
            _ if class == Class::Bool || class.is_interpreted() => {}
            Kind::Ite => engine.require_new(Lemma::Uf(UfLemma::Ite(term))),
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
                engine.shared_equation(a, b, BOTH).map(drop)
            }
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
    fn check(&mut self, effort: Effort, sink: &mut Sink<'_, '_, '_>) -> Result<(), Failure> {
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
        engine.circuit.add(&[!holds, equal]);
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
