//! Bound variables.

use rustc_hash::FxHashMap;
use smtls_syntax::{Sexp, TextRange};
use smtls_terms::Sort;

use super::form::Named;
use crate::base::code::Code;
use crate::base::text::shown;
use crate::db::declaration::{DeclarationId, Namespace};
use crate::db::finding::{Finding, Place};
use crate::infer::{Checker, Typed};
use crate::typed::{self, Binding, LocalKind, NodeId};

pub(in crate::infer) struct Local<'a> {
    pub name: &'a str,
    /// Its node is the binding, and its range is that of the name in the binder.
    pub value: Typed,
    pub origin: Origin,

    hides: Option<u32>,
}

#[derive(Clone, Copy)]
pub(in crate::infer) enum Origin {
    Bound,
    /// `next` is `None` for a constant.
    State {
        id: DeclarationId,
        next: Option<NodeId>,
    },
}

impl Local<'_> {
    pub fn place(&self) -> Place {
        match self.origin {
            Origin::Bound => Place::Here(self.value.range),
            Origin::State { id, .. } => Place::Name(id),
        }
    }
}

#[derive(Default)]
pub(in crate::infer) struct Locals<'a> {
    pub stack: Vec<Local<'a>>,
    innermost: FxHashMap<&'a str, u32>,
    /// The bindings that name no value, with their places in `stack`.
    pub variables: Vec<(u32, NodeId)>,
}

impl<'a> Locals<'a> {
    #[inline]
    pub fn find(&self, name: &str) -> Option<usize> {
        self.innermost.get(name).map(|&index| index as usize)
    }

    #[inline]
    pub fn innermost_variable(&self) -> Option<NodeId> {
        self.variables.last().map(|&(_, variable)| variable)
    }

    pub fn depth(&self) -> usize {
        self.stack.len()
    }

    pub fn push(&mut self, name: &'a str, value: Typed, origin: Origin) -> Option<usize> {
        let hides = self.innermost.insert(name, self.stack.len() as u32);
        self.stack.push(Local { name, value, origin, hides });
        hides.map(|index| index as usize)
    }
}

impl<'a> Checker<'a> {
    /// Names a value, as one of the variables of a binder whose first is at `first`.
    pub(in crate::infer) fn bind(
        &mut self,
        named: Named<'a>,
        value: Typed,
        kind: LocalKind,
        first: usize,
    ) {
        let binding = || Binding::new(named.name, typed::Origin::Bound(kind));
        let node = self.binding((value.sort, named.range), Some(value.node), binding);
        self.enter(named, Typed { node, ..value }, first);
    }

    fn enter(&mut self, named: Named<'a>, value: Typed, first: usize) {
        let Named { name, range } = named;
        let hides = match self.locals.push(name, Typed { range, ..value }, Origin::Bound) {
            Some(index) if index >= first => {
                let message =
                    format!("`{}` is bound twice here; solvers use the later one", shown(name));
                let finding = Finding::new(Code::DuplicateVariable, range, message);
                self.excuse(index);
                return self.report(finding.here(self.locals.stack[index].place(), "bound first"));
            }
            _ if !self.context.hints => return,
            Some(index) => Some(self.locals.stack[index].place()),
            None => self.lookup(name, Namespace::Terms).first().map(|found| Place::Name(found.id)),
        };
        self.amend_binding(value.node, |binding| binding.hides = hides);
    }

    /// Lets the local at `index` go unused.
    pub(in crate::infer) fn excuse(&mut self, index: usize) {
        self.amend_binding(self.locals.stack[index].value.node, |binding| {
            binding.needs_no_use = true
        });
    }

    /// Brings a variable into the scope of the nodes to come, until the next local is unbound.
    pub(in crate::infer) fn new_variable(
        &mut self,
        name: &str,
        typing: (Sort, TextRange),
        origin: typed::Origin,
    ) -> NodeId {
        let variable = self.binding(typing, None, || Binding::new(name, origin));
        self.locals.variables.push((self.locals.depth() as u32, variable));
        variable
    }

    pub(in crate::infer) fn bind_variable(
        &mut self,
        named: Named<'a>,
        sort: Sort,
        kind: LocalKind,
        first: usize,
    ) -> NodeId {
        let variable =
            self.new_variable(named.name, (sort, named.range), typed::Origin::Bound(kind));
        let free = self.locals.depth() as u32;

        // A definition's argument may be a number.
        let constant = kind == LocalKind::Parameter;
        self.enter(
            named,
            Typed { free, constant, ..Typed::new(sort, variable, named.range) },
            first,
        );
        variable
    }

    /// Ends the scope of the variables from `first` on.
    pub(in crate::infer) fn unbind(&mut self, first: usize) {
        while self.locals.variables.last().is_some_and(|&(index, _)| index as usize >= first) {
            self.locals.variables.pop();
        }
        while self.locals.depth() > first
            && let Some(local) = self.locals.stack.pop()
        {
            match local.hides {
                Some(hidden) => self.locals.innermost.insert(local.name, hidden),
                None => self.locals.innermost.remove(local.name),
            };
        }
    }

    /// Counts the variables that an unread part names as used.
    pub(in crate::infer) fn skip(&mut self, unread: Sexp<'a>) {
        for name in unread.tokens().filter_map(Sexp::symbol) {
            if let Some(index) = self.locals.find(name) {
                self.excuse(index);
            }
        }
    }

    #[inline]
    pub(in crate::infer) fn use_local(&mut self, index: usize, range: TextRange) -> Typed {
        let value = self.locals.stack[index].value;
        Typed { range, node: self.local(value, range), ..value }
    }
}
