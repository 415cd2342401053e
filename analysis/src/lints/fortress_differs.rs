//! What Fortress refuses or ignores in an smttc file that smtls reads.

use smtls_syntax::{CommandKind, Origin};

use super::{Lint, Subject};
use crate::base::dialect::Dialect;
use crate::typed::{NodeKind, TypedTree};

use crate::base::code::{Code, rules};
use crate::db::finding::Finding;

rules! {
    FortressDiffers "fortress-differs" Suspicious PerFile {
        summary: "Fortress refuses or ignores something that smtls reads.",
        why: "Fortress would refuse the file, or answer another question.",
        example: Smttc
           "- (push 1)
            (assert false)
            - (pop 1)",
    }
}

pub(super) const LINT: Lint =
    Lint::Typed { applies: |_, context| context.dialect == Dialect::Smttc, check };

fn check(subject: &Subject<'_>, tree: &TypedTree, found: &mut Vec<Finding>) {
    found.extend(unread_command(subject));
    if subject.context.guessed {
        let message = "Fortress reads closure only in files whose names end in `.smttc`";
        let words = tree.iter().filter(|(_, node)| matches!(node.kind, NodeKind::ClosureKeyword));
        found.extend(
            words.map(|(_, word)| Finding::new(Code::FortressDiffers, word.range, message)),
        );
    }
}

fn unread_command(subject: &Subject<'_>) -> Option<Finding> {
    use CommandKind::*;
    let (command, spec) = subject.command()?;
    // A solver's own command has a warning already.
    if matches!(spec.origin, Origin::Z3 | Origin::Cvc5 | Origin::Z3AndCvc5) {
        return None;
    }
    let verb = match spec.kind {
        Assert | CheckSat | DeclareConst | DeclareFun | DeclareSort | DefineFun | SetInfo
        | SetLogic | GetModel | Exit => return None,
        Push | Pop => "ignores",
        _ => "does not read",
    };
    let message = format!("Fortress {verb} `{}`; smtls gives it its standard meaning", spec.name);
    Some(Finding::new(Code::FortressDiffers, command.name.range(), message))
}
