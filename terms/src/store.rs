//! The arena of a script's checked terms and symbols.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use crate::{Head, Name, Op, RBig, Sort, UBig};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TermId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(pub u32);

/// A well-sorted term. Its arguments have smaller ids.
///
/// Terms form a graph, not a tree: a `let` variable is replaced by the id of its value, and a
/// `match` by `ite`, testers and selectors over the shared subject.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub kind: TermKind,
    pub sort: Sort,
    pub args: Box<[TermId]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TermKind {
    Bool(bool),
    /// Of sort Int or Real. Negative only when written `-3`, not `(- 3)`.
    Number(RBig),
    /// Below 2 to the width of the term's sort.
    BitVector(UBig),
    Variable(VariableId),
    /// A constant or function of the script.
    Call(FunctionId),
    /// Indices that the operator lacks are 0.
    Op(Op, [u32; 2]),
    /// The body is the one argument.
    Forall(Box<[VariableId]>),
    Exists(Box<[VariableId]>),
    /// The constructor of this number, in the datatype that is the term's sort.
    Construct(u32),
    /// Whether the argument was built by the constructor of this number.
    Is(u32),
    Field {
        constructor: u32,
        field: u32,
    },
    /// smttc's domain element of this number, from 1, in the term's sort.
    Element(u32),
    /// The arguments are the start, the end and the fixed ones. The relation is a predicate
    /// over these, or a function from the start's sort to itself.
    Closure {
        relation: FunctionId,
        reflexive: bool,
    },
    /// How many values satisfy a unary predicate.
    Cardinality(FunctionId),
    /// Valid, but without a meaning here. Holds a phrase for messages, such as "`str.len`".
    Unsupported(Name),
}

/// Bound by exactly one quantifier or definition, so substitution cannot capture it.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    pub sort: Sort,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// Not unique: names are overloaded, and declared again after `pop`.
    pub name: Name,
    pub params: Box<[Sort]>,
    pub result: Sort,
    /// `None` for a function that a model interprets.
    pub definition: Option<Definition>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub params: Box<[VariableId]>,
    pub body: TermId,
    /// From `define-fun-rec` or `define-funs-rec`. Such a definition is also an assertion: it
    /// may have no solution, even when nothing calls it.
    pub recursive: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Datatype {
    pub head: Head,
    /// The parameters that the fields' sorts mention; see [`Sort::instantiate`].
    pub params: Box<[Sort]>,
    pub constructors: Box<[Constructor]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constructor {
    pub name: Name,
    pub fields: Box<[Field]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: Name,
    pub sort: Sort,
}

/// Only grows: `pop` and `reset` leave ids valid.
#[derive(Clone, Debug, Default)]
pub struct Store {
    terms: Vec<Term>,
    functions: Vec<Function>,
    variables: Vec<Variable>,
    datatypes: FxHashMap<Head, Datatype>,
}

impl Store {
    pub fn add(&mut self, kind: TermKind, sort: Sort, args: impl Into<Box<[TermId]>>) -> TermId {
        self.terms.push(Term { kind, sort, args: args.into() });
        TermId(self.terms.len() as u32 - 1)
    }

    /// An unsupported term of which nothing is known but that it depends on `variables`. A last
    /// argument, named `|` and a number, tells it apart from every other.
    pub fn add_opaque(
        &mut self,
        what: &str,
        sort: Sort,
        variables: impl Iterator<Item = TermId>,
    ) -> TermId {
        let unique = TermKind::Unsupported(format!("|{}", self.terms.len()).into());
        let unique = self.add(unique, Sort::bool(), []);
        self.add(
            TermKind::Unsupported(what.into()),
            sort,
            variables.chain([unique]).collect::<Box<_>>(),
        )
    }

    /// Whether the term is from [`Store::add_opaque`], so that its arguments are not the script's.
    pub fn is_opaque(&self, id: TermId) -> bool {
        let last = self[id].args.last().map(|&last| &self[last].kind);
        matches!(last, Some(TermKind::Unsupported(name)) if name.starts_with('|'))
    }

    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() as u32 - 1)
    }

    pub fn add_variable(&mut self, name: impl Into<Name>, sort: Sort) -> VariableId {
        self.variables.push(Variable { name: name.into(), sort });
        VariableId(self.variables.len() as u32 - 1)
    }

    pub fn add_datatype(&mut self, datatype: Datatype) {
        self.datatypes.insert(datatype.head.clone(), datatype);
    }

    /// The declaration of a datatype sort.
    pub fn datatype(&self, sort: Sort) -> Option<&Datatype> {
        self.datatypes.get(sort.head()?)
    }

    pub fn term_count(&self) -> usize {
        self.terms.len()
    }
}

macro_rules! indexed_by {
    ($id:ty, $item:ty, $field:ident) => {
        impl Index<$id> for Store {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }

        impl IndexMut<$id> for Store {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0 as usize]
            }
        }
    };
}

indexed_by!(TermId, Term, terms);
indexed_by!(FunctionId, Function, functions);
indexed_by!(VariableId, Variable, variables);
