//! Reading the parts of a list in order, and saying what is missing or too much.

use smtls_syntax::{Items, Kind, Sexp, TextRange, ast};

use crate::base::code::Code;
use crate::base::dialect::Dialect;
use crate::base::text::shorten;
use crate::db::finding::Finding;
use crate::infer::Checker;

/// A list that is being read.
pub(in crate::infer) struct Form<'a> {
    pub list: Sexp<'a>,
    pub rest: Items<'a>,
    /// What it should look like, without the parentheses.
    pub usage: [&'static str; 2],
    is_command: bool,
}

impl<'a> Form<'a> {
    pub fn new(
        list: Sexp<'a>,
        rest: Items<'a>,
        head: &'static str,
        arguments: &'static str,
    ) -> Self {
        Form { list, rest, usage: [head, arguments], is_command: false }
    }

    pub fn of_command(command: &ast::Command<'a>) -> Self {
        let usage = command.spec.map_or(["", ""], |spec| [spec.name, spec.arguments]);
        Form { list: command.list, rest: command.args.clone(), usage, is_command: true }
    }

    pub fn of(list: Sexp<'a>, usage: &'static str) -> Self {
        Form::new(list, list.items(), usage, "")
    }

    fn explain(&self, finding: Finding) -> Finding {
        finding.help(format!("the form is `({})`", self.usage.join(" ").trim_end()))
    }
}

/// A name where it is declared or bound.
#[derive(Clone, Copy)]
pub(in crate::infer) struct Named<'a> {
    pub name: &'a str,
    pub range: TextRange,
}

impl<'a> Checker<'a> {
    /// "expected a sort, found the numeral `3`".
    pub(in crate::infer) fn unexpected(&self, found: Sexp<'a>, expected: &str) -> Finding {
        let text = shorten(self.source(found.range()));
        let what = match found.kind() {
            Kind::Symbol if ast::is_reserved(found.text()) => "the reserved word ",
            Kind::Keyword => "the keyword ",
            Kind::String => "the string ",
            Kind::Numeral => "the numeral ",
            _ => "",
        };
        Finding::new(
            Code::Malformed,
            found.range(),
            format!("expected {expected}, found {what}`{text}`"),
        )
    }

    pub(in crate::infer) fn malformed<T>(&mut self, found: Sexp<'a>, expected: &str) -> Option<T> {
        self.report(self.unexpected(found, expected));
        None
    }

    pub(in crate::infer) fn part(
        &mut self,
        form: &mut Form<'a>,
        expected: &str,
    ) -> Option<Sexp<'a>> {
        let part = form.rest.next();
        if part.is_none() {
            let message = format!("expected {expected} before this `)`");
            self.report(form.explain(Finding::new(Code::Malformed, form.list.closing(), message)));
        }
        part
    }

    pub(in crate::infer) fn part_where(
        &mut self,
        form: &mut Form<'a>,
        expected: &str,
        fits: impl FnOnce(Sexp<'a>) -> bool,
    ) -> Option<Sexp<'a>> {
        let part = self.part(form, expected)?;
        if !fits(part) {
            self.report(form.explain(self.unexpected(part, expected)));
            return None;
        }
        Some(part)
    }

    pub(in crate::infer) fn list_part(
        &mut self,
        form: &mut Form<'a>,
        expected: &str,
    ) -> Option<Sexp<'a>> {
        self.part_where(form, expected, Sexp::is_list)
    }

    pub(in crate::infer) fn filled_list_part(
        &mut self,
        form: &mut Form<'a>,
        expected: &str,
    ) -> Option<Sexp<'a>> {
        self.part_where(form, expected, |part| part.items().next().is_some())
    }

    pub(in crate::infer) fn token_part(
        &mut self,
        form: &mut Form<'a>,
        kind: Kind,
        expected: &str,
    ) -> Option<Sexp<'a>> {
        self.part_where(form, expected, |part| part.kind() == kind)
    }

    pub(in crate::infer) fn name_part(&mut self, form: &mut Form<'a>) -> Option<Named<'a>> {
        let part = self.part(form, "a name")?;
        self.name(part)
    }

    pub(in crate::infer) fn name(&mut self, part: Sexp<'a>) -> Option<Named<'a>> {
        let range = part.range();
        match part.symbol() {
            Some(name) if !(part.kind() == Kind::Symbol && ast::is_reserved(name)) => {
                Some(Named { name, range })
            }
            // A misplaced `(_ …)` or `(as …)` is far likelier than a name.
            Some(name) if self.context.dialect == Dialect::Smt2 && !matches!(name, "_" | "as") => {
                let message = format!(
                    "`{name}` is a reserved word; only z3 takes it for a name without bars"
                );
                self.report(Finding::new(Code::ReservedName, range, message));
                Some(Named { name, range })
            }
            _ => {
                let after = &self.text.as_bytes()[range.end().into()..];
                let mut finding = self.unexpected(part, "a name");
                if part.kind() == Kind::Numeral
                    && after.first().is_some_and(u8::is_ascii_alphabetic)
                {
                    finding =
                        finding.help("a name that begins with a digit must stand between bars");
                }
                self.report(finding);
                None
            }
        }
    }

    /// Reports whatever is left of the form.
    pub(in crate::infer) fn end(&mut self, mut form: Form<'a>) -> Option<()> {
        if form.is_command
            && self.is_v3()
            && form.rest.peek().is_some_and(|next| next.kind() == Kind::Keyword)
        {
            return self.attribute_list(form.rest).map(drop);
        }
        let Some(extra) = form.rest.next() else { return Some(()) };
        let mut finding = self.unexpected(extra, "`)`");
        finding.range = finding.range.cover(form.rest.by_ref().last().unwrap_or(extra).range());
        self.report(form.explain(finding));
        None
    }

    /// The form of `sexp`, which should be a list.
    pub(in crate::infer) fn form(
        &mut self,
        sexp: Sexp<'a>,
        usage: &'static str,
    ) -> Option<Form<'a>> {
        if sexp.is_list() {
            Some(Form::of(sexp, usage))
        } else {
            self.malformed(sexp, &format!("`({usage})`"))
        }
    }

    /// A numeral that must fit 32 bits.
    pub(in crate::infer) fn small_numeral(&mut self, numeral: Sexp<'a>) -> Option<u32> {
        if numeral.kind() != Kind::Numeral {
            return self.malformed(numeral, "a numeral");
        }
        let value = numeral.text().parse().ok();
        if value.is_none() {
            let message = format!("this number is above smtls's limit of {}", u32::MAX);
            self.report(Finding::new(Code::LimitExceeded, numeral.range(), message));
        }
        value
    }
}
