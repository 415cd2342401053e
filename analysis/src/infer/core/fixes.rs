//! What keeps a fix from harming the text or its meaning.

use smtls_syntax::{Kind, Lexer, TextRange, is_symbol_byte};
use smtls_terms::{Head, Sort};

use crate::base::theories::{self, Section};
use crate::db::Found;
use crate::db::declaration::Namespace;
use crate::db::finding::{Finding, Place, surround};
use crate::infer::Checker;

/// A larger sort is not worth writing out.
const LARGEST_WRITTEN_SORT: u32 = 1000;

/// Each comment, with the line break and the indentation after it.
fn comments(text: &str) -> Vec<&str> {
    let mut tokens = Lexer::new(text);
    let mut comments = Vec::new();
    while let Some(comment) = tokens.find(|token| token.kind == Kind::Comment)
        && let Some(space) = tokens.next()
    {
        comments.push(&text[comment.start..space.start + space.text.len()]);
    }
    comments
}

/// `new` as a replacement for `range`: after the comments that it would drop, and apart from the
/// words around it.
fn fitted(text: &str, range: TextRange, new: &str) -> String {
    let mut kept = comments(new).into_iter().peekable();
    let mut fitted: String = comments(&text[range])
        .into_iter()
        .filter(|comment| kept.next_if_eq(comment).is_none())
        .chain([new])
        .collect();
    let (before, after) = (&text[..range.start().into()], &text[range.end().into()..]);
    let touch = |left: &str, right: &str| {
        left.bytes().next_back().is_some_and(is_symbol_byte)
            && right.bytes().next().is_some_and(is_symbol_byte)
    };
    // Only a delimiter keeps two words apart. An edit inside a word or a string leaves it whole.
    if text[range].starts_with(['(', '|']) && touch(before, &fitted) {
        fitted.insert(0, ' ');
    }
    let left = if fitted.is_empty() { before } else { &fitted };
    if text[range].ends_with([')', '|']) && touch(left, after) {
        fitted.push(' ');
    }
    fitted
}

impl Checker<'_> {
    pub(in crate::infer) fn fit_fixes(&self, finding: &mut Finding) {
        for (place, new) in finding.fixes.iter_mut().flat_map(|fix| &mut fix.edits) {
            if let Place::Here(range) = *place {
                *new = fitted(self.text, range, new);
            }
        }
    }

    /// Whether a fix may write `name` here and mean the theory's symbol. Any declaration in the
    /// file rules that out, because a check may not look up a name that its text lacks.
    pub(in crate::infer) fn can_write(&self, name: &str) -> bool {
        let is_in_logic =
            |section: Section| self.context.logic.has(section.needs | section.expects);
        let is_symbol = theories::functions(name).iter().any(|found| is_in_logic(found.section))
            || theories::sort(name).is_some_and(|found| is_in_logic(found.section));
        is_symbol
            && !self.redeclared_builtins.contains(name)
            && self.locals.find(name).is_none()
            && self.sort_parameters.iter().all(|(parameter, _)| *parameter != name)
    }

    pub(in crate::infer) fn can_write_sort(&self, sort: Sort) -> bool {
        let is_nameable = |head: &Head| {
            matches!(head, Head::Uninterpreted(_) | Head::Datatype { .. })
                || self.can_write(head.name())
        };
        sort.size() <= LARGEST_WRITTEN_SORT
            && sort.head().is_none_or(is_nameable)
            && smtls_terms::with_stack(|| sort.args().iter().all(|&arg| self.can_write_sort(arg)))
    }

    /// In version 3, a literal is a constant like any other.
    pub(in crate::infer) fn reads_decimals(&self) -> bool {
        let is_real = |found: &Found| {
            found.declaration.function().is_some_and(|(own, _)| own.result == Sort::real())
        };
        !self.is_v3() || self.lookup("<.decimal.>", Namespace::Terms).first().is_some_and(is_real)
    }

    /// Offers to make the finding's text the first argument of `operator`, if that means the same.
    pub(in crate::infer) fn wrapped(
        &self,
        finding: Finding,
        title: &str,
        operator: &str,
        end: &str,
    ) -> Finding {
        let edits = surround(finding.range, &format!("({operator} "), end);
        if self.can_write(operator) { finding.fix(title, edits) } else { finding }
    }

    /// Offers `text`, which has these symbols, in place of the finding's, if it means the same.
    pub(in crate::infer) fn respelt(
        &self,
        finding: Finding,
        symbols: &[&str],
        text: String,
    ) -> Finding {
        match symbols.iter().all(|name| self.can_write(name)) {
            true => finding.respell(text),
            false => finding,
        }
    }
}
