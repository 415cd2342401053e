//! The pass from a typed tree to what the editor features ask about each part of a command.

use smtls_syntax::TextRange;
use smtls_terms::Sort;

use crate::db::declaration::{DeclarationId, Role};
use crate::db::{CommandInput, Db};
use crate::infer;
use crate::typed::{Instance, NodeId, NodeKind, Origin, Purpose, Target, TypedTree};

pub(super) struct Fact {
    pub range: TextRange,
    pub info: Info,
}

pub(super) enum Info {
    Term(Sort),
    /// The sort that a term's place demands, unless the place is an argument.
    Expected(Sort),
    /// A use of a name.
    Use(Target),
    /// The name where it is bound or declared.
    Definition(Target),
    Instance(Instance),
    /// An argument of a kind2 call.
    Argument {
        callee: DeclarationId,
        index: usize,
    },
}

pub(super) fn of_command(db: &dyn Db, command: CommandInput) -> Vec<Fact> {
    of_tree(&infer::typed(db, command, Purpose::Editor).tree)
}

/// Those of a term come after those of its parts.
pub(super) fn of_tree(tree: &TypedTree) -> Vec<Fact> {
    let mut facts = Vec::new();
    for (id, node) in tree.iter() {
        let info = match &node.kind {
            NodeKind::Reference(target) => Some(Info::Use((**target).clone())),
            NodeKind::Introduction(target) => Some(Info::Definition((**target).clone())),
            NodeKind::Local(binding) => target_of(tree, *binding).map(Info::Use),
            NodeKind::Binding(_) => target_of(tree, id)
                .filter(|target| matches!(target, Target::Local { .. }))
                .map(Info::Definition),
            NodeKind::Expectation => Some(Info::Expected(node.sort)),
            NodeKind::Instance(instance) => Some(Info::Instance((**instance).clone())),
            NodeKind::Call(call) if let (callee, Role::Init | Role::Trans) = **call => {
                let argument = |(index, &argument): (usize, &NodeId)| Fact {
                    range: tree[argument].range,
                    info: Info::Argument { callee, index },
                };
                facts.extend(tree.children(node).iter().enumerate().map(argument));
                None
            }
            _ => None,
        };
        let infos = info.into_iter().chain(node.is_written.then_some(Info::Term(node.sort)));
        facts.extend(infos.map(|info| Fact { range: node.range, info }));
    }
    facts
}

fn target_of(tree: &TypedTree, binding: NodeId) -> Option<Target> {
    let node = &tree[binding];
    match tree.binding(binding)?.origin {
        Origin::Bound(kind) => Some(Target::Local { binding: node.range, sort: node.sort, kind }),
        Origin::State(id) => Some(Target::Declared(id)),
        Origin::Implied => None,
    }
}
