//! Objectives at the seams: limits, scopes, exports and other solvers.

use crate::{embedded, smt2, smtls};

/// Sixteen pigeons that would each like one of fifteen holes alone, which no search refutes soon.
fn pigeons() -> String {
    let mut script = String::new();
    for pigeon in 0..16 {
        script += &format!("(declare-const p{pigeon} (_ BitVec 4)) (assert (bvult p{pigeon} #xf))");
    }
    for (pigeon, other) in (0..16).flat_map(|one| (0..one).map(move |other| (one, other))) {
        script += &format!("(assert-soft (distinct p{pigeon} p{other}))");
    }
    script
}

#[test]
fn at_a_limit_the_best_model_is_not_called_optimal() {
    let script = format!("(set-option :rlimit 200000) {} (check-sat) (get-objectives)", pigeons());
    let run = smt2(&script);
    let words = run.noted("is not proved optimal").words();
    assert!(words.starts_with("sat (objectives ( (interval 0 "), "{run:?}");
}

#[test]
fn objectives_hold_under_scopes_and_quantifiers() {
    let script = "(declare-sort S 0) (declare-fun f (S) Int) (declare-const n Int)
        (assert (forall ((x S) (y S)) (=> (= (f x) (f y)) (= x y))))
        (assert (forall ((x S)) (<= 1 (f x) n))) (minimize n) (check-sat) (get-objectives)";
    assert_eq!(embedded(&["--scope", "3"], "a.smt2", script).words(), "sat (objectives (n 3) )");
    assert_eq!(smt2(script).words(), "sat (objectives (n 1) )");
}

#[test]
fn what_cannot_state_an_objective_does_not_drop_it() {
    let script = "(declare-const p Bool) (assert-soft p) (check-sat)";
    assert_eq!(smtls(&["export"], "a.smt2", script).noted("a script with objectives").out, "");
    let counted = embedded(&["--count"], "a.smt2", script);
    assert_eq!(counted.noted("a script with objectives").words(), "unknown");
    let unread = smt2("(declare-const p Bool) (assert-soft p :dweight 2.0) (check-sat)");
    assert_eq!(unread.noted("`assert-soft`").words(), "unsupported unknown");
}

#[test]
fn objectives_are_those_of_the_latest_check() {
    let run = smt2(
        "(declare-const n Int) (assert (< n 4)) (maximize n) (check-sat) (minimize n)
         (get-objectives) (reset) (check-sat) (get-objectives)",
    );
    let words = run.words();
    assert!(words.starts_with("sat (error ") && words.ends_with("sat (objectives )"), "{run:?}");
}

#[test]
#[ignore = "needs z3"]
fn either_solver_gives_the_optimum() {
    let script = "(declare-const n Int) (assert (< n 4)) (maximize n) (check-sat) (get-objectives)";
    for solver in ["auto", "z3"] {
        let run = smtls(&["solve", "--solver", solver], "a.smt2", script);
        assert_eq!(run.words(), "sat (objectives (n 3) )", "{run:?}");
    }
}
