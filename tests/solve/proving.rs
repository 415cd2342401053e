//! `check --prove`, and models that divide by zero.

use serde_json::Value;
use smtls_analysis::Code;

use crate::{smt2, smtls};

const NUMBERS: &str = "(set-logic ALL) (declare-const m Int) (declare-const n Int)";
const NONE: [&str; 0] = [];

fn warnings(name: &str, text: &str) -> Vec<String> {
    let run = smtls(&["check", "--prove", "--format", "json"], name, &format!("{NUMBERS} {text}"));
    assert_eq!(run.code, 0, "{run:?}");
    let brief = |found: &Value| {
        format!("{}: {}", found["code"].as_str().unwrap(), found["message"].as_str().unwrap())
    };
    let all = serde_json::from_str::<Vec<Value>>(&run.out).unwrap();
    all.iter().map(brief).collect()
}

fn codes(name: &str, text: &str) -> Vec<String> {
    warnings(name, text).iter().map(|line| line.split(':').next().unwrap().to_owned()).collect()
}

#[test]
fn guards_and_assertions_prove_a_condition() {
    for text in [
        "(assert (= 1 (ite (= n 0) 0 (div m n))))",
        "(assert (=> (> n 0) (= 1 (div m n))))",
        "(assert (or (= 1 (div m n)) (= n 0)))",
        "(assert (let ((q (div m n))) (and (< n 0) (= q 1))))",
        "(assert (> n m 0)) (assert (= 1 (div m n)))",
        "(assert (= 1 (div m n))) (assert (and (> n 0) (= 1 (div 7 n)))) (check-sat)",
        "(assert (forall ((k Int)) (=> (> k 1) (>= (div m (- k 1)) 0))))",
        "(define-const q Int (div m n)) (assert (=> (> n 0) (= q 1)))",
    ] {
        assert_eq!(warnings("a.smt2", text), NONE, "{text}");
        assert_eq!(warnings("a.smt3", text), NONE, "{text}");
    }
}

#[test]
fn a_refutation_has_the_values_that_break_the_condition() {
    let text = "(assert (= m 5)) (assert (= 1 (ite (= n 0) 0 (div 9 (- n m)))))";
    let values = "which fails for `m = 5`, `n = 5`";
    assert_eq!(
        warnings("a.smt3", text),
        [format!("restriction-refuted: `div` requires `(distinct (- n m) 0)`, {values}")]
    );
    assert_eq!(
        warnings("a.smt2", text),
        [format!("division-by-zero: `div` requires that `(- n m)` is not zero, {values}")]
    );
    assert_eq!(smtls(&["check"], "a.smt2", &format!("{NUMBERS} {text}")).out, "");
}

#[test]
fn what_is_not_in_force_proves_nothing() {
    for text in [
        "(push 1) (assert (> n 0)) (pop 1) (assert (= 1 (mod m n)))",
        "(assert (= 1 (mod m n))) (check-sat) (assert (> n 0))",
        "(assert (let ((q (div m n))) (or (and (> n 0) (= q 1)) (= q 2))))",
        "(assert (exists ((k Int)) (= 1.0 (/ 1.0 (to_real k)))))",
        "(assert (= 1 (div m 2 n)))",
        // Each conjunct would rule out zero for the other.
        "(assert (and (> (* n (div 1 n)) 0) (> (* n (div 2 n)) 0)))",
    ] {
        assert_eq!(codes("a.smt2", text), ["division-by-zero"], "{text}");
    }
}

#[test]
fn a_version_2_definition_is_judged_at_its_calls() {
    let mean = "(define-fun mean ((s Int) (k Int)) Int (div s k))
        (define-fun half ((k Int)) Int (mean m (+ k 2)))";
    assert_eq!(warnings("a.smt2", &format!("{mean} (assert (=> (> n 0) (= 1 (half n))))")), NONE);
    assert_eq!(
        warnings("a.smt2", &format!("{mean} (assert (= 1 (half n)))")),
        ["division-by-zero: `div` requires that `k` is not zero, which fails for `n = (- 2)`"]
    );
}

#[test]
fn a_scripts_own_restrictions_are_proved_and_assumed() {
    let declared = "(declare-fun size (Int) Int)
        (declare-const at (-> (! Int :var l) (! Int :var i :restrict (< i (size l))) Int))";
    let with = |text: &str| warnings("a.smt3", &format!("{declared} {text}"));
    assert_eq!(with("(assert (=> (> (size m) n) (= 1 (at m n))))"), NONE);
    assert_eq!(
        with("(assert (= 3 m n (size m))) (assert (= 1 (at m n)))"),
        ["restriction-refuted: `at` requires `(< n (size m))`, which fails for `m = 3`, `n = 3`"]
    );
    for text in [
        "(define-fun f ((k Int :restrict (> k 0))) Int (div m k))",
        "(define-fun f ((j Int) (k Int)) Int (div m (- k j)) :restrict (> k j))",
        "(define-type Pos () (! Int :var p :restrict (> p 0))) (define-fun f ((k Pos)) Int (div m k))",
        "(define-const f (-> (! Int :var p :restrict (> p 0)) Int) (lambda ((k Int)) (div m k)))",
        "(assert (=> (> n 0) (forall ((k Int :restrict (> k n))) (= 0 (div n k)))))",
    ] {
        assert_eq!(with(text), NONE, "{text}");
    }
    let weak = "(define-fun f ((k Int :restrict (>= k 0))) Int (div m k))";
    assert_eq!(
        with(weak),
        ["restriction-refuted: `div` requires `(distinct k 0)`, which fails for `k = 0`"]
    );
}

#[test]
fn what_the_solver_cannot_decide_is_unproved() {
    let string = "(declare-const s String) (assert (= 1 (div m (+ 1 (str.indexof s \"é\" 0)))))";
    assert_eq!(codes("a.smt3", string), ["unproved"]);
    assert!(warnings("a.smt2", string)[0].contains(
        "not proved: the embedded solver does not decide `\"é\"`, a literal outside ASCII"
    ));
    let prose = "(define-fun f ((k Int :restrict \"it is prime\")) Int (div m k))";
    assert_eq!(codes("a.smt3", prose), ["unproved"]);
}

#[test]
fn a_model_that_needs_a_division_by_zero_gets_a_warning() {
    let solve = |text: &str| smt2(&format!("{NUMBERS} (assert (= n 0)) {text} (check-sat)"));
    let run = solve("(assert (= 7 (div m n)))");
    assert_eq!(
        run.noted("warning: the model relies on a division by zero, in `(div m n)`").out,
        "sat\n"
    );
    assert_eq!(solve("(assert (or (= 7 (div m n)) (= n 0)))").err, "");
}

#[test]
fn the_examples_of_the_rules_get_what_they_show() {
    for code in [Code::RestrictionRefuted, Code::DivisionByZero, Code::Unproved] {
        let example = code.explanation();
        let name = format!("a.{}", example.dialect);
        let has_code =
            |text: String| smtls(&["check", "--prove"], &name, &text).out.contains(code.name());
        assert!(has_code(example.bad()) && !has_code(example.good()), "{code:?}");
    }
}
