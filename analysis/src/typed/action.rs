//! What a command does, with its terms as nodes.

use std::sync::Arc;

use smtls_terms::{Command, Datatype, IBig, Name, RBig};

use super::NodeId;
use crate::db::CommandId;
use crate::db::declaration::{DeclarationId, System};
use crate::db::smt3::{Annotated, Module};

pub(crate) enum Action {
    /// A command with no term or function in it.
    Plain(Command),
    /// The solver gets those of the functions that are first-order and monomorphic.
    Declare(DeclarationId),
    /// Recursive definitions, which the solver gets all together, or else as `otherwise`.
    DeclareGroup {
        functions: Vec<DeclarationId>,
        otherwise: Command,
    },
    DeclareDatatypes(Vec<Arc<Datatype>>),
    /// `name` is the label of the whole formula, and `labels` are all those in it.
    Assert {
        formula: NodeId,
        name: Option<Name>,
        labels: Vec<DeclarationId>,
    },
    Optimise {
        term: NodeId,
        is_minimised: bool,
    },
    AssertSoft {
        formula: NodeId,
        weight: RBig,
        group: Name,
    },
    CheckSat {
        assumptions: Vec<NodeId>,
    },
    GetValue(Vec<NodeId>),
    Eval(NodeId),
    Rule(NodeId),
    Query(NodeId),
    /// A `query` that names a relation without its arguments.
    QueryRelation(DeclarationId),
    CheckProperties(Box<Properties>),
    /// Version 3's `reset-assertions`, with the imports that outlive it.
    ResetToImports(Vec<Arc<Module>>),
}

impl Action {
    pub const NOTHING: Action = Action::Plain(Command::Nothing);
    pub const INVALID: Action = Action::Plain(Command::Invalid);

    pub fn unsupported(name: &str, constrains: bool) -> Action {
        Action::Plain(Command::Unsupported { name: name.into(), constrains })
    }
}

/// A declaration that says more than the solver is told.
pub(crate) fn unknown_meaning(name: &str) -> Command {
    Command::Unsupported { name: format!("the declaration of {name}").into(), constrains: true }
}

pub(crate) struct Definition {
    pub function: DeclarationId,
    /// Other names for the same function.
    pub aliases: Box<[DeclarationId]>,
    pub params: Box<[NodeId]>,
    pub is_recursive: bool,
    pub domain: Domain,
}

impl Definition {
    pub fn new(function: DeclarationId, params: Box<[NodeId]>, is_recursive: bool) -> Definition {
        Definition { function, aliases: Box::default(), params, is_recursive, domain: Domain::All }
    }
}

/// The arguments for which a definition's body counts.
pub(crate) enum Domain {
    All,
    /// The kind2 parameters that have an `IntRange`, with its bounds.
    Ranges(Vec<(NodeId, (IBig, IBig))>),
    /// Each list describes the last of the parameters: both a constant's type and its `lambda` can
    /// have restrictions.
    Restricted([Vec<Annotated>; 2]),
}

/// A state variable's current value, and its next unless it is constant.
#[derive(Clone, Copy)]
pub(crate) struct StateValues {
    pub current: NodeId,
    pub next: Option<NodeId>,
}

impl StateValues {
    pub fn at(self, is_primed: bool) -> NodeId {
        self.next.filter(|_| is_primed).unwrap_or(self.current)
    }
}

pub(crate) struct Properties {
    /// The one that defines `system`.
    pub command: CommandId,
    pub system: System,
    pub state: Vec<StateValues>,
    pub formulas: Vec<(String, NodeId)>,
}
