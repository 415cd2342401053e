//! The operators of z3 and cvc5 that a few standard ones define.

use smtls_terms::{IBig, Op, RBig, Sort, Store, TermId, TermKind, UBig};

use super::command::Lowerer;
use crate::typed::{Derived, Node, is_definite};

/// Short ways to add terms.
pub(super) trait Build {
    fn op(&mut self, op: Op, sort: Sort, args: &[TermId]) -> TermId;
    fn formula(&mut self, op: Op, args: &[TermId]) -> TermId;
    /// An operator whose result has the sort of its last argument.
    fn like(&mut self, op: Op, args: &[TermId]) -> TermId;
    fn number(&mut self, value: impl Into<RBig>, sort: Sort) -> TermId;
    fn word(&mut self, value: impl Into<UBig>, width: u32) -> TermId;
    /// A conjunction of any length.
    fn all(&mut self, formulas: &[TermId]) -> TermId;
}

impl Build for Store {
    fn op(&mut self, op: Op, sort: Sort, args: &[TermId]) -> TermId {
        self.add(TermKind::Op(op, [0, 0]), sort, args)
    }

    fn formula(&mut self, op: Op, args: &[TermId]) -> TermId {
        self.op(op, Sort::bool(), args)
    }

    fn like(&mut self, op: Op, args: &[TermId]) -> TermId {
        self.op(op, self[args[args.len() - 1]].sort, args)
    }

    fn number(&mut self, value: impl Into<RBig>, sort: Sort) -> TermId {
        self.add(TermKind::Number(value.into()), sort, [])
    }

    fn word(&mut self, value: impl Into<UBig>, width: u32) -> TermId {
        self.add(TermKind::BitVector(value.into()), Sort::bit_vector(width), [])
    }

    fn all(&mut self, formulas: &[TermId]) -> TermId {
        match formulas {
            [] => self.add(TermKind::Bool(true), Sort::bool(), []),
            &[only] => only,
            _ => self.formula(Op::And, formulas),
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn arguments(&self, node: &Node) -> Option<Vec<TermId>> {
        self.tree.children(node).iter().map(|&arg| self.argument(arg)).collect()
    }

    /// For a built-in name that is no [`Op`]. `None` leaves it without a meaning.
    pub(super) fn defined(&mut self, node: &Node, name: &str, index: u32) -> Option<TermId> {
        // Conditions to prove are about the operators as they are written.
        if self.conditions().is_some() {
            return None;
        }
        if let Some(term) =
            self.set_operator(node, name).or_else(|| self.predefined(node, name, index))
        {
            return Some(term);
        }
        let args = self.arguments(node).filter(|_| is_definite(node.sort))?;
        let store = &mut *self.store;
        Some(match name {
            "at-most" | "at-least" => {
                let relation = if name == "at-most" { Op::Le } else { Op::Ge };
                weighted(
                    store,
                    relation,
                    &index.into(),
                    args.into_iter().zip(std::iter::repeat(&IBig::ONE)),
                )
            }
            _ if name.ends_with("-order") => self.order(name, index, &args)?,
            _ => arithmetic(store, name, index, &args)
                .or_else(|| bit_vector(store, name, index, &args))?,
        })
    }

    pub(super) fn derived(&mut self, node: &Node, derived: &Derived) -> Option<TermId> {
        Some(match derived {
            Derived::Placeholder => {
                let variable = self.store.add_variable("x", node.sort);
                self.store.add(TermKind::Variable(variable), node.sort, [])
            }
            Derived::Weighted { relation, bound, weights } => {
                let args = self.arguments(node)?;
                weighted(self.store, *relation, bound, args.into_iter().zip(weights))
            }
            &Derived::Update { constructor, field } => {
                let [subject, value] = self.arguments(node)?[..] else { return None };
                self.update(subject, (constructor, field), value)?
            }
            Derived::Tuple => self.construct(node, 0),
            Derived::Closure => {
                let [start, end, call] = self.arguments(node)?[..] else { return None };
                let TermKind::Call(relation) = self.store[call].kind else { return None };
                self.store.add(
                    TermKind::Closure { relation, reflexive: false },
                    Sort::bool(),
                    [start, end],
                )
            }
            Derived::Lambda(variables) => self.lambda(node, variables)?,
            Derived::Map(placeholders) => self.map(node, placeholders)?,
            Derived::Read => self.array_operator(node, Op::Select)?,
            Derived::Write => self.array_operator(node, Op::Store)?,
        })
    }
}

/// A pseudo-Boolean constraint.
fn weighted<'a>(
    store: &mut Store,
    relation: Op,
    bound: &IBig,
    parts: impl Iterator<Item = (TermId, &'a IBig)>,
) -> TermId {
    let zero = store.number(0, Sort::int());
    let mut summands = vec![zero];
    for (formula, weight) in parts {
        let weight = store.number(weight.clone(), Sort::int());
        summands.push(store.like(Op::Ite, &[formula, weight, zero]));
    }
    let sum = if summands.len() > 1 { store.like(Op::Add, &summands) } else { zero };
    let bound = store.number(bound.clone(), Sort::int());
    store.formula(relation, &[sum, bound])
}

fn arithmetic(store: &mut Store, name: &str, index: u32, args: &[TermId]) -> Option<TermId> {
    let (&first, rest) = args.split_first()?;
    let total = |store: &mut Store, op: Op| {
        let zero = store.number(0, store[first].sort);
        rest.iter().fold(first, |dividend, &divisor| {
            let is_zero = store.formula(Op::Eq, &[divisor, zero]);
            let result = store.like(op, &[dividend, divisor]);
            store.like(Op::Ite, &[is_zero, if op == Op::Mod { dividend } else { zero }, result])
        })
    };
    Some(match (name, args) {
        ("rem", &[_, divisor]) => {
            let (zero, modulus) = (store.number(0, Sort::int()), store.like(Op::Mod, args));
            let is_negative = store.formula(Op::Lt, &[divisor, zero]);
            let negated = store.like(Op::Sub, &[modulus]);
            store.like(Op::Ite, &[is_negative, negated, modulus])
        }
        ("div_total", _) => total(store, Op::IntDiv),
        ("mod_total", _) => total(store, Op::Mod),
        ("/_total", _) => total(store, Op::RealDiv),
        ("iand", &[a, b]) if index <= smtls_terms::WIDEST => {
            let (to_word, sort) = (TermKind::Op(Op::IntToBv, [index, 0]), Sort::bit_vector(index));
            let words = [a, b].map(|arg| store.add(to_word.clone(), sort, [arg]));
            let common = store.like(Op::BvAnd, &words);
            store.op(Op::UbvToInt, Sort::int(), &[common])
        }
        _ => return None,
    })
}

fn bit_vector(store: &mut Store, name: &str, index: u32, args: &[TermId]) -> Option<TermId> {
    let width = args.first().and_then(|&first| store[first].sort.width()).unwrap_or(0);
    Some(match (name, args) {
        ("bit0" | "bit1", []) => store.word(name == "bit1", 1),
        ("mkbv", [_, ..]) => {
            let [one, zero] = [true, false].map(|bit| store.word(bit, 1));
            let bits: Vec<_> =
                args.iter().rev().map(|&bit| store.like(Op::Ite, &[bit, one, zero])).collect();
            let sort = Sort::bit_vector(bits.len() as u32);
            if let [only] = bits[..] { only } else { store.op(Op::Concat, sort, &bits) }
        }
        ("bit2bool", _) if index < width => {
            let bit = store.add(TermKind::Op(Op::Extract, [index; 2]), Sort::bit_vector(1), args);
            is_set(store, bit)
        }
        ("bvite", &[bit, then, otherwise]) => {
            let condition = is_set(store, bit);
            store.like(Op::Ite, &[condition, then, otherwise])
        }
        ("ext_rotate_left" | "ext_rotate_right", &[word, amount]) => {
            // The width is below 2 to the width.
            let width = store.word(width, width);
            let amount = store.like(Op::BvUrem, &[amount, width]);
            let mut amounts = [amount, store.like(Op::BvSub, &[width, amount])];
            amounts.rotate_left(usize::from(name == "ext_rotate_right"));
            let high = store.like(Op::BvShl, &[word, amounts[0]]);
            let low = store.like(Op::BvLshr, &[word, amounts[1]]);
            store.like(Op::BvOr, &[high, low])
        }
        ("bvumul_noovfl", _) => {
            let overflows = store.formula(Op::BvUmulOverflow, args);
            store.formula(Op::Not, &[overflows])
        }
        ("bvsmul_noovfl" | "bvsmul_noudfl", &[a, b]) => {
            let zero = store.word(0u8, width);
            let signs = [a, b].map(|factor| store.formula(Op::BvSlt, &[factor, zero]));
            let direction = if name == "bvsmul_noovfl" { Op::Eq } else { Op::Xor };
            let both = [store.formula(Op::BvSmulOverflow, args), store.formula(direction, &signs)];
            let fails = store.all(&both);
            store.formula(Op::Not, &[fails])
        }
        _ => return None,
    })
}

fn is_set(store: &mut Store, bit: TermId) -> TermId {
    let one = store.word(1u8, 1);
    store.formula(Op::Eq, &[bit, one])
}
