//! Standard SMT-LIB 2.

use smtls_analysis::{Options, Severity};

use crate::fixture::{analyse, check, check_with, errors};

#[test]
fn every_standard_theory_is_accepted() {
    check(
        r#"
(declare-const i Int) (declare-const r Real) (declare-const |b| (_ BitVec 8))
(declare-const a (Array Int Real)) (declare-const f Float32) (declare-const s String)
(assert (=> (distinct i 1 2) ((_ divisible 3) i) (= (** i 2) (abs (- i)) (div i 2 3))))
(assert (xor (is_int r) (< (/ r 2.0) (to_real (to_int r)) (select (store a i r) 0))))
(assert (= ((_ extract 11 4) (concat b #x0 #b0000)) ((_ zero_extend 4) ((_ repeat 2) #b01)) (_ bv255 8)))
(assert (or (bvsaddo b b) (= (bvcomp b b) #b1) (= (ubv_to_int ((_ int_to_bv 3) i)) 1)))
(assert (fp.lt (fp.fma RNE f f (_ +oo 8 24)) ((_ to_fp 8 24) #x00000000) (fp #b0 #x00 ((_ extract 22 0) #x000000))))
(assert (= ((_ fp.to_sbv 8) RTZ ((_ to_fp 11 53) RNA r)) b))
(assert (str.in_re (str.++ s "a""b" (_ char #x41)) (re.union ((_ re.loop 1 2) re.allchar) (re.range "a" "z"))))
"#,
    );
}

#[test]
fn binders_datatypes_and_version_2_7_are_accepted() {
    check(
        "
(declare-datatypes ((Tree 1) (Forest 1))
  ((par (X) ((node (value X) (children (Forest X))))) (par (Y) ((none) (more (first (Tree Y)) (rest (Forest Y)))))))
(define-sort Both (T) (Array T T))
(declare-sort-parameter P)
(declare-fun same (P) P)
(define-funs-rec ((size ((t (Tree Int))) Int) (total ((f (Forest Int))) Int))
  ((+ 1 (total (children t))) (match f ((none 0) ((more t _) (size t))))))
(define-const twice (-> Int Int) (lambda ((n Int)) (* 2 n)))
(assert (forall ((m (Both Bool)) (p P)) (! (= (same p) p) :pattern ((same p) (select m true)))))
(assert (! (let ((t (node 1 (as none (Forest Int))))) ((_ is node) (same t))) :named leaf))
(check-sat-assuming (leaf (= (@ twice 1) (same 2))))
",
    );
}

#[test]
fn sort_errors_point_at_the_argument() {
    check(
        "
(declare-fun f (Int Bool) Int) (declare-const b (_ BitVec 8))
(assert (= (f b b) 0))
              ^ sort-mismatch: argument 1 of `f` must be `Int`, but is `(_ BitVec 8)`
                ^ sort-mismatch: argument 2
(assert (= (f 1) (f 1 true 2 3)))
           ^^^^^ argument-count: takes 2 arguments, but has 1
                           ^^^ argument-count
(assert (> f 0))
           ^ argument-count: takes 2 arguments, but has none
(assert (bvult b 1))
                 ^ sort-mismatch: did you mean `(_ bv1 8)`
(assert (= (as b Int) (b) ((_ extract 1 2) b)))
                 ^^^ sort-mismatch: `b` gives `(_ BitVec 8)`, not `Int`
                      ^^^ argument-count: without parentheses
                                      ^^^ invalid-index: highest bit first
(define-fun g ((x Int)) Bool (g x))
                              ^ unknown-name: define-fun-rec
(define-fun one () Real 1)
                        ^ sort-mismatch: did you mean `1.0`
(define-fun h () Int b)
                     ^ sort-mismatch: the body of `h`
",
    );
}

#[test]
fn sorts_are_checked() {
    check(
        "
(declare-const a (Array Int))
                 ^^^^^^^^^^^ sort-arity
(declare-const b (BitVec 8))
                 ^^^^^^^^^^ invalid-index: did you mean `(_ BitVec 8)`
(declare-const c (_ BitVec 0))
                           ^ invalid-index
(declare-const d Itn)
                 ^^^ unknown-sort: did you mean `Int`
(declare-const e d)
                 ^ unknown-sort: is a constant or a function
(assert (= (select a 1) (bvadd b c) (+ d e)))
",
    );
}

#[test]
fn names_follow_the_assertion_stack() {
    check(
        "
(push 2)
(declare-const x Int)
(pop 1)
(declare-const x Bool)
(pop 1)
(assert x)
        ^ unknown-name: ends its scope
(assert later)
        ^^^^^ unknown-name: declared only later
(set-option :global-declarations true)
(push 1)
(declare-const later Bool)
(pop 1)
(assert (and later laetr laetr))
                   ^^^^^ unknown-name: did you mean `later`
(pop 1)
     ^ pop-underflow
(reset)
(declare-const later Int)
(declare-const |later| Int)
               ^^^^^^^ redeclared
",
    );
}

#[test]
fn let_is_parallel_and_named_terms_are_closed() {
    check(
        "
(assert (let ((p true) (q p)) (and p q)))
                          ^ unknown-name
(assert (forall ((x Int)) (let ((y (+ x 1))) (! (> y 0) :named open))))
                                                               ^^^^ open-named-term: mentions `x`
(assert (forall ((x Int)) (or (> x 0) (! (exists ((y Int)) (> y 0)) :named closed))))
(assert (and open closed))
",
    );
}

#[test]
fn overloads_and_theory_symbols() {
    check(
        "
(declare-const x Int)
(declare-const x Bool)
               ^ overloaded
(assert (as x Bool))
(assert (= x x))
           ^ ambiguous
             ^ ambiguous
(declare-fun abs (Int) Int)
             ^^^ redeclared: the theory Ints
(declare-const select Bool)
               ^^^^^^ overloaded: only z3
(declare-sort Int 0)
              ^^^ redeclared
(declare-const @a Bool)
               ^^ reserved-name
(declare-const pi Bool) (declare-fun head (Bool) Bool) (declare-sort Set 0)
(assert (head pi))
",
    );
}

#[test]
fn datatypes_and_matches_are_checked() {
    check(
        "
(declare-datatype Loop ((again (next Loop))))
                  ^^^^ invalid-datatype: has no values
(declare-datatypes ((Box 2)) ((par (T) ((box (item T))))))
                         ^ invalid-datatype
(declare-datatype L (par (T) ((end) (link (hd T) (tl (L T))))))
(declare-const l (L Int))
(assert (match l (((link h t) (> h 0)))))
         ^^^^^ incomplete-match: no case for `end`
(assert (match l (((link h) true) ((again a) a) ((link h end) true) (_ l))))
                   ^^^^^^^^ invalid-pattern: has 2 fields
                                    ^^^^^ invalid-pattern: not a constructor of `(L Int)`
                                                         ^^^ constructor-as-variable
                                                                       ^ sort-mismatch
(assert (= l end))
             ^^^ missing-ascription
(assert ((_ is hd) l))
               ^^ invalid-index: not a constructor
",
    );
}

#[test]
fn patterns_do_not_nest() {
    check(
        "
(declare-datatype N ((zero) (succ (pred N))))
(assert (match zero (((succ (succ n)) (= n zero)) (_ false))))
                            ^^^^^^^^ invalid-pattern: do not nest
",
    );
}

#[test]
fn a_datatype_inside_another_still_needs_a_value() {
    check(
        "
(declare-datatype Some (par (T) ((one (only T)) (more (first T) (rest (Some T))))))
(declare-datatype Any (par (T) ((add (hd T) (tl (Any T))) (none))))
(declare-datatype Tree ((node (children (Some (Any Tree))))))
(declare-datatype Endless ((fork (branches (Some Endless)))))
                  ^^^^^^^ invalid-datatype: has no values
",
    );
}

#[test]
fn a_reserved_word_between_bars_names_a_sort() {
    check("(declare-sort |let| 0) (declare-const x |let|)");
    check("(declare-type |let| ()) (declare-const x |let|)");
}

#[test]
fn a_sort_has_a_limited_number_of_parameters() {
    let codes = |count: usize| {
        let names: String = (0..count).map(|index| format!("T{index} ")).collect();
        let found = errors(&format!("(define-sort S ({names}) T0)"), Options::default());
        found.iter().map(|error| error.code.name()).collect::<Vec<_>>()
    };
    assert_eq!((codes(1000), codes(1001)), (vec![], vec!["limit-exceeded"]));
}

#[test]
fn the_logic_limits_the_script() {
    check(
        "
(set-logic QF_LIA)
(declare-const x Int)
(define-fun two () Int (+ 1 1))
(define-fun times ((a Int) (b Int)) Int (* a b))
(assert (> (* two x) (let ((k (- 3))) (* x k)) (times 2 x)))
(assert (> (* x x) (mod x 2)))
           ^^^^^^^ outside-logic: the logic `QF_NIA` allows it
                    ^^^ logic-limit
(assert (exists ((y Int)) (> y x)))
         ^^^^^^ outside-logic: quantifiers
(declare-fun f (Int) Int)
             ^ outside-logic: QF_UFLIA
(assert (= (str.len x) 1))
            ^^^^^^^ outside-logic: from the theory Strings
(assert (> pi 0))
           ^^ unknown-name
(set-logic ALL)
 ^^^^^^^^^ misplaced-command
",
    );
}

#[test]
fn numerals_are_reals_where_there_are_no_integers() {
    check("(set-logic QF_LRA) (declare-const r Real) (assert (< (* 2 r) (/ 1 3)))");
    check("(set-logic AUFLIRA) (declare-const r Real) (assert (< r 1))");
}

#[test]
fn likely_mistakes_are_warnings() {
    check(
        r#"
(set-logic QF_LAI)
           ^^^^^^ unknown-logic: did you mean `QF_LIA`
(get-model)
 ^^^^^^^^^ no-result
(assert (= "\x41" "A"))
            ^^^^ string-escape: \u{41}
"#,
    );
    check(
        "
(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (! (> (f x) y) :pattern ((f x)))))
                                                          ^^^^^^^ incomplete-trigger: `y`
",
    );
}

#[test]
fn hints_mark_unused_and_hidden_names() {
    check_with(
        Options { hints: true, ..Options::default() },
        "
(declare-const idle Int)
               ^^^^ unused-declaration
(declare-const x Int)
(assert (forall ((y Int) (_z Int)) (let ((x (+ x 1))) (> x 0))))
                  ^ unused-variable
                                          ^ shadowing
",
    );
}

#[test]
fn strict_turns_departures_into_errors() {
    let severities = |strict| {
        let found =
            analyse("(assert (> 1 -1)) (get-model)", Options { strict, ..Options::default() })
                .diagnostics();
        found.iter().map(|diagnostic| diagnostic.severity).collect::<Vec<_>>()
    };
    assert_eq!(severities(false), [Severity::Warning, Severity::Warning]);
    assert_eq!(severities(true), [Severity::Error, Severity::Warning]);
}

#[test]
fn warnings_are_not_repeated_without_end() {
    let found = analyse(&"(assert (implies true (> 1 -1)))\n".repeat(100), Options::default())
        .diagnostics();
    let codes: Vec<_> = found.iter().map(|diagnostic| diagnostic.code.name()).collect();
    assert_eq!(codes[0], "solver-specific");
    assert_eq!(codes[1..], ["negative-literal"; 5]);
}
