//! The names that a Kind 2 system declares.

use smtls_terms::Name;

/// Every system declares this too, so that `check-prop` finds the last. No name can hold a bar.
pub(crate) const LAST_SYSTEM: &str = "|system";

/// The names of a system's `init` predicate, and those of its `trans` predicate.
pub(crate) fn predicate_names(name: &str, is_node: bool) -> [Vec<Name>; 2] {
    ["init", "trans"].map(|part| match is_node {
        true => ["_0", ""].map(|suffix| format!("__node_{part}_{name}{suffix}").into()).to_vec(),
        false => vec![format!("{name}.{part}").into()],
    })
}

pub(crate) fn system_names(name: &str, is_node: bool) -> impl Iterator<Item = Name> + use<> {
    predicate_names(name, is_node).into_iter().flatten().chain([name.into(), LAST_SYSTEM.into()])
}
