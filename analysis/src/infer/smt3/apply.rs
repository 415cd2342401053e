//! Application in version 3: curried, dependent, and overloaded by the most recent declaration.

use std::sync::Arc;

use smtls_syntax::{Items, Kind, Sexp, TextRange, ast};
use smtls_terms::{Form, Head, Sort, UBig};

use crate::base::code::Code;
use crate::base::text::{shorten, shown};
use crate::db::Found;
use crate::db::declaration::{DeclarationId, Meaning, Namespace, Role};
use crate::db::finding::Finding;
use crate::db::smt3::normal::Substitution;
use crate::db::smt3::{Annotated, Scheme, Type};
use crate::infer::core::form::Named;
use crate::infer::core::term::Identifier;
use crate::infer::{Checker, Typed};
use crate::typed::NodeKind;

/// Something to apply: a constant, a variable, or one of those with some of its arguments.
#[derive(Clone)]
pub(super) struct Callable {
    pub scheme: Arc<Scheme>,
    pub declared: Option<(DeclarationId, Role)>,
    /// A tester's constructor.
    pub tests: Option<u32>,
    /// The arguments that it has already.
    pub given: Vec<Typed>,
    /// The type that `as` gives it.
    pub ascribed: Option<Sort>,
    pub is_polymorphic: bool,
}

impl Callable {
    pub fn local(name: &str, ty: Type) -> Callable {
        Callable {
            is_polymorphic: false,
            ..Callable::constant(Arc::new(Scheme::new(name.into(), ty)))
        }
    }

    pub fn constant(scheme: Arc<Scheme>) -> Callable {
        Callable {
            scheme,
            declared: None,
            tests: None,
            given: Vec::new(),
            ascribed: None,
            is_polymorphic: true,
        }
    }

    pub fn declared(found: &Found) -> Option<Callable> {
        let (signature, role) = found.declaration.function()?;
        let plain = || {
            Arc::new(Scheme::new(
                found.declaration.name.clone(),
                Type::plain(&signature.params, signature.result),
            ))
        };
        Some(Callable {
            declared: Some((found.id, role)),
            ..Callable::constant(found.declaration.scheme.clone().unwrap_or_else(plain))
        })
    }

    pub fn name(&self) -> &str {
        self.scheme.identity.rsplit("::").next().unwrap_or_default()
    }

    pub fn arity(&self) -> usize {
        self.scheme.ty.explicit().count()
    }
}

impl<'a> Checker<'a> {
    pub(in crate::infer) fn application_v3(
        &mut self,
        list: Sexp<'a>,
        mut head: Sexp<'a>,
        mut rest: Items<'a>,
    ) -> Option<Typed> {
        let is_unshadowed =
            |checker: &Self, name| head.is_word(name) && checker.locals.find(name).is_none();
        if is_unshadowed(self, "choose")
            && rest.clone().count() == 2
            && rest.peek().is_some_and(Sexp::is_list)
        {
            return self.choose(list, head, rest);
        }
        if is_unshadowed(self, "@")
            && rest.clone().count() >= 2
            && self.v3.module.as_deref() != Some("Core")
        {
            if let Some(found) = self.lookup("@", Namespace::Terms).first() {
                self.mention(head.range(), found.id);
            }
            self.require_higher_order(head.range(), "`@`");
            head = rest.next()?;
        }
        let is_identifier = head.symbol().is_some()
            || ast::Compound::cast(head).is_some_and(|c| c.form == ast::Form::Identifier);
        let whole = list.range();
        if rest.peek().is_none() {
            let typed = self.term(head);
            let message =
                "an application needs an argument; a name alone is written without parentheses";
            let finding = Finding::new(Code::ArgumentCount, whole, message);
            let parentheses = [TextRange::at(whole.start(), 1.into()), list.closing()];
            self.report(match typed.sort.head() {
                // Then it is the arguments that are missing.
                Some(Head::Arrow | Head::Form(_)) => finding,
                _ if typed.sort.has_error() => finding,
                _ if head.is_list() => finding.fix(
                    "Remove the parentheses",
                    parentheses.map(|at| (at.into(), String::new())).into(),
                ),
                _ => finding.respell(head.text()),
            });
            return Some(typed);
        }
        if is_identifier
            && head.after_word("as").is_none_or(|mut inner| {
                inner.next().is_some_and(|name| !name.is_list() || name.after_word("_").is_some())
            })
        {
            let id = self.identifier(head);
            let args = self.terms(rest);
            return Some(self.apply_v3(&id?, whole, &args));
        }
        let function = self.term(head);
        let args = self.terms(rest);
        Some(self.apply_term(function, whole, &args))
    }

    /// `(as term type)`, for a term that is no identifier.
    pub(in crate::infer) fn ascribed_term(&mut self, [_, term, ty]: [Sexp<'a>; 3]) -> Typed {
        let (typed, sort) = (self.term(term), self.sort(ty));
        self.expect(typed, sort, "the term in `as`", None)
    }

    pub(in crate::infer) fn apply_v3(
        &mut self,
        id: &Identifier<'a>,
        whole: TextRange,
        args: &[Typed],
    ) -> Typed {
        let Named { name, range } = id.named;
        if let Some(typed) = self.indexed_sugar(id, whole, args) {
            return typed;
        }
        // `(_ f i j)` is `(f i j)`, but the proposal has the divisor of `divisible` last.
        let indices: Vec<Typed> = id.indices.iter().map(|&index| self.term(index)).collect();
        let args =
            if name == "divisible" { [args, &indices].concat() } else { [&indices, args].concat() };
        if let Some(index) = self.locals.find(name) {
            let mut function = self.use_local(index, range);
            if let Some((sort, _)) = id.ascription {
                function = self.expect(function, sort, "the term in `as`", None);
            }
            return if args.is_empty() {
                function
            } else {
                self.apply_term(function, whole, &args)
            };
        }
        if let Some((module, literal)) = name.split_once("::")
            && let Some(token) = smtls_syntax::Lexer::new(literal)
                .next()
                .filter(|token| token.text == literal && !token.kind.is_symbol())
        {
            let typed = self.literal_v3(token.kind, literal, Some(module), range);
            return if args.is_empty() { typed } else { self.apply_term(typed, whole, &args) };
        }
        let found = self.lookup(name, Namespace::Terms);
        if let Some(broken) =
            found.iter().find(|found| found.declaration.meaning == Meaning::Broken)
        {
            self.mention(range, broken.id);
            return Typed::error(whole);
        }
        let mut callables: Vec<Callable> = found.iter().filter_map(Callable::declared).collect();
        match self.of_datatype(id.named, &args) {
            Ok(derived) => callables.extend(derived),
            Err(()) if callables.is_empty() => return Typed::error(whole),
            Err(()) => {}
        }
        if callables.is_empty() {
            self.unknown_constant(id.named);
            return Typed::error(whole);
        }
        callables
            .iter_mut()
            .for_each(|callable| callable.ascribed = id.ascription.map(|(sort, _)| sort));
        if let Some(found) = found.first() {
            self.note_needs(&found.declaration);
        }
        self.overloaded(&callables, id, whole, &args)
    }

    fn unknown_constant(&mut self, named: Named<'a>) {
        let is_type = self.sort_parameters.iter().any(|(name, _)| *name == named.name)
            || !self.lookup(named.name, Namespace::Sorts).is_empty();
        if is_type {
            return self.report(Finding::new(
                Code::SortMismatch,
                named.range,
                format!("`{}` is a type, but a value is due here", shown(named.name)),
            ));
        }
        if crate::infer::core::literals::negative_number(named.name).is_none() {
            return self.unknown(named, Namespace::Terms, "name");
        }
        let finding = Finding::new(
            Code::UnknownName,
            named.range,
            format!("`{}` is a symbol, not a number", shorten(named.name)),
        );
        let minus = self.lookup("-", Namespace::Terms);
        let is_standard = |found: &Found| {
            found.declaration.scheme.as_ref().is_some_and(|scheme| scheme.is_standard)
        };
        let negates =
            self.locals.find("-").is_none() && !minus.is_empty() && minus.iter().all(is_standard);
        self.report(if negates {
            finding.respell(format!("(- {})", &named.name[1..]))
        } else {
            finding
        });
    }

    /// Applies a term that is not a constant's name.
    pub(super) fn apply_term(
        &mut self,
        function: Typed,
        whole: TextRange,
        args: &[Typed],
    ) -> Typed {
        if function.sort.has_error() {
            return Typed::error(whole);
        }
        let name = self.source(function.range);
        let callable = match self.v3.partial.get(&function.value) {
            Some(known) => (**known).clone(),
            None => Callable::local(
                name,
                self.taken_apart(self.v3.opaque.unfold(function.sort).unwrap_or(function.sort)),
            ),
        };
        let id = Identifier::plain(Named { name, range: function.range });
        let is_resumed = callable.is_polymorphic || !callable.given.is_empty();
        let all = [&callable.given, args].concat();
        let typed = self.overloaded(&[callable], &id, whole, &all);
        let value =
            if is_resumed { typed.value } else { self.v3.values.call(function.value, args) };
        if let Some(rest) = self.v3.partial.get(&typed.value).cloned() {
            self.v3.partial.insert(value, rest);
        }
        Typed { value, free: typed.free.min(function.free), ..typed }
    }

    /// The parameters and result of a function's type.
    pub(super) fn taken_apart(&mut self, mut sort: Sort) -> Type {
        let mut params = Vec::new();
        loop {
            match (sort.head(), sort.args()) {
                (Some(Head::Arrow), &[param, rest]) => {
                    params.push(Annotated::plain(param));
                    sort = rest;
                }
                (Some(&Head::Form(Form::Pi { implicit })), &[bound, domain, body]) => {
                    let variable = self.v3.fresh_like(bound);
                    params.push(Annotated {
                        variable: Some(variable),
                        implicit,
                        ..Annotated::plain(domain)
                    });
                    sort = Substitution::of(bound, variable).apply(body);
                }
                _ => return Type { params, result: Annotated::plain(sort) },
            }
        }
    }

    /// A literal is a constant of the type that `declare-consts` gave its category.
    pub(in crate::infer) fn literal_v3(
        &mut self,
        kind: Kind,
        text: &'a str,
        module: Option<&str>,
        range: TextRange,
    ) -> Typed {
        let Some(category) = crate::db::smt3::grammar::literal_category(kind) else {
            return self.fail(Finding::new(
                Code::Malformed,
                range,
                format!("expected a term, found `{}`", shorten(text)),
            ));
        };
        let name = module.map_or(category.to_owned(), |module| format!("{module}::{category}"));
        // A module can declare one numeral alone, as an external symbol.
        let mut found = self.own_declarations(text, Namespace::Terms);
        found.extend(self.lookup(&name, Namespace::Terms));
        let Some(found) = found.first() else {
            if !self.is_excused(&name) {
                let message = format!("no open module declares the literals `{category}`");
                let finding = Finding::new(Code::UnknownName, range, message);
                // A literal cannot be respelt as a qualified name.
                let explained = self.explain_from_modules(&finding, &name, Namespace::Terms);
                let help = explained
                    .filter(|explained| explained.fixes.is_empty())
                    .and_then(|explained| explained.help);
                self.report(Finding { help, ..finding });
            }
            return Typed::error(range);
        };
        self.note_needs(&found.declaration);
        let Some(callable) = Callable::declared(found) else { return Typed::error(range) };
        let width = match kind {
            Kind::Binary => text.len() - 2,
            Kind::Hexadecimal => (text.len() - 2) * 4,
            _ => 0,
        };
        let ty = &callable.scheme.ty;
        let sort = ty.params.first().and_then(|param| param.variable).map_or(ty.result.sort, |m| {
            Substitution::of(m, Sort::index(width)).apply(ty.result.sort)
        });
        let digits = |radix| {
            NodeKind::BitVector(Box::new(
                UBig::from_str_radix(&text[2..], radix).unwrap_or_default(),
            ))
        };
        let node = self.node(sort, range, &[], || match kind {
            _ if !callable.scheme.is_standard => {
                NodeKind::Opaque("a literal of a module's own type".into())
            }
            Kind::Numeral | Kind::Decimal => NodeKind::Number(text.into()),
            Kind::Binary => digits(2),
            Kind::Hexadecimal => digits(16),
            _ => NodeKind::ForeignLiteral,
        });
        Typed { value: self.v3.values.literal(text), ..Typed::constant(sort, node, range) }
    }
}
