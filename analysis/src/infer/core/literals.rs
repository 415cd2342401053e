//! Numbers, bit-vector literals and strings.

use smtls_syntax::{Kind, Sexp, TextRange};
use smtls_terms::{Sort, UBig};

use super::form::Named;
use super::sorts::theory_sort;
use super::term::Identifier;
use crate::base::code::Code;
use crate::base::dialect::Dialect;
use crate::base::logic::Features;
use crate::base::text::shorten;
use crate::base::theories::Support;
use crate::db::finding::Finding;
use crate::infer::{Checker, Typed};
use crate::typed::NodeKind;

/// The kind of number that `name` would be without its `-`.
pub(in crate::infer) fn negative_number(name: &str) -> Option<Kind> {
    let digits = name.strip_prefix('-')?;
    let token = smtls_syntax::Lexer::new(digits).next().filter(|token| token.text == digits)?;
    matches!(token.kind, Kind::Numeral | Kind::Decimal | Kind::Rational).then_some(token.kind)
}

impl<'a> Checker<'a> {
    pub(in crate::infer) fn literal(&mut self, literal: Sexp<'a>) -> Typed {
        let (text, range) = (literal.text(), literal.range());
        match literal.kind() {
            kind if self.is_v3() && kind != Kind::Keyword => {
                self.literal_v3(kind, text, None, range)
            }
            kind @ (Kind::Numeral | Kind::Decimal | Kind::Rational) => {
                self.number(kind, text, range)
            }
            kind @ (Kind::Binary | Kind::Hexadecimal) => {
                let bits_per_digit = if kind == Kind::Binary { 1 } else { 4 };
                let sort = self.bit_vector_sort((text.len() as u64 - 2) * bits_per_digit, range);
                let value =
                    || UBig::from_str_radix(&text[2..], 1 << bits_per_digit).unwrap_or_default();
                self.bit_vector(sort, range, value)
            }
            Kind::FieldLiteral => {
                self.nonstandard(range, "a finite field literal", Support::Both);
                let size: UBig =
                    text.rsplit('m').next().and_then(|size| size.parse().ok()).unwrap_or_default();
                self.foreign_literal(theory_sort("FiniteField", &[Sort::index(size)]), range)
            }
            Kind::String => {
                self.literal_needs(Features::STRINGS, range, "strings");

                self.foreign_literal(theory_sort("String", &[]), range)
            }
            _ => self.fail(self.unexpected(literal, "a term")),
        }
    }

    /// cvc5 reads any literal in any logic.
    #[inline]
    fn literal_needs(&mut self, features: Features, range: TextRange, what: &str) {
        if !self.context.logic.has(features) {
            self.outside_logic(features, range, what, false);
        }
    }

    fn number(&mut self, kind: Kind, text: &'a str, range: TextRange) -> Typed {
        let logic = &self.context.logic;
        let has_ints = logic.has(Features::INTS) || logic.has(Features::STRINGS);
        let sort = if kind == Kind::Numeral && (has_ints || !logic.has(Features::REALS)) {
            if !has_ints {
                self.literal_needs(Features::INTS, range, "integers");
            }
            Sort::int()
        } else {
            if !logic.has(Features::FLOATS) {
                self.literal_needs(Features::REALS, range, "real numbers");
            }
            Sort::real()
        };
        match text.trim_start_matches('-').as_bytes() {
            _ if kind == Kind::Rational => {
                let (numerator, denominator) = text.split_once('/').unwrap_or_default();
                if denominator.bytes().all(|digit| digit == b'0') {
                    return self.fail(Finding::new(
                        Code::Malformed,
                        range,
                        "a fraction cannot have the denominator 0",
                    ));
                }
                let finding = self.solver_specific(range, "a fraction like `1/3`", Support::Cvc5);
                let (numerator, symbols) = match numerator.strip_prefix('-') {
                    Some(magnitude) => (format!("(- {magnitude}.0)"), &["/", "-"][..]),
                    None => (format!("{numerator}.0"), &["/"][..]),
                };
                self.report(self.respelt(
                    finding,
                    symbols,
                    format!("(/ {numerator} {denominator}.0)"),
                ));
            }
            [b'0', b'0'..=b'9', ..] => {
                self.nonstandard(range, "a number with a leading zero", Support::Z3)
            }
            [.., b'.'] => {
                self.nonstandard(range, "a decimal without digits after its point", Support::Z3)
            }
            _ => {}
        }
        Typed::constant(sort, self.node(sort, range, &[], || NodeKind::Number(text.into())), range)
    }

    pub(in crate::infer) fn negative_literal(
        &mut self,
        Named { name, range }: Named<'a>,
        kind: Kind,
    ) -> Typed {
        if kind != Kind::Rational {
            let who = if self.context.dialect == Dialect::Smttc {
                Support::Fortress
            } else {
                Support::Both
            };
            let message = format!(
                "`{}` is not a number in standard SMT-LIB; {}",
                shorten(name),
                who.who_accepts()
            );
            let finding = Finding::new(Code::NegativeLiteral, range, message);
            let symbols = if kind == Kind::Decimal { &["Real", "-"][..] } else { &["-"] };
            self.report(self.respelt(finding, symbols, format!("(- {})", &name[1..])));
        }
        self.number(kind, name, range)
    }

    fn bit_vector(&mut self, sort: Sort, range: TextRange, value: impl FnOnce() -> UBig) -> Typed {
        if !self.context.logic.has(Features::FLOATS) {
            self.literal_needs(Features::BIT_VECTORS, range, "bit-vectors");
        }
        let node = self.node(sort, range, &[], || NodeKind::BitVector(Box::new(value())));
        Typed::constant(sort, node, range)
    }

    /// `(_ bv5 8)`, with `digits` the `5`.
    pub(in crate::infer) fn indexed_bit_vector(
        &mut self,
        id: &Identifier<'a>,
        digits: &str,
    ) -> Typed {
        let &[index] = &id.indices[..] else {
            return self.fail(Finding::new(
                Code::InvalidIndex,
                id.range,
                "this literal takes one index, its width",
            ));
        };
        let Some(width) = self.small_numeral(index) else { return Typed::error(id.range) };
        let sort = self.bit_vector_sort(width.into(), index.range());
        let value = || digits.parse::<UBig>().unwrap_or_default();
        let wrapped = || value().split_bits(width as usize).0;
        // Ten is less than 2 to the 4th, so most literals need no arithmetic.
        if !sort.has_error() && digits.len() as u64 * 4 > width.into() && wrapped() != value() {
            let message = format!(
                "{} does not fit {width} bits; z3 drops the high bits, and cvc5 refuses it",
                shorten(digits)
            );
            self.report(Finding::new(Code::NonstandardSyntax, id.named.range, message));
        }
        self.bit_vector(sort, id.range, wrapped)
    }
}
