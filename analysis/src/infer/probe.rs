//! Checking another text in a command's place, to learn what is in scope at an unknown name in it.

use std::cell::OnceCell;
use std::sync::Arc;

use smtls_syntax::{TextRange, Tree};
use smtls_terms::{Name, Sort};

use super::Checker;
use super::core::locals::Origin;
use super::kind2::Phase;
use crate::db::declaration::{DeclarationId, Namespace, Site, System};
use crate::db::finding::Finding;
use crate::db::smt3::Module;
use crate::db::{CommandInput, Db, Found};
use crate::typed::{Purpose, TypedTree};

/// What a place sees, besides the declarations of earlier commands.
#[derive(Default)]
pub(crate) struct Scope {
    at: TextRange,
    /// `None` when the checker did not look for a name there.
    pub namespace: Option<Namespace>,
    /// The innermost last.
    pub variables: Vec<Variable>,
    /// Nothing but one of `variables` can stand there.
    pub wants_variable: bool,
    pub sort_parameters: Vec<Name>,
    /// What the command has declared so far. These index [`Probed::sites`].
    pub own: Vec<Found>,
    pub opened: Vec<Arc<Module>>,
    pub imported: Vec<Arc<Module>>,
    /// The module that the place is in.
    pub module: Option<Name>,
    pub in_trans: bool,
}

pub(crate) struct Variable {
    pub name: Name,
    pub sort: Sort,
    pub has_next: bool,
}

pub(crate) struct Probed {
    pub scope: Scope,
    pub tree: TypedTree,
    pub findings: Vec<Finding>,
    pub sites: Vec<Site>,
}

pub(crate) fn probe(
    db: &dyn Db,
    command: CommandInput,
    text: &str,
    tree: &Tree,
    at: TextRange,
) -> Probed {
    let own_system = OnceCell::new();
    let mut checker = Checker::new(db, command, &own_system);
    checker.text = text;
    checker.start_tree(Purpose::Editor);
    checker.probe = Some(Box::new(Scope { at, ..Scope::default() }));
    checker.run(tree);
    let mut scope = checker.probe.take().unwrap_or_default();
    if scope.namespace.is_none() && checker.is_v3() {
        (scope.opened, scope.imported) = checker.visible_modules();
    }
    let Checker { tree, findings, sites, .. } = checker;
    Probed { scope: *scope, tree, findings, sites }
}

impl Checker<'_> {
    /// The name at `range` is unknown.
    pub(super) fn answer_probe(&mut self, range: TextRange, namespace: Namespace) {
        let Some(mut scope) = self.probe.take_if(|scope| scope.at == range) else { return };
        let variables = self.locals.stack.iter().map(|local| Variable {
            name: local.name.into(),
            sort: local.value.sort,
            has_next: matches!(local.origin, Origin::State { next: Some(_), .. }),
        });
        let own = self.declared.iter().zip(0..).map(|(declaration, index)| Found {
            id: DeclarationId { command: self.id, index },
            declaration: declaration.clone(),
        });
        scope.namespace = Some(namespace);
        scope.variables = variables.collect();
        scope.sort_parameters = self.sort_parameters.iter().map(|&(name, _)| name.into()).collect();
        scope.own = own.collect();
        scope.in_trans = self.phase == Phase::Trans;
        if self.is_v3() {
            (scope.opened, scope.imported) = self.visible_modules();
            scope.module = self.identity("").strip_suffix("::").map(Name::from);
        }
        self.probe = Some(scope);
    }

    /// The name at `range` is no state variable of `system`.
    pub(super) fn answer_probe_with_state(&mut self, range: TextRange, system: &System) {
        let Some(scope) = self.probe.as_mut().filter(|scope| scope.at == range) else { return };
        let state = system.state.iter();
        let variables =
            state.map(|v| Variable { name: v.name.clone(), sort: v.sort, has_next: false });
        scope.variables = variables.collect();
        (scope.namespace, scope.wants_variable) = (Some(Namespace::Terms), true);
    }
}
