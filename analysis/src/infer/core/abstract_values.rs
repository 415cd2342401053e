//! The names that a model gives the members of uninterpreted sorts, such as `(as @U_1 U)`.

use smtls_syntax::TextRange;
use smtls_terms::{Head, Sort};

use super::term::Identifier;
use crate::db::declaration::{Meaning, Namespace};
use crate::infer::{Checker, Typed};
use crate::typed::NodeKind;

impl<'a> Checker<'a> {
    /// `None` for any other identifier.
    pub(in crate::infer) fn abstract_value(
        &mut self,
        id: &Identifier<'a>,
        whole: TextRange,
    ) -> Option<Typed> {
        let name = id.named.name;
        if !name.starts_with('@') || !id.indices.is_empty() || self.is_taken(name) {
            return None;
        }
        let parts = name.trim_start_matches('@').rsplit_once('_');
        let sort = match id.ascription {
            Some((sort, _)) => sort,
            None => self.plain_sort(parts?.0)?,
        };
        matches!(sort.head(), Some(Head::Uninterpreted(_))).then_some(())?;
        // Another solver's spelling means something only to that solver.
        Some(match parts.and_then(|(_, number)| number.parse().ok()) {
            Some(number) => Typed::constant(
                sort,
                self.node(sort, whole, &[], || NodeKind::Element(number)),
                whole,
            ),
            None => self.foreign_literal(sort, whole),
        })
    }

    fn plain_sort(&self, name: &str) -> Option<Sort> {
        match &self.lookup(name, Namespace::Sorts).first()?.declaration.meaning {
            Meaning::Sort(definition) if definition.params.is_empty() => Some(definition.body),
            _ => None,
        }
    }
}
