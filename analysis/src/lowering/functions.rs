//! Declared and defined functions.

use smtls_terms::{Function, FunctionId};

use super::command::Lowerer;
use crate::db::declaration::DeclarationId;
use crate::typed::{Definition, Domain, Node, is_definite};

impl Lowerer<'_> {
    /// One of the command's own. `None` for a function that is not first-order and monomorphic.
    pub(super) fn function(&mut self, id: DeclarationId) -> Option<FunctionId> {
        let declaration = &self.declarations.items()[id.index as usize];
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
        Some(
            *self
                .program
                .functions
                .entry(id)
                .or_insert_with(|| self.store.add_function(function())),
        )
    }

    /// Those that the solver has.
    pub(super) fn known_functions(&self, ids: &[DeclarationId]) -> Vec<FunctionId> {
        ids.iter().filter_map(|id| self.program.functions.get(id).copied()).collect()
    }

    pub(super) fn define(&mut self, node: &Node, definition: &Definition) {
        let written = self.terms[self.tree.children(node)[0].index()];
        let confined = written.and_then(|body| match &definition.domain {
            Domain::All => None,
            Domain::Ranges(ranges) => self.within_ranges(body, ranges),
            Domain::Restricted(params) => self.guarded_body(definition, params, (body, node.sort)),
        });
        let body = confined.or(written);
        if let Some(conditions) = self.conditions() {
            conditions.bodies.extend(body);
        }
        let Some(params) = self.variables(&definition.params) else { return };
        let Some(function) = self.function(definition.function) else { return };
        let body = body.unwrap_or_else(|| self.opaque(node, "a term with an error"));
        self.store[function].definition =
            Some(smtls_terms::Definition { params, body, recursive: definition.is_recursive });
        self.note_array_definition(function);
        self.program.functions.extend(definition.aliases.iter().map(|&alias| (alias, function)));
    }

    /// The definitions of a faulty command may be ill-sorted, so their users get opaque terms.
    pub(super) fn withdraw_functions(&mut self) {
        for index in 0..self.declarations.items().len() as u32 {
            self.program.functions.remove(&DeclarationId { command: self.id, index });
        }
    }
}
