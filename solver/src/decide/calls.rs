//! The calls in a term, each with the condition under which the term's value depends on it.

use std::collections::BTreeMap;

use smtls_terms::{FunctionId, Op, TermId, TermKind, VariableId};

use crate::build::Builder;

pub struct Call {
    pub term: TermId,
    pub function: FunctionId,
    /// Holds whenever the evaluator, which works from left to right, comes to the call.
    pub path: TermId,
}

/// The calls in `root` of the functions that are `wanted`. Paths mention no variables but `params`.
pub fn calls(
    builder: &mut Builder,
    root: TermId,
    params: &[VariableId],
    wanted: impl Fn(FunctionId) -> bool,
) -> Vec<Call> {
    let mut found = Vec::new();
    // Arguments have smaller ids, so the last term here has had all of its ways in.
    let mut ways = BTreeMap::from([(root, vec![builder.bool(true)])]);
    while let Some((id, mut all)) = ways.pop_last() {
        all.dedup();
        let mut path = builder.or(&all);
        let term = builder.store[id].clone();
        if let TermKind::Call(function) = term.kind
            && wanted(function)
        {
            found.push(Call { term: id, function, path });
        }
        let mut past = |path, condition, holds: bool| {
            if !builder.free(condition).iter().all(|variable| params.contains(variable)) {
                return path;
            }
            let condition = builder.not_if(condition, !holds);
            builder.and(&[path, condition])
        };
        for (place, &arg) in term.args.iter().enumerate() {
            let mut own = path;
            match term.kind {
                TermKind::Op(Op::Ite, _) if place > 0 => own = past(path, term.args[0], place == 1),
                TermKind::Op(op @ (Op::And | Op::Or | Op::Implies), _) if place > 0 => {
                    path = past(path, term.args[place - 1], op != Op::Or);
                    own = path;
                }
                _ => {}
            }
            ways.entry(arg).or_default().push(own);
        }
    }
    found
}
