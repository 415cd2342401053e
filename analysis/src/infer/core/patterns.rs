//! `match`. In the tree, a pattern is a tester, and its variables name fields of the subject.

use smtls_syntax::Sexp;
use smtls_terms::{Datatype, Head, Sort};

use super::binders::outside;
use super::form::{Form, Named};
use super::matching::{Bindings, join};
use crate::base::code::Code;
use crate::base::text::{count, shown};
use crate::base::theories::Support;
use crate::db::Found;
use crate::db::declaration::{Meaning, Namespace, Role};
use crate::db::finding::Finding;
use crate::infer::{Checker, Typed};
use crate::typed::{self, LocalKind, NodeKind};

/// What a pattern matches.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Coverage {
    Everything,
    Constructor(usize),
}

struct Case {
    /// `None` when the pattern matches everything.
    test: Option<Typed>,
    body: Typed,
}

impl<'a> Checker<'a> {
    pub(in crate::infer) fn match_term(&mut self, mut form: Form<'a>) -> Option<Typed> {
        let whole = form.list.range();
        let word = form.list.items().next()?.range();
        let subject = self.part(&mut form, "a term")?;
        let mut subject = self.term(subject);
        let datatype = self.datatype_of(subject.sort).map(|(_, datatype)| datatype);
        if datatype.is_none() && !subject.sort.has_error() {
            let message = format!(
                "`match` needs a value of a datatype, but this is `{}`",
                subject.sort.brief()
            );
            subject = self.fail(Finding::new(Code::SortMismatch, subject.range, message));
        }
        let written = match form.rest.peek().filter(|first| first.after_word("case").is_some()) {
            Some(first) => {
                self.nonstandard(first.range(), "`match` with `case`", Support::Z3);
                form.rest
            }
            None => {
                let list = self.filled_list_part(&mut form, "a list of cases")?;
                self.end(form)?;
                list.items()
            }
        };
        let (mut cases, mut covered, mut sort) = (Vec::new(), Vec::new(), Sort::HOLE);
        let mut free = subject.free;
        for case in written {
            let mut case = self.form(case, "PATTERN TERM")?;
            if case.list.exactly::<3>().is_some() {
                case.rest.next_if(|first| first.is_word("case"));
            }
            let (pattern, body) =
                (self.part(&mut case, "a pattern")?, self.part(&mut case, "a term")?);
            self.end(case);
            let first = self.locals.depth();
            let (coverage, test) =
                self.pattern(pattern, subject, datatype.as_deref(), first).unzip();
            covered.push(coverage.map_or(Coverage::Everything, Coverage::Constructor));
            let body = self.term(body);
            self.unbind(first);
            free = free.min(outside(body.free, first));
            sort = join(sort, body.sort).or_else(|| self.wider(sort, body.sort)).unwrap_or(sort);
            cases.push(Case { test, body });
        }
        for Case { body, .. } in
            cases.iter_mut().filter(|case| join(sort, case.body.sort).is_none())
        {
            *body = match self.conversion(&mut Bindings::default(), sort, body.sort, true) {
                Some(conversion) if self.wider(sort, body.sort).is_some() => {
                    self.convert(*body, conversion, sort)
                }
                _ => self.expect(*body, sort, "each case, like the first,", None),
            };
        }
        if let Some(datatype) = datatype.filter(|_| !covered.contains(&Coverage::Everything)) {
            self.check_coverage(word, &datatype, &covered);
        }
        cases.last()?;
        let refined = |Case { test, body }| typed::Case {
            test: test.map(|test| test.node),
            body: self.refine(body, sort).node,
        };
        let mut cases: Box<[_]> = cases.into_iter().rev().map(refined).collect();
        cases.reverse();
        let node = self.node(sort, whole, &[subject], || NodeKind::Match(cases));
        Some(Typed { free, ..Typed::new(sort, node, whole) })
    }

    fn check_coverage(
        &mut self,
        word: smtls_syntax::TextRange,
        datatype: &Datatype,
        covered: &[Coverage],
    ) {
        let mut missing: Vec<Option<&str>> =
            datatype.constructors.iter().map(|c| Some(&*c.name)).collect();
        for coverage in covered {
            if let Coverage::Constructor(number) = coverage {
                missing[*number] = None;
            }
        }
        let missing: Vec<String> =
            missing.into_iter().flatten().map(|name| format!("`{}`", shown(name))).collect();
        let listed = match missing.len() {
            0 => return,
            1..=4 => missing.join(", "),
            all => format!("{} and {} more", missing[..3].join(", "), all - 3),
        };
        let finding = Finding::new(
            Code::IncompleteMatch,
            word,
            format!("this `match` has no case for {listed}"),
        );
        self.report(finding.help("add the cases, or a last one whose pattern is `_`"));
    }

    /// The number of the datatype's constructor of this name.
    fn constructor_number(&self, datatype: &Datatype, name: &str) -> Option<usize> {
        let is_own = |found: &Found| match found.declaration.function()? {
            (signature, Role::Constructor(number))
                if signature.result.head() == Some(&datatype.head) =>
            {
                Some(number as usize)
            }
            _ => None,
        };
        // Looking it up is faster, but a solver's own datatypes have no declarations.
        self.lookup(name, Namespace::Terms).iter().find_map(is_own).or_else(|| {
            let short =
                name.split_once("::").filter(|_| self.is_v3()).map_or(name, |(_, short)| short);
            datatype.constructors.iter().position(|constructor| *constructor.name == *short)
        })
    }

    /// Binds the pattern's variables. Gives its constructor, and the test for that on `subject`,
    /// unless it matches everything or has an error.
    fn pattern(
        &mut self,
        pattern: Sexp<'a>,
        subject: Typed,
        datatype: Option<&Datatype>,
        first: usize,
    ) -> Option<(usize, Typed)> {
        if pattern.is_word("_") {
            return None;
        }
        let mut fields = pattern.items();
        let named = self.name(fields.next().unwrap_or(pattern));
        let constructor = datatype.zip(named).and_then(|(datatype, named)| {
            let number = self.constructor_number(datatype, named.name)?;
            Some((number, &datatype.params, &datatype.constructors.get(number)?.fields))
        });
        if !pattern.is_list() && constructor.is_none() {
            self.bind(named?, subject, LocalKind::Pattern, first);
            return None;
        }
        if let Some(named) = named {
            self.pattern_constructor(
                named,
                subject.sort,
                constructor.map(|(.., own)| own.len()),
                pattern,
            );
        }
        let fitting = constructor.filter(|(.., own)| own.len() == fields.clone().count());
        let is_native = subject.sort.head().is_some_and(Head::is_datatype);
        let read = |checker: &mut Self, sort, kind| {
            let node = if is_native {
                checker.node(sort, pattern.range(), &[subject], || kind)
            } else {
                checker.opaque(sort, pattern.range(), "a `match` on a solver's own datatype")
            };
            Typed { sort, node, constant: false, value: crate::infer::NO_VALUE, ..subject }
        };
        for (field, inner) in fields.enumerate() {
            let value = fitting.map_or(Typed::error(inner.range()), |(number, params, own)| {
                let sort = own[field].sort.instantiate(params, subject.sort.args());
                read(
                    self,
                    sort,
                    NodeKind::Field { constructor: number as u32, field: field as u32 },
                )
            });
            self.field_variable(inner, value, first);
        }
        let (number, ..) = fitting?;
        Some((number, read(self, Sort::bool(), NodeKind::Tester(number as u32))))
    }

    fn field_variable(&mut self, written: Sexp<'a>, value: Typed, first: usize) {
        if written.is_list() {
            let finding =
                Finding::new(Code::InvalidPattern, written.range(), "patterns do not nest");
            self.report(finding.help("put a variable here, and `match` on that"));
            for inner in written.descendants().flat_map(|list| list.items().skip(1)) {
                if let Some(name) = inner.symbol().filter(|_| !inner.is_word("_")) {
                    let range = inner.range();
                    self.bind(
                        Named { name, range },
                        Typed::error(range),
                        LocalKind::Pattern,
                        first,
                    );
                }
            }
        } else if !written.is_word("_")
            && let Some(named) = self.name(written)
        {
            let datatype = self.datatype_of(value.sort);
            let is_constructor = datatype
                .is_some_and(|(_, own)| self.constructor_number(&own, named.name).is_some());
            self.bind(named, value, LocalKind::Pattern, first);
            let bound = self.locals.stack[self.locals.depth() - 1].value.node;
            self.amend_binding(bound, |binding| binding.is_named_as_constructor = is_constructor);
        }
    }

    /// `arity` is that of the subject's constructor of this name, if it has one.
    fn pattern_constructor(
        &mut self,
        named: Named<'a>,
        subject: Sort,
        arity: Option<usize>,
        pattern: Sexp<'a>,
    ) {
        let found = self.lookup(named.name, Namespace::Terms);
        let builds_subject = |(signature, role): (&crate::base::signature::Signature, Role)| {
            matches!(role, Role::Constructor(_)) && signature.result.head() == subject.head()
        };
        if let Some(own) = found
            .iter()
            .find(|f| f.declaration.function().is_some_and(builds_subject))
            .or(found.first())
        {
            self.mention(named.range, own.id);
        }
        let (name, given) = (shown(named.name), pattern.items().skip(1).count());
        let finding = match arity {
            Some(arity) if arity != given => Finding::new(
                Code::InvalidPattern,
                pattern.range(),
                format!("`{name}` has {}, but this pattern has {given}", count(arity, "field")),
            ),
            Some(0) if pattern.is_list() => {
                return self.nonstandard(
                    pattern.range(),
                    "a pattern in parentheses without fields",
                    Support::Both,
                );
            }
            Some(_) => return,
            None if subject.has_error()
                || found.iter().any(|f| f.declaration.meaning == Meaning::Broken) =>
            {
                return;
            }
            None if found.is_empty() => {
                return self.unknown(named, Namespace::Terms, "constructor");
            }
            None => Finding::new(
                Code::InvalidPattern,
                named.range,
                format!("`{name}` is not a constructor of `{}`", subject.brief()),
            ),
        };
        self.report(finding);
    }
}
