//! Values, models and terms as SMT-LIB text.

mod float;
mod formula;
mod message;
mod model;
mod names;
pub mod script;

use std::fmt::Write;

use dashu_base::{Abs, Signed};
use smtls_terms::{
    FunctionId, Head, IBig, INDICES, Op, Quoted, RBig, Sort, Store, Term, TermKind, UBig,
    text_literal, with_stack,
};

pub use self::message::{brief, self_contained};
pub use self::model::{Interpretation, ModelView, Universe};
use crate::build::field_sorts;
use crate::model::Value;

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub store: &'a Store,
    /// Elements are smttc's `_@1A`, and not abstract values.
    pub domain_elements: bool,
}

impl Printer<'_> {
    pub fn value(&self, sort: Sort, value: &Value) -> String {
        let mut text = String::new();
        self.write_value(&mut text, sort, value);
        text
    }

    pub fn application(&self, id: FunctionId, args: &[Value]) -> String {
        let function = &self.store[id];
        let args = function.params.iter().zip(args).map(|(&sort, arg)| self.value(sort, arg));
        list(Quoted(&function.name).to_string(), args)
    }

    /// Only smttc reserves the names of elements, and any script can be given a scope.
    fn hides_element(&self, sort: Sort, number: u32) -> bool {
        self.store.has_name(element(sort, number).trim_matches('|'))
    }

    fn write_value(&self, out: &mut String, sort: Sort, value: &Value) {
        with_stack(|| match value {
            Value::Bool(value) => *out += &value.to_string(),
            Value::Number(value) => *out += &number(sort, value),
            Value::Algebraic(value) => *out += &root(value.polynomial(), value.place()),
            Value::BitVector(bits) => *out += &word(self.store, sort, bits),
            Value::Text(text) => *out += &text_literal(text),
            Value::Language(language) => {
                let name = operator(language.op, language.indices);
                *out += &match language.args.is_empty() {
                    true if self.store.has_name(&name) => format!("(as {name} {sort})"),
                    true => name,
                    false => format!("({name}"),
                };
                for arg in &language.args {
                    *out += " ";
                    self.write_value(out, arg.sort_in_language(), arg);
                }
                *out += if language.args.is_empty() { "" } else { ")" };
            }
            Value::Element(_) if matches!(sort.head(), Some(Head::Theory(_))) => {
                *out += &theory_value(sort);
            }
            Value::Element(number)
                if self.domain_elements && !self.hides_element(sort, *number) =>
            {
                *out += &element(sort, *number);
            }
            Value::Element(number) => {
                let mut name = format!("@{}_{number}", sort.head().map_or("", Head::name));
                while self.store.has_name(&name) {
                    name.insert(0, '@');
                }
                *out += &format!("(as {} {sort})", Quoted(&name));
            }
            Value::Array(table) => {
                *out += &"(store ".repeat(table.entries.len());
                *out += &format!("({} ", ascribed(self.store, "const", &sort.args()[1..], sort));
                self.write_value(out, sort.args()[1], &table.default);
                for (index, value) in &table.entries {
                    *out += ") ";
                    self.write_value(out, sort.args()[0], index);
                    *out += " ";
                    self.write_value(out, sort.args()[1], value);
                }
                *out += ")";
            }
            Value::Constructed(_, indices) if sort.head() == Some(&Head::Theory(INDICES)) => {
                let indices = sort.args().iter().zip(&**indices);
                *out += &list(String::new(), indices.map(|(&sort, index)| self.value(sort, index)));
            }
            Value::Constructed(number, fields) => {
                *out += if fields.is_empty() { "" } else { "(" };
                *out += &constructor(self.store, sort, *number);
                for (sort, field) in
                    field_sorts(self.store, sort, *number).into_iter().zip(&**fields)
                {
                    *out += " ";
                    self.write_value(out, sort, field);
                }
                *out += if fields.is_empty() { "" } else { ")" };
            }
        });
    }
}

/// `head` applied to `args`, or alone without any. Without a head, the arguments alone.
fn list(mut head: String, args: impl IntoIterator<Item = String>) -> String {
    let mut args = args.into_iter().peekable();
    if head.is_empty() {
        return args.collect::<Vec<_>>().join(" ");
    }
    if args.peek().is_some() {
        head.insert(0, '(');
        args.for_each(|arg| _ = write!(head, " {arg}"));
        head.push(')');
    }
    head
}

/// An SMT-LIB string literal.
pub fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

pub(crate) fn number(sort: Sort, value: &RBig) -> String {
    let point = if sort == Sort::real() { ".0" } else { "" };
    let mut text = format!("{}{point}", value.numerator().abs());
    if !value.denominator().is_one() {
        text = format!("(/ {text} {}.0)", value.denominator());
    }
    if value.numerator().is_negative() { format!("(- {text})") } else { text }
}

/// As z3 prints an algebraic number.
fn root(polynomial: &[IBig], place: u32) -> String {
    let terms = polynomial.iter().enumerate().rev().filter(|term| !term.1.is_zero());
    let terms = terms.map(|(exponent, coefficient)| {
        let factor = number(Sort::int(), &coefficient.clone().into());
        let power = if exponent == 1 { "x".to_owned() } else { format!("(^ x {exponent})") };
        match exponent {
            0 => factor,
            _ if coefficient.is_one() => power,
            _ => format!("(* {factor} {power})"),
        }
    });
    format!("(root-obj {} {place})", list("+".to_owned(), terms))
}

fn word(store: &Store, sort: Sort, bits: &UBig) -> String {
    float::value(store, sort, bits).unwrap_or_else(|| bit_vector(sort, bits))
}

fn bit_vector(sort: Sort, bits: &UBig) -> String {
    let width = sort.width().unwrap_or(1) as usize;
    let (prefix, digits, length) = match width % 4 {
        0 => ("#x", format!("{bits:x}"), width / 4),
        _ => ("#b", format!("{bits:b}"), width),
    };
    format!("{prefix}{}{digits}", "0".repeat(length.saturating_sub(digits.len())))
}

fn element(sort: Sort, number: u32) -> String {
    Quoted(&format!("_@{number}{}", sort.head().map_or("", Head::name))).to_string()
}

/// The one value that a model has for a sort that the solver does not decide.
fn theory_value(sort: Sort) -> String {
    match (sort.head().map_or("", Head::name), sort.args()) {
        ("FloatingPoint", [exponent, significand]) => format!("(_ +zero {exponent} {significand})"),
        ("FiniteField", _) => format!("(as ff0 {sort})"),
        ("RegEx", _) => format!("(as re.empty {sort})"),
        ("Seq", _) => format!("(as seq.empty {sort})"),
        // z3's sets are arrays, and `set.empty` is a `FiniteSet` there.
        ("Set", _) => format!("((as const {sort}) false)"),
        ("Bag", _) => format!("(as bag.empty {sort})"),
        _ => format!("(as set.empty {sort})"),
    }
}

/// The function of this name from `params` to `result`.
fn ascribed(store: &Store, name: &str, params: &[Sort], result: Sort) -> String {
    let sort = if store.is_version_3 { Sort::arrow(params, result) } else { result };
    format!("(as {} {sort})", Quoted(name))
}

fn constructor_name(store: &Store, sort: Sort, number: u32) -> &str {
    store.datatype(sort).map_or("?", |datatype| &datatype.constructors[number as usize].name)
}

fn constructor(store: &Store, sort: Sort, number: u32) -> String {
    let name = constructor_name(store, sort, number);
    match (sort.head(), field_sorts(store, sort, number).is_empty()) {
        (Some(Head::Theory(INDICES)), _) => return String::new(),
        (Some(Head::Theory("Tuple")), true) => return "tuple.unit".to_owned(),
        // The arguments settle the sort.
        (Some(Head::Theory(_)), false) if !store.has_name(name) => return name.to_owned(),
        _ => {}
    }
    // z3 declares the tester `is-C` along with a constructor `C`.
    let is_tester = name.strip_prefix("is-").is_some_and(|tested| store.has_name(tested));
    let is_ambiguous = !sort.args().is_empty() || store.is_overloaded(name) || is_tester;
    // The module of the datatype need not be open.
    let name = match sort.head().and_then(|head| head.name().split_once("::")) {
        Some((module, _)) if store.is_version_3 => &format!("{module}::{name}"),
        _ => name,
    };
    match is_ambiguous {
        true => ascribed(store, name, &field_sorts(store, sort, number), sort),
        false => Quoted(name).to_string(),
    }
}

fn operator(op: Op, [first, second]: [u32; 2]) -> String {
    match op.index_count() {
        2 => format!("(_ {} {first} {second})", op.name()),
        1 => format!("(_ {} {first})", op.name()),
        _ => op.name().to_owned(),
    }
}

/// What stands before the arguments of a term, or the whole term if it has none.
fn head(store: &Store, term: &Term) -> String {
    let constructor_of_arg = |number: u32| {
        store
            .datatype(store[term.args[0]].sort)
            .map(|datatype| &datatype.constructors[number as usize])
    };
    match &term.kind {
        TermKind::Bool(value) => value.to_string(),
        TermKind::Number(value) => number(term.sort, value),
        TermKind::Root { polynomial, place } => root(polynomial, *place),
        TermKind::BitVector(bits) => word(store, term.sort, bits),
        TermKind::Variable(variable) => Quoted(&store[*variable].name).to_string(),
        TermKind::Call(function) => Quoted(&store[*function].name).to_string(),
        TermKind::Op(Op::ConstArray, _) => format!("(as const {})", term.sort),
        TermKind::Op(op, _) if op.is_of_floats() => float::operator(*op, term.sort),
        TermKind::Op(op, indices) => operator(*op, *indices),
        TermKind::Text(text) => text_literal(text),
        TermKind::Forall(bound) | TermKind::Exists(bound) => {
            let word = if matches!(term.kind, TermKind::Forall(_)) { "forall" } else { "exists" };
            let bound =
                bound.iter().map(|&v| format!("({} {})", Quoted(&store[v].name), store[v].sort));
            format!("{word} ({})", bound.collect::<Vec<_>>().join(" "))
        }
        TermKind::Construct(number) => constructor(store, term.sort, *number),
        TermKind::Is(number) => {
            format!("(_ is {})", Quoted(constructor_of_arg(*number).map_or("?", |c| &c.name)))
        }
        TermKind::Field { field, .. }
            if store[term.args[0]].sort.head() == Some(&Head::Theory("Tuple"))
                && constructor_of_arg(0).is_some_and(|tuple| tuple.fields[0].name.is_empty()) =>
        {
            format!("(_ tuple.select {field})")
        }
        TermKind::Field { constructor, field } => {
            let name =
                constructor_of_arg(*constructor).map_or("?", |c| &c.fields[*field as usize].name);
            Quoted(name).to_string()
        }
        TermKind::Element(number) => element(term.sort, *number),
        TermKind::Closure { relation, reflexive } => {
            let prefix = if *reflexive { "reflexive-" } else { "" };
            format!("{prefix}closure {}", Quoted(&store[*relation].name))
        }
        TermKind::Cardinality(predicate) => {
            format!("(cardinality {})", Quoted(&store[*predicate].name))
        }
        TermKind::Unsupported(phrase) => phrase.trim_matches('`').to_owned(),
    }
}
