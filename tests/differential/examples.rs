//! Small scripts whose answers follow from the definitions.

use crate::{smtls, text};

const PRELUDE: &str = "
(declare-sort A 0)
(declare-datatypes ((L 0)) (((nil) (cons (head Int) (tail L)))))
(declare-datatypes ((N 0)) (((z) (s (p N)))))
(declare-datatypes ((Two 0)) (((two (left Bool) (right Bool)))))
(declare-const a A) (declare-const b A) (declare-const c A)
(declare-const i Int) (declare-const j Int) (declare-const k Int)
(declare-const x Real) (declare-const y Real)
(declare-const u (_ BitVec 64)) (declare-const v (_ BitVec 64)) (declare-const w (_ BitVec 64))
(declare-const l L) (declare-const m L) (declare-const n N) (declare-const o N)
(declare-const r (Array Int Int)) (declare-const t (Array Int Int))
(declare-fun P (A) Bool) (declare-fun g (A) A) (declare-fun f (Int) Int)
(declare-fun h ((Array Int Int)) Int)
";

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let queries = cases.iter().map(|(_, formulas)| {
        format!("(push 1) (assert (and true {formulas})) (check-sat) (pop 1)\n")
    });
    let output = smtls(60, &(PRELUDE.to_owned() + &queries.collect::<String>()));
    let (answers, complaints) = (text(&output.stdout), text(&output.stderr));
    assert_eq!(answers.lines().count(), cases.len(), "{answers}{complaints}");
    for (answer, (expected, formulas)) in answers.lines().zip(cases) {
        assert_eq!(answer, *expected, "{:.300}\n{complaints}", formulas);
    }
}

#[track_caller]
fn gives_up(script: &str, cause: &str) {
    let output = smtls(60, &format!("{PRELUDE}{script}(check-sat)"));
    let complaints = text(&output.stderr);
    assert_eq!(text(&output.stdout), "unknown\n", "{complaints}");
    assert!(complaints.contains(cause), "{complaints}");
}

#[test]
fn congruence() {
    check(&[
        ("unsat", "(= (g (g (g a))) a) (= (g (g (g (g (g a))))) a) (distinct (g a) a)"),
        ("sat", "(= (g (g a)) a) (distinct (g a) a)"),
        ("unsat", "(<= i j) (<= j i) (distinct (f i) (f j))"),
        ("unsat", "(<= 1 i 2) (distinct (f i) (f 1)) (distinct (f i) (f 2))"),
    ]);
}

#[test]
fn long_lists_of_distinct_terms() {
    let list = |term: fn(u32) -> String| (0..50).map(term).collect::<Vec<_>>().join(" ");
    let (calls, offsets) = (list(|n| format!("(f {n})")), list(|n| format!("(+ i {n})")));
    check(&[
        ("sat", &format!("(distinct {calls})")),
        ("unsat", &format!("(distinct {calls}) (<= (f 7) (f 41) (f 7))")),
        ("sat", &format!("(not (distinct {calls}))")),
        ("unsat", &format!("(not (distinct {offsets}))")),
    ]);
}

#[test]
fn definitions() {
    let script = "
        (declare-fun P (Int) Bool)
        (define-fun both ((rest Bool) (k Int)) Bool (forall ((x Int)) (and rest (=> (= x k) (P x)))))
        (assert (both (both true 1) 2))
        (check-sat)
        (check-sat-assuming ((not (P 1))))
        (define-fun-rec fib ((n Int)) Int (ite (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))
        (assert (distinct (fib 7) 13))
        (check-sat)";
    assert_eq!(text(&smtls(60, script).stdout), "sat\nunsat\nunsat\n");
}

#[test]
fn integers_without_bounds() {
    check(&[
        ("unsat", "(= i (* 2 j)) (= i (+ (* 2 k) 1))"),
        ("unsat", "(<= 1 (- (* 3 i) (* 3 j)) 2)"),
        ("unsat", "(<= 27 (+ (* 11 i) (* 13 j)) 45) (<= (- 10) (- (* 7 i) (* 9 j)) 4)"),
        ("unsat", "(>= i 0) (>= j 0) (>= k 0) (= (+ (* 6 i) (* 9 j) (* 20 k)) 43)"),
        ("sat", "(>= i 0) (>= j 0) (>= k 0) (= (+ (* 6 i) (* 9 j) (* 20 k)) 44)"),
        ("sat", "(= (+ (* 1000003 i) (* 999983 j)) 1) (> i 100000000000000000000000)"),
        ("unsat", "(< (to_real i) x (to_real (+ i 1))) (is_int x)"),
    ]);
}

#[test]
fn strict_differences() {
    check(&[
        ("sat", "(< x y) (< y (+ x 1.0))"),
        ("unsat", "(< i j) (< j (+ i 1))"),
        ("unsat", "(<= x y) (< y x)"),
        ("sat", "(> i 9223372036854775807) (< (- j i) (- 9223372036854775807))"),
    ]);
}

#[test]
fn division_by_zero_is_a_function() {
    check(&[
        ("sat", "(= (div 1 0) 5) (= (div 2 0) 6) (= (mod 1 0) 7) (= (/ 1.0 0.0) 0.5)"),
        ("unsat", "(<= i j i) (= k 0) (distinct (div i k) (div j 0))"),
        ("unsat", "(distinct (mod (- 7) (- 2)) 1)"),
        ("unsat", "(= v #x0000000000000000) (distinct (bvudiv u v) (bvnot v))"),
    ]);
}

#[test]
fn wide_multipliers_need_no_circuit() {
    check(&[
        ("unsat", "(distinct (bvmul u (bvadd v w)) (bvadd (bvmul v u) (bvmul u w)))"),
        ("unsat", "(distinct u (bvadd (bvmul (bvudiv u v) v) (bvurem u v)))"),
        ("unsat", "(bvule v w) (bvule w v) (distinct (bvudiv u v) (bvudiv u w))"),
        ("unsat", "(bvult w v) (bvuge (bvurem u v) v)"),
        ("sat", "(= (bvmul u u) #x0000000000000031) (bvult u #x0000000000000010)"),
    ]);
}

#[test]
fn arrays() {
    check(&[
        ("unsat", "(= (store r i 1) (store t i 1)) (= (select r i) (select t i)) (distinct r t)"),
        ("unsat", "(= (select r i) 1) (distinct (h r) (h (store r i 1)))"),
        ("sat", "(distinct (h r) (h t))"),
        ("unsat", "(= (store ((as const (Array Int Int)) 0) i 1) ((as const (Array Int Int)) 1))"),
        ("sat", "(= (store ((as const (Array A Int)) 0) a 1) ((as const (Array A Int)) 1))"),
        (
            "unsat",
            "(= (store ((as const (Array A Int)) 0) a 1) ((as const (Array A Int)) 1))
             (distinct b c)",
        ),
        (
            "sat",
            "(= (store (store ((as const (Array Bool Int)) 0) (P a) 1) (P b) 1)
                ((as const (Array Bool Int)) 1))",
        ),
    ]);
}

#[test]
fn datatypes() {
    check(&[
        ("unsat", "(= l (cons i m)) (= m (cons j l))"),
        ("unsat", "((_ is cons) l) (= (tail l) l)"),
        ("sat", "(= (tail l) l) (= (head l) 3)"),
        ("unsat", "(= l nil) (= m nil) (distinct (head l) (head m))"),
        ("sat", "(distinct n o (s n) (s o) z (s z) (s (s z)))"),
        (
            "unsat",
            "(exists ((q Two) (d Two) (e Two)) (and (left q) (left d) (left e) (distinct q d e)))",
        ),
    ]);
}

#[test]
fn quantifiers() {
    check(&[
        ("unsat", "(forall ((e A)) (P e)) (forall ((e A)) (not (P e)))"),
        ("unsat", "(exists ((d A) (e A)) (distinct d e)) (forall ((d A) (e A)) (= d e))"),
        ("sat", "(forall ((e Int)) (> (+ e 1) e))"),
        ("sat", "(forall ((e Int)) (>= (f e) 0)) (= (f 3) 7)"),
        ("unsat", "(forall ((e Int)) (> (f (+ e 1)) (f e))) (> (f i) (f (+ i 3)))"),
        ("sat", "(forall ((d Int)) (exists ((e Int)) (> e d)))"),
        ("unsat", "(forall ((e Real)) (or (<= e x) (>= e y))) (< x y)"),
        ("unsat", "(forall ((e Int)) (= (select r e) (select t e))) (distinct r t)"),
        ("unsat", "(forall ((e (_ BitVec 4))) (distinct (bvmul e e) #x9))"),
        ("sat", "(forall ((e (_ BitVec 64))) (bvule e u))"),
    ]);
}

#[test]
fn products_are_answered_only_when_certain() {
    check(&[
        ("unsat", "(< (* x x) 0.0)"),
        ("sat", "(= (* i j) 35) (< 1 i j)"),
        ("unsat", "(> j 0) (>= (mod i j) j)"),
        ("sat", "(= (* x x) 2.0)"),
    ]);
    let squarings = "(let ((i (* i i))) ".repeat(40) + "(> i j)" + &")".repeat(40);
    gives_up(&format!("(assert (and (> i 1) (> j 1) {squarings}))"), "non-linear arithmetic");
}

#[test]
fn other_theories_are_named() {
    gives_up("(declare-const row (Seq Int)) (assert (= (seq.len row) (- 1)))", "seq.len");
}

#[test]
fn a_circuit_too_large_is_not_built() {
    let script =
        "(declare-const huge (_ BitVec 100000000)) (assert (bvult (bvmul huge huge) huge))";
    gives_up(script, "bit-level encoding");
}

#[test]
fn deep_terms() {
    let nest = |open: &str, core: &str, close: &str| {
        let times = 100_000 / close.len();
        format!("{}{core}{}", open.repeat(times), close.repeat(times))
    };
    check(&[
        ("unsat", &format!("(= (g a) a) (distinct a {})", nest("(g ", "a", ")"))),
        ("unsat", &format!("(> j 0) (< {} i)", nest("(+ j ", "i", ")"))),
        ("sat", &nest("(or (P a) (and (P b) ", "(P c)", "))")),
    ]);
}

#[test]
fn bounds_at_the_ends_of_a_machine_word() {
    let (most, least) = (i64::MAX, format!("(- {})", i64::MAX));
    check(&[
        ("sat", &format!("(distinct i {least}) (<= i {least})")),
        ("sat", &format!("(distinct i {most}) (>= i {most})")),
    ]);
}
