//! The constants that nothing declares: a datatype's testers and recursor, and `(_ bv5 8)`.

use std::sync::Arc;

use smtls_syntax::TextRange;
use smtls_terms::{Parameter, Sort};

use super::apply::Callable;
use crate::base::code::Code;
use crate::db::declaration::{Meaning, Namespace, Role};
use crate::db::finding::Finding;
use crate::db::smt3::{Scheme, Type};
use crate::infer::core::form::Named;
use crate::infer::core::term::Identifier;
use crate::infer::{Checker, Typed};
use crate::typed::{NodeKind, Target};

impl<'a> Checker<'a> {
    /// `is-C` and `reduce`. `Err` when an error elsewhere leaves their type open.
    pub(super) fn of_datatype(
        &mut self,
        named: Named<'a>,
        args: &[Typed],
    ) -> Result<Vec<Callable>, ()> {
        if named.name == "reduce" {
            return self.recursor(named, args).map(|recursor| recursor.into_iter().collect());
        }
        let (module, short) = named
            .name
            .split_once("::")
            .map_or((String::new(), named.name), |(module, short)| (format!("{module}::"), short));
        match short.strip_prefix("is-") {
            Some(constructor) => self.testers(&format!("{module}{constructor}")),
            None => Ok(Vec::new()),
        }
    }

    fn testers(&self, constructor: &str) -> Result<Vec<Callable>, ()> {
        let found = self.lookup(constructor, Namespace::Terms);
        if found.iter().any(|found| found.declaration.meaning == Meaning::Broken) {
            return Err(());
        }
        let tester = |found: &crate::db::Found| {
            let (signature, Role::Constructor(number)) = found.declaration.function()? else {
                return None;
            };
            let scheme = Scheme::new(
                format!("is-{}", found.declaration.name).into(),
                Type::plain(&[signature.result], Sort::bool()),
            );
            let mut tester = Callable::constant(Arc::new(scheme));
            (tester.declared, tester.tests) = (Some((found.id, Role::Declared)), Some(number));
            Some(tester)
        };
        Ok(found.iter().filter_map(tester).collect())
    }

    /// One case for each constructor: its fields, then the result for each recursive field.
    fn recursor(&mut self, named: Named<'a>, args: &[Typed]) -> Result<Option<Callable>, ()> {
        let Some(subject) = args.last().map(|last| last.sort) else { return Ok(None) };
        let Some((_, datatype)) = self.datatype_of(subject) else {
            if !subject.has_error() && self.lookup("reduce", Namespace::Terms).is_empty() {
                let message = format!(
                    "the last argument of `reduce` must be of a datatype, but is `{}`",
                    subject.brief()
                );
                self.report(Finding::new(Code::SortMismatch, args[args.len() - 1].range, message));
            }
            return Err(());
        };
        self.refers(named.range, || Target::Keyword("reduce"));
        let (own, result) = (
            Sort::apply(datatype.head.clone(), datatype.params.clone()),
            Sort::variable(Parameter::Fresh { name: "Y".into(), number: 0 }),
        );
        let cases = datatype.constructors.iter().map(|constructor| {
            let fields = constructor.fields.iter().map(|field| field.sort);
            let results = fields.clone().filter(|&field| field == own).map(|_| result);
            Sort::arrow(&fields.chain(results).collect::<Vec<_>>(), result)
        });
        let ty = Type::plain(&cases.chain([own]).collect::<Vec<_>>(), result);
        let mut scheme = Scheme::new("reduce".into(), ty);
        scheme.traits.no_partial = true;
        Ok(Some(Callable::constant(Arc::new(scheme))))
    }

    /// The tester of `constructor` as `is-C`, unless that name means something else here.
    fn prefixed_spelling(&self, constructor: &str, is_quoted: bool) -> Option<Box<str>> {
        let tester = match constructor.split_once("::") {
            Some((module, short)) => format!("{module}::is-{short}"),
            None => format!("is-{constructor}"),
        };
        (!self.is_taken(&tester))
            .then(|| if is_quoted { format!("|{tester}|") } else { tester }.into())
    }

    /// The indexed identifiers of version 2 that are no application to their indices.
    pub(super) fn indexed_sugar(
        &mut self,
        id: &Identifier<'a>,
        whole: TextRange,
        args: &[Typed],
    ) -> Option<Typed> {
        let &[index] = &id.indices[..] else { return None };
        if id.named.name == "is" {
            let name = index.symbol()?;
            let testers = match self.testers(name) {
                Ok(testers) if testers.is_empty() => {
                    self.unknown(
                        Named { name, range: index.range() },
                        Namespace::Terms,
                        "constructor",
                    );
                    return Some(Typed::error(whole));
                }
                testers => testers,
            };
            let usual = self.prefixed_spelling(name, index.text().starts_with('|'));
            self.leaf(id.range, || NodeKind::IndexedTester(usual));
            let id = Identifier::plain(Named { name, range: index.range() });
            return Some(testers.map_or(Typed::error(whole), |testers| {
                self.overloaded(&testers, &id, whole, args)
            }));
        }
        let digits = id.named.name.strip_prefix("bv").filter(|digits| {
            !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
        })?;
        self.lookup("<.binary.>", Namespace::Terms).first().filter(|_| args.is_empty())?;
        Some(self.indexed_bit_vector(id, digits))
    }
}
