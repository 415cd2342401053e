//! smttc: scopes, closure, and more than one model.

use crate::{RING, smtls, smttc};

const THREE: &str = "(declare-sort A 0) (assert (exists ((x A) (y A) (z A)) (distinct x y z)))";

#[test]
fn an_answer_names_its_scopes() {
    let run = smttc(&[], &format!(r#"{THREE} (set-info :nonexact-scope "(A 2)")"#));
    assert_eq!(run.noted("unsat for A <= 2").words(), "unsat");
}

#[test]
fn the_file_beats_scope_and_s_beats_the_file() {
    let scoped = format!(r#"(set-info :exact-scope "(A 3)") {THREE}"#);
    assert_eq!(smttc(&["--scope", "2"], THREE).words(), "unsat");
    assert_eq!(smttc(&["--scope", "2"], &scoped).words(), "sat");
    assert_eq!(smttc(&["-S", "A=2"], &scoped).words(), "unsat");
    let one = "(declare-sort A 0) (assert (forall ((x A) (y A)) (= x y)))";
    assert_eq!(
        [smttc(&["-S", "A=2"], one).words(), smttc(&["-S", "A?=2"], one).words()],
        ["unsat", "sat"]
    );
    smttc(&["-S", "B=2"], &scoped).noted("no effect on `B`");
    assert_eq!(smttc(&["-S", "A=0"], &scoped).code, 2);
}

#[test]
fn a_scope_that_cuts_off_an_element_is_not_answered() {
    let text = r#"(set-info :exact-scope "(A 3)") (declare-sort A 0) (declare-const c A) (assert (= c _@3A))"#;
    assert_eq!(smttc(&["-S", "A=2"], text).noted("element 3 of A").words(), "unknown");
}

#[test]
fn a_broken_scope_stops_all_answers() {
    let run = smttc(&[], &format!(r#"{THREE} (check-sat) (set-info :exact-scope "(A x)")"#));
    assert!(run.out.lines().all(|line| line.starts_with("(error")), "{run:?}");
    assert_eq!(run.code, 1);
}

#[test]
fn closure_is_the_least_one() {
    let chain = r#"(set-info :exact-scope "(N 60)") (declare-sort N 0) (declare-fun r (N N) Bool)
        (assert (forall ((x N) (y N)) (=> (r x y) (= (or (= x _@1N) (= x _@2N)) (or (= y _@1N) (= y _@2N))))))"#;
    let verdict = |formula| smttc(&[], &format!("{chain} (assert {formula})")).words();
    assert_eq!(verdict("(closure r _@1N _@3N)"), "unsat");
    assert_eq!(verdict("(and (closure r _@3N _@4N) (not (r _@3N _@4N)))"), "sat");
    assert_eq!(verdict("(and (r _@3N _@4N) (r _@4N _@5N) (not (closure r _@3N _@5N)))"), "unsat");
}

#[test]
fn symmetry_breaking_makes_pigeons_easy() {
    let text = r#"(set-info :exact-scope "(P 21) (H 20)") (declare-sort P 0) (declare-sort H 0)
        (declare-fun sits (P H) Bool) (assert (forall ((p P)) (exists ((h H)) (sits p h))))
        (assert (forall ((p P) (q P) (h H)) (=> (and (sits p h) (sits q h)) (= p q))))"#;
    assert_eq!(smttc(&[], text).words(), "unsat");
}

#[test]
fn scoped_integers_do_not_wrap() {
    let verdict = |formula| {
        smttc(&["-S", "Int=6"], &format!("(declare-const x Int) (assert {formula})")).words()
    };
    assert_eq!(verdict("(= x (- 3))"), "sat");
    assert_eq!(verdict("(and (= x 2) (or (> (+ x 1) 0) (not (> (+ x 1) 0))))"), "unsat");
    assert_eq!(verdict("(forall ((y Int)) (<= (* y 2) 2))"), "sat");
    assert_eq!(verdict("(not (exists ((y Int)) (> (* y 2) 2)))"), "sat");
}

#[test]
fn scoped_division_by_zero_stays_in_range_in_both_engines() {
    for other_theory in ["", "(declare-const r Real) (assert (> r 0.0))"] {
        let verdict = |formula| {
            smttc(&["-S", "Int=6"], &format!("{other_theory} (assert {formula})")).words()
        };
        assert_eq!(verdict("(= (div 1 0) 2)"), "sat");
        assert_eq!(verdict("(= (- (div 1 0) 2) 2)"), "unsat");
    }
}

#[test]
fn scopes_mix_with_unbounded_integers() {
    let text = r#"(set-info :exact-scope "(A 3)") (declare-sort A 0) (declare-fun w (A) Int)
        (define-fun heavy ((x A)) Bool (> (w x) 1000))
        (assert (forall ((x A)) (> (w x) 0))) (assert (= (cardinality heavy) 2))
        (assert (<= (+ (w _@1A) (w _@2A) (w _@3A)) 2003)) (assert (not (heavy _@2A)))
        (check-sat) (get-value ((w _@1A) (w _@2A))) (assert (> (w _@3A) 1001)) (check-sat)"#;
    assert_eq!(smttc(&[], text).words(), "sat (((w _@1A) 1001) ((w _@2A) 1)) unsat");
}

#[test]
fn models_are_counted_with_their_renamings() {
    assert_eq!(smttc(&["--count"], RING).words(), "sat (:models 6)");
    // The empty sort, four single members, and 6·1 + 4·2 + 6 longer rings.
    assert_eq!(smttc(&["--count", "-S", "N?=4"], RING).words(), "sat (:models 25)");
    assert_eq!(smttc(&["--count", "--scope", "2"], THREE).words(), "unsat (:models 0)");
    let free = "(declare-sort A 0) (declare-fun r (A A) Bool)";
    assert_eq!(
        smttc(&["--count", "--scope", "10"], free).words(),
        format!("sat (:models {})", 1u128 << 100)
    );
    assert_eq!(
        smttc(&["--count"], "(declare-const x Int) (assert (< 0 x 8))").words(),
        "sat (:models 7)"
    );
    assert_eq!(
        smttc(&["--count"], THREE).noted("without a scope").words(),
        "sat (:models-at-least 1)"
    );
}

#[test]
fn further_models_differ() {
    let text = "(declare-sort A 0) (declare-fun p (A) Bool)";
    let run = smttc(&["--models", "9", "--scope", "3"], text);
    let models: std::collections::BTreeSet<_> =
        run.noted("no more models").out.split("; A =").skip(1).collect();
    assert_eq!(models.len(), 4, "one for each size of p: {run:?}");
}

#[test]
fn the_smallest_scope_leaves_unchanging_sorts_alone() {
    let text = r#"(set-info :exact-scope "(P 4) (H 1)") (declare-sort P 0) (declare-sort H 0) (declare-fun f (P) H)
        (assert (forall ((p P) (q P)) (=> (= (f p) (f q)) (= p q))))"#;
    assert_eq!(smttc(&["--smallest-scope"], text).words(), "sat (:scopes ((P 1) (H 1)))");
    let fixed = format!(r#"(set-info :unchanging-scope "(P)") {text}"#);
    assert_eq!(smttc(&["--smallest-scope"], &fixed).words(), "sat (:scopes ((P 4) (H 4)))");
}

#[test]
fn each_link_of_a_chain_of_divisions_by_zero_stays_in_range() {
    let text = "(declare-const r Real) (assert (> r 0.0)) (assert (= (- (div 1 0 1) 100) 0))";
    assert_eq!(smttc(&["-S", "Int=4"], text).words(), "unsat");
}

#[test]
fn a_datatype_over_a_sort_that_may_be_empty_is_not_answered() {
    let empty = "(declare-sort A 0) (declare-datatype D ((box (content A))))
        (assert (forall ((x A)) false))";
    for rest in ["(assert (forall ((d D)) false))", "(declare-const d D)"] {
        let run = smttc(&["-S", "A?=2"], &format!("{empty} {rest}"));
        assert_eq!(run.noted("an array or datatype over A").words(), "unknown");
    }
}

#[test]
fn an_exported_sort_is_not_captured_by_a_parameter() {
    let text = "(declare-sort U 0) (define-sort S () U)
        (declare-datatype P (par (U) ((pair (first U) (second S))))) (declare-const a (P Int))";
    let run = smtls(&["export", "--scope", "1"], "a.smttc", text);
    assert!(run.out.contains("(first U) (second U!"), "{run:?}");
}
