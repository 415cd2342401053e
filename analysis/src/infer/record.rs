//! Adding nodes to the typed tree. When no pass has asked for one, all of this does nothing.

use smtls_syntax::TextRange;
use smtls_terms::Sort;

use super::{Checker, Typed};
use crate::db::declaration::DeclarationId;
use crate::typed::{Binding, Definition, Derived, NodeId, NodeKind, Purpose, Target, TypedTree};

impl Checker<'_> {
    pub(super) fn start_tree(&mut self, purpose: Purpose) {
        self.purpose = Some(purpose);
        self.add_node((Sort::ERROR, TextRange::default()), [], |_| NodeKind::Error);
    }

    #[inline]
    pub(super) fn has_tree(&self) -> bool {
        self.purpose.is_some()
    }

    #[inline]
    fn has_terms(&self) -> bool {
        self.has_tree() && !self.is_for(Purpose::Bindings)
    }

    #[inline]
    pub(super) fn is_for(&self, purpose: Purpose) -> bool {
        self.purpose == Some(purpose)
    }

    #[inline]
    fn add_node(
        &mut self,
        typing: (Sort, TextRange),
        children: impl IntoIterator<Item = NodeId>,
        kind: impl FnOnce(&mut TypedTree) -> NodeKind,
    ) -> NodeId {
        if !self.has_tree() {
            return NodeId::ERROR;
        }
        let kind = kind(&mut self.tree);
        self.tree.add(kind, typing, children, self.locals.innermost_variable(), self.is_hidden)
    }

    #[inline]
    pub(super) fn node(
        &mut self,
        sort: Sort,
        range: TextRange,
        children: &[Typed],
        kind: impl FnOnce() -> NodeKind,
    ) -> NodeId {
        if !self.has_terms() {
            return NodeId::ERROR;
        }
        self.add_node((sort, range), children.iter().map(|child| child.node), |_| kind())
    }

    #[inline]
    pub(super) fn local(&mut self, binding: Typed, range: TextRange) -> NodeId {
        self.add_node((binding.sort, range), [], |_| NodeKind::Local(binding.node))
    }

    /// A node that is no term.
    #[inline]
    pub(super) fn leaf(&mut self, range: TextRange, kind: impl FnOnce() -> NodeKind) {
        self.node(Sort::ERROR, range, &[], kind);
    }

    /// `named` is the value, when the name stands for one.
    #[inline]
    pub(super) fn binding(
        &mut self,
        typing: (Sort, TextRange),
        named: Option<NodeId>,
        binding: impl FnOnce() -> Binding,
    ) -> NodeId {
        self.add_node(typing, named, |tree| tree.add_binding(binding()))
    }

    pub(super) fn amend_binding(&mut self, id: NodeId, amend: impl FnOnce(&mut Binding)) {
        if self.has_tree() {
            self.tree.binding_mut(id).map(amend);
        }
    }

    /// `typed` as the term that stands at `range`.
    #[inline]
    pub(super) fn written_at(&mut self, typed: Typed, range: TextRange) -> Typed {
        let node = if self.has_terms() { self.mark_written(typed, range) } else { typed.node };
        Typed { node, range, ..typed }
    }

    fn mark_written(&mut self, typed: Typed, range: TextRange) -> NodeId {
        let known = &self.tree[typed.node];
        let is_the_term = typed.node.index() + 1 == self.tree.len()
            && (known.range, known.sort) == (range, typed.sort)
            && !known.is_written;
        let id = match is_the_term {
            true => typed.node,
            false => self.node(typed.sort, range, &[typed], || NodeKind::Transparent),
        };
        self.tree[id].is_written = true;
        id
    }

    pub(super) fn opaque(&mut self, sort: Sort, range: TextRange, what: &str) -> NodeId {
        self.node(sort, range, &[], || NodeKind::Opaque(what.into()))
    }

    /// `what` is the phrase for it where it gets no meaning.
    pub(super) fn derived(
        &mut self,
        (sort, range): (Sort, TextRange),
        children: &[Typed],
        derived: Option<Derived>,
        what: &str,
    ) -> NodeId {
        match derived.filter(|_| self.is_for(Purpose::Solving)) {
            Some(derived) => self.node(sort, range, children, || {
                NodeKind::Derived(Box::new((derived, what.into())))
            }),
            None => self.opaque(sort, range, what),
        }
    }

    pub(super) fn foreign_literal(&mut self, sort: Sort, range: TextRange) -> Typed {
        Typed::constant(sort, self.node(sort, range, &[], || NodeKind::ForeignLiteral), range)
    }

    pub(super) fn declare_ahead(&mut self, functions: &[DeclarationId]) {
        for &id in functions {
            self.leaf(self.sites[id.index as usize].name, || NodeKind::Declaration(id));
        }
    }

    pub(super) fn definition(&mut self, body: Typed, definition: impl FnOnce() -> Definition) {
        self.node(body.sort, body.range, &[body], || NodeKind::Definition(Box::new(definition())));
    }

    #[inline]
    pub(super) fn refers(&mut self, range: TextRange, target: impl FnOnce() -> Target) {
        if self.is_for(Purpose::Editor) {
            self.leaf(range, || NodeKind::Reference(Box::new(target())));
        }
    }

    #[inline]
    pub(super) fn introduces(&mut self, range: TextRange, target: impl FnOnce() -> Target) {
        if self.is_for(Purpose::Editor) {
            self.leaf(range, || NodeKind::Introduction(Box::new(target())));
        }
    }
}
