//! The kinds of node in a typed tree.

use std::ops::Range;
use std::sync::Arc;

use smol_str::SmolStr;
use smtls_syntax::TextRange;
use smtls_terms::{IBig, Name, Op, Sort, UBig};

use super::{Action, Assumption, Constant, Definition, Instance, LocalKind, NodeId};
use super::{Obligation, Predicate, Target};
use crate::base::theories::Builtin;
use crate::db::declaration::{DeclarationId, Role};
use crate::db::finding::Place;
use crate::db::smt3::Module;

pub(crate) struct Node {
    pub kind: NodeKind,
    /// [`Sort::ERROR`] for what is no term.
    pub sort: Sort,
    pub range: TextRange,
    pub(super) children: Range<u32>,
    /// The innermost variable in scope.
    pub scope: Option<NodeId>,
    /// It is the term that stands at `range`, and not one that inference supplied.
    pub is_written: bool,
    /// It is part of a term whose inside means nothing to the solver, such as a `choice`.
    pub is_hidden: bool,
}

/// The children of a term are its arguments, unless its kind says otherwise.
pub(crate) enum NodeKind {
    Error,
    /// A `let`, a `!` or the like, which means what its one child does.
    Transparent,
    /// A bound name, by its number. One that names a value has that as its child.
    Binding(u32),
    /// A use of a binding.
    Local(NodeId),
    Number(SmolStr),
    BitVector(Box<UBig>),
    /// z3's `root-obj`. The constant coefficient comes first.
    Root {
        polynomial: Box<[IBig]>,
        place: u32,
    },
    /// A literal that the solver has no theory for, such as a string.
    ForeignLiteral,
    /// `(_ char #x41)`.
    Character(u32),
    Element(u32),
    /// `written` is where the operator stands, if the solver has none for it.
    Builtin {
        builtin: &'static Builtin,
        indices: [u32; 2],
        written: Option<Box<TextRange>>,
    },
    /// An operator whose typing is no signature's.
    Operator(Op),
    Call(Box<(DeclarationId, Role)>),
    Tester(u32),
    Field {
        constructor: u32,
        field: u32,
    },
    /// Its child is the body.
    Quantifier(Box<Quantifier>),
    Match(Box<[Case]>),
    Converted(Conversion),
    /// Its child is a term such as `nil`, whose sort the context has completed.
    Refined,
    /// A valid term that means nothing to the solver, with a phrase that says what it is.
    Opaque(Name),
    /// Only in a tree for solving; other trees have it as `Opaque`. With the same phrase.
    Derived(Box<(Derived, Name)>),
    Closure(Box<Closure>),
    Cardinality(DeclarationId),
    /// A full application in version 3.
    Constant(Box<Constant>),
    /// One of a `:pairwise` constant to more than two arguments.
    Pairwise(Box<Constant>),

    /// A function that is declared ahead of its definition.
    Declaration(DeclarationId),
    /// Its child is the body.
    Definition(Box<Definition>),
    /// A command inside a module.
    Command(Box<Action>),
    Import {
        module: Arc<Module>,
        is_in_module: bool,
    },
    /// A bound on a type that its sort does not keep, with a phrase that says which.
    LostBound {
        what: &'static str,
        is_in_module: bool,
    },
    /// A kind2 `IntRange` that is not a state variable's own type.
    InnerRange,
    /// A `:restrict` where it is declared. Its child is the formula.
    Predicate(Box<Predicate>),
    Assumption(Box<Assumption>),
    /// Its child is the application that must meet it.
    Obligation(Box<Obligation>),

    Trigger(Box<Trigger>),
    PropertyName(Name),
    /// The first word of a closure, even of a faulty one.
    ClosureKeyword,
    /// Version 3's `(_ is C)`, with its `is-C` unless that means something else here.
    IndexedTester(Option<Box<str>>),
    /// A name or keyword that is no bound variable.
    Reference(Box<Target>),
    /// A name where it is declared.
    Introduction(Box<Target>),
    /// The place at its range demands its sort.
    Expectation,
    Instance(Box<Instance>),
}

/// The range of its node is that of the name in the binder.
pub(crate) struct Binding {
    pub name: SmolStr,
    pub origin: Origin,
    /// What the name means outside. Only known when hints are on.
    pub hides: Option<Place>,
    /// It only documents a type, is bound again at once, or stands in a part that was not read.
    pub needs_no_use: bool,
    /// It is a field in a pattern, and a constructor of the field's sort has its name.
    pub is_named_as_constructor: bool,
    /// The parameter that stands for it in version 3's types and restrictions.
    pub parameter: Option<Sort>,
}

impl Binding {
    pub fn new(name: &str, origin: Origin) -> Binding {
        Binding {
            name: name.into(),
            origin,
            hides: None,
            needs_no_use: false,
            is_named_as_constructor: false,
            parameter: None,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Origin {
    Bound(LocalKind),
    /// A kind2 state variable, in the present state or the next.
    State(DeclarationId),
    /// A parameter of a definition that names none.
    Implied,
}

/// Ordered from the mildest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Conversion {
    None,
    IntToReal,
    /// z3 has one sort for maps, arrays and sets, and its strings are sequences.
    SameForZ3,
    BoolToNumber,
    RealToInt,
}

/// An operator of z3 or cvc5 that has no signature, and that the standard ones define.
pub(crate) enum Derived {
    /// A variable that no binder has, for a function that is given by its name.
    Placeholder,
    /// The children are the formulas.
    Weighted {
        relation: Op,
        bound: IBig,
        weights: Box<[IBig]>,
    },
    Update {
        constructor: u32,
        field: u32,
    },
    Tuple,
    /// The children are the two ends, and the relation applied to placeholders.
    Closure,
    /// Has bindings or placeholders. Its child is the body.
    Lambda(Box<[NodeId]>),
    /// Has a placeholder for each array. The children are the arrays, and then the body.
    Map(Box<[NodeId]>),
    /// `select` with any number of indices, like `Write`.
    Read,
    Write,
}

pub(crate) struct Quantifier {
    pub is_universal: bool,
    pub variables: Box<[NodeId]>,
    pub hints: Hints,
}

/// The attributes of a quantifier's body that steer instantiation.
#[derive(Default)]
pub(crate) struct Hints {
    pub patterns: Vec<Box<[NodeId]>>,
    pub no_patterns: Vec<NodeId>,
    pub weight: Option<u32>,
    pub qid: Option<Name>,
}

pub(crate) struct Case {
    /// `None` when the pattern matches everything.
    pub test: Option<NodeId>,
    pub body: NodeId,
}

pub(crate) struct Closure {
    pub relation: DeclarationId,
    pub reflexive: bool,
    /// Where the relation is named.
    pub name: TextRange,
    pub over: Sort,
}

/// The `:pattern` of a quantifier. Its terms are the nodes from `first` up to its own.
pub(crate) struct Trigger {
    pub first: NodeId,
    pub variables: Box<[NodeId]>,
}
