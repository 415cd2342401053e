//! The commands of version 3, and those among them that declare and define constants.

use std::sync::Arc;

use smtls_syntax::{CommandKind, Items, Kind, Sexp, TextRange, ast};
use smtls_terms::{Form as Shape, Head, Name, Sort};

use super::apply::Callable;
use super::binders::Telescope;
use super::categories::written_category;
use super::infer::Inference;
use super::restrict::Argument;
use super::types::{Position, is_arrow};
use crate::base::code::Code;
use crate::base::signature::Signature;
use crate::base::text::shown;
use crate::db::declaration::{Declaration, DeclarationId, Meaning, Namespace, Role, Site};
use crate::db::finding::{Finding, Place};
use crate::db::library::Home;
use crate::db::smt3::normal::{self, Substitution};
use crate::db::smt3::{Annotated, Associativity, Rule, Scheme, Traits, Type};
use crate::infer::core::form::{Form, Named};
use crate::infer::{Checker, Typed};
use crate::typed::{Action, Definition, Domain, LocalKind, Origin, unknown_meaning};

/// A constant whose type has been read, and whose parameters are in scope.
struct Header<'a> {
    name: Name,
    range: TextRange,
    whole: TextRange,
    telescope: Telescope,
    /// What follows the parameters.
    result: Type,
    result_range: TextRange,
    body: Option<Sexp<'a>>,
    attributes: Vec<ast::Attribute<'a>>,
}

impl<'a> Checker<'a> {
    /// `None` for a command that is as in version 2.
    pub(in crate::infer) fn command_v3(
        &mut self,
        kind: CommandKind,
        command: &ast::Command<'a>,
        form: Form<'a>,
    ) -> Option<Option<Action>> {
        use CommandKind as K;
        self.v3.needs.clear();

        Some(match kind {
            K::DeclareTypeVar => self.declare_sort_parameter(form),
            K::DeclareType | K::DeclareSort | K::DefineType | K::DefineSort => {
                self.scoped(|checker| checker.type_command(kind, form))
            }
            K::DeclareConst
            | K::DeclareConsts
            | K::DeclareFun
            | K::DefineConst
            | K::DefineFun
            | K::DefineConstRec
            | K::DefineFunRec => self.constant_command(kind, form),
            K::DefineFunsRec => self.recursive_constants(form),
            K::DefineSyntax => self.define_syntax(form),
            K::DefineValues => self.define_values(form),
            K::DefineModule => self.define_module(form),
            K::Import | K::ImportModules => self.import_modules(form),
            K::Open | K::OpenModule => self.open_module(form),
            K::SetLogic => self.set_logic_v3(command, form),
            K::ResetAssertions => self.reset_assertions_v3(form),
            _ => return None,
        })
    }

    pub(super) fn scheme(
        &mut self,
        name: &str,
        ty: Type,
        attributes: &[ast::Attribute<'a>],
    ) -> Scheme {
        let mut traits = Traits::default();
        for attribute in attributes {
            let associativity = match attribute.name() {
                ":left-assoc" => Associativity::Left,
                ":right-assoc" => Associativity::Right,
                ":chainable" => Associativity::Chainable,
                ":pairwise" => Associativity::Pairwise,
                other => {
                    traits.no_partial |= other == ":no-partial";
                    traits.private |= other == ":private";
                    traits.builtin |= other == ":builtin";
                    continue;
                }
            };
            if self.can_associate(&ty, associativity, attribute.keyword) {
                traits.associativity = Some(associativity);
            }
        }
        let is_standard = self.context.home == Home::Standard;
        Scheme {
            traits,
            is_standard,
            needs: self.v3.needs.clone(),
            ..Scheme::new(self.identity(name), ty)
        }
    }

    fn can_associate(
        &mut self,
        ty: &Type,
        associativity: Associativity,
        keyword: Sexp<'a>,
    ) -> bool {
        let may_agree = |pattern: Sort, actual: Sort| {
            Inference::default().unify(pattern, actual, 0)
                || pattern.has_parameter() && actual.has_parameter()
        };
        let (sorts, result) =
            (ty.explicit().map(|param| param.sort).collect::<Vec<_>>(), ty.result.sort);
        let (fits, shape) = match (associativity, &sorts[..]) {
            (Associativity::Left, &[left, _]) => (may_agree(left, result), "(-> A B A)"),
            (Associativity::Right, &[_, right]) => (may_agree(right, result), "(-> A B B)"),
            (_, &[left, right]) => {
                (may_agree(left, right) && may_agree(Sort::bool(), result), "(-> A A Bool)")
            }
            _ => (result.has_error(), "(-> A A A)"),
        };
        if !fits {
            let message = format!(
                "`{}` needs a type like `{shape}`, but this one is `{}`",
                keyword.text(),
                ty.sort().brief()
            );
            self.report(Finding::new(Code::SortMismatch, keyword.range(), message));
        }
        fits
    }

    fn constant_header(&mut self, kind: CommandKind, form: &mut Form<'a>) -> Option<Header<'a>> {
        use CommandKind as K;
        let written = self.part(form, "a name")?;
        let name: Name = match written_category(written) {
            Some(category) => self.category(written).map(|_| category.into())?,
            None if kind == K::DeclareConsts => self.category(written).map(|_| Name::default())?,
            None if written.kind() == Kind::Numeral && self.v3.in_module()
                || matches!(written.text(), "forall" | "exists") =>
            {
                written.text().into()
            }
            None => self.name(written)?.name.into(),
        };
        let is_defined =
            matches!(kind, K::DefineConst | K::DefineFun | K::DefineConstRec | K::DefineFunRec);
        let parts = form.rest.clone().take_while(|part| part.kind() != Kind::Keyword).count();
        if is_defined && parts < 2 + usize::from(matches!(kind, K::DefineFun | K::DefineFunRec)) {
            let finding = Finding::new(
                Code::Malformed,
                written.range(),
                "this definition lacks its type or its term",
            );
            self.report(finding.help(format!("the form is `({})`", form.usage.join(" "))));
            return None;
        }
        let mut telescope = Telescope::default();
        if matches!(kind, K::DeclareFun | K::DefineFun | K::DefineFunRec | K::DefineFunsRec) {
            let list = self.list_part(form, "a list of parameters")?;
            // Without an attribute, `(List Int)` could as well be a parameter named `List`.
            let has_attribute = |item: Sexp<'a>| {
                item.items().nth(2).is_some_and(|third| third.kind() == Kind::Keyword)
                    && item.after_word("!").is_none()
            };
            if kind != K::DeclareFun || list.items().any(has_attribute) {
                self.has_double_parentheses(list, "((NAME TYPE)...)")?;
                telescope = self.telescope(list.items(), Position::Value, LocalKind::Parameter)?;
            } else if list.items().next().is_some_and(is_arrow) {
                let finding = self.unexpected(list, "a list of argument types");
                self.report(finding.help("`declare-const` takes a whole function type"));
                return None;
            } else {
                telescope.params =
                    list.items().map(|item| self.parameter_type(item, Position::Value)).collect();
            }
        }
        let result = self.part(form, "a type")?;
        if matches!(kind, K::DefineConst | K::DefineConstRec)
            && result.items().next().is_some_and(Sexp::is_list)
        {
            self.report(
                self.unexpected(result, "a type").help(
                    "`define-fun` takes a list of parameters, and `define-const` a whole type",
                ),
            );
            return None;
        }
        let is_declared = matches!(kind, K::DeclareConst | K::DeclareConsts | K::DeclareFun);
        let ty = if is_declared {
            self.written_type(result, Position::Value)
        } else {
            self.closed_type(result)
        };
        let body = form.rest.next_if(|_| is_defined);
        let attributes = self.attribute_list(form.rest.clone())?;
        Some(Header {
            name,
            range: written.range(),
            whole: form.list.range(),
            telescope,
            result: ty,
            result_range: result.range(),
            body,
            attributes,
        })
    }

    fn constant_command(&mut self, kind: CommandKind, mut form: Form<'a>) -> Option<Action> {
        self.scoped(|checker| {
            let header = checker.constant_header(kind, &mut form)?;
            let mut scheme = checker.header_scheme(&header)?;
            let Some(written) = header.body else {
                let (builtin, is_restricted) =
                    (scheme.traits.builtin, scheme.ty.result.has_condition());
                checker.link_external(&mut scheme, &header.attributes, Namespace::Terms);
                let (identity, is_external) =
                    (scheme.identity.clone(), scheme.traits.external.is_some());
                let id = checker.declare_constant(&header, scheme, Role::Declared);
                return Some(match () {
                    () if is_external && !is_restricted => Action::NOTHING,
                    () if builtin || is_restricted => Action::Plain(unknown_meaning(&identity)),
                    () => Action::Declare(id),
                });
            };
            let is_recursive =
                matches!(kind, CommandKind::DefineConstRec | CommandKind::DefineFunRec);
            let role = Role::Defined { constant: false };
            let early =
                is_recursive.then(|| checker.declare_constant(&header, scheme.clone(), role));
            checker.declare_ahead(early.as_slice());
            checker.defining = (!is_recursive).then(|| checker.source(header.range));
            let body = checker.definition_body(&header, written);
            scheme.value = checker.definition_value(&header, &scheme, body, is_recursive);
            scheme.needs = checker.v3.needs.clone();
            let keeps_promise = checker.keeps_promise(&scheme.ty, body);
            let id = match early {
                Some(id) => checker.replace_scheme(id, scheme),
                None => checker.declare_constant(&header, scheme, role),
            };
            checker.record_body(id, &header, body, is_recursive);
            Some(match (keeps_promise, is_recursive) {
                (false, _) => Action::Plain(unknown_meaning(&header.name)),
                (_, true) => Action::DeclareGroup {
                    functions: vec![id],
                    otherwise: unknown_meaning(&header.name),
                },
                (_, false) => Action::Declare(id),
            })
        })
    }

    fn recursive_constants(&mut self, mut form: Form<'a>) -> Option<Action> {
        let written = self.filled_list_part(&mut form, "a list of function headers")?;
        let mut bodies: Items<'a> = self.list_part(&mut form, "a list of terms")?.items();
        self.attribute_list(form.rest.clone());
        self.mark_stray_restriction(form.rest.clone());
        let read = |checker: &mut Self, item| {
            let mut header = checker.form(item, "NAME ((NAME TYPE)...) TYPE")?;
            checker.constant_header(CommandKind::DefineFunsRec, &mut header)
        };
        let declare = |item| {
            self.scoped(|checker| {
                let header = read(checker, item)?;
                let scheme = checker.header_scheme(&header)?;
                Some(checker.declare_constant(&header, scheme, Role::Defined { constant: false }))
            })
        };
        let ids: Vec<DeclarationId> = written.items().map(declare).collect::<Option<_>>()?;
        self.declare_ahead(&ids);
        let mut keep_promises = true;
        for (item, &id) in written.items().zip(&ids) {
            let Some(body) = bodies.next() else {
                return self.malformed(form.list, "one body for each function");
            };
            self.scoped(|checker| {
                // The header is read again to bind its parameters, and has been judged already.
                let (findings, first) = (checker.findings.len(), checker.locals.depth());
                let header = read(checker, item)?;
                checker.findings.truncate(findings);
                for index in first..checker.locals.depth() {
                    checker.amend_binding(checker.locals.stack[index].value.node, |binding| {
                        binding.hides = None
                    });
                }
                let body = checker.definition_body(&header, body);
                let scheme = checker.declared[id.index as usize].scheme.clone()?;
                keep_promises &= checker.keeps_promise(&scheme.ty, body);
                checker.record_body(id, &header, body, true)
            });
        }
        if let Some(extra) = bodies.next() {
            return self.malformed(extra, "one body for each function");
        }
        let otherwise = unknown_meaning("a recursive definition");
        Some(match keep_promises {
            true => Action::DeclareGroup { functions: ids, otherwise },
            false => Action::Plain(otherwise),
        })
    }

    fn header_scheme(&mut self, header: &Header<'a>) -> Option<Scheme> {
        let mut ty = self.function_type(
            header.telescope.params.clone(),
            header.result.clone(),
            header.whole,
        )?;
        // A restriction on the command is one on the last argument, which sees all the others.
        for &attribute in
            header.attributes.iter().filter(|attribute| attribute.name() == ":restrict")
        {
            let restriction = self.restriction(attribute, false);
            self.assume(restriction.as_slice(), None);
            ty.params.last_mut().unwrap_or(&mut ty.result).restrictions.extend(restriction);
        }
        Some(self.scheme(&header.name, ty, &header.attributes))
    }

    fn definition_body(&mut self, header: &Header<'a>, written: Sexp<'a>) -> Typed {
        if written.after_word("lambda").is_some() {
            self.v3.inherited = header.result.params.clone();
        }
        let typed = self.term(written);
        let role = format!("the body of `{}`", shown(&header.name));
        let typed =
            self.expect(typed, header.result.sort(), &role, Some(header.result_range.into()));
        let result = &header.result.result;
        if let Some(variable) = result.variable.filter(|_| header.result.params.is_empty()) {
            let argument = Argument { value: self.value_of(typed), typed };
            let mut inference = Inference::rigid_but(Vec::new());
            inference.known = Substitution::of(variable, argument.value);
            let findings = self.violations(
                &header.name,
                [(result, Some(argument))].into_iter(),
                &inference,
                typed.range,
            );
            self.report_mildest(vec![findings]);
        }
        typed
    }

    /// Whether the body evidently meets the restrictions on the result. Otherwise they say more
    /// than the definition does, and the solver is not told.
    fn keeps_promise(&self, ty: &Type, body: Typed) -> bool {
        let Annotated { variable, restrictions, .. } = &ty.result;
        restrictions.iter().all(|restriction| match (&restriction.rule, variable) {
            (Rule::Syntax(_), _) => true,
            (&Rule::Holds(condition), &Some(result)) => {
                let condition = Substitution::of(result, self.value_of(body)).apply(condition);
                normal::as_truth(condition) == Some(true)
            }
            _ => false,
        })
    }

    /// What a use of the definition unfolds to. The arithmetic of Core, Ints and Reals is known
    /// without that.
    fn definition_value(
        &mut self,
        header: &Header<'a>,
        scheme: &Scheme,
        body: Typed,
        is_recursive: bool,
    ) -> Option<Sort> {
        let is_arithmetic = normal::known(&scheme.identity)
            .is_some_and(|name| !matches!(name, "iden" | "compose" | "@"));
        if is_arithmetic || scheme.ty.params.iter().any(|param| param.implicit) {
            return None;
        }
        let value = self.abstraction(&header.telescope.params, body.value);
        let value =
            Some(self.value_of(Typed { value, ..body })).filter(|value| !value.has_hole())?;
        if !is_recursive {
            return Some(value);
        }
        let own = self.v3.fresh(&header.name);
        let step = normal::bind(
            Shape::Lambda,
            own,
            scheme.ty.sort(),
            normal::abstract_constant(value, &scheme.identity, own),
        );
        Some(Sort::apply(Head::Form(Shape::Recursive), [step]))
    }

    fn record_body(
        &mut self,
        id: DeclarationId,
        header: &Header<'a>,
        mut body: Typed,
        is_recursive: bool,
    ) -> Option<()> {
        let mut variables = header.telescope.variables.clone();
        let mut of_lambda = Vec::new();
        if let Some(lambda) = self.v3.last_lambda.take().filter(|lambda| lambda.range == body.range)
        {
            variables.extend(lambda.variables);
            (of_lambda, body) = (lambda.params, lambda.body);
        }
        let declaration = self.declared[id.index as usize].clone();
        let ((signature, _), scheme) = (declaration.function()?, declaration.scheme.as_ref()?);
        let binds_implicit =
            header.telescope.params.iter().chain(&of_lambda).any(|param| param.implicit);
        let mut domain = Domain::All;
        if binds_implicit || variables.len() != signature.params.len() {
            // The body is a function in another guise, of which the solver learns nothing.
            let in_scope = std::mem::take(&mut self.locals.variables);
            let fresh = |&sort| self.new_variable("x", (sort, body.range), Origin::Implied);
            variables = signature.params.iter().map(fresh).collect();
            let what = "a function that is not defined by a `lambda`";
            body = Typed::new(
                signature.result,
                self.opaque(signature.result, body.range, what),
                body.range,
            );
            self.locals.variables = in_scope;
        } else if scheme
            .ty
            .params
            .iter()
            .chain(&of_lambda)
            .any(|param| !param.restrictions.is_empty())
        {
            domain = Domain::Restricted([scheme.ty.params.clone(), of_lambda]);
        }
        self.definition(body, || Definition {
            domain,
            ..Definition::new(id, variables.into(), is_recursive)
        });
        Some(())
    }

    fn declare_constant(
        &mut self,
        header: &Header<'a>,
        scheme: Scheme,
        role: Role,
    ) -> DeclarationId {
        let named =
            Named { name: self.source(header.range).trim_matches('|'), range: header.range };
        let ty = &scheme.ty;
        if let Some(module) = self
            .forbidden_by(|fragment| fragment.no_new_functions)
            .filter(|_| role == Role::Declared && !ty.params.is_empty())
        {
            self.report(Finding::new(
                Code::OutsideLogic,
                header.range,
                format!("`{module}` allows no new functions (`:no-new-functions`)"),
            ));
        }
        if ty
            .params
            .iter()
            .any(|param| matches!(param.sort.head(), Some(Head::Arrow | Head::Form(_))))
        {
            self.require_higher_order(header.range, "a function that takes a function");
        }
        self.check_overload(named, &header.name, ty);
        let signature = Signature::new(
            ty.explicit().map(|param| param.sort).collect::<Vec<_>>(),
            ty.result.sort,
        );
        let declaration = Declaration {
            scheme: Some(Arc::new(scheme)),
            ..Declaration::new(header.name.clone(), Meaning::Function(signature, role))
        };
        self.add_declaration(
            declaration,
            Site {
                name: header.range,
                whole: header.whole,
                params: header.telescope.sites.clone().into(),
            },
        )
    }

    fn replace_scheme(&mut self, id: DeclarationId, scheme: Scheme) -> DeclarationId {
        let old = &self.declared[id.index as usize];
        self.declared[id.index as usize] =
            Arc::new(Declaration { scheme: Some(Arc::new(scheme)), ..(**old).clone() });
        id
    }

    /// A constant can be declared again, but not at an instance of a type that it has.
    pub(in crate::infer) fn check_overload(&mut self, named: Named<'a>, name: &str, ty: &Type) {
        if !self.check_not_a_type(named, false) || ty.sort().has_error() {
            return;
        }
        let found = self.lookup(name, Namespace::Terms);
        let covers = |earlier: &Callable| {
            !earlier.scheme.ty.sort().has_error() && is_instance(ty, &earlier.scheme.ty)
        };
        if let Some((earlier, _)) = found
            .iter()
            .filter_map(Callable::declared)
            .find(covers)
            .and_then(|earlier| earlier.declared)
        {
            let message = format!(
                "`{}` already has the type `{}`, or one more general",
                shown(name),
                ty.sort().brief()
            );
            self.report(
                Finding::new(Code::Redeclared, named.range, message)
                    .here(Place::Name(earlier), "declared"),
            );
        }
    }
}

/// Whether `special` is `general` with some of its type variables and indices filled in.
pub(super) fn is_instance(special: &Type, general: &Type) -> bool {
    let mut inference = Inference::default();
    let mut given = special.explicit();
    let params_fit = general.explicit().all(|param| {
        given.next().is_some_and(|own| {
            inference.unify(param.sort, own.sort, 0)
                && param.variable.is_none_or(|variable| {
                    inference.bind(variable, own.variable.unwrap_or(Sort::HOLE))
                })
        })
    });
    let rest =
        crate::db::smt3::function_sort(&given.cloned().collect::<Vec<_>>(), special.result.sort);
    params_fit && inference.unify(general.result.sort, rest, 0) && inference.finish(general).is_ok()
}
