//! Seeded tests against the independent evaluator. A planted model exposes a wrong `Unsat`, and
//! evaluating our model exposes a wrong `Sat`.

mod generate;

use std::time::Duration;

use smtls_terms::{Op, Sort, Store, TermId, TermKind};

use self::generate::{Generator, datatype};
use super::{Finding, Solver, Status, solve};
use crate::answer::{Answer, Reason};
use crate::build::Builder;
use crate::eval::Evaluator;
use crate::limits::Limits;
use crate::model::{Model, Value};

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("SMTLS_CASES").map_or(40, |count| count.parse().unwrap())
}

/// Generous, so that a search that never ends fails its test.
fn limits() -> Limits {
    Limits::default().within(Duration::from_secs(30))
}

fn holds(store: &Store, model: &Model, formula: TermId) -> bool {
    Evaluator::new(store, model, &Limits::default()).holds(formula).unwrap()
}

fn formulas(generator: &mut Generator, count: usize) -> Vec<TermId> {
    std::iter::repeat_with(|| generator.formula(2)).flatten().take(count).collect()
}

/// Random formulas, each negated if need be to hold in `model`.
fn planted(generator: &mut Generator, model: &Model, count: usize) -> Vec<TermId> {
    let mut formulas = formulas(generator, count);
    for formula in &mut formulas {
        if !holds(&generator.store, model, *formula) {
            *formula = generator.op(Op::Not, Sort::bool(), &[*formula]);
        }
    }
    formulas
}

fn finds_planted_models(function_count: usize, sorts: impl Fn(&mut Store) -> Vec<Sort>) {
    for seed in seeds() {
        let mut store = Store::default();
        let sorts = sorts(&mut store);
        let mut generator = Generator::new(store, sorts, function_count, seed);
        let model = generator.model();
        let assertions = planted(&mut generator, &model, 14);
        let extras = formulas(&mut generator, 8);
        let store = &generator.store;
        match solve(store, &assertions, &limits()) {
            Answer::Sat(found) => {
                assert!(assertions.iter().all(|&a| holds(store, &found, a)), "seed {seed}");
            }
            other => panic!("seed {seed}: {other:?}"),
        }

        let mut solver = Solver::new();
        for step in 1..=7 {
            assertions[2 * step - 2..2 * step].iter().for_each(|&a| solver.assert(a));
            let (asserted, assumed) = (&assertions[..2 * step], &extras[step / 2..=step]);
            match solver.check(store, assumed, &limits()) {
                Status::Sat => {
                    let found = solver.model().unwrap();
                    for &formula in asserted.iter().chain(assumed) {
                        assert!(holds(store, &found, formula), "seed {seed}");
                        assert_eq!(solver.value(store, formula), Some(Value::Bool(true)));
                    }
                }
                Status::Unsat => {
                    assert!(solver.core().iter().any(|&a| !holds(store, &model, a)), "seed {seed}");
                    let again = solve(store, &[asserted, solver.core()].concat(), &limits());
                    assert!(matches!(again, Answer::Unsat), "seed {seed}: {again:?}");
                }
                Status::Unknown(reason) => panic!("seed {seed}: {reason:?}"),
            }
        }
    }
}

fn words(widths: &[u32]) -> Vec<Sort> {
    widths.iter().map(|&width| Sort::bit_vector(width)).collect()
}

#[test]
fn functions() {
    finds_planted_models(5, |_| vec![Sort::uninterpreted("U")]);
}

#[test]
fn reals() {
    finds_planted_models(0, |_| vec![Sort::real()]);
}

#[test]
fn integers() {
    finds_planted_models(0, |_| vec![Sort::int()]);
}

#[test]
fn numbers_with_functions() {
    finds_planted_models(4, |_| vec![Sort::int(), Sort::real()]);
}

#[test]
fn bit_vectors() {
    finds_planted_models(1, |_| words(&[1, 2, 3, 4, 6]));
}

#[test]
fn arrays() {
    let (element, bit) = (Sort::uninterpreted("U"), Sort::bit_vector(1));
    for (index, element) in [(Sort::int(), Sort::int()), (element, element), (bit, Sort::bool())] {
        let array = Sort::array(index, element);
        finds_planted_models(2, |_| vec![index, element, array]);
        finds_planted_models(1, |_| vec![index, element, array, Sort::array(array, array)]);
    }
}

#[test]
fn datatypes() {
    for element in [Sort::int(), Sort::bool(), Sort::uninterpreted("U")] {
        finds_planted_models(2, |store| {
            let pair = datatype(store, "Pair", element);
            let others = [("List", element), ("Option", pair), ("Colour", element)];
            [[element, pair].to_vec(), others.map(|(name, of)| datatype(store, name, of)).to_vec()]
                .concat()
        });
    }
}

#[test]
fn all_theories_together() {
    finds_planted_models(4, |store| {
        let (word, list) = (Sort::bit_vector(2), datatype(store, "List", Sort::int()));
        let array = Sort::array(word, list);
        vec![Sort::int(), Sort::real(), word, list, array, datatype(store, "Option", array)]
    });
}

/// Bounds pin the constants without being substituted, so that circuits do the computing.
#[test]
fn circuits_compute_what_the_evaluator_does() {
    for seed in seeds() {
        let sorts = words(&[1, 5, 33, 66, 71]);
        let mut generator = Generator::new(Store::default(), sorts.clone(), 0, seed);
        let model = generator.model();
        let mut assertions = vec![];
        for (&function, table) in &model.functions {
            let sort = generator.store[function].result;
            let constant = generator.store.add(TermKind::Call(function), sort, []);
            let value = generator.literal(&table.default, sort).unwrap();
            let ops = if sort == Sort::bool() || seed % 2 == 0 {
                [Op::Eq; 2]
            } else {
                [Op::BvUle, Op::BvUge]
            };
            assertions.extend(ops.map(|op| generator.op(op, Sort::bool(), &[constant, value])));
        }
        let mut wrong = vec![];
        for sort in sorts {
            let term = generator.term(sort, 3);
            let value = Evaluator::new(&generator.store, &model, &limits()).value(term).unwrap();
            let value = generator.literal(&value, sort).unwrap();
            wrong.push(generator.op(Op::Distinct, Sort::bool(), &[term, value]));
        }
        assertions.push(generator.op(Op::Or, Sort::bool(), &wrong));
        let answer = solve(&generator.store, &assertions, &limits());
        assert!(matches!(answer, Answer::Unsat), "seed {seed}: {answer:?}");
    }
}

/// splr gets the problems that our own search finds hard; here it gets all.
#[test]
fn splr_agrees_with_our_own_search() {
    let mut answers = [0, 0];
    for seed in seeds() {
        let mut generator = Generator::new(Store::default(), words(&[2, 5]), 0, seed);
        let assertions = formulas(&mut generator, 5);
        let (store, mut solver) = (&generator.store, Solver::new());
        assertions.iter().for_each(|&assertion| solver.assert(assertion));
        let formulas = solver.take_assertions(store).unwrap();
        match (solver.engine.solve_whole(&formulas).unwrap(), solve(store, &assertions, &limits()))
        {
            (Finding::Refuted(_), Answer::Unsat) => answers[0] += 1,
            (Finding::Model(found), Answer::Sat(_)) => {
                solver.model = Some((found, Default::default()));
                let found = solver.model().unwrap();
                assert!(assertions.iter().all(|&a| holds(store, &found, a)), "seed {seed}");
                answers[1] += 1;
            }
            _ => panic!("seed {seed}"),
        }
    }
    assert!(!answers.contains(&0), "{answers:?}");
}

#[test]
fn a_solver_outlives_its_limits() {
    let mut generator = Generator::new(Store::default(), words(&[8]), 1, 0);
    let model = generator.model();
    let assertions = planted(&mut generator, &model, 30);
    let (store, mut solver) = (&generator.store, Solver::new());
    assertions.iter().for_each(|&assertion| solver.assert(assertion));
    let cramped = Limits { memory: 100_000, ..limits() };
    assert!(matches!(solver.check(store, &[], &cramped), Status::Unknown(Reason::TooLarge(_))));
    let late = limits().within(Duration::ZERO);
    assert_eq!(solver.check(store, &[], &late), Status::Unknown(Reason::Timeout));
    assert_eq!(solver.check(store, &[], &limits()), Status::Sat);
    let found = solver.model().unwrap();
    assert!(assertions.iter().all(|&assertion| holds(store, &found, assertion)));
}

#[test]
fn an_instance_reaches_past_a_quantifier_that_hides_another_variable() {
    let mut build = Builder::new(Store::default());
    let (variables, terms) = build.fresh_variables(&[Sort::bool(); 2]);
    let (&[outer, inner], &[y, x]) = (&variables[..], &terms[..]) else { unreachable!() };
    // For all y and x, `y = (forall x. x or y)`: true, as unfolding a nested call might write it.
    let either = build.or(&[x, y]);
    let hidden = build.quantify(true, &[inner], either);
    let same = build.equal(y, hidden);
    let whole = build.quantify(true, &[outer, inner], same);
    assert!(matches!(solve(&build.store, &[whole], &limits()), Answer::Sat(_)));
}
