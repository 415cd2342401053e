//! Quantifiers over sorts that have no scope.

use crate::{smt2, smttc};

#[test]
fn a_model_is_found_by_growing_the_sorts() {
    let run = smt2(
        "(declare-sort A 0) (declare-fun f (A) A)
         (assert (forall ((x A)) (and (distinct (f x) x) (= (f (f (f x))) x)))) (check-sat) (get-model)",
    );
    assert!(
        run.words().starts_with("sat ( ; A = {(as @A_1 A), (as @A_2 A), (as @A_3 A)}"),
        "{run:?}"
    );
}

#[test]
fn having_no_small_model_is_not_unsat() {
    let run = crate::embedded(
        &["--timeout", "2"],
        "a.smt2",
        "(declare-sort A 0) (declare-fun f (A) A) (declare-const zero A)
         (assert (forall ((x A) (y A)) (and (distinct (f x) zero) (=> (= (f x) (f y)) (= x y))))) (check-sat)",
    );
    assert_eq!((&*run.out, run.code), ("unknown\n", 0));
}

#[test]
fn constants_bound_the_search_when_there_are_no_functions() {
    let at_most_five = "(declare-sort A 0)
        (assert (forall ((a A) (b A) (c A) (d A) (e A) (f A)) (not (distinct a b c d e f))))";
    let at_least = |names: &str| {
        let bound: String = names.split(' ').map(|name| format!("({name} A)")).collect();
        smt2(&format!("{at_most_five} (assert (exists ({bound}) (distinct {names}))) (check-sat)"))
            .words()
    };
    assert_eq!([at_least("a b c d e"), at_least("a b c d e f")], ["sat", "unsat"]);
}

#[test]
fn quantifiers_over_the_integers() {
    let verdict = |formula| {
        smt2(&format!("(declare-fun f (Int) Int) (assert {formula}) (check-sat)")).words()
    };
    assert_eq!(verdict("(forall ((x Int)) (> (+ x 1) x))"), "sat");
    assert_eq!(verdict("(exists ((x Int)) (> (f x) (f (+ x 1))))"), "sat");
    assert_eq!(verdict("(forall ((x Int)) (> (f x) 10))"), "sat");
    assert_eq!(verdict("(forall ((x Int)) (distinct (* 3 x) 12))"), "unsat");
}

#[test]
fn closure_without_a_scope() {
    let relation =
        "(declare-sort A 0) (declare-fun r (A A) Bool) (declare-const a A) (declare-const b A)";
    let verdict =
        |more| smttc(&[], &format!("{relation} (assert (closure r a b)) (assert {more})")).words();
    assert_eq!(verdict("(not (r a b))"), "sat");
    assert_eq!(verdict("(forall ((x A)) (not (r a x)))"), "unsat");
}

#[test]
fn an_array_that_nothing_uses_hides_no_model() {
    let sorts = "(declare-sort U 0) (declare-sort V 0) (declare-const unused (Array U Int))";
    let unequal_sizes = "(declare-const a V) (declare-const b V) (assert (distinct a b))
        (assert (forall ((x U) (y U)) (= x y)))";
    let exactly_five = "(declare-const a U) (declare-const b U) (declare-const c U)
        (declare-const d U) (declare-const e U) (declare-const f U)
        (assert (distinct a b c d e)) (assert (= f a))
        (assert (forall ((x U)) (or (= x a) (= x b) (= x c) (= x d) (= x e))))";
    for assertions in [unequal_sizes, exactly_five] {
        assert_eq!(smt2(&format!("{sorts} {assertions} (check-sat)")).words(), "sat");
    }
}
