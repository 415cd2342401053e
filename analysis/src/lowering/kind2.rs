//! Kind 2's transition systems.

use smtls_terms::{Command, IBig, Op, Property, Sort, StateVariable, System, TermId, TermKind};

use super::command::Lowerer;
use crate::db::declaration::{DeclarationId, trans_order};
use crate::typed::{NodeId, Properties, StateValues};

impl Lowerer<'_> {
    /// Where ranges are assumed, a predicate is false outside them, also when another calls it.
    pub(super) fn within_ranges(
        &mut self,
        formula: TermId,
        ranges: &[(NodeId, (IBig, IBig))],
    ) -> Option<TermId> {
        (self.program.assumes_ranges && !ranges.is_empty()).then_some(())?;
        let mut parts = vec![formula];
        for (binding, (low, high)) in ranges {
            let number = |bound: &IBig| TermKind::Number(bound.clone().into());
            let chain = [number(low), TermKind::Variable(self.variable(*binding)?), number(high)]
                .map(|kind| self.store.add(kind, Sort::int(), []));
            parts.push(self.store.add(TermKind::Op(Op::Le, [0, 0]), Sort::bool(), chain));
        }
        Some(self.store.add(TermKind::Op(Op::And, [0, 0]), Sort::bool(), parts))
    }

    pub(super) fn check_properties(&mut self, properties: &Properties) -> Option<Command> {
        let Properties { command, system, state, formulas } = properties;
        let predicate = |index| {
            self.program.functions.get(&DeclarationId { command: *command, index }).copied()
        };
        let (init, trans) = (predicate(system.init)?, predicate(system.trans)?);
        let mut call = |function, order: Vec<(usize, bool)>| {
            let value = |(index, primed): (usize, bool)| {
                let variable = TermKind::Variable(self.variable(state[index].at(primed))?);
                Some(self.store.add(variable, system.state[index].sort, []))
            };
            let args: Vec<_> = order.into_iter().map(value).collect::<Option<_>>()?;
            Some(self.store.add(TermKind::Call(function), Sort::bool(), args))
        };
        let init = call(init, (0..state.len()).map(|index| (index, false)).collect())?;
        let trans = call(trans, trans_order(&system.state, system.is_node).collect())?;
        let mut variables = Vec::new();
        for (&StateValues { current, next }, declared) in state.iter().zip(&system.state) {
            let (current, next) =
                (self.variable(current)?, next.and_then(|next| self.variable(next)));
            variables.push(StateVariable { current, next, range: declared.range.clone() });
        }
        let property = |(name, formula): &(String, NodeId)| Property {
            name: name.clone(),
            formula: self.term_or_opaque(*formula),
        };
        let properties = formulas.iter().map(property).collect();
        let (name, assumes_ranges) = (system.name.clone(), self.program.assumes_ranges);
        Some(Command::CheckProperties {
            system: System { name, state: variables, init, trans, assumes_ranges },
            properties,
        })
    }
}
