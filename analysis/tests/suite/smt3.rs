//! SMT-LIB 3's terms and types: for each section of the proposal, what it allows and what not.

use smtls_analysis::{Dialect, Options};

use crate::fixture::{analyse, check_with, dialect, errors};

/// With every standard module open.
#[track_caller]
fn check(marked: &str) {
    check_with(dialect(Dialect::Smt3), marked);
}

#[test]
fn core_language() {
    check(
        "
(declare-fun h (Int Real) Real)
(declare-const k (→ Int (-> Real Real)))
(define-fun mean ((x Real) (y Real)) Real (/ (+ x y) 2.0))
(define-const mid (-> Real Real Real) (lambda ((x Real)) (mean x)))
(define-const-rec down (-> Int Int) (lambda ((n Int)) (ite (> n 0) (down (-1 n)) n)))
(assert (and (= h k) (= mid mean)))
(assert (= h mid))
             ^^^ sort-mismatch
(declare-const t Type)
                 ^^^^ sort-mismatch: is a kind
(define-const loop Int loop)
                       ^^^^ unknown-name
",
    );
}

#[test]
fn one_name_space_and_shadowing() {
    check(
        "
(declare-type A ())
(declare-const a A)
(assert (forall ((and Int) (a Bool)) (or a (> and 0))))
(declare-const A Int)
               ^ redeclared: already a type
(declare-type a ())
              ^ redeclared: already a constant
(declare-const b a)
(assert (= Int Int))
           ^^^ sort-mismatch: is a type, but a value
               ^^^ sort-mismatch
(declare-const c and)
                 ^^^ unknown-sort: is a value
",
    );
}

#[test]
fn dependent_types() {
    check(
        "
(declare-type Vec (Int))
(declare-const zeros (-> (! Int :var n) (Vec n)))
(declare-const join (-> (! Int :var m :implicit) (! Int :var n :implicit) (Vec m) (Vec n) (Vec (+ m n))))
(declare-const drop (-> (! Int :var n :implicit) (Vec (+ n 1)) (Vec n)))
(declare-const halve (-> (! Int :var n :implicit) (Vec (* 2 n)) (Vec n)))
(declare-const grow (-> (! Int :var m :implicit) (! Int :var n :implicit :restrict (= n (+1 m))) (Vec m) (Vec n)))
(define-const eight Int (* 2 4))
(assert (= (zeros eight) (join (zeros 3) (zeros 5)) (drop (zeros 9)) (halve (zeros 16)) (grow (zeros 7))))
(assert (forall ((k Int) (v (Vec k))) (= (join v (grow v)) (zeros (+ 1 k k)) (drop (join (grow v) (grow v))))))
(define-const same (-> (! Int :var n) (Vec n) (Vec n)) (lambda ((k Int) (v (Vec k))) v))
(assert (= ((_ extract 3 0) #xab) (extract 7 4 (_ bv1 8)) (concat #b1 #b1 #b11) (as #x0 (_ BitVec 4))))
(assert (= (zeros 3) (drop (zeros 3))))
                     ^^^^^^^^^^^^^^^^ sort-mismatch: must be `(Vec 3)`, but is `(Vec 2)`
(assert (= (zeros 1) (halve (zeros 3))))
                            ^^^^^^^^^ sort-mismatch
(assert (forall ((n Int) (v (Vec n))) (forall ((n Int) (w (Vec n))) (= v w))))
                                                                         ^ sort-mismatch
(declare-const u (Vec true))
                      ^^^^ sort-mismatch
",
    );
}

#[test]
fn polymorphic_types() {
    check(
        "
(declare-type-var X)
(declare-type Pair (Type Type))
(define-type Twin ((T Type)) (Pair T T))
(declare-const first (-> (Twin X) X))
(declare-const p (Pair Int Int))
(declare-const q (Pair Int Bool))
(assert (> (first p) 0))
(assert (first q))
               ^ sort-mismatch
(declare-const r (Pair Int))
                 ^^^^^^^^^^ sort-arity
",
    );
}

#[test]
fn terms_are_curried() {
    check(
        "
(declare-const add (-> Int Int Int))
(declare-const only (-> Int Int Int) :no-partial)
(assert (= ((add 1) 2) (@ add 1 2) (compose (add 1) +1 0) (iden add 1 2) ((lambda ((f (-> Int Int))) (f 0)) (add 3))))
(assert (= (add 1) ((as only (-> Int Int Int)) 1)))
(assert (= (only 1) (add 1 2 3)))
           ^^^^^^^^ argument-count: only to all
                             ^ argument-count
",
    );
}

#[test]
fn formulas_and_command_attributes() {
    check(
        r#"
(declare-type A () :note "anything")
(declare-const a A)
(declare-const before (-> A A Bool) :chainable)
(declare-const apart (-> A A Bool) :pairwise)
(declare-const push (-> Int A A) :right-assoc)
(define-fun then ((x A) (n Int)) A (push n x) :left-assoc)
(assert (and (before a a a) (apart a (push 1 2 3 a) (then a 1 2 3))) :note "fine")
(assert (before a a 1))
                    ^ sort-mismatch
(declare-const size (-> A A Int) :chainable)
                                 ^^^^^^^^^^ sort-mismatch: needs a type like
(assert (before a))
        ^^^^^^^^^^ sort-mismatch
"#,
    );
}

#[test]
fn semantic_restrictions() {
    check(
        r#"
(declare-fun f ((lo Int :restrict (> lo 0)) (hi Int :restrict (< lo hi))) (! Int :var r :restrict (> r lo)))
(define-type Pos () (! Int :var n :restrict (> n 0)))
(declare-const g (-> Pos (! Int :restrict "even") Int))
(define-fun-rec fact ((n Int)) Int (ite (<= n 0) 1 (* n (fact (- n 1)))))
(declare-const k Int)
(assert (= (f k (+ k 1)) (g 1 1) (div k k) (f 5 (fact 3))))
(assert (= (f 3 (+ 1 1)) (f k k) ((f 6) (fact 3)) (g (- 1) 0)))
                ^^^^^^^ restriction-violated: `(< 3 (+ 1 1))`, that is `(< 3 2)`
                              ^ restriction-violated: the restriction is declared here
                                        ^^^^^^^^ restriction-violated
                                                     ^^^^^ restriction-violated
(assert (let ((z (- k k))) (and (divisible k z) (= (/ 1.0 0.0) (to_real (div k 2 z))))))
                                             ^ restriction-violated
                                                          ^^^ restriction-violated
                                                                                 ^ restriction-violated
(declare-const v (BitVec (- 1)))
                         ^^^^^ restriction-violated
(define-const one Pos 0)
                      ^ restriction-violated
(declare-const bad (-> (! Int :var a :restrict a) (! Int :var b :restrict (> c b)) Int))
                                               ^ sort-mismatch
                                                                             ^ unknown-name
"#,
    );
}

#[test]
fn syntactic_restrictions() {
    check(
        "
(declare-const scale (-> (! Int :syntax ⟨int_value⟩) Int Int))
(declare-type Word ((! Int :syntax <.numeral.>)))
(declare-const k Int)
(define-const three Int 3)
(define-fun twice ((n Int :syntax <.numeral.>) (w (Word n))) Int (scale (- n) (scale n k)))
(define-const again (-> (! Int :syntax <.int_value.>) Int) (lambda ((n Int)) (scale n k)))
(assert (= (scale three k) (scale ((lambda ((n Int)) (- n)) 2) k) (let ((c 2)) (scale c k))))
(assert (= (scale k 1) (let ((s scale)) (s k 1)) (let ((c k)) (scale c 1))))
                  ^ syntax-restriction
                                           ^ syntax-restriction
                                                                     ^ syntax-restriction
(define-fun loose ((n Int) (w (Word n))) Int n)
                                    ^ syntax-restriction
",
    );
}

#[test]
fn reduction_always_ends() {
    check(
        "
(declare-type Word ((! Int :syntax <.numeral.>)))
(define-fun-rec up ((n Int)) Int (up (+ n 1)))
(define-fun twice ((f (-> Int Int)) (n Int)) Int (f (f n)))
(define-fun square ((n Int)) Int (* n n))
(declare-const a (Word (up 0)))
                       ^^^^^^ syntax-restriction
(declare-const b (Word (twice (twice (twice (twice (twice (twice square))))) 3)))
                       ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ syntax-restriction
",
    );
}

#[test]
fn syntactic_categories() {
    check(
        r#"
(declare-const k Int)
(define-syntax (<.bit.> <.sum.>) ((<.bit.> (0 "1")) (<.sum.> (<.bit.> <.symbol.> ("(" "+" <.sum.> <.sum.> ")") (- <.bit.>)))))
(define-values <.bit.> () Int)
(define-values () Int ⟨sum⟩)
(declare-const f (-> (! Int :syntax <.bit.>) (! Int :syntax <.sum.>) Bool))
(assert (and (f 1 (+ k (+ 1 (- 1)))) (f (- 1 1) 0)))
(assert (f 2 (* k k)))
           ^ syntax-restriction
             ^^^^^^^ syntax-restriction
(define-syntax (<.a.> <.b.>) ((<.a.> (x))))
                      ^^^^^ malformed: has no rule
(declare-const g (-> (! Int :syntax <.numerl.>) Int))
                                    ^^^^^^^^^^ unknown-name: did you mean `<.numeral.>`
"#,
    );
}

#[test]
fn binders() {
    check(
        "
(declare-const even (-> Int Bool))
(assert (and (forall even) (exists (lambda ((x Int)) (even x))) (even (choose even)) (even (choose (x Int) (> x 0)))))
(assert (let ((f even)) (f 2)))
(assert (even (choose (x Int) x)))
                              ^ sort-mismatch
(assert (forall +1))
                ^^ sort-mismatch
",
    );
}

#[test]
fn only_global_constants_are_polymorphic() {
    check(
        "
(declare-type-var X)
(declare-const id (-> X X))
(assert (forall ((x X)) (and (= (id x) x) (id true) (> (id 1) 0))))
(define-fun call ((x X) (p (-> X Bool))) Bool (and (p x) (p 1)))
                                                            ^ sort-mismatch
(assert (let ((same (lambda ((x X)) x))) (same true)))
                                               ^^^^ sort-mismatch
",
    );
}

#[test]
fn overloading() {
    check(
        "
(declare-type-var X)
(declare-const f (-> (Array X X) X))
(declare-const f (-> Int Real Bool))
(declare-const f (-> Int Int))
(declare-const f (-> Int Real))
(declare-const takes (-> (-> Int Real) Bool))
(assert (and (f 5 4.3) (= (f 8) 1.5) (takes f) (= ((as f (-> Int Int)) 8) 1)))
(assert (= 1 ((as f Int) 8)))
                    ^^^ sort-mismatch: the whole type
(declare-const f (-> (Array Int Int) Int))
               ^ redeclared
(declare-type-var X)
                  ^ redeclared
",
    );
}

#[test]
fn datatypes_testers_and_recursors() {
    check(
        "
(declare-type-var A)
(declare-datatype Tree (par (X) ((leaf) (node (left (Tree X)) (value X) (right (Tree X))))))
(define-fun size ((t (Tree A))) Int (reduce 0 (lambda ((l (Tree A)) (v A) (r (Tree A)) (m Int) (n Int)) (+ m n 1)) t))
(define-const none (Tree Int) (as leaf (Tree Int)))
(assert (and (is-node (node none 1 none)) (match none ((leaf true) (_ (> (size none) 0))))))
(assert ((_ is leaf) none))
         ^^^^^^^^^^^ deprecated
(assert (= (node none) (node none)))
           ^^^^^^^^^^^ argument-count
                       ^^^^^^^^^^^ argument-count
(assert (reduce true (lambda ((v Int)) true) none))
                     ^^^^^^^^^^^^^^^^^^^^^^^ sort-mismatch
(assert (= none leaf))
                ^^^^ ambiguous
",
    );
}

#[test]
fn theories_are_modules() {
    check(
        r#"
(declare-const r Real)
(assert (and (< r (/ 1 2) (- 1.5)) (= (to_int r) (- 3) (str.len "a")) ((_ divisible 2) 4) (<=> true (!= 1 2))))
(assert (fp.isNaN (fp.add RNE (_ +oo 8 24) ((_ to_fp 8 24) #x00000000))))
(assert (= (select (store ((as const (-> Int (Array Int Int))) 0) 1 2) 1) (ubv_to_int (bvadd #x1 #x2 #x3))))
(assert (< r 1))
             ^ implicit-conversion
(assert (< r (to_int r)))
             ^^^^^^^^^^ sort-mismatch
(assert (> 0 -3))
             ^^ unknown-name: write `(- 3)`
"#,
    );
}

#[test]
fn logics_are_modules() {
    check(
        "
(set-logic QF_LIA)
(declare-const x Int)
(assert (> (* 2 x) (* x (- 3)) (- x) (div x 2)))
(assert (> (* x x) 0))
                ^ syntax-restriction
(assert (exists ((y Int)) true))
         ^^^^^^ unknown-name: nothing that is open here exports it
(declare-const f (-> Int Int))
               ^ outside-logic: :no-new-functions
(declare-type T ())
              ^ outside-logic: :no-new-types
(assert (= (+ 1) (lambda ((y Int)) y)))
           ^^^^^ outside-logic: a partial application
                  ^^^^^^ outside-logic: `lambda`
",
    );
    check(
        "
(set-logic QF_BV)
(declare-const n Int)
(declare-const a (_ BitVec 8))
(assert (= ((_ zero_extend 8) a) (concat a a)))
(declare-const b (BitVec n))
                         ^ syntax-restriction
",
    );
    check(
        "(set-logic QF_LRA) (declare-const r Real) (assert (< (* 2 r) (/ 1 3) (* (/ 1.0 3.0) r)))",
    );
}

#[test]
fn an_smt2_file_is_version_3_when_it_says_or_shows_so() {
    let guess = |text| analyse(text, Options::default()).dialect();
    for text in [
        "(set-info :smt-lib-version 3.0)",
        "(declare-type A ())",
        "(declare-const f (-> (! Int :var n) Int))",
    ] {
        assert_eq!(guess(text), Dialect::Smt3, "{text}");
    }
    for text in [
        "(set-info :smt-lib-version 2.7)",
        "(declare-const f (-> Int Int))",
        "(define-fun p () Bool (! true :var x))",
    ] {
        assert_eq!(guess(text), Dialect::Smt2, "{text}");
    }
}

#[test]
fn no_bits_can_be_kept_for_a_width_of_zero() {
    let text = "(declare-const f (-> (BitVec 0) Bool)) (assert (f #b1))";
    let found = errors(text, dialect(Dialect::Smt3));
    assert_eq!(found.iter().map(|error| &error.help).collect::<Vec<_>>(), [&None]);
}
