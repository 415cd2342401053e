//! The first-order, monomorphic part of version 3, as the solver's terms.

use smtls_syntax::Kind;
use smtls_terms::{Head, Op, RBig, Sort, TermId, TermKind, UBig};

use super::apply::Callable;
use crate::base::number::number_value;
use crate::db::declaration::Role;
use crate::db::smt3::Scheme;
use crate::infer::{Checker, NO_TERM, Typed};

/// The most arguments of a script's own `:pairwise` function, each two of which make a term.
const MOST_PAIRWISE: usize = 200;

impl<'a> Checker<'a> {
    pub(super) fn lower_literal(
        &mut self,
        scheme: &Scheme,
        kind: Kind,
        text: &str,
        sort: Sort,
    ) -> TermId {
        let digits = |radix| {
            TermKind::BitVector(UBig::from_str_radix(&text[2..], radix).unwrap_or_default())
        };
        match kind {
            _ if !scheme.is_standard => self.opaque(sort, "a literal of a module's own type"),
            Kind::Numeral | Kind::Decimal => {
                self.emit(sort, &[], |_| TermKind::Number(number_value(text)))
            }
            Kind::Binary => self.emit(sort, &[], |_| digits(2)),
            Kind::Hexadecimal => self.emit(sort, &[], |_| digits(16)),
            _ => self.emit(sort, &[], |_| TermKind::Unsupported(format!("`{text}`").into())),
        }
    }

    /// A full application. `is_restricted` when it breaks a restriction.
    pub(super) fn lower_call(
        &mut self,
        callable: &Callable,
        sort: Sort,
        args: &[Typed],
        is_restricted: bool,
    ) -> TermId {
        if self.lowered.is_none() {
            return NO_TERM;
        }
        let name = callable.scheme.identity.rsplit("::").next().unwrap_or_default();
        let is_datatype = |sort: Sort| matches!(sort.head(), Some(Head::Datatype { .. }));
        let kind = match (callable.declared, callable.tests) {
            (_, Some(number)) if is_datatype(args[0].sort) => TermKind::Is(number),
            (Some((_, Role::Constructor(number))), _) if is_datatype(sort) => {
                TermKind::Construct(number)
            }
            (Some((id, Role::Constructor(number))), _)
                if id.command.input.context(self.db).home == crate::db::library::Home::Standard =>
            {
                TermKind::Bool(number == 0)
            }
            (Some((_, Role::Selector { constructor, field })), _) => {
                TermKind::Field { constructor, field }
            }
            _ if callable.scheme.is_standard => {
                let term = self.lower_standard(name, sort, args, is_restricted);
                return term.unwrap_or_else(|| self.opaque(sort, &format!("`{name}`")));
            }
            (Some((id, Role::Declared | Role::Defined { .. } | Role::Label)), None) => {
                return self.emit_with_function(id, sort, args, TermKind::Call);
            }
            _ => return self.opaque(sort, &format!("`{name}`")),
        };
        self.emit(sort, args, |_| kind)
    }

    fn lower_standard(
        &mut self,
        name: &str,
        sort: Sort,
        args: &[Typed],
        is_restricted: bool,
    ) -> Option<TermId> {
        let mut number = |value: RBig| {
            Typed::constant(sort, self.emit(sort, &[], |_| TermKind::Number(value)), args[0].range)
        };
        let (op, args) = match (name, args) {
            ("iden", [only]) => return Some(only.term),
            ("+1", &[only]) => (Op::Add, vec![only, number(RBig::ONE)]),
            ("-1", &[only]) => (Op::Sub, vec![only, number(RBig::ONE)]),
            ("!=", _) => (Op::Distinct, args.to_vec()),
            ("<=>", _) => (Op::Eq, args.to_vec()),
            ("/", [first, _]) if first.sort == Sort::int() => (
                Op::RealDiv,
                args.iter()
                    .map(|&arg| Typed { sort, term: self.emit_op(Op::ToReal, sort, &[arg]), ..arg })
                    .collect(),
            ),
            ("divisible", &[dividend, divisor]) => (Op::Divisible, vec![divisor, dividend]),
            _ => (Op::from_name(name)?, args.to_vec()),
        };
        let indices = match op {
            Op::Extract => 2,
            Op::Divisible
            | Op::Repeat
            | Op::ZeroExtend
            | Op::SignExtend
            | Op::RotateLeft
            | Op::RotateRight
            | Op::IntToBv => 1,
            _ => 0,
        };
        let mut values = [0; 2];
        for (value, &index) in values.iter_mut().zip(&args[..indices]) {
            *value = self.value_of(index).as_index().filter(|_| !is_restricted)?;
        }
        Some(self.emit(sort, &args[indices..], |_| TermKind::Op(op, values)))
    }

    /// A chain such as `(< a b c)`, whose `links` are the applications to neighbours.
    pub(super) fn lower_chain(
        &mut self,
        callable: &Callable,
        is_pairwise: bool,
        args: &[Typed],
        links: &[Typed],
    ) -> TermId {
        let sort = Sort::bool();
        match is_pairwise {
            false => self.emit_op(Op::And, sort, links),
            true if callable.scheme.is_standard => self.lower_call(callable, sort, args, false),
            true if args.len() > MOST_PAIRWISE
                || args.iter().any(|arg| arg.sort != args[0].sort) =>
            {
                self.opaque(sort, "a long `:pairwise` application")
            }
            true => {
                let pairs = args
                    .iter()
                    .enumerate()
                    .flat_map(|(at, &left)| args[at + 1..].iter().map(move |&right| [left, right]));
                let terms: Vec<Typed> = pairs
                    .map(|pair| {
                        Typed::new(
                            sort,
                            self.lower_call(callable, sort, &pair, false),
                            pair[0].range,
                        )
                    })
                    .collect();
                self.emit_op(Op::And, sort, &terms)
            }
        }
    }
}
