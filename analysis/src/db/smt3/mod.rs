//! What SMT-LIB 3 adds to declarations: dependent types, restrictions, grammars and modules.
//!
//! Types and the values inside them are one language, and both are [`Sort`]s in normal form.

pub(crate) mod denoted;
pub(crate) mod grammar;
pub(crate) mod linear;
pub(crate) mod normal;
pub(crate) mod standard;

use std::sync::Arc;

use grammar::Category;
use normal::Substitution;
use rustc_hash::FxHashMap;
use smtls_terms::{Form, Head, Name, Sort};

use crate::db::finding::Place;
use crate::db::{CommandId, Found};

/// What `import-modules` and `open-module` declare. No name can hold a bar.
pub(crate) const IMPORT: &str = "|import";
pub(crate) const OPEN: &str = "|open";

/// The name under which a module is declared, since modules have a name space of their own.
pub(crate) fn module_key(name: &str) -> String {
    format!("|module {name}")
}

/// The kind of types.
pub(crate) fn type_kind() -> Sort {
    Sort::apply(Head::Theory("Type"), [])
}

/// A type with its attributes, as in `(! Int :var n :implicit :restrict (> n 0))`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Annotated {
    pub sort: Sort,
    /// The parameter that stands for the value in restrictions and in later types.
    pub variable: Option<Sort>,
    pub implicit: bool,
    pub restrictions: Vec<Restriction>,
}

impl Annotated {
    pub fn plain(sort: Sort) -> Annotated {
        Annotated { sort, variable: None, implicit: false, restrictions: Vec::new() }
    }

    pub fn substitute(&self, by: &Substitution) -> Annotated {
        let restrictions = self.restrictions.iter().map(|restriction| restriction.substitute(by));
        Annotated {
            sort: by.apply(self.sort),
            variable: self.variable.map(|variable| by.apply(variable)),
            implicit: self.implicit,
            restrictions: restrictions.collect(),
        }
    }

    pub fn categories(&self) -> impl Iterator<Item = &Category> {
        self.restrictions.iter().filter_map(|restriction| match &restriction.rule {
            Rule::Syntax(category) => Some(category),
            _ => None,
        })
    }

    pub fn has_condition(&self) -> bool {
        self.restrictions.iter().any(|restriction| !matches!(restriction.rule, Rule::Syntax(_)))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Restriction {
    pub rule: Rule,
    /// As written.
    pub text: Name,
    /// The variables that `text` names, and what each stands for.
    pub names: Vec<(Name, Sort)>,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// `:restrict` on a value.
    Holds(Sort),
    /// `:restrict` on a type argument, such as `(= I Int)`.
    TypeHolds(Sort),
    Syntax(Category),
    Prose,
}

impl Restriction {
    fn substitute(&self, by: &Substitution) -> Restriction {
        let rule = match &self.rule {
            Rule::Holds(condition) => Rule::Holds(by.apply(*condition)),
            Rule::TypeHolds(condition) => Rule::TypeHolds(by.apply(*condition)),
            other => other.clone(),
        };
        let names =
            self.names.iter().map(|(name, value)| (name.clone(), by.apply(*value))).collect();
        Restriction { rule, names, text: self.text.clone(), place: self.place }
    }
}

/// A type with all its arrows taken apart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Type {
    pub params: Vec<Annotated>,
    pub result: Annotated,
}

impl Type {
    pub fn plain(params: &[Sort], result: Sort) -> Type {
        Type {
            params: params.iter().copied().map(Annotated::plain).collect(),
            result: Annotated::plain(result),
        }
    }

    /// The type without its restrictions, which have no bearing on typing.
    pub fn sort(&self) -> Sort {
        function_sort(&self.params, self.result.sort)
    }

    pub fn explicit(&self) -> impl Iterator<Item = &Annotated> + Clone {
        self.params.iter().filter(|param| !param.implicit)
    }

    pub fn parts(&self) -> impl Iterator<Item = &Annotated> + Clone {
        self.params.iter().chain([&self.result])
    }

    pub fn substitute(&self, by: &Substitution) -> Type {
        Type {
            params: self.params.iter().map(|param| param.substitute(by)).collect(),
            result: self.result.substitute(by),
        }
    }

    /// The type as that of one argument.
    pub fn into_argument(self) -> Annotated {
        if self.params.is_empty() { self.result } else { Annotated::plain(self.sort()) }
    }
}

pub(crate) fn function_sort(params: &[Annotated], result: Sort) -> Sort {
    params.iter().rfold(result, |rest, param| match param.variable {
        Some(variable) if param.implicit || normal::mentions(rest, variable) => {
            normal::bind(Form::Pi { implicit: param.implicit }, variable, param.sort, rest)
        }
        _ => Sort::arrow(&[param.sort], rest),
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Associativity {
    Left,
    Right,
    Chainable,
    Pairwise,
}

/// What the attributes of a declaration say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Traits {
    pub associativity: Option<Associativity>,
    pub no_partial: bool,
    pub private: bool,
    /// Its meaning is prose, so the solver cannot know it.
    pub builtin: bool,
    /// The module that it stands in for a symbol of.
    pub external: Option<Name>,
}

/// A constant, or a type constructor, whose `ty.result` is then what it builds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Scheme {
    /// Qualified by its module, if it has one.
    pub identity: Name,
    pub ty: Type,
    pub traits: Traits,
    /// The definition, when it is small enough to unfold.
    pub value: Option<Sort>,
    /// For a type that abbreviates a function type, that type's parameters.
    pub arrows: Vec<Annotated>,
    /// What an interface narrowed to give this. Its restrictions hold as well.
    pub narrows: Option<Arc<Scheme>>,
    /// The modules whose external symbols it mentions.
    pub needs: Vec<Name>,
    pub is_standard: bool,
}

impl Scheme {
    pub fn new(identity: Name, ty: Type) -> Scheme {
        let (traits, arrows, needs) = Default::default();
        Scheme {
            identity,
            ty,
            traits,
            value: None,
            arrows,
            narrows: None,
            needs,
            is_standard: false,
        }
    }

    /// This, and each that it narrows.
    pub fn layers(&self) -> impl Iterator<Item = &Scheme> {
        std::iter::successors(Some(self), |scheme| scheme.narrows.as_deref())
    }
}

/// What a module's attributes forbid its importers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Fragment {
    pub first_order: bool,
    pub no_new_types: bool,
    pub no_new_functions: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Module {
    pub name: Name,
    /// Each name's overloads, the latest first.
    pub exports: FxHashMap<Name, Vec<Found>>,
    /// What it declares but does not export.
    pub hidden: FxHashMap<Name, Found>,
    /// The modules that it opens, by whose names their symbols can be reached too.
    pub opened: Vec<Name>,
    /// Every module that it imports, directly or not.
    pub imported: Vec<Name>,
    pub fragment: Fragment,
    /// Its terms mix an `:opaque` type with its definition, which the solver cannot follow.
    pub has_opaque_types: bool,
    /// `None` for a logic.
    pub command: Option<CommandId>,
    /// It has an error that may hide symbols, so a name that it lacks is no error.
    pub incomplete: bool,
}
