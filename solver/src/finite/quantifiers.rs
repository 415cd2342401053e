//! Makes quantifiers cheaper to ground: outermost existentials become constants, and the rest
//! move inwards.

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{
    FunctionId, Op, Sort, Store, Term, TermId, TermKind, Variable, VariableId, with_stack,
};

use super::Bounds;
use crate::build::Builder;

/// Works on normalised formulas.
pub struct Pass<'a> {
    builder: &'a mut Builder,
    bounds: &'a Bounds,
    /// The functions that stand for existential variables. Their sorts may be empty.
    pub witnesses: Vec<FunctionId>,
    unary_witnesses: bool,
    skolemised: FxHashMap<(TermId, bool), TermId>,
    narrowed: FxHashMap<TermId, TermId>,
    pushed: FxHashMap<(VariableId, TermId), TermId>,
}

impl<'a> Pass<'a> {
    pub fn new(builder: &'a mut Builder, bounds: &'a Bounds) -> Pass<'a> {
        Pass {
            builder,
            bounds,
            witnesses: Vec::new(),
            unary_witnesses: false,
            skolemised: FxHashMap::default(),
            narrowed: FxHashMap::default(),
            pushed: FxHashMap::default(),
        }
    }

    /// Also replaces an existential that depends on one variable, by a function. That costs no
    /// more to ground, and symmetry breaking can narrow the function's values.
    pub fn with_unary_witnesses(self) -> Pass<'a> {
        Pass { unary_witnesses: true, ..self }
    }

    /// A formula that can be given the truth value `sign` exactly when `id` can.
    pub fn skolemise(&mut self, id: TermId, sign: bool) -> TermId {
        if let Some(&known) = self.skolemised.get(&(id, sign)) {
            return known;
        }
        let Term { kind, args, .. } = self.builder.store[id].clone();
        let free = self.builder.free(id);
        let has_scope = |variable: &VariableId| {
            self.bounds.extent(self.builder.store[*variable].sort).is_some()
        };
        let replaceable = |bound: &[VariableId]| {
            free.is_empty() || (free.len() == 1 && free.iter().chain(bound).all(has_scope))
        };
        let result = match (kind, sign) {
            (TermKind::Op(op @ (Op::Not | Op::And | Op::Or), _), _) => {
                let sign = sign != (op == Op::Not);
                let args: Vec<_> =
                    args.iter().map(|&arg| with_stack(|| self.skolemise(arg, sign))).collect();
                self.builder.rebuild(id, &args)
            }
            (TermKind::Exists(bound), true) | (TermKind::Forall(bound), false)
                if replaceable(&bound) =>
            {
                let mut parts = Vec::new();
                let replacements: Vec<_> =
                    bound.iter().map(|&v| (v, self.witness(v, &free, &mut parts))).collect();
                let body = self.builder.substitute(args[0], &replacements);
                let body = with_stack(|| self.skolemise(body, sign));
                parts.push(self.builder.not_if(body, !sign));
                let all = self.builder.and(&parts);
                self.builder.not_if(all, !sign)
            }
            (TermKind::Forall(_), true) | (TermKind::Exists(_), false) if self.unary_witnesses => {
                let body = with_stack(|| self.skolemise(args[0], sign));
                self.builder.rebuild(id, &[body])
            }
            _ => id,
        };
        self.skolemised.insert((id, sign), result);
        result
    }

    fn witness(
        &mut self,
        variable: VariableId,
        free: &[VariableId],
        conditions: &mut Vec<TermId>,
    ) -> TermId {
        let Variable { name, sort } = self.builder.store[variable].clone();
        let params: Vec<_> = free.iter().map(|&outer| self.builder.store[outer].sort).collect();
        let args: Vec<_> = free.iter().map(|&outer| self.builder.variable(outer)).collect();
        let function = self.builder.declare(name, &params, sort);
        self.witnesses.push(function);
        let witness = self.builder.call(function, &args);
        if self.bounds.is_partial(sort) {
            let member = self.builder.variable(variable);
            let same = self.builder.equal(member, witness);
            conditions.push(self.builder.quantify(false, &[variable], same));
        }
        witness
    }

    /// An equivalent term in which every quantifier is a `forall` of one variable.
    pub fn narrow(&mut self, id: TermId) -> TermId {
        if let Some(&known) = self.narrowed.get(&id) {
            return known;
        }
        let Term { kind, args, .. } = self.builder.store[id].clone();
        let args: Vec<_> = args.iter().map(|&arg| with_stack(|| self.narrow(arg))).collect();
        let result = match &kind {
            TermKind::Forall(bound) | TermKind::Exists(bound) => {
                let negate = matches!(kind, TermKind::Exists(_));
                let body = self.builder.not_if(args[0], negate);
                let all = bound.iter().rfold(body, |body, &variable| self.push(variable, body));
                self.builder.not_if(all, negate)
            }
            TermKind::Closure { relation, .. } | TermKind::Cardinality(relation) => {
                if let Some(mut definition) = self.builder.store[*relation].definition.clone() {
                    definition.body = with_stack(|| self.narrow(definition.body));
                    self.builder.store[*relation].definition = Some(definition);
                }
                self.builder.rebuild(id, &args)
            }
            _ => self.builder.rebuild(id, &args),
        };
        self.narrowed.extend([(id, result), (result, result)]);
        result
    }

    /// `forall variable. body`, with the quantifier as far inside as it goes.
    fn push(&mut self, variable: VariableId, body: TermId) -> TermId {
        if let Some(&known) = self.pushed.get(&(variable, body)) {
            return known;
        }
        let result = with_stack(|| self.push_anew(variable, body));
        self.pushed.insert((variable, body), result);
        result
    }

    fn push_anew(&mut self, variable: VariableId, body: TermId) -> TermId {
        if !self.builder.free(body).contains(&variable) {
            let may_be_empty = self.bounds.is_partial(self.builder.store[variable].sort);
            return if may_be_empty {
                self.builder.quantify(true, &[variable], body)
            } else {
                body
            };
        }
        let conjuncts = self.builder.conjuncts(body);
        if conjuncts.len() > 1 {
            let parts: Vec<_> = conjuncts.iter().map(|&part| self.push(variable, part)).collect();
            return self.builder.and(&parts);
        }
        let denial = self.builder.not(body);
        let (mut inside, mut outside) = (Vec::new(), Vec::new());
        for part in self.builder.conjuncts(denial) {
            let depends = self.builder.free(part).contains(&variable);
            if depends { &mut inside } else { &mut outside }.push(self.builder.not(part));
        }
        if outside.is_empty() {
            return self.builder.quantify(true, &[variable], body);
        }
        let rest = self.builder.or(&inside);
        outside.push(self.push(variable, rest));
        self.builder.or(&outside)
    }
}

/// Whether a quantifier over one of `sorts` acts as an existential in the normalised formulas.
pub fn claims_existence(store: &Store, formulas: &[TermId], sorts: &[Sort]) -> bool {
    let mut pending: Vec<_> = formulas.iter().map(|&formula| (formula, true)).collect();
    let mut seen = FxHashSet::default();
    while let Some((id, sign)) = pending.pop() {
        if !seen.insert((id, sign)) {
            continue;
        }
        let signs: &[bool] = match (&store[id].kind, sign) {
            (TermKind::Exists(bound), true) | (TermKind::Forall(bound), false)
                if bound.iter().any(|&variable| sorts.contains(&store[variable].sort)) =>
            {
                return true;
            }
            (TermKind::Op(Op::Not, _), _) => &[!sign],
            (TermKind::Op(Op::And | Op::Or, _) | TermKind::Forall(_) | TermKind::Exists(_), _) => {
                &[sign]
            }
            _ => &[true, false],
        };
        pending.extend(store[id].args.iter().flat_map(|&arg| signs.iter().map(move |&s| (arg, s))));
    }
    false
}
