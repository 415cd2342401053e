//! `:extern`: a symbol that stands for one of a module that is not imported.

use smtls_syntax::ast;
use smtls_terms::{Head, Sort};

use super::apply::Callable;
use super::declare::is_instance;
use super::modules::{module_in, unlinked};
use super::types::type_scheme;
use crate::base::code::Code;
use crate::base::text::shown;
use crate::db::declaration::Namespace;
use crate::db::finding::Finding;
use crate::db::library::Home;
use crate::db::smt3::grammar::category_name;
use crate::db::smt3::normal::Substitution;
use crate::db::smt3::{Scheme, Type, standard};
use crate::infer::{Checker, resolver};
use crate::typed::Target;

impl<'a> Checker<'a> {
    /// Makes a symbol with `:extern M::name` stand for the one in `M`.
    pub(super) fn link_external(
        &mut self,
        scheme: &mut Scheme,
        attributes: &[ast::Attribute<'a>],
        namespace: Namespace,
    ) -> Option<()> {
        let written = self
            .attribute_value(*attributes.iter().find(|attribute| attribute.name() == ":extern")?)?;
        let Some((module, name)) = written.symbol().and_then(|name| name.split_once("::")) else {
            return self.malformed(written, "a qualified name, such as `Ints::Int`");
        };
        let name = category_name(name).unwrap_or_else(|| name.to_owned());
        (scheme.traits.external, scheme.identity) =
            (Some(module.into()), format!("{module}::{name}").into());
        let command = self.db.find_module(module, self.id, true);
        let is_standard =
            command.is_some_and(|command| command.input.context(self.db).home == Home::Standard);
        if namespace == Namespace::Sorts {
            let head = standard::head(&name)
                .filter(|_| is_standard)
                .unwrap_or_else(|| Head::Uninterpreted(scheme.identity.clone()));
            scheme.ty.result.sort = Sort::apply(head, scheme.ty.result.sort.args());
        }
        if self.context.home == Home::Standard || self.v3.unlinked && !is_standard {
            return None;
        }
        let error = |message: String| Finding::new(Code::InvalidImport, written.range(), message);
        let Some(command) = command else {
            self.report(Finding::new(
                Code::UnknownModule,
                written.range(),
                format!("unknown module `{}`", shown(module)),
            ));
            return None;
        };
        let (_, target) = module_in(
            command,
            if is_standard {
                resolver::declarations(self.db, command.input)
            } else {
                unlinked(self.db, command.input)
            },
        )?;
        let category = smtls_syntax::Lexer::new(&name)
            .next()
            .and_then(|token| crate::db::smt3::grammar::literal_category(token.kind));
        let known = category.unwrap_or(&name);
        let symbols =
            target.exports.get(known).into_iter().flatten().chain(target.hidden.get(known));
        let mut symbols = symbols.filter(|found| found.declaration.is_in(namespace)).peekable();
        if symbols.peek().is_none() {
            if !target.incomplete {
                self.report(error(format!(
                    "`{module}` has no {} `{}`",
                    if namespace == Namespace::Sorts { "type" } else { "constant" },
                    shown(&name)
                )));
            }
            return None;
        }
        for found in symbols {
            let original = if namespace == Namespace::Sorts {
                type_scheme(found)
            } else {
                Callable::declared(found).map(|callable| callable.scheme)
            };
            let original = original?;
            let (own, other) = (&scheme.ty.params, &original.ty.params);
            if namespace == Namespace::Sorts && own.len() == other.len() {
                let mut by = Substitution(
                    other
                        .iter()
                        .zip(own)
                        .filter_map(|(other, own)| other.variable.zip(own.variable))
                        .collect(),
                );
                let built = self.v3.freshen(
                    &Type { params: original.arrows.clone(), result: original.ty.result.clone() },
                    &mut by,
                );
                (scheme.arrows, scheme.ty.result) = (built.params, built.result);
            } else if namespace == Namespace::Sorts || !is_instance(&scheme.ty, &original.ty) {
                continue;
            }
            scheme.traits.associativity =
                scheme.traits.associativity.or(original.traits.associativity);
            scheme.traits.no_partial |= original.traits.no_partial;
            scheme.is_standard = original.is_standard && namespace == Namespace::Terms;
            scheme.narrows = Some(original);
            self.refers(written.range(), || Target::Declared(found.id));
            return Some(());
        }
        self.report(error(format!(
            "`{}` does not have the type or the arguments that are declared here",
            scheme.identity
        )));
        None
    }
}
