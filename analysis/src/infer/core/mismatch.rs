//! Saying why an application or a term does not fit.

use smtls_syntax::TextRange;
use smtls_terms::{Head, Sort, SortKind};

use super::apply::{Call, Callee, Candidate};
use super::maps::uncurry;
use super::matching::Bindings;
use super::term::Identifier;
use crate::base::code::Code;
use crate::base::text::{count, shorten};
use crate::base::theories;
use crate::db::declaration::Role;
use crate::db::finding::{Finding, Place};
use crate::infer::{Checker, Typed};
use crate::typed::Target;

/// "`Int`", or "a bit-vector" for `(_ BitVec m)`.
fn described(sort: Sort) -> String {
    let is_generic = sort.args().iter().all(|arg| matches!(arg.kind(), SortKind::Parameter(_)));
    match sort.head().filter(|_| is_generic) {
        Some(Head::BitVec) => "a bit-vector".to_owned(),
        Some(Head::Array) => "an array".to_owned(),
        Some(Head::Theory("FloatingPoint")) => "a floating-point number".to_owned(),
        _ => format!("`{}`", sort.brief()),
    }
}

impl<'a> Checker<'a> {
    /// `role` is a phrase such as "argument 2 of `f`".
    pub(in crate::infer) fn mismatch(&self, typed: Typed, expected: Sort, role: &str) -> Finding {
        if typed.unapplied {
            let name = self.source(typed.range).trim_matches(['(', ')']).trim();
            let params = count(uncurry(typed.sort, usize::MAX).0.len(), "argument");
            return Finding::new(
                Code::ArgumentCount,
                typed.range,
                format!("`{}` takes {params}, but has none", shorten(name)),
            );
        }
        let actual = typed.sort.brief();
        let message = format!("{role} must be {}, but is `{actual}`", described(expected));
        let finding = Finding::new(Code::SortMismatch, typed.range, message)
            .label(format!("this has sort `{actual}`"));
        // Version 3 has `(BitVec 0)`, with a warning.
        match (expected.width().filter(|&width| width > 0), typed.sort.width()) {
            (Some(wide), Some(narrow)) if wide > narrow => finding.help(format!(
                "`(_ zero_extend {0})` or `(_ sign_extend {0})` widens it",
                wide - narrow
            )),
            (Some(narrow), Some(_)) => {
                finding.help(format!("`(_ extract {} 0)` keeps its low bits", narrow - 1))
            }
            (Some(width), None)
                if self.source(typed.range).bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                finding.did_you_mean(format!("(_ bv{} {width})", self.source(typed.range)))
            }
            _ if expected == Sort::real()
                && self.source(typed.range).bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                finding.did_you_mean(format!("{}.0", self.source(typed.range)))
            }
            _ if typed.sort == Sort::bool() && expected == Sort::int() => {
                finding.help("`(ite … 1 0)` turns a Bool into a number")
            }
            _ => finding,
        }
    }

    pub(in crate::infer) fn wrong_ascription(
        &self,
        id: &Identifier<'a>,
        range: TextRange,
        given: Sort,
        actual: Sort,
    ) -> Finding {
        let name = shorten(self.source(id.named.range));
        let message = format!("`{name}` gives {}, not `{}`", described(actual), given.brief());
        Finding::new(Code::SortMismatch, range, message)
            .help("`as` states the sort of the result; it converts nothing")
    }

    pub(in crate::infer) fn ambiguous(
        &self,
        id: &Identifier<'a>,
        rivals: [Candidate<'_>; 2],
    ) -> Finding {
        let name = shorten(self.source(id.named.range));
        let message = format!("more than one declaration of `{name}` fits here");
        let mut finding = Finding::new(Code::Ambiguous, id.range, message)
            .help(format!("choose one with `(as {name} SORT)`"));
        for rival in rivals {
            if let Callee::Declared(declaration, _) = rival.callee {
                finding = finding.related(
                    Place::Name(declaration),
                    format!("this one gives `{}`", rival.signature.result.brief()),
                );
            }
        }
        finding
    }

    /// Reports why none of the candidates fits, in terms of the one that comes nearest.
    pub(in crate::infer) fn explain_failure(
        &mut self,
        call: &Call<'_, 'a>,
        candidates: &[Candidate<'_>],
        args: &[Typed],
    ) -> Typed {
        let Some(first) = candidates.first() else { return self.wrong_indices(call.id) };
        let fitting_prefix = |candidate: &&Candidate<'_>| {
            let mut bindings = call.bindings(**candidate)?;
            let fits = |(at, arg): &(usize, &Typed)| {
                bindings.unify(candidate.signature.param(*at, args.len()), arg.sort)
            };
            Some(args.iter().enumerate().filter(fits).count())
        };
        let nearest =
            candidates.iter().rev().filter(|c| c.takes(args.len())).max_by_key(fitting_prefix);
        let shown = nearest.unwrap_or(first);
        match shown.callee {
            Callee::Declared(id, _) => self.mention(call.id.named.range, id),
            Callee::Builtin(builtin) => {
                self.refers(call.id.named.range, || Target::Builtin(builtin))
            }
            Callee::Value => {}
        }
        match (nearest, call.bindings(*shown), call.id.ascription) {
            (None, ..) => self.wrong_count(call, candidates, args),
            (_, None, Some((given, range))) => {
                self.report(self.wrong_ascription(call.id, range, given, shown.signature.result))
            }
            (_, bindings, _) => self.wrong_sorts(call, *shown, bindings.unwrap_or_default(), args),
        }
        // The result is still known when every candidate has the same one.
        let result = first.signature.result;
        let is_known = !result.has_parameter()
            && call.id.ascription.is_none()
            && candidates.iter().all(|c| c.signature.result == result);
        Typed { sort: if is_known { result } else { Sort::ERROR }, ..Typed::error(call.whole) }
    }

    fn wrong_indices(&mut self, id: &Identifier<'a>) -> Typed {
        let name = id.named.name;
        let message = match theories::functions(name).first().map(|builtin| &builtin.indices[..]) {
            None | Some([]) => format!("`{name}` takes no indices"),
            Some(indices) => {
                let indices: Vec<String> = indices.iter().map(Sort::to_string).collect();
                format!("`{name}` is written `(_ {name} {})`", indices.join(" "))
            }
        };
        self.fail(Finding::new(Code::InvalidIndex, id.range, message))
    }

    fn wrong_count(&mut self, call: &Call<'_, 'a>, candidates: &[Candidate<'_>], args: &[Typed]) {
        let distance =
            |candidate: &&Candidate<'_>| candidate.signature.params.len().abs_diff(args.len());
        let Some(candidate) = candidates.iter().min_by_key(distance) else { return };
        let params = &candidate.signature.params;
        let at_least = if candidate.signature.repeated.is_some() { "at least " } else { "" };
        let given = if args.is_empty() { "none".to_owned() } else { args.len().to_string() };
        let name = shorten(self.source(call.id.named.range));
        let message = format!(
            "`{name}` takes {at_least}{}, but has {given}",
            count(params.len(), "argument")
        );
        let mut finding = match (args.get(params.len()), args.last()) {
            (Some(extra), Some(last)) => {
                Finding::new(Code::ArgumentCount, extra.range.cover(last.range), message)
                    .label("too many")
            }
            _ => {
                let finding = Finding::new(Code::ArgumentCount, call.whole, message);
                match params[args.len()] {
                    missing if missing.has_parameter() => finding,
                    missing => {
                        finding.label(format!("a term of sort `{}` is missing", missing.brief()))
                    }
                }
            }
        };
        if let Callee::Declared(id, role) = candidate.callee {
            finding = finding.here(Place::Name(id), "declared");
            if role == Role::Trans {
                finding = finding.help("a constant has no next value, so it is passed only once");
            }
        }
        self.report(finding);
    }

    fn wrong_sorts(
        &mut self,
        call: &Call<'_, 'a>,
        candidate: Candidate<'_>,
        mut bindings: Bindings,
        args: &[Typed],
    ) {
        let name = shorten(self.source(call.id.named.range)).to_string();
        let signature = candidate.signature;
        for (index, arg) in args.iter().enumerate() {
            let pattern = signature.param(index, args.len());
            let before = bindings.clone();
            if bindings.unify(pattern, arg.sort) {
                continue;
            }
            bindings = before;
            let expected = bindings.describe(pattern);
            let is_exact = matches!(candidate.callee, Callee::Builtin(builtin) if builtin.exact);
            if expected == Sort::real() && arg.sort == Sort::int() && !is_exact {
                continue;
            }
            let mut finding =
                self.mismatch(*arg, expected, &format!("argument {} of `{name}`", index + 1));
            if expected != pattern {
                let settles = |at: &usize| signature.param(*at, args.len()).has_parameter();
                if let Some(earlier) = (0..index).find(settles).map(|at| args[at]) {
                    finding = finding.related(
                        earlier.range,
                        format!("because this has sort `{}`", earlier.sort.brief()),
                    );
                }
            } else if let Callee::Declared(id, _) = candidate.callee {
                finding = finding.here(Place::Parameter(id, index), "declared");
            }
            self.report(finding);
            // When arguments must agree, it is unclear which is wrong, and so what else is.
            if pattern.has_parameter() {
                break;
            }
        }
    }
}
