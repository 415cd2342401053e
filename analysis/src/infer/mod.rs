//! Inference: one walk over one command, for every dialect.
//!
//! It gives the command's errors and declarations, and on request its [typed tree](crate::typed).

mod core;
mod kind2;

mod probe;
mod record;
pub(crate) mod resolver;
mod smt3;
mod smttc;

use std::cell::OnceCell;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use smtls_syntax::{CommandSpec, TextRange, Tree};
use smtls_terms::{Name, Sort, Vendor};

use self::core::locals::Locals;
use self::resolver::Resolver;

use crate::base::code::{Code, FEW, Frequency};
use crate::base::dialect::Dialect;
use crate::db::checked::Checked;
use crate::db::context::{Context, Standing};
use crate::db::declaration::{Declaration, DeclarationId, Declarations, Meaning, Site, System};

use crate::db::finding::Finding;
use crate::db::{CommandId, CommandInput, Db};
use crate::lints;
use crate::outline::declared_names;
use crate::typed::{Action, NodeId, Purpose, TypedTree};

pub(crate) use self::core::commands::belongs_to;
pub(crate) use self::core::convert::canonical;
pub(crate) use self::core::maps::uncurry;
pub(crate) use self::core::matching::Bindings;
pub(crate) use self::probe::{Probed, probe};
pub(crate) use self::smttc::closure_parameters;

fn check(db: &dyn Db, command: CommandInput) -> Checked {
    let tree = Tree::parse(command.text(db));
    let own_system = OnceCell::new();
    let mut checker = Checker::new(db, command, &own_system);
    if let Some(purpose) = lints::wanted_tree(checker.text, checker.context) {
        checker.start_tree(purpose);
    }
    checker.run(&tree);
    checker.finish()
}

fn unlinked_declarations(db: &dyn Db, command: CommandInput) -> Declarations {
    let tree = Tree::parse(command.text(db));
    let own_system = OnceCell::new();
    let mut checker = Checker::new(db, command, &own_system);
    checker.v3.unlinked = true;
    checker.run(&tree);
    checker.finish().declarations
}

/// All that inference learns about a command.
pub(crate) struct Inferred {
    pub tree: TypedTree,
    pub action: Action,
    /// The `:named` labels in it.
    pub labels: Vec<DeclarationId>,
    /// The only solver that reads it.
    pub vendor: Option<Vendor>,
    pub checked: Checked,
}

pub(crate) fn typed(db: &dyn Db, command: CommandInput, purpose: Purpose) -> Inferred {
    let syntax = Tree::parse(command.text(db));
    let own_system = OnceCell::new();
    let mut checker = Checker::new(db, command, &own_system);
    checker.start_tree(purpose);
    let action = checker.run(&syntax);
    let (tree, labels) = (std::mem::take(&mut checker.tree), checker.labels());
    Inferred { tree, action, labels, vendor: checker.vendor, checked: checker.finish() }
}

/// A checked term.
#[derive(Clone, Copy)]
struct Typed {
    sort: Sort,
    /// [`NodeId::ERROR`] when no tree is built.
    node: NodeId,
    range: TextRange,
    /// In version 3, the number of what it denotes, or [`NO_VALUE`].
    value: u32,
    /// The outermost of the bound variables that it mentions, or [`CLOSED`].
    free: u32,
    /// It mentions no symbol that a model interprets.
    constant: bool,
    /// It is a function's name without arguments, and `sort` is that of a map.
    unapplied: bool,
}

const CLOSED: u32 = u32::MAX;
const NO_VALUE: u32 = u32::MAX;

impl Typed {
    fn new(sort: Sort, node: NodeId, range: TextRange) -> Typed {
        Typed {
            sort,
            node,
            range,
            value: NO_VALUE,
            free: CLOSED,
            constant: false,
            unapplied: false,
        }
    }

    fn constant(sort: Sort, node: NodeId, range: TextRange) -> Typed {
        Typed { constant: true, ..Typed::new(sort, node, range) }
    }

    /// Counts as constant so that it breaks no limit of the logic.
    fn error(range: TextRange) -> Typed {
        Typed::constant(Sort::ERROR, NodeId::ERROR, range)
    }
}

type Args = SmallVec<[Typed; 3]>;

struct Checker<'a> {
    db: &'a dyn Db,
    id: CommandId,
    text: &'a str,
    context: &'a Context,
    redeclared_builtins: &'a FxHashSet<Name>,

    findings: Vec<Finding>,
    said: FxHashSet<(Code, String)>,
    said_few: FxHashMap<Code, usize>,
    /// Which finding reports each unknown name.
    unknown_names: FxHashMap<(Code, &'a str), usize>,
    declared: Vec<Arc<Declaration>>,
    declared_by_name: FxHashMap<Name, SmallVec<[u32; 1]>>,
    sites: Vec<Site>,
    uses: Vec<(u32, u32)>,
    /// `None` when no tree is built.
    purpose: Option<Purpose>,
    tree: TypedTree,
    /// Inside a term whose parts mean nothing to the solver.
    is_hidden: bool,
    /// That of the command, if the dialect has it.
    spec: Option<&'static CommandSpec>,
    probe: Option<Box<probe::Scope>>,

    /// The only solver that reads the first solver-specific part.
    vendor: Option<Vendor>,

    locals: Locals<'a>,
    /// The parameters of the `define-sort` or datatype being read.
    sort_parameters: Vec<(&'a str, TextRange)>,
    /// In a legacy `declare-datatypes`, a bare datatype name has the parameters as arguments.
    bare_datatypes: bool,
    /// Inside a definition or a trigger, which solvers hold to the logic only once it is used.
    unasserted: bool,
    /// Inside `get-value` or `eval`, where a model's abstract values may stand.
    asks_values: bool,
    /// The function whose body is being read, unless it may call itself.
    defining: Option<&'a str>,
    phase: kind2::Phase,
    own_system: &'a OnceCell<System>,
    v3: smt3::State,
    terms_seen: u32,
}

impl<'a> Checker<'a> {
    fn new(db: &'a dyn Db, input: CommandInput, own_system: &'a OnceCell<System>) -> Checker<'a> {
        let context = input.context(db);
        Checker {
            db,
            id: CommandId { input, number: context.number },
            text: input.text(db),
            context,
            redeclared_builtins: db.file().redeclared_builtins(db),
            findings: Vec::new(),
            said: FxHashSet::default(),
            said_few: FxHashMap::default(),
            unknown_names: FxHashMap::default(),
            declared: Vec::new(),
            declared_by_name: FxHashMap::default(),
            sites: Vec::new(),
            uses: Vec::new(),
            purpose: None,
            tree: TypedTree::default(),
            is_hidden: false,
            spec: None,
            probe: None,

            vendor: None,
            locals: Locals::default(),
            sort_parameters: Vec::new(),
            bare_datatypes: false,
            unasserted: false,
            asks_values: false,
            defining: None,
            phase: kind2::Phase::Outside,
            own_system,
            v3: smt3::State::default(),
            terms_seen: 0,
        }
    }

    fn run(&mut self, tree: &'a Tree) -> Action {
        let action = self.top_level(tree).unwrap_or(Action::INVALID);
        let is_broken = self.has_error();
        let is_in_doubt = self.lexical_problems(tree);
        if is_in_doubt && is_broken {
            // The structure is a guess, so the signatures read from it may be wrong.
            for declaration in &mut self.declared {
                let name = declaration.name.clone();
                *declaration = Arc::new(Declaration::new(name, Meaning::Broken));
            }
        }
        if is_broken {
            self.declare_the_rest_as_broken();
        }
        let is_read = !matches!(self.context.standing, Standing::AfterExit { .. });
        if !is_read {
            self.findings.clear();
        }
        if !is_in_doubt || !is_read {
            self.run_lints(tree, is_broken);
        }
        if is_read { action } else { Action::NOTHING }
    }

    fn run_lints(&mut self, syntax: &'a Tree, has_error: bool) {
        let (db, id, text, context, spec) = (self.db, self.id, self.text, self.context, self.spec);
        let subject = lints::Subject { db, id, text, context, syntax, spec, has_error };
        for finding in lints::run(&subject, &self.tree) {
            self.report(finding);
        }
    }

    fn declare_the_rest_as_broken(&mut self) {
        self.declare_as_broken(smtls_syntax::range(0, self.text.len()), 0);
    }

    /// Declares the names of the command in `range` that no declaration from `first` on has.
    fn declare_as_broken(&mut self, range: TextRange, first: usize) {
        for (name, at) in declared_names(self.source(range)) {
            let latest = self.declared_by_name.get(&name).and_then(|indices| indices.last());
            if latest.is_none_or(|&index| (index as usize) < first) {
                let site = Site {
                    name: at + range.start(),
                    whole: at + range.start(),
                    params: Box::default(),
                };
                self.add_declaration(Declaration::new(name, Meaning::Broken), site);
            }
        }
    }

    #[inline]
    fn resolver(&self) -> Resolver<'a> {
        Resolver::new(self.db, self.id)
    }

    fn is_v3(&self) -> bool {
        self.context.dialect == Dialect::Smt3
    }

    fn finish(mut self) -> Checked {
        self.findings.sort_by_key(|finding| finding.range.start());
        self.uses.sort_unstable();
        self.uses.dedup();
        Checked {
            findings: self.findings.into(),
            declarations: Declarations::new(self.declared),
            sites: self.sites.into(),
            uses: self.uses.as_slice().into(),
            is_gone: false,
        }
    }

    fn has_error(&self) -> bool {
        self.findings.iter().any(|finding| finding.code.is_error())
    }

    fn report(&mut self, mut finding: Finding) {
        let is_new = match finding.code.frequency(self.context.exhaustive) {
            Frequency::Always => true,
            Frequency::PerCommand | Frequency::PerFile => {
                self.said.insert((finding.code, finding.message.clone()))
            }
            Frequency::Few => {
                let said = self.said_few.entry(finding.code).or_default();
                *said += 1;
                *said <= FEW
            }
        };
        if is_new {
            self.fit_fixes(&mut finding);
            self.findings.push(finding);
        }
    }

    /// Reports, and gives the term that stands in for the faulty one.
    fn fail(&mut self, finding: Finding) -> Typed {
        let range = finding.range;
        self.report(finding);
        Typed::error(range)
    }

    fn source(&self, range: TextRange) -> &'a str {
        &self.text[range]
    }
}
