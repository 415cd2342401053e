//! The arena of a script's checked terms and symbols.

use std::ops::{Index, IndexMut};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::IBig;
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
    /// z3's `root-obj`: the real root at this place, from 1, among the distinct ones. The
    /// constant coefficient comes first.
    Root {
        polynomial: Box<[IBig]>,
        place: u32,
    },
    /// Below 2 to the width of the term's sort. Also the bits of a float or a rounding mode.
    BitVector(UBig),
    Text(crate::Text),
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
    /// Valid, but without a meaning here. Holds a phrase for messages, such as "`seq.len`".
    Unsupported(Name),
}

/// The attributes of a quantifier's body, which steer instantiation and do not change its meaning.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hints {
    /// The terms of each `:pattern`.
    pub patterns: Vec<Box<[TermId]>>,
    pub no_patterns: Vec<TermId>,
    pub weight: Option<u32>,
    pub qid: Option<Name>,
}

/// Bound by exactly one quantifier or definition, so substitution cannot capture it. The
/// definition that stands for a `lambda` also has the variables around it as parameters.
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

/// Only grows: `pop` and `reset` leave ids valid. Each array sort in it has one index.
#[derive(Clone, Debug, Default)]
pub struct Store {
    terms: Vec<Term>,
    functions: Vec<Function>,
    variables: Vec<Variable>,
    /// By [`datatype_key`].
    datatypes: FxHashMap<(Head, usize), Datatype>,
    /// The name of every function, constructor and selector so far. One that only ever was a
    /// constructor of datatypes of one name, no two of which can be in scope together, has that name.
    names: FxHashMap<Name, Option<Name>>,
    /// For a function from [`Store::add_unspecified`], the definition that it completes.
    unspecified: FxHashMap<FunctionId, FunctionId>,
    hints: FxHashMap<TermId, Hints>,
    /// The script is SMT-LIB 3, whose `as` takes a function's whole type.
    pub is_version_3: bool,
}

impl Store {
    pub fn add(&mut self, kind: TermKind, sort: Sort, args: impl Into<Box<[TermId]>>) -> TermId {
        self.terms.push(Term { kind, sort: sort.with_one_index(), args: args.into() });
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

    pub fn add_hints(&mut self, quantifier: TermId, hints: Hints) {
        if hints != Hints::default() {
            self.hints.insert(quantifier, hints);
        }
    }

    pub fn hints(&self, quantifier: TermId) -> Option<&Hints> {
        self.hints.get(&quantifier)
    }

    pub fn add_function(&mut self, mut function: Function) -> FunctionId {
        let sorts = function.params.iter_mut().chain([&mut function.result]);
        sorts.for_each(|sort| *sort = sort.with_one_index());
        self.names.insert(function.name.clone(), None);
        self.functions.push(function);
        FunctionId(self.functions.len() as u32 - 1)
    }

    /// A function for the values that `partial` has outside its domain.
    pub fn add_unspecified(&mut self, partial: FunctionId) -> FunctionId {
        let id = self.add_function(Function { definition: None, ..self[partial].clone() });
        self.unspecified.insert(id, partial);
        id
    }

    /// The definition for which `id` came from [`Store::add_unspecified`].
    pub fn completed_by(&self, id: FunctionId) -> Option<FunctionId> {
        self.unspecified.get(&id).copied()
    }

    /// Whether a function, constructor or selector has had this name, in scope or not.
    pub fn has_name(&self, name: &str) -> bool {
        self.names.contains_key(name)
    }

    /// Whether something else may be in scope under the name of this constructor.
    pub fn is_overloaded(&self, constructor: &str) -> bool {
        matches!(self.names.get(constructor), Some(None))
    }

    /// The names that functions have had with more than one signature, in scope or not.
    pub fn overloaded_functions(&self) -> FxHashSet<&str> {
        let mut first = FxHashMap::default();
        let differs = |Function { name, params, result, .. }: &&Function| {
            *first.entry(name.clone()).or_insert((params.clone(), *result))
                != (params.clone(), *result)
        };
        self.functions.iter().filter(differs).map(|function| &*function.name).collect()
    }

    pub fn add_variable(&mut self, name: impl Into<Name>, sort: Sort) -> VariableId {
        self.variables.push(Variable { name: name.into(), sort: sort.with_one_index() });
        VariableId(self.variables.len() as u32 - 1)
    }

    pub fn add_datatype(&mut self, mut datatype: Datatype) {
        let fields = datatype.constructors.iter_mut().flat_map(|one| &mut one.fields);
        fields.for_each(|field| field.sort = field.sort.with_one_index());
        let (owner, mut seen) = (Name::from(datatype.head.name()), FxHashSet::default());
        for Constructor { name, fields } in &datatype.constructors {
            let known = self.names.entry(name.clone()).or_insert_with(|| Some(owner.clone()));
            let is_repeated = !seen.insert(name);
            known.take_if(|other| is_repeated || *other != owner);
            self.names.extend(fields.iter().map(|field| (field.name.clone(), None)));
        }
        self.datatypes.insert(datatype_key(&datatype.head, datatype.params.len()), datatype);
    }

    /// The declaration of a datatype sort.
    pub fn datatype(&self, sort: Sort) -> Option<&Datatype> {
        let (head, arity) = (sort.head().filter(|head| head.is_datatype())?, sort.args().len());
        self.datatypes.get(&datatype_key(head, arity)).or_else(|| match head {
            Head::Theory(name) => Datatype::predefined(name, arity),
            _ => None,
        })
    }

    pub fn term_count(&self) -> usize {
        self.terms.len()
    }
}

/// Tuples of all lengths have one head.
fn datatype_key(head: &Head, arity: usize) -> (Head, usize) {
    (head.clone(), if matches!(head, Head::Theory(_)) { arity } else { 0 })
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
