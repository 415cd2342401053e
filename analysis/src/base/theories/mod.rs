//! The sorts and operators of the theories, read from the `.sig` files beside this one.
//!
//! `(theory "NAME" :needs (...) :by SOLVER)` starts a section. After it, each entry is
//! `(sort PATTERN)` or `(NAME ARGUMENT... RESULT ATTRIBUTE...)`, below a comment that is its hover
//! text. A single capital letter is a sort parameter, and a single small letter an index.

mod table;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use smtls_terms::{Op, Sort};

use crate::base::logic::{Features, Logic};
use crate::base::signature::Signature;

/// Who accepts something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Support {
    Standard,
    Z3,
    Cvc5,
    Both,
    Fortress,
}

impl Support {
    /// The end of a sentence about something that is not standard.
    pub(crate) fn who_accepts(self) -> &'static str {
        match self {
            Support::Standard => "every solver accepts it",
            Support::Z3 => "z3 accepts it",
            Support::Cvc5 => "cvc5 accepts it",
            Support::Both => "z3 and cvc5 accept it",
            Support::Fortress => "Fortress accepts it",
        }
    }
}

/// What the sorts and operators of one section share.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Section {
    pub theory: &'static str,
    /// A logic without these has no such symbol.
    pub needs: Features,
    /// The standard wants these too, but solvers do not.
    pub expects: Features,
    pub support: Support,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Typing {
    /// The signature says it all.
    Signature,
    /// The signature checks the arguments, and code works out the result.
    Computed,
    /// The signature is only for reading.
    Custom,
}

#[derive(Debug)]
pub(crate) struct Builtin {
    pub name: &'static str,
    pub section: Section,
    pub summary: String,
    /// The parameters that the indices bind.
    pub indices: Box<[Sort]>,
    pub any_indices: bool,
    pub positive_indices: bool,
    pub signature: Signature,
    /// Such as `:left-assoc`.
    pub associativity: Option<&'static str>,
    pub typing: Typing,
    /// Who accepts one argument where the standard wants two or more.
    pub lone: Option<Support>,
    /// z3 converts Bool arguments to numbers here.
    pub numeric: bool,
    /// No solver converts between Int and Real here.
    pub exact: bool,
    /// z3 works out an ambiguous result sort from the context.
    pub inferred: bool,
    pub is_identity: bool,
    /// The usual name, when this is another spelling.
    pub means: Option<&'static str>,
    pub op: Option<Op>,
}

impl Builtin {
    /// Whether it is the operator on reals of one that `logic` has on integers. cvc5 reads
    /// `(< x 1.5)` there, and does not round.
    #[cold]
    pub fn is_real_twin(&self, logic: &Logic) -> bool {
        self.section.needs == Features::REALS
            && logic.has(Features::INTS)
            && functions(self.name).iter().any(|twin| twin.section.needs == Features::INTS)
    }
}

#[derive(Debug)]
pub(crate) struct BuiltinSort {
    pub name: &'static str,
    pub section: Section,
    pub summary: String,
    /// The sort applied to its parameters, or what an abbreviation stands for.
    pub pattern: Sort,
    pub arity: usize,
    pub indexed: bool,
    pub means: Option<&'static str>,
}

#[derive(Default)]
struct Table {
    functions: FxHashMap<&'static str, Vec<Builtin>>,
    sorts: FxHashMap<&'static str, BuiltinSort>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    table::read(&[
        include_str!("core.sig"),
        include_str!("arithmetic.sig"),
        include_str!("bit_vectors.sig"),
        include_str!("floats.sig"),
        include_str!("strings.sig"),
        include_str!("collections.sig"),
    ])
});

/// The overloads of an operator, the standard ones first.
pub(crate) fn functions(name: &str) -> &'static [Builtin] {
    TABLE.functions.get(name).map_or(&[], Vec::as_slice)
}

pub(crate) fn sort(name: &str) -> Option<&'static BuiltinSort> {
    TABLE.sorts.get(name)
}

pub(crate) fn all_functions() -> impl Iterator<Item = &'static Builtin> {
    TABLE.functions.values().flatten()
}

pub(crate) fn all_sorts() -> impl Iterator<Item = &'static BuiltinSort> {
    TABLE.sorts.values()
}

pub(crate) fn is_builtin(name: &str) -> bool {
    TABLE.functions.contains_key(name) || TABLE.sorts.contains_key(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_builtin_has_hover_text() {
        let silent = all_functions().filter(|builtin| builtin.summary.is_empty()).map(|b| b.name);
        let silent_sorts = all_sorts().filter(|sort| sort.summary.is_empty()).map(|s| s.name);
        assert_eq!(silent.chain(silent_sorts).collect::<Vec<_>>(), [""; 0]);
    }
}
