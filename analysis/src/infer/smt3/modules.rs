//! Defining, importing and opening modules.

use std::sync::Arc;

use smtls_syntax::{CommandKind, Sexp, TextRange, ast};
use smtls_terms::{Command, Name};

use super::types::type_scheme;
use crate::base::code::Code;
use crate::base::logic::Logic;
use crate::base::text::shown;
use crate::db::context::Standing;
use crate::db::declaration::{Declaration, DeclarationId, Declarations, Meaning, Namespace, Site};
use crate::db::finding::{Finding, Place};
use crate::db::library::{Home, mentioned_modules};
use crate::db::smt3::{IMPORT, Module, OPEN, module_key, standard};
use crate::db::{self, CommandId, Db, Found};
use crate::infer::core::form::{Form, Named};
use crate::infer::{self, Checker, resolver};
use crate::typed::{Action, NodeKind, Target};

/// The module that a `define-module` command declares, and where it does.
pub(super) fn module_in(
    command: CommandId,
    declarations: &Declarations,
) -> Option<(DeclarationId, Arc<Module>)> {
    declarations.items().iter().zip(0..declarations.items().len() as u32).rev().find_map(
        |(declaration, index)| match &declaration.meaning {
            Meaning::Modules(modules) if declaration.name.starts_with(&module_key("")) => {
                Some((DeclarationId { command, index }, modules[0].clone()))
            }
            _ => None,
        },
    )
}

pub(super) fn placeholder(name: &str) -> Arc<Module> {
    Arc::new(Module { name: name.into(), incomplete: true, ..Module::default() })
}

#[salsa::interned]
struct LogicKey<'db> {
    name: String,
}

/// What `set-logic` imports and opens.
#[salsa::tracked(returns(clone))]
fn logic_module<'db>(db: &'db dyn Db, key: LogicKey<'db>) -> Arc<Module> {
    let recipe = standard::recipe(&Logic::parse(key.name(db)).unwrap_or_else(Logic::all));
    let part = |name: &str| {
        db.file()
            .library(db)
            .standard
            .get(name)
            .and_then(|&command| module_in(command, resolver::declarations(db, command.input)))
    };
    let mut logic = Module {
        name: key.name(db).as_str().into(),
        fragment: recipe.fragment,
        ..Module::default()
    };
    let borrowed = part("Ints").filter(|_| recipe.borrows_numerals).map(|(_, ints)| (ints, true));
    for (module, is_borrowed) in borrowed
        .into_iter()
        .chain(recipe.modules.iter().filter_map(|name| Some((part(name)?.1, false))))
    {
        for (name, symbols) in module
            .exports
            .iter()
            .filter(|(name, _)| !is_borrowed || matches!(&***name, "Int" | "<.numeral.>"))
        {
            let (known, left_out) = (
                logic.exports.entry(name.clone()).or_default(),
                recipe.left_out.contains(&&**name),
            );
            let new: Vec<Found> = symbols
                .iter()
                .filter(|symbol| !known.contains(symbol) && !left_out)
                .cloned()
                .collect();
            known.splice(0..0, new);
        }
        logic.opened.extend(module.opened.iter().chain([&module.name]).cloned());
    }
    logic.exports.retain(|_, symbols| !symbols.is_empty());
    logic.imported = logic.opened.clone();
    Arc::new(logic)
}

/// A module's declarations with its externs taken on trust.
#[salsa::tracked]
pub(super) fn unlinked(db: &dyn Db, command: db::CommandInput) -> Declarations {
    smtls_terms::with_stack(|| infer::unlinked_declarations(db, command))
}

impl<'a> Checker<'a> {
    pub(super) fn logic_module(&self, logic: &Logic) -> Arc<Module> {
        logic_module(self.db, LogicKey::new(self.db, logic.name().to_owned()))
    }

    fn module_at(&self, command: CommandId) -> Option<(DeclarationId, Arc<Module>)> {
        let is_trusting = self.v3.unlinked && command.input.context(self.db).home != Home::Standard;
        module_in(
            command,
            if is_trusting {
                unlinked(self.db, command.input)
            } else {
                resolver::declarations(self.db, command.input)
            },
        )
    }

    pub(super) fn standard_module(&self, name: &str) -> Option<Arc<Module>> {
        Some(self.module_at(*self.db.file().library(self.db).standard.get(name)?)?.1)
    }

    fn add_modules(
        &mut self,
        key: &str,
        modules: Vec<Arc<Module>>,
        range: TextRange,
        whole: TextRange,
    ) {
        self.add_declaration(
            Declaration::new(key.into(), Meaning::Modules(modules)),
            Site { name: range, whole, params: Box::default() },
        );
    }

    pub(super) fn define_module(&mut self, mut form: Form<'a>) -> Option<Action> {
        let named = self.name_part(&mut form)?;
        let key = module_key(named.name);
        if self.context.home == Home::Document
            && let Some(first) =
                self.resolver().declarers(&key).first().filter(|first| first.command != self.id)
        {
            let finding = Finding::new(
                Code::Redeclared,
                named.range,
                format!("the module `{}` is already defined", shown(named.name)),
            );
            self.report(finding.here(Place::Argument(first.command), "first defined"));
        }
        self.v3.module = Some(named.name.into());
        let commands = self.list_part(&mut form, "a list of commands");
        let mut has_content = false;
        for written in commands.into_iter().flat_map(Sexp::items) {
            let action = self.module_command(written, &mut has_content).unwrap_or(Action::INVALID);
            self.leaf(written.range(), || NodeKind::Command(Box::new(action)));
        }
        let mut module = self.interface(named.name, form.rest);
        module.incomplete |= commands.is_none();
        self.v3.module = None;
        let id = DeclarationId { command: self.id, index: self.declared.len() as u32 };
        self.introduces(named.range, || Target::Declared(id));
        self.add_modules(&key, vec![Arc::new(module)], named.range, form.list.range());
        Some(Action::NOTHING)
    }

    fn module_command(&mut self, written: Sexp<'a>, has_content: &mut bool) -> Option<Action> {
        use CommandKind::*;
        let Some(command) = ast::Command::cast(written) else {
            return self.malformed(written, "a command");
        };
        let (findings, range) = (self.findings.len(), command.name.range());
        self.start_inner_command();
        let misplaced = |message: String| Finding::new(Code::MisplacedCommand, range, message);
        let action = match command.spec.map(|spec| (spec, spec.kind)) {
            Some((spec, kind))
                if kind != DefineModule
                    && (matches!(
                        kind,
                        Assert | SetInfo | Import | ImportModules | Open | OpenModule
                    ) || spec.name.starts_with("de")) =>
            {
                if matches!(kind, Import | ImportModules) && *has_content {
                    self.report(misplaced(
                        "a module has one import, before its other commands".to_owned(),
                    ));
                }
                *has_content |= kind != SetInfo;
                self.refers(range, || Target::Command(spec));
                self.command(&command, spec)
            }
            Some((spec, _)) => {
                self.report(misplaced(format!("a module cannot hold `{}`", spec.name)));
                None
            }
            None => {
                self.report(self.unknown_command(&command));
                None
            }
        };
        if self.findings[findings..].iter().any(|finding| finding.code.is_error()) {
            self.declare_as_broken(written.range(), self.v3.first_declaration);
        }
        action
    }

    fn start_inner_command(&mut self) {
        self.v3.first_declaration = self.declared.len();
        (self.unasserted, self.defining, self.bare_datatypes) = (false, None, false);
        self.sort_parameters.clear();
        self.unknown_names.clear();
        self.said.retain(|(code, _)| !code.is_error());
        self.unbind(0);
    }

    pub(super) fn import_modules(&mut self, mut form: Form<'a>) -> Option<Action> {
        let list = self.filled_list_part(&mut form, "a list of modules");
        let mut imports: Vec<(Named<'a>, Arc<Module>)> = Vec::new();
        for written in list.into_iter().flat_map(Sexp::items) {
            let Some(named) = self.name(written) else { continue };
            if let Some((first, _)) = imports.iter().find(|(known, _)| known.name == named.name) {
                let finding = Finding::new(
                    Code::Redeclared,
                    named.range,
                    format!("`{}` is imported twice", shown(named.name)),
                );
                self.report(finding.here(first.range, "first imported"));
            } else {
                imports
                    .push((named, self.import(named).unwrap_or_else(|| placeholder(named.name))));
            }
        }
        for (named, module) in &imports {
            let is_present = |needed: &Name| {
                let needed = standard::usual_name(needed);
                self.v3.module.as_deref() == Some(needed)
                    || imports.iter().any(|(_, other)| {
                        other.incomplete
                            || *other.name == *needed
                            || other.imported.iter().any(|name| **name == *needed)
                    })
            };
            let needs = module.exports.iter().flat_map(|(name, symbols)| {
                symbols
                    .iter()
                    .filter_map(|s| s.declaration.scheme.as_ref())
                    .flat_map(move |s| s.needs.iter().map(move |needed| (needed, name)))
            });
            if let Some((needed, symbol)) = needs.filter(|(needed, _)| !is_present(needed)).min() {
                let message = format!(
                    "`{}::{symbol}` depends on external symbols of `{needed}`, which must be imported too",
                    named.name
                );
                let edit = (TextRange::empty(named.range.start()).into(), format!("{needed} "));
                self.report(
                    Finding::new(Code::InvalidImport, named.range, message)
                        .guess(format!("Import `{needed}`"), vec![edit]),
                );
            }
        }
        let (whole, modules) =
            (form.list.range(), imports.into_iter().map(|(_, module)| module).collect::<Vec<_>>());
        modules.iter().for_each(|module| self.record_import(module, whole));
        self.add_modules(IMPORT, modules, whole, whole);
        self.end(form).map(|()| Action::NOTHING)
    }

    fn import(&mut self, named: Named<'a>) -> Option<Arc<Module>> {
        let (name, error) = (Name::from(named.name), |message: String| {
            Finding::new(Code::InvalidImport, named.range, message)
        });
        let Some(command) = self.db.find_module(&name, self.id, false) else {
            let later = self.db.find_module(&name, self.id, true);
            if let Some(logic) = Logic::parse(&name).filter(|_| later.is_none()) {
                return Some(self.logic_module(&logic));
            }
            let imports_this = |later: CommandId| {
                mentioned_modules(self.db, later.input)
                    .iter()
                    .any(|(name, imports)| *imports && Some(name) == self.v3.module.as_ref())
            };
            let finding = match later {
                Some(later) if later == self.id => error(format!("`{name}` cannot import itself")),
                Some(later) if imports_this(later) => {
                    error(format!("circular import: `{name}` imports this module"))
                        .here(Place::Argument(later), "defined")
                }
                Some(later) => error(format!("`{name}` is defined only later"))
                    .here(Place::Argument(later), "defined"),
                None => {
                    let library = self.db.file().library(self.db);
                    let finding = Finding::new(
                        Code::UnknownModule,
                        named.range,
                        format!("unknown module `{}`", shown(&name)),
                    );
                    match crate::base::suggest::nearest(
                        &name,
                        library.standard.keys().chain(library.others.keys()).map(|name| &**name),
                    ) {
                        Some(near) => finding.did_you_mean(near),
                        None => finding,
                    }
                }
            };
            self.report(finding);
            return None;
        };
        if self.v3.in_module()
            && self.context.home != Home::Standard
            && let Some(cycle) = self.db.import_cycle(self.id, &name, command)
        {
            self.report(error(format!(
                "circular import: this module imports `{}`",
                cycle.join("`, which imports `")
            )));
            return None;
        }
        let (id, module) = self.module_at(command)?;
        self.mention(named.range, id);
        Some(module)
    }

    pub(super) fn open_module(&mut self, mut form: Form<'a>) -> Option<Action> {
        let named = self.name_part(&mut form)?;
        let is_named = |module: &Arc<Module>| {
            *module.name == *named.name || *module.name == *standard::usual_name(named.name)
        };
        let module = self
            .modules(IMPORT)
            .into_iter()
            .find(|module| is_named(module) || module.name.is_empty())
            .unwrap_or_else(|| {
                let finding = Finding::new(
                    Code::UnknownModule,
                    named.range,
                    format!("no module `{}` is imported here", shown(named.name)),
                );
                self.report(
                    finding.help("only a module that `import-modules` lists can be opened"),
                );
                placeholder(named.name)
            });
        if let Some((id, _)) = module.command.and_then(|command| self.module_at(command)) {
            self.mention(named.range, id);
        }
        let mut types: Vec<&Found> = module
            .exports
            .values()
            .flatten()
            .filter(|found| type_scheme(found).is_some_and(|s| s.ty.result.sort.head().is_some()))
            .collect();
        types.sort_by_key(|found| &found.declaration.name);
        let is_rival = |own: &Found, other: &Found| {
            other.id != own.id
                && type_scheme(other).is_some_and(|s| {
                    s.ty.result.sort.head()
                        != type_scheme(own).and_then(|o| o.ty.result.sort.head())
                })
        };
        let clash = types.into_iter().find_map(|own| {
            self.lookup(&own.declaration.name, Namespace::Sorts)
                .into_iter()
                .find(|other| is_rival(own, other))
        });
        if let Some(other) = clash {
            let message = format!(
                "`{}` exports the type `{}`, and that is already a type here",
                named.name,
                shown(&other.declaration.name)
            );
            self.report(
                Finding::new(Code::Redeclared, named.range, message)
                    .here(Place::Name(other.id), "declared"),
            );
        }
        self.add_modules(OPEN, vec![module], named.range, form.list.range());
        self.end(form).map(|()| Action::NOTHING)
    }

    pub(super) fn set_logic_v3(
        &mut self,
        command: &ast::Command<'a>,
        mut form: Form<'a>,
    ) -> Option<Action> {
        let named = self.name_part(&mut form)?;
        let is_defined = self.db.find_module(named.name, self.id, false).is_some();
        let module = match Logic::parse(named.name) {
            _ if is_defined => self.import(named).unwrap_or_else(|| placeholder(named.name)),
            Some(logic) => self.logic_module(&logic),
            None => self.logic_module(&Logic::all()),
        };
        self.record_import(&module, named.range);
        // A misplaced one is an error of its own, and should not take symbols away as well.
        if self.context.standing == Standing::Normal {
            for key in [IMPORT, OPEN] {
                self.add_modules(key, vec![module.clone()], named.range, command.list.range());
            }
        }
        self.end(form).map(|()| {
            Action::Plain(Command::SetLogic(if is_defined { "ALL" } else { named.name }.into()))
        })
    }

    /// Imports outlive `reset-assertions`, as a logic does, and so must their axioms.
    pub(super) fn reset_assertions_v3(&mut self, form: Form<'a>) -> Option<Action> {
        self.end(form).map(|()| Action::ResetToImports(self.modules(IMPORT)))
    }

    fn record_import(&mut self, module: &Arc<Module>, range: TextRange) {
        let is_in_module = self.v3.in_module();
        self.leaf(range, || NodeKind::Import { module: module.clone(), is_in_module });
    }
}
