//! Checked commands, and the smttc scopes and kind2 systems that go with them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::{FunctionId, Head, IBig, Name, RBig, TermId, VariableId};

/// A term with its source text, which responses repeat.
#[derive(Clone, Debug)]
pub struct Written {
    pub term: TermId,
    pub text: String,
}

/// A command, and what is known of how it is written.
#[derive(Debug)]
pub struct Statement {
    pub command: Command,
    pub range: Range<usize>,
    /// It comes before what is written at `range`, as the commands of an imported module do.
    pub is_prelude: bool,
    /// Its `:named` labels, unless it is an assertion, which holds its own.
    pub labels: Vec<FunctionId>,
    /// The only solver that reads it.
    pub vendor: Option<Vendor>,
}

impl Statement {
    pub fn new(command: Command, range: Range<usize>) -> Statement {
        Statement { command, range, is_prelude: false, labels: Vec::new(), vendor: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vendor {
    Z3,
    Cvc5,
}

/// What z3's `maximize`, `minimize` and `assert-soft` ask of a model.
#[derive(Clone, Debug)]
pub enum Objective {
    /// An Int, a Real or a bit-vector.
    Term { written: Written, is_minimised: bool },
    /// The weight is not negative. The group is as written, and empty if none is named.
    Soft { formula: Written, weight: RBig, group: Name },
}

impl Objective {
    pub fn term(&self) -> TermId {
        let (Objective::Term { written, .. } | Objective::Soft { formula: written, .. }) = self;
        written.term
    }
}

#[derive(Clone, Debug)]
pub enum Command {
    SetLogic(Name),
    /// The keyword has its colon; the value is source text, and may be empty.
    SetOption {
        keyword: Name,
        value: String,
    },
    SetInfo {
        keyword: Name,
        value: String,
    },
    DeclareSort {
        name: Name,
        arity: u32,
    },
    DeclareDatatypes(Vec<Head>),
    /// Declared or defined functions and constants.
    Declare(Vec<FunctionId>),
    /// `name` is the `:named` label of the whole assertion. `labels` holds every label in it,
    /// each as a defined constant.
    Assert {
        formula: Written,
        name: Option<Name>,
        labels: Vec<FunctionId>,
    },
    Objective(Objective),
    /// `check-sat` has no assumptions.
    CheckSat {
        assumptions: Vec<Written>,
    },
    /// z3's `rule`. The constants of `declare-var` in it are universal.
    Rule(TermId),
    /// z3's `query`. The constants of `declare-var` in it are existential.
    Query(TermId),
    Push(u32),
    Pop(u32),
    Reset,
    ResetAssertions,
    GetModel,
    GetValue(Vec<Written>),
    /// z3's `eval`, which prints the bare value.
    Eval(Written),
    GetObjectives,
    GetAssignment,
    GetAssertions,
    GetUnsatCore,
    GetUnsatAssumptions,
    GetInfo(Name),
    GetOption(Name),
    /// The string literal as written, with its quotes.
    Echo(String),
    Exit,
    /// kind2's counterpart of `check-sat`.
    CheckProperties {
        system: System,
        properties: Vec<Property>,
    },
    /// Needs no work, as `define-sort` does not.
    Nothing,
    /// Valid, but without a meaning here. One that `constrains`, as `block-model` does, can
    /// change later answers or models.
    Unsupported {
        name: Name,
        constrains: bool,
    },
    /// The command has an error.
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scope {
    /// At least 1.
    pub size: u32,
    /// Otherwise the sort is any subset of the `size` elements.
    pub exact: bool,
}

/// The scopes in force for a whole smttc file, by the name of the sort. `Int` may be one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scopes {
    pub sizes: BTreeMap<Name, Scope>,
    pub unchanging: BTreeSet<Name>,
}

/// A kind2 transition system. Its formulas are over the variables of `state`.
#[derive(Clone, Debug)]
pub struct System {
    pub name: Name,
    pub state: Vec<StateVariable>,
    pub init: TermId,
    pub trans: TermId,
    /// The variables' ranges hold in every state. For Kind 2 they do not.
    pub assumes_ranges: bool,
}

#[derive(Clone, Debug)]
pub struct StateVariable {
    pub current: VariableId,
    /// `None` for a constant.
    pub next: Option<VariableId>,
    /// The bounds of an `IntRange`, both included.
    pub range: Option<(IBig, IBig)>,
}

#[derive(Clone, Debug)]
pub struct Property {
    pub name: String,
    pub formula: TermId,
}
