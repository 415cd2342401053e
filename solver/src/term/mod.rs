//! The theory engine's terms: hash-consed, over a small set of operators, and simplified as they
//! are built.

pub mod budget;
pub mod import;
mod logic;
pub mod operators;
pub mod quantifier;
pub mod rational;
mod rewrite;
pub mod sorts;

use std::collections::hash_map::Entry;
use std::ops::Not;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use smtls_terms::{FunctionId, Op, Sort, TermId, UBig};

use self::rational::Rational;
use self::rewrite::Caches;
use self::sorts::{Class, Sorts};
use crate::theory::strings::{StringOp, StringTables};

/// The lowest bit negates a formula, so negation makes no node. Arguments have smaller numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    pub const TRUE: Term = Term(0);
    pub const FALSE: Term = Term(1);

    pub fn truth(value: bool) -> Term {
        Term::FALSE.negated_if(value)
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn positive(self) -> Term {
        Term(self.0 & !1)
    }

    pub fn negated_if(self, negate: bool) -> Term {
        Term(self.0 ^ u32::from(negate))
    }

    /// The number of the node, which a formula shares with its negation.
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Tells a formula from its negation.
    pub fn signed_index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        Term(self.0 ^ 1)
    }
}

pub type Args = SmallVec<[Term; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    True,
    /// Any negated formula. It has no arguments: see [`Term::positive`].
    Not,
    And,
    Ite,
    /// Between numbers, a sum without a constant and then a number, as in the two bounds.
    Eq,
    /// Only for many arguments.
    Distinct,
    /// The variables, a `Hints`, and the body. See [`Terms::quantifier`].
    Forall,
    /// Holds a place in [`Terms::attributes`]. Its arguments are `Pattern`s and `NoPattern`s.
    Hints(u32),
    Pattern,
    NoPattern,
    Variable(u32),
    /// A constant or function, by its place in [`Terms::symbols`].
    Apply(u32),
    Element(u32),

    Number(u32),
    /// A number, then each coefficient followed by its term. A Real sum may have Int terms.
    Sum,
    AtMost,
    AtLeast,
    Floor,
    Product,
    /// `/` or `div` by a term that is not a number; 0 when the divisor is.
    Quotient,
    /// An irrational number: the real root at this place of its minimal polynomial. The arguments
    /// are the ends of an interval that isolates it, and then the coefficients.
    Root(u32),

    Bits(u32),
    /// Laid out like `Sum`.
    BvSum,
    BvProduct,
    BvNot,
    BvAnd,
    BvXor,
    /// The highest part comes first.
    Concat,
    /// Holds the lowest bit; the sort gives the width.
    Extract(u32),
    /// One bit, repeated to the width of the sort.
    Fill,
    Udiv,
    Urem,
    Shl,
    Lshr,
    Ashr,
    Ult,
    Slt,
    IntToBv,
    /// Unsigned.
    BvToInt,

    /// A float or a rounding mode. Its argument is a literal word with its bits.
    FloatValue,
    /// One of the operators in `theory/floats/circuits.rs`, or `fp.to_real`.
    Float(Op),
    Text(StringOp),

    Select,
    Store,
    ConstArray,

    Construct(u32),
    Field(u32, u32),
    /// The number of the argument's constructor, as an `Element` of a private sort.
    Tag,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Declared(FunctionId),
    ByZero(Op),
    /// The results that the standard leaves open. `from` is the sort of the last argument.
    OpenFloat {
        op: Op,
        from: Sort,
        to: Sort,
    },
    /// Some member of a sort.
    Witness(Sort),
    /// Made by the engine, and absent from models.
    Fresh,
}

struct Node {
    kind: Kind,
    class: Class,
    /// A variable or a quantifier occurs in it.
    has_variable: bool,
    sort: Sort,
    args: Args,
}

pub struct Terms {
    nodes: Vec<Node>,
    table: FxHashMap<(Kind, Sort, Args), Term>,
    numbers: Vec<Rational>,
    number_ids: FxHashMap<Rational, u32>,
    words: Vec<UBig>,
    word_ids: FxHashMap<UBig, u32>,
    /// Each symbol with its result sort.
    pub symbols: Vec<(Symbol, Sort)>,
    symbol_ids: FxHashMap<Symbol, u32>,
    pub sorts: Sorts,
    /// The domain elements that the input mentions.
    pub elements: Vec<Term>,
    /// The input term being translated, which new quantifiers and products are blamed on.
    pub source: Option<TermId>,
    pub sources: FxHashMap<Term, TermId>,

    pub attributes: Vec<quantifier::Attributes>,
    /// Whether a quantifier, or a `:pattern`, has ever been made.
    pub has_quantifiers: bool,
    pub has_triggers: bool,

    pub strings: StringTables,
    pub caches: Caches,
    pub tag_sort: Sort,
}

impl Default for Terms {
    fn default() -> Terms {
        let mut terms = Terms {
            nodes: vec![],
            table: FxHashMap::default(),
            numbers: vec![],
            number_ids: FxHashMap::default(),
            words: vec![],
            word_ids: FxHashMap::default(),
            symbols: vec![],
            symbol_ids: FxHashMap::default(),
            sorts: Sorts::default(),
            elements: vec![],
            source: None,
            sources: FxHashMap::default(),

            attributes: vec![],
            has_quantifiers: false,
            has_triggers: false,

            strings: StringTables::default(),
            caches: Caches::default(),
            // No symbol of a script holds a bar.
            tag_sort: Sort::uninterpreted("|tag"),
        };
        terms.make(Kind::True, Sort::bool(), &[]);
        terms
    }
}

impl Terms {
    /// The node as given, without simplification.
    pub fn make(&mut self, kind: Kind, sort: Sort, args: &[Term]) -> Term {
        let entry = match self.table.entry((kind, sort, Args::from_slice(args))) {
            Entry::Occupied(known) => return *known.get(),
            Entry::Vacant(entry) => entry,
        };
        let term = *entry.insert(Term((self.nodes.len() as u32) << 1));
        let has_variable =
            matches!(kind, Kind::Variable(_)) || args.iter().any(|&arg| self.has_variable(arg));
        let args = Args::from_slice(args);
        self.nodes.push(Node { kind, class: Class::of(sort), has_variable, sort, args });
        if let (Kind::Forall | Kind::Product | Kind::Quotient, Some(source)) = (kind, self.source) {
            self.sources.insert(term, source);
        }
        term
    }

    /// The node of this kind without arguments, if it has been made.
    pub fn find(&self, kind: Kind, sort: Sort) -> Option<Term> {
        self.table.get(&(kind, sort, Args::new())).copied()
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn kind(&self, term: Term) -> Kind {
        if term.is_negated() { Kind::Not } else { self.nodes[term.index()].kind }
    }

    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        if term.is_negated() { &[] } else { &self.nodes[term.index()].args }
    }

    pub fn owned_args(&self, term: Term) -> Args {
        Args::from_slice(self.args(term))
    }

    /// The first `N` arguments.
    pub fn first_args<const N: usize>(&self, term: Term) -> [Term; N] {
        std::array::from_fn(|place| self.args(term)[place])
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.index()].sort
    }

    pub fn class(&self, term: Term) -> Class {
        self.nodes[term.index()].class
    }

    /// 0 for a term that is not a bit-vector.
    pub fn width(&self, term: Term) -> u32 {
        match self.class(term) {
            Class::Bits(width) => width,
            _ => 0,
        }
    }

    pub fn has_variable(&self, term: Term) -> bool {
        self.nodes[term.index()].has_variable
    }

    /// Whether it is an equation between terms of this class.
    pub fn equates(&self, atom: Term, class: Class) -> bool {
        self.kind(atom) == Kind::Eq && self.class(self.args(atom)[0]) == class
    }

    /// An uninterpreted constant.
    pub fn is_unknown(&self, term: Term) -> bool {
        matches!(self.kind(term), Kind::Apply(_)) && self.args(term).is_empty()
    }

    /// A literal value, unequal to every other one.
    pub fn is_value(&self, term: Term) -> bool {
        match self.kind(term.positive()) {
            Kind::True | Kind::Number(_) | Kind::Bits(_) | Kind::Element(_) => true,
            Kind::Text(StringOp::Literal(_)) => true,
            Kind::Construct(_) => self.args(term).is_empty(),
            Kind::FloatValue => true,
            _ => false,
        }
    }

    pub fn number(&mut self, value: Rational, sort: Sort) -> Term {
        let id = *self.number_ids.entry(value).or_insert_with_key(|value| {
            self.numbers.push(value.clone());
            self.numbers.len() as u32 - 1
        });
        self.make(Kind::Number(id), sort, &[])
    }

    pub fn as_number(&self, term: Term) -> Option<&Rational> {
        match self.kind(term) {
            Kind::Number(id) => Some(&self.numbers[id as usize]),
            _ => None,
        }
    }

    /// The value of a term that must be a number, such as a coefficient.
    pub fn rational(&self, term: Term) -> &Rational {
        self.as_number(term).expect("coefficients and bounds are numbers")
    }

    /// `value` modulo 2 to the `width`.
    pub fn word(&mut self, mut value: UBig, width: u32) -> Term {
        value.clear_high_bits(width as usize);
        let id = *self.word_ids.entry(value).or_insert_with_key(|value| {
            self.words.push(value.clone());
            self.words.len() as u32 - 1
        });
        self.make(Kind::Bits(id), Sort::bit_vector(width), &[])
    }

    pub fn as_word(&self, term: Term) -> Option<&UBig> {
        match self.kind(term) {
            Kind::Bits(id) => Some(&self.words[id as usize]),
            _ => None,
        }
    }

    /// The value of a term that must be a bit-vector literal, such as a coefficient.
    pub fn unsigned(&self, term: Term) -> &UBig {
        self.as_word(term).expect("coefficients are literals")
    }

    /// The operator that applies `symbol`. Each use of `Symbol::Fresh` makes a new one.
    pub fn symbol(&mut self, symbol: Symbol, result: Sort) -> Kind {
        let next = self.symbols.len() as u32;
        let id = match symbol {
            Symbol::Fresh => next,
            _ => *self.symbol_ids.entry(symbol).or_insert(next),
        };
        if id == next {
            self.symbols.push((symbol, result));
        }
        Kind::Apply(id)
    }

    pub fn fresh(&mut self, sort: Sort) -> Term {
        let kind = self.symbol(Symbol::Fresh, sort);
        self.make(kind, sort, &[])
    }

    /// Every node under `roots`, once each, arguments first.
    pub fn subterms(&self, roots: &[Term]) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        let mut found = vec![];
        while let Some(term) = pending.pop() {
            if seen.insert(term.positive()) {
                found.push(term.positive());
                pending.extend(self.args(term.positive()));
            }
        }
        found.sort_unstable();
        found
    }

    /// The conjuncts of `formula`, through nested conjunctions.
    pub fn conjuncts(&self, formula: Term) -> Vec<Term> {
        let mut found = vec![];
        self.add_conjuncts(formula, &mut FxHashSet::default(), &mut found);
        found
    }

    pub fn add_conjuncts(&self, formula: Term, seen: &mut FxHashSet<Term>, found: &mut Vec<Term>) {
        let mut pending: Args = smallvec::smallvec![formula];
        while let Some(term) = pending.pop() {
            if term == Term::TRUE || !seen.insert(term) {
                continue;
            }
            match self.kind(term) {
                Kind::And => pending.extend(self.args(term).iter().rev().copied()),
                _ => found.push(term),
            }
        }
    }
}

/// A table by node, which grows as terms are made.
pub struct ByTerm<T>(Vec<T>);

impl<T> Default for ByTerm<T> {
    fn default() -> Self {
        ByTerm(vec![])
    }
}

impl<T: Clone + Default> ByTerm<T> {
    pub fn get(&self, term: Term) -> T {
        self.0.get(term.index()).cloned().unwrap_or_default()
    }

    pub fn slot(&mut self, term: Term) -> &mut T {
        if self.0.len() <= term.index() {
            self.0.resize(term.index() + 1, T::default());
        }
        &mut self.0[term.index()]
    }
}
