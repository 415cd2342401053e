//! The commands that declare and define types in version 3.

use std::sync::Arc;

use smtls_syntax::{CommandKind, Kind, Sexp};
use smtls_terms::{Command, Head, Sort};

use super::types::Position;
use crate::base::code::Code;
use crate::db::declaration::{Declaration, Meaning, Namespace, Site, SortDefinition};
use crate::db::finding::Finding;
use crate::db::library::Home;
use crate::db::smt3::{Annotated, Type, standard, type_kind};
use crate::infer::Checker;
use crate::infer::core::form::Form;
use crate::typed::{Action, LocalKind, unknown_meaning};

impl<'a> Checker<'a> {
    /// The head of a type that this module or script declares.
    pub(in crate::infer) fn head_for(&self, name: &str) -> Option<Head> {
        let is_bool = name == "Bool" && self.v3.module.as_deref() == Some("Core");
        standard::head(name).filter(|_| is_bool || self.context.home == Home::Standard)
    }

    /// `((name kind)...)`, or bare names for types.
    pub(super) fn type_parameters(&mut self, list: Sexp<'a>) -> Option<Vec<Annotated>> {
        if list.items().any(Sexp::is_list) {
            return self
                .telescope(list.items(), Position::Kind, LocalKind::Parameter)
                .map(|telescope| telescope.params);
        }
        let names = self.parameters(list.items())?;
        self.sort_parameters.extend(&names);
        Some(
            names
                .iter()
                .map(|(name, _)| Annotated {
                    variable: Some(Sort::parameter(*name)),
                    ..Annotated::plain(type_kind())
                })
                .collect(),
        )
    }

    /// The inputs of a type constructor, each with a variable.
    pub(super) fn kinds(&mut self, items: impl Iterator<Item = Sexp<'a>>) -> Vec<Annotated> {
        let kind = |item| {
            let param = self.parameter_type(item, Position::Kind);
            Annotated { variable: param.variable.or_else(|| Some(self.v3.fresh("_"))), ..param }
        };
        let mut has_stray = false;
        items
            .take_while(|item| !std::mem::replace(&mut has_stray, item.kind() == Kind::Keyword))
            .map(kind)
            .collect()
    }

    pub(super) fn type_command(&mut self, kind: CommandKind, mut form: Form<'a>) -> Option<Action> {
        let named = self.name_part(&mut form)?;
        let is_defined = matches!(kind, CommandKind::DefineType | CommandKind::DefineSort);
        let params = match kind {
            CommandKind::DeclareSort => {
                let arity =
                    self.part(&mut form, "an arity").and_then(|arity| self.sort_arity(arity))?;
                (0..arity)
                    .map(|_| Annotated {
                        variable: Some(self.v3.fresh("_")),
                        ..Annotated::plain(type_kind())
                    })
                    .collect()
            }
            CommandKind::DeclareType => self
                .list_part(&mut form, "a list of kinds and types")
                .map(|list| self.kinds(list.items()))?,
            _ => self
                .list_part(&mut form, "a list of parameters")
                .and_then(|list| self.type_parameters(list))?,
        };
        let body = if is_defined {
            Some(self.part(&mut form, "a type").map(|body| self.closed_type(body))?)
        } else {
            None
        };
        self.mark_stray_restriction(form.rest.clone());
        let attributes = self.attribute_list(form.rest).unwrap_or_default();
        // A stray word among the inputs leaves their number in doubt.
        params.iter().all(|param| !param.sort.has_error()).then_some(())?;
        let variables: Box<[Sort]> = params.iter().filter_map(|param| param.variable).collect();
        let head = self
            .head_for(named.name)
            .unwrap_or_else(|| Head::Uninterpreted(self.identity(named.name)));
        let applied = Sort::apply(head, variables.clone());
        let is_opaque =
            self.v3.in_module() && attributes.iter().any(|attribute| attribute.name() == ":opaque");
        if let Some(hidden) = body.as_ref().filter(|_| is_opaque) {
            self.v3.opaque.0.push((applied, hidden.sort()));
        }
        let built = body.filter(|_| !is_opaque).unwrap_or_else(|| Type::plain(&[], applied));
        let mut scheme =
            self.scheme(named.name, Type { params, result: built.result }, &attributes);
        scheme.arrows = built.params;
        self.link_external(&mut scheme, &attributes, Namespace::Sorts);
        if let Some(module) =
            self.forbidden_by(|fragment| fragment.no_new_types).filter(|_| !is_defined)
        {
            self.report(Finding::new(
                Code::OutsideLogic,
                named.range,
                format!("`{module}` allows no new types (`:no-new-types`)"),
            ));
        }
        self.check_not_a_type(named, true);
        let command = match &scheme {
            _ if is_defined || scheme.traits.external.is_some() => Command::Nothing,
            _ if scheme.traits.builtin => unknown_meaning(&scheme.identity),
            _ => Command::DeclareSort {
                name: scheme.identity.clone(),
                arity: variables.len() as u32,
            },
        };
        let definition =
            SortDefinition { params: variables, body: scheme.ty.result.sort, datatype: None };
        let declaration = Declaration {
            scheme: Some(Arc::new(scheme)),
            ..Declaration::new(named.name.into(), Meaning::Sort(definition))
        };
        self.add_declaration(
            declaration,
            Site { name: named.range, whole: form.list.range(), params: Box::default() },
        );
        Some(Action::Plain(command))
    }
}
