//! What a command adds to the scope of the commands after it.
//!
//! A [`Declaration`] has no positions, so that moving text about rechecks none of its users.

use std::sync::Arc;

use smtls_syntax::TextRange;
use smtls_terms::{Datatype, IBig, Name, Sort};

use crate::db::CommandId;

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
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Declaration {
    pub name: Name,
    pub meaning: Meaning,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Sort(SortDefinition),
    Function(Signature, Role),
    System(System),
    /// Reached through its [`System`], never by name.
    StateVariable(Sort),
    /// Its declaration has an error. It fits every use, so that the error is reported once.
    Broken,
}

impl Declaration {
    pub fn is_in(&self, namespace: Namespace) -> bool {
        match self.meaning {
            Meaning::Sort(_) => namespace == Namespace::Sorts,
            Meaning::Function(..) => namespace == Namespace::Terms,
            Meaning::System(_) => namespace == Namespace::Systems,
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
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct SortDefinition {
    pub params: Box<[Sort]>,
    pub body: Sort,
    pub datatype: Option<Arc<Datatype>>,
}

/// Any parameter in its sorts may stand for another sort at each use.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Signature {
    pub params: Box<[Sort]>,
    pub result: Sort,
    /// The parameter that takes any further arguments.
    pub repeated: Option<usize>,
}

impl Signature {
    pub fn new(params: impl Into<Box<[Sort]>>, result: Sort) -> Signature {
        Signature { params: params.into(), result, repeated: None }
    }

    pub fn takes(&self, count: usize) -> bool {
        count == self.params.len() || self.repeated.is_some() && count > self.params.len()
    }

    /// Which parameter takes argument `index` of `count`.
    #[inline]
    pub fn position(&self, index: usize, count: usize) -> usize {
        match self.repeated {
            Some(repeated) if index > repeated => {
                index.saturating_sub(count.saturating_sub(self.params.len())).max(repeated)
            }
            _ => index,
        }
    }

    #[inline]
    pub fn param(&self, index: usize, count: usize) -> Sort {
        self.params[self.position(index, count)]
    }

    pub fn is_polymorphic(&self) -> bool {
        self.params.iter().chain([&self.result]).any(|sort| sort.has_parameter())
    }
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
    items: Box<[Arc<Declaration>]>,
    /// Indices into `items`, ordered by name. Empty when there is at most one.
    by_name: Box<[u32]>,
}

impl Declarations {
    pub fn new(items: Vec<Arc<Declaration>>) -> Declarations {
        let mut by_name: Vec<u32> = (0..items.len() as u32).filter(|_| items.len() > 1).collect();
        by_name.sort_by_key(|&index| &items[index as usize].name);
        Declarations { items: items.into(), by_name: by_name.into() }
    }

    pub fn items(&self) -> &[Arc<Declaration>] {
        &self.items
    }

    /// The latest first.
    pub fn named(&self, name: &str) -> impl Iterator<Item = (u32, &Arc<Declaration>)> {
        let item = |index: u32| &self.items[index as usize];
        let order: &[u32] = if self.items.len() == 1 { &[0] } else { &self.by_name };
        let end = order.partition_point(|&index| *item(index).name <= *name);
        let earlier = order[..end].iter().rev().map(move |&index| (index, item(index)));
        earlier.take_while(move |(_, declaration)| *declaration.name == *name)
    }
}
