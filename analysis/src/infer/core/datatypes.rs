//! Datatype declarations, in the standard's form and in the one from before SMT-LIB 2.6.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_syntax::{Kind, Sexp, TextRange, ast};
use smtls_terms::{Constructor, Datatype, Field, Head, Sort, with_stack};

use super::declare::MOST_SORT_ARGUMENTS;
use super::form::{Form, Named};
use crate::base::code::Code;
use crate::base::logic::Features;
use crate::base::signature::Signature;
use crate::base::text::{count, shown};
use crate::base::theories::Support;
use crate::db::declaration::{Declaration, Meaning, ParameterSite, Role, Site, SortDefinition};
use crate::db::finding::Finding;
use crate::infer::Checker;
use crate::outline::datatypes::{Fault, Written, read};
use crate::typed::{Action, Target};

/// The constructor or selector of this name.
pub(in crate::infer) fn member(datatype: &Datatype, name: &str) -> Option<(Role, Signature)> {
    let own = Sort::apply(datatype.head.clone(), datatype.params.clone());
    datatype.constructors.iter().zip(0..).find_map(|(constructor, number)| {
        if *constructor.name == *name {
            let params: Vec<Sort> = constructor.fields.iter().map(|field| field.sort).collect();
            return Some((Role::Constructor(number), Signature::new(params, own)));
        }
        let (found, field) =
            constructor.fields.iter().zip(0..).find(|(field, _)| *field.name == *name)?;
        Some((Role::Selector { constructor: number, field }, Signature::new([own], found.sort)))
    })
}

impl<'a> Checker<'a> {
    pub(in crate::infer) fn declare_datatypes(
        &mut self,
        command: &ast::Command<'a>,
        is_inductive: bool,
    ) -> Option<Action> {
        self.require(Features::DATATYPES, command.name.range(), "datatypes");
        let (written, is_legacy) = match read(command) {
            Ok(read) => read,
            Err(Fault::Found(found, expected)) => return self.malformed(found, expected),
            Err(Fault::Missing(list, expected)) => {
                self.report(Finding::new(
                    Code::Malformed,
                    list.closing(),
                    format!("expected {expected} before this `)`"),
                ));
                return None;
            }
        };
        let mut attributes = Form::of_command(command);
        attributes.rest.nth(1);
        self.mark_stray_restriction(attributes.rest.clone());
        self.end(attributes);
        let sorts: Vec<_> =
            written.iter().map(|datatype| self.datatype_sort(datatype)).collect::<Option<_>>()?;
        if is_legacy && !written.is_empty() {
            self.report(self.legacy_finding(command, &written));
        }
        self.bare_datatypes = is_legacy;
        let mut datatypes = Vec::new();
        for (written, (index, sort, params)) in written.iter().zip(sorts) {
            self.sort_parameters = params;
            let numbered = written.constructors.clone().zip(0..);
            let constructors: Vec<_> =
                numbered.map(|(c, number)| self.constructor(c, number, sort, is_legacy)).collect();
            let Some(constructors) = constructors.into_iter().collect() else {
                self.declared[index] =
                    Arc::new(Declaration::new(self.declared[index].name.clone(), Meaning::Broken));
                continue;
            };
            let datatype = Arc::new(Datatype {
                head: sort.head()?.clone(),
                params: sort.args().into(),
                constructors,
            });
            let definition = SortDefinition {
                params: sort.args().into(),
                body: sort,
                datatype: Some(datatype.clone()),
            };
            self.declared[index] = Arc::new(Declaration::new(
                self.declared[index].name.clone(),
                Meaning::Sort(definition),
            ));
            datatypes.push((written.name.range(), datatype));
        }
        datatypes.retain(|(_, datatype)| matches!(datatype.head, Head::Datatype { .. }));
        if !is_inductive {
            return Some(Action::unsupported(command.name.text(), true));
        }
        self.check_inhabited(&datatypes);
        Some(Action::DeclareDatatypes(
            datatypes.into_iter().map(|(_, datatype)| datatype).collect(),
        ))
    }

    /// Reads a list of sort parameters.
    pub(in crate::infer) fn parameters(
        &mut self,
        names: impl IntoIterator<Item = Sexp<'a>>,
    ) -> Option<Vec<(&'a str, TextRange)>> {
        let mut params: Vec<(&'a str, TextRange)> = Vec::new();
        let mut seen = FxHashMap::default();
        for written in names {
            if params.len() == MOST_SORT_ARGUMENTS as usize {
                return self.too_many_sort_arguments(written);
            }
            let Named { name, range } = self.name(written)?;
            self.introduces(range, || Target::SortParameter(range));
            if let Some(earlier) = seen.insert(name, range) {
                let finding = Finding::new(
                    Code::DuplicateVariable,
                    range,
                    format!("`{}` is bound twice here", shown(name)),
                );
                self.report(finding.here(earlier, "bound first"));
            }
            params.push((name, range));
        }
        Some(params)
    }

    /// Declares the sort, so that any constructor can mention it. Returns the declaration's index.
    #[expect(clippy::type_complexity)]
    fn datatype_sort(
        &mut self,
        written: &Written<'a>,
    ) -> Option<(usize, Sort, Vec<(&'a str, TextRange)>)> {
        let named = self.name(written.name)?;
        let params = self.parameters(written.params.iter().copied())?;
        if let Some(arity) = written.arity
            && self.small_numeral(arity)? as usize != params.len()
        {
            let message = format!(
                "`{}` has {} after `par`",
                shown(named.name),
                count(params.len(), "sort parameter")
            );
            self.report(
                Finding::new(Code::InvalidDatatype, arity.range(), message)
                    .did_you_mean(params.len().to_string()),
            );
            return None;
        }
        let args: Box<[Sort]> = params.iter().map(|(name, _)| Sort::parameter(*name)).collect();
        let body = Sort::apply(
            self.head_for(named.name).unwrap_or(Head::Datatype {
                name: self.identity(named.name),
                declaration: self.id.number,
            }),
            args.clone(),
        );
        let id = self.declare_sort(
            named,
            written.whole.range(),
            SortDefinition { params: args, body, datatype: None },
        );
        Some((id.index as usize, body, params))
    }

    fn constructor(
        &mut self,
        written: Sexp<'a>,
        number: u32,
        datatype: Sort,
        is_legacy: bool,
    ) -> Option<Constructor> {
        let mut parts = written.items();
        let named = self.name(parts.next().unwrap_or(written))?;
        if !written.is_list() && !is_legacy {
            let finding =
                self.solver_specific(named.range, "a constructor without parentheses", Support::Z3);
            self.report(finding.respell(format!("({})", written.text())));
        }
        let selectors = parts.map(|field| self.sorted_variable(field)).collect::<Vec<_>>();
        let selectors: Vec<_> = selectors.into_iter().collect::<Option<_>>()?;
        let params = selectors.iter().map(|s| ParameterSite {
            sort: s.sort_range,
            name: Some(s.named.range),
            primed: false,
        });
        let site = Site { name: named.range, whole: written.range(), params: params.collect() };
        let sorts: Vec<Sort> = selectors.iter().map(|selector| selector.sort).collect();
        self.declare_function(
            named.name,
            site,
            Signature::new(sorts, datatype),
            Role::Constructor(number),
        );
        for (selector, field) in selectors.iter().zip(0..) {
            let Named { name, range } = selector.named;
            let site = Site {
                name: range,
                whole: range.cover(selector.sort_range),
                params: Box::default(),
            };
            self.declare_function(
                name,
                site,
                Signature::new([datatype], selector.sort),
                Role::Selector { constructor: number, field },
            );
        }
        let fields =
            selectors.iter().map(|s| Field { name: s.named.name.into(), sort: s.sort }).collect();
        Some(Constructor { name: named.name.into(), fields })
    }

    /// Whether `sort` has a value that holds none of the datatypes in `empty`. It is taken to have
    /// one when `steps` run out.
    fn has_values(&self, sort: Sort, empty: &FxHashSet<&Head>, steps: &mut u32) -> bool {
        let Some(head) = sort.head().filter(|_| *steps > 0) else { return true };
        *steps -= 1;
        if empty.contains(head) {
            return false;
        }
        with_stack(|| {
            sort.args().iter().all(|&arg| self.has_values(arg, empty, steps))
                || self.datatype_of(sort).is_none_or(|(_, datatype)| {
                    datatype.constructors.iter().any(|constructor| {
                        constructor.fields.iter().all(|field| {
                            let field = field.sort.instantiate(&datatype.params, sort.args());
                            field != sort && self.has_values(field, empty, steps)
                        })
                    })
                })
        })
    }

    /// Each datatype needs a constructor that does not need a value of one still without any.
    fn check_inhabited(&mut self, datatypes: &[(TextRange, Arc<Datatype>)]) {
        let mut empty: FxHashSet<&Head> =
            datatypes.iter().map(|(_, datatype)| &datatype.head).collect();
        let mut waiting: Vec<_> = datatypes.iter().collect();
        loop {
            let before = waiting.len();
            waiting.retain(|(_, datatype)| {
                let has_values = |field: &Field| self.has_values(field.sort, &empty, &mut 1000);
                let is_inhabited =
                    datatype.constructors.iter().any(|c| c.fields.iter().all(has_values));
                !(is_inhabited && empty.remove(&datatype.head))
            });
            waiting.reverse();
            if waiting.len() == before {
                break;
            }
        }
        if let Some((range, datatype)) = waiting.iter().min_by_key(|(range, _)| range.start()) {
            let message = format!(
                "`{}` has no values: it needs a constructor that is not recursive",
                shown(datatype.head.name())
            );
            self.report(Finding::new(Code::InvalidDatatype, *range, message));
        }
    }

    fn legacy_finding(&self, command: &ast::Command<'a>, written: &[Written<'a>]) -> Finding {
        let message = "this form of `declare-datatypes` is from before SMT-LIB 2.6; z3 accepts it, but cvc5 does not";
        let finding = Finding::new(Code::LegacyDatatypes, command.name.range(), message)
            .help("the standard form is `(declare-datatypes ((NAME ARITY)...) (((CONSTRUCTOR (SELECTOR SORT)...)...)...))`");
        let Some(headers) = command.args.peek() else { return finding };
        let params: Vec<&str> = headers.items().map(Sexp::text).collect();
        let (arity, params) = (params.len(), params.join(" "));
        let names: Vec<String> =
            written.iter().map(|datatype| format!("({} {arity})", datatype.name.text())).collect();
        let mut edits = vec![(headers.range().into(), format!("({})", names.join(" ")))];
        let mut own: FxHashSet<&str> =
            written.iter().filter_map(|datatype| datatype.name.symbol()).collect();
        headers.items().filter_map(Sexp::symbol).for_each(|parameter| _ = own.remove(parameter));
        for datatype in written {
            let first = datatype
                .constructors
                .peek()
                .map_or(datatype.name.range().end(), |first| first.range().start());
            let opening = if arity == 0 { String::new() } else { format!("par ({params}) (") };
            edits.push((TextRange::new(datatype.name.range().start(), first).into(), opening));
            for constructor in datatype.constructors.clone() {
                if !constructor.is_list() {
                    edits.push((constructor.range().into(), format!("({})", constructor.text())));
                }
                let sorts = constructor
                    .items()
                    .skip(1)
                    .filter_map(|field| field.items().nth(1))
                    .filter(|_| arity > 0);
                let arguments = sorts.flat_map(|sort| {
                    std::iter::once(sort)
                        .chain(sort.descendants().flat_map(|list| list.items().skip(1)))
                });
                for bare in arguments.filter(|sort| {
                    sort.kind() != Kind::List
                        && sort.symbol().is_some_and(|name| own.contains(name))
                }) {
                    edits.push((bare.range().into(), format!("({} {params})", bare.text())));
                }
            }
            if arity > 0 {
                edits.push((datatype.whole.closing().into(), "))".to_owned()));
            }
        }
        finding.fix("Rewrite in the standard form", edits)
    }
}
