use std::time::Duration;

use smtls_terms::{Definition, Op, Sort, Store};

use super::*;
use crate::finite::Bounds;

/// Defines each `f(n) = callee(n + step) + constant`, for `n > 0` only if it has a base case.
/// Returns the places of the definitions that are blamed.
fn blamed(definitions: &[(usize, i64, i64, bool)]) -> Vec<u32> {
    let (mut build, int) = (Builder::new(Store::default()), Sort::int());
    let declared: Vec<_> = definitions.iter().map(|_| build.declare("f", &[int], int)).collect();
    for (&id, &(callee, step, constant, has_base)) in declared.iter().zip(definitions) {
        let (params, n) = build.fresh_variables(&[int]);
        let [step, constant, zero] = [step, constant, 0].map(|number| build.int(number));
        let next = build.op(Op::Add, int, &[n[0], step]);
        let call = build.call(declared[callee], &[next]);
        let mut body = build.op(Op::Add, int, &[call, constant]);
        if has_base {
            let is_positive = build.op(Op::Gt, Sort::bool(), &[n[0], zero]);
            body = build.ite(is_positive, body, zero);
        }
        build.store[id].definition =
            Some(Definition { params: params.into(), body, recursive: true });
    }
    let (store, bounds) = (&build.store, &Bounds::default());
    let problem = Problem { store, assertions: &[], declared: &declared, bounds };
    let limits = Limits::default().within(Duration::from_secs(20));
    contradictory_definitions(problem, &limits).into_iter().map(|id| id.0).collect()
}

#[test]
fn consistent_definitions_are_not_blamed() {
    assert_eq!(blamed(&[]), []);
    assert_eq!(blamed(&[(0, -1, 1, true)]), []);
    assert_eq!(blamed(&[(0, 0, 0, false)]), []);
}

#[test]
fn neither_callers_nor_bystanders_are_blamed() {
    assert_eq!(blamed(&[(0, 0, 1, false)]), [0]);
    let (counts, idles, absurd) = ((0, -1, 1, true), (1, 0, 0, false), (2, 0, 1, true));
    assert_eq!(blamed(&[counts, idles, absurd, (2, 0, 1, false)]), [2]);
}

#[test]
fn definitions_can_contradict_each_other() {
    assert_eq!(blamed(&[(0, 0, 0, false), (2, 0, 1, false), (1, 0, 1, false)]), [1, 2]);
}
