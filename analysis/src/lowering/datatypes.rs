//! Constructors whose sort is inferred, field updates, and the datatypes that solvers bring along.

use smtls_terms::{Datatype, Head, Op, Sort, Term, TermId, TermKind, with_stack};

use super::command::Lowerer;
use super::derived::Build;
use crate::typed::{Node, is_definite};

impl Lowerer<'_> {
    /// With a hole in its sort, the term is of use only once it has been [refined](Self::refined).
    pub(super) fn construct(&mut self, node: &Node, number: u32) -> TermId {
        let args = self.tree.children(node);
        let terms: Option<Vec<_>> = args.iter().map(|arg| self.terms[arg.index()]).collect();
        match terms.filter(|_| node.sort.has_hole()) {
            Some(terms) => self.store.add(TermKind::Construct(number), node.sort, terms),
            None => self.apply(node, TermKind::Construct(number), args),
        }
    }

    /// The term with the sort that its context has settled.
    pub(super) fn refined(&mut self, term: TermId, sort: Sort) -> Option<TermId> {
        let Term { kind, sort: own, args } = self.store[term].clone();
        match kind {
            _ if !is_definite(sort) => None,
            _ if own == sort.with_one_index() => Some(term),
            TermKind::Construct(number) => {
                let fields = args.iter().zip(self.field_sorts(sort, number)?);
                let fields = fields.map(|(&arg, sort)| with_stack(|| self.refined(arg, sort)));
                let fields: Vec<_> = fields.collect::<Option<_>>()?;
                Some(self.store.add(kind, sort, fields))
            }
            _ => None,
        }
    }

    fn field_sorts(&self, sort: Sort, constructor: u32) -> Option<Vec<Sort>> {
        let datatype = self.store.datatype(sort)?;
        let fields = datatype.constructors.get(constructor as usize)?.fields.iter();
        Some(fields.map(|field| field.sort.instantiate(&datatype.params, sort.args())).collect())
    }

    fn fields(&mut self, subject: TermId, constructor: u32) -> Option<Vec<TermId>> {
        let sorts = (0..).zip(self.field_sorts(self.store[subject].sort, constructor)?);
        let read =
            |(field, sort)| self.store.add(TermKind::Field { constructor, field }, sort, [subject]);
        Some(sorts.map(read).collect())
    }

    /// A value that another constructor built stays as it is.
    pub(super) fn update(
        &mut self,
        subject: TermId,
        (constructor, field): (u32, u32),
        value: TermId,
    ) -> Option<TermId> {
        let mut fields = self.fields(subject, constructor)?;
        *fields.get_mut(field as usize)? = value;
        let updated =
            self.store.add(TermKind::Construct(constructor), self.store[subject].sort, fields);
        let applies = self.store.add(TermKind::Is(constructor), Sort::bool(), [subject]);
        Some(self.store.like(Op::Ite, &[applies, updated, subject]))
    }

    /// An operator of `List`, `Nullable` or `Tuple`.
    pub(super) fn predefined(&mut self, node: &Node, name: &str, index: u32) -> Option<TermId> {
        let args = self.tree.children(node);
        let kind = match name {
            "nil" | "nullable.null" | "tuple.unit" => return Some(self.construct(node, 0)),
            "insert" | "nullable.some" => return Some(self.construct(node, 1)),
            "is-nil" | "nullable.is_null" => TermKind::Is(0),
            "is-insert" | "nullable.is_some" => TermKind::Is(1),
            "head" | "nullable.val" => TermKind::Field { constructor: 1, field: 0 },
            "tail" => TermKind::Field { constructor: 1, field: 1 },
            "tuple.select" => TermKind::Field { constructor: 0, field: index },
            "tuple.update" => {
                let [subject, value] = self.arguments(node)?[..] else { return None };
                // The checker allows an Int for a Real here, and converts nothing.
                let due = *self.store[subject].sort.args().get(index as usize)?;
                return (self.store[value].sort == due)
                    .then(|| self.update(subject, (0, index), value))?;
            }
            _ => return None,
        };
        let sort = self.tree[*args.first()?].sort;
        let Head::Theory(name) = sort.head()? else { return None };
        Datatype::predefined(name, sort.args().len())?;
        Some(self.apply(node, kind, args))
    }
}
