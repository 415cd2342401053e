//! A logic whose name is not known.

use smtls_syntax::{CommandKind, ast};

use super::{Lint, Subject};
use crate::base::code::{Code, rules};
use crate::base::dialect::Dialect;
use crate::base::logic::Logic;
use crate::base::suggest;
use crate::base::text::shorten;
use crate::db::finding::Finding;

rules! {
    UnknownLogic "unknown-logic" Suspicious Always {
        summary: "The logic's name is not known, so every theory is allowed.",
        why: "cvc5 stops at an unknown logic, and z3 ignores it.",
        example: Smt2
           "- (set-logic QF_INT)
            + (set-logic QF_LIA)",
    }
}

const COMMON: [&str; 25] = [
    "ALL",
    "QF_UF",
    "QF_BV",
    "QF_LIA",
    "QF_LRA",
    "QF_NIA",
    "QF_NRA",
    "QF_IDL",
    "QF_RDL",
    "QF_ABV",
    "QF_AX",
    "QF_FP",
    "QF_S",
    "QF_DT",
    "QF_UFBV",
    "QF_UFLIA",
    "QF_UFLRA",
    "QF_AUFBV",
    "QF_AUFLIA",
    "QF_SLIA",
    "UF",
    "LIA",
    "LRA",
    "UFLIA",
    "AUFLIA",
];

pub(super) const LINT: Lint = Lint::Syntax(check);

fn check(subject: &Subject<'_>, found: &mut Vec<Finding>) {
    let written = subject.command_of(CommandKind::SetLogic).and_then(|command| command.args.peek());
    let written = written.filter(|name| !ast::is_reserved(name.text()));
    let Some((name, range)) = written.and_then(|name| Some((name.symbol()?, name.range()))) else {
        return;
    };
    let is_module = || {
        subject.context.dialect == Dialect::Smt3
            && subject.db.find_module(name, subject.id, false).is_some()
    };
    if Logic::parse(name).is_some() || is_module() {
        return;
    }
    let message = format!("unknown logic `{}`; every theory is allowed instead", shorten(name));
    let finding = Finding::new(Code::UnknownLogic, range, message);
    found.push(match suggest::nearest(name, COMMON) {
        Some(near) => finding.did_you_mean(near),
        None => finding,
    });
}
