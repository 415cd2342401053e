//! Fortress's additions: closures, `cardinality` and domain elements.

mod scopes;

use smtls_syntax::scopes::domain_element;
use smtls_syntax::{Items, Sexp, TextRange, ast};
use smtls_terms::{Head, Sort};

use super::core::form::{Form, Named};
use super::{CLOSED, Checker, Typed};
use crate::base::code::Code;
use crate::base::signature::Signature;
use crate::base::text::{count, shorten, shown};
use crate::base::theories;
use crate::db::Found;
use crate::db::declaration::{Meaning, Namespace};
use crate::db::finding::{Finding, Place, surround};
use crate::typed::{Action, Closure, NodeId, NodeKind, Target};

pub(super) fn uninterpreted_name(sort: Sort) -> Option<&'static str> {
    match sort.head()? {
        Head::Uninterpreted(name) if sort.args().is_empty() => Some(name),
        _ => None,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn undeclared_sort(&mut self, Named { name, range }: Named<'a>) -> Sort {
        self.refers(range, || Target::UndeclaredSort(name.into()));
        self.answer_probe(range, Namespace::Sorts);
        let message = format!(
            "the sort `{}` is not declared; Fortress declares it at its first use",
            shown(name)
        );
        let start = self.text.len() - self.text.trim_start().len();
        let edit = (
            smtls_syntax::range(start, start).into(),
            format!("(declare-sort {} 0)\n", smtls_terms::Quoted(name)),
        );
        let finding = Finding::new(Code::UndeclaredSort, range, message)
            .guess("Declare the sort", vec![edit])
            .unresolved(name, Namespace::Sorts, None);
        self.report(finding);
        Sort::uninterpreted(name)
    }

    /// Whether a list with this head, or this atom, is a term rather than a misspelt command.
    pub(super) fn begins_term(&self, head: Sexp<'a>) -> bool {
        head.symbol().is_some_and(|name| {
            ast::is_reserved(name)
                || matches!(name, "closure" | "reflexive-closure")
                || !theories::functions(name).is_empty()
                || self.is_taken(name)
        })
    }

    pub(super) fn bare_term(&mut self, written: Sexp<'a>) -> Option<Action> {
        let message = "a term outside `assert` is not standard SMT-LIB; Fortress accepts it";
        let head = written.items().next().unwrap_or(written).range();
        let finding = Finding::new(Code::NonstandardSyntax, head, message);
        self.report(finding.guess("Assert it", surround(written.range(), "(assert ", ")")));
        self.term(written);
        // No specification says whether it is asserted, so no answer may depend on that.
        Some(Action::unsupported("a term outside `assert`", true))
    }

    /// The declared function that `written` must name, for `operator`.
    fn function_argument(
        &mut self,
        written: Sexp<'a>,
        code: Code,
        operator: &str,
    ) -> Option<Found> {
        let range = written.range();
        let Some(name) = written.symbol().filter(|name| self.locals.find(name).is_none()) else {
            let message = format!(
                "`{operator}` takes the name of a declared or defined function here, not a term"
            );
            self.report(Finding::new(code, range, message));
            return None;
        };
        let Some(found) = self.lookup(name, Namespace::Terms).into_iter().next() else {
            if theories::is_builtin(name) {
                let finding = Finding::new(
                    code,
                    range,
                    format!("`{operator}` cannot take the built-in `{name}`"),
                );
                self.report(finding.help("give it a name with `define-fun`"));
            } else {
                self.unknown(Named { name, range }, Namespace::Terms, "function");
            }
            return None;
        };
        self.mention(range, found.id);
        let (signature, _) = found.declaration.function()?;
        let has_error =
            signature.params.iter().chain([&signature.result]).any(|sort| sort.has_error());
        (!has_error).then_some(found)
    }

    pub(super) fn closure(
        &mut self,
        list: Sexp<'a>,
        word: Sexp<'a>,
        mut rest: Items<'a>,
    ) -> Option<Typed> {
        let reflexive = word.symbol() != Some("closure");
        let operator = if reflexive { "reflexive-closure" } else { "closure" };
        self.keyword(word, operator);
        self.leaf(word.range(), || NodeKind::ClosureKeyword);
        let whole = list.range();
        let Some(written) = rest.next() else {
            self.report(Finding::new(
                Code::ClosureArity,
                whole,
                format!("`{operator}` needs a relation, a start and an end"),
            ));
            return None;
        };
        let relation = self.function_argument(written, Code::ClosureRelation, operator);
        let mut args = self.terms(rest);
        let free = args.iter().map(|arg| arg.free).fold(CLOSED, u32::min);
        let mut result = Typed { free, ..Typed::new(Sort::bool(), NodeId::ERROR, whole) };
        let Some(relation) = relation else { return Some(result) };
        let (signature, _) = relation.declaration.function()?;
        let name = shown(&relation.declaration.name);
        let params = match closure_parameters(signature) {
            Ok(params) => params,
            Err((at, reason)) => {
                let place = at
                    .map_or(Place::Name(relation.id), |index| Place::Parameter(relation.id, index));
                let finding = Finding::new(
                    Code::ClosureRelation,
                    written.range(),
                    format!("`{name}` has no closure: {reason}"),
                );
                self.report(
                    finding
                        .here(place, "declared")
                        .help("a closure is over `(A A …) Bool`, or over a function `(A) A`"),
                );
                return Some(result);
            }
        };
        if args.len() != params.len() {
            self.report(self.closure_arity(list, &relation, &params, &args));
            return Some(result);
        }
        for (index, (arg, &sort)) in args.iter_mut().zip(&params).enumerate() {
            let role = match index {
                0 => "the start".to_owned(),
                1 => "the end".to_owned(),
                _ => format!("fixed argument {}", index - 1),
            };
            let declared = Place::Parameter(relation.id, index.min(signature.params.len() - 1));
            *arg = self.expect(
                *arg,
                sort,
                &format!("{role} of a closure over `{name}`"),
                Some(declared),
            );
        }
        let closure =
            Closure { relation: relation.id, reflexive, name: written.range(), over: params[0] };
        result.node =
            self.node(Sort::bool(), whole, &args, || NodeKind::Closure(Box::new(closure)));
        Some(result)
    }

    fn closure_arity(
        &self,
        list: Sexp<'a>,
        relation: &Found,
        params: &[Sort],
        args: &[Typed],
    ) -> Finding {
        let (name, fixed) = (shown(&relation.declaration.name), params.len() - 2);
        let message = match (args.len(), fixed) {
            (..2, 0) => format!("a closure over `{name}` needs a start and an end"),
            (_, 0) => format!("`{name}` takes no fixed arguments after the start and the end"),
            _ => format!(
                "`{name}` needs {} after the start and the end",
                count(fixed, "fixed argument")
            ),
        };
        if let (Some(extra), Some(last)) = (args.get(params.len()), args.last()) {
            let finding = Finding::new(Code::ClosureArity, extra.range.cover(last.range), message);
            return finding.label("too many").here(Place::Name(relation.id), "declared");
        }
        let missing = &params[args.len()..];
        let finding = Finding::new(Code::ClosureArity, list.range(), message)
            .label(format!("a term of sort `{}` is missing", missing[0].brief()));
        let finding = match args.len() {
            ..2 => finding.here(Place::Name(relation.id), "declared"),
            index => {
                finding.related(Place::Parameter(relation.id, index), "this argument is fixed")
            }
        };
        let first_element = |sort: &Sort| {
            Some(format!(" {}", smtls_terms::Quoted(&format!("_@1{}", uninterpreted_name(*sort)?))))
        };
        match missing.iter().map(first_element).collect::<Option<String>>() {
            Some(added) => finding.guess(
                "Add the missing arguments",
                vec![(TextRange::empty(list.closing().start()).into(), added)],
            ),
            None => finding,
        }
    }

    pub(super) fn cardinality(
        &mut self,
        list: Sexp<'a>,
        word: Sexp<'a>,
        rest: Items<'a>,
    ) -> Option<Typed> {
        self.keyword(word, "cardinality");
        let mut form = Form::new(list, rest, "cardinality", "PREDICATE");
        let written = self.part(&mut form, "the name of a predicate")?;
        self.end(form)?;
        let predicate = self.function_argument(written, Code::InvalidCardinality, "cardinality")?;
        let (signature, _) = predicate.declaration.function()?;
        if signature.params.len() != 1 || signature.result != Sort::bool() {
            let message = format!(
                "`cardinality` counts a predicate with one argument, and `{}` is not one",
                shown(&predicate.declaration.name)
            );
            self.report(
                Finding::new(Code::InvalidCardinality, written.range(), message)
                    .here(Place::Name(predicate.id), "declared"),
            );
        }
        let node =
            self.node(Sort::int(), list.range(), &[], || NodeKind::Cardinality(predicate.id));
        Some(Typed::new(Sort::int(), node, list.range()))
    }

    pub(super) fn domain_element(&mut self, Named { name, range }: Named<'a>) -> Typed {
        let (digits, sort_name) = domain_element(name).unwrap_or_default();
        let error = |message: String| Finding::new(Code::InvalidDomainElement, range, message);
        if digits.is_empty() || sort_name.is_empty() {
            return self.fail(error(format!(
                "`{}` must be `_@`, a number from 1, and a sort, as in `_@1A`",
                shown(name)
            )));
        }
        let (sort_shown, scope) = (shown(sort_name), self.scopes().get(sort_name));
        let declared = self.lookup(sort_name, Namespace::Sorts).into_iter().next();
        let sort = match declared.as_ref().map(|found| &found.declaration.meaning) {
            Some(Meaning::Sort(definition))
                if uninterpreted_name(definition.body) == Some(sort_name) =>
            {
                definition.body
            }
            Some(Meaning::Broken) => return Typed::error(range),
            None if scope.is_some() && sort_name != "Int" => Sort::uninterpreted(sort_name),
            None if !theories::is_builtin(sort_name) => {
                return self.fail(error(format!(
                    "`{}` names the unknown sort `{sort_shown}`",
                    shown(name)
                )));
            }
            _ => {
                return self.fail(error(format!(
                    "`{sort_shown}` has no domain elements: only sorts from `declare-sort` do"
                )));
            }
        };
        let index = digits.parse().unwrap_or(u32::MAX);
        if let Some(found) = declared.as_ref().filter(|_| self.context.hints) {
            self.uses.push((found.id.command.number, found.id.index));
        }
        self.refers(range, || Target::Element {
            index,
            sort_name: sort_name.into(),
            sort: declared.map(|found| found.id),
        });
        match scope {
            _ if index == 0 => self.report(error("domain elements are numbered from 1".to_owned())),
            Some(scope) if index > scope.size => {
                self.report(error(format!(
                    "`{sort_shown}` has the scope {}, so it has no element {}",
                    scope.size,
                    shorten(digits)
                )));
            }
            _ if index == u32::MAX => {
                self.report(error(format!("no scope has an element {}", shorten(digits))))
            }
            _ => {}
        }
        Typed::new(sort, self.node(sort, range, &[], || NodeKind::Element(index)), range)
    }

    /// Declaring a domain element adds nothing, but must agree with its name.
    pub(super) fn declare_domain_element(
        &mut self,
        named: Named<'a>,
        params: &[Sort],
        result: Sort,
    ) {
        let own = self.domain_element(named).sort;
        if !params.is_empty() || super::core::matching::join(own, result).is_none() {
            let message = format!(
                "`{}` is a domain element: a constant of the sort in its name",
                shown(named.name)
            );
            self.report(Finding::new(Code::InvalidDomainElement, named.range, message));
        }
    }
}

/// The sorts of a closure's start, end and fixed arguments. `Err` says why there is no closure,
/// and which parameter is at fault.
pub(crate) fn closure_parameters(
    signature: &Signature,
) -> Result<Vec<Sort>, (Option<usize>, String)> {
    let result = signature.result;
    match *signature.params {
        [] => Err((None, "it is a constant".to_owned())),
        [from] if from == result => Ok(vec![from, from]),
        [from] => Err((None, format!("it maps `{}` to `{}`", from.brief(), result.brief()))),
        _ if result != Sort::bool() => {
            Err((None, format!("it gives `{}`, not `Bool`", result.brief())))
        }
        [from, to, ..] if from != to => {
            Err((Some(1), format!("it relates `{}` to `{}`", from.brief(), to.brief())))
        }
        _ => Ok(signature.params.to_vec()),
    }
}
