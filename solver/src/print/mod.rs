//! Values, models and terms as SMT-LIB text.

mod model;
pub mod script;

use std::fmt::Write;

use dashu_base::{Abs, Signed};
use smtls_terms::{
    FunctionId, Head, Op, Quoted, RBig, Sort, Store, Term, TermId, TermKind, UBig, with_stack,
};

pub use self::model::{Interpretation, ModelView, Universe};
use crate::answer::Reason;
use crate::build::field_sorts;
use crate::model::Value;

/// How many subterms a message shows.
const BRIEF_LENGTH: usize = 24;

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

    fn write_value(&self, out: &mut String, sort: Sort, value: &Value) {
        with_stack(|| match value {
            Value::Bool(value) => *out += &value.to_string(),
            Value::Number(value) => *out += &number(sort, value),
            Value::BitVector(bits) => *out += &bit_vector(sort, bits),
            Value::Element(number) if self.domain_elements => *out += &element(sort, *number),
            Value::Element(number) => {
                let name = format!("@{}_{number}", sort.head().map_or("", Head::name));
                *out += &format!("(as {} {sort})", Quoted(&name));
            }
            Value::Array(table) => {
                *out += &"(store ".repeat(table.entries.len());
                *out += &format!("((as const {sort}) ");
                self.write_value(out, sort.args()[1], &table.default);
                for (index, value) in &table.entries {
                    *out += ") ";
                    self.write_value(out, sort.args()[0], index);
                    *out += " ";
                    self.write_value(out, sort.args()[1], value);
                }
                *out += ")";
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

/// `head` applied to `args`, or alone without any.
fn list(mut head: String, args: impl IntoIterator<Item = String>) -> String {
    let mut args = args.into_iter().peekable();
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

fn number(sort: Sort, value: &RBig) -> String {
    let point = if sort == Sort::real() { ".0" } else { "" };
    let mut text = format!("{}{point}", value.numerator().abs());
    if !value.denominator().is_one() {
        text = format!("(/ {text} {}.0)", value.denominator());
    }
    if value.numerator().is_negative() { format!("(- {text})") } else { text }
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

fn constructor(store: &Store, sort: Sort, number: u32) -> String {
    let name =
        store.datatype(sort).map_or("?", |datatype| &datatype.constructors[number as usize].name);
    match sort.args() {
        [] => Quoted(name).to_string(),
        _ => format!("(as {} {sort})", Quoted(name)),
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
        TermKind::BitVector(bits) => bit_vector(term.sort, bits),
        TermKind::Variable(variable) => Quoted(&store[*variable].name).to_string(),
        TermKind::Call(function) => Quoted(&store[*function].name).to_string(),
        TermKind::Op(Op::ConstArray, _) => format!("(as const {})", term.sort),
        TermKind::Op(Op::Extract, [high, low]) => format!("(_ extract {high} {low})"),
        TermKind::Op(
            op @ (Op::Divisible
            | Op::Repeat
            | Op::ZeroExtend
            | Op::SignExtend
            | Op::RotateLeft
            | Op::RotateRight
            | Op::IntToBv),
            [index, _],
        ) => format!("(_ {} {index})", op.name()),
        TermKind::Op(op, _) => op.name().to_owned(),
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

/// The start of a term, for a message.
pub fn brief(store: &Store, term: TermId) -> String {
    fn text(store: &Store, id: TermId, budget: &mut usize) -> String {
        *budget -= 1;
        if store.is_opaque(id) {
            return "…".to_owned();
        }
        let mut args = Vec::new();
        for &arg in &store[id].args {
            if *budget == 0 {
                args.push("…".to_owned());
                break;
            }
            args.push(text(store, arg, budget));
        }
        list(head(store, &store[id]), args)
    }
    text(store, term, &mut { BRIEF_LENGTH })
}

/// The same reason with its term written out, so that it outlives `store`.
pub fn settle(store: &Store, reason: Reason) -> Reason {
    match reason {
        Reason::Unsupported { cause, term: Some(id) } => {
            let is_constant =
                matches!(store[id].kind, TermKind::Unsupported(_)) && store[id].args.is_empty();
            let bare = is_constant || store.is_opaque(id);
            let cause = if bare { cause } else { format!("{cause}, in `{}`", brief(store, id)) };
            Reason::Unsupported { cause, term: None }
        }
        other => other,
    }
}
