//! What z3 and cvc5 add: accepted with a warning, and sort-checked all the same.

use smtls_analysis::Options;

use crate::fixture::{check, errors, fixed};

/// Each line is accepted after `prelude`, and refused with the part before `¦` replaced by that after.
#[track_caller]
fn accepts_and_refuses(prelude: &str, lines: &[(&str, &str, &str)]) {
    for (line, right, wrong) in lines {
        assert_eq!(errors(&format!("{prelude} {line}"), Options::default()), [], "{line}");
        let broken = line.replacen(right, wrong, 1);
        assert_eq!(errors(&format!("{prelude} {broken}"), Options::default()).len(), 1, "{broken}");
    }
}

#[test]
fn z3_extensions_are_sort_checked() {
    accepts_and_refuses(
        "(declare-const p Bool) (declare-const s (Seq Int)) (declare-const a (Array Int Int)) (declare-fun f (Int) Int)",
        &[
            ("(assert (= (seq.nth (seq.++ s (seq.unit 1)) 0) 2))", "unit 1", "unit #b1"),
            ("(assert (= (seq.map f s) (as seq.empty (Seq Int))))", "(Seq Int)", "(Seq Bool)"),
            (r#"(assert (= (seq.++ "a" (seq.unit (_ Char 98))) "ab"))"#, "(_ Char 98)", "98"),
            (
                "(assert (= a ((as const (Array Int Int)) 0) ((_ map f) a) (_ as-array f)))",
                " 0)",
                " s)",
            ),
            ("(assert (= a (lambda ((i Int)) (+ i 1))))", "(+ i 1)", "s"),
            ("(assert ((_ pbge 2 1 3) p (not p)))", " p ", " "),
            ("(assert (= (as set.empty (Set Int)) ((as const (Set Int)) false)))", "false", "s"),
            (
                "(assert (< (choice ((r Real)) (> r 0.0)) (root-obj (+ (^ x 2) (- 2)) 2)))",
                "(> r 0.0)",
                "r",
            ),
            ("(assert ((_ at-most 1) p p))", "p p", "p s"),
            (
                "(assert (select (union (as set.empty (Set Int)) (lambda ((i Int)) p)) 1))",
                ") 1)",
                ") s)",
            ),
            (
                "(declare-const m (Array Int Bool Int)) (assert (= (select (store m 1 p 2) 1 p) 2))",
                "1 p 2",
                "1 2 2",
            ),
            (
                "(declare-const l (List Int)) (assert (match l ((nil p) ((insert h t) ((_ is nil) t)))))",
                "nil) t",
                "nil) t t",
            ),
            (
                "(maximize (f 1)) (assert-soft p :weight 2) (check-sat-using (then simplify smt))",
                "(f 1)",
                "s",
            ),
            (
                "(declare-rel r (Int)) (declare-var v Int) (rule (=> (> v 0) (r v))) (query r)",
                "(r v)",
                "(r p)",
            ),
            (
                "(assert (forall ((i Int)) (! (> (f i) 0) :qid q :weight 2 :no-pattern (f i))))",
                "n (f i)",
                "n (f p)",
            ),
        ],
    );
}

#[test]
fn cvc5_extensions_are_sort_checked() {
    accepts_and_refuses(
        "(set-logic HO_ALL) (declare-const r (Relation Int Bool)) (declare-const t (Table Int String)) (declare-fun f (Int Int) Int)",
        &[
            (
                "(assert (set.member (tuple 1 2) (rel.join r (rel.transpose r))))",
                "(rel.transpose r)",
                "r",
            ),
            (
                "(assert (= (set.insert 1 2 (set.singleton 3)) (set.comprehension ((i Int)) (> i 0) i)))",
                "1 2",
                "1 r",
            ),
            (
                "(assert (> (bag.count (tuple \"a\") ((_ table.project 1) t)) 0))",
                "project 1",
                "project 2",
            ),
            ("(assert ((_ tuple.select 1) ((_ tuple.update 0) (set.choose r) 5)))", " 5", " r"),
            ("(assert (= (bag.fold f 0 (bag.map (f 1) (bag 1 2))) 3))", "(f 1)", "(f r)"),
            (
                "(assert (nullable.is_null ((_ nullable.lift +) (nullable.some 1) (nullable.some 2))))",
                "some 2",
                "some r",
            ),
            ("(assert (= (ff.add #f1m7 (as ff2 (_ FiniteField 7))) #f3m7))", "#f3m7", "#f3m5"),
            (
                "(declare-codatatype S ((next (rest S)))) (get-abduct A (> (f 1 2) 0))",
                "(> (f 1 2) 0)",
                "r",
            ),
        ],
    );
}

#[test]
fn a_warning_says_who_accepts_it() {
    check(
        "
(declare-sort S)
              ^ solver-specific: z3 accepts it
(declare-const r Real) (declare-const p Bool)
(assert (implies (> r 1) (= (+ p 1) -1)))
         ^^^^^^^ solver-specific: write `=>`
                      ^ implicit-conversion: write `1.0`
                               ^ implicit-conversion: a Bool stands where a number is due
                                    ^^ negative-literal: z3 and cvc5 accept it
(assert (= (bv2int #b1) (int.pow2 0)))
            ^^^^^^ solver-specific: write `ubv_to_int`
                         ^^^^^^^^ solver-specific: cvc5 accepts it
(push)
 ^^^^ solver-specific
",
    );
}

#[test]
fn legacy_datatypes_can_be_rewritten() {
    assert_eq!(
        fixed("(declare-datatypes (T) ((Tree leaf (node (value T) (kids (Array Int Tree))))))"),
        "(declare-datatypes ((Tree 1)) ((par (T) ((leaf) (node (value T) (kids (Array Int (Tree T))))))))"
    );
    check(
        "
(declare-datatypes () ((Colour red green)))
 ^^^^^^^^^^^^^^^^^ legacy-datatypes
(assert (is-red green))
         ^^^^^^ solver-specific: write `(_ is red)`
",
    );
}

#[test]
fn z3_keeps_declarations_past_reset_assertions() {
    check(
        "
(declare-const p Bool)
(reset-assertions)
(assert p)
        ^ solver-specific: only z3 keeps it
",
    );
    let count = |text: &str| errors(text, Options::default()).len();
    let twice = "(reset-assertions) (reset-assertions) (assert p)";
    assert_eq!(count(&format!("(declare-const p Bool) {twice}")), 0);
    assert_eq!(
        count(&format!("(reset-assertions) (push 1) (declare-const p Bool) (pop 1) {twice}")),
        1
    );
    assert_eq!(count(&format!("(declare-const p Bool) (reset-assertions) (reset) {twice}")), 1);
}

#[test]
fn what_only_z3_reads_is_no_error() {
    let list = "(declare-datatype L (par (T) ((end) (link (hd T) (tl (L T))))))";
    for text in [
        "(declare-const exists Bool) (assert (let ((let 1)) (and exists (> let 0))))",
        "(declare-const RNE Int) (assert (> RNE 0))",
        "(declare-fun concat (Int Int) Int) (assert (= (concat #b1 #b1) ((_ int2bv 2) (concat 1 2))))",
        "(assert (iff (rem 2 true) ((_ bv2int 8) #b1) ((_ bv2nat 1) #b1)))",
        "(assert (= (re.diff re.all) re.all))",
        "(declare-const l (List Real)) (assert (= l (insert 1 l)))",
        &format!("{list} (declare-const l (L Real)) (assert (= l (link 1 l)))"),
        "(declare-datatype D ((a) (b))) (reset-assertions) (assert (match a ((a ((_ is b) a)) (b true))))",
    ] {
        assert_eq!(errors(text, Options::default()), [], "{text}");
        assert_ne!(errors(text, Options { strict: true, ..Options::default() }), [], "{text}");
    }
}

#[test]
fn some_operators_convert_no_number() {
    accepts_and_refuses(
        "",
        &[
            ("(assert (= ((_ int_to_bv 2) 1) #b01))", " 1)", " 1.5)"),
            ("(assert ((_ divisible 2) 4))", "4", "4.5"),
            ("(assert (> ((as + Int) 1 2) 0))", "2", "0.5"),
            ("(assert (> (select ((as const (Array Int Real)) 1.0) 0) 0.0))", "1.0", "1"),
        ],
    );
}
