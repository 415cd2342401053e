//! What the passes rely on in a typed tree.

use crate::infer;
use crate::typed::{NodeId, NodeKind, Purpose};
use crate::{Code, Document, Options};

#[test]
fn every_node_follows_what_it_refers_to_and_no_purpose_changes_a_check() {
    let mut references = 0;
    for explanation in Code::all().map(Code::explanation) {
        let options =
            Options { dialect: Some(explanation.dialect), hints: true, ..Options::default() };
        let analysis = Document::new(explanation.bad(), options).snapshot();
        for segment in &analysis.layout.segments {
            for purpose in [Purpose::Editor, Purpose::Solving, Purpose::Proving] {
                let inferred = infer::typed(analysis.db(), segment.id.input, purpose);
                assert_eq!(
                    inferred.checked,
                    *infer::resolver::checked(analysis.db(), segment.id.input)
                );
                for (id, node) in inferred.tree.iter() {
                    let mut earlier: Vec<NodeId> = inferred.tree.children(node).to_vec();
                    earlier.extend(node.scope);
                    if let NodeKind::Local(binding) = node.kind {
                        assert!(inferred.tree.binding(binding).is_some());
                        earlier.push(binding);
                    }
                    assert!(earlier.iter().all(|&other| other < id), "{}", explanation.bad());
                    references += earlier.len();
                }
            }
        }
    }
    assert!(references > 500, "{references}");
}
