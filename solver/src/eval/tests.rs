use smtls_terms::UBig;

use super::*;
use crate::model::Table;

fn bits(op: Op, a: u8, b: u8) -> Value {
    bit_vector::apply(op, [0, 0], &[(&a.into(), 8), (&b.into(), 8)]).unwrap()
}

#[test]
fn bit_vectors_agree_with_machine_integers() {
    let byte = |bits: u8| Value::BitVector(UBig::from(bits));
    for (a, b) in (0..=255u8).step_by(8).flat_map(|a| (1..=255).map(move |b| (a, b))) {
        let (x, y) = (a as i8, b as i8);
        let floored = i16::from(x) - i16::from(y) * (f32::from(x) / f32::from(y)).floor() as i16;
        assert_eq!(bits(Op::BvSdiv, a, b), byte(x.wrapping_div(y) as u8));
        assert_eq!(bits(Op::BvSrem, a, b), byte(x.wrapping_rem(y) as u8));
        assert_eq!(bits(Op::BvSmod, a, b), byte(floored as u8));
        assert_eq!(bits(Op::BvAshr, a, b), byte((x >> b.min(7)) as u8));
        assert_eq!(bits(Op::BvShl, a, b), byte(a.unbounded_shl(b.into())));
        assert_eq!(bits(Op::BvSmulOverflow, a, b), Value::Bool(x.checked_mul(y).is_none()));
        assert_eq!(bits(Op::BvSdivOverflow, a, b), Value::Bool(x.checked_div(y).is_none()));
    }
    let by_zero = [Op::BvUdiv, Op::BvUrem, Op::BvSdiv, Op::BvSrem, Op::BvSmod];
    assert_eq!(by_zero.map(|op| bits(op, 200, 0)), [255, 200, 1, 200, 200].map(byte));
}

#[test]
fn arrays_over_a_finite_index_are_extensional() {
    let (store, model) = (Store::default(), Model::default());
    let domains = Domains::new(&store, &model, None);
    let sort = Sort::array(Sort::bool(), Sort::int());
    let number = |n: i32| Value::Number(n.into());
    let array = |entries: &[(bool, i32)], default| {
        let entries = entries.iter().map(|&(k, v)| (Value::Bool(k), number(v))).collect();
        domains.array(sort, Table { entries, default: number(default) })
    };
    assert_eq!(array(&[(true, 1), (false, 1)], 0), array(&[], 1));
    assert_eq!(array(&[(true, 1)], 2), array(&[(false, 2)], 1));
    assert_ne!(array(&[(true, 1)], 2), array(&[(true, 2)], 1));
}

#[test]
fn deep_terms_need_no_deep_stack() {
    let mut store = Store::default();
    let mut term = store.add(TermKind::Bool(true), Sort::bool(), []);
    for _ in 0..100_000 {
        term = store.add(TermKind::Op(Op::And, [0, 0]), Sort::bool(), [term, term]);
    }
    assert_eq!(Evaluator::new(&store, &Model::default(), &Limits::default()).holds(term), Ok(true));
}

#[test]
fn a_quantifier_over_int_needs_a_scope_or_an_oracle() {
    let mut store = Store::default();
    let variable = store.add_variable("x", Sort::int());
    let x = store.add(TermKind::Variable(variable), Sort::int(), []);
    let double = store.add(TermKind::Op(Op::Add, [0, 0]), Sort::int(), [x, x]);
    let three = store.add(TermKind::Number(3.into()), Sort::int(), []);
    let body = store.add(TermKind::Op(Op::Lt, [0, 0]), Sort::bool(), [double, three]);
    let formula = store.add(TermKind::Forall([variable].into()), Sort::bool(), [body]);
    let model = Model::default();
    let evaluator = || Evaluator::new(&store, &model, &Limits::default());
    assert!(matches!(evaluator().holds(formula), Err(Reason::Unsupported { .. })));
    // From 2 on, the sum leaves -4..=3 and the instance passes; in -5..=4 it does not.
    assert_eq!(evaluator().with_int_scope(Some(8)).holds(formula), Ok(true));
    assert_eq!(evaluator().with_int_scope(Some(10)).holds(formula), Ok(false));
    for (witness, confirmed) in [(2, true), (1, false)] {
        let mut oracle = |_: &Search<'_>| Ok(Some(vec![Value::Number(witness.into())]));
        let answer = Evaluator::new(&store, &model, &Limits::default())
            .with_oracle(&mut oracle)
            .holds(formula);
        assert_eq!(answer.ok(), confirmed.then_some(false));
    }
}
