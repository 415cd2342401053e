//! Hover.

use expect_test::{Expect, expect};

use crate::fixture::Fixture;

#[track_caller]
fn check(marked: &str, expected: Expect) {
    let fixture = Fixture::new(marked);
    let hover = fixture.analysis().hover(fixture.cursor());
    expected.assert_eq(&hover.map_or(String::new(), |hover| {
        format!("at {}\n{}", &fixture.text[hover.range], hover.markdown)
    }));
}

#[test]
fn a_function_shows_its_signature_and_comment() {
    check(
        "(declare-const x Int) ; of x\n\n;; How <b>far</b>\n; it is.\n(declare-fun far (Int\n Int) Real)\n(assert (> (f$0ar x x) 0.0))",
        expect![[r#"
            at far
            ```smt2
            (declare-fun far (Int Int) Real)
            ```

            How \<b\>far\</b\>  
            it is.

            This term has sort `Real`."#]],
    );
    check(
        "(declare-const x Int) ; of x\n(declare-const y Int)\n(assert (> $0x y))",
        expect![[r#"
        at x
        ```smt2
        (declare-const x Int)
        ```

        of x"#]],
    );
}

#[test]
fn any_subterm_shows_its_sort() {
    check(
        "(declare-const b (_ BitVec 8))\n(assert (= $0(concat b #x1) #x000))",
        expect![[r#"
        at (concat b #x1)
        ```smt2
        (concat b #x1) : (_ BitVec 12)
        ```"#]],
    );
    check(
        "(assert (let ((half (/ 1.0 2.0))) (> ha$0lf 0.0)))",
        expect![[r#"
        at half
        ```smt2
        half : Real
        ```

        Bound by `let`."#]],
    );
    check("; a $0comment\n(assert true)", expect![[""]]);
}

#[test]
fn built_ins_are_documented() {
    check(
        "(assert (= ((_ ext$0ract 3 0) #xff) #xf))",
        expect![[r#"
        at extract
        ```smt2
        ((_ extract i j) (_ BitVec m) (_ BitVec n))
        ```

        Bits `i` down to `j`, both included.

        From the theory FixedSizeBitVectors.

        This term has sort `(_ BitVec 4)`."#]],
    );
    check(
        "(check$0-sat)",
        expect![[r#"
        at check-sat
        ```smt2
        (check-sat)
        ```

        Asks whether the assertions can all be true."#]],
    );
}

#[test]
fn a_sort_shows_its_scope() {
    check(
        "(set-info :nonexact-scope \"($0A 3)\") (set-info :unchanging-scope \"(A)\")\n(declare-sort A 0)",
        expect![[r#"
        at A
        ```smt2
        (declare-sort A 0)
        ```

        Scope: at most 3 elements, unchanging."#]],
    );
    check(
        "(set-info :exact-scope \"(Int 5)\") (declare-const n $0Int)",
        expect![[r#"
        at Int
        ```smt2
        Int
        ```

        The integers, without bounds.

        From the theory Ints.

        Scope: exactly 5 values, from -3 to 1."#]],
    );
}

#[test]
fn a_kind2_argument_shows_its_state_variable() {
    let counter = "(define-pred c ((n Int) (max Int :const)) (init true) (trans true))";
    check(
        &format!(
            "{counter}\n(define-pred d ((m Int)) (init true) (trans (c.trans m 3 (prime $0m))))"
        ),
        expect![[r#"
        at m
        ```smt2
        (m Int)
        ```

        A state variable.

        Argument 3 of `c.trans`: stands for the next value of `n`."#]],
    );
    check(
        &format!("{counter}\n(define-pred d ((m Int)) (init true) (trans ($0c.trans m 3 m)))"),
        expect![[r#"
        at c.trans
        ```smt2
        (c.trans ((n Int) (max Int) ((prime n) Int)) Bool)
        ```

        True of a state and one that can follow it.

        This term has sort `Bool`."#]],
    );
}

#[test]
fn version_3_shows_the_overload_its_implicit_arguments_and_restrictions() {
    check(
        "(declare-type W (Int)) (declare-const w (W 8))
; Widens.
(declare-const grow (-> (! Int :var n :implicit :restrict (> n 0)) (W n) (W (+ n 1))))
(declare-const grow (-> Int Int))
(assert (= (gr$0ow w) (grow w)))",
        expect![[r#"
            at grow
            ```smt2
            (declare-const grow (-> (! Int :var n :implicit :restrict (> n 0)) (W n) (W (+ n 1))))
            ```

            Widens.

            Used here at the type `(-> (W 8) (W 9))`.

            Inferred: `n = 8`.

            Restricted by `(> n 0)`.

            This term has sort `(W 9)`."#]],
    );
    check(
        "(import (Ints)) (define-const n Ints::Int (Ints::di$0v Ints::4 Ints::2))",
        expect![[r#"
            at Ints::div
            ```smt2
            (declare-const div (-> Int (! Int :var n :restrict (distinct n 0)) Int) :left-assoc)
            ```

            Euclidean division: the remainder is never negative.

            From the module `Ints`.

            Restricted by `(distinct n 0)`.

            This term has sort `Int`."#]],
    );
}
