//! The checker: one walk over one command, for every dialect.
//!
//! The same walk serves three callers. The `checked` query wants findings and declarations; editor
//! features also want [facts](crate::db::facts); the solver also wants [terms](lower).

pub(crate) mod conditions;
mod core;
mod kind2;
pub(crate) mod lower;
mod polynomials;
mod probe;
pub(crate) mod queries;
mod smt3;
mod smttc;

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use smtls_syntax::{TextRange, Tree};
use smtls_terms::{Command, Name, Sort, Statement, TermId, Vendor};

use self::core::locals::Locals;
use self::lower::Lowered;
use crate::base::code::{Code, FEW, Frequency, Severity};
use crate::base::dialect::Dialect;
use crate::db::checked::Checked;
use crate::db::context::{Context, Standing};
use crate::db::declaration::{Declaration, Declarations, Meaning, Site, System};
use crate::db::facts::{Fact, Info};
use crate::db::finding::Finding;
use crate::db::{CommandId, CommandInput, Db};
use crate::lints;
use crate::outline::declared_names;

pub(crate) use self::core::commands::belongs_to;
pub(crate) use self::core::maps::uncurry;
pub(crate) use self::core::matching::Bindings;
pub(crate) use self::probe::{Probed, probe};
pub(crate) use self::smttc::closure_parameters;

fn check(db: &dyn Db, command: CommandInput) -> Checked {
    let tree = Tree::parse(command.text(db));
    let own_system = OnceCell::new();
    let mut checker = Checker::new(db, command, &own_system);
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

pub(crate) fn facts(db: &dyn Db, command: CommandInput) -> Vec<Fact> {
    let tree = Tree::parse(command.text(db));
    let own_system = OnceCell::new();
    let mut checker = Checker::new(db, command, &own_system);
    checker.facts = Some(Vec::new());
    checker.run(&tree);
    checker.facts.unwrap_or_default()
}

/// For the commands of an imported module.
fn lower(db: &dyn Db, command: CommandInput, mut lowered: Lowered<'_>, strict: bool) -> Command {
    let tree = Tree::parse(command.text(db));
    let own_system = OnceCell::new();
    Checker::new(db, command, &own_system).run_lowering(&tree, lowered.reborrow(), strict)
}

/// `range` is where the command stands in its file.
pub(crate) fn statement(
    db: &dyn Db,
    (command, range): (CommandInput, Range<usize>),
    mut lowered: Lowered<'_>,
    strict: bool,
) -> Statement {
    let tree = Tree::parse(command.text(db));
    let own_system = OnceCell::new();
    let mut checker = Checker::new(db, command, &own_system);
    let command = checker.run_lowering(&tree, lowered.reborrow(), strict);
    let labels = match command {
        Command::Assert { .. } | Command::Nothing | Command::Invalid => Vec::new(),
        _ => checker.labels(),
    };
    let (vendor, number) = (checker.vendor, checker.id.number as usize);
    if let Some(checks) = &db.tables().frozen_checks {
        // This spares the command's users a second check of it.
        checks[number].get_or_init(|| checker.finish());
    }
    Statement { labels, vendor, ..Statement::new(command, range) }
}

/// A checked term.
#[derive(Clone, Copy)]
struct Typed {
    sort: Sort,
    /// Meaningless unless lowering.
    term: TermId,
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
const NO_TERM: TermId = TermId(u32::MAX);

impl Typed {
    fn new(sort: Sort, term: TermId, range: TextRange) -> Typed {
        Typed {
            sort,
            term,
            range,
            value: NO_VALUE,
            free: CLOSED,
            constant: false,
            unapplied: false,
        }
    }

    fn constant(sort: Sort, term: TermId, range: TextRange) -> Typed {
        Typed { constant: true, ..Typed::new(sort, term, range) }
    }

    /// Counts as constant so that it breaks no limit of the logic.
    fn error(range: TextRange) -> Typed {
        Typed::constant(Sort::ERROR, NO_TERM, range)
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
    facts: Option<Vec<Fact>>,
    probe: Option<Box<probe::Scope>>,
    lowered: Option<Lowered<'a>>,
    /// The only solver that reads the first solver-specific part.
    vendor: Option<Vendor>,

    locals: Locals<'a>,
    /// The parameters of the `define-sort` or datatype being read.
    sort_parameters: Vec<(&'a str, TextRange)>,
    /// In a legacy `declare-datatypes`, a bare datatype name has the parameters as arguments.
    bare_datatypes: bool,
    /// Inside a definition or a trigger, which solvers hold to the logic only once it is used.
    unasserted: bool,
    /// Those of the quantifier whose body has just been read.
    hints: smtls_terms::Hints,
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
            facts: None,
            probe: None,
            lowered: None,
            vendor: None,
            locals: Locals::default(),
            sort_parameters: Vec::new(),
            bare_datatypes: false,
            unasserted: false,
            hints: Default::default(),
            asks_values: false,
            defining: None,
            phase: kind2::Phase::Outside,
            own_system,
            v3: smt3::State::default(),
            terms_seen: 0,
        }
    }

    fn run(&mut self, tree: &'a Tree) -> Command {
        let command = self.top_level(tree).unwrap_or(Command::Invalid);
        let is_broken = self.has_error();
        if self.lexical_problems(tree) && is_broken {
            // The structure is a guess, so the signatures read from it may be wrong.
            for declaration in &mut self.declared {
                let name = declaration.name.clone();
                *declaration = Arc::new(Declaration::new(name, Meaning::Broken));
            }
        }
        if is_broken {
            self.declare_the_rest_as_broken();
            // A use may stand in a part that the error kept from being read.
            self.findings.retain(|finding| finding.code != Code::UnusedVariable);
        }
        if let Standing::AfterExit { first } = self.context.standing {
            self.findings.clear();
            if first {
                self.lint(lints::unused::after_exit(tree));
            }
            return Command::Nothing;
        }
        command
    }

    fn run_lowering(&mut self, tree: &'a Tree, lowered: Lowered<'a>, strict: bool) -> Command {
        self.lowered = Some(lowered);
        let command = self.run(tree);
        if self.findings.iter().any(|finding| finding.code.severity(strict) == Severity::Error) {
            self.withdraw_functions();
            return Command::Invalid;
        }
        command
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

    #[inline]
    fn lint(&mut self, finding: Option<Finding>) {
        if let Some(finding) = finding {
            self.report(finding);
        }
    }

    /// Reports, and gives the term that stands in for the faulty one.
    fn fail(&mut self, finding: Finding) -> Typed {
        let range = finding.range;
        self.report(finding);
        Typed::error(range)
    }

    #[inline]
    fn note(&mut self, range: TextRange, info: impl FnOnce() -> Info) {
        if let Some(facts) = &mut self.facts {
            facts.push(Fact { range, info: info() });
        }
    }

    fn source(&self, range: TextRange) -> &'a str {
        &self.text[range]
    }
}
