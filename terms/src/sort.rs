//! Interned sorts.
//!
//! A sort is a head applied to arguments, and an argument may be a value, as in SMT-LIB 3:
//! `(_ BitVec 8)` is `BitVec` applied to the index 8, and `(-> A B C)` is `(-> A (-> B C))`.
//! Equal sorts share one address, so comparing first-order sorts is comparing pointers.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, PoisonError, RwLock};

use rustc_hash::{FxHashMap, FxHasher};

use crate::{INDICES, Name, Parameter, Quoted, UBig, with_stack};

/// A sort constructor.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Bool,
    Int,
    Real,
    BitVec,
    /// Index sorts, then the element sort. Only z3 allows more than one index.
    Array,
    /// The curried map sort `->`.
    Arrow,
    /// Any other sort of a theory, such as `String` or `FloatingPoint`.
    Theory(&'static str),
    /// Made by `declare-sort`.
    Uninterpreted(Name),
    /// `declaration` tells apart datatypes that have one name in different `push` levels.
    Datatype {
        name: Name,
        declaration: u32,
    },
    /// A value constant inside an SMT-LIB 3 type, by its name or as `Module::name`.
    Constant(Name),
    Form(Form),
}

/// The parts of SMT-LIB 3's types and values that are no application of a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// Its arguments are the variable, its type and the body, as are those of `Pi`.
    Lambda,
    /// A function type whose result depends on the argument.
    Pi { implicit: bool },
    /// The first argument applied to the others.
    Call,
    /// The fixed point of its one argument.
    Recursive,
}

impl Head {
    pub fn name(&self) -> &str {
        match self {
            Head::Bool => "Bool",
            Head::Int => "Int",
            Head::Real => "Real",
            Head::BitVec => "BitVec",
            Head::Array => "Array",
            Head::Arrow => "->",
            Head::Theory(name) => name,
            Head::Uninterpreted(name) | Head::Datatype { name, .. } | Head::Constant(name) => name,
            Head::Form(Form::Lambda) => "lambda",
            Head::Form(Form::Pi { .. }) => "->",
            Head::Form(Form::Call) => "@",
            Head::Form(Form::Recursive) => "fix",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SortKind {
    Apply(Head, Box<[Sort]>),
    Parameter(Parameter),
    /// A value as the argument of a sort.
    Index(UBig),
    /// Not determined by the term, like the element sort of a bare `nil`.
    Hole,
    /// Stands in after a reported mistake, and matches anything.
    Error,
}

struct Interned {
    kind: SortKind,
    /// Structural, so that hash tables iterate alike in every run.
    hash: u64,
    size: u32,
    contains: u8,
}

/// The most parts of a sort in a message.
const BRIEF: u32 = 40;

const PARAMETER: u8 = 1;
const HOLE: u8 = 2;
const ERROR: u8 = 4;
const VALUE: u8 = 8;
const MANY_INDICES: u8 = 16;

/// The most bits of a bit-vector sort.
pub const WIDEST: u32 = 1 << 30;

fn is_value(head: &Head, args: &[Sort]) -> bool {
    match (head, args) {
        (Head::BitVec, [width]) => {
            matches!(width.kind(), SortKind::Index(_))
                && !matches!(width.as_index(), Some(1..=WIDEST))
        }
        _ => matches!(head, Head::Constant(_) | Head::Form(_)),
    }
}

fn own_flags(head: &Head, args: &[Sort]) -> u8 {
    match head {
        Head::Array if args.len() > 2 => MANY_INDICES,
        _ if is_value(head, args) => VALUE,
        _ => 0,
    }
}

const fn leaf(kind: SortKind, hash: u64, contains: u8) -> Interned {
    Interned { kind, hash, size: 1, contains }
}

static ERROR_SORT: Interned = leaf(SortKind::Error, 1, ERROR);
static HOLE_SORT: Interned = leaf(SortKind::Hole, 2, HOLE);

#[derive(Clone, Copy)]
pub struct Sort(&'static Interned);

impl Sort {
    pub const ERROR: Sort = Sort(&ERROR_SORT);
    pub const HOLE: Sort = Sort(&HOLE_SORT);

    /// Sorts live as long as the process: there are few, and documents share them.
    fn intern(kind: SortKind) -> Sort {
        static TABLE: LazyLock<RwLock<FxHashMap<&'static SortKind, Sort>>> =
            LazyLock::new(RwLock::default);
        if let Some(&known) = TABLE.read().unwrap_or_else(PoisonError::into_inner).get(&kind) {
            return known;
        }
        let mut table = TABLE.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = table.get(&kind) {
            return known;
        }
        let (size, contains) = match &kind {
            SortKind::Apply(head, args) => {
                args.iter().fold((1u32, own_flags(head, args)), |(size, contains), arg| {
                    (size.saturating_add(arg.0.size), contains | arg.0.contains)
                })
            }
            SortKind::Parameter(_) => (1, PARAMETER),
            _ => (1, 0),
        };
        let mut hasher = FxHasher::default();
        kind.hash(&mut hasher);
        let sort =
            Sort(Box::leak(Box::new(Interned { kind, hash: hasher.finish(), size, contains })));
        table.insert(&sort.0.kind, sort);
        sort
    }

    pub fn apply(head: Head, args: impl Into<Box<[Sort]>>) -> Sort {
        Sort::intern(SortKind::Apply(head, args.into()))
    }

    pub fn parameter(name: impl Into<Name>) -> Sort {
        Sort::variable(Parameter::Named(name.into()))
    }

    pub fn variable(parameter: Parameter) -> Sort {
        Sort::intern(SortKind::Parameter(parameter))
    }

    pub fn index(value: impl Into<UBig>) -> Sort {
        Sort::intern(SortKind::Index(value.into()))
    }

    pub fn bool() -> Sort {
        static SORT: LazyLock<Sort> = LazyLock::new(|| Sort::apply(Head::Bool, []));
        *SORT
    }

    pub fn int() -> Sort {
        static SORT: LazyLock<Sort> = LazyLock::new(|| Sort::apply(Head::Int, []));
        *SORT
    }

    pub fn real() -> Sort {
        static SORT: LazyLock<Sort> = LazyLock::new(|| Sort::apply(Head::Real, []));
        *SORT
    }

    pub fn string() -> Sort {
        static SORT: LazyLock<Sort> = LazyLock::new(|| Sort::apply(Head::Theory("String"), []));
        *SORT
    }

    /// `RegLan`.
    pub fn language() -> Sort {
        static SORT: LazyLock<Sort> = LazyLock::new(|| Sort::apply(Head::Theory("RegLan"), []));
        *SORT
    }

    pub fn bit_vector(width: u32) -> Sort {
        static COMMON: LazyLock<Vec<Sort>> = LazyLock::new(|| (0..=64).map(build).collect());
        fn build(width: u32) -> Sort {
            Sort::apply(Head::BitVec, [Sort::index(width)])
        }
        COMMON.get(width as usize).copied().unwrap_or_else(|| build(width))
    }

    pub fn array(index: Sort, element: Sort) -> Sort {
        Sort::apply(Head::Array, [index, element])
    }

    pub fn uninterpreted(name: impl Into<Name>) -> Sort {
        Sort::apply(Head::Uninterpreted(name.into()), [])
    }

    /// The curried map from `params` to `result`; `result` itself without parameters.
    pub fn arrow(params: &[Sort], result: Sort) -> Sort {
        params.iter().rfold(result, |rest, &param| Sort::apply(Head::Arrow, [param, rest]))
    }

    pub fn kind(self) -> &'static SortKind {
        &self.0.kind
    }

    pub fn head(self) -> Option<&'static Head> {
        match self.kind() {
            SortKind::Apply(head, _) => Some(head),
            _ => None,
        }
    }

    pub fn args(self) -> &'static [Sort] {
        match self.kind() {
            SortKind::Apply(_, args) => args,
            _ => &[],
        }
    }

    pub fn as_parameter(self) -> Option<&'static Parameter> {
        match self.kind() {
            SortKind::Parameter(parameter) => Some(parameter),
            _ => None,
        }
    }

    /// The value of an index that fits 32 bits.
    pub fn as_index(self) -> Option<u32> {
        match self.kind() {
            SortKind::Index(value) => value.try_into().ok(),
            _ => None,
        }
    }

    /// The width of a bit-vector sort.
    pub fn width(self) -> Option<u32> {
        match (self.head()?, self.args()) {
            (Head::BitVec, [width]) => width.as_index(),
            _ => None,
        }
    }

    /// How many heads and leaves the sort has when written out.
    pub fn size(self) -> u32 {
        self.0.size
    }

    pub fn has_parameter(self) -> bool {
        self.0.contains & PARAMETER != 0
    }

    pub fn has_hole(self) -> bool {
        self.0.contains & HOLE != 0
    }

    pub fn has_error(self) -> bool {
        self.0.contains & ERROR != 0
    }

    /// Whether it has an index that only SMT-LIB 3 allows: no numeral, or no possible width.
    pub fn has_value(self) -> bool {
        self.0.contains & VALUE != 0
    }

    /// With the indices of each array that has several in one [`INDICES`]. It prints the same.
    pub fn with_one_index(self) -> Sort {
        let (SortKind::Apply(head, args), true) =
            (self.kind(), self.0.contains & MANY_INDICES != 0)
        else {
            return self;
        };
        let args: Vec<Sort> = with_stack(|| args.iter().map(|arg| arg.with_one_index()).collect());
        match (head, &args[..]) {
            (Head::Array, [indices @ .., element]) if indices.len() > 1 => {
                Sort::array(Sort::apply(Head::Theory(INDICES), indices), *element)
            }
            _ => Sort::apply(head.clone(), args),
        }
    }

    /// Replaces each parameter by what `replacement` gives for it.
    pub fn substitute(self, replacement: &impl Fn(Sort) -> Sort) -> Sort {
        match self.kind() {
            SortKind::Parameter(_) => replacement(self),
            SortKind::Apply(head, args) if self.has_parameter() => with_stack(|| {
                let args: Box<[Sort]> =
                    args.iter().map(|arg| arg.substitute(replacement)).collect();
                Sort::apply(head.clone(), args)
            }),
            _ => self,
        }
    }

    /// Replaces `params[i]` by `args[i]`.
    pub fn instantiate(self, params: &[Sort], args: &[Sort]) -> Sort {
        self.substitute(&|param| {
            params
                .iter()
                .zip(args)
                .find(|(known, _)| **known == param)
                .map_or(param, |(_, arg)| *arg)
        })
    }

    /// The sort as text for a message, cut short where it would not fit a line or two.
    pub fn brief(self) -> impl fmt::Display {
        fmt::from_fn(move |f| self.write(f, &mut { BRIEF }))
    }

    fn write(self, f: &mut fmt::Formatter<'_>, budget: &mut u32) -> fmt::Result {
        *budget = budget.saturating_sub(1);
        let is_message = *budget < BRIEF;
        let (head, mut args) = match self.kind() {
            SortKind::Apply(head, args) => (head, &args[..]),
            SortKind::Parameter(parameter) => return fmt::Display::fmt(parameter, f),
            SortKind::Index(value) => return write!(f, "{value}"),
            SortKind::Hole | SortKind::Error => return f.write_str("?"),
        };
        let name = fmt::from_fn(|f| match (head, head.name().split_once("::")) {
            (Head::Constant(_), qualified) => {
                f.write_str(qualified.map_or(head.name(), |(_, short)| short))
            }
            (Head::Form(_), _) | (_, Some(_)) if is_message => f.write_str(head.name()),
            _ => write!(f, "{}", Quoted(head.name())),
        });
        match (head, args) {
            (_, []) => return write!(f, "{name}"),
            (Head::Form(form @ (Form::Lambda | Form::Pi { .. })), [variable, domain, body]) => {
                let domain = domain.brief();
                match form {
                    Form::Pi { implicit: true } => {
                        write!(f, "(-> (! {domain} :var {variable} :implicit) ")?
                    }
                    Form::Pi { .. } => write!(f, "(-> (! {domain} :var {variable}) ")?,
                    _ => write!(f, "(lambda (({variable} {domain})) ")?,
                }
                with_stack(|| body.write(f, budget))?;
                return f.write_str(")");
            }
            (Head::Theory(INDICES), [first, rest @ ..]) => {
                with_stack(|| first.write(f, budget))?;
                return rest.iter().try_for_each(|index| {
                    f.write_str(" ")?;
                    with_stack(|| index.write(f, budget))
                });
            }
            (Head::BitVec | Head::Theory("FloatingPoint" | "FiniteField"), _) => {
                write!(f, "(_ {name}")?
            }
            _ => write!(f, "({name}")?,
        }
        while let [arg, rest @ ..] = args {
            if *budget == 0 {
                f.write_str(" …")?;
                break;
            }
            if rest.is_empty() && *head == Head::Arrow && arg.head() == Some(head) {
                args = arg.args();
                continue;
            }
            f.write_str(" ")?;
            with_stack(|| arg.write(f, budget))?;
            args = rest;
        }
        f.write_str(")")
    }
}

impl PartialEq for Sort {
    fn eq(&self, other: &Sort) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Sort {}

impl Hash for Sort {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

/// The sort in SMT-LIB 2 syntax. `{:#}` shows the whole names of parameters.
impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut unlimited = u32::MAX;
        self.write(f, &mut unlimited)
    }
}

impl fmt::Debug for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.brief())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_sorts_are_one_value() {
        let pattern = Sort::apply(Head::BitVec, [Sort::parameter("m")]);
        assert_eq!(pattern.substitute(&|_| Sort::index(200u32)), Sort::bit_vector(200));
        assert_ne!(Sort::bit_vector(200), Sort::bit_vector(201));
    }

    #[test]
    fn maps_print_uncurried() {
        let unary = Sort::arrow(&[Sort::int()], Sort::bool());
        let sort = Sort::arrow(&[unary, Sort::bit_vector(8)], Sort::uninterpreted("a b"));
        assert_eq!(sort.to_string(), "(-> (-> Int Bool) (_ BitVec 8) |a b|)");
    }

    #[test]
    fn a_huge_sort_has_a_brief_form() {
        let huge = (0..80).fold(Sort::int(), |inner, _| Sort::array(inner, inner));
        assert_eq!(huge.size(), u32::MAX);
        assert!(huge.brief().to_string().len() < 600);
    }
}
