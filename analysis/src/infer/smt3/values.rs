//! What terms denote, for indices and restrictions. Few terms are ever asked about, so each is
//! only noted here, and is evaluated on demand.

use smallvec::SmallVec;
use smtls_terms::{Form, Head, Sort};

use crate::db::smt3::normal::{self, LARGEST_VALUE, Substitution};
use crate::infer::{Checker, Typed};

enum Node {
    Leaf(Sort),
    Literal(Box<str>),
    Call(SmallVec<[u32; 3]>),
    Lambda { variable: Sort, domain: Sort, body: u32 },
}

/// Each node with its size when written out. [`Typed::value`] is an index here.
#[derive(Default)]
pub(super) struct Values(Vec<(Node, u32)>);

impl Values {
    fn add(&mut self, node: Node, size: u32) -> u32 {
        self.0.push((node, size));
        self.0.len() as u32 - 1
    }

    fn size(&self, value: u32) -> u32 {
        self.0.get(value as usize).map_or(1, |(_, size)| *size)
    }

    pub fn leaf(&mut self, value: Sort) -> u32 {
        self.add(Node::Leaf(value), value.size())
    }

    pub fn literal(&mut self, text: &str) -> u32 {
        if text.len() > LARGEST_VALUE as usize {
            self.leaf(Sort::HOLE)
        } else {
            self.add(Node::Literal(text.into()), 1)
        }
    }

    pub fn call(&mut self, function: u32, args: &[Typed]) -> u32 {
        let parts: SmallVec<[u32; 3]> =
            [function].into_iter().chain(args.iter().map(|arg| arg.value)).collect();
        let size = parts.iter().fold(1u32, |size, &part| size.saturating_add(self.size(part)));
        self.add(Node::Call(parts), size)
    }

    pub fn lambda(&mut self, variable: Sort, domain: Sort, body: u32) -> u32 {
        self.add(
            Node::Lambda { variable, domain, body },
            self.size(body).saturating_add(domain.size()).saturating_add(2),
        )
    }

    /// A hole where the term is too large, or has a part with no value here, such as a `match`.
    fn written(&self, value: u32) -> Sort {
        match self.0.get(value as usize).filter(|(_, size)| *size <= LARGEST_VALUE) {
            None => Sort::HOLE,
            Some((Node::Leaf(leaf), _)) => *leaf,
            Some((Node::Literal(text), _)) => text
                .parse::<smtls_terms::UBig>()
                .map_or_else(|_| normal::constant(text), Sort::index),
            Some((Node::Call(parts), _)) => {
                let parts: Vec<Sort> = smtls_terms::with_stack(|| {
                    parts.iter().map(|&part| self.written(part)).collect()
                });
                Sort::apply(Head::Form(Form::Call), parts)
            }
            Some((Node::Lambda { variable, domain, body }, _)) => normal::bind(
                Form::Lambda,
                *variable,
                *domain,
                smtls_terms::with_stack(|| self.written(*body)),
            ),
        }
    }
}

impl Checker<'_> {
    /// The normal form of a term.
    pub(super) fn value_of(&self, typed: Typed) -> Sort {
        if typed.sort.has_error() {
            Sort::ERROR
        } else {
            Substitution::default().evaluate(self.v3.values.written(typed.value))
        }
    }
}
