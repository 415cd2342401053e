//! Random smttc problems against brute force: every interpretation is tried in the evaluator.
//!
//! `SMTLS_CASES` sets the number of problems, and `SMTLS_SEED` the first seed.

mod generate;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use generate::Case;
use smtls_solver::answer::{Answer, Reason};
use smtls_solver::decide::{self, explore};
use smtls_solver::eval::{Domains, Evaluator};
use smtls_solver::finite::{self, Members, plain};
use smtls_solver::limits::Limits;
use smtls_solver::model::{Model, Table, Value};
use smtls_terms::UBig;

fn seeds(default: u64) -> std::ops::Range<u64> {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let first = setting("SMTLS_SEED").unwrap_or(0);
    first..first + setting("SMTLS_CASES").unwrap_or(default)
}

/// What tells a model from others: the members, and the functions' values on them.
type Identity = (Vec<Vec<u32>>, Vec<Value>);

fn identity(case: &Case, model: &Model) -> Identity {
    let domains = Domains::new(&case.store, model, case.bounds.int);
    let mut evaluator =
        Evaluator::new(&case.store, model, &Limits::default()).with_int_scope(case.bounds.int);
    let mut values = Vec::new();
    for &id in &case.declared {
        let keys = domains.tuples(&case.store[id].params).unwrap();
        values.extend(keys.iter().map(|key| evaluator.apply(id, key).unwrap()));
    }
    (
        case.bounds.extents.iter().map(|extent| domains.universe(extent.sort).to_vec()).collect(),
        values,
    )
}

fn all_models(case: &Case) -> BTreeSet<Identity> {
    let mut model = Model::default();
    for extent in &case.bounds.extents {
        model.universes.insert(extent.sort, (1..=extent.size).collect());
    }
    let everything = model.clone();
    let domains = Domains::new(&case.store, &everything, case.bounds.int);
    let mut cells = Vec::new();
    for &id in &case.declared {
        let values = domains.values(case.store[id].result).unwrap();
        model.functions.insert(id, Table { entries: [].into(), default: values[0].clone() });
        let keys = domains.tuples(&case.store[id].params).unwrap();
        cells.extend(keys.into_iter().map(|key| (id, key, values.clone())));
    }
    let subsets: Vec<_> =
        case.bounds.extents.iter().filter(|e| e.members == Members::Subset).collect();
    let total =
        cells.iter().map(|cell| cell.2.len()).chain(subsets.iter().map(|e| 1 << e.size)).product();
    let mut found = BTreeSet::new();
    for mut number in 0..total {
        let mut digit = |base: usize| {
            let digit = number % base;
            number /= base;
            digit
        };
        for extent in &subsets {
            let members = (1..=extent.size).filter(|_| digit(2) == 1).collect();
            model.universes.insert(extent.sort, members);
        }
        for (id, key, values) in &cells {
            model
                .functions
                .get_mut(id)
                .unwrap()
                .entries
                .insert(key.clone(), values[digit(values.len())].clone());
        }
        match decide::verify(case.problem(), &model, &Limits::default()) {
            Ok(()) => _ = found.insert(identity(case, &model)),
            Err(reason) => assert!(matches!(reason, Reason::Internal(_)), "{reason:?}"),
        }
    }
    found
}

fn grounding_finds_model(case: &Case, seed: u64) -> bool {
    let limits = &Limits::default();
    let model = finite::solve(case.problem(), limits).unwrap();
    let verdict = model.as_ref().map(|model| decide::verify(case.problem(), model, limits));
    assert!(verdict.as_ref().is_none_or(Result::is_ok), "seed {seed}: {verdict:?}");
    model.is_some()
}

/// `None` when the theory engine cannot tell, as with a product of unknowns.
fn translation_finds_model(case: &Case, seed: u64) -> Option<bool> {
    let limits = &Limits::default();
    let plain = plain::translate(case.problem(), true, limits).unwrap();
    match smtls_solver::solve(&plain.store, &plain.assertions, limits) {
        Answer::Sat(found) => {
            let model = plain.model_back(case.problem(), &found, limits).unwrap();
            assert_eq!(decide::verify(case.problem(), &model, limits), Ok(()), "seed {seed}");
            Some(true)
        }
        Answer::Unsat => Some(false),
        Answer::Unknown(reason) => {
            assert!(matches!(reason, Reason::Unsupported { .. }), "seed {seed}: {reason:?}");
            None
        }
    }
}

#[test]
fn verdicts_counts_and_lists_agree_with_brute_force() {
    let (limits, seeds) = (&Limits::default(), seeds(60));
    let (total, mut satisfiable, mut undecided) = (seeds.clone().count(), 0, 0);
    for seed in seeds {
        let case = generate::case(seed, 3 + u32::from(seed % 4 == 0), 1100.0);
        let models = all_models(&case);
        satisfiable += usize::from(!models.is_empty());
        assert_eq!(grounding_finds_model(&case, seed), !models.is_empty(), "seed {seed}");
        match translation_finds_model(&case, seed) {
            Some(found) => assert_eq!(found, !models.is_empty(), "seed {seed}"),
            None => undecided += 1,
        }
        let mut count = UBig::ZERO;
        explore::count(case.problem(), &mut count, limits).unwrap();
        assert_eq!(count, UBig::from(models.len()), "seed {seed}");
        let mut listed = Vec::new();
        explore::list(case.problem(), 5, &mut listed, limits).unwrap();
        let different: BTreeSet<_> = listed.iter().map(|model| identity(&case, model)).collect();
        assert!(different.len() == listed.len() && different.is_subset(&models), "seed {seed}");
        assert_eq!(listed.is_empty(), models.is_empty(), "seed {seed}");
    }
    println!(
        "{total} problems, {satisfiable} satisfiable, {undecided} left open by the theory engine"
    );
    assert!((total / 5..total * 4 / 5).contains(&satisfiable) && undecided <= total / 20);
}

/// Too large for brute force, but with much more symmetry to break.
#[test]
fn symmetry_breaking_keeps_a_model() {
    for seed in seeds(100) {
        let case = generate::case(seed, 6, 1e40);
        // Counting breaks no symmetry, and is stopped at its first model.
        let unbroken =
            finite::count(case.problem(), &Limits::default(), |_, _| Err(Reason::Timeout));
        assert!(matches!(unbroken, Ok(()) | Err(Reason::Timeout)), "seed {seed}");
        assert_eq!(grounding_finds_model(&case, seed), unbroken.is_err(), "seed {seed}");
        let mut listed = false;
        let first = |_| {
            listed = true;
            ControlFlow::Break(())
        };
        finite::list(case.problem(), &Limits::default(), first).unwrap();
        assert_eq!(listed, unbroken.is_err(), "seed {seed}");
    }
}
