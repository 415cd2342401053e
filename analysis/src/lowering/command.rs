//! The pass from a typed tree to the solver's command.

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{
    Command, Conditions, FunctionId, Objective, Sort, Statement, Store, TermId, TermKind, Written,
    with_stack,
};

use super::arrays::Formulas;
use super::derived::Build;
use super::orders::Order;
use super::restrictions::Premise;
use crate::base::code::Severity;
use crate::base::dialect::Dialect;
use crate::db::declaration::{DeclarationId, Declarations};
use crate::db::library::Home;
use crate::db::smt3::Module;
use crate::db::{CommandId, Db};
use crate::infer::{self, Inferred, resolver};
use crate::typed::{Action, Node, NodeId, NodeKind, Purpose, TypedTree, unknown_meaning};

/// What the commands so far have been lowered to.
#[derive(Default)]
pub(super) struct Program {
    pub functions: FxHashMap<DeclarationId, FunctionId>,
    pub imported: FxHashSet<CommandId>,
    /// The commands that come before the present one, such as those of the modules it imports.
    pub prelude: Vec<Command>,
    /// Those of the present command, with ranges in it. `None` unless they are to be proved.
    pub conditions: Option<Conditions>,
    pub assumes_ranges: bool,
    pub arrays: Formulas,
    pub orders: Vec<Order>,
}

pub(super) struct Lowerer<'a> {
    pub db: &'a dyn Db,
    pub id: CommandId,
    pub text: &'a str,
    pub tree: &'a TypedTree,
    pub declarations: &'a Declarations,
    pub store: &'a mut Store,
    pub program: &'a mut Program,
    /// The command is a module that is being imported, not just defined.
    pub is_importing: bool,
    /// That of each node so far. `None` for a faulty term, and for what is no term.
    pub terms: Vec<Option<TermId>>,
    pub premises: Vec<Premise>,
    /// What a definition's type calls the variables of the `lambda` that is its body.
    pub aliases: Vec<(Sort, Option<TermId>)>,
}

/// How a command comes to be lowered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occasion {
    InScript { strict: bool },
    Import,
}

/// The statement's range is left empty.
pub(super) fn lower(
    db: &dyn Db,
    id: CommandId,
    store: &mut Store,
    program: &mut Program,
    occasion: Occasion,
) -> Statement {
    let is_importing = occasion == Occasion::Import;
    let is_proving = program.conditions.is_some() && !is_importing;
    let purpose = if is_proving { Purpose::Proving } else { Purpose::Solving };
    let Inferred { tree, action, labels, vendor, checked } = infer::typed(db, id.input, purpose);
    store.is_version_3 |= id.input.context(db).dialect == Dialect::Smt3;
    let mut lowerer = Lowerer {
        db,
        id,
        text: id.input.text(db),
        tree: &tree,
        declarations: &checked.declarations,
        store,
        program,
        is_importing,
        terms: Vec::with_capacity(tree.len()),
        premises: Vec::new(),
        aliases: Vec::new(),
    };
    for (_, node) in tree.iter() {
        let term = if node.is_hidden { None } else { lowerer.node(node) };
        lowerer.terms.push(term);
    }
    let mut command = lowerer.command(&action);
    let strict = occasion == Occasion::InScript { strict: true };
    if checked.findings.iter().any(|finding| finding.code.severity(strict) == Severity::Error) {
        lowerer.withdraw_functions();
        command = Command::Invalid;
    }
    let labels = match command {
        Command::Assert { .. } | Command::Nothing | Command::Invalid => Vec::new(),
        _ => lowerer.known_functions(&labels),
    };
    resolver::remember(db, id, checked);
    Statement { labels, vendor, ..Statement::new(command, 0..0) }
}

impl Lowerer<'_> {
    fn node(&mut self, node: &Node) -> Option<TermId> {
        match &node.kind {
            NodeKind::Declaration(id) => _ = self.function(*id),
            NodeKind::Definition(definition) => self.define(node, definition),
            NodeKind::Command(action) => {
                let command = self.command(action);
                self.program.prelude.extend(self.is_importing.then_some(command));
            }
            NodeKind::Import { module, is_in_module } => self.import(module, *is_in_module),
            NodeKind::LostBound { what, is_in_module } if self.is_importing || !is_in_module => {
                self.lose_bound(what)
            }
            NodeKind::InnerRange if self.program.assumes_ranges => {
                self.lose_bound("an `IntRange` that is not a state variable's own type");
            }
            NodeKind::Predicate(predicate) => _ = self.declare_predicate(node, predicate),
            NodeKind::Assumption(assumption) => self.assume(node, assumption),
            NodeKind::Obligation(obligation) => self.demand(node, obligation),
            _ => return self.term(node),
        }
        None
    }

    fn command(&mut self, action: &Action) -> Command {
        match action {
            Action::Plain(command) => command.clone(),
            Action::Declare(id) => Command::Declare(self.function(*id).into_iter().collect()),
            Action::DeclareGroup { functions, otherwise } => {
                let all: Option<_> = functions.iter().map(|&id| self.function(id)).collect();
                all.map_or_else(|| otherwise.clone(), Command::Declare)
            }
            Action::DeclareDatatypes(all) => {
                all.iter().for_each(|datatype| self.store.add_datatype((**datatype).clone()));
                Command::DeclareDatatypes(
                    all.iter().map(|datatype| datatype.head.clone()).collect(),
                )
            }
            Action::Assert { formula, name, labels } => Command::Assert {
                formula: self.asserted(*formula),
                name: name.clone(),
                labels: self.known_functions(labels),
            },
            &Action::Optimise { term, is_minimised } => {
                Command::Objective(Objective::Term { written: self.written(term), is_minimised })
            }
            Action::AssertSoft { formula, weight, group } => Command::Objective(Objective::Soft {
                formula: self.written(*formula),
                weight: weight.clone(),
                group: group.clone(),
            }),
            Action::CheckSat { assumptions } => Command::CheckSat {
                assumptions: assumptions.iter().map(|&id| self.asserted(id)).collect(),
            },
            Action::GetValue(terms) => Command::GetValue(self.all_written(terms)),
            Action::Eval(term) => Command::Eval(self.written(*term)),
            Action::Rule(rule) => Command::Rule(self.written(*rule).term),
            Action::Query(query) => Command::Query(self.written(*query).term),
            Action::QueryRelation(relation) => self.query_relation(*relation),
            Action::CheckProperties(properties) => {
                self.check_properties(properties).unwrap_or(Command::Invalid)
            }
            Action::ResetToImports(modules) => {
                self.program.imported.clear();
                self.program.prelude.push(Command::ResetAssertions);
                modules.iter().for_each(|module| self.import(module, false));
                self.program.prelude.pop().unwrap_or(Command::ResetAssertions)
            }
        }
    }

    pub(super) fn term_or_opaque(&mut self, id: NodeId) -> TermId {
        let what = "a name whose declaration has an error";
        match self.terms[id.index()] {
            Some(term) if !self.store[term].sort.has_hole() => term,
            Some(_) => self.opaque(&self.tree[id], "a constructor that needs `as`"),
            None => self.opaque(&self.tree[id], what),
        }
    }

    /// Asks whether the relation holds of some arguments.
    fn query_relation(&mut self, id: DeclarationId) -> Command {
        let Some(&relation) = self.program.functions.get(&id) else {
            return Command::Unsupported { name: "query".into(), constrains: false };
        };
        let (store, mut variables, mut args) = (&mut *self.store, Vec::new(), Vec::new());
        for sort in store[relation].params.clone() {
            variables.push(store.add_variable("x", sort));
            args.extend(variables.last().map(|&it| store.add(TermKind::Variable(it), sort, [])));
        }
        let call = store.add(TermKind::Call(relation), Sort::bool(), args);
        Command::Query(store.add(TermKind::Exists(variables.into()), Sort::bool(), [call]))
    }

    fn written(&mut self, id: NodeId) -> Written {
        let (node, mut term) = (&self.tree[id], self.term_or_opaque(id));
        if !self.order_axioms(term).is_empty() {
            term = self.opaque(node, "a special relation outside an assertion");
        }
        Written { term, text: self.text[node.range].to_owned() }
    }

    fn asserted(&mut self, id: NodeId) -> Written {
        let term = self.term_or_opaque(id);
        let term = self.store.all(&[self.order_axioms(term), vec![term]].concat());
        Written { term, text: self.text[self.tree[id].range].to_owned() }
    }

    fn all_written(&mut self, ids: &[NodeId]) -> Vec<Written> {
        ids.iter().map(|&id| self.written(id)).collect()
    }

    /// The solver gets a sort with more values than the written one, so it must not answer.
    fn lose_bound(&mut self, what: &str) {
        let prelude = &mut self.program.prelude;
        if !matches!(prelude.last(), Some(Command::Unsupported { name, .. }) if **name == *what) {
            prelude.push(Command::Unsupported { name: what.into(), constrains: true });
        }
    }

    /// Importing a module declares and asserts everything in it, once.
    fn import(&mut self, module: &Module, is_in_module: bool) {
        let (db, name, prelude) = (self.db, &module.name, &mut self.program.prelude);
        let is_own = |command: &CommandId| command.input.context(db).home != Home::Standard;
        let Some(command) = module.command.filter(is_own) else {
            return prelude.extend(module.incomplete.then(|| unknown_meaning(name)));
        };
        if resolver::checked(db, command.input).has_error() {
            prelude.push(unknown_meaning(&format!("{name}, which has errors")));
        } else if module.has_opaque_types {
            prelude.push(unknown_meaning(&format!("{name}, which has opaque types")));
        } else if (self.is_importing || !is_in_module) && self.program.imported.insert(command) {
            with_stack(|| lower(db, command, self.store, self.program, Occasion::Import));
        }
    }
}
