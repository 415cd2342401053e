//! The standard's operators, in terms of the engine's few. Each theory translates its own.

use smtls_terms::{Op, Sort};

use super::{Args, Term, Terms};
use crate::theory::Theories;

/// A standard operator on terms of the engine.
pub struct Application<'a> {
    pub op: Op,
    pub indices: [u32; 2],
    pub args: &'a [Term],
    pub sort: Sort,
}

type Binary<'a> = &'a dyn Fn(&mut Terms, Term, Term) -> Term;

pub fn chain(terms: &mut Terms, args: &[Term], relation: Binary) -> Term {
    let links: Args = args.windows(2).map(|pair| relation(terms, pair[0], pair[1])).collect();
    terms.and(&links)
}

pub fn fold(terms: &mut Terms, args: &[Term], operation: Binary) -> Term {
    args[1..].iter().fold(args[0], |all, &arg| operation(terms, all, arg))
}

pub fn apply(terms: &mut Terms, op: Op, indices: [u32; 2], args: &[Term], sort: Sort) -> Term {
    match op {
        Op::Not => !args[0],
        Op::And => terms.and(args),
        Op::Or => terms.or(args),
        Op::Xor => fold(terms, args, &|terms, a, b| !terms.eq(a, b)),
        Op::Implies => {
            let mut counterexample = Args::from_slice(args);
            counterexample[args.len() - 1] = !args[args.len() - 1];
            !terms.and(&counterexample)
        }
        Op::Eq => chain(terms, args, &Terms::eq),
        Op::Distinct => terms.distinct(args),
        Op::Ite => terms.ite(args[0], args[1], args[2]),

        _ => Theories::translate(terms, &Application { op, indices, args, sort })
            .expect("each operator has a theory"),
    }
}
