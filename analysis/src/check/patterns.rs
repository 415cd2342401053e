//! `match`. The solver gets it as `ite` over testers, with selectors for the variables.

use smtls_syntax::Sexp;
use smtls_terms::{Datatype, Head, Op, Sort, TermKind, with_stack};

use super::binders::outside;
use super::form::{Form, Named};
use super::matching::join;
use super::{Checker, Typed};
use crate::code::Code;
use crate::declaration::{Meaning, Namespace, Role};
use crate::diagnostic::{Finding, count, shown};
use crate::facts::LocalKind;
use crate::theories::Support;

/// What a pattern matches.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Coverage {
    Everything,
    Constructor(usize),
}

struct Case {
    /// All hold when the pattern matches.
    tests: Vec<Typed>,
    body: Typed,
}

impl<'a> Checker<'a> {
    pub(super) fn match_term(&mut self, mut form: Form<'a>) -> Option<Typed> {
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
            let (first, mut tests) = (self.locals.depth(), Vec::new());
            covered.push(
                self.pattern(pattern, subject, first, &mut tests, true)
                    .unwrap_or(Coverage::Everything),
            );
            let mut body = self.term(body);
            self.unbind(first);
            free = free.min(outside(body.free, first));
            match join(sort, body.sort) {
                Some(joined) => sort = joined,
                None => body = self.expect(body, sort, "each case, like the first,", None),
            }
            cases.push(Case { tests, body });
        }
        if let Some(datatype) = datatype.filter(|_| !covered.contains(&Coverage::Everything)) {
            self.check_coverage(word, &datatype, &covered);
        }
        let mut cases = cases.into_iter().rev();
        let mut result = self.refine(cases.next()?.body, sort);
        for Case { tests, body } in cases {
            let body = self.refine(body, sort);
            let condition = match tests[..] {
                [] => {
                    result = body;
                    continue;
                }
                [only] => only,
                _ => Typed::new(Sort::bool(), self.emit_op(Op::And, Sort::bool(), &tests), whole),
            };
            result.term = self.emit_op(Op::Ite, sort, &[condition, body, result]);
        }
        Some(Typed { free, ..Typed::new(sort, result.term, whole) })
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

    /// Binds the pattern's variables, and adds the conditions under which it matches `subject`.
    fn pattern(
        &mut self,
        pattern: Sexp<'a>,
        subject: Typed,
        first: usize,
        tests: &mut Vec<Typed>,
        is_whole: bool,
    ) -> Option<Coverage> {
        if pattern.is_word("_") {
            return Some(Coverage::Everything);
        }
        let mut fields = pattern.items();
        let head = fields.next().unwrap_or(pattern);
        let datatype = self.datatype_of(subject.sort).map(|(_, datatype)| datatype);
        let named = self.name(head);
        let constructor =
            datatype.iter().flat_map(|d| d.constructors.iter().enumerate()).find(|(_, c)| {
                named.is_some_and(|n| {
                    *c.name == *n.name
                        || self.is_v3()
                            && n.name.split_once("::").is_some_and(|(_, short)| *c.name == *short)
                })
            });
        if !pattern.is_list() && (constructor.is_none() || !is_whole) {
            let named = named?;
            if constructor.is_some() {
                let message = format!(
                    "inside a pattern, `{}` is a new variable that matches anything; z3 takes it for the constructor",
                    shown(named.name)
                );
                self.report(Finding::new(Code::ConstructorAsVariable, named.range, message));
            }
            self.bind(named, subject, LocalKind::Pattern, first);
            return Some(Coverage::Everything);
        }
        if !is_whole {
            self.nonstandard(pattern.range(), "a nested pattern", Support::Z3);
        }
        let given = fields.clone().count();
        let fitting = constructor.filter(|(_, constructor)| constructor.fields.len() == given);
        if let Some(named) = named {
            self.pattern_constructor(
                named,
                subject.sort,
                constructor.map(|(_, c)| c.fields.len()),
                pattern,
            );
        }
        let is_native = matches!(subject.sort.head(), Some(Head::Datatype { .. }));
        let read = |checker: &mut Self, sort, kind| {
            let term = if is_native {
                checker.emit(sort, &[subject], |_| kind)
            } else {
                checker.opaque(sort, "a `match` on a solver's own datatype")
            };
            Typed { sort, term, constant: false, value: super::NO_VALUE, ..subject }
        };
        if let Some((number, _)) = fitting {
            tests.push(read(self, Sort::bool(), TermKind::Is(number as u32)));
        }
        let tests_before = tests.len();
        for (field, inner) in fields.enumerate() {
            let value = match fitting.zip(datatype.as_ref()) {
                Some(((number, constructor), datatype)) => {
                    let sort = constructor.fields[field]
                        .sort
                        .instantiate(&datatype.params, subject.sort.args());
                    read(
                        self,
                        sort,
                        TermKind::Field { constructor: number as u32, field: field as u32 },
                    )
                }
                None => Typed::error(inner.range()),
            };
            with_stack(|| self.pattern(inner, value, first, tests, false));
        }
        if tests.len() > tests_before {
            // Whether nested patterns cover everything is not checked, so no answer may rely on it.
            tests.push(Typed::new(
                Sort::bool(),
                self.opaque(Sort::bool(), "a nested pattern"),
                pattern.range(),
            ));
        }
        fitting.map(|(number, _)| Coverage::Constructor(number))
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
        let builds_subject = |(signature, role): (&crate::declaration::Signature, Role)| {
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
