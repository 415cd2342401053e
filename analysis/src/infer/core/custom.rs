//! Operators that no signature describes: those with names as indices, or arguments of any number
//! and sort.

use smtls_syntax::{Kind, Sexp, TextRange};
use smtls_terms::{Head, IBig, Op, Sort};

use super::form::Named;
use super::maps::uncurry;
use super::matching::Bindings;
use super::sorts::theory_sort;
use super::term::Identifier;
use crate::base::code::Code;
use crate::base::signature::Signature;
use crate::base::text::{count, shown};
use crate::base::theories::{self, Builtin, Support};
use crate::db::declaration::{Meaning, Namespace, Role};
use crate::db::finding::{Finding, Place};
use crate::infer::{CLOSED, Checker, Typed};
use crate::typed::{Derived, NodeId, NodeKind, Purpose};

/// One use of such an operator.
struct Use<'c, 'a> {
    id: &'c Identifier<'a>,
    whole: TextRange,
    args: &'c mut [Typed],
}

/// Of an index such as `f`, or z3's `(f (Int) Int)`.
fn function_name(index: Sexp<'_>) -> Sexp<'_> {
    let first = index.items().next();
    first.filter(|first| !first.is_word("_") && !first.is_word("as")).unwrap_or(index)
}

impl<'a> Checker<'a> {
    /// `None` when `builtin` is not the overload that is meant.
    pub(in crate::infer) fn custom(
        &mut self,
        builtin: &'static Builtin,
        id: &Identifier<'a>,
        whole: TextRange,
        args: &mut [Typed],
    ) -> Option<Typed> {
        let is_meant = match builtin.name {
            "select" | "store" => args.len() > builtin.signature.params.len() - 1,
            _ => builtin.indices.is_empty() == id.indices.is_empty(),
        };
        let has_many_indices = |array: &Typed| {
            array.sort.has_error()
                || array.sort.head() == Some(&Head::Arrow)
                || array.sort.args().len() > 2
        };
        if !is_meant || matches!(builtin.name, "select" | "store") && !has_many_indices(&args[0]) {
            return None;
        }
        let typed = self
            .admit_function(id.named, builtin)
            .then(|| self.custom_use(builtin, Use { id, whole, args }))
            .flatten();
        let free = args.iter().map(|arg| arg.free).fold(CLOSED, u32::min);
        Some(typed.map_or(Typed::error(whole), |typed| Typed { free, ..typed }))
    }

    fn custom_use(&mut self, builtin: &'static Builtin, mut site: Use<'_, 'a>) -> Option<Typed> {
        let (id, whole) = (site.id, site.whole);
        // What it means, and the children that its node has after the arguments.
        let (mut derived, mut extra) = (None, None);
        let sort = match builtin.name {
            "concat" => return self.concat(site),
            "is" => {
                let index = self.only_index(id)?;
                return self.tester(index, whole, site.args);
            }
            "@" => {
                self.at_least(&site, 2)?;
                let (function, rest) = site.args.split_first_mut()?;
                return Some(self.apply_value(*function, whole, rest, true));
            }
            "select" => {
                let (array, rest) = site.args.split_first_mut()?;
                return Some(self.apply_value(*array, whole, rest, true));
            }
            "store" => {
                let (array, rest) = site.args.split_first_mut()?;
                let (value, indices) = rest.split_last_mut()?;
                let element = self.apply_value(*array, whole, indices, true).sort;
                *value = self.expect(*value, element, "the stored element", None);
                derived = Some(Derived::Write);
                array.sort
            }
            "tuple" => {
                derived = Some(Derived::Tuple);
                theory_sort("Tuple", &site.args.iter().map(|arg| arg.sort).collect::<Vec<_>>())
            }
            "char" | "Char" => {
                let code = self.only_index(id)?;
                if !matches!(code.kind(), Kind::Hexadecimal | Kind::Numeral | Kind::Binary) {
                    return self.malformed(code, "a code point, such as `#x41`");
                }
                let sort = self.fixed(&mut site, &Signature::new([], builtin.signature.result))?;
                let digits = code.text().strip_prefix("#x").filter(|_| sort == Sort::string());
                let code = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
                if let Some(code) = code.filter(|&code| code <= smtls_terms::LAST_CHARACTER) {
                    let node =
                        self.node(sort, whole, &[], || crate::typed::NodeKind::Character(code));
                    return Some(Typed::constant(sort, node, whole));
                }
                sort
            }
            "fmf.card" => {
                self.sort(id.indices[0]);
                self.fixed(&mut site, &builtin.signature)?
            }
            "pble" | "pbge" | "pbeq" => {
                let weights = id.indices.len() - 1;
                let is_number = |index: &&Sexp<'a>| {
                    index.kind() == Kind::Numeral || index.text().starts_with('-')
                };
                if let Some(&other) = id.indices.iter().find(|index| !is_number(index)) {
                    return self.malformed(other, "a numeral");
                }
                let numbers: Option<Vec<IBig>> =
                    id.indices.iter().map(|index| index.text().parse().ok()).collect();
                let relation = match builtin.name {
                    "pble" => Op::Le,
                    "pbge" => Op::Ge,
                    _ => Op::Eq,
                };
                derived = numbers.map(|mut all| Derived::Weighted {
                    relation,
                    bound: all.remove(0),
                    weights: all.into(),
                });
                self.fixed(&mut site, &Signature::new(vec![Sort::bool(); weights], Sort::bool()))?
            }
            "update" | "update-field" => {
                let index = self.only_index(id)?;
                let (role, selector) = self.member(
                    index,
                    "selector",
                    |role| matches!(role, Role::Selector { .. }),
                    site.args.first(),
                )?;
                if let Role::Selector { constructor, field } = role {
                    derived = Some(Derived::Update { constructor, field });
                }
                self.fixed(
                    &mut site,
                    &Signature::new([selector.params[0], selector.result], selector.params[0]),
                )?
            }
            "as-array" => {
                let index = self.only_index(id)?;
                let function = self.function_index(index)?;
                if let Some((placeholders, call)) = self.on_placeholders(index, &function.params) {
                    (derived, extra) = (Some(Derived::Lambda(placeholders)), Some(call));
                }
                let array =
                    Sort::apply(Head::Array, [&function.params[..], &[function.result]].concat());
                self.fixed(
                    &mut site,
                    &Signature::new(
                        [],
                        if function.params.is_empty() { Sort::ERROR } else { array },
                    ),
                )?
            }
            "transitive-closure" => {
                let index = self.only_index(id)?;
                let relation = self.function_index(index)?;
                if !matches!(*relation.params, [from, to] if from == to)
                    || relation.result != Sort::bool()
                {
                    self.report(Finding::new(
                        Code::SortMismatch,
                        index.range(),
                        "this must be a binary relation on one sort",
                    ));
                    return None;
                }
                extra = self.on_placeholders(index, &relation.params).map(|(_, call)| call);
                derived = extra.map(|_| Derived::Closure);
                self.fixed(&mut site, &relation)?
            }
            _ => {
                let sort = self.lifted(builtin, &mut site)?;
                let contents: Option<Vec<_>> = site
                    .args
                    .iter()
                    .map(|array| match array.sort.head()? {
                        Head::Arrow => Some(uncurry(array.sort, usize::MAX).1),
                        _ => array.sort.args().last().copied(),
                    })
                    .collect();
                if let ("map", &[index], Some(contents)) = (builtin.name, &id.indices[..], contents)
                    && let Some((placeholders, call)) = self.on_placeholders(index, &contents)
                {
                    (derived, extra) = (Some(Derived::Map(placeholders)), Some(call));
                }
                sort
            }
        };
        let sort = self.within_size_limit(sort, whole);
        let children = [site.args, extra.as_slice()].concat();
        let node = self.derived((sort, whole), &children, derived, &format!("`{}`", builtin.name));
        Some(Typed::new(sort, node, whole))
    }

    /// For solving, the function in an index applied to new variables. It has been checked already.
    fn on_placeholders(
        &mut self,
        index: Sexp<'a>,
        sorts: &[Sort],
    ) -> Option<(Box<[NodeId]>, Typed)> {
        self.is_for(Purpose::Solving).then_some(())?;
        let (range, before) = (index.range(), self.findings.len());
        let placeholder = |&sort: &Sort| {
            Typed::new(
                sort,
                self.derived((sort, range), &[], Some(Derived::Placeholder), ""),
                range,
            )
        };
        let mut args: Vec<Typed> = sorts.iter().map(placeholder).collect();
        let placeholders = args.iter().map(|arg| arg.node).collect();
        let call =
            self.identifier(function_name(index)).map(|id| self.apply(&id, range, &mut args));
        self.findings.truncate(before);
        Some((placeholders, call?))
    }

    fn only_index(&mut self, id: &Identifier<'a>) -> Option<Sexp<'a>> {
        if let [index] = id.indices[..] {
            return Some(index);
        }
        self.report(Finding::new(
            Code::InvalidIndex,
            id.range,
            format!("`{}` takes one index", id.named.name),
        ));
        None
    }

    fn at_least(&mut self, site: &Use<'_, 'a>, fewest: usize) -> Option<()> {
        if site.args.len() >= fewest {
            return Some(());
        }
        let message = format!(
            "`{}` takes at least {}, but has {}",
            site.id.named.name,
            count(fewest, "argument"),
            site.args.len()
        );
        self.report(Finding::new(Code::ArgumentCount, site.whole, message));
        None
    }

    /// Checks the arguments against a signature that the indices have settled.
    fn fixed(&mut self, site: &mut Use<'_, 'a>, signature: &Signature) -> Option<Sort> {
        let name = crate::base::text::shorten(self.source(site.id.range));
        if site.args.len() != signature.params.len() {
            let message = format!(
                "`{name}` takes {}, but has {}",
                count(signature.params.len(), "argument"),
                site.args.len()
            );
            self.report(Finding::new(Code::ArgumentCount, site.whole, message));
            return None;
        }
        let mut bindings = Bindings::default();
        for (index, (arg, &pattern)) in site.args.iter_mut().zip(&signature.params).enumerate() {
            let before = bindings.clone();
            if !bindings.unify(pattern, arg.sort) {
                bindings = before;
                *arg = self.expect(
                    *arg,
                    bindings.describe(pattern),
                    &format!("argument {} of `{name}`", index + 1),
                    None,
                );
            }
        }
        Some(bindings.instantiate(signature.result))
    }

    fn concat(&mut self, site: Use<'_, 'a>) -> Option<Typed> {
        self.at_least(&site, 1)?;
        let mut width = Some(0);
        for (index, arg) in site.args.iter().enumerate() {
            if arg.sort.width().is_none() && !arg.sort.has_error() {
                let vector = Sort::apply(Head::BitVec, [Sort::parameter("m")]);
                self.report(self.mismatch(
                    *arg,
                    vector,
                    &format!("argument {} of `concat`", index + 1),
                ));
            }
            width = width.zip(arg.sort.width()).map(|(sum, more)| sum + u64::from(more));
        }
        let sort = self.bit_vector_sort(width?, site.whole);
        if let [only] = site.args {
            self.nonstandard(site.id.named.range, "`concat` with one argument", Support::Z3);
            return Some(*only);
        }
        let constant = site.args.iter().all(|arg| arg.constant);
        let node = self.node(sort, site.whole, site.args, || NodeKind::Operator(Op::Concat));
        Some(Typed { constant, ..Typed::new(sort, node, site.whole) })
    }

    /// The constructor or selector that `index` names. Among overloads, the one for `subject`.
    fn member(
        &mut self,
        index: Sexp<'a>,
        what: &str,
        is_wanted: fn(Role) -> bool,
        subject: Option<&Typed>,
    ) -> Option<(Role, Signature)> {
        // z3 prints a constructor with its signature, as in `(_ is (cons (Int Lst) Lst))`.
        let index = index
            .after_word("as")
            .and_then(|mut rest| rest.next())
            .or(index.items().next())
            .unwrap_or(index);
        let named = self.name(index)?;
        self.member_named(named, what, is_wanted, subject)
    }

    fn member_named(
        &mut self,
        named: Named<'a>,
        what: &str,
        is_wanted: fn(Role) -> bool,
        subject: Option<&Typed>,
    ) -> Option<(Role, Signature)> {
        let mut found = self.lookup(named.name, Namespace::Terms);
        if found.is_empty() {
            found = self.lookup_before_reset(named, Namespace::Terms);
        }
        let members = found
            .iter()
            .filter_map(|f| f.declaration.function().map(|(s, role)| (f.id, role, s)))
            .filter(|(_, role, _)| is_wanted(*role));
        let owner = |role, signature: &Signature| {
            if matches!(role, Role::Constructor(_)) {
                signature.result
            } else {
                signature.params[0]
            }
        };
        let fitting = members.clone().find(|(_, role, s)| {
            subject.is_some_and(|arg| owner(*role, s).head() == arg.sort.head())
        });
        if let Some((id, role, signature)) = fitting.or(members.clone().next()) {
            self.mention(named.range, id);
            return Some((role, signature.clone()));
        }
        let predefined =
            subject.and_then(|arg| self.datatype_of(arg.sort)).filter(|(id, _)| id.is_none());
        let of_predefined =
            predefined.and_then(|(_, datatype)| super::datatypes::member(&datatype, named.name));
        match (of_predefined.filter(|(role, _)| is_wanted(*role)), found.first()) {
            (Some(member), _) => return Some(member),
            (_, Some(other)) if other.declaration.meaning == Meaning::Broken => {}
            (_, Some(other)) => {
                let finding = Finding::new(
                    Code::InvalidIndex,
                    named.range,
                    format!("`{}` is not a {what}", shown(named.name)),
                );
                self.report(finding.here(Place::Name(other.id), "declared"));
            }
            _ if subject.is_some_and(|arg| arg.sort.has_error())
                && theories::is_builtin(named.name) => {}
            _ => self.unknown(named, Namespace::Terms, what),
        }
        None
    }

    fn tester(&mut self, index: Sexp<'a>, whole: TextRange, args: &mut [Typed]) -> Option<Typed> {
        let constructor = self.member(
            index,
            "constructor",
            |role| matches!(role, Role::Constructor(_)),
            args.first(),
        )?;
        self.test(constructor, index.range(), whole, args)
    }

    fn test(
        &mut self,
        (role, constructor): (Role, Signature),
        name: TextRange,
        whole: TextRange,
        args: &mut [Typed],
    ) -> Option<Typed> {
        let Role::Constructor(number) = role else { return None };
        let id = Identifier::plain(Named { name: self.source(name), range: name });
        let sort = self.fixed(
            &mut Use { id: &id, whole, args },
            &Signature::new([constructor.result], Sort::bool()),
        )?;
        let node = match args[0].sort.head() {
            Some(head) if head.is_datatype() => {
                self.node(sort, whole, args, || NodeKind::Tester(number))
            }
            _ => self.opaque(sort, whole, "a test on a term that has no datatype"),
        };
        Some(Typed { free: args[0].free, ..Typed::new(sort, node, whole) })
    }

    /// `(is-cons x)`, from before SMT-LIB 2.6.
    pub(in crate::infer) fn prefixed_tester(
        &mut self,
        id: &Identifier<'a>,
        whole: TextRange,
        args: &mut [Typed],
    ) -> Option<Typed> {
        let name = id.named.name.strip_prefix("is-")?;
        let is_constructor = |role| matches!(role, Role::Constructor(_));
        let found = self.lookup(name, Namespace::Terms);
        found
            .iter()
            .find(|f| f.declaration.function().is_none_or(|(_, role)| is_constructor(role)))?;
        let finding =
            self.solver_specific(id.named.range, "a tester that begins with `is-`", Support::Both);
        self.report(finding.respell(format!("(_ is {})", smtls_terms::Quoted(name))));
        let constructor = self.member_named(
            Named { name, range: id.named.range },
            "constructor",
            is_constructor,
            args.first(),
        );
        Some(
            constructor
                .and_then(|c| self.test(c, id.named.range, whole, args))
                .unwrap_or(Typed::error(whole)),
        )
    }

    /// The signature of the function in an index: `f`, or z3's `(f (Int) Int)`.
    fn function_index(&mut self, index: Sexp<'a>) -> Option<Signature> {
        if let Some([_, params, result]) = index.exactly() {
            let params: Vec<Sort> = params.items().map(|param| self.sort(param)).collect();
            return Some(Signature::new(params, self.sort(result)));
        }
        let named = self.name(index)?;
        self.member_named(named, "function", |_| true, None).map(|(_, signature)| signature)
    }

    /// `map` and `nullable.lift`: a function applied to what the arguments contain.
    fn lifted(&mut self, builtin: &Builtin, site: &mut Use<'_, 'a>) -> Option<Sort> {
        let is_indexed = !site.id.indices.is_empty();
        self.at_least(site, 2 - usize::from(is_indexed))?;
        let (function, containers) = site.args.split_at(usize::from(!is_indexed));
        let mut contents = Vec::new();
        for container in containers {
            let (pattern, sort) =
                (builtin.signature.params[usize::from(!is_indexed)], container.sort);
            contents.push(match sort.head() {
                _ if sort.has_error() => return None,
                head if head == pattern.head() => *sort.args().last()?,
                Some(Head::Theory("Set")) if builtin.name == "map" => Sort::bool(),
                Some(Head::Arrow) if builtin.name == "map" => uncurry(sort, usize::MAX).1,
                _ => {
                    self.report(self.mismatch(
                        *container,
                        pattern,
                        &format!("an argument of `{}`", builtin.name),
                    ));
                    return None;
                }
            });
        }
        let (was_hidden, before) =
            (std::mem::replace(&mut self.is_hidden, true), self.findings.len());
        let mut stand_ins: Vec<Typed> = contents
            .into_iter()
            .zip(containers)
            .map(|(sort, arg)| Typed { sort, ..*arg })
            .collect();
        let result = match function {
            [function] => Some(self.apply_value(*function, site.whole, &mut stand_ins, true)),
            _ => self.only_index(site.id).and_then(|index| {
                let id = self.identifier(function_name(index))?;
                Some(self.apply(&id, site.whole, &mut stand_ins))
            }),
        };
        // The contents are not written anywhere, so nothing can convert them.
        for finding in &mut self.findings[before..] {
            if finding.code == Code::ImplicitConversion {
                finding.fixes.clear();
            }
        }
        self.is_hidden = was_hidden;
        let (result, first) = (result?.sort, containers[0].sort);
        Some(match first.head()? {
            Head::Arrow => Sort::arrow(&uncurry(first, usize::MAX).0, result),
            Head::Theory("Set") => Sort::array(first.args()[0], result),
            head => Sort::apply(
                head.clone(),
                [&first.args()[..first.args().len() - 1], &[result]].concat(),
            ),
        })
    }
}
