//! What Fortress refuses or ignores in an smttc file that smtls reads.

use smtls_syntax::{CommandKind, Origin, Sexp};

use super::Subject;
use crate::base::code::Code;
use crate::base::dialect::Dialect;
use crate::db::context::Context;
use crate::db::finding::Finding;

pub(super) fn unread_command(subject: &Subject<'_, '_>) -> Option<Finding> {
    use CommandKind::*;
    let Subject { command, spec, context } = subject;
    // A solver's own command has a warning already.
    if context.dialect != Dialect::Smttc
        || matches!(spec.origin, Origin::Z3 | Origin::Cvc5 | Origin::Z3AndCvc5)
    {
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

pub(crate) fn closure_extension(context: &Context, word: Sexp<'_>) -> Option<Finding> {
    let message = "Fortress reads closure only in files whose names end in `.smttc`";
    context.guessed.then(|| Finding::new(Code::FortressDiffers, word.range(), message))
}
