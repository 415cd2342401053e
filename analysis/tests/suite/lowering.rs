//! The terms that the solver gets.

use smtls_analysis::{Lowering, Options};
use smtls_terms::{Command, Store, TermId, TermKind};

use crate::fixture::analyse;

fn show(store: &Store, id: TermId) -> String {
    let term = &store[id];
    let head = match &term.kind {
        TermKind::Op(op, _) => op.name().to_owned(),
        TermKind::Call(function) => store[*function].name.to_string(),
        TermKind::Variable(variable) => store[*variable].name.to_string(),
        TermKind::Number(value) => value.to_string(),
        TermKind::Construct(number) => format!("{}#{number}", term.sort),
        TermKind::Unsupported(what) => return format!("<{what}>"),
        other => format!("{other:?}"),
    };
    let args: String = term.args.iter().map(|&arg| format!(" {}", show(store, arg))).collect();
    if args.is_empty() { head } else { format!("({head}{args})") }
}

fn lower(text: &str) -> (Vec<Command>, Store) {
    let (analysis, mut lowering) =
        (analyse(text, Options::default()), Lowering::default().assuming_ranges(true));
    let commands = std::iter::from_fn(|| Some(lowering.next(&analysis)?.command)).collect();
    (commands, lowering.store)
}

/// The last command is an assertion of `expected`.
#[track_caller]
fn check(text: &str, expected: &str) {
    let (commands, store) = lower(text);
    let Some(Command::Assert { formula, .. }) = commands.last() else { panic!("{commands:?}") };
    assert_eq!(show(&store, formula.term), expected);
}

#[test]
fn let_is_parallel_substitution() {
    check(
        "(declare-const x Int) (declare-const y Int) (assert (let ((x y) (y x)) (< x y)))",
        "(< y x)",
    );
}

#[test]
fn a_quantifier_keeps_the_attributes_of_its_own_body() {
    let (commands, store) = lower(
        "(declare-fun f (Int) Int) (declare-fun g (Int) Int)
         (assert (forall ((x Int)) (! (exists ((y Int)) (! (< (f x) y) :pattern (g y)))
            :pattern ((f x) (g x)) :no-pattern (f 1) :weight 3 :qid |the outer|)))",
    );
    let Some(Command::Assert { formula, .. }) = commands.last() else { panic!("{commands:?}") };
    let shown = |terms: &[TermId]| terms.iter().map(|&id| show(&store, id)).collect::<Vec<_>>();
    let outer = store.hints(formula.term).unwrap();
    assert_eq!(shown(&outer.patterns.concat()), ["(f x)", "(g x)"]);
    assert_eq!(shown(&outer.no_patterns), ["(f 1)"]);
    assert_eq!((outer.weight, outer.qid.as_deref()), (Some(3), Some("the outer")));
    let inner = store.hints(store[formula.term].args[0]).unwrap();
    assert_eq!(shown(&inner.patterns.concat()), ["(g y)"]);
    assert_eq!(inner.qid, None);
}

#[test]
fn conversions_become_explicit() {
    check("(set-logic QF_LIA) (assert (< 1 (- 1.5)))", "(< (to_real 1) (- 3/2))");
    check("(assert (equals 1 1.5))", "(= (to_real 1) 3/2)");
    check(
        "(declare-datatype P (par (T) ((p (a T) (b T))))) (assert ((_ is p) (p 1 1.5)))",
        "(Is(0) ((P Real)#0 (to_real 1) 3/2))",
    );
    check("(assert (= (bvxnor #b01) #b10))", "(= (bvnot BitVector(1)) BitVector(2))");
    check(
        "(declare-const p Bool) (assert (implies (< -2 0.25) (= p (+ 1))))",
        "(=> (< (to_real -2) 1/4) (= (ite p 1 0) 1))",
    );
    check(
        "(assert (and (distinct 1) (= (_ bv5 2) #b01)))",
        "(and Bool(true) (= BitVector(1) BitVector(1)))",
    );
}

#[test]
fn the_cases_of_a_match_take_the_widest_sort() {
    check(
        "(declare-datatype D ((a) (b) (c))) (assert (> (match a ((a 1) (b 1.5) (c true))) 0.0))",
        "(> (ite (Is(0) D#0) (to_real 1) (ite (Is(1) D#0) 3/2 (ite Bool(true) 1 0))) 0)",
    );
}

#[test]
fn match_becomes_tests_and_selectors() {
    check(
        "(declare-datatype L (par (T) ((end) (link (hd T) (tl (L T)))))) (declare-const l (L Bool))
         (assert (match l (((link h t) (= t end)) (other (= other l)) (end false))))",
        "(ite (Is(1) l) (= (Field { constructor: 1, field: 1 } l) (L Bool)#0) (= l l))",
    );
}

#[test]
fn what_has_no_meaning_here_is_marked() {
    check("(assert (= (seq.len (seq.unit 2)) 1))", "(= <`seq.len`> 1)");
    check(
        "(declare-sort-parameter P) (assert (forall ((x P) (y P)) (= x y)))",
        "<a quantifier over a sort parameter>",
    );
}

#[test]
fn a_command_with_an_error_is_invalid() {
    let (commands, _) = lower("(assert p) (assert true (check-sat)");
    assert!(matches!(commands[..], [Command::Invalid, Command::Invalid, Command::CheckSat { .. }]));
}

#[test]
fn a_system_s_formulas_are_over_its_state() {
    let state = "((n Int) (k Int :const)) (init (= n k)) (trans true)";
    for (text, trans) in [
        (format!("(define-pred c {state}) (check-prop ((\"p\" (> n k))))"), "(c.trans n k n')"),
        (format!("(define-node c {state} (props ((p (> n k)))))"), "(__node_trans_c_0 n' k n)"),
    ] {
        let (commands, store) = lower(&text);
        let Some(Command::CheckProperties { system, properties }) = commands.last() else {
            panic!("{commands:?}")
        };
        assert_eq!(show(&store, system.trans), trans);
        assert_eq!(
            (&*properties[0].name, show(&store, properties[0].formula)),
            ("p", "(> n k)".to_owned())
        );
    }
}

#[test]
fn first_order_version_3_is_lowered_like_version_2() {
    check(
        "(declare-type A ()) (declare-const f (-> A Int Int)) (declare-const a A) (assert (< (+1 0) ((f a) 1) (- 2 3 4)))",
        "(and (< (+ 0 1) (f a 1)) (< (f a 1) (- (- 2 3) 4)))",
    );
    check(
        "(declare-type A ()) (assert (= (extract 0 0 #b1) #b1))",
        "(= (extract BitVector(1)) BitVector(1))",
    );
}

#[test]
fn importing_a_module_asserts_what_it_holds() {
    let module = "(define-module M ((declare-const p Bool) (assert p)) :consts ())";
    let assertions = |text: &str| {
        let (commands, store) = lower(text);
        let formulas = commands.iter().filter_map(|c| {
            if let Command::Assert { formula, .. } = c { Some(formula.term) } else { None }
        });
        formulas.map(|formula| show(&store, formula)).collect::<Vec<_>>()
    };
    assert_eq!(assertions(module), [""; 0]);
    assert_eq!(
        assertions(&format!("{module} (define-module N ((import (M)))) (import (M N))")),
        ["M::p"]
    );
}

#[test]
fn a_bound_that_the_solver_is_not_told_of_is_marked() {
    let marks = |text: &str| {
        let is_mark =
            |command: &&Command| matches!(command, Command::Unsupported { constrains: true, .. });
        lower(text).0.iter().filter(is_mark).count()
    };
    let system = |state: &str, init: &str| {
        format!("(define-pred p ((x {state})) (init {init}) (trans true))")
    };
    assert_eq!(marks(&system("(IntRange 0 1)", "true")), 0);
    assert_eq!(marks(&system("(Array (IntRange 0 1) (IntRange 0 1))", "true")), 1);
    assert_eq!(marks(&system("Int", "(exists ((y (IntRange 1 2))) (= x y))")), 1);
    let natural = "(define-type Nat () (! Int :var n :restrict (>= n 0)))";
    assert_eq!(marks(natural), 0);
    assert_eq!(marks(&format!("{natural} (declare-datatype D ((c (size Nat))))")), 1);
    assert_eq!(marks(&format!("{natural} (declare-const a (Array Int Nat))")), 1);
}
