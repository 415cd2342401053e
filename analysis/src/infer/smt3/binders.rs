//! Binders, whose variables can have attributes and types that depend on each other.

use std::rc::Rc;

use smtls_syntax::ast::Binder;
use smtls_syntax::{Items, Sexp, TextRange};
use smtls_terms::Sort;

use super::apply::Callable;

use super::types::Position;
use crate::db::declaration::{Namespace, ParameterSite};
use crate::db::smt3::denoted::{Denoted, denoted};
use crate::db::smt3::{Annotated, Type, function_sort};
use crate::infer::core::binders::{Quantified, outside};
use crate::infer::core::form::{Form, Named};
use crate::infer::{Checker, Typed};
use crate::typed::{Hints, LocalKind, NodeId, NodeKind, Quantifier, is_definite};

/// Bound variables, each in the scope of those before it.
#[derive(Clone, Default)]
pub(super) struct Telescope {
    pub params: Vec<Annotated>,
    pub variables: Vec<NodeId>,
    pub sites: Vec<ParameterSite>,
}

/// A `lambda` taken apart, so that a constant defined as one can be lowered as a function.
pub(super) struct Lambda {
    pub range: TextRange,
    pub params: Vec<Annotated>,
    pub variables: Vec<NodeId>,
    pub body: Typed,
}

impl<'a> Checker<'a> {
    pub(super) fn bind_typed_variable(
        &mut self,
        named: Named<'a>,
        annotated: &Annotated,
        variable: Sort,
        function: Option<Type>,
        (kind, first): (LocalKind, usize),
    ) -> NodeId {
        let id = self.bind_variable(named, annotated.sort, kind, first);
        self.amend_binding(id, |binding| binding.parameter = Some(variable));
        let value = self.v3.values.leaf(variable);
        if let Some(local) = self.locals.stack.last_mut() {
            local.value.value = value;
        }
        self.v3.carried.insert(variable, annotated.categories().cloned().collect());
        self.v3
            .partial
            .extend(function.map(|ty| (value, Rc::new(Callable::local(named.name, ty)))));
        id
    }

    /// Binds each `(name type attribute...)`.
    pub(super) fn telescope(
        &mut self,
        items: impl Iterator<Item = Sexp<'a>>,
        position: Position,
        kind: LocalKind,
    ) -> Option<Telescope> {
        let (mut telescope, first) = (Telescope::default(), self.locals.depth());
        let mut inherited = std::mem::take(&mut self.v3.inherited).into_iter();
        for item in items {
            let mut form = self.form(item, "NAME TYPE ATTRIBUTE...")?;
            let named = self.name_part(&mut form)?;
            let written = self.part(&mut form, "a type")?;
            let mut base = self.scoped(|checker| checker.written_type(written, position));
            let declared = inherited.next().filter(|_| base.params.is_empty());
            if let Some(declared) = &declared {
                base.result.restrictions.extend(
                    declared
                        .restrictions
                        .iter()
                        .filter(|r| matches!(r.rule, crate::db::smt3::Rule::Syntax(_)))
                        .cloned(),
                );
            }
            let (annotated, id) =
                self.with_attributes(base, Some(named), form.rest, (kind, first))?;
            if id.is_some() {
                self.assume(&annotated.restrictions, None);
                declared.inspect(|param| self.assume(&param.restrictions, param.variable));
            }
            telescope.params.push(annotated);
            telescope.variables.extend(id);
            telescope.sites.push(ParameterSite {
                sort: written.range(),
                name: Some(named.range),
                primed: false,
            });
        }
        Some(telescope)
    }

    /// Checks `body` under the variables of `list`.
    fn under(
        &mut self,
        list: Sexp<'a>,
        is_single: bool,
        inside: impl FnOnce(&mut Self, usize) -> Typed,
    ) -> Option<(Telescope, Typed)> {
        let (first, types) = (self.locals.depth(), self.sort_parameters.len());
        let items: Vec<_> = if is_single {
            vec![list]
        } else {
            self.has_double_parentheses(list, "((NAME TYPE)...)")
                .map(|()| list.items().collect())?
        };
        let telescope = self.telescope(items.into_iter(), Position::Value, LocalKind::Quantified);
        let body = telescope.as_ref().map(|_| inside(self, first));
        self.unbind(first);
        self.sort_parameters.truncate(types);
        let (mut telescope, body) = telescope.zip(body)?;
        telescope.params.retain(|param| param.sort != crate::db::smt3::type_kind());
        Some((telescope, Typed { free: outside(body.free, first), ..body }))
    }

    /// The value of the function from `params` to `body`.
    pub(super) fn abstraction(&mut self, params: &[Annotated], body: u32) -> u32 {
        let explicit = params.iter().rev().filter(|param| !param.implicit);
        explicit.fold(body, |body, param| {
            self.v3.values.lambda(param.variable.unwrap_or(Sort::HOLE), param.sort, body)
        })
    }

    /// Reports a binder that no open module exports.
    fn require_binder(&mut self, word: Sexp<'a>, name: &'a str) {
        match self.lookup(name, Namespace::Terms).first() {
            Some(found) => self.mention(word.range(), found.id),
            None if self.v3.module.as_deref() == Some("Core") => {}
            None => self.unknown(Named { name, range: word.range() }, Namespace::Terms, "binder"),
        }
    }

    pub(in crate::infer) fn binder_v3(
        &mut self,
        binder: Binder,
        name: &'static str,
        word: Sexp<'a>,
        mut form: Form<'a>,
    ) -> Option<Typed> {
        let whole = form.list.range();
        if binder != Binder::Lambda && form.rest.clone().count() == 1 {
            self.require_higher_order(word.range(), &format!("`{name}` as a function"));
            return self.application_v3(form.list, word, form.rest);
        }
        let list = self.filled_list_part(&mut form, "a list of typed variables")?;
        let written = self.part(&mut form, "a term")?;
        self.end(form);
        if binder == Binder::Lambda {
            self.require_higher_order(word.range(), "`lambda`");
            let (telescope, body) = self.under(list, false, |checker, _| checker.term(written))?;
            return Some(self.lambda(telescope, body, whole));
        }
        self.require_binder(word, name);
        let (telescope, body) = self.under(list, false, |checker, first| {
            checker.quantified_body(written, &mut Quantified::at(first), name)
        })?;
        let is_plain = telescope.params.iter().all(|param| {
            is_definite(param.sort)
                && !param.has_condition()
                && param.categories().all(|category| denoted(category, param.sort) == Denoted::All)
        });
        let (is_universal, variables) = (binder == Binder::Forall, telescope.variables.into());
        let what =
            "a quantifier over a type that is polymorphic, dependent, restricted or of functions";
        let node = self.node(Sort::bool(), whole, &[body], || match is_plain {
            true => NodeKind::Quantifier(Box::new(Quantifier {
                is_universal,
                variables,
                hints: Hints::default(),
            })),
            false => NodeKind::Opaque(what.into()),
        });
        Some(Typed { free: body.free, ..Typed::new(Sort::bool(), node, whole) })
    }

    fn lambda(&mut self, telescope: Telescope, body: Typed, whole: TextRange) -> Typed {
        let sort = self.within_size_limit(function_sort(&telescope.params, body.sort), whole);
        let value = self.abstraction(&telescope.params, body.value);
        if telescope.params.iter().any(|param| !param.restrictions.is_empty()) {
            let ty = Type { params: telescope.params.clone(), result: Annotated::plain(body.sort) };
            self.v3.partial.insert(value, Rc::new(Callable::local("lambda", ty)));
        }
        let Telescope { params, variables, .. } = telescope;
        self.v3.last_lambda = Some(Lambda { range: whole, params, variables, body });
        let node = self.node(sort, whole, &[body], || NodeKind::Opaque("a `lambda`".into()));
        Typed { free: body.free, value, ..Typed::new(sort, node, whole) }
    }

    /// `(choose (x τ) φ)`, and the same with the variable in a list.
    pub(super) fn choose(
        &mut self,
        list: Sexp<'a>,
        word: Sexp<'a>,
        rest: Items<'a>,
    ) -> Option<Typed> {
        let mut form = Form::new(list, rest, "choose", "(NAME TYPE) FORMULA");
        self.require_binder(word, "choose");
        let variable = self.filled_list_part(&mut form, "a typed variable")?;
        let variable = variable.exactly().map_or(variable, |[only]| only);
        let written = self.part(&mut form, "a formula")?;
        self.end(form);
        let (telescope, body) = self
            .under(variable, true, |checker, _| checker.formula(written, "the body of `choose`"))?;
        let sort = telescope.params.first()?.sort;
        Some(Typed {
            free: body.free,
            ..Typed::new(sort, self.opaque(sort, list.range(), "`choose`"), list.range())
        })
    }
}
