//! Functions as values: partial applications, and applying a term of a map sort.

use smallvec::SmallVec;
use smtls_syntax::TextRange;
use smtls_terms::{Head, Sort};

use super::apply::{Call, Callee, Candidate};
use super::term::Identifier;
use crate::base::code::Code;
use crate::base::dialect::Dialect;
use crate::base::logic::Features;
use crate::base::signature::Signature;
use crate::base::text::shorten;
use crate::base::theories::Support;
use crate::db::finding::Finding;
use crate::infer::{Checker, Typed};
use crate::typed::Derived;

/// The parameters and the result of a map sort, taking at most `most` parameters.
pub(crate) fn uncurry(mut sort: Sort, most: usize) -> (Vec<Sort>, Sort) {
    let mut params = Vec::new();
    while params.len() < most
        && let (Some(Head::Arrow), &[param, rest]) = (sort.head(), sort.args())
    {
        params.push(param);
        sort = rest;
    }
    (params, sort)
}

impl<'a> Checker<'a> {
    /// A declared function with too few arguments is a map, and one whose result is a map takes more.
    pub(in crate::infer) fn as_map(
        &mut self,
        call: &Call<'_, 'a>,
        candidate: Candidate<'_>,
        args: &mut [Typed],
    ) -> Option<Typed> {
        let Callee::Declared(id, _) = candidate.callee else { return None };
        let Signature { params, result, .. } = candidate.signature;
        let (count, whole) = (args.len(), call.whole);
        if count > params.len() {
            matches!(result.head()?, Head::Arrow | Head::Array).then_some(())?;
            let (direct, rest) = args.split_at_mut(params.len());
            let bindings = call.fit(candidate, direct)?;
            let function = self.complete(call, candidate, &bindings, direct);
            return Some(self.apply_value(
                Typed { range: call.id.range, ..function },
                whole,
                rest,
                false,
            ));
        }
        let is_higher_order = self.context.logic.has(Features::HIGHER_ORDER);
        if count == params.len()
            || self.context.dialect != Dialect::Smt2
            || count > 0 && !is_higher_order
        {
            return None;
        }
        let partial = Signature::new(&params[..count], Sort::arrow(&params[count..], *result));
        let partial = Candidate { callee: Callee::Value, signature: &partial };
        self.mention(call.id.named.range, id);
        let typed = match call.fit(partial, args) {
            Some(bindings) => self.complete(call, partial, &bindings, args),
            None => self.explain_failure(
                call,
                &[Candidate { callee: candidate.callee, ..partial }],
                args,
            ),
        };
        Some(Typed { unapplied: !is_higher_order, ..typed })
    }

    /// Applies a term that is a map, or for z3 an array. `is_standard` when it is written with `@`.
    pub(in crate::infer) fn apply_value(
        &mut self,
        function: Typed,
        whole: TextRange,
        args: &mut [Typed],
        is_standard: bool,
    ) -> Typed {
        let (params, result) = match (function.sort.head(), function.sort.args()) {
            _ if function.sort.has_error() => return Typed::error(whole),
            (Some(Head::Arrow), _) if !args.is_empty() => uncurry(function.sort, args.len()),
            (Some(Head::Array), [indices @ .., element])
                if self.context.dialect == Dialect::Smt2 =>
            {
                (indices.to_vec(), *element)
            }
            _ => {
                let text = shorten(self.source(function.range));
                let message =
                    format!("`{text}` has sort `{}` and takes no arguments", function.sort.brief());
                return self.fail(Finding::new(Code::ArgumentCount, function.range, message));
            }
        };
        let signature = Signature::new(params, result);
        let name = self.source(function.range);
        let id = Identifier::plain(super::form::Named { name, range: function.range });
        let call = Call { id: &id, whole, indices: SmallVec::new() };
        if args.len() != signature.params.len() {
            return self.explain_failure(
                &call,
                &[Candidate { callee: Callee::Value, signature: &signature }],
                args,
            );
        }
        if !is_standard && !self.context.logic.has(Features::HIGHER_ORDER) {
            self.nonstandard(
                function.range,
                "applying a map or an array without `@` or `select`",
                Support::Z3,
            );
        }
        for (index, (arg, &sort)) in args.iter_mut().zip(&signature.params).enumerate() {
            *arg = self.expect(
                *arg,
                sort,
                &format!("argument {} of `{}`", index + 1, shorten(name)),
                None,
            );
        }
        let free = args.iter().map(|arg| arg.free).fold(function.free, u32::min);
        let parts = [&[function], &*args].concat();
        let node =
            self.derived((result, whole), &parts, Some(Derived::Read), "the application of a map");
        Typed { free, ..Typed::new(result, node, whole) }
    }

    /// Passing a function by its name is for z3, and for cvc5's `HO_` logics.
    pub(in crate::infer) fn check_unapplied(&mut self, args: &[Typed]) {
        for arg in args.iter().filter(|arg| arg.unapplied) {
            self.nonstandard(arg.range, "a function without its arguments", Support::Z3);
        }
    }
}
