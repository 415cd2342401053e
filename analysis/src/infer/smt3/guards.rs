//! The domain of a definition, for the solver.
//!
//! Restrictions on parameters say where a function is defined. Elsewhere it has some value, as a
//! division by zero has, so its body becomes `(ite domain body (unspecified parameters))`. A
//! condition that the solver cannot be told is an opaque term, of which it assumes nothing.

use smtls_terms::{Op, RBig, Sort, Store, TermId, TermKind, VariableId};

use super::conditions::Bindings;
use crate::db::declaration::DeclarationId;
use crate::db::smt3::grammar::Category;
use crate::db::smt3::{Annotated, Rule};
use crate::infer::lower::is_definite;
use crate::infer::{Checker, NO_TERM, Typed};

/// The values of a type that the terms of a category denote.
#[derive(PartialEq, Eq)]
pub(super) enum Denoted {
    All,
    From(u8),
    Unknown,
}

pub(super) fn denoted(category: &Category, sort: Sort) -> Denoted {
    let Category::Predefined(name) = category else { return Denoted::Unknown };
    match *name {
        "<.symbol.>" | "<.bool_value.>" | "<.binary.>" | "<.hexadecimal.>" => Denoted::All,
        _ if sort != Sort::int() => Denoted::Unknown,
        "<.int_value.>" | "<.signed_numeral.>" => Denoted::All,
        "<.numeral.>" => Denoted::From(0),
        "<.pos_numeral.>" => Denoted::From(1),
        _ => Denoted::Unknown,
    }
}

fn op(store: &mut Store, op: Op, sort: Sort, args: &[TermId]) -> TermId {
    store.add(TermKind::Op(op, [0, 0]), sort, args)
}

impl Checker<'_> {
    /// The body of the definition `id`, confined to its domain. Each of `written` describes the
    /// last of `variables`: both a constant's type and its `lambda` can have restrictions.
    pub(super) fn guarded_body(
        &mut self,
        id: DeclarationId,
        variables: &[VariableId],
        written: [&[Annotated]; 2],
        body: Typed,
        is_recursive: bool,
    ) -> Option<TermId> {
        let mut params = written.iter().copied().flatten();
        params.any(|param| !param.restrictions.is_empty()).then_some(())?;
        (body.term != NO_TERM && is_definite(body.sort)).then_some(())?;
        let function = self.lower_function(id)?;
        let store = &mut *self.lowered.as_mut()?.store;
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
        let bindings: Bindings =
            pairs.iter().filter_map(|(param, term)| param.variable.zip(*term)).collect();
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
                            let store = &mut *self.lowered.as_mut()?.store;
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
        let lowered = self.lowered.as_mut()?;
        // A proof of conditions trusts the callers to meet those that it cannot check.
        let is_trusted = lowered.notes.is_some() && !is_recursive;
        let store = &mut *lowered.store;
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
        let elsewhere = store.add(TermKind::Call(elsewhere), body.sort, args);
        Some(op(store, Op::Ite, body.sort, &[domain, body.term, elsewhere]))
    }
}
