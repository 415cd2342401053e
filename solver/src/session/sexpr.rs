//! Reads the values that an external solver prints.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smtls_terms::{Head, RBig, Sort, Store, UBig};

use crate::build::field_sorts;
use crate::model::{Table, Value};

/// Deeper output is not read, and the solver's own words are shown instead.
const DEPTH_LIMIT: usize = 500;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sexpr<'a> {
    /// Without its bars.
    Atom(&'a str),
    List(Vec<Sexpr<'a>>),
}

use Sexpr::{Atom, List};

/// The first expression of `text`.
pub fn parse(mut text: &str) -> Option<Sexpr<'_>> {
    let mut open: Vec<Vec<Sexpr<'_>>> = Vec::new();
    loop {
        text = text.trim_start();
        let (item, length) = match text.chars().next()? {
            ';' => (None, text.find('\n')?),
            '(' if open.len() == DEPTH_LIMIT => return None,
            '(' => {
                open.push(Vec::new());
                (None, 1)
            }
            ')' => (Some(List(open.pop()?)), 1),
            quote @ ('|' | '"') => {
                let length = text[1..].find(quote)?;
                (Some(Atom(&text[1..=length])), length + 2)
            }
            _ => {
                let ends = |c: char| c.is_whitespace() || "()".contains(c);
                let length = text.find(ends).unwrap_or(text.len());
                (Some(Atom(&text[..length])), length)
            }
        };
        text = &text[length..];
        match open.last_mut() {
            Some(list) => list.extend(item),
            None if item.is_some() => return item,
            None => {}
        }
    }
}

pub struct Reader<'a> {
    pub store: &'a Store,
    /// The solver's names for the members of uninterpreted sorts.
    pub elements: FxHashMap<Sort, FxHashMap<Sexpr<'a>, u32>>,
}

impl<'a> Reader<'a> {
    pub fn value(&mut self, sort: Sort, expression: &Sexpr<'a>) -> Option<Value> {
        let items = match expression {
            List(items) => &items[..],
            Atom(_) => &[],
        };
        Some(match (sort.head()?, expression, items) {
            (Head::Bool, Atom(word), _) => Value::Bool(word.parse().ok()?),
            (Head::Int | Head::Real, ..) => Value::Number(number(expression)?),
            (Head::BitVec, Atom(word), _) => {
                let radix = if word.starts_with("#x") { 16 } else { 2 };
                Value::BitVector(UBig::from_str_radix(word.get(2..)?, radix).ok()?)
            }
            (Head::Uninterpreted(_), ..) => {
                let known = self.elements.entry(sort).or_default();
                let next = known.values().max().map_or(1, |last| last + 1);
                Value::Element(*known.entry(expression.clone()).or_insert(next))
            }
            (Head::Array, _, [Atom("store"), array, index, value]) => {
                let Value::Array(mut table) = self.value(sort, array)? else { return None };
                let (index, value) =
                    (self.value(sort.args()[0], index)?, self.value(sort.args()[1], value)?);
                Arc::make_mut(&mut table).entries.insert(index, value);
                Value::Array(table)
            }
            (Head::Array, _, [List(head), value]) if head.get(1) == Some(&Atom("const")) => {
                Value::Array(Arc::new(Table {
                    entries: [].into(),
                    default: self.value(sort.args()[1], value)?,
                }))
            }
            (Head::Datatype { .. }, Atom(_), _) | (Head::Datatype { .. }, _, [Atom("as"), ..]) => {
                self.constructed(sort, expression, &[])?
            }
            (Head::Datatype { .. }, _, [head, args @ ..]) => self.constructed(sort, head, args)?,
            _ => return None,
        })
    }

    fn constructed(&mut self, sort: Sort, head: &Sexpr<'a>, args: &[Sexpr<'a>]) -> Option<Value> {
        let name = match head {
            List(items) => items.get(1)?,
            Atom(_) => head,
        };
        let constructors = &self.store.datatype(sort)?.constructors;
        let number =
            constructors.iter().position(|constructor| *name == Atom(&constructor.name))? as u32;
        let sorts = field_sorts(self.store, sort, number);
        let fields = sorts.iter().zip(args).map(|(&sort, arg)| self.value(sort, arg));
        (sorts.len() == args.len())
            .then_some(Value::Constructed(number, fields.collect::<Option<_>>()?))
    }
}

fn number(expression: &Sexpr<'_>) -> Option<RBig> {
    match expression {
        Atom(word) => {
            let (whole, fraction) = word.split_once('.').unwrap_or((word, ""));
            let digits = format!("{whole}{fraction}").parse().ok()?;
            Some(RBig::from_parts(digits, UBig::from(10u8).pow(fraction.len())))
        }
        List(items) => match &items[..] {
            [Atom("-"), arg] => Some(-number(arg)?),
            [Atom("/"), left, right] => {
                Some(number(left)? / number(right).filter(|n| !n.is_zero())?)
            }
            _ => None,
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::print::Printer;

    #[test]
    fn printed_values_are_read_back() {
        let store = &Store::default();
        let sort = Sort::array(Sort::bit_vector(3), Sort::real());
        let text = format!("(store ((as const {sort}) (- (/ 1.0 2.0))) #b011 7.0)");
        let value =
            Reader { store, elements: FxHashMap::default() }.value(sort, &parse(&text).unwrap());
        assert_eq!(Printer { store, domain_elements: false }.value(sort, &value.unwrap()), text);
        assert_eq!(parse("; note\n(|a b| ||)"), Some(List(vec![Atom("a b"), Atom("")])));
        assert_eq!(parse("((a)"), None);
    }
}
