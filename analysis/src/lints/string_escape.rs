//! Only `\u` starts an escape, but z3 and cvc5 read `\x41` as one until 2020.

use smtls_syntax::TextRange;

use super::{Lint, Subject};
use crate::base::dialect::Dialect;
use crate::typed::{NodeKind, TypedTree};

use crate::base::code::{Code, rules};
use crate::db::finding::Finding;

rules! {
    StringEscape "string-escape" Suspicious Few + BearsOnVerdicts {
        summary: "A string has a backslash sequence that is not an escape in SMT-LIB.",
        why: "The only escapes are `\\u{…}`, `\\u` with four digits, and a doubled quote.",
        example: Smt2
           "- (assert (= \"\\x41\" \"A\"))
            + (assert (= \"\\u{41}\" \"A\"))",
    }
}

pub(super) const LINT: Lint = Lint::Typed {
    applies: |text, context| context.dialect != Dialect::Smt3 && text.contains("\\x"),
    check,
};

fn check(subject: &Subject<'_>, tree: &TypedTree, found: &mut Vec<Finding>) {
    let literals = tree.iter().filter(|(_, node)| matches!(node.kind, NodeKind::ForeignLiteral));
    found.extend(
        literals.filter_map(|(_, node)| hexadecimal(&subject.text[node.range], node.range)),
    );
}

fn hexadecimal(text: &str, range: TextRange) -> Option<Finding> {
    text.starts_with('"').then_some(())?;
    let (at, code) = text
        .match_indices("\\x")
        .find_map(|(at, _)| Some((at, u8::from_str_radix(text.get(at + 2..at + 4)?, 16).ok()?)))?;
    let start = usize::from(range.start()) + at;
    let message = format!("`{}` is 4 characters in SMT-LIB, not an escape", &text[at..at + 4]);
    let finding = Finding::new(Code::StringEscape, smtls_syntax::range(start, start + 4), message);
    Some(finding.did_you_mean(format!("\\u{{{code:x}}}")))
}
