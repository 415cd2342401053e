//! Terms. What the solver cannot be told becomes an opaque term, and is never dropped.

use smtls_syntax::TextRange;
use smtls_terms::{FunctionId, Head, Hints, Op, RBig, Sort, TermId, TermKind, VariableId};

use super::command::Lowerer;
use crate::base::number::number_value;
use crate::base::theories::Builtin;
use crate::db::declaration::{DeclarationId, Role};
use crate::infer::resolver;
use crate::typed::{Case, Conversion, Node, NodeId, NodeKind, Quantifier, is_definite};

impl Lowerer<'_> {
    /// `None` for a faulty term, and for what is no term.
    pub(super) fn term(&mut self, node: &Node) -> Option<TermId> {
        let args = self.tree.children(node);
        let kind = match &node.kind {
            NodeKind::Transparent => return self.terms[args[0].index()],
            NodeKind::Local(binding) => return self.terms[binding.index()],
            NodeKind::Binding(_) => return self.bound(node, args),
            NodeKind::Builtin { builtin, indices, written } => {
                let term = self.builtin(node, builtin, *indices, written.as_deref().copied())?;
                self.note_divisors(term, args);
                return Some(term);
            }
            NodeKind::Call(call) => {
                return Some(self.with_parts(args, |this| this.call(node, **call)));
            }
            NodeKind::Match(cases) => return self.cases(node, cases),
            NodeKind::Converted(conversion) => return Some(self.converted(node, *conversion)),
            NodeKind::Refined => {
                let refined =
                    self.terms[args[0].index()].and_then(|term| self.refined(term, node.sort));
                return Some(
                    refined.unwrap_or_else(|| self.opaque(node, "a constructor that needs `as`")),
                );
            }
            NodeKind::Derived(derived) => {
                let (derived, what) = &**derived;
                return Some(
                    self.derived(node, derived).unwrap_or_else(|| self.opaque(node, what)),
                );
            }
            NodeKind::Opaque(what) => {
                return Some(self.with_parts(args, |this| this.opaque(node, what)));
            }
            NodeKind::Closure(closure) => {
                let kind = |relation| TermKind::Closure { relation, reflexive: closure.reflexive };
                return Some(self.apply_function(node, closure.relation, args, kind));
            }
            NodeKind::Cardinality(predicate) => {
                return Some(self.apply_function(node, *predicate, args, TermKind::Cardinality));
            }
            NodeKind::Constant(constant) => {
                let term = self.constant(node, constant, args)?;
                self.note_parts(term, args);
                return Some(term);
            }
            NodeKind::Pairwise(constant) => return self.pairwise(node, constant, args),
            NodeKind::Quantifier(quantifier) => return self.quantifier(node, quantifier),
            NodeKind::Number(text) => TermKind::Number(number_value(text)),
            NodeKind::BitVector(value) => TermKind::BitVector((**value).clone()),
            NodeKind::ForeignLiteral => match smtls_terms::read_text(&self.text[node.range]) {
                Some(text) if node.sort == Sort::string() => TermKind::Text(text),
                _ => TermKind::Unsupported(format!("`{}`", &self.text[node.range]).into()),
            },
            &NodeKind::Character(code) => TermKind::Text([code].into()),
            NodeKind::Root { polynomial, place } => {
                TermKind::Root { polynomial: polynomial.clone(), place: *place }
            }
            NodeKind::Element(number) => TermKind::Element(*number),
            NodeKind::Operator(op) => TermKind::Op(*op, [0, 0]),
            NodeKind::Tester(number) => TermKind::Is(*number),
            &NodeKind::Field { constructor, field } => TermKind::Field { constructor, field },
            _ => return None,
        };
        Some(self.apply(node, kind, args))
    }

    /// The argument's term, if the solver can be told about its sort.
    pub(super) fn argument(&self, id: NodeId) -> Option<TermId> {
        self.terms[id.index()].filter(|_| is_definite(self.tree[id].sort))
    }

    /// A term with the sort of `node`.
    pub(super) fn apply(&mut self, node: &Node, kind: TermKind, args: &[NodeId]) -> TermId {
        let mut terms = Vec::with_capacity(args.len());
        terms.extend(args.iter().map_while(|&arg| self.argument(arg)));
        self.apply_terms(node, kind, (terms.len() == args.len()).then_some(terms))
    }

    /// `args` is `None` when the solver cannot be told about one.
    pub(super) fn apply_terms(
        &mut self,
        node: &Node,
        kind: TermKind,
        args: Option<impl Into<Box<[TermId]>>>,
    ) -> TermId {
        match args.filter(|_| is_definite(node.sort)) {
            Some(args) => self.store.add(kind, node.sort, args),
            None => self.opaque(
                node,
                "a term whose sort is polymorphic, dependent, of functions or left open",
            ),
        }
    }

    pub(super) fn apply_function(
        &mut self,
        node: &Node,
        id: DeclarationId,
        args: &[NodeId],
        kind: impl FnOnce(FunctionId) -> TermKind,
    ) -> TermId {
        if let Some(&function) = self.program.functions.get(&id) {
            let term = self.apply(node, kind(function), args);
            self.note_array_call(term);
            return term;
        }
        let declarations = match id.command == self.id {
            true => self.declarations,
            false => resolver::declarations(self.db, id.command.input),
        };
        let name = &declarations.items()[id.index as usize].name;
        self.opaque(node, &format!("`{name}`, which is polymorphic, dependent or higher-order"))
    }

    /// A term about which the solver may assume only that it depends on the variables in scope.
    pub(super) fn opaque(&mut self, node: &Node, what: &str) -> TermId {
        let in_scope: Vec<_> =
            self.tree.variables_at(node).filter_map(|id| self.terms[id.index()]).collect();
        self.store.add_opaque(what, node.sort, in_scope.into_iter().rev())
    }

    fn with_parts(&mut self, parts: &[NodeId], lower: impl FnOnce(&mut Self) -> TermId) -> TermId {
        let term = lower(self);
        self.note_parts(term, parts);
        term
    }

    /// A name for a value is replaced by that value.
    fn bound(&mut self, node: &Node, value: &[NodeId]) -> Option<TermId> {
        if let [value] = value {
            return self.terms[value.index()];
        }
        let variable = self.store.add_variable(&*self.tree.binding_of(node)?.name, node.sort);
        Some(self.store.add(TermKind::Variable(variable), node.sort, []))
    }

    /// `None` unless each of the bindings stands for a variable.
    pub(super) fn variables(&self, bindings: &[NodeId]) -> Option<Box<[VariableId]>> {
        bindings.iter().map(|&binding| self.variable(binding)).collect()
    }

    pub(super) fn variable(&self, binding: NodeId) -> Option<VariableId> {
        match self.store[self.terms[binding.index()]?].kind {
            TermKind::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    fn call(&mut self, node: &Node, (id, role): (DeclarationId, Role)) -> TermId {
        let args = self.tree.children(node);
        match role {
            Role::Constructor(number) => self.construct(node, number),
            Role::Selector { constructor, field } => {
                self.apply(node, TermKind::Field { constructor, field }, args)
            }
            _ => self.apply_function(node, id, args, TermKind::Call),
        }
    }

    fn builtin(
        &mut self,
        node: &Node,
        builtin: &Builtin,
        indices: [u32; 2],
        written: Option<TextRange>,
    ) -> Option<TermId> {
        let (tree, args) = (self.tree, self.tree.children(node));
        if let Some(power) = self.power(builtin.name, node.sort, args) {
            return Some(power);
        }
        if let Some(float) = self.float(node, builtin) {
            return Some(float);
        }
        if let Some(term) = self.string_operator(node, builtin, indices) {
            return Some(term);
        }
        if let Some(term) = builtin.op.and_then(|op| self.on_formulas(node, op)) {
            return Some(term);
        }
        let is_array = |sort: Sort| sort.head() == Some(&Head::Array) && sort.args().len() == 2;
        let kind = match (builtin.op, args) {
            (_, [only]) if builtin.is_identity => return self.terms[only.index()],
            (op, &[only])
                if builtin.lone.is_some()
                    && tree[only].sort == node.sort
                    && op != Some(Op::Distinct) =>
            {
                return self.terms[only.index()];
            }
            (_, [_]) if builtin.lone.is_some() => TermKind::Bool(true),
            (_, []) if matches!(builtin.name, "true" | "false") => {
                TermKind::Bool(builtin.name == "true")
            }
            (Some(Op::Select | Op::Store), &[array, ..]) if !is_array(tree[array].sort) => {
                return Some(self.opaque(node, "a map used as an array"));
            }
            // z3's `(_ bv2int m)` has an index that says nothing.
            (Some(Op::UbvToInt), _) => TermKind::Op(Op::UbvToInt, [0, 0]),
            (Some(op), _) => TermKind::Op(op, indices),
            (None, _) => match self.defined(node, builtin.name, indices[0]) {
                Some(term) => return Some(term),
                None => TermKind::Unsupported(format!("`{}`", &self.text[written?]).into()),
            },
        };
        let args = if matches!(kind, TermKind::Bool(_)) { &[] } else { args };
        Some(self.apply(node, kind, args))
    }

    fn quantifier(&mut self, node: &Node, quantifier: &Quantifier) -> Option<TermId> {
        let Quantifier { is_universal, variables, hints } = quantifier;
        let kind = if *is_universal { TermKind::Forall } else { TermKind::Exists };
        let quantified =
            self.apply(node, kind(self.variables(variables)?), self.tree.children(node));
        let term = |id: &NodeId| self.terms[id.index()];
        let hints = Hints {
            patterns: hints
                .patterns
                .iter()
                .filter_map(|pattern| pattern.iter().map(term).collect())
                .collect(),
            no_patterns: hints.no_patterns.iter().filter_map(term).collect(),
            weight: hints.weight,
            qid: hints.qid.clone(),
        };
        self.store.add_hints(quantified, hints);
        Some(quantified)
    }

    /// A `match` is `ite` over its testers. The last case needs none, since the cases are complete.
    fn cases(&mut self, node: &Node, cases: &[Case]) -> Option<TermId> {
        let (last, earlier) = cases.split_last()?;
        let mut result = self.terms[last.body.index()];
        for &Case { test, body } in earlier.iter().rev() {
            result = match test {
                Some(test) => {
                    let otherwise = result.filter(|_| is_definite(self.tree[last.body].sort));
                    let args = self.argument(test).zip(self.argument(body)).zip(otherwise);
                    let args = args.map(|((test, body), otherwise)| [test, body, otherwise]);
                    Some(self.apply_terms(node, TermKind::Op(Op::Ite, [0, 0]), args))
                }
                None => self.terms[body.index()],
            };
        }
        result
    }

    fn converted(&mut self, node: &Node, conversion: Conversion) -> TermId {
        let args = self.tree.children(node);
        match conversion {
            Conversion::IntToReal => self.apply(node, TermKind::Op(Op::ToReal, [0, 0]), args),
            Conversion::RealToInt => self.apply(node, TermKind::Op(Op::ToInt, [0, 0]), args),
            Conversion::BoolToNumber => {
                let [one, zero] = [RBig::ONE, RBig::ZERO]
                    .map(|value| self.apply(node, TermKind::Number(value), &[]));
                let args = self.argument(args[0]).map(|truth| [truth, one, zero]);
                self.apply_terms(node, TermKind::Op(Op::Ite, [0, 0]), args)
            }
            Conversion::None | Conversion::SameForZ3 => {
                let array = self.conditions().is_none().then(|| self.converted_array(node));
                array
                    .flatten()
                    .unwrap_or_else(|| self.opaque(node, "a term that only z3 gives this sort"))
            }
        }
    }
}
