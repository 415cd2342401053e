//! What a command adds to the scope of the commands after it.
//!
//! A [`Declaration`] has no positions, so that moving text about rechecks none of its users.

use std::sync::Arc;

use smallvec::SmallVec;
use smol_str::SmolStr;
use smtls_syntax::TextRange;
use smtls_terms::{Datatype, IBig, Name, Sort};

use crate::base::signature::Signature;
use crate::db::CommandId;
use crate::db::smt3::grammar::Category;
use crate::db::smt3::{Module, Scheme};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DeclarationId {
    pub command: CommandId,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Namespace {
    Sorts,
    Terms,
    Systems,
    Categories,
    Modules,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Declaration {
    pub name: Name,
    pub meaning: Meaning,
    /// What version 3 adds to a sort or a function.
    pub scheme: Option<Arc<Scheme>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Sort(SortDefinition),
    Function(Signature, Role),
    System(System),
    Category(Category),
    /// A module where it is defined, or those that a command imports or opens.
    Modules(Vec<Arc<Module>>),
    /// Reached through its [`System`], never by name.
    StateVariable(Sort),
    /// Its declaration has an error. It fits every use, so that the error is reported once.
    Broken,
}

impl Declaration {
    pub fn new(name: Name, meaning: Meaning) -> Declaration {
        Declaration { name, meaning, scheme: None }
    }

    pub fn is_in(&self, namespace: Namespace) -> bool {
        match self.meaning {
            Meaning::Sort(_) => namespace == Namespace::Sorts,
            Meaning::Function(..) => namespace == Namespace::Terms,
            Meaning::System(_) => namespace == Namespace::Systems,
            Meaning::Category(_) => namespace == Namespace::Categories,
            Meaning::Modules(_) => namespace == Namespace::Modules,
            Meaning::StateVariable(_) => false,
            Meaning::Broken => true,
        }
    }

    pub fn function(&self) -> Option<(&Signature, Role)> {
        match &self.meaning {
            Meaning::Function(signature, role) => Some((signature, *role)),
            _ => None,
        }
    }
}

/// Applied to arguments, the name stands for `body` with them in place of `params`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SortDefinition {
    pub params: Box<[Sort]>,
    pub body: Sort,
    pub datatype: Option<Arc<Datatype>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Declared,
    /// `constant` when the body has no free symbol, so that linear logics can multiply by it.
    Defined {
        constant: bool,
    },
    /// Made by `:named`.
    Label,
    Constructor(u32),
    Selector {
        constructor: u32,
        field: u32,
    },
    Init,
    Trans,
}

/// A kind2 predicate or node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct System {
    pub name: Name,
    pub is_node: bool,
    pub state: Box<[StateVariable]>,
    /// The indices of these declarations in the system's command.
    pub init: u32,
    pub trans: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct StateVariable {
    pub name: Name,
    pub sort: Sort,
    pub constant: bool,
    pub range: Option<(IBig, IBig)>,
    /// The index of its declaration in the system's command.
    pub index: u32,
}

/// The state variable that each argument of `trans` stands for, and whether for its next value.
pub(crate) fn trans_order(
    state: &[StateVariable],
    is_node: bool,
) -> impl Iterator<Item = (usize, bool)> {
    let all = (0..state.len()).map(move |index| (index, is_node && !state[index].constant));
    all.chain(
        (0..state.len())
            .filter(|&index| !state[index].constant)
            .map(move |index| (index, !is_node)),
    )
}

/// Where a declaration stands in its command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Site {
    pub name: TextRange,
    /// The command, or the constructor or the like inside it.
    pub whole: TextRange,
    pub params: Box<[ParameterSite]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ParameterSite {
    pub sort: TextRange,
    pub name: Option<TextRange>,
    /// It is the next value of a state variable.
    pub primed: bool,
}

/// The declarations of one command.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Declarations {
    items: SmallVec<[Arc<Declaration>; 1]>,
    /// Each item's name and index, in order. Short names lie inline, since a lookup in a large
    /// file spends its time waiting for memory.
    by_name: SmallVec<[(SmolStr, u32); 1]>,
}

impl Declarations {
    pub fn new(items: Vec<Arc<Declaration>>) -> Declarations {
        let mut by_name: SmallVec<_> =
            items.iter().map(|item| SmolStr::from(&*item.name)).zip(0..).collect();
        by_name.sort();
        Declarations { items: items.into_iter().collect(), by_name }
    }

    pub fn items(&self) -> &[Arc<Declaration>] {
        &self.items
    }

    /// The latest first.
    pub fn named(&self, name: &str) -> impl Iterator<Item = (u32, &Arc<Declaration>)> {
        let end = match self.by_name.len() {
            1 => 1,
            _ => self.by_name.partition_point(|(known, _)| **known <= *name),
        };
        let same = self.by_name[..end].iter().rev().take_while(move |(known, _)| **known == *name);
        same.map(|&(_, index)| (index, &self.items[index as usize]))
    }
}
