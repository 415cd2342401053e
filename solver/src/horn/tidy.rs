//! Folds the constants and negations in an invariant, which is for people to read.

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{Op, Term, TermId, TermKind};

use crate::build::Builder;
use crate::eval::Evaluator;
use crate::limits::Limits;
use crate::model::Model;
use crate::survey::Survey;

/// `(> x y)` reads better than `(not (<= x y))`.
fn denial(build: &mut Builder, formula: TermId) -> TermId {
    let Term { kind, sort, args } = build.store[formula].clone();
    match (kind, args.len()) {
        (TermKind::Op(Op::Le, _), 2) => build.op(Op::Gt, sort, &args),
        (TermKind::Op(Op::Lt, _), 2) => build.op(Op::Ge, sort, &args),
        (TermKind::Op(Op::Ge, _), 2) => build.op(Op::Lt, sort, &args),
        (TermKind::Op(Op::Gt, _), 2) => build.op(Op::Le, sort, &args),
        _ => build.not(formula),
    }
}

pub fn tidy(build: &mut Builder, root: TermId, limits: &Limits) -> TermId {
    let mut done = FxHashMap::default();
    for id in Survey::new(&build.store, &[root], &[]).terms {
        let Term { kind, sort, args } = build.store[id].clone();
        let mut args: Vec<TermId> = args.iter().map(|arg| done[arg]).collect();
        match kind {
            TermKind::Op(Op::Add, _) => {
                let first = args[0];
                args.retain(
                    |&it| !matches!(&build.store[it].kind, TermKind::Number(n) if n.is_zero()),
                );
                args.extend(args.is_empty().then_some(first));
            }
            TermKind::Op(Op::And | Op::Or, _) => {
                let mut seen = FxHashSet::default();
                args.retain(|&arg| match (&build.store[arg].kind, &*build.store[arg].args) {
                    (TermKind::Op(Op::Eq, _), &[a, b]) => seen.insert((a.min(b), Some(a.max(b)))),
                    _ => seen.insert((arg, None)),
                });
            }
            _ => {}
        }
        let mut new = match (&kind, &args[..]) {
            (_, []) => id,
            (TermKind::Op(Op::Add, _), &[only]) => only,
            (TermKind::Op(Op::Not, _), &[arg]) => denial(build, arg),
            _ => build.rebuild(id, &args),
        };
        if !args.is_empty()
            && build.free(new).is_empty()
            && let Some(value) =
                Evaluator::new(&build.store, &Model::default(), limits).fixed_value(new)
        {
            new = build.value(sort, &value);
        }
        done.insert(id, new);
    }
    done[&root]
}
