//! The domain of a definition, for the solver.
//!
//! Restrictions on parameters say where a function is defined. Elsewhere it has some value, as a
//! division by zero has, so its body becomes `(ite domain body (unspecified parameters))`. A
//! condition that the solver cannot be told is an opaque term, of which it assumes nothing.

use smtls_terms::{Op, RBig, Sort, Store, TermId, TermKind, VariableId};

use super::command::Lowerer;
use super::restrictions::Bindings;
use crate::db::smt3::denoted::{Denoted, denoted};
use crate::db::smt3::{Annotated, Rule};
use crate::typed::{Definition, is_definite};

fn op(store: &mut Store, op: Op, sort: Sort, args: &[TermId]) -> TermId {
    store.add(TermKind::Op(op, [0, 0]), sort, args)
}

impl Lowerer<'_> {
    /// The body, confined to the domain that `written` describes.
    pub(super) fn guarded_body(
        &mut self,
        definition: &Definition,
        written: &[Vec<Annotated>; 2],
        (body, sort): (TermId, Sort),
    ) -> Option<TermId> {
        is_definite(sort).then_some(())?;
        let (function, is_recursive) =
            (self.function(definition.function)?, definition.is_recursive);
        let variables = self.variables(&definition.params)?;
        let store = &mut *self.store;
        let term = |&variable: &VariableId| {
            store.add(TermKind::Variable(variable), store[variable].sort, [])
        };
        let args: Vec<TermId> = variables.iter().map(term).collect();
        let mut pairs: Vec<(&Annotated, Option<TermId>)> = Vec::new();
        for params in written {
            let mut terms = args.iter().rev().copied();
            let pair = |param| (param, terms.next());
            pairs.extend(params.iter().rev().filter(|param| !param.implicit).map(pair));
            pairs.extend(params.iter().filter(|param| param.implicit).map(|param| (param, None)));
        }
        let bindings: Bindings = pairs
            .iter()
            .filter_map(|(param, term)| Some((param.variable?, Some((*term)?))))
            .collect();
        let mut conditions = Vec::new();
        for (param, term) in pairs {
            for restriction in &param.restrictions {
                conditions.push(match &restriction.rule {
                    // The checker lets no other argument through, but a recursive definition is
                    // also an assertion about the arguments that nothing gives it.
                    Rule::Syntax(_) if !is_recursive => continue,
                    Rule::Syntax(category) => match (denoted(category, param.sort), term) {
                        (Denoted::All, _) => continue,
                        (Denoted::From(least), Some(term)) => {
                            let store = &mut *self.store;
                            let least =
                                store.add(TermKind::Number(RBig::from(least)), Sort::int(), []);
                            Some(op(store, Op::Ge, Sort::bool(), &[term, least]))
                        }
                        _ => None,
                    },
                    _ => self.instance(restriction, &bindings, &|value| value),
                });
            }
        }

        // A proof of conditions trusts the callers to meet those that it cannot check.
        let is_trusted = self.program.conditions.is_some() && !is_recursive;
        let store = &mut *self.store;
        let mut known: Vec<TermId> = conditions.iter().copied().flatten().collect();
        if known.len() < conditions.len() && !is_trusted {
            let what = format!("the domain of `{}`", store[function].name);
            known.push(store.add_opaque(&what, Sort::bool(), args.iter().copied()));
        }
        let domain = match known[..] {
            [] => return None,
            [only] => only,
            _ => op(store, Op::And, Sort::bool(), &known),
        };
        let elsewhere = store.add_unspecified(function);
        let elsewhere = store.add(TermKind::Call(elsewhere), sort, args);
        Some(op(store, Op::Ite, sort, &[domain, body, elsewhere]))
    }
}
