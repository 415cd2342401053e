//! Extensional arrays, by lemmas on demand.
//!
//! Reads and writes are applications in the e-graph, and each write is read at its own index. The
//! other instances of read-over-write are added where a candidate model breaks one. A false
//! equation between arrays gets an index at which they differ.

mod model;
mod rewrite;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smtls_terms::{Op, Sort};

use self::model::ArrayTables;
use super::{Effort, Lemma, Stage, Theory};
use crate::engine::{Candidate, Engine, Item, NEGATIVE, POSITIVE, Polarity};
use crate::model::interpretation::Evaluation;
use crate::model::{Table, Value};
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::operators::Application;
use crate::term::sorts::Class;
use crate::term::{Kind, Term, Terms};
use crate::undo::{Stack, scopes};

#[derive(Default)]
pub struct Arrays {
    reads: Stack<Term>,
    /// Stores and constant arrays.
    writes: Stack<Term>,
}

scopes!(Arrays { scoped: reads, writes; lasting: });

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ArrayLemma {
    /// A `store` has its value at its index.
    ReadWritten(Term),
    /// A `store` leaves this index alone, unless it is the one written.
    ReadOverWrite {
        store: Term,
        index: Term,
    },
    ReadConstant {
        array: Term,
        index: Term,
    },
    /// A constant array has an index beside these.
    ReadElsewhere {
        array: Term,
        indices: Vec<Term>,
    },
    /// The sides of this equation differ somewhere if it is false.
    Extensionality(Term),
}

impl Theory for Arrays {
    type Lemma = ArrayLemma;
    /// By sort; `None` while that sort's tables are being filled.
    type Model = FxHashMap<Sort, Option<ArrayTables>>;

    fn owns(class: Class) -> bool {
        class == Class::Array
    }

    fn translate(terms: &mut Terms, application: &Application<'_>) -> Option<Term> {
        Some(match (application.op, application.args) {
            (Op::Select, &[array, index]) => terms.select(array, index),
            (Op::Store, &[array, index, value]) => terms.store(array, index, value),
            (Op::ConstArray, args) => terms.make(Kind::ConstArray, application.sort, args),
            _ => return None,
        })
    }

    fn rebuild(terms: &mut Terms, term: Term, args: &[Term]) -> Option<Term> {
        match terms.kind(term) {
            Kind::Select => Some(terms.select(args[0], args[1])),
            Kind::Store => Some(terms.store(args[0], args[1], args[2])),
            _ => None,
        }
    }

    fn evaluate(evaluation: &Evaluation<'_>, term: Term, args: &[Value]) -> Option<Value> {
        Some(match (evaluation.terms.kind(term), args) {
            (Kind::Select, [Value::Array(table), index]) => {
                table.entries.get(index).unwrap_or(&table.default).clone()
            }
            (Kind::ConstArray, [default]) => {
                let table = Table { entries: BTreeMap::new(), default: default.clone() };
                evaluation.domains().array(evaluation.terms.sort(term), table)
            }
            _ => return None,
        })
    }

    fn evaluate_lazily(evaluation: &mut Evaluation<'_>, term: Term) -> Option<Option<Value>> {
        (evaluation.terms.kind(term) == Kind::Store).then(|| written_array(evaluation, term))
    }

    fn is_application(engine: &Engine, term: Term) -> bool {
        matches!(engine.terms.kind(term), Kind::Select | Kind::Store | Kind::ConstArray)
    }

    fn register_atom(
        engine: &mut Engine,
        atom: Term,
        polarity: Polarity,
        _: Option<Lit>,
    ) -> Outcome<Option<Lit>> {
        if polarity & NEGATIVE != 0 && engine.terms.equates(atom, Class::Array) {
            engine.define(atom, Lemma::Arrays(ArrayLemma::Extensionality(atom)));
        }
        // The e-graph decides the equation.
        Ok(None)
    }

    fn register_node(engine: &mut Engine, term: Term) {
        match engine.terms.kind(term) {
            Kind::Select => engine.theories.arrays.reads.push(term),
            Kind::Store | Kind::ConstArray => engine.theories.arrays.writes.push(term),
            _ => {}
        }
        if engine.terms.kind(term) == Kind::Store {
            engine.define(term, Lemma::Arrays(ArrayLemma::ReadWritten(term)));
        }
    }

    fn add_lemma(engine: &mut Engine, lemma: ArrayLemma) -> Outcome<()> {
        let terms = &mut engine.terms;
        match lemma {
            ArrayLemma::ReadWritten(store) => {
                let [_, index, value] = terms.first_args(store);
                let read = terms.atomic_select(store, index);
                engine.assert_equal(read, value)?;
            }
            ArrayLemma::ReadOverWrite { store, index } => {
                let [base, written, _] = terms.first_args(store);
                let [new, old] = [store, base].map(|array| terms.atomic_select(array, index));
                let hit = engine.shared_equation(written, index, POSITIVE)?;
                engine.expect_truth();
                let unchanged = engine.shared_equation(new, old, POSITIVE)?;
                engine.add_clause(&[hit, unchanged]);
            }
            ArrayLemma::ReadConstant { array, index } => {
                let (read, default) = (terms.atomic_select(array, index), terms.args(array)[0]);
                engine.assert_equal(read, default)?;
            }
            ArrayLemma::ReadElsewhere { array, indices } => {
                let index = terms.fresh(terms.sort(array).args()[0]);
                for other in indices {
                    let equal = engine.shared_equation(index, other, NEGATIVE)?;
                    engine.add_clause(&[!equal]);
                }
                engine.require(Lemma::Arrays(ArrayLemma::ReadConstant { array, index }));
            }
            ArrayLemma::Extensionality(equation) => {
                let sides: [Term; 2] = terms.first_args(equation);
                let index = terms.fresh(terms.sort(sides[0]).args()[0]);
                let [a, b] = sides.map(|array| terms.select(array, index));
                let agree = terms.eq(a, b);
                engine.add_witness(equation, agree)?;
            }
        }
        Ok(())
    }

    /// Carries each relevant read through the writes next to it, both ways, so that triggers see it.
    fn refine(engine: &mut Engine, effort: Effort) -> Outcome<bool> {
        let (Arrays { reads, writes }, uf) = (&engine.theories.arrays, &engine.theories.uf);
        if effort != Effort::Full || writes.is_empty() {
            return Ok(false);
        }
        let is_relevant = |term: &&Term| engine.relevancy.has(Item::Term(**term));
        let mut beside = FxHashMap::<_, Vec<Term>>::default();
        for &write in writes.iter().filter(is_relevant) {
            beside.entry(uf.root(write)).or_default().push(write);
            if engine.terms.kind(write) == Kind::Store {
                beside.entry(uf.root(engine.terms.args(write)[0])).or_default().push(write);
            }
        }
        let mut lemmas = vec![];
        for read in reads.iter().filter(is_relevant) {
            let ([array, index], node) = (engine.terms.first_args(*read), uf.nodes[read]);
            if uf.egraph.twin(node).is_some_and(|twin| engine.relevancy.has(Item::Node(twin))) {
                continue;
            }
            for &write in beside.get(&uf.root(array)).into_iter().flatten() {
                let lemma = match *engine.terms.args(write) {
                    [_, written, _] if uf.root(written) == uf.root(index) => continue,
                    [_, _, _] => ArrayLemma::ReadOverWrite { store: write, index },
                    _ => ArrayLemma::ReadConstant { array: write, index },
                };
                lemmas.push((Lemma::Arrays(lemma), uf.generation(node)));
            }
        }
        lemmas.into_iter().try_fold(false, |any, (lemma, age)| Ok(engine.demand(lemma, age)? | any))
    }

    fn value(candidate: &mut Candidate<'_>, term: Term) -> Outcome<Value> {
        let sort = candidate.terms().sort(term);
        candidate.class_value(term, |candidate, root| model::array_value(candidate, root, sort))
    }

    fn check_model(candidate: &mut Candidate<'_>, stage: Stage) -> Outcome<()> {
        if stage == Stage::Values { model::check_arrays(candidate) } else { Ok(()) }
    }
}

/// Makes a chain of writes at once, since a table for each link would be quadratic.
fn written_array(evaluation: &mut Evaluation<'_>, mut array: Term) -> Option<Value> {
    let mut entries = BTreeMap::new();
    while evaluation.terms.kind(array) == Kind::Store && !evaluation.ground.contains_key(&array) {
        let [base, index, element] = evaluation.terms.first_args(array);
        entries.entry(evaluation.value(index)?).or_insert(evaluation.value(element)?);
        array = base;
    }
    let Value::Array(base) = evaluation.value(array)? else { return None };
    let mut table = (*base).clone();
    table.entries.extend(entries);
    Some(evaluation.domains().array(evaluation.terms.sort(array), table))
}
