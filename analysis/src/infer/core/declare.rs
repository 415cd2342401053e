//! Commands that declare or define sorts and functions.

use smtls_syntax::{Sexp, TextRange};
use smtls_terms::{Command, Head, Sort};

use super::binders::SortedVariable;
use super::convert::is_number;
use super::form::{Form, Named};
use crate::base::code::Code;
use crate::base::dialect::Dialect;
use crate::base::logic::Features;
use crate::base::signature::Signature;
use crate::base::text::shown;
use crate::base::theories::Support;
use crate::db::declaration::{DeclarationId, ParameterSite, Role, Site, SortDefinition};
use crate::db::finding::Finding;
use crate::infer::{Checker, Typed};
use crate::typed::{Action, Definition, LocalKind, NodeId};

pub(in crate::infer) const MOST_SORT_ARGUMENTS: u32 = 1000;

/// `name ((x S)...) S`.
struct Header<'a> {
    named: Named<'a>,
    params: Vec<SortedVariable<'a>>,
    result: Sort,
    result_range: TextRange,
    whole: TextRange,
}

impl<'a> Checker<'a> {
    pub(in crate::infer) fn declare_sort_command(&mut self, mut form: Form<'a>) -> Option<Action> {
        let named = self.name_part(&mut form)?;
        let whole = form.list.range();
        self.require(Features::FREE_SORTS, named.range, "declared sorts");
        let arity = match form.rest.next() {
            Some(written) => self.sort_arity(written)?,
            None => {
                let finding = self.solver_specific(
                    named.range,
                    "`declare-sort` without an arity",
                    Support::Z3,
                );
                self.report(finding.fix(
                    "Add the arity 0",
                    vec![(TextRange::empty(named.range.end()).into(), " 0".to_owned())],
                ));
                0
            }
        };
        self.end(form);
        let params: Box<[Sort]> =
            (0..arity).map(|index| Sort::parameter(index.to_string())).collect();
        let body = Sort::apply(Head::Uninterpreted(named.name.into()), params.clone());
        self.declare_sort(named, whole, SortDefinition { params, body, datatype: None });
        Some(Action::Plain(Command::DeclareSort { name: named.name.into(), arity }))
    }

    pub(in crate::infer) fn sort_arity(&mut self, written: Sexp<'a>) -> Option<u32> {
        let arity = self.small_numeral(written)?;
        if arity > MOST_SORT_ARGUMENTS {
            self.too_many_sort_arguments(written)
        } else {
            Some(arity)
        }
    }

    pub(in crate::infer) fn too_many_sort_arguments<T>(&mut self, written: Sexp<'a>) -> Option<T> {
        let message = format!("smtls handles sorts with at most {MOST_SORT_ARGUMENTS} arguments");
        self.report(Finding::new(Code::LimitExceeded, written.range(), message));
        None
    }

    pub(in crate::infer) fn declare_sort_parameter(
        &mut self,
        mut form: Form<'a>,
    ) -> Option<Action> {
        let named = self.name_part(&mut form)?;
        let definition = SortDefinition {
            params: Box::default(),
            body: Sort::parameter(named.name),
            datatype: None,
        };
        self.declare_sort(named, form.list.range(), definition);
        self.end(form).map(|()| Action::NOTHING)
    }

    pub(in crate::infer) fn define_sort(&mut self, mut form: Form<'a>) -> Option<Action> {
        let named = self.name_part(&mut form)?;
        let list = self.list_part(&mut form, "a list of sort parameters")?;
        self.sort_parameters = self.parameters(list.items())?;
        let written = self.part(&mut form, "a sort")?;
        let body = self.sort(written);
        let params =
            self.sort_parameters.drain(..).map(|(name, _)| Sort::parameter(name)).collect();
        self.declare_sort(
            named,
            form.list.range(),
            SortDefinition { params, body, datatype: None },
        );
        self.end(form).map(|()| Action::NOTHING)
    }

    /// `declare-fun` and its relatives, which differ in the parts they have.
    pub(in crate::infer) fn declare_symbol(
        &mut self,
        form: &mut Form<'a>,
        has_params: bool,
        result: Option<Sort>,
    ) -> Option<Action> {
        let named = self.name_part(form)?;
        let written: Vec<Sexp<'a>> = match has_params {
            true => self.list_part(form, "a list of argument sorts")?.items().collect(),
            false => Vec::new(),
        };
        let params: Vec<Sort> = written.iter().map(|&param| self.sort(param)).collect();
        let result = match result {
            Some(sort) => sort,
            None => self.part(form, "a sort").map(|written| self.sort(written))?,
        };
        if !params.is_empty() {
            self.require(Features::FUNCTIONS, named.range, "declared functions with arguments");
        }
        if self.context.dialect == Dialect::Smttc && named.name.starts_with("_@") {
            self.declare_domain_element(named, &params, result);
            return Some(Action::NOTHING);
        }
        let sites = written.iter().map(|param| ParameterSite {
            sort: param.range(),
            name: None,
            primed: false,
        });
        let site = Site { name: named.range, whole: form.list.range(), params: sites.collect() };
        let id =
            self.declare_function(named.name, site, Signature::new(params, result), Role::Declared);
        Some(Action::Declare(id))
    }

    fn header(&mut self, form: &mut Form<'a>, has_params: bool) -> Option<Header<'a>> {
        let named = self.name_part(form)?;
        let params = match has_params {
            true => self
                .list_part(form, "a list of sorted variables")
                .and_then(|list| self.sorted_variables(list))?,
            false => Vec::new(),
        };
        let written = self.part(form, "a sort")?;
        Some(Header {
            named,
            params,
            result: self.sort(written),
            result_range: written.range(),
            whole: form.list.range(),
        })
    }

    fn declare_header(&mut self, header: &Header<'a>, constant: bool) -> DeclarationId {
        let sites = header.params.iter().map(|p| ParameterSite {
            sort: p.sort_range,
            name: Some(p.named.range),
            primed: false,
        });
        let site = Site { name: header.named.range, whole: header.whole, params: sites.collect() };
        let params: Vec<Sort> = header.params.iter().map(|param| param.sort).collect();
        self.declare_function(
            header.named.name,
            site,
            Signature::new(params, header.result),
            Role::Defined { constant },
        )
    }

    fn body(&mut self, header: &Header<'a>, body: Sexp<'a>) -> (Box<[NodeId]>, Typed) {
        self.unasserted = true;
        let first = self.locals.depth();
        let variables = self.bind_variables(&header.params, LocalKind::Parameter);
        let typed = self.term(body);
        self.unbind(first);
        let role = format!("the body of `{}`", shown(header.named.name));
        // Neither z3 nor cvc5 converts a number here.

        if self.context.dialect == Dialect::Smt2
            && is_number(typed.sort)
            && is_number(header.result)
            && typed.sort != header.result
        {
            let finding = self.mismatch(typed, header.result, &role);
            return (variables, self.fail(finding.here(header.result_range, "the sort is given")));
        }
        (variables, self.expect(typed, header.result, &role, Some(header.result_range.into())))
    }

    pub(in crate::infer) fn define_function(
        &mut self,
        mut form: Form<'a>,
        has_params: bool,
    ) -> Option<Action> {
        let header = self.header(&mut form, has_params)?;
        self.defining = Some(header.named.name);
        let defined = self.part(&mut form, "a term").map(|body| self.body(&header, body));
        let id =
            self.declare_header(&header, defined.as_ref().is_none_or(|(_, body)| body.constant));
        self.end(form);
        let (variables, body) = defined?;
        self.definition(body, || Definition::new(id, variables, false));
        Some(Action::Declare(id))
    }

    pub(in crate::infer) fn define_recursive(&mut self, mut form: Form<'a>) -> Option<Action> {
        let header = self.header(&mut form, true)?;
        let body = self.part(&mut form, "a term");
        self.end(form);
        self.recursive_group(vec![header], body.into_iter().collect())
    }

    pub(in crate::infer) fn define_recursive_group(
        &mut self,
        mut form: Form<'a>,
    ) -> Option<Action> {
        let written = self.filled_list_part(&mut form, "a list of function headers")?;
        let mut headers = Vec::new();
        for header in written.items() {
            let mut header = self.form(header, "NAME ((NAME SORT)...) SORT")?;
            headers.push(self.header(&mut header, true)?);
            self.end(header)?;
        }
        let list = self.list_part(&mut form, "a list of terms")?;
        self.end(form);
        let bodies: Vec<Sexp<'a>> = list.items().collect();
        if bodies.len() != headers.len() {
            let message = format!(
                "there must be one body for each function: {}, not {}",
                headers.len(),
                bodies.len()
            );
            self.report(Finding::new(Code::Malformed, list.range(), message));
            return self.recursive_group(headers, Vec::new());
        }
        self.recursive_group(headers, bodies)
    }

    fn recursive_group(
        &mut self,
        headers: Vec<Header<'a>>,
        bodies: Vec<Sexp<'a>>,
    ) -> Option<Action> {
        let ids: Vec<DeclarationId> =
            headers.iter().map(|header| self.declare_header(header, false)).collect();
        self.declare_ahead(&ids);
        for ((header, &id), body) in headers.iter().zip(&ids).zip(bodies) {
            let (variables, body) = self.body(header, body);
            self.definition(body, || Definition::new(id, variables, true));
        }
        let otherwise = Command::Unsupported {
            name: "a polymorphic recursive definition".into(),
            constrains: true,
        };
        Some(Action::DeclareGroup { functions: ids, otherwise })
    }
}
