//! What version 3 adds to a typed tree.

use std::sync::Arc;

use smtls_terms::{Name, Sort};

use super::NodeId;
use crate::db::declaration::{DeclarationId, Role};
use crate::db::finding::Place;
use crate::db::smt3::normal::Substitution;
use crate::db::smt3::{Restriction, Scheme};

/// The overload that an application has chosen.
pub(crate) struct Constant {
    pub scheme: Arc<Scheme>,
    pub declared: Option<(DeclarationId, Role)>,
    /// A tester's constructor.
    pub tests: Option<u32>,
    /// The values of the arguments that are indices in version 2. `None` when one is no numeral, or
    /// breaks a restriction.
    pub indices: Option<[u32; 2]>,
}

/// How one use of a constant is typed.
#[derive(Clone)]
pub(crate) struct Instance {
    pub implicit: Vec<(String, Sort)>,
    pub sort: Sort,
    pub scheme: Arc<Scheme>,
}

pub(crate) struct Predicate {
    pub text: Name,
    pub place: Place,
    /// The bindings that the restriction names.
    pub params: Box<[NodeId]>,
}

/// What the scope of the innermost variable may assume.
pub(crate) struct Assumption {
    pub restrictions: Vec<Restriction>,
    /// Another parameter by which they may call that variable.
    pub alias: Option<Sort>,
}

/// A restriction that inference could neither confirm nor refute at an application.
pub(crate) struct Obligation {
    pub restriction: Restriction,
    /// The parameters that arguments stand for.
    pub arguments: Vec<(Sort, NodeId)>,
    pub inferred: Substitution,
    /// Such as "`div` requires `(distinct n 0)`".
    pub demand: String,
}
