//! What `:restrict` grants to a body and demands of an application, as nodes for a proof.

use smtls_terms::Sort;

use super::infer::Inference;
use super::restrict::{Argument, as_written, instantiated};
use crate::base::text::shown;
use crate::db::smt3::normal::{Substitution, any_parameter, as_truth};
use crate::db::smt3::{Annotated, Restriction, Rule};
use crate::infer::{Checker, Typed};
use crate::typed::{Assumption, NodeKind, Obligation, Predicate, Purpose};

impl Checker<'_> {
    pub(super) fn record_predicate(&mut self, restriction: &Restriction, formula: Typed) {
        let binding = |(name, _): &(smtls_terms::Name, Sort)| {
            Some(self.locals.stack[self.locals.find(name)?].value.node)
        };
        let Some(params) = restriction.names.iter().map(binding).collect() else { return };
        let predicate =
            Predicate { text: restriction.text.clone(), place: restriction.place, params };
        self.node(Sort::ERROR, formula.range, &[formula], || {
            NodeKind::Predicate(Box::new(predicate))
        });
    }

    /// Lets the scope of the innermost variable assume `restrictions`. They may call it `alias`.
    pub(super) fn assume(&mut self, restrictions: &[Restriction], alias: Option<Sort>) {
        if !restrictions.is_empty() && self.is_for(Purpose::Proving) {
            let assumption = Assumption { restrictions: restrictions.to_vec(), alias };
            self.leaf(Default::default(), || NodeKind::Assumption(Box::new(assumption)));
        }
    }

    /// Records the restrictions of one application that are left to prove.
    pub(super) fn record_obligations(
        &mut self,
        (name, application): (&str, Typed),
        pairs: &[(&Annotated, Option<Argument>)],
        inference: &Inference,
    ) {
        let given = |(param, argument): &(&Annotated, Option<Argument>)| {
            Some((param.variable?, argument.as_ref()?.typed.node))
        };
        for (param, argument) in pairs {
            for restriction in &param.restrictions {
                let Rule::Holds(condition) = restriction.rule else { continue };
                // A condition that evaluates has been decided, and if need be reported.
                if as_truth(inference.instantiate(condition)).is_some() {
                    continue;
                }
                let mut inferred = Substitution::default();
                for value in restriction.names.iter().map(|(_, value)| *value).chain([condition]) {
                    any_parameter(value, &mut |parameter| {
                        inferred.0.push((parameter, inference.instantiate(parameter)));
                        false
                    });
                }
                let written =
                    |variable| as_written(self, pairs.iter().copied(), inference, variable);
                let text = instantiated(restriction, written);
                let obligation = Box::new(Obligation {
                    restriction: restriction.clone(),
                    arguments: pairs.iter().filter_map(given).collect(),
                    inferred,
                    demand: format!("`{}` requires `{text}`", shown(name)),
                });
                let range = argument.map_or(application.range, |given| given.typed.range);
                self.node(Sort::ERROR, range, &[application], || NodeKind::Obligation(obligation));
            }
        }
    }
}
