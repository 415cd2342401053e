//! Fitting arguments to the declarations of a name, and saying why none fits.

use std::rc::Rc;

use smtls_syntax::TextRange;
use smtls_terms::{Head, Op, Sort};

use super::apply::Callable;
use super::infer::Inference;
use super::restrict::{Argument, gravity};
use crate::base::code::Code;
use crate::base::text::{count, shorten, shown};
use crate::db::declaration::Role;
use crate::db::finding::{Finding, Place};
use crate::db::smt3::{Annotated, Associativity, Scheme, Type, function_sort, normal};
use crate::infer::core::term::Identifier;
use crate::infer::{CLOSED, Checker, Typed};
use crate::typed::{Constant, Conversion, Instance, NodeId, NodeKind, Purpose};

/// Why arguments do not fit.
enum Misfit {
    Argument { index: usize, expected: Sort },
    TooMany,
    Partial,
    Ascription,
}

struct Fit {
    inference: Inference,
    /// The type after the arguments that the scheme has parameters for.
    sort: Sort,
    taken: usize,
}

impl<'a> Checker<'a> {
    fn fit(&self, callable: &Callable, ty: &Type, args: &[Typed]) -> Result<Fit, Misfit> {
        let variables = || ty.params.iter().filter_map(|param| param.variable).collect();
        let mut inference = if callable.is_polymorphic {
            Inference::default()
        } else {
            Inference::rigid_but(variables())
        };
        inference.opaque = self.v3.opaque.clone();
        if let Some(sort) = callable.ascribed {
            let explicit: Vec<Annotated> = ty.explicit().cloned().collect();
            let is_whole =
                ty.params.len() > explicit.len() && inference.clone().unify(ty.sort(), sort, 0);
            if !is_whole && !inference.unify(function_sort(&explicit, ty.result.sort), sort, 0) {
                return Err(Misfit::Ascription);
            }
        }
        let (mut taken, mut next) = (0, 0);
        for (param, position) in
            ty.params.iter().zip(1..).filter(|(param, _)| !param.implicit).take(args.len())
        {
            let before = inference.clone();
            if !inference.unify(param.sort, args[taken].sort, taken) {
                return Err(Misfit::Argument {
                    index: taken,
                    expected: before.instantiate_with(param.sort, |open| open),
                });
            }
            if let Some(variable) = param.variable {
                let is_needed = ty.parts().any(|part| {
                    !part.restrictions.is_empty() || normal::mentions(part.sort, variable)
                });
                inference.bind(
                    variable,
                    if is_needed { self.value_of(args[taken]) } else { Sort::HOLE },
                );
            }
            (taken, next) = (taken + 1, position);
        }
        if let Err(index) = inference.finish(ty) {
            let expected = ty
                .explicit()
                .nth(index)
                .map_or(Sort::ERROR, |param| inference.instantiate_with(param.sort, |open| open));
            return Err(if callable.ascribed.is_some() && index >= args.len() {
                Misfit::Ascription
            } else {
                Misfit::Argument { index, expected }
            });
        }
        let is_complete = taken == ty.explicit().count();
        let is_settled = |param: &Annotated| {
            param.implicit
                && (is_complete || param.variable.is_some_and(|v| inference.known.get(v).is_some()))
        };
        let remaining: Vec<Annotated> =
            ty.params[next..].iter().filter(|param| !is_settled(param)).cloned().collect();
        let sort = inference.instantiate(function_sort(&remaining, ty.result.sort));
        let takes_more =
            sort.has_error() || matches!(sort.head(), Some(Head::Arrow | Head::Form(_)));
        let is_whole_only = callable.scheme.traits.no_partial && callable.ascribed.is_none()
            || matches!(callable.declared, Some((_, Role::Constructor(_))));
        match () {
            () if taken < args.len() && !takes_more => Err(Misfit::TooMany),
            () if !is_complete && taken > 0 && is_whole_only => Err(Misfit::Partial),
            () => Ok(Fit { inference, sort, taken }),
        }
    }

    /// For each layer of the callable that has restrictions, its parameters with their arguments.
    fn restricted_layers<'c>(
        &self,
        callable: &'c Callable,
        args: &[Typed],
    ) -> impl Iterator<Item = (Vec<(&'c Annotated, Option<Argument>)>, Inference)> {
        let layers = callable.scheme.layers();
        layers
            .filter(|layer| layer.ty.params.iter().any(|param| !param.restrictions.is_empty()))
            .filter_map(move |layer| {
                let fit = self
                    .fit(&Callable { ascribed: None, ..callable.clone() }, &layer.ty, args)
                    .ok()?;
                let mut explicit =
                    args.iter().map(|&typed| Argument { value: self.value_of(typed), typed });
                let pairs = layer.ty.params.iter().filter_map(|param| {
                    Some((param, if param.implicit { None } else { Some(explicit.next()?) }))
                });
                Some((pairs.collect(), fit.inference))
            })
    }

    /// What the arguments break of the restrictions of every layer of the callable.
    fn restrictions_broken(
        &self,
        callable: &Callable,
        args: &[Typed],
        whole: TextRange,
    ) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (pairs, inference) in self.restricted_layers(callable, args) {
            findings.extend(self.violations(callable.name(), pairs.into_iter(), &inference, whole));
        }
        // Those of the earlier arguments were reported when they were given.
        findings.retain(|finding| !callable.given.iter().any(|given| given.range == finding.range));
        findings
    }

    /// Applies the most recent of the callables that makes the application well typed.
    pub(super) fn overloaded(
        &mut self,
        callables: &[Callable],
        id: &Identifier<'a>,
        whole: TextRange,
        args: &[Typed],
    ) -> Typed {
        let is_first_order = self.forbidden_by(|fragment| fragment.first_order).is_some();
        let mut best: Option<(&Callable, Fit, Vec<Finding>)> = None;
        for callable in callables {
            if args.len() > 2
                && callable.arity() == 2
                && callable.scheme.traits.associativity.is_some()
                && best.is_none()
            {
                let (left, right) =
                    if callable.scheme.traits.associativity == Some(Associativity::Right) {
                        (args.len() - 2, args.len() - 1)
                    } else {
                        (0, 1)
                    };
                if self.fit(callable, &callable.scheme.ty, &[args[left], args[right]]).is_ok() {
                    return self.associated(callables, callable, id, whole, args);
                }
            }
            let Ok(fit) = self.fit(callable, &callable.scheme.ty, args) else { continue };
            if is_first_order
                && fit.taken < callable.arity()
                && callables.len() > 1
                && !args.is_empty()
            {
                continue;
            }
            let findings = self.restrictions_broken(callable, &args[..fit.taken], whole);

            match &best {
                // With a faulty argument the choice is a guess, on which nothing may be built.
                Some((_, chosen, _))
                    if args.iter().any(|arg| arg.sort.has_error()) && chosen.sort != fit.sort =>
                {
                    return Typed::error(whole);
                }
                // Exports of one symbol are alternatives; another symbol is only an older overload.
                Some((chosen, _, known))
                    if chosen.declared != callable.declared
                        || gravity(known) <= gravity(&findings) => {}
                _ => best = Some((callable, fit, findings)),
            }
        }
        let Some((callable, fit, findings)) = best else {
            return self.no_overload(callables, id, whole, args);
        };
        let is_restricted = !findings.is_empty();
        findings.into_iter().for_each(|finding| self.report(finding));
        let (own, more) = args.split_at(fit.taken);
        let typed = self.applied(callable, id, whole, own, &fit, is_restricted);
        if self.is_for(Purpose::Proving) {
            for (pairs, inference) in self.restricted_layers(callable, own).collect::<Vec<_>>() {
                self.record_obligations((callable.name(), typed), &pairs, &inference);
            }
        }
        if more.is_empty() {
            typed
        } else {
            self.apply_term(Typed { range: id.range, ..typed }, whole, more)
        }
    }

    fn applied(
        &mut self,
        callable: &Callable,
        id: &Identifier<'a>,
        whole: TextRange,
        args: &[Typed],
        fit: &Fit,
        is_restricted: bool,
    ) -> Typed {
        let (scheme, mut sort) = (&callable.scheme, self.within_size_limit(fit.sort, whole));
        let is_partial = args.len() < callable.arity();
        if let Some((declaration, _)) = callable.declared.filter(|_| callable.given.is_empty()) {
            self.mention(id.named.range, declaration);
        }
        if self.is_for(Purpose::Editor) {
            let shown = |param: &Annotated| {
                Some((param.variable?.to_string(), fit.inference.known.get(param.variable?)?))
            };
            let implicit =
                scheme.ty.params.iter().filter(|param| param.implicit).filter_map(shown).collect();
            let instance = fit.inference.instantiate(function_sort(
                &scheme.ty.explicit().cloned().collect::<Vec<_>>(),
                scheme.ty.result.sort,
            ));
            let instance = Instance { implicit, sort: instance, scheme: scheme.clone() };
            self.leaf(id.named.range, || NodeKind::Instance(Box::new(instance)));
        }
        if is_partial {
            self.require_higher_order(
                whole,
                if args.is_empty() { "a function as a value" } else { "a partial application" },
            );
        } else if sort.has_hole()
            && !args.iter().any(|arg| arg.sort.has_hole())
            && !sort.args().iter().any(|arg| *arg == Sort::HOLE && is_indexed(scheme))
        {
            if !args.iter().any(|arg| arg.sort.has_error()) {
                let name = shown(callable.name());
                let finding = Finding::new(
                    Code::Ambiguous,
                    id.range,
                    format!("`{name}` can have many types here, so it needs `as`"),
                );
                self.report(finding.help(format!(
                    "write `(as {name} TYPE)`, with an instance of `{}`",
                    scheme.ty.sort().brief()
                )));
            }
            sort = Sort::ERROR;
        }
        let function =
            self.v3.values.leaf(scheme.value.unwrap_or_else(|| normal::constant(&scheme.identity)));
        let value = if args.is_empty() { function } else { self.v3.values.call(function, args) };
        if is_partial {
            self.v3
                .partial
                .insert(value, Rc::new(Callable { given: args.to_vec(), ..callable.clone() }));
        }
        let node = if is_partial {
            self.node(sort, whole, args, || NodeKind::Opaque("a function as a value".into()))
        } else {
            self.constant_node(callable, (sort, whole), args, is_restricted, NodeKind::Constant)
        };
        Typed {
            value,
            free: args.iter().map(|arg| arg.free).fold(CLOSED, u32::min),
            ..Typed::new(sort, node, whole)
        }
    }

    /// `is_restricted` when the application breaks a restriction.
    fn constant_node(
        &mut self,
        callable: &Callable,
        (sort, whole): (Sort, TextRange),
        args: &[Typed],
        is_restricted: bool,
        kind: fn(Box<Constant>) -> NodeKind,
    ) -> NodeId {
        if !self.has_tree() {
            return NodeId::ERROR;
        }
        let op = Op::from_name(callable.name()).filter(|_| callable.scheme.is_standard);
        // The proposal has the divisor of `divisible` last.
        let written = args.iter().skip(usize::from(op == Some(Op::Divisible)));
        let mut indices = Some([0; 2]);
        for (at, &index) in written.take(op.map_or(0, Op::index_count)).enumerate() {
            match (&mut indices, self.value_of(index).as_index().filter(|_| !is_restricted)) {
                (Some(indices), Some(value)) => indices[at] = value,
                _ => indices = None,
            }
        }
        let Callable { scheme, declared, tests, .. } = callable;
        let constant =
            Constant { scheme: scheme.clone(), declared: *declared, tests: *tests, indices };
        self.node(sort, whole, args, || kind(Box::new(constant)))
    }

    /// `(f a b c)` for a binary `f` with an attribute such as `:left-assoc`.
    fn associated(
        &mut self,
        callables: &[Callable],
        chosen: &Callable,
        id: &Identifier<'a>,
        whole: TextRange,
        args: &[Typed],
    ) -> Typed {
        let associativity = chosen.scheme.traits.associativity;
        let alike: Vec<Callable> = callables
            .iter()
            .filter(|other| other.scheme.traits.associativity == associativity)
            .cloned()
            .collect();
        let mut pair = |left: Typed, right: Typed| {
            self.overloaded(&alike, id, left.range.cover(right.range), &[left, right])
        };
        let typed = match associativity {
            Some(Associativity::Left) => {
                args[1..].iter().fold(args[0], |left, &right| pair(left, right))
            }
            Some(Associativity::Right) => args
                .iter()
                .rev()
                .copied()
                .reduce(|right, left| pair(left, right))
                .unwrap_or(args[0]),
            _ => {
                let mut links = Vec::new();
                for window in args.windows(2) {
                    links.push(pair(window[0], window[1]));
                    if links.last().is_some_and(|link| link.value == crate::infer::NO_VALUE) {
                        return Typed { sort: Sort::bool(), ..Typed::error(whole) };
                    }
                }
                let and = self.v3.values.leaf(normal::constant("Core::and"));
                let value = links[1..].iter().fold(links[0].value, |value, &link| {
                    self.v3.values.call(and, &[Typed { value, ..link }, link])
                });
                // For `:pairwise` the neighbours are only some of the pairs, and can only refute it.
                let is_pairwise = associativity == Some(Associativity::Pairwise);
                let value = if is_pairwise {
                    self.v3.values.call(and, &[Typed { value, ..links[0] }, Typed::error(whole)])
                } else {
                    value
                };
                let node = match is_pairwise {
                    true => self.constant_node(
                        chosen,
                        (Sort::bool(), whole),
                        args,
                        false,
                        NodeKind::Pairwise,
                    ),
                    false => self.node(Sort::bool(), whole, &links, || NodeKind::Operator(Op::And)),
                };
                Typed {
                    value,
                    free: links.iter().map(|link| link.free).fold(CLOSED, u32::min),
                    ..Typed::new(Sort::bool(), node, whole)
                }
            }
        };
        Typed { range: whole, ..typed }
    }

    /// A numeral may stand for a real number, as it can in version 2.
    fn with_real_numerals(&mut self, callables: &[Callable], args: &[Typed]) -> Option<Vec<Typed>> {
        let is_numeral = |arg: &Typed| {
            arg.sort == Sort::int()
                && self.source(arg.range).bytes().all(|byte| byte.is_ascii_digit())
        };
        let numerals: Vec<bool> = args.iter().map(is_numeral).collect();
        let as_real: Vec<Typed> = args
            .iter()
            .zip(&numerals)
            .map(|(arg, &is)| Typed { sort: if is { Sort::real() } else { arg.sort }, ..*arg })
            .collect();
        let fits = |callable: &Callable| {
            let count = if callable.scheme.traits.associativity.is_some() {
                args.len().min(2)
            } else {
                args.len()
            };
            self.fit(callable, &callable.scheme.ty, &as_real[..count]).is_ok()
        };
        (numerals.contains(&true) && callables.iter().any(fits)).then_some(())?;
        Some(
            args.iter()
                .zip(numerals)
                .map(
                    |(&arg, is)| {
                        if is {
                            self.convert(arg, Conversion::IntToReal, Sort::real())
                        } else {
                            arg
                        }
                    },
                )
                .collect(),
        )
    }

    fn no_overload(
        &mut self,
        callables: &[Callable],
        id: &Identifier<'a>,
        whole: TextRange,
        args: &[Typed],
    ) -> Typed {
        if let Some(converted) = self.with_real_numerals(callables, args) {
            return self.overloaded(callables, id, whole, &converted);
        }
        let misfits = callables.iter().rev().map(|callable| {
            let is_chain = callable.scheme.traits.associativity.is_some() && args.len() > 2;
            let skipped =
                if is_chain && callable.scheme.traits.associativity == Some(Associativity::Right) {
                    args.len() - 2
                } else {
                    0
                };
            let tried = if is_chain { &args[skipped..skipped + 2] } else { args };
            (
                callable,
                skipped,
                self.fit(callable, &callable.scheme.ty, tried).err().unwrap_or(Misfit::Partial),
                tried.len(),
            )
        });
        let nearness = |(callable, _, misfit, tried): &(&Callable, usize, Misfit, usize)| {
            (
                callable.arity() == *tried,
                if let Misfit::Argument { index, .. } = misfit { *index } else { *tried },
            )
        };
        let Some((callable, skipped, misfit, _)) = misfits.max_by_key(nearness) else {
            return Typed::error(whole);
        };
        let name = shorten(self.source(id.named.range));
        let arity = count(callable.arity(), "argument");
        let mut finding = match misfit {
            Misfit::Argument { index, expected } => self.mismatch(
                args[skipped + index],
                expected,
                &format!("argument {} of `{name}`", skipped + index + 1),
            ),
            Misfit::TooMany => {
                let extra = args[callable.arity().min(args.len() - 1)]
                    .range
                    .cover(args[args.len() - 1].range);
                Finding::new(
                    Code::ArgumentCount,
                    extra,
                    format!("`{name}` takes {arity}, but has {}", args.len()),
                )
                .label("too many")
            }
            Misfit::Partial => Finding::new(
                Code::ArgumentCount,
                whole,
                format!("`{name}` can be applied only to all its {arity}"),
            ),
            Misfit::Ascription => {
                let (sort, range) = id.ascription.unwrap_or((Sort::ERROR, id.range));
                let message = format!(
                    "`{}` is not an instance of `{}`, the type of `{name}`",
                    sort.brief(),
                    callable.scheme.ty.sort().brief()
                );
                Finding::new(Code::SortMismatch, range, message)
                    .help("in version 3, `as` gives the whole type, not only that of the result")
            }
        };
        if let Some((declaration, _)) = callable.declared {
            self.mention(id.named.range, declaration);
            finding = finding.here(Place::Name(declaration), "declared");
        }
        self.report(finding);
        Typed::error(whole)
    }
}

/// Whether the result's type depends on an argument, whose value may be beyond evaluation.
fn is_indexed(scheme: &Scheme) -> bool {
    scheme
        .ty
        .explicit()
        .filter_map(|param| param.variable)
        .any(|variable| normal::mentions(scheme.ty.result.sort, variable))
}
