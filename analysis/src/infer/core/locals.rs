//! Bound variables.

use rustc_hash::FxHashMap;
use smtls_syntax::{Sexp, TextRange};
use smtls_terms::{Sort, TermId, TermKind, VariableId};

use super::form::Named;
use crate::base::code::Code;
use crate::base::text::shown;
use crate::db::declaration::{DeclarationId, Namespace};
use crate::db::facts::{Info, LocalKind, Target};
use crate::db::finding::{Finding, Place};
use crate::infer::{Checker, NO_TERM, Typed};
use crate::lints;

pub(in crate::infer) struct Local<'a> {
    pub name: &'a str,
    /// Its range is that of the name in the binder.
    pub value: Typed,
    pub origin: Origin,
    /// The checker's term count at its last use, or 0.
    pub last_use: u32,
    hides: Option<u32>,
}

#[derive(Clone, Copy)]
pub(in crate::infer) enum Origin {
    Bound(LocalKind),
    /// `next` is `None` for a constant.
    State {
        id: DeclarationId,
        next: Option<TermId>,
    },
}

impl Local<'_> {
    pub fn place(&self) -> Place {
        match self.origin {
            Origin::Bound(_) => Place::Here(self.value.range),
            Origin::State { id, .. } => Place::Name(id),
        }
    }

    pub fn target(&self) -> Target {
        match self.origin {
            Origin::Bound(kind) => {
                Target::Local { binding: self.value.range, sort: self.value.sort, kind }
            }
            Origin::State { id, .. } => Target::Declared(id),
        }
    }
}

#[derive(Default)]
pub(in crate::infer) struct Locals<'a> {
    pub stack: Vec<Local<'a>>,
    innermost: FxHashMap<&'a str, u32>,
    /// The terms of the variables that are not bound by `let`, with their places in `stack`.
    pub variables: Vec<(u32, TermId)>,
    /// The checker's term count when a `let` variable was last used.
    pub last_let_use: u32,
}

impl<'a> Locals<'a> {
    #[inline]
    pub fn find(&self, name: &str) -> Option<usize> {
        self.innermost.get(name).map(|&index| index as usize)
    }

    pub fn depth(&self) -> usize {
        self.stack.len()
    }

    pub fn push(&mut self, name: &'a str, value: Typed, origin: Origin) -> Option<usize> {
        let hides = self.innermost.insert(name, self.stack.len() as u32);
        self.stack.push(Local { name, value, origin, last_use: 0, hides });
        hides.map(|index| index as usize)
    }
}

impl<'a> Checker<'a> {
    /// Binds a name as one of the variables of a binder whose first is at `first`.
    pub(in crate::infer) fn bind(
        &mut self,
        named: Named<'a>,
        value: Typed,
        kind: LocalKind,
        first: usize,
    ) {
        let Named { name, range } = named;
        self.note(range, || {
            Info::Definition(Target::Local { binding: range, sort: value.sort, kind })
        });
        let hidden = self.locals.push(name, Typed { range, ..value }, Origin::Bound(kind));
        let hidden = match hidden {
            Some(index) if index >= first => {
                let message =
                    format!("`{}` is bound twice here; solvers use the later one", shown(name));
                let finding = Finding::new(Code::DuplicateVariable, range, message);
                self.locals.stack[index].last_use = 1;
                return self
                    .report(finding.related(self.locals.stack[index].place(), "bound first here"));
            }
            _ if !self.context.hints => return,
            Some(index) => Some(self.locals.stack[index].place()),
            None => self.lookup(name, Namespace::Terms).first().map(|found| Place::Name(found.id)),
        };
        if let Some(hidden) = hidden {
            self.report(lints::variables::shadowing(name, range, hidden));
        }
    }

    /// A new variable, and the term that is that variable. Both are meaningless unless lowering.
    pub(in crate::infer) fn new_variable(
        &mut self,
        name: &str,
        sort: Sort,
    ) -> (VariableId, TermId) {
        let Some(lowered) = &mut self.lowered else { return (VariableId(0), NO_TERM) };
        let variable = lowered.store.add_variable(name, sort);
        (variable, lowered.store.add(TermKind::Variable(variable), sort, []))
    }

    pub(in crate::infer) fn bind_variable(
        &mut self,
        named: Named<'a>,
        sort: Sort,
        kind: LocalKind,
        first: usize,
    ) -> VariableId {
        let (variable, term) = self.new_variable(named.name, sort);
        let free = self.locals.depth() as u32;
        self.locals.variables.push((free, term));
        // A definition's argument may be a number.
        let constant = kind == LocalKind::Parameter;
        self.bind(
            named,
            Typed { free, constant, ..Typed::new(sort, term, named.range) },
            kind,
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
            if self.context.hints && local.last_use == 0 && matches!(local.origin, Origin::Bound(_))
            {
                self.lint(lints::unused::variable(local.name, local.value.range));
            }
        }
    }

    /// Counts the variables that an unread part names as used.
    pub(in crate::infer) fn skip(&mut self, unread: Sexp<'a>) {
        for name in unread.tokens().filter_map(Sexp::symbol) {
            if let Some(index) = self.locals.find(name) {
                self.locals.stack[index].last_use = self.terms_seen.max(1);
            }
        }
    }

    #[inline]
    pub(in crate::infer) fn use_local(&mut self, index: usize, range: TextRange) -> Typed {
        let local = &mut self.locals.stack[index];
        local.last_use = self.terms_seen.max(1);
        if matches!(local.origin, Origin::Bound(LocalKind::Let)) {
            self.locals.last_let_use = self.terms_seen;
        }
        let value = Typed { range, ..local.value };
        if self.facts.is_some() {
            let target = local.target();
            self.note(range, || Info::Use(target));
        }
        value
    }
}
