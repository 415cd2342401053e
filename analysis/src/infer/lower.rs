//! Building the solver's terms while checking. Without a [`Lowered`], all of this does nothing.

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_syntax::TextRange;
use smtls_terms::{
    Command, Definition, Function, FunctionId, Head, Op, Sort, Store, TermId, TermKind, VariableId,
};

use super::conditions::Notes;
use super::core::apply::{Call, Callee, Candidate};
use super::{Checker, NO_TERM, Typed};
use crate::db::CommandId;
use crate::db::declaration::{DeclarationId, Role};
use crate::infer::queries;

/// What the commands so far have been lowered to.
pub(crate) struct Lowered<'s> {
    pub store: &'s mut Store,
    pub functions: &'s mut FxHashMap<DeclarationId, FunctionId>,
    /// The commands of imported modules, which come before the one that imports them.
    pub queue: &'s mut Vec<Command>,
    pub imported: &'s mut FxHashSet<CommandId>,
    /// The command is a module that is being imported, not just defined.
    pub is_importing: bool,
    pub notes: Option<&'s mut Notes>,
    pub assumes_ranges: bool,
}

impl Lowered<'_> {
    pub fn reborrow(&mut self) -> Lowered<'_> {
        let Lowered { store, functions, queue, imported, is_importing, notes, assumes_ranges } =
            self;
        Lowered {
            store,
            functions,
            queue,
            imported,
            is_importing: *is_importing,
            notes: notes.as_deref_mut(),
            assumes_ranges: *assumes_ranges,
        }
    }

    pub fn importing(&mut self) -> Lowered<'_> {
        Lowered { is_importing: true, ..self.reborrow() }
    }

    pub fn function(&self, command: CommandId, index: u32) -> Option<FunctionId> {
        self.functions.get(&DeclarationId { command, index }).copied()
    }
}

/// Whether the sort is one particular first-order sort.
pub(super) fn is_definite(sort: Sort) -> bool {
    !(sort.has_error()
        || sort.has_hole()
        || sort.has_parameter()
        || sort.has_value()
        || sort.head() == Some(&Head::Arrow))
}

impl<'a> Checker<'a> {
    #[inline]
    pub(super) fn emit(
        &mut self,
        sort: Sort,
        args: &[Typed],
        kind: impl FnOnce(&mut Store) -> TermKind,
    ) -> TermId {
        let Some(lowered) = &mut self.lowered else { return NO_TERM };
        if !is_definite(sort)
            || args.iter().any(|arg| !is_definite(arg.sort) || arg.term == NO_TERM)
        {
            return self.opaque(
                sort,
                "a term whose sort is polymorphic, dependent, of functions or left open",
            );
        }
        let kind = kind(lowered.store);
        lowered.store.add(kind, sort, args.iter().map(|arg| arg.term).collect::<Box<_>>())
    }

    pub(super) fn emit_op(&mut self, op: Op, sort: Sort, args: &[Typed]) -> TermId {
        self.emit(sort, args, |_| TermKind::Op(op, [0, 0]))
    }

    pub(super) fn emit_with_function(
        &mut self,
        id: DeclarationId,
        sort: Sort,
        args: &[Typed],
        kind: impl FnOnce(FunctionId) -> TermKind,
    ) -> TermId {
        match self.lowered.as_ref().map(|lowered| lowered.function(id.command, id.index)) {
            None => NO_TERM,
            Some(None) => {
                let name = &queries::declarations(self.db, id.command.input).items()
                    [id.index as usize]
                    .name;
                self.opaque(
                    sort,
                    &format!("`{name}`, which is polymorphic, dependent or higher-order"),
                )
            }
            Some(Some(function)) => self.emit(sort, args, |_| kind(function)),
        }
    }

    /// A term about which the solver may assume only that it depends on the variables in scope.
    pub(super) fn opaque(&mut self, sort: Sort, what: &str) -> TermId {
        let Some(Lowered { store, .. }) = &mut self.lowered else { return NO_TERM };
        store.add_opaque(what, sort, self.locals.variables.iter().map(|&(_, term)| term))
    }

    /// A literal that the solver has no theory for.
    pub(super) fn opaque_constant(&mut self, sort: Sort, range: TextRange) -> Typed {
        let text = self.source(range);
        Typed::constant(
            sort,
            self.emit(sort, &[], |_| TermKind::Unsupported(format!("`{text}`").into())),
            range,
        )
    }

    /// Gives a term such as `nil` the sort that its context settles.
    pub(super) fn refine(&mut self, typed: Typed, sort: Sort) -> Typed {
        if !typed.sort.has_hole() || sort.has_hole() || sort.has_error() {
            return typed;
        }
        self.offer_ascription(typed.range, sort);
        let kind = self
            .lowered
            .as_ref()
            .filter(|_| typed.term != NO_TERM)
            .map(|lowered| lowered.store[typed.term].kind.clone());
        let term = match kind {
            Some(kind @ TermKind::Construct(_)) => self.emit(sort, &[], |_| kind),
            _ => self.opaque(sort, "a constructor that needs `as`"),
        };
        Typed { sort, term, ..typed }
    }

    pub(super) fn lower_application(
        &mut self,
        call: &Call<'_, 'a>,
        candidate: Candidate<'_>,
        sort: Sort,
        args: &[Typed],
    ) -> TermId {
        let Some(lowered) = &mut self.lowered else { return NO_TERM };
        let builtin = match candidate.callee {
            Callee::Builtin(builtin) => builtin,
            Callee::Value => {
                return self.opaque(sort, &format!("`{}` as a value", self.source(call.id.range)));
            }
            // `refine` replaces this term once the hole is filled.
            Callee::Declared(_, Role::Constructor(number))
                if args.is_empty() && sort.has_hole() =>
            {
                return lowered.store.add(TermKind::Construct(number), sort, []);
            }
            Callee::Declared(_, Role::Constructor(number)) => {
                return self.emit(sort, args, |_| TermKind::Construct(number));
            }
            Callee::Declared(_, Role::Selector { constructor, field }) => {
                return self.emit(sort, args, |_| TermKind::Field { constructor, field });
            }
            Callee::Declared(id, _) => {
                return self.emit_with_function(id, sort, args, TermKind::Call);
            }
        };
        if let Some(power) = self.lower_power(builtin.name, sort, args) {
            return power;
        }
        let index = |at: usize| call.indices.get(at).copied().unwrap_or(0);
        let is_array = |sort: Sort| sort.head() == Some(&Head::Array) && sort.args().len() == 2;
        let kind = match (builtin.op, args) {
            (_, [only]) if builtin.is_identity => return only.term,
            (_, [only])
                if builtin.lone.is_some()
                    && only.sort == sort
                    && builtin.op != Some(Op::Distinct) =>
            {
                return only.term;
            }
            (_, [_]) if builtin.lone.is_some() => TermKind::Bool(true),
            (_, []) if matches!(builtin.name, "true" | "false") => {
                TermKind::Bool(builtin.name == "true")
            }
            (Some(Op::Select | Op::Store), [array, ..]) if !is_array(array.sort) => {
                return self.opaque(sort, "a map used as an array");
            }
            // z3's `(_ bv2int m)` has an index that says nothing.
            (Some(Op::UbvToInt), _) => TermKind::Op(Op::UbvToInt, [0, 0]),
            (Some(op), _) => TermKind::Op(op, [index(0), index(1)]),
            (None, _) => TermKind::Unsupported(format!("`{}`", self.source(call.id.range)).into()),
        };
        let args = if matches!(kind, TermKind::Bool(_)) { &[] } else { args };
        self.emit(sort, args, |_| kind)
    }

    /// `None` unless lowering, and for a polymorphic function.
    pub(super) fn lower_function(&mut self, id: DeclarationId) -> Option<FunctionId> {
        let lowered = self.lowered.as_mut()?;
        let declaration = &self.declared[id.index as usize];
        let (signature, _) = declaration.function()?;
        signature
            .params
            .iter()
            .chain([&signature.result])
            .all(|&sort| is_definite(sort))
            .then_some(())?;
        let function = || Function {
            name: declaration
                .scheme
                .as_ref()
                .map_or(&declaration.name, |scheme| &scheme.identity)
                .clone(),
            params: signature.params[..].into(),
            result: signature.result,
            definition: None,
        };
        Some(*lowered.functions.entry(id).or_insert_with(|| lowered.store.add_function(function())))
    }

    pub(super) fn lower_definition(
        &mut self,
        id: DeclarationId,
        params: Box<[VariableId]>,
        body: Typed,
        recursive: bool,
    ) -> Option<FunctionId> {
        if let Some((found, _)) = self.conditions().filter(|_| body.term != NO_TERM) {
            found.bodies.push(body.term);
        }
        let function = self.lower_function(id)?;
        let body = if body.term == NO_TERM {
            self.opaque(body.sort, "a term with an error")
        } else {
            body.term
        };
        self.lowered.as_mut()?.store[function].definition =
            Some(Definition { params, body, recursive });
        Some(function)
    }

    /// The definitions of a faulty command may be ill-sorted, so their users get opaque terms.
    pub(super) fn withdraw_functions(&mut self) {
        let Some(lowered) = &mut self.lowered else { return };
        for index in 0..self.declared.len() as u32 {
            lowered.functions.remove(&DeclarationId { command: self.id, index });
        }
    }

    pub(super) fn lower_label(&mut self, id: DeclarationId, typed: Typed) {
        self.lower_definition(id, Box::default(), typed, false);
    }

    pub(super) fn lower_aliases(&mut self, original: DeclarationId, aliases: &[DeclarationId]) {
        if let Some(lowered) = &mut self.lowered
            && let Some(function) = lowered.function(original.command, original.index)
        {
            lowered.functions.extend(aliases.iter().map(|&alias| (alias, function)));
        }
    }
}
