//! z3's arrays: `lambda`, `map`, `as-array`, sets as arrays, and several indices.
//!
//! An array that a formula gives has no value in models, so its term has no meaning. It has a
//! defined function beside it instead. A read is a call of that function, and an equation says that
//! all reads agree. Wherever else the term is used, the solver meets it and answers `unknown`.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{
    Definition, Function, FunctionId, Head, INDICES, Op, Sort, TermId, TermKind, VariableId,
};

use super::command::Lowerer;
use super::derived::Build;
use crate::typed::{Node, NodeId, is_definite};

const WHOLE: &str = "an array that is given by a formula, outside a read or an equation";

/// The element at some indices is `function` applied to `captured` and to those.
#[derive(Clone)]
struct Formula {
    function: FunctionId,
    captured: Box<[TermId]>,
}

#[derive(Default)]
pub(super) struct Formulas {
    terms: FxHashMap<TermId, Formula>,
    /// For a definition whose body is such a term, the function of its parameters and the indices.
    definitions: FxHashMap<FunctionId, FunctionId>,
}

impl Lowerer<'_> {
    fn has_formula(&self, term: TermId) -> bool {
        self.program.arrays.terms.contains_key(&term)
    }

    /// The sorts of the indices, if the term can be read.
    fn index_sorts(&self, array: TermId) -> Option<Vec<Sort>> {
        if let Some(Formula { function, captured }) = self.program.arrays.terms.get(&array) {
            return Some(self.store[*function].params[captured.len()..].to_vec());
        }
        let sort = self.store[array].sort;
        let (Head::Array, &[index, _]) = (sort.head().filter(|_| is_definite(sort))?, sort.args())
        else {
            return None;
        };
        Some(if index.head() == Some(&Head::Theory(INDICES)) {
            index.args().to_vec()
        } else {
            vec![index]
        })
    }

    fn fits(&self, array: TermId, indices: &[TermId]) -> Option<()> {
        let sorts = indices.iter().map(|&index| self.store[index].sort);
        sorts.eq(self.index_sorts(array)?).then_some(())
    }

    fn one_index(&mut self, array: TermId, indices: &[TermId]) -> TermId {
        match indices {
            &[only] => only,
            _ => self.store.add(TermKind::Construct(0), self.store[array].sort.args()[0], indices),
        }
    }

    fn read(&mut self, array: TermId, indices: &[TermId]) -> Option<TermId> {
        self.fits(array, indices)?;
        let Some(Formula { function, captured }) = self.program.arrays.terms.get(&array) else {
            let index = self.one_index(array, indices);
            return Some(self.store.op(
                Op::Select,
                self.store[array].sort.args()[1],
                &[array, index],
            ));
        };
        let result = self.store[*function].result;
        Some(self.store.add(TermKind::Call(*function), result, [captured, indices].concat()))
    }

    fn fresh_indices(&mut self, array: TermId) -> Option<(Vec<VariableId>, Vec<TermId>)> {
        let sorts = self.index_sorts(array)?;
        let fresh = |sort| {
            let variable = self.store.add_variable("i", sort);
            (variable, self.store.add(TermKind::Variable(variable), sort, []))
        };
        Some(sorts.into_iter().map(fresh).unzip())
    }

    fn hidden_function(&mut self, params: Box<[VariableId]>, body: TermId) -> Option<FunctionId> {
        let sorts: Box<[Sort]> = params.iter().map(|&param| self.store[param].sort).collect();
        let result = self.store[body].sort;
        sorts.iter().chain([&result]).all(|&sort| is_definite(sort)).then_some(())?;
        let definition = Some(Definition { params, body, recursive: false });
        Some(self.store.add_function(Function {
            name: "lambda".into(),
            params: sorts,
            result,
            definition,
        }))
    }

    /// `body` as a function of its other free variables, and then of `params`.
    fn closure(&mut self, params: &[VariableId], body: TermId) -> Option<Formula> {
        let (mut pending, mut seen) = (vec![body], FxHashSet::default());
        let (mut free, mut bound) = (BTreeMap::new(), params.to_vec());
        while let Some(id) = pending.pop() {
            match &self.store[id].kind {
                _ if !seen.insert(id) => continue,
                TermKind::Variable(variable) => _ = free.insert(*variable, id),
                TermKind::Forall(variables) | TermKind::Exists(variables) => {
                    bound.extend(variables)
                }
                _ => {}
            }
            pending.extend(&self.store[id].args);
        }
        bound.iter().for_each(|variable| _ = free.remove(variable));
        let function = self.hidden_function(free.keys().chain(params).copied().collect(), body)?;
        Some(Formula { function, captured: free.into_values().collect() })
    }

    fn with_formula(&mut self, node: &Node, formula: Formula) -> TermId {
        let term = self.opaque(node, WHOLE);
        self.program.arrays.terms.insert(term, formula);
        term
    }

    /// The array whose element `element` makes of the indices and of the elements of `arrays`.
    fn pointwise(
        &mut self,
        node: &Node,
        arrays: &[TermId],
        element: impl FnOnce(&mut Self, &[TermId], &[TermId]) -> Option<TermId>,
    ) -> Option<TermId> {
        let (variables, indices) = self.fresh_indices(*arrays.first()?)?;
        let elements: Vec<_> =
            arrays.iter().map(|&array| self.read(array, &indices)).collect::<Option<_>>()?;
        let body = element(self, &indices, &elements)?;
        let formula = self.closure(&variables, body)?;
        Some(self.with_formula(node, formula))
    }

    /// Says that `relation` holds of the elements of `arrays` at each index.
    fn everywhere(
        &mut self,
        arrays: &[TermId],
        relation: impl FnOnce(&mut Self, &[TermId], &[TermId]) -> Option<TermId>,
    ) -> Option<TermId> {
        let (variables, indices) = self.fresh_indices(arrays[0])?;
        let elements: Vec<_> =
            arrays.iter().map(|&array| self.read(array, &indices)).collect::<Option<_>>()?;
        self.one_sort(&elements)?;
        let body = relation(self, &indices, &elements)?;
        Some(self.store.add(TermKind::Forall(variables.into()), Sort::bool(), [body]))
    }

    /// z3 has one sort for some that differ here.
    fn one_sort(&self, terms: &[TermId]) -> Option<()> {
        terms
            .windows(2)
            .all(|pair| self.store[pair[0]].sort == self.store[pair[1]].sort)
            .then_some(())
    }

    /// Those of the children, whatever their sorts.
    fn parts(&self, node: &Node) -> Option<Vec<TermId>> {
        self.tree.children(node).iter().map(|part| self.terms[part.index()]).collect()
    }

    /// A term without a meaning would not be seen to depend on placeholders.
    fn body(&self, node: &Node) -> Option<TermId> {
        let body = self.argument(*self.tree.children(node).last()?)?;
        Some(body).filter(|&body| !self.store.is_opaque(body))
    }

    pub(super) fn lambda(&mut self, node: &Node, variables: &[NodeId]) -> Option<TermId> {
        let formula = self.closure(&self.variables(variables)?, self.body(node)?)?;
        Some(self.with_formula(node, formula))
    }

    pub(super) fn map(&mut self, node: &Node, placeholders: &[NodeId]) -> Option<TermId> {
        let Formula { function, captured } =
            self.closure(&self.variables(placeholders)?, self.body(node)?)?;
        self.pointwise(node, &self.parts(node)?[..placeholders.len()], |this, _, elements| {
            let (args, Function { params, result, .. }) =
                ([&captured, elements].concat(), &this.store[function]);
            let fits = args.iter().map(|&arg| this.store[arg].sort).eq(params.iter().copied());
            let result = fits.then_some(*result)?;
            Some(this.store.add(TermKind::Call(function), result, args))
        })
    }

    /// A map as an array, or the reverse.
    pub(super) fn converted_array(&mut self, node: &Node) -> Option<TermId> {
        let converted =
            self.pointwise(node, &self.parts(node)?, |_, _, elements| Some(elements[0]))?;
        let result = self.store[self.program.arrays.terms[&converted].function].result;
        let indices = self.index_sorts(converted)?;
        let as_map = Sort::arrow(&indices, result);
        let as_array = Sort::apply(Head::Array, [&indices[..], &[result]].concat());
        [as_map, as_array.with_one_index()]
            .contains(&node.sort.with_one_index())
            .then_some(converted)
    }

    /// `None` unless an argument is given by a formula.
    pub(super) fn on_formulas(&mut self, node: &Node, op: Op) -> Option<TermId> {
        let mut args = self.tree.children(node).iter().filter_map(|arg| self.terms[arg.index()]);
        let is_due = !self.program.arrays.terms.is_empty() && args.any(|arg| self.has_formula(arg));
        is_due.then(|| self.array_operator(node, op))?
    }

    pub(super) fn array_operator(&mut self, node: &Node, op: Op) -> Option<TermId> {
        let args = self.parts(node)?;
        match (op, &args[..]) {
            (Op::Select, [array, indices @ ..]) => self.read(*array, indices),
            (Op::Store, &[array, ref indices @ .., value]) if !self.has_formula(array) => {
                self.fits(array, indices)?;
                let (index, sort) = (self.one_index(array, indices), self.store[array].sort);
                (self.store[value].sort == sort.args()[1])
                    .then(|| self.store.op(op, sort, &[array, index, value]))
            }
            (Op::Store, &[array, ref written @ .., value]) => {
                self.fits(array, written)?;
                self.pointwise(node, &[array], |this, indices, old| {
                    this.one_sort(&[value, old[0]])?;
                    let equal = |(&a, &b)| this.store.formula(Op::Eq, &[a, b]);
                    let hits: Vec<_> = indices.iter().zip(written).map(equal).collect();
                    let hits = this.store.all(&hits);
                    Some(this.store.like(Op::Ite, &[hits, value, old[0]]))
                })
            }
            (Op::Ite, [condition, branches @ ..]) => {
                self.pointwise(node, branches, |this, _, ends| {
                    this.one_sort(ends)?;
                    Some(this.store.like(Op::Ite, &[*condition, ends[0], ends[1]]))
                })
            }
            (Op::Eq, [_, _, ..]) => {
                self.everywhere(&args, |this, _, all| Some(this.store.formula(op, all)))
            }
            (Op::Distinct, [_, _, ..]) => {
                let mut differences = vec![];
                for (place, &a) in args.iter().enumerate() {
                    for &b in &args[..place] {
                        let equal = self.everywhere(&[a, b], |this, _, both| {
                            Some(this.store.formula(Op::Eq, both))
                        })?;
                        differences.push(self.store.formula(Op::Not, &[equal]));
                    }
                }
                Some(self.store.all(&differences))
            }
            _ => None,
        }
    }

    /// The operators on arrays to Bool, and cvc5's `eqrange`.
    pub(super) fn set_operator(&mut self, node: &Node, name: &str) -> Option<TermId> {
        let op = match name {
            "union" => Op::Or,
            "intersection" => Op::And,
            "complement" => Op::Not,
            "setminus" | "subset" => Op::Implies,
            "eqrange" => return self.equal_range(node),
            _ => return None,
        };
        let combine = |this: &mut Self, _: &[TermId], members: &[TermId]| {
            let combined = this.store.formula(op, members);
            Some(if name == "setminus" {
                this.store.formula(Op::Not, &[combined])
            } else {
                combined
            })
        };
        let sets = self.parts(node)?;
        if name == "subset" {
            self.everywhere(&sets, combine)
        } else {
            self.pointwise(node, &sets, combine)
        }
    }

    fn equal_range(&mut self, node: &Node) -> Option<TermId> {
        let [a, b, low, high] = self.arguments(node)?[..] else { return None };
        let at_most = match self.store[low].sort.head()? {
            Head::Int | Head::Real => Op::Le,
            Head::BitVec => Op::BvUle,
            _ => return None,
        };
        self.everywhere(&[a, b], |Lowerer { store, .. }, index, elements| {
            let bounds =
                [[low, index[0]], [index[0], high]].map(|pair| store.formula(at_most, &pair));
            let equal = store.formula(Op::Eq, elements);
            Some(store.formula(Op::Implies, &[bounds[0], bounds[1], equal]))
        })
    }

    /// Lets the calls of a definition be read, if its body is given by a formula.
    pub(super) fn note_array_definition(&mut self, function: FunctionId) -> Option<()> {
        let Definition { params, body, recursive } = self.store[function].definition.clone()?;
        (!recursive && self.has_formula(body)).then_some(())?;
        let (variables, indices) = self.fresh_indices(body)?;
        let element = self.read(body, &indices)?;
        let reader = self.hidden_function([&params, &variables[..]].concat().into(), element)?;
        self.program.arrays.definitions.insert(function, reader);
        Some(())
    }

    pub(super) fn note_array_call(&mut self, call: TermId) {
        if let TermKind::Call(function) = self.store[call].kind
            && let Some(&function) = self.program.arrays.definitions.get(&function)
        {
            let captured = self.store[call].args.clone();
            self.program.arrays.terms.insert(call, Formula { function, captured });
        }
    }
}
