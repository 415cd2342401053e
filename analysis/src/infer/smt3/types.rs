//! Types as they are written, with their attributes.

use std::sync::Arc;

use smtls_syntax::{Items, Kind, Sexp, TextRange, ast};
use smtls_terms::{Name, Sort, with_stack};

use super::infer::Inference;
use super::restrict::Argument;
use crate::base::code::Code;
use crate::base::text::{count, shown};
use crate::db::Found;
use crate::db::declaration::{Meaning, Namespace};
use crate::db::finding::{Finding, Place, Remark};
use crate::db::smt3::normal::{self, Substitution};
use crate::db::smt3::{Annotated, Restriction, Rule, Scheme, Type, type_kind};
use crate::infer::core::form::{Form, Named};
use crate::infer::{Checker, Typed};
use crate::typed::{LocalKind, NodeId, Target};

/// Each use of a dependent type substitutes in all that follows, which is quadratic.
const MOST_PARAMETERS: usize = 500;

/// Where a type stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// It classifies a value.
    Value,
    /// It is a parameter of a type constructor, and may be `Type`.
    Kind,
}

pub(super) fn is_arrow(sexp: Sexp<'_>) -> bool {
    matches!(sexp.symbol(), Some("->" | "→"))
}

fn error() -> Type {
    Type::plain(&[], Sort::ERROR)
}

impl<'a> Checker<'a> {
    /// A type whose variables go out of scope with it.
    pub(super) fn closed_type(&mut self, sexp: Sexp<'a>) -> Type {
        self.scoped(|checker| checker.written_type(sexp, Position::Value))
    }

    pub(in crate::infer) fn sort_v3(&mut self, sexp: Sexp<'a>) -> Sort {
        let ty = self.closed_type(sexp);
        if ty.result.has_condition() {
            self.drops_a_bound("a restricted type inside another");
        }
        ty.sort()
    }

    /// Runs `inside`, and ends the scope of the variables that its types bind. Those may serve only
    /// as documentation, so none counts as unused.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (first, types) = (self.locals.depth(), self.sort_parameters.len());
        let result = inside(self);
        (first..self.locals.depth()).for_each(|index| self.excuse(index));
        self.unbind(first);
        self.sort_parameters.truncate(types);
        result
    }

    /// Leaves the variables of the type's outermost arrow in scope.
    pub(super) fn written_type(&mut self, sexp: Sexp<'a>, position: Position) -> Type {
        let ty = with_stack(|| self.type_form(sexp, position)).unwrap_or_else(error);
        if self.within_size_limit(ty.result.sort, sexp.range()) == ty.result.sort {
            ty
        } else {
            error()
        }
    }

    fn type_form(&mut self, sexp: Sexp<'a>, position: Position) -> Option<Type> {
        let mut rest = sexp.items();
        let mut head = rest.next().unwrap_or(sexp);
        if sexp.is_list() && head.is_word("!") {
            return Some(Type {
                params: Vec::new(),
                result: self.annotated_type(sexp, rest, position)?,
            });
        }
        if sexp.is_list() && is_arrow(head) {
            self.keyword(head, "->");
            return self.arrow_type(Form::new(sexp, rest, "->", "TYPE... TYPE"));
        }
        if sexp.is_list() && head.is_word("_") {
            head = rest.next().unwrap_or(head);
        }
        let Some(name) = head.symbol().filter(|_| !ast::is_reserved(head.text())) else {
            return self.malformed(head, "a type");
        };
        let named = Named { name, range: head.range() };
        if let Some(&(_, binding)) = self.sort_parameters.iter().rfind(|(known, _)| *known == name)
        {
            self.refers(named.range, || Target::SortParameter(binding));
            return self
                .has_type_arity(sexp, named, 0, rest.count(), None)
                .then(|| Type::plain(&[], Sort::parameter(name)));
        }
        let found = self.lookup(name, Namespace::Sorts);
        if !found.is_empty() && self.locals.find(name).is_none() {
            return self.constructed_type(sexp, named, &found, rest);
        }
        if name == "Type" && !sexp.is_list() {
            self.keyword(head, "Type");
            if position == Position::Value {
                let finding = Finding::new(
                    Code::SortMismatch,
                    named.range,
                    "`Type` is a kind, and no constant or variable can have it as its type",
                );
                self.report(
                    finding.help("a constant is polymorphic in the names from `declare-type-var`"),
                );
            }
            return Some(Type::plain(&[], type_kind()));
        }
        match self.is_taken(name) {
            true => self.report(Finding::new(
                Code::UnknownSort,
                named.range,
                format!("`{}` is a value, but a type is due here", shown(name)),
            )),
            false => self.unknown(named, Namespace::Sorts, "type"),
        }
        self.skip(sexp);
        None
    }

    fn arrow_type(&mut self, mut form: Form<'a>) -> Option<Type> {
        let mut parts =
            vec![self.part(&mut form, "a type")?, self.part(&mut form, "a result type")?];
        parts.extend(form.rest);
        let last = parts.pop()?;
        let params: Vec<Annotated> =
            parts.into_iter().map(|part| self.parameter_type(part, Position::Value)).collect();
        let result = self.written_type(last, Position::Value);
        self.function_type(params, result, form.list.range())
    }

    pub(super) fn function_type(
        &mut self,
        mut params: Vec<Annotated>,
        result: Type,
        range: TextRange,
    ) -> Option<Type> {
        // What stood for a type was reported, and is read as a type variable.
        params.retain(|param| param.sort != type_kind());
        params.extend(result.params);
        if params.len() > MOST_PARAMETERS {
            self.report(Finding::new(
                Code::LimitExceeded,
                range,
                format!("smtls handles version 3 types with at most {MOST_PARAMETERS} parameters"),
            ));
            return None;
        }
        Some(Type { params, result: result.result })
    }

    /// One parameter, whose own variable stays in scope.
    pub(super) fn parameter_type(&mut self, sexp: Sexp<'a>, position: Position) -> Annotated {
        match sexp.after_word("!") {
            Some(_) => self.written_type(sexp, position).into_argument(),
            None => self.scoped(|checker| checker.written_type(sexp, position)).into_argument(),
        }
    }

    /// `(! type attribute...)`, or in an interface `(! name Type attribute...)`.
    fn annotated_type(
        &mut self,
        list: Sexp<'a>,
        rest: Items<'a>,
        position: Position,
    ) -> Option<Annotated> {
        let mut form = Form::new(list, rest, "!", "TYPE ATTRIBUTE...");
        let mut inner = self.part(&mut form, "a type")?;
        let mut named = None;
        if let Some(kind) =
            form.rest.next_if(|kind| kind.is_word("Type") && position == Position::Kind)
        {
            (named, inner) = (Some(self.name(inner)?), kind);
        }
        let base = self.scoped(|checker| checker.written_type(inner, position));
        if !base.params.is_empty() && base.result.has_condition() {
            self.drops_a_bound("a restricted type inside another");
        }
        let first = self.locals.depth();
        self.with_attributes(base, named, form.rest, (LocalKind::Parameter, first))
            .map(|(annotated, _)| annotated)
    }

    /// Binds the variable that `named` or `:var` names, as one of a binder that starts at `first`.
    pub(super) fn with_attributes(
        &mut self,
        base: Type,
        mut named: Option<Named<'a>>,
        attributes: Items<'a>,
        (kind, first): (LocalKind, usize),
    ) -> Option<(Annotated, Option<NodeId>)> {
        let attributes = self.attribute_list(attributes);
        if let Some(attribute) =
            attributes.iter().flatten().find(|attribute| attribute.name() == ":var")
        {
            named = self.attribute_value(*attribute).and_then(|value| self.name(value)).or(named);
        }
        let function = (!base.params.is_empty()).then(|| base.clone());
        let mut annotated = base.into_argument();
        let mut id = None;
        if let Some(named) = named {
            let variable = if annotated.sort == type_kind() {
                self.introduces(named.range, || Target::SortParameter(named.range));
                self.sort_parameters.push((named.name, named.range));
                Sort::parameter(named.name)
            } else {
                let variable = self.v3.fresh(named.name);
                id = Some(self.bind_typed_variable(
                    named,
                    &annotated,
                    variable,
                    function,
                    (kind, first),
                ));
                variable
            };
            // An abbreviation's restrictions are about its own variable, which this one replaces.
            if let Some(own) = annotated.variable {
                annotated = annotated.substitute(&Substitution::of(own, variable));
            }
            annotated.variable = Some(variable);
        }
        for attribute in attributes? {
            match attribute.name() {
                ":implicit" if annotated.variable.is_none() => {
                    self.report(Finding::new(
                        Code::Malformed,
                        attribute.keyword.range(),
                        "an implicit argument needs a name from `:var`, to be inferred by",
                    ));
                }
                ":implicit" => annotated.implicit = true,
                ":restrict" | ":syntax" => {
                    let restriction = self.restriction(attribute, annotated.sort == type_kind());
                    annotated.restrictions.extend(restriction);
                }
                _ => continue,
            }
            self.keyword(
                attribute.keyword,
                [":implicit", ":restrict", ":syntax"]
                    .into_iter()
                    .find(|&known| known == attribute.name())?,
            );
            if let Some(variable) = annotated.variable {
                self.v3.carried.insert(variable, annotated.categories().cloned().collect());
            }
        }
        Some((annotated, id))
    }

    pub(in crate::infer) fn attribute_list(
        &mut self,
        items: Items<'a>,
    ) -> Option<Vec<ast::Attribute<'a>>> {
        let attributes: Result<Vec<_>, _> = ast::attributes(items).collect();
        attributes.map_or_else(|other| self.malformed(other, "an attribute or `)`"), Some)
    }

    pub(in crate::infer) fn attribute_value(
        &mut self,
        attribute: ast::Attribute<'a>,
    ) -> Option<Sexp<'a>> {
        if attribute.value.is_none() {
            self.report(Finding::new(
                Code::Malformed,
                attribute.keyword.range(),
                format!("`{}` needs a value", attribute.name()),
            ));
        }
        attribute.value
    }

    pub(super) fn restriction(
        &mut self,
        attribute: ast::Attribute<'a>,
        is_on_type: bool,
    ) -> Option<Restriction> {
        let written = self.attribute_value(attribute)?;
        let mut formula = None;
        let rule = match attribute.name() {
            _ if written.kind() == Kind::String => Rule::Prose,
            ":syntax" => Rule::Syntax(self.category(written)?),
            _ if is_on_type => Rule::TypeHolds(self.type_condition(written)?),
            _ => {
                let condition = self.formula(written, "a restriction");
                formula = Some(condition);
                Rule::Holds(self.value_of(condition))
            }
        };
        let mut names: Vec<(Name, Sort)> = Vec::new();
        for name in written.tokens().filter_map(Sexp::symbol).take(200) {
            let local =
                self.locals.find(name).map(|index| self.value_of(self.locals.stack[index].value));
            let value = local.or(self
                .sort_parameters
                .iter()
                .any(|(known, _)| *known == name)
                .then(|| Sort::parameter(name)));
            names.extend(
                value
                    .filter(|_| !names.iter().any(|(known, _)| **known == *name))
                    .map(|value| (name.into(), value)),
            );
        }
        let restriction = Restriction {
            rule,
            text: self.source(written.range()).into(),
            names,
            place: Place::In(self.id, written.range()),
        };
        if let Some(formula) = formula {
            self.record_predicate(&restriction, formula);
        }
        Some(restriction)
    }

    /// For the attributes of a command that has no argument or result to restrict.
    pub(in crate::infer) fn mark_stray_restriction(&mut self, attributes: Items<'a>) {
        if self.is_v3() && attributes.into_iter().any(|item| item.text() == ":restrict") {
            self.drops_a_bound("a `:restrict` on a command that has no argument to restrict");
        }
    }

    /// The constraints on a type argument: `=` and `distinct` on types, under `not`, `and` and `or`.
    fn type_condition(&mut self, written: Sexp<'a>) -> Option<Sort> {
        let mut items = written.items();
        let operator = items.next().and_then(Sexp::symbol).unwrap_or_default();
        let parts: Vec<Sort> = match (operator, items.clone().count()) {
            ("=" | "distinct" | "!=", 2) => items.map(|item| self.sort(item)).collect(),
            ("not", 1) | ("and" | "or", 2..) => {
                with_stack(|| items.map(|item| self.type_condition(item)).collect::<Option<_>>())?
            }
            _ => return self.malformed(written, "a condition on types, such as `(= I Int)`"),
        };
        let identity = format!("Core::{operator}");
        let combined =
            parts.iter().copied().reduce(|left, right| normal::call(&identity, [left, right]))?;
        Some(if operator == "not" { normal::call(&identity, parts) } else { combined })
    }

    fn has_type_arity(
        &mut self,
        sexp: Sexp<'a>,
        named: Named<'a>,
        arity: usize,
        given: usize,
        declared: Option<Place>,
    ) -> bool {
        if given != arity || sexp.is_list() && given == 0 {
            let message = match arity + given {
                0 => format!(
                    "the type `{}` takes no arguments, so it is written without parentheses",
                    shown(named.name)
                ),
                _ => format!(
                    "the type `{}` takes {}, but has {given}",
                    shown(named.name),
                    count(arity, "argument")
                ),
            };
            let mut finding = Finding::new(Code::SortArity, sexp.range(), message);
            finding.related.extend(declared.map(|place| (place, Remark::Here("declared"))));
            self.report(finding);
        }
        given == arity
    }

    /// `found` has one entry for each export of the type, of which one must fit.
    fn constructed_type(
        &mut self,
        sexp: Sexp<'a>,
        named: Named<'a>,
        found: &[Found],
        written: Items<'a>,
    ) -> Option<Type> {
        let first = &found[0];
        self.mention(named.range, first.id);
        self.note_needs(&first.declaration);
        if let Some(named_types) =
            self.v3.types_named.as_mut().filter(|_| !named.name.contains("::"))
        {
            named_types.push((first.clone(), named.range));
        }
        let schemes: Vec<Arc<Scheme>> =
            found.iter().filter(|other| other.id == first.id).filter_map(type_scheme).collect();
        let Some(scheme) = schemes.first() else {
            self.skip(sexp);
            return None;
        };
        if self.bare_datatypes && first.id.command == self.id && !sexp.is_list() {
            return Some(Type::plain(&[], scheme.ty.result.sort));
        }
        if !self.has_type_arity(
            sexp,
            named,
            scheme.ty.params.len(),
            written.clone().count(),
            Some(Place::Name(first.id)),
        ) {
            return None;
        }
        let (mut by, mut arguments) = (Substitution::default(), Vec::new());
        for ((param, written), number) in scheme.ty.params.iter().zip(written).zip(1..) {
            let (value, typed) = if param.sort == type_kind() {
                (self.sort(written), Typed::error(written.range()))
            } else {
                let typed = self.term_of(
                    written,
                    by.apply(param.sort),
                    &format!("argument {number} of the type `{}`", shown(named.name)),
                );
                (self.value_of(typed), typed)
            };
            by.0.extend(param.variable.map(|variable| (variable, value)));
            arguments.push(Argument { value, typed });
        }
        let violations = schemes.iter().map(|scheme| {
            let layers =
                scheme.layers().flat_map(|layer| {
                    let known =
                        layer.ty.params.iter().zip(&arguments).filter_map(|(param, argument)| {
                            Some((param.variable?, argument.value))
                        });
                    let mut inference = Inference::rigid_but(Vec::new());
                    inference.known = Substitution(known.collect());
                    self.violations(
                        named.name,
                        layer.ty.params.iter().zip(arguments.iter().copied().map(Some)),
                        &inference,
                        sexp.range(),
                    )
                });
            layers.collect::<Vec<Finding>>()
        });
        self.report_mildest(violations.collect());
        let built = Type { params: scheme.arrows.clone(), result: scheme.ty.result.clone() };
        Some(self.v3.freshen(&built, &mut by))
    }
}

/// `None` for a broken declaration.
pub(super) fn type_scheme(found: &Found) -> Option<Arc<Scheme>> {
    let Meaning::Sort(definition) = &found.declaration.meaning else { return None };
    found.declaration.scheme.clone().or_else(|| {
        let params = definition.params.iter().map(|&variable| Annotated {
            variable: Some(variable),
            ..Annotated::plain(type_kind())
        });
        Some(Arc::new(Scheme::new(
            found.declaration.name.clone(),
            Type { params: params.collect(), result: Annotated::plain(definition.body) },
        )))
    })
}
