//! Integer and real arithmetic.
//!
//! Linear constraints are decided during the search (`bounds`), over the reals at partial effort,
//! and over the integers by branch and cut at full effort (`integers`). Products are refined
//! in candidate models (`nonlinear`).

mod bounds;
mod counting;
mod difference;
mod diophantine;
mod encode;
mod integers;
mod nonlinear;
mod operators;
mod propagate;
mod reach;
mod rewrite;
mod roots;
mod scopes;
mod shared;
mod simplex;
mod spread;

use self::bounds::Bounds;
use self::integers::Step;
use self::nonlinear::{NON_LINEAR, Nonlinear, ProductLemma, Values};
pub use self::reach::{Reach, reach};
pub use self::rewrite::Linear;
use self::simplex::Column;
use super::{Effort, Failure, Stage, Theory};
use crate::engine::{Candidate, Cause, Engine, Polarity, Sink};
use crate::model::Value;
use crate::model::interpretation::Evaluation;
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::operators::Application;
use crate::term::rational::Rational;
use crate::term::sorts::Class;
use crate::term::{Kind, Term, Terms};
use crate::theory::uf::NodeId;
use crate::undo::{Stack, Table, scopes};
use crate::{statistics, tuning};

#[derive(Default)]
pub struct Arithmetic {
    bounds: Bounds,
    columns: Table<Option<Column>>,
    /// The numbers that are arguments of functions, as a list and by node.
    arguments: Stack<(Term, NodeId)>,
    is_argument: Table<bool>,
    nonlinear: Nonlinear,
    /// How many more branches and cuts the present search may make.
    branches_left: u64,
}

scopes!(Arithmetic {
    scoped: bounds, columns, arguments, is_argument, nonlinear;
    lasting: branches_left
});

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ArithmeticLemma {
    /// What an `ite`, a floor, a product or a quotient means.
    Define(Term),
    /// An atom about a count agrees with its decision diagram.
    Count(Term),
    Product(ProductLemma),
}

impl Theory for Arithmetic {
    type Lemma = ArithmeticLemma;
    type Model = Values;

    fn owns(class: Class) -> bool {
        class.is_number()
    }

    fn translate(terms: &mut Terms, application: &Application<'_>) -> Option<Term> {
        operators::translate(terms, application)
    }

    fn rebuild(terms: &mut Terms, term: Term, args: &[Term]) -> Option<Term> {
        operators::rebuild(terms, term, args)
    }

    fn evaluate(evaluation: &Evaluation<'_>, term: Term, args: &[Value]) -> Option<Value> {
        operators::evaluate(evaluation.terms, term, args)
    }

    fn is_application(engine: &Engine, term: Term) -> bool {
        matches!(engine.terms.kind(term), Kind::Product | Kind::Quotient)
    }

    fn register_atom(
        engine: &mut Engine,
        atom: Term,
        polarity: Polarity,
        known: Option<Lit>,
    ) -> Outcome<Option<Lit>> {
        let is_own = matches!(engine.terms.kind(atom), Kind::AtMost | Kind::AtLeast | Kind::Eq)
            && engine.terms.class(engine.terms.args(atom)[0]).is_number();
        is_own.then(|| encode::comparison(engine, atom, polarity, known)).transpose()
    }

    fn register_term(engine: &mut Engine, term: Term) -> Outcome<()> {
        let parts = Linear::of(&engine.terms, term).parts;
        parts.into_iter().try_for_each(|(part, _)| encode::column(engine, part).map(drop))
    }

    fn register_node(engine: &mut Engine, term: Term) {
        if !engine.is_application(term) || Arithmetic::is_application(engine, term) {
            return;
        }
        let (terms, arithmetic) = (&engine.terms, &mut engine.theories.arithmetic);
        for &arg in terms.args(term).iter().filter(|&&arg| terms.class(arg).is_number()) {
            let node = engine.theories.uf.nodes[&arg];
            if !arithmetic.is_argument.get(node as usize) {
                arithmetic.is_argument.set(node as usize, true);
                arithmetic.arguments.push((arg, node));
            }
        }
    }

    fn add_lemma(engine: &mut Engine, lemma: ArithmeticLemma) -> Outcome<()> {
        match lemma {
            ArithmeticLemma::Define(term) => encode::define(engine, term),
            ArithmeticLemma::Count(atom) => encode::tie_to_diagram(engine, atom),
            ArithmeticLemma::Product(lemma) => {
                lemma.add(engine);
                Ok(())
            }
        }
    }

    fn begin_check(&mut self) {
        self.nonlinear.begin_check();
    }

    fn begin_search(engine: &mut Engine) {
        let most =
            if is_quantified(engine) { tuning::branches_when_incomplete() } else { u64::MAX };
        engine.theories.arithmetic.branches_left = most;
    }

    fn is_propositional(engine: &Engine) -> bool {
        engine.theories.arithmetic.bounds.is_empty()
    }

    fn incompleteness(&self) -> Option<(&'static str, Term)> {
        Some((NON_LINEAR, self.nonlinear.first_product()?))
    }

    #[inline]
    fn assert(&mut self, literal: Lit, conflict: &mut Vec<Lit>) -> Result<(), Failure> {
        self.bounds.assign(literal, conflict)
    }

    #[inline]
    fn check(&mut self, effort: Effort, sink: &mut Sink<'_>) -> Result<(), Failure> {
        if effort == Effort::Full {
            return self.branch_or_cut(sink);
        }
        let (limits, conflict) = sink.workspace();
        self.bounds.check(limits, conflict)?;
        self.bounds.propagate(&|literal| sink.value(literal).is_none());
        while let Some((literal, start, end)) = self.bounds.implied.pop() {
            sink.imply(literal, [start, end])?;
        }
        Ok(())
    }

    #[inline]
    fn fits(&self, literal: Lit) -> Option<bool> {
        self.bounds.fits(literal)
    }

    fn refine(engine: &mut Engine, effort: Effort) -> Outcome<bool> {
        // More instances may follow, and their products deserve the same chance.
        if effort == Effort::LastResort {
            engine.theories.arithmetic.nonlinear.begin_check();
        }
        if effort == Effort::Full { shared::compare_relevant(engine) } else { Ok(false) }
    }

    fn wants_candidate(engine: &Engine) -> bool {
        nonlinear::has_wrong_product(engine)
    }

    fn explain(&mut self, Cause { tag: [start, end], .. }: Cause, reasons: &mut Vec<Lit>) {
        reasons.extend(&self.bounds.reasons[start as usize..end as usize]);
    }

    fn push(&mut self) {
        self.bounds.push();
    }

    fn pop_to(&mut self, level: usize) {
        self.bounds.pop_to(level);
    }

    fn begin_model(engine: &mut Engine, attempt: u32) -> Values {
        let repaired = &mut engine.theories.arithmetic.nonlinear.repaired;
        repaired.take_if(|_| attempt == 0);
        if let Some(repaired) = repaired {
            return repaired.clone();
        }
        if attempt == 0 && tuning::spreading() {
            shared::spread(engine);
        }
        debug_assert!(engine.theories.arithmetic.bounds.simplex.is_feasible());
        Values::new(engine.theories.arithmetic.bounds.values())
    }

    fn value(candidate: &mut Candidate<'_>, term: Term) -> Outcome<Value> {
        nonlinear::value(candidate, term)
    }

    fn is_uninterpreted(candidate: &Candidate<'_>, term: Term) -> bool {
        // Its definition implies congruence only through products.
        candidate.terms().kind(term) == Kind::Quotient
    }

    fn check_model(candidate: &mut Candidate<'_>, stage: Stage) -> Outcome<()> {
        nonlinear::check(candidate, stage)
    }
}

/// The search may then never end, and numbers are seldom what the answer turns on.
fn is_quantified(engine: &Engine) -> bool {
    engine.depth > 0 || engine.theories.quantifiers.incompleteness().is_some()
}

impl Arithmetic {
    fn number(&self, terms: &Terms, term: Term, values: &[Rational]) -> Rational {
        let of = |part: Term| {
            &values[self.columns.get(part.index()).expect("it is registered") as usize]
        };
        if !matches!(terms.kind(term), Kind::Sum | Kind::Number(_)) {
            return of(term).clone();
        }
        let Linear { constant, parts } = Linear::of(terms, term);
        parts.iter().fold(constant, |sum, (part, factor)| &sum + &(factor * of(*part)))
    }

    fn branch_or_cut(&mut self, sink: &mut Sink<'_>) -> Result<(), Failure> {
        let (limits, reasons) = sink.workspace();
        let step = self.bounds.integer_step(limits, reasons)?;
        let start = self.bounds.reasons.len() as u32;
        self.bounds.reasons.append(reasons);
        match step {
            Step::Done => return Ok(()),
            _ if self.branches_left == 0 => return Err(Failure::GaveUp),
            Step::Branch { column, limit, first_value } => {
                statistics::BRANCHES.add(1);
                self.new_bound((column, &limit, false), first_value, sink)?;
            }
            Step::Cut { column, limit, above } => {
                statistics::CUTS.add(1);
                let atom = self.new_bound((column, &limit, above), !above, sink)?;
                sink.imply(atom.negate_if(above), [start, self.bounds.reasons.len() as u32])?;
            }
        }
        self.branches_left -= 1;
        Ok(())
    }

    /// The literal for `column ≤ limit`, or `<`, with both its values enforced.
    fn new_bound(
        &mut self,
        (column, limit, strict): (Column, &Rational, bool),
        first_value: bool,
        sink: &mut Sink<'_>,
    ) -> Result<Lit, Failure> {
        let known = self.bounds.find_atom(column, limit, strict);
        let literal = known.unwrap_or_else(|| {
            let literal = sink.split(first_value);
            self.bounds.add_atom(literal, column, limit, strict);
            literal
        });
        self.bounds.enforce(literal);
        self.bounds.enforce(!literal);
        if known.is_some() {
            // It is open, or assigned on a side that was not enforced.
            sink.revisit(literal);
        }
        Ok(literal)
    }
}
