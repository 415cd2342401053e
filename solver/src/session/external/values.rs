//! Reads the values that an external solver prints.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smtls_syntax::{Kind, Sexp, Tree};
use smtls_terms::{Head, RBig, Sort, Store, UBig, with_stack};

use super::mirror::Line;
use crate::build::field_sorts;
use crate::model::{Table, Value};
use crate::session::role::Role;

pub fn question(terms: &[String]) -> Line {
    Line::own(Role::Inspection, format!("(get-value ({}))", terms.join("\n")))
}

/// The values in a response to `get-value`, if it has `count`.
pub fn answers(response: &Tree, count: usize) -> Option<Vec<Sexp<'_>>> {
    let pairs = response.items().next().filter(|list| list.is_list())?.items();
    let values = pairs.map(|pair| pair.exactly().map(|[_, value]| value));
    values.collect::<Option<Vec<_>>>().filter(|values| values.len() == count)
}

/// The names that `let`s have bound, the innermost first. z3 shares the parts of a value so.
struct Bindings<'a, 'b> {
    list: Sexp<'a>,
    outer: Option<&'b Bindings<'a, 'b>>,
}

pub struct Reader<'s> {
    store: &'s Store,
    /// The solver's spellings of the members of uninterpreted sorts.
    elements: FxHashMap<Sort, FxHashMap<String, u32>>,
    /// Shared parts are read once for each use, so a short text can be a huge value.
    parts_left: usize,
}

fn spelling(value: Sexp<'_>) -> String {
    value
        .tokens()
        .filter(|token| !token.kind().is_trivia())
        .flat_map(|token| [token.text(), " "])
        .collect()
}

impl<'s> Reader<'s> {
    pub fn new(store: &'s Store) -> Reader<'s> {
        Reader { store, elements: FxHashMap::default(), parts_left: 1 << 22 }
    }

    pub fn name_element(&mut self, sort: Sort, printed: Sexp<'_>, number: u32) {
        self.elements.entry(sort).or_default().insert(spelling(printed), number);
    }

    /// The members that have been read.
    pub fn universes(&self) -> FxHashMap<Sort, Vec<u32>> {
        let universe = |(&sort, names): (&Sort, &FxHashMap<String, u32>)| {
            let mut members: Vec<_> = names.values().copied().collect();
            members.sort_unstable();
            (sort, members)
        };
        self.elements.iter().map(universe).collect()
    }

    /// `None` for what is no plain value, such as a `lambda` or an irrational number.
    pub fn value(&mut self, sort: Sort, printed: Sexp<'_>) -> Option<Value> {
        self.within(sort, printed, None)
    }

    fn within<'a>(
        &mut self,
        sort: Sort,
        printed: Sexp<'a>,
        bound: Option<&Bindings<'a, '_>>,
    ) -> Option<Value> {
        self.parts_left = self.parts_left.checked_sub(1)?;
        with_stack(|| {
            if let Some([list, body]) = printed.after_word("let").and_then(|rest| rest.exactly()) {
                return self.within(sort, body, Some(&Bindings { list, outer: bound }));
            }
            for scope in
                std::iter::successors(bound, |scope| scope.outer).filter(|_| !printed.is_list())
            {
                let mut pairs = scope.list.items().filter_map(Sexp::exactly);
                if let Some([_, value]) = pairs.find(|[name, _]| name.text() == printed.text()) {
                    return self.within(sort, value, scope.outer);
                }
            }
            self.unshared(sort, printed, bound)
        })
    }

    fn unshared<'a>(
        &mut self,
        sort: Sort,
        printed: Sexp<'a>,
        bound: Option<&Bindings<'a, '_>>,
    ) -> Option<Value> {
        let items: Vec<_> = printed.items().collect();
        Some(match (sort.head()?, &items[..]) {
            (Head::Bool, _) => Value::Bool(printed.text().parse().ok()?),
            (Head::Int | Head::Real, _) => Value::Number(number(printed)?),
            (Head::BitVec, _) => Value::BitVector(bits(printed)?),
            (Head::Theory("String"), []) => Value::Text(smtls_terms::read_text(printed.text())?),
            // cvc5 can leave a term such as a selector's call unevaluated.
            (Head::Uninterpreted(_), [head, ..]) if !head.is_word("as") => return None,
            (Head::Uninterpreted(_), _) => {
                let known = self.elements.entry(sort).or_default();
                let name = spelling(printed);
                let next = || known.values().max().map_or(1, |last| last + 1);
                let number = known.get(&name).copied().unwrap_or_else(next);
                Value::Element(*known.entry(name).or_insert(number))
            }
            (Head::Array, &[head, array, index, value]) if head.is_word("store") => {
                let Value::Array(mut table) = self.within(sort, array, bound)? else { return None };
                let index = self.within(sort.args()[0], index, bound)?;
                let value = self.within(sort.args()[1], value, bound)?;
                Arc::make_mut(&mut table).entries.insert(index, value);
                Value::Array(table)
            }
            (Head::Array, &[head, value]) if head.after_word("as")?.next()?.is_word("const") => {
                let default = self.within(sort.args()[1], value, bound)?;
                Value::Array(Arc::new(Table { entries: [].into(), default }))
            }
            (Head::Datatype { .. }, [head, args @ ..]) if !head.is_word("as") => {
                self.constructed(sort, *head, args, bound)?
            }
            (Head::Datatype { .. }, _) => self.constructed(sort, printed, &[], bound)?,
            _ => return None,
        })
    }

    fn constructed<'a>(
        &mut self,
        sort: Sort,
        head: Sexp<'a>,
        args: &[Sexp<'a>],
        bound: Option<&Bindings<'a, '_>>,
    ) -> Option<Value> {
        let name = head.symbol().or_else(|| head.after_word("as")?.next()?.symbol())?;
        let constructors = &self.store.datatype(sort)?.constructors;
        let number = constructors.iter().position(|constructor| *constructor.name == *name)? as u32;
        let sorts = field_sorts(self.store, sort, number);
        let fields = sorts.iter().zip(args).map(|(&sort, &arg)| self.within(sort, arg, bound));
        let fields = fields.collect::<Option<_>>().filter(|_| sorts.len() == args.len())?;
        Some(Value::Constructed(number, fields))
    }
}

fn bits(printed: Sexp<'_>) -> Option<UBig> {
    let (digits, radix) = match printed.kind() {
        Kind::Binary => (&printed.text()[2..], 2),
        Kind::Hexadecimal => (&printed.text()[2..], 16),
        _ => (printed.after_word("_")?.next()?.text().strip_prefix("bv")?, 10),
    };
    UBig::from_str_radix(digits, radix).ok()
}

fn number(printed: Sexp<'_>) -> Option<RBig> {
    if !printed.is_list() {
        let (whole, fraction) = printed.text().split_once('.').unwrap_or((printed.text(), ""));
        if let Some((numerator, denominator)) = whole.split_once('/') {
            let denominator: UBig = denominator.parse().ok().filter(|d: &UBig| !d.is_zero())?;
            return Some(RBig::from_parts(numerator.parse().ok()?, denominator));
        }
        let digits = format!("{whole}{fraction}").parse().ok()?;
        return Some(RBig::from_parts(digits, UBig::from(10u8).pow(fraction.len())));
    }
    with_stack(|| match printed.items().collect::<Vec<_>>()[..] {
        [head, arg] if head.is_word("-") => Some(-number(arg)?),
        [head, left, right] if head.is_word("/") => {
            Some(number(left)? / number(right).filter(|n| !n.is_zero())?)
        }
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::print::Printer;

    fn read(sort: Sort, text: &str) -> Option<String> {
        let (store, tree) = (&Store::default(), Tree::parse(text));
        let value = Reader::new(store).value(sort, tree.items().next()?)?;
        Some(Printer { store, domain_elements: false }.value(sort, &value))
    }

    #[test]
    fn values_are_read_in_each_solvers_spelling() {
        let sort = Sort::array(Sort::bit_vector(3), Sort::real());
        let plain = format!("(store ((as const {sort}) (- (/ 1.0 2.0))) #b011 7.0)");
        let shared =
            format!("(let ((a!1 ((as const {sort}) (/ (- 1) 2)))) (store a!1 (_ bv3 3) 7/1))");
        assert_eq!(read(sort, &plain), Some(plain.clone()));
        assert_eq!(read(sort, &shared), Some(plain));
        assert_eq!(read(Sort::real(), "(root-obj (+ (^ x 2) (- 2)) 2)"), None);
    }
}
