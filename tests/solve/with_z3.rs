//! z3 confirms printed models, cores and translations.

use std::process::Command;

use crate::{RING, run_on, smt2, smtls, smttc};

fn z3(text: &str) -> String {
    run_on(&mut Command::new("z3"), "a.smt2", text).words()
}

#[test]
#[ignore = "needs z3"]
fn printed_models_satisfy_the_assertions() {
    let sorts = "(declare-datatype L (par (T) ((empty) (link (first T) (rest (L T))))))";
    let declarations =
        "(declare-const l (L Int)) (declare-fun f (Int (L Int)) Real) (declare-const |a b| Int)
        (declare-const a (Array Int (_ BitVec 7))) (declare-fun p (Int Bool) Bool)";
    let assertions = "(assert ((_ is link) l)) (assert (< (first l) |a b| (- 5)))
        (assert (< (- 1.0) (f 1 l) (f 2 (rest l)) 0.0)) (assert (bvslt (select a |a b|) (select a 0)))
        (assert (and (p 1 true) (p 2 false) (not (p 1 false))))";
    let run = smt2(&format!("{sorts} {declarations} {assertions} (check-sat) (get-model)"));
    let definitions = run.out.strip_prefix("sat\n(").unwrap().strip_suffix(")\n").unwrap();
    assert_eq!(z3(&format!("{sorts} {definitions} {assertions} (check-sat)")), "sat");
}

#[test]
#[ignore = "needs z3"]
fn cores_are_contradictory_and_minimal() {
    let mut random = fastrand::Rng::with_seed(5);
    let declarations: String = (0..4).map(|n| format!("(declare-const x{n} Int)")).collect();
    for _ in 0..15 {
        let mut bound =
            |_| format!("(< (+ x{} {}) x{})", random.u8(..4), random.u8(..3), random.u8(..4));
        let formulas: Vec<String> = (0..14).map(&mut bound).collect();
        let named: String = formulas
            .iter()
            .enumerate()
            .map(|(n, f)| format!("(assert (! {f} :named a{n}))"))
            .collect();
        let words = smt2(&format!("{declarations} {named} (check-sat) (get-unsat-core)")).words();
        let core = words.strip_prefix("unsat (").unwrap().strip_suffix(')').unwrap();
        let core: Vec<usize> = core.split(' ').map(|name| name[1..].parse().unwrap()).collect();
        let without = |left_out| {
            let kept = core
                .iter()
                .filter(|&&n| Some(n) != left_out)
                .map(|&n| format!("(assert {})", formulas[n]));
            z3(&format!("{declarations} {} (check-sat)", kept.collect::<String>()))
        };
        assert_eq!(without(None), "unsat");
        assert!(core.iter().all(|&n| without(Some(n)) == "sat"), "{words}");
    }
}

#[test]
#[ignore = "needs z3"]
fn translations_have_the_same_answers() {
    let text = format!(
        "{RING} (declare-fun weight (N) Int) (define-fun heavy ((n N)) Bool (> (weight n) 1))
         (assert (= (cardinality heavy) 2)) (check-sat)
         (assert (forall ((n N)) (= (heavy n) (heavy (next n))))) (check-sat)"
    );
    for (flags, expected) in [
        (["-S", "N=4"], "sat unsat"),
        (["-S", "N?=4"], "sat sat"),
        (["-S", "Int=4"], "unsat unsat"),
    ] {
        assert_eq!(smttc(&flags, &text).words(), expected);
        assert_eq!(z3(&smtls(&[&["export"], &flags[..]].concat(), "a.smttc", &text).out), expected);
        assert_eq!(
            smtls(&[&["solve", "--solver", "z3"], &flags[..]].concat(), "a.smttc", &text).words(),
            expected
        );
    }
}
