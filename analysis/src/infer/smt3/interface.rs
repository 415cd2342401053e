//! What a module exports: everything, or what `:type-vars`, `:types` and `:consts` list.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_syntax::{Items, Sexp};
use smtls_terms::Name;

use super::apply::Callable;
use super::categories::written_category;
use super::declare::is_instance;
use super::types::{is_arrow, type_scheme};
use crate::base::code::Code;
use crate::base::text::{count, shown};
use crate::db::Found;
use crate::db::declaration::{Declaration, DeclarationId, Meaning, Namespace, Role};
use crate::db::finding::{Finding, Place};
use crate::db::library::Home;
use crate::db::smt3::normal::Substitution;
use crate::db::smt3::{Fragment, IMPORT, Module, OPEN, Scheme, Type};
use crate::infer::Checker;
use crate::infer::core::form::Named;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    TypeVariable,
    Type,
    Constant,
    /// A constructor or a selector, which goes where its datatype goes.
    Member,
    Other,
}

fn class(found: &Found) -> Class {
    match &found.declaration.meaning {
        Meaning::Sort(definition)
            if found.declaration.scheme.is_none() && definition.body.head().is_none() =>
        {
            Class::TypeVariable
        }
        Meaning::Sort(_) => Class::Type,
        Meaning::Function(_, Role::Constructor(_) | Role::Selector { .. }) => Class::Member,
        Meaning::Function(..) => Class::Constant,
        _ => Class::Other,
    }
}

fn is_external(found: &Found) -> bool {
    found.declaration.scheme.as_ref().is_some_and(|scheme| scheme.traits.external.is_some())
}

fn narrowed(found: &Found, scheme: Scheme) -> Found {
    Found {
        id: found.id,
        declaration: Arc::new(Declaration {
            scheme: Some(Arc::new(scheme)),
            ..(*found.declaration).clone()
        }),
    }
}

impl<'a> Checker<'a> {
    /// All that the module declares or opens, the latest first.
    fn contents(&self) -> Vec<Found> {
        let is_standard = self.context.home == Home::Standard;
        // The standard modules open others only to state their own types.
        let only_narrows = || {
            self.declared
                .iter()
                .all(|declaration| matches!(declaration.meaning, Meaning::Modules(_)))
        };
        let mut all: Vec<Found> = Vec::new();
        for (declaration, index) in self.declared.iter().zip(0..self.declared.len() as u32).rev() {
            match &declaration.meaning {
                Meaning::Modules(modules) if *declaration.name == *OPEN => {
                    let opened = modules
                        .iter()
                        .filter(|module| !is_standard || &*module.name == "Core" || only_narrows());
                    all.extend(
                        opened.flat_map(|module| module.exports.values().flatten()).cloned(),
                    );
                }
                Meaning::Modules(_) => {}
                _ => all.push(Found {
                    id: DeclarationId { command: self.id, index },
                    declaration: declaration.clone(),
                }),
            }
        }
        let mut seen = FxHashSet::default();
        all.retain(|found| {
            seen.insert(Arc::as_ptr(&found.declaration))
                && !(is_standard && class(found) == Class::TypeVariable)
        });
        all
    }

    pub(super) fn interface(&mut self, name: &str, attributes: Items<'a>) -> Module {
        let (imports, opened) = (self.modules(IMPORT), self.modules(OPEN));
        let mut module = Module { name: name.into(), command: Some(self.id), ..Module::default() };
        module.has_opaque_types = !self.v3.opaque.0.is_empty();
        module.incomplete = opened.iter().any(|opened| opened.incomplete);
        module.opened = opened
            .iter()
            .flat_map(|opened| opened.opened.iter().chain([&opened.name]))
            .cloned()
            .collect();
        module.imported = imports
            .iter()
            .flat_map(|import| import.imported.iter().chain([&import.name]))
            .cloned()
            .collect();
        for names in [&mut module.opened, &mut module.imported] {
            names.sort();
            names.dedup();
        }
        let attributes = self.attribute_list(attributes).unwrap_or_default();
        let has = |name: &str| attributes.iter().any(|attribute| attribute.name() == name);
        module.fragment = Fragment {
            first_order: has(":FOL"),
            no_new_types: has(":no-new-types"),
            no_new_functions: has(":no-new-functions"),
        };

        let contents = self.contents();
        let is_private = |found: &Found| {
            found.declaration.scheme.as_ref().is_some_and(|scheme| scheme.traits.private)
        };
        let mut exports: Vec<Found> = contents
            .iter()
            .filter(|found| !is_external(found) && !is_private(found))
            .cloned()
            .collect();
        let mut members_listed = Vec::new();
        let lists = [
            (":type-vars", Class::TypeVariable),
            (":types", Class::Type),
            (":narrowed-types", Class::Type),
            (":consts", Class::Constant),
            (":narrowed", Class::Constant),
        ];
        for (keyword, listed) in lists {
            let is_narrowing = keyword.starts_with(":narrowed");
            let Some(&attribute) = attributes.iter().find(|a| {
                a.name() == keyword && (!is_narrowing || self.context.home == Home::Standard)
            }) else {
                continue;
            };
            let Some(list) = self.attribute_value(attribute) else { continue };
            let findings = self.findings.len();
            let entries = match list.is_list() {
                true => self.entries(list, listed, &contents, &exports),
                false => self.malformed(list, "a list").unwrap_or_default(),
            };
            module.incomplete |=
                self.findings[findings..].iter().any(|finding| finding.code.is_error());
            exports.retain(|old| {
                class(old) != listed
                    || is_narrowing
                        && entries.iter().all(|new| new.declaration.name != old.declaration.name)
            });
            members_listed.extend(
                entries.iter().filter(|entry| class(entry) == Class::Member).map(|entry| entry.id),
            );
            exports.retain(|old| {
                !entries.iter().any(|new| class(new) == Class::Member && new.id == old.id)
            });
            exports.splice(0..0, entries.into_iter().rev());
        }
        let datatypes: FxHashSet<_> = exports
            .iter()
            .filter_map(type_scheme)
            .filter_map(|scheme| scheme.ty.result.sort.head())
            .collect();
        exports.retain(|found| match found.declaration.function() {
            Some((signature, Role::Constructor(_))) => {
                signature.result.head().is_none_or(|head| datatypes.contains(&head))
                    || members_listed.contains(&found.id)
            }
            Some((signature, Role::Selector { .. })) => {
                signature.params[0].head().is_none_or(|head| datatypes.contains(&head))
                    || members_listed.contains(&found.id)
            }
            _ => true,
        });
        let mut by_name: FxHashMap<Name, Vec<Found>> = FxHashMap::default();
        exports.into_iter().for_each(|found| {
            by_name.entry(found.declaration.name.clone()).or_default().push(found)
        });
        let hidden = contents
            .into_iter()
            .rev()
            .filter(|found| !by_name.contains_key(&found.declaration.name));
        module.hidden = hidden.map(|found| (found.declaration.name.clone(), found)).collect();
        Module { exports: by_name, ..module }
    }

    fn entries(
        &mut self,
        list: Sexp<'a>,
        listed: Class,
        contents: &[Found],
        exports: &[Found],
    ) -> Vec<Found> {
        let mut entries = Vec::new();
        if listed == Class::Constant && list.items().next().is_some_and(|first| !first.is_list()) {
            return self.malformed(list, "`((NAME TYPE)...)`").unwrap_or_default();
        }
        for written in list.items() {
            self.unknown_names.clear();
            self.v3.types_named = Some(Vec::new());
            let entry = self.scoped(|checker| {
                if listed == Class::Constant {
                    checker.constant_entry(written)
                } else {
                    checker.type_entry(written, listed)
                }
            });
            entries.extend(entry);
            let is_withheld = |named: &Found| {
                contents.contains(named)
                    && !is_external(named)
                    && exports.iter().all(|export| export.id != named.id)
            };
            let named = self
                .v3
                .types_named
                .take()
                .into_iter()
                .flatten()
                .filter(|_| listed == Class::Constant);
            for (found, range) in named.filter(|(found, _)| is_withheld(found)).collect::<Vec<_>>()
            {
                let message = format!(
                    "an exported type may be built only from exported ones, and `{}` is not",
                    shown(&found.declaration.name)
                );
                self.report(
                    Finding::new(Code::InvalidInterface, range, message)
                        .here(Place::Name(found.id), "declared"),
                );
            }
        }
        entries
    }

    /// The symbols that an entry's name can mean. They are none after an error.
    fn entry_symbols(
        &mut self,
        written: Sexp<'a>,
        namespace: Namespace,
        what: &str,
    ) -> Option<Vec<Found>> {
        let Some(symbol) = written.symbol().filter(|_| !is_arrow(written)) else {
            return self.malformed(written, &format!("the name of a {what}"));
        };
        let name = written_category(written).unwrap_or_else(|| symbol.to_owned());
        let found = self.lookup(&name, namespace);
        if found.is_empty() {
            self.unknown(Named { name: symbol, range: written.range() }, namespace, what);
        } else if found.iter().all(is_external) {
            self.report(Finding::new(
                Code::InvalidInterface,
                written.range(),
                format!("`{}` is external, so this module cannot export it", shown(&name)),
            ));
            return None;
        }
        (!found.is_empty()).then(|| found.into_iter().filter(|found| !is_external(found)).collect())
    }

    /// `NAME`, `(NAME (INPUT...))` or `(NAME INPUT...)`.
    fn type_entry(&mut self, written: Sexp<'a>, listed: Class) -> Option<Found> {
        let mut inputs = written.items();
        let name = inputs.next().unwrap_or(written);
        let found = self
            .entry_symbols(
                name,
                Namespace::Sorts,
                if listed == Class::Type { "type" } else { "type variable" },
            )?
            .into_iter()
            .next()?;
        self.mention(name.range(), found.id);
        let Some(original) = type_scheme(&found) else { return Some(found) };
        let error = |message: String| {
            Finding::new(Code::InvalidInterface, written.range(), message)
                .here(Place::Name(found.id), "declared")
        };
        let shown = shown(&found.declaration.name);
        if class(&found) != listed {
            self.report(error(format!(
                "`{shown}` belongs in `{}`",
                if listed == Class::Type { ":type-vars" } else { ":types" }
            )));
            return None;
        }
        if let Some([only]) = inputs
            .clone()
            .exactly()
            .filter(|[only]| only.is_list() && only.after_word("!").is_none())
        {
            inputs = only.items();
        }
        let params = self.kinds(inputs);
        let expected = &original.ty.params;
        let renamed = Substitution(
            expected
                .iter()
                .zip(&params)
                .filter_map(|(old, new)| old.variable.zip(new.variable))
                .collect(),
        );
        let agree = |(new, old): (&crate::db::smt3::Annotated, &crate::db::smt3::Annotated)| {
            crate::infer::core::matching::join(new.sort, renamed.apply(old.sort)).is_some()
        };
        if params.len() != expected.len() || !params.iter().zip(expected).all(agree) {
            let kinds: Vec<String> =
                expected.iter().map(|param| param.sort.brief().to_string()).collect();
            self.report(error(format!(
                "`{shown}` takes {}: `({})`",
                count(expected.len(), "input"),
                kinds.join(" ")
            )));
            return Some(found);
        }
        if params.iter().all(|param| param.restrictions.is_empty()) {
            return Some(found);
        }
        let built = Type { params: original.arrows.clone(), result: original.ty.result.clone() }
            .substitute(&renamed);
        let scheme = Scheme {
            ty: Type { params, result: built.result },
            arrows: built.params,
            narrows: Some(original.clone()),
            ..(*original).clone()
        };
        Some(narrowed(&found, scheme))
    }

    /// `(NAME TYPE ATTRIBUTE...)`.
    fn constant_entry(&mut self, written: Sexp<'a>) -> Option<Found> {
        let mut form = self.form(written, "NAME TYPE ATTRIBUTE...")?;
        let (name, written_type) =
            (self.part(&mut form, "a name")?, self.part(&mut form, "a type")?);
        let ty = self.closed_type(written_type);
        let attributes = self.attribute_list(form.rest)?;
        let symbols = self.entry_symbols(name, Namespace::Terms, "constant")?;
        if let Some(broken) =
            symbols.iter().find(|found| found.declaration.meaning == Meaning::Broken)
        {
            return Some(broken.clone());
        }
        let mut callables =
            symbols.iter().filter_map(|found| Some((found, Callable::declared(found)?.scheme)));
        let Some((found, original)) =
            callables.clone().find(|(_, original)| is_instance(&ty, &original.ty))
        else {
            let (found, nearest) = callables.next()?;
            let message = format!(
                "`{}` is not an instance of `{}`, or of any other type of `{}`",
                ty.sort().brief(),
                nearest.ty.sort().brief(),
                name.text()
            );
            self.report(
                Finding::new(Code::InvalidInterface, written_type.range(), message)
                    .here(Place::Name(found.id), "declared"),
            );
            return None;
        };
        self.mention(name.range(), found.id);
        if ty.result.has_condition() {
            self.drops_a_bound("an interface that restricts a result");
        }
        let own = self.scheme(&found.declaration.name, ty, &attributes);
        let mut traits = original.traits.clone();
        traits.associativity = own.traits.associativity.or(traits.associativity);
        traits.no_partial |= own.traits.no_partial;
        Some(narrowed(
            found,
            Scheme { ty: own.ty, traits, narrows: Some(original.clone()), ..(*original).clone() },
        ))
    }
}
