//! Terms: which form a term has, identifiers, and annotations.

use smallvec::SmallVec;
use smtls_syntax::ast::{self, Attribute, Compound};
use smtls_syntax::{Items, Kind, Sexp, TextRange};
use smtls_terms::{Sort, with_stack};

use super::binders::Quantified;
use super::form::{Form, Named};
use crate::base::code::Code;
use crate::base::dialect::Dialect;
use crate::base::signature::Signature;
use crate::base::text::shown;
use crate::base::theories::{self, Support};
use crate::db::declaration::{Namespace, Role, Site};
use crate::db::finding::Finding;
use crate::infer::{Args, CLOSED, Checker, Typed};
use crate::typed::{Definition, NodeKind, Target, Trigger};

/// `name`, `(_ name index...)`, or either inside `(as … sort)`.
pub(in crate::infer) struct Identifier<'a> {
    pub named: Named<'a>,
    pub indices: SmallVec<[Sexp<'a>; 2]>,
    pub ascription: Option<(Sort, TextRange)>,
    pub range: TextRange,
}

impl<'a> Identifier<'a> {
    pub fn plain(named: Named<'a>) -> Self {
        Identifier { named, indices: SmallVec::new(), ascription: None, range: named.range }
    }
}

impl<'a> Checker<'a> {
    pub(in crate::infer) fn term(&mut self, sexp: Sexp<'a>) -> Typed {
        self.terms_seen += 1;
        if self.terms_seen.is_multiple_of(4096) {
            self.db.unwind_if_revision_cancelled();
        }
        let range = sexp.range();
        let typed = match sexp.symbol() {
            Some(name) => match self.locals.find(name) {
                Some(index) => self.use_local(index, range),
                None if sexp.kind() == Kind::Symbol
                    && ast::is_reserved(name)
                    && !(self.is_v3() && matches!(name, "forall" | "exists"))
                    && !(self.context.dialect == Dialect::Smt2 && self.is_taken(name)) =>
                {
                    self.fail(self.unexpected(sexp, "a term"))
                }
                None => self.apply(&Identifier::plain(Named { name, range }), range, &mut []),
            },
            None if sexp.is_list() => {
                with_stack(|| self.compound(sexp)).unwrap_or(Typed::error(range))
            }
            None => self.literal(sexp),
        };
        self.written_at(typed, range)
    }

    /// A term that must have the sort `expected`, because it is `role`.
    pub(in crate::infer) fn term_of(
        &mut self,
        sexp: Sexp<'a>,
        expected: Sort,
        role: &str,
    ) -> Typed {
        let typed = self.term(sexp);
        self.expect(typed, expected, role, None)
    }

    pub(in crate::infer) fn formula(&mut self, sexp: Sexp<'a>, role: &str) -> Typed {
        self.term_of(sexp, Sort::bool(), role)
    }

    pub(in crate::infer) fn terms(&mut self, items: Items<'a>) -> Args {
        // `collect` is slower here, and takes more stack for each level.
        let mut terms = Args::new();
        for item in items {
            terms.push(self.term(item));
        }
        terms
    }

    pub(in crate::infer) fn keyword(&mut self, word: Sexp<'a>, name: &'static str) {
        self.refers(word.range(), || Target::Keyword(name));
    }

    fn compound(&mut self, list: Sexp<'a>) -> Option<Typed> {
        let Some(Compound { form, head, rest }) = Compound::cast(list) else {
            return self.malformed(list, "a term");
        };
        // These became reserved words late, and older scripts declare them.
        let is_late_word =
            matches!(form, ast::Form::Match | ast::Form::Binder(ast::Binder::Lambda));
        match form {
            _ if is_late_word && self.is_taken(head.text()) => self.application(list, head, rest),
            ast::Form::Application if self.is_v3() => self.application_v3(list, head, rest),
            ast::Form::Application => self.application(list, head, rest),
            ast::Form::Let => self.let_chain(list),
            ast::Form::Binder(binder) => self.binder(binder, head, Form::new(list, rest, "", "")),
            ast::Form::Match => {
                self.keyword(head, "match");
                self.match_term(Form::new(list, rest, "match", "TERM ((PATTERN TERM)...)"))
            }
            ast::Form::Annotated => self.annotated(list, None),
            ast::Form::Identifier => {
                let is_term = |[_, inner, _]: &[Sexp<'a>; 3]| {
                    inner.symbol().is_none() && inner.after_word("_").is_none()
                };
                if let Some(parts) = list
                    .exactly()
                    .filter(|parts| self.is_v3() && head.is_word("as") && is_term(parts))
                {
                    return Some(self.ascribed_term(parts));
                }
                let id = self.identifier(list)?;
                Some(self.apply(&id, list.range(), &mut []))
            }
        }
    }

    /// Whether the script gives `name` a meaning of its own.
    pub(in crate::infer) fn is_taken(&self, name: &str) -> bool {
        self.locals.find(name).is_some() || !self.lookup(name, Namespace::Terms).is_empty()
    }

    fn application(&mut self, list: Sexp<'a>, head: Sexp<'a>, rest: Items<'a>) -> Option<Typed> {
        let whole = list.range();
        if let Some(name) = head.symbol() {
            match (self.context.dialect, name) {
                (Dialect::Smttc, "closure" | "reflexive-closure") if !self.is_taken(name) => {
                    return self.closure(list, head, rest);
                }
                (Dialect::Smttc, "cardinality") if !self.is_taken(name) => {
                    return self.cardinality(list, head, rest);
                }
                (Dialect::Kind2, "prime") => return self.prime(list, head, rest),
                (Dialect::Smt2, "set.comprehension") if !self.is_taken(name) => {
                    return self.comprehension(list, head, rest);
                }
                (Dialect::Smt2, "choice")
                    if !self.is_taken(name) && rest.peek().is_some_and(Sexp::is_list) =>
                {
                    return self.choice(list, head, rest);
                }
                (Dialect::Smt2, "root-obj") if !self.is_taken(name) => {
                    self.nonstandard(head.range(), "an algebraic number", Support::Z3);
                    let Some(root) = super::roots::root(rest) else {
                        return Some(self.foreign_literal(Sort::real(), whole));
                    };
                    let node = self.node(Sort::real(), whole, &[], || root);
                    return Some(Typed::constant(Sort::real(), node, whole));
                }
                _ => {}
            }
        }
        let is_identifier = !head.is_list()
            || Compound::cast(head).is_some_and(|c| c.form == ast::Form::Identifier);
        if !is_identifier {
            let function = self.term(head);
            let mut args = self.terms(rest);
            return Some(self.apply_value(function, whole, &mut args, false));
        }
        let id = self.identifier(head);
        let mut args = self.terms(rest);
        let id = id?;
        if args.is_empty() {
            return Some(self.apply_to_nothing(&id, whole));
        }
        Some(self.apply(&id, whole, &mut args))
    }

    pub(in crate::infer) fn identifier(&mut self, sexp: Sexp<'a>) -> Option<Identifier<'a>> {
        if let Some(name) = sexp.symbol() {
            return Some(Identifier::plain(Named { name, range: sexp.range() }));
        }
        if let Some(rest) = sexp.after_word("_") {
            let mut form = Form::new(sexp, rest, "_", "NAME INDEX...");
            let named = self.name_part(&mut form)?;
            let first = self.part(&mut form, "an index")?;
            let indices = std::iter::once(first).chain(form.rest).collect();
            return Some(Identifier { named, indices, ascription: None, range: sexp.range() });
        }
        let Some(rest) = sexp.after_word("as") else {
            return self.malformed(sexp, "the name of a function");
        };
        let mut form = Form::new(sexp, rest, "as", "NAME SORT");
        let inner = self.part_where(&mut form, "a name", |name| {
            name.symbol().is_some() || name.after_word("_").is_some()
        })?;
        let id = self.identifier(inner)?;
        let sort = self.part(&mut form, "a sort")?;
        let ascription = Some((self.sort(sort), sort.range()));
        self.end(form)?;
        Some(Identifier { ascription, range: sexp.range(), ..id })
    }

    /// `(! term attribute...)`. It has `quantified` when it is a quantifier's body.
    pub(in crate::infer) fn annotated(
        &mut self,
        list: Sexp<'a>,
        mut quantified: Option<&mut Quantified>,
    ) -> Option<Typed> {
        let mut form = Form::of(list, "! TERM ATTRIBUTE...");
        let bang = form.rest.next()?;
        self.keyword(bang, "!");
        let inner = self.part(&mut form, "a term")?;
        let typed = self.term(inner);
        if form.rest.peek().is_none() {
            self.nonstandard(list.range(), "`!` without an attribute", Support::Z3);
        }
        for attribute in ast::attributes(form.rest) {
            match attribute {
                Ok(attribute) => _ = self.attribute(attribute, typed, quantified.as_deref_mut()),
                Err(other) => return self.malformed(other, "an attribute, such as `:named a`"),
            }
        }
        Some(typed)
    }

    fn attribute(
        &mut self,
        attribute: Attribute<'a>,
        typed: Typed,
        quantified: Option<&mut Quantified>,
    ) -> Option<()> {
        let quantified = quantified.filter(|_| self.has_tree());
        let name = attribute.name();
        if matches!(name, ":qid" | ":skolemid" | ":weight" | ":no-pattern" | ":lblpos" | ":lblneg")
        {
            let support =
                if matches!(name, ":qid" | ":no-pattern") { Support::Both } else { Support::Z3 };
            let finding =
                self.solver_specific(attribute.keyword.range(), &format!("`{name}`"), support);
            self.report(finding);
        } else if !matches!(name, ":named" | ":pattern") {
            return Some(());
        }
        let value = self.attribute_value(attribute)?;
        match name {
            ":named" => {
                self.keyword(attribute.keyword, ":named");
                self.label(value, typed)
            }
            ":pattern" | ":no-pattern" => {
                let unasserted = std::mem::replace(&mut self.unasserted, true);
                if name == ":pattern" {
                    self.keyword(attribute.keyword, ":pattern");
                    self.trigger(value, quantified);
                } else {
                    let term = self.term(value);
                    if let Some(quantified) = quantified {
                        quantified.hints.no_patterns.push(term.node);
                    }
                }
                self.unasserted = unasserted;
                Some(())
            }
            ":qid" => {
                quantified?.hints.qid = value.symbol().map(Into::into);
                Some(())
            }
            ":weight" => {
                quantified?.hints.weight = self.source(value.range()).parse().ok();
                Some(())
            }
            _ => Some(()),
        }
    }

    fn label(&mut self, value: Sexp<'a>, typed: Typed) -> Option<()> {
        let Named { name, range } = self.name(value)?;
        if typed.free != CLOSED {
            let variable = &self.locals.stack[typed.free as usize];
            let message = format!(
                "a `:named` term must be closed, but this one mentions `{}`",
                shown(variable.name)
            );
            let finding = Finding::new(Code::OpenNamedTerm, range, message);
            self.report(finding.related(variable.place(), "bound outside the named term"));
        }
        let site = Site { name: range, whole: typed.range, params: Box::default() };
        let id = self.declare_function(name, site, Signature::new([], typed.sort), Role::Label);
        self.definition(typed, || Definition::new(id, Box::default(), false));
        Some(())
    }

    fn trigger(&mut self, value: Sexp<'a>, quantified: Option<&mut Quantified>) -> Option<()> {
        if !value.is_list() {
            return self.malformed(value, "a list of terms");
        }
        let first = self.tree.next_id();
        let takes_arguments = |checker: &Self, name: &str| {
            let declared = checker.lookup(name, Namespace::Terms);
            let signatures =
                declared.iter().filter_map(|found| Some(found.declaration.function()?.0));
            let mut signatures =
                signatures.chain(theories::functions(name).iter().map(|b| &b.signature)).peekable();
            checker.locals.find(name).is_none()
                && signatures.peek().is_some()
                && signatures.all(|s| !s.params.is_empty())
        };
        let terms = if value
            .items()
            .next()
            .and_then(Sexp::symbol)
            .is_some_and(|name| takes_arguments(self, name))
        {
            let finding = self.solver_specific(
                value.range(),
                "a `:pattern` that is one bare term",
                Support::Z3,
            );
            self.report(finding.respell(format!("({})", self.source(value.range()))));
            Args::from_iter([self.term(value)])
        } else {
            self.terms(value.items())
        };
        let quantified = quantified?;
        quantified.hints.patterns.push(terms.iter().map(|typed| typed.node).collect());
        let bound = self.locals.stack[quantified.first..].iter();
        let variables = bound.map(|local| local.value.node).collect();
        self.leaf(value.range(), || NodeKind::Trigger(Box::new(Trigger { first, variables })));
        Some(())
    }
}
