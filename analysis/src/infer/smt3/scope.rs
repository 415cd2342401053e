//! Names in version 3: one name space, fed by declarations and by opened modules.

use std::sync::Arc;

use smtls_terms::Name;

use crate::base::code::Code;
use crate::base::logic::Logic;
use crate::base::suggest;
use crate::base::text::shown;
use crate::db::declaration::{Declaration, Meaning, Namespace};
use crate::db::finding::{Finding, Place};
use crate::db::library::Home;
use crate::db::smt3::grammar::category_name;
use crate::db::smt3::{Fragment, IMPORT, Module, OPEN};
use crate::db::{Found, Overloads};
use crate::infer::Checker;
use crate::infer::core::form::Named;

fn modules(found: &Found) -> &[Arc<Module>] {
    if let Meaning::Modules(modules) = &found.declaration.meaning { modules } else { &[] }
}

fn exported<'m>(
    module: &'m Module,
    name: &str,
    namespace: Namespace,
) -> impl Iterator<Item = &'m Found> {
    module
        .exports
        .get(name)
        .into_iter()
        .flatten()
        .filter(move |found| found.declaration.is_in(namespace))
}

impl<'a> Checker<'a> {
    /// What the module or the script itself declares, the latest first.
    pub(super) fn declared_here(&self, name: &str, namespace: Namespace) -> Overloads {
        let mut found = self.own_declarations(name, namespace);
        if !self.v3.in_module() {
            self.resolver().resolve(name, namespace, &mut found);
        }
        found
    }

    /// `key` is [`IMPORT`] or [`OPEN`].
    pub(super) fn modules(&self, key: &str) -> Vec<Arc<Module>> {
        let each = |found: &Found| match found.declaration.meaning {
            Meaning::Broken => vec![super::modules::placeholder("")],
            _ => modules(found).iter().rev().cloned().collect(),
        };
        self.declared_here(key, Namespace::Modules).iter().flat_map(each).collect()
    }

    /// What is open without being asked for: every theory in a script that imports nothing, and
    /// otherwise Core, unless an import has a say about it.
    fn implied_module(&self) -> Option<Arc<Module>> {
        let imports = self.declared_here(IMPORT, Namespace::Modules);
        if imports.is_empty() && !self.v3.in_module() {
            return Some(self.logic_module(&Logic::all()));
        }
        let has_core =
            |module: &Arc<Module>| &*module.name == "Core" || module.exports.contains_key("Bool");
        let is_provided = self.v3.module.as_deref() == Some("Core")
            || imports.iter().flat_map(modules).any(has_core);
        if is_provided { None } else { self.standard_module("Core") }
    }

    pub(in crate::infer) fn lookup_v3(&self, name: &str, namespace: Namespace) -> Overloads {
        if let Some((module, short)) = name.split_once("::") {
            return self.qualified(module, short, name, namespace);
        }
        let order = |found: &Found| {
            (
                if found.id.command == self.id {
                    u32::MAX
                } else {
                    self.db.position(found.id.command)
                },
                found.id.index,
            )
        };
        let mut all: Vec<_> = self
            .declared_here(name, namespace)
            .into_iter()
            .map(|found| (order(&found), found))
            .collect();
        for open in self.declared_here(OPEN, Namespace::Modules) {
            let symbols =
                modules(&open).iter().flat_map(|module| exported(module, name, namespace));
            all.extend(symbols.map(|found| (order(&open), found.clone())));
        }
        all.sort_by_key(|(order, _)| std::cmp::Reverse(*order));
        let implied = self.implied_module();
        let implied = implied.iter().flat_map(|module| exported(module, name, namespace)).cloned();
        let mut found = Overloads::new();
        for candidate in all.into_iter().map(|(_, found)| found).chain(implied) {
            if !found.iter().any(|known| {
                known.id == candidate.id && Arc::ptr_eq(&known.declaration, &candidate.declaration)
            }) {
                found.push(candidate);
            }
        }
        found
    }

    fn qualified(&self, module: &str, short: &str, whole: &str, namespace: Namespace) -> Overloads {
        let short = category_name(short).unwrap_or_else(|| short.to_owned());
        let mut found = Overloads::new();
        for import in self.modules(IMPORT).iter().chain(&self.implied_module()) {
            let is_from = |found: &&Found| {
                found
                    .declaration
                    .scheme
                    .as_ref()
                    .is_none_or(|s| s.identity.split("::").next() == Some(module))
            };
            if *import.name == *crate::db::smt3::standard::usual_name(module)
                || *import.name == *module
            {
                found.extend(exported(import, &short, namespace).cloned());
            } else if import.opened.iter().any(|opened| **opened == *module) {
                found.extend(exported(import, &short, namespace).filter(is_from).cloned());
            }
        }
        // An interface can name what its module declares as external.
        let external = self.own_declarations(&short, namespace).into_iter();
        found.extend(external.filter(|own| {
            own.declaration
                .scheme
                .as_ref()
                .is_some_and(|s| s.traits.external.is_some() && *s.identity == *whole)
        }));
        found
    }

    /// Whether `name` is missing only because of an error that is reported elsewhere.
    pub(in crate::infer) fn is_excused(&self, name: &str) -> bool {
        match name.split_once("::") {
            Some((module, _)) => self.modules(IMPORT).iter().any(|import| {
                import.incomplete
                    && (*import.name == *module
                        || import.name.is_empty()
                        || import.opened.iter().any(|opened| **opened == *module))
            }),
            None => self.modules(OPEN).iter().any(|open| open.incomplete),
        }
    }

    /// Says which module has an unknown name, if one does.
    pub(in crate::infer) fn explain_from_modules(
        &self,
        finding: &Finding,
        name: &str,
        namespace: Namespace,
    ) -> Option<Finding> {
        let (finding, imports) = (finding.clone(), self.modules(IMPORT));
        let (qualifier, short) =
            name.split_once("::").map_or((None, name), |(module, short)| (Some(module), short));
        let concerned = || {
            imports.iter().filter(|import| qualifier.is_none_or(|module| *import.name == *module))
        };
        if let Some(module) =
            concerned().find(|module| exported(module, short, namespace).next().is_some())
        {
            let qualified = format!("{}::{short}", module.name);
            let finding = finding.did_you_mean(qualified.clone());
            return Some(
                finding
                    .help(format!("write `{qualified}`, or first `(open-module {})`", module.name)),
            );
        }
        if let Some((module, hidden)) =
            concerned().find_map(|module| Some((module, module.hidden.get(short)?)))
        {
            let message = format!("`{}` does not export `{}`", module.name, shown(short));
            return Some(Finding { message, ..finding }.here(Place::Name(hidden.id), "declared"));
        }
        if let Some(module) = qualifier {
            let names = concerned().flat_map(|import| import.exports.keys()).map(|name| &**name);
            return Some(match suggest::nearest(short, names) {
                _ if concerned().next().is_none() => {
                    finding.help(format!("no module `{}` is imported here", shown(module)))
                }
                Some(near) => finding.did_you_mean(format!("{module}::{near}")),
                None => finding,
            });
        }
        let standard = [
            "Core",
            "Ints",
            "Reals",
            "ArraysEx",
            "FixedSizeBitVectors",
            "FloatingPoint",
            "Strings",
        ]
        .into_iter();
        let may_suggest = self.context.home != Home::Standard;
        let mut standard =
            standard.filter(|_| may_suggest).filter_map(|module| self.standard_module(module));
        let module = standard.find(|module| exported(module, name, namespace).next().is_some())?;
        Some(finding.help(format!(
            "the standard module `{}` has it, but nothing that is open here exports it",
            module.name
        )))
    }

    /// The names that modules make visible, for suggestions.
    pub(in crate::infer) fn opened_names(&self, namespace: Namespace) -> Vec<Name> {
        let opened =
            self.modules(OPEN).into_iter().chain(self.implied_module()).collect::<Vec<_>>();
        let names = opened.iter().flat_map(|module| {
            module.exports.keys().filter(|name| exported(module, name, namespace).next().is_some())
        });
        names.cloned().collect()
    }

    /// The modules that are open here, and those that are imported.
    pub(in crate::infer) fn visible_modules(&self) -> (Vec<Arc<Module>>, Vec<Arc<Module>>) {
        let opened = self.modules(OPEN).into_iter().chain(self.implied_module());
        (opened.collect(), self.modules(IMPORT))
    }

    /// The import that forbids something, by the attribute that `forbids` reads.
    pub(super) fn forbidden_by(&self, forbids: impl Fn(Fragment) -> bool) -> Option<Name> {
        self.modules(IMPORT)
            .iter()
            .find(|import| forbids(import.fragment))
            .map(|import| import.name.clone())
    }

    pub(super) fn require_higher_order(&mut self, range: smtls_syntax::TextRange, what: &str) {
        if let Some(module) = self.forbidden_by(|fragment| fragment.first_order) {
            let message =
                format!("`{module}` is first-order (`:FOL`), so it does not allow {what}");
            self.report(Finding::new(Code::OutsideLogic, range, message));
        }
    }

    /// A type or a type variable may not be declared again in any way, nor a constant become one.
    pub(in crate::infer) fn check_not_a_type(&mut self, named: Named<'a>, is_type: bool) -> bool {
        let mut earlier = self.lookup_v3(named.name, Namespace::Sorts);
        // An opened module's type variables are only there to state its types.
        let is_variable = |found: &Found| matches!(&found.declaration.meaning, Meaning::Sort(d) if d.params.is_empty() && d.body.head().is_none());
        let own = self.declared_here(named.name, Namespace::Sorts);
        earlier.retain(|found| !is_variable(found) || own.iter().any(|own| own.id == found.id));
        earlier.extend(
            self.declared_here(named.name, Namespace::Terms).into_iter().filter(|_| is_type),
        );
        let Some(earlier) =
            earlier.iter().find(|found| found.declaration.meaning != Meaning::Broken)
        else {
            return true;
        };
        let what =
            if earlier.declaration.is_in(Namespace::Sorts) { "a type" } else { "a constant" };
        let finding = Finding::new(
            Code::Redeclared,
            named.range,
            format!("`{}` is already {what}", shown(named.name)),
        );
        self.report(
            finding
                .here(Place::Name(earlier.id), "declared")
                .help("only constants can be overloaded"),
        );
        false
    }

    /// `name`, qualified by the module that is being read.
    pub(in crate::infer) fn identity(&self, name: &str) -> Name {
        self.v3.module.as_ref().map_or(name.into(), |module| format!("{module}::{name}").into())
    }

    pub(super) fn note_needs(&mut self, declaration: &Declaration) {
        let Some(scheme) = &declaration.scheme else { return };
        let needs =
            scheme.traits.external.iter().chain(&scheme.needs).filter(|_| !scheme.is_standard);
        let new: Vec<Name> =
            needs.filter(|module| !self.v3.needs.contains(module)).cloned().collect();
        self.v3.needs.extend(new);
    }
}
