//! z3's special relations. Each is a function that no script declares, and its axioms go with
//! every formula that is asserted about it.

use rustc_hash::FxHashSet;
use smtls_terms::{Function, FunctionId, Op, Sort, Store, TermId, TermKind};

use super::command::Lowerer;
use super::derived::Build;
use crate::base::dialect::Dialect;

pub(super) struct Order {
    number: u32,
    function: FunctionId,
    axioms: TermId,
}

impl Lowerer<'_> {
    pub(super) fn order(&mut self, name: &str, number: u32, args: &[TermId]) -> Option<TermId> {
        // A transition system has no assertions to carry the axioms.
        (self.id.input.context(self.db).dialect == Dialect::Smt2).then_some(())?;
        let (store, orders) = (&mut *self.store, &mut self.program.orders);
        let params: Box<[Sort]> = [store[args[0]].sort; 2].into();
        let is_same = |order: &&Order| {
            let known = &store[order.function];
            (order.number, &*known.name, &known.params) == (number, name, &params)
        };
        let function =
            orders.iter().find(is_same).map(|order| order.function).unwrap_or_else(|| {
                let function = store.add_function(Function {
                    name: name.into(),
                    params,
                    result: Sort::bool(),
                    definition: None,
                });
                orders.push(Order { number, function, axioms: axioms(store, name, function) });
                function
            });
        Some(store.add(TermKind::Call(function), Sort::bool(), args))
    }

    /// Those of the orders in `term`, and in the definitions that it calls.
    pub(super) fn order_axioms(&self, term: TermId) -> Vec<TermId> {
        let (store, orders) = (&*self.store, &self.program.orders);
        let (mut seen, mut called) = (FxHashSet::default(), FxHashSet::default());
        let mut pending = Vec::from_iter((!orders.is_empty()).then_some(term));
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(&store[id].args);
                if let TermKind::Call(function)
                | TermKind::Closure { relation: function, .. }
                | TermKind::Cardinality(function) = store[id].kind
                {
                    called.insert(function);
                    pending.extend(store[function].definition.as_ref().map(|it| it.body));
                }
            }
        }
        orders.iter().filter(|order| called.contains(&order.function)).map(|it| it.axioms).collect()
    }
}

fn axioms(store: &mut Store, name: &str, function: FunctionId) -> TermId {
    type Pairs = &'static [[usize; 2]];
    const COMPARABLE: Pairs = &[[1, 2], [2, 1]];
    // Premises and conclusions, over numbered variables. With no conclusion, 0 and 1 are equal.
    let mut clauses: Vec<(Pairs, Pairs)> =
        vec![(&[], &[[0, 0]]), (&[[0, 1], [1, 0]], &[]), (&[[0, 1], [1, 2]], &[[0, 2]])];
    let (below, above): (Pairs, Pairs) = (&[[1, 0], [2, 0]], &[[0, 1], [0, 2]]);
    match name {
        "linear-order" => clauses.push((&[], &[[0, 1], [1, 0]])),
        "tree-order" => clauses.push((below, COMPARABLE)),
        "piecewise-linear-order" => clauses.extend([(below, COMPARABLE), (above, COMPARABLE)]),
        _ => {}
    }
    let sort = store[function].params[0];
    let axiom = |(premises, conclusions): (Pairs, Pairs)| {
        let count = premises.iter().chain(conclusions).flatten().max().map_or(0, |last| last + 1);
        let variables: Box<[_]> =
            (0..count).map(|at| store.add_variable(["x", "y", "z"][at], sort)).collect();
        let terms: Vec<_> =
            variables.iter().map(|&it| store.add(TermKind::Variable(it), sort, [])).collect();
        let mut cases =
            Vec::from_iter(conclusions.is_empty().then(|| store.formula(Op::Eq, &terms)));
        for (place, pair) in premises.iter().chain(conclusions).enumerate() {
            let holds = store.add(TermKind::Call(function), Sort::bool(), pair.map(|at| terms[at]));
            cases.push(if place < premises.len() {
                store.formula(Op::Not, &[holds])
            } else {
                holds
            });
        }
        let body = if let [only] = cases[..] { only } else { store.formula(Op::Or, &cases) };
        store.add(TermKind::Forall(variables), Sort::bool(), [body])
    };
    let all: Vec<_> = clauses.into_iter().map(axiom).collect();
    store.all(&all)
}
