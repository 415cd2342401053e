//! Applications: choosing among a name's overloads, and typing the result.

use smallvec::SmallVec;
use smtls_syntax::TextRange;
use smtls_terms::{Head, Sort};

use super::convert::{Plan, canonical, widen};
use super::literals::negative_number;
use super::matching::{Bindings, accepts};
use super::term::Identifier;
use crate::base::code::Code;
use crate::base::dialect::Dialect;
use crate::base::logic::Features;
use crate::base::signature::Signature;
use crate::base::text::{shorten, shown};
use crate::base::theories::{self, Builtin, Support, Typing};
use crate::db::Found;
use crate::db::declaration::{DeclarationId, Meaning, Namespace, Role};
use crate::db::finding::{Finding, Place, surround};
use crate::infer::{CLOSED, Checker, Typed};
use crate::typed::{Conversion, NodeId, NodeKind};

#[derive(Clone, Copy)]
pub(in crate::infer) enum Callee {
    Declared(DeclarationId, Role),
    Builtin(&'static Builtin),
    /// A term of a map sort.
    Value,
}

#[derive(Clone, Copy)]
pub(in crate::infer) struct Candidate<'c> {
    pub callee: Callee,
    pub signature: &'c Signature,
}

impl Candidate<'_> {
    fn builtin(&self) -> Option<&'static Builtin> {
        match self.callee {
            Callee::Builtin(builtin) => Some(builtin),
            _ => None,
        }
    }

    pub fn takes(&self, count: usize) -> bool {
        self.signature.takes(count)
            || count == 1 && self.builtin().is_some_and(|b| b.lone.is_some())
    }
}

/// An application that is being resolved.
pub(in crate::infer) struct Call<'c, 'a> {
    pub id: &'c Identifier<'a>,
    pub whole: TextRange,
    pub indices: SmallVec<[u32; 2]>,
}

impl Call<'_, '_> {
    /// The bindings that the indices and `as` give. `None` when `as` rules the candidate out.
    #[inline]
    pub fn bindings(&self, candidate: Candidate<'_>) -> Option<Bindings> {
        let mut bindings = Bindings::default();
        if let Some(builtin) = candidate.builtin() {
            if builtin.typing == Typing::Computed {
                return Some(bindings);
            }
            for (&parameter, &index) in builtin.indices.iter().zip(&self.indices) {
                bindings.unify(parameter, Sort::index(index));
            }
        }
        let Some((sort, _)) = self.id.ascription else { return Some(bindings) };
        // z3's sets are arrays, so `const` builds them too.
        let sort = match (sort.head(), candidate.builtin()) {
            (Some(Head::Theory("Set")), Some(builtin)) if builtin.name == "const" => {
                Sort::array(sort.args()[0], Sort::bool())
            }
            (Some(Head::Theory("String")), Some(builtin)) if builtin.name == "seq.empty" => {
                let character = Sort::apply(Head::Theory("Unicode"), []);
                Sort::apply(Head::Theory("Seq"), [character])
            }
            (Some(Head::Array), Some(builtin)) if builtin.name == "const" => {
                // The signature has one index. `complete` gives the term all of them.
                let [index, .., element] = *sort.args() else { return None };
                Sort::array(index, element)
            }
            _ => sort,
        };
        bindings.unify(candidate.signature.result, sort).then_some(bindings)
    }

    #[inline]
    pub fn fit(&self, candidate: Candidate<'_>, args: &[Typed]) -> Option<Bindings> {
        let mut bindings = self.bindings(candidate).filter(|_| candidate.takes(args.len()))?;
        let fits = |(index, arg): (usize, &Typed)| {
            bindings.unify(candidate.signature.param(index, args.len()), arg.sort)
        };
        args.iter().enumerate().all(fits).then_some(bindings)
    }
}

/// Whether a standard operator is meant, though the script has declared its name too.
fn is_left_to(builtin: &Builtin, declared: &[Found], args: &[Typed]) -> bool {
    let sorts: Vec<Sort> = args.iter().map(|arg| arg.sort).collect();
    let mut own = declared.iter().filter_map(|found| found.declaration.function());
    let first = builtin.signature.params.first().zip(sorts.first());
    builtin.section.support == Support::Standard
        && first.is_some_and(|(&param, &sort)| Bindings::default().unify(param, sort))
        && !own.any(|(signature, _)| accepts(signature, &sorts))
}

impl<'a> Checker<'a> {
    pub(in crate::infer) fn apply(
        &mut self,
        id: &Identifier<'a>,
        whole: TextRange,
        args: &mut [Typed],
    ) -> Typed {
        if self.asks_values
            && args.is_empty()
            && let Some(typed) = self.abstract_value(id, whole)
        {
            return typed;
        }
        if self.is_v3() {
            return self.apply_v3(id, whole, args);
        }
        let name = id.named.name;
        let is_plain = id.indices.is_empty();
        if is_plain && let Some(index) = self.locals.find(name) {
            let value = self.use_local(index, id.named.range);
            let applied =
                if args.is_empty() { value } else { self.apply_value(value, whole, args, false) };
            return self.ascribed(id, applied);
        }
        let builtins = theories::functions(name);
        if is_plain
            && builtins.is_empty()
            && let Some(typed) = self.apply_sole_function(id, whole, args)
        {
            return typed;
        }
        let mut declared = match builtins {
            _ if !is_plain => SmallVec::new(),
            [] => self.lookup(name, Namespace::Terms),
            _ => self.lookup_builtin_name(name, Namespace::Terms),
        };
        // `is-nil` tests the script's own `nil`, although z3's lists have that name too.
        if is_plain
            && !(declared.is_empty() && builtins.is_empty())
            && self.is_own_tester(name, &declared, args)
            && let Some(typed) = self.prefixed_tester(id, whole, args)
        {
            return self.ascribed(id, typed);
        }
        if declared.is_empty() && builtins.is_empty() {
            if let Some(typed) = self.spelt_symbol(id, whole, args) {
                return typed;
            }
            declared = self.lookup_before_reset(id.named, Namespace::Terms);
            if declared.is_empty() {
                self.unknown(
                    id.named,
                    Namespace::Terms,
                    if args.is_empty() { "name" } else { "function" },
                );
                return Typed::error(whole);
            }
        }
        if let Some(broken) =
            declared.iter().find(|found| found.declaration.meaning == Meaning::Broken)
        {
            self.mention(id.named.range, broken.id);
            return Typed::error(whole);
        }
        let mut custom = builtins.iter().filter(|builtin| builtin.typing == Typing::Custom);
        if let Some(typed) = custom.find_map(|builtin| {
            (declared.is_empty() || is_left_to(builtin, &declared, args))
                .then(|| self.custom(builtin, id, whole, args))?
        }) {
            return self.ascribed(id, typed);
        }
        let indices: Option<_> =
            id.indices.iter().map(|&index| self.small_numeral(index)).collect();
        let Some(indices) = indices else { return Typed::error(whole) };
        self.resolve(&Call { id, whole, indices }, &declared, builtins, args)
    }

    /// The commonest application: the arguments fit a name's only meaning.
    #[inline]
    fn apply_sole_function(
        &mut self,
        id: &Identifier<'a>,
        whole: TextRange,
        args: &mut [Typed],
    ) -> Option<Typed> {
        let name = id.named.name;
        let (declaration, role, signature) = self.resolver().sole_function(name)?;
        let candidate = Candidate { callee: Callee::Declared(declaration, role), signature };
        let call = Call { id, whole, indices: SmallVec::new() };
        let is_alone = !self.declared_by_name.contains_key(name);
        let bindings = call.fit(candidate, args).filter(|_| is_alone)?;
        Some(self.complete(&call, candidate, &bindings, args))
    }

    /// Whether `name` is `is-` and a constructor of the argument's sort, and no declaration of
    /// that name takes the argument.
    fn is_own_tester(&self, name: &str, declared: &[Found], args: &[Typed]) -> bool {
        let (Some(constructor), [subject]) = (name.strip_prefix("is-"), args) else { return false };
        let takes_subject = |found: &Found| {
            found.declaration.function().is_none_or(|(own, _)| accepts(own, &[subject.sort]))
        };
        let builds_subject = |found: &Found| {
            found.declaration.function().is_some_and(|(signature, role)| {
                matches!(role, Role::Constructor(_))
                    && signature.result.head() == subject.sort.head()
            })
        };
        !declared.iter().any(takes_subject)
            && self.lookup(constructor, Namespace::Terms).iter().any(builds_subject)
    }

    /// Names whose meaning lies in their spelling: `-1`, `bv5`, `is-cons`, `_@1A`, `ff3`.
    fn spelt_symbol(
        &mut self,
        id: &Identifier<'a>,
        whole: TextRange,
        args: &mut [Typed],
    ) -> Option<Typed> {
        let name = id.named.name;
        let digits_after = |prefix| {
            name.strip_prefix(prefix)
                .filter(|rest: &&str| !rest.is_empty() && rest.bytes().all(|b| b.is_ascii_digit()))
        };
        let is_defined =
            |found: &Found| matches!(found.declaration.function(), Some((_, Role::Defined { .. })));
        if matches!(id.indices[..], [index] if index.text() == "0")
            && self.lookup(name, Namespace::Terms).iter().any(is_defined)
        {
            self.nonstandard(id.range, "`(_ NAME 0)` for a recursive function", Support::Z3);
            let plain = Identifier { indices: SmallVec::new(), ..*id };
            return Some(self.apply(&plain, whole, args));
        }
        let typed = if !id.indices.is_empty() {
            self.indexed_bit_vector(id, digits_after("bv").filter(|_| args.is_empty())?)
        } else if !args.is_empty() {
            self.prefixed_tester(id, whole, args)?
        } else if let Some(kind) = negative_number(name) {
            self.negative_literal(id.named, kind)
        } else if self.context.dialect == Dialect::Smttc && name.starts_with("_@") {
            self.domain_element(id.named)
        } else {
            digits_after("ff").or(digits_after("ff-"))?;
            let is_field =
                |sort: &Sort| sort.has_error() || sort.head() == Some(&Head::Theory("FiniteField"));
            self.foreign_literal(id.ascription.map(|(sort, _)| sort).filter(is_field)?, id.range)
        };
        Some(self.ascribed(id, typed))
    }

    fn ascribed(&mut self, id: &Identifier<'a>, typed: Typed) -> Typed {
        let Some((sort, range)) = id.ascription else { return typed };
        match super::matching::join(sort, typed.sort) {
            Some(sort) => self.refine(typed, sort),
            None => self.fail(self.wrong_ascription(id, range, sort, typed.sort)),
        }
    }

    fn resolve(
        &mut self,
        call: &Call<'_, 'a>,
        declared: &[Found],
        builtins: &'static [Builtin],
        args: &mut [Typed],
    ) -> Typed {
        let own = declared.iter().filter_map(|found| {
            let (signature, role) = found.declaration.function()?;
            Some(Candidate { callee: Callee::Declared(found.id, role), signature })
        });
        let logic = self.context.logic;
        let theirs = builtins.iter().filter(|builtin| {
            builtin.typing != Typing::Custom
                && (builtin.any_indices || builtin.indices.len() == call.indices.len())
        });
        let theirs =
            theirs.map(|b| Candidate { callee: Callee::Builtin(b), signature: &b.signature });
        let is_available = |c: &Candidate<'_>| {
            c.builtin().is_none_or(|b| logic.tolerates(b.section.needs) || b.is_real_twin(&logic))
        };

        let all = own.clone().chain(theirs.clone());
        let mut fitting =
            all.clone().filter(is_available).filter_map(|c| Some((c, call.fit(c, args)?)));
        if let Some((candidate, bindings)) = fitting.next() {
            let is_vague = args.iter().any(|arg| arg.sort.has_error());
            if declared.len() > 1 || is_vague {
                let result = bindings.instantiate(candidate.signature.result);
                let is_rival =
                    |(other, _): &(Candidate<'_>, Bindings)| is_vague || other.builtin().is_none();
                let rival = fitting
                    .filter(is_rival)
                    .find(|(other, b)| b.instantiate(other.signature.result) != result);
                if let Some((rival, _)) = rival {
                    if !is_vague {
                        self.report(self.ambiguous(call.id, [candidate, rival]));
                    }
                    return Typed::error(call.whole);
                }
            }
            return self.complete(call, candidate, &bindings, args);
        }

        // A name that the script declares no longer means a solver's extension.
        let is_meant = |c: &Candidate<'_>| {
            declared.is_empty()
                || c.builtin().is_none_or(|b| b.section.support == Support::Standard)
        };
        let mut candidates: Vec<Candidate<'_>> =
            all.clone().filter(is_available).filter(is_meant).collect();
        if let Some(typed) = self.with_conversions(call, &candidates, args) {
            return typed;
        }
        if let Some(typed) =
            candidates.iter().find_map(|&candidate| self.as_map(call, candidate, args))
        {
            return typed;
        }
        if declared.is_empty() {
            let unavailable = theirs.clone().find(|&c| call.fit(c, args).is_some());
            let unavailable =
                unavailable.or(theirs.clone().next().filter(|_| candidates.is_empty()));
            if let Some(builtin) = unavailable.and_then(|candidate| candidate.builtin()) {
                self.admit_function(call.id.named, builtin);
                return Typed::error(call.whole);
            }
        } else {
            candidates = own.collect();
        }
        self.explain_failure(call, &candidates, args)
    }

    fn with_conversions(
        &mut self,
        call: &Call<'_, 'a>,
        candidates: &[Candidate<'_>],
        args: &mut [Typed],
    ) -> Option<Typed> {
        let plans = candidates.iter().filter(|candidate| candidate.takes(args.len())).filter_map(
            |&candidate| {
                // No solver converts the arguments of a polymorphic function of the script's own.
                if matches!(
                    candidate.callee,
                    Callee::Declared(_, Role::Declared | Role::Defined { .. })
                ) && candidate.signature.is_polymorphic()
                {
                    return None;
                }
                let mut bindings = call.bindings(candidate)?;
                let numeric = candidate.builtin().is_some_and(|builtin| builtin.numeric);
                let is_constructor = match candidate.callee {
                    Callee::Declared(_, role) => matches!(role, Role::Constructor(_)),
                    _ => candidate.builtin().is_some_and(|builtin| builtin.name == "insert"),
                };
                if is_constructor {
                    // In `(cons 1 reals)` it is the list that settles the sort.
                    let fields = candidate.signature.params.iter().zip(&*args);
                    for (&field, arg) in fields.filter(|(field, _)| field.head().is_some()) {
                        bindings.unify(field, arg.sort);
                    }
                }
                if numeric || is_constructor {
                    widen(candidate.signature, &mut bindings, args);
                }
                let plan = self.plan(candidate.signature, &mut bindings, args, numeric).ok()?;
                let is_exact = candidate.builtin().is_some_and(|builtin| builtin.exact);
                let has = |wanted| plan.iter().any(|&(conversion, _)| conversion == wanted);
                // z3 ignores the `as` in `((as + Int) 1 0.5)`, and so does not round.
                let never_rounds = is_exact || numeric && call.id.ascription.is_some();
                if is_exact && has(Conversion::IntToReal)
                    || never_rounds && has(Conversion::RealToInt)
                {
                    return None;
                }
                Some((candidate, bindings, plan))
            },
        );
        let harshness = |plan: &Plan| {
            plan.iter().map(|(conversion, _)| *conversion).max().unwrap_or(Conversion::None)
        };
        let (candidate, bindings, plan) = plans.min_by_key(|(_, _, plan)| harshness(plan))?;
        for (arg, (conversion, sort)) in args.iter_mut().zip(plan) {
            *arg = self.convert(*arg, conversion, sort);
        }
        let typed = self.complete(call, candidate, &bindings, args);
        Some(Typed { sort: canonical(typed.sort), ..typed })
    }

    /// `(f)`.
    pub(in crate::infer) fn apply_to_nothing(
        &mut self,
        id: &Identifier<'a>,
        whole: TextRange,
    ) -> Typed {
        let before = self.findings.len();
        let typed = self.apply(id, whole, &mut []);
        let has_failed = self.findings[before..].iter().any(|finding| finding.code.is_error());
        if has_failed || typed.sort.has_error() || matches!(id.named.name, "tuple" | "tuple.unit") {
            return typed;
        }
        let name = self.source(id.range);
        if typed.unapplied {
            return self.fail(self.mismatch(Typed { range: whole, ..typed }, Sort::ERROR, ""));
        }
        // A system without state variables is called in parentheses all the same.
        let is_predicate = |found: &Found| {
            matches!(found.declaration.function(), Some((_, Role::Init | Role::Trans)))
        };
        if self.lookup(id.named.name, Namespace::Terms).iter().any(is_predicate) {
            return typed;
        }
        let message =
            format!("`{}` takes no arguments, so it is written without parentheses", shorten(name));
        self.report(Finding::new(Code::ArgumentCount, whole, message).respell(name));
        typed
    }

    /// Finishes an application whose arguments fit.
    pub(in crate::infer) fn complete(
        &mut self,
        call: &Call<'_, 'a>,
        candidate: Candidate<'_>,
        bindings: &Bindings,
        args: &mut [Typed],
    ) -> Typed {
        let Call { id, whole, .. } = *call;
        let (signature, count) = (candidate.signature, args.len());
        let (mut free, mut constant, mut is_vague) = (CLOSED, true, false);
        let mut sort = None;
        for (index, arg) in args.iter_mut().enumerate() {
            let pattern = signature.param(index, count);
            if arg.sort.has_hole() {
                *arg = self.refine(*arg, bindings.instantiate(pattern));
            }
            if pattern == signature.result && !arg.sort.has_error() && !arg.sort.has_hole() {
                sort = Some(arg.sort);
            }
            (free, constant, is_vague) =
                (free.min(arg.free), constant && arg.constant, is_vague || arg.sort.has_error());
        }
        self.check_unapplied(args);
        let mut sort = sort.unwrap_or_else(|| bindings.instantiate(signature.result));
        if let Some(Builtin { name: "seq.empty", .. }) = candidate.builtin() {
            sort = canonical(sort);
        }
        if let (Some((written, _)), Some(Builtin { name: "const", .. })) =
            (id.ascription, candidate.builtin())
            && written.head() == Some(&Head::Array)
            && written.args().len() > 2
        {
            sort = written;
        }
        match candidate.callee {
            Callee::Builtin(builtin) => {
                if !self.admit_function(id.named, builtin) {
                    return Typed::error(whole);
                }
                sort = self.builtin_result(call, builtin, sort, args);
            }
            Callee::Declared(declaration, role) => {
                self.mention(id.named.range, declaration);
                constant &= role == Role::Defined { constant: true };
                if matches!(role, Role::Init | Role::Trans) {
                    self.check_system_call(id.named, declaration, role);
                }
            }
            Callee::Value => constant = false,
        }
        sort = self.within_size_limit(sort, whole);
        if sort.has_hole() && !args.iter().any(|arg| arg.sort.has_hole()) {
            sort = if is_vague { Sort::ERROR } else { self.unsettled_result(id, candidate, sort) };
        }
        let node = self.application_node(call, candidate.callee, sort, args);
        let typed = Typed {
            sort,
            node,
            range: whole,
            free,
            constant: constant || is_vague && sort.has_error(),
            ..Typed::error(whole)
        };
        if candidate.builtin().is_some_and(|builtin| builtin.typing == Typing::Computed) {
            self.ascribed(id, typed)
        } else {
            typed
        }
    }

    #[inline]
    fn application_node(
        &mut self,
        call: &Call<'_, 'a>,
        callee: Callee,
        sort: Sort,
        args: &[Typed],
    ) -> NodeId {
        let (text, index) = (self.text, |at: usize| call.indices.get(at).copied().unwrap_or(0));
        self.node(sort, call.whole, args, || match callee {
            Callee::Builtin(builtin) => NodeKind::Builtin {
                builtin,
                indices: [index(0), index(1)],
                written: builtin.op.is_none().then(|| Box::new(call.id.range)),
            },
            Callee::Declared(id, role) => NodeKind::Call(Box::new((id, role))),
            Callee::Value => {
                NodeKind::Opaque(format!("`{}` as a value", &text[call.id.range]).into())
            }
        })
    }

    fn builtin_result(
        &mut self,
        call: &Call<'_, 'a>,
        builtin: &'static Builtin,
        sort: Sort,
        args: &[Typed],
    ) -> Sort {
        let named = call.id.named;
        if let Some(support) = builtin.lone.filter(|_| args.len() == 1) {
            self.nonstandard(
                named.range,
                &format!("`{}` with one argument", builtin.name),
                support,
            );
        }
        if builtin.positive_indices && call.indices.contains(&0) {
            let message = format!("the index of `{}` must be at least 1", builtin.name);
            return self
                .fail(Finding::new(Code::InvalidIndex, call.id.indices[0].range(), message))
                .sort;
        }
        if builtin.section.needs.intersects(Features::INTS | Features::REALS) {
            self.check_arithmetic(named, builtin.op, call.whole, args);
        }
        if let (Some(Head::Theory("FloatingPoint")), &[exponent, significand]) =
            (sort.head(), &call.indices[..])
        {
            let indices = call.id.indices[0].range().cover(call.id.indices[1].range());
            if self.float_sort([exponent, significand], indices).has_error() {
                return Sort::ERROR;
            }
        }
        match builtin.typing {
            Typing::Computed if args.iter().any(|arg| arg.sort.has_error()) => Sort::ERROR,
            Typing::Computed => self.computed(call, builtin, args).unwrap_or(Sort::ERROR),
            _ => sort,
        }
    }

    /// The arguments leave part of the result's sort open, as with `nil`.
    fn unsettled_result(
        &mut self,
        id: &Identifier<'a>,
        candidate: Candidate<'_>,
        sort: Sort,
    ) -> Sort {
        let is_inferred = match candidate.callee {
            Callee::Builtin(builtin) => builtin.inferred,
            Callee::Declared(..) | Callee::Value => true,
        };
        let name = shown(id.named.name);
        let pattern = candidate.signature.result.brief().to_string();
        let mut finding = match is_inferred {
            true => Finding::new(
                Code::MissingAscription,
                id.range,
                format!(
                    "`{name}` can have many sorts, so the standard demands `as`; z3 infers the sort"
                ),
            ),
            false => Finding::new(
                Code::Ambiguous,
                id.range,
                format!("`{name}` can have many sorts, so it needs `as`"),
            ),
        };
        if let Callee::Declared(declaration, _) = candidate.callee {
            finding = finding.here(Place::Name(declaration), "declared");
        }
        self.report(
            finding.help(format!("write `(as {name} {pattern})`, with a sort for each parameter")),
        );
        if is_inferred { sort } else { Sort::ERROR }
    }

    /// Gives a term such as `nil` the sort that its context settles.
    pub(in crate::infer) fn refine(&mut self, typed: Typed, sort: Sort) -> Typed {
        if !typed.sort.has_hole() || sort.has_hole() || sort.has_error() {
            return typed;
        }
        self.offer_ascription(typed.range, sort);
        Typed { sort, node: self.node(sort, typed.range, &[typed], || NodeKind::Refined), ..typed }
    }

    /// Offers the `as` for a constant whose context has settled its sort.
    fn offer_ascription(&mut self, range: TextRange, sort: Sort) {
        if !self.can_write_sort(sort) {
            return;
        }
        let recent = self.findings.iter_mut().rev().take(8);
        if let Some(finding) =
            { recent }.find(|f| f.code == Code::MissingAscription && f.range == range)
        {
            *finding = finding.clone().fix(
                format!("Add `as {}`", sort.brief()),
                surround(range, "(as ", &format!(" {sort})")),
            );
        }
    }
}
