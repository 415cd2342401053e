//! What the SMT-LIB benchmark library asks of a submission, beyond following the standard.

use std::ops::Range;

use smtls_syntax::Lexer;

use crate::base::code::{Code, rules};
use crate::base::diagnostic::Diagnostic;

rules! {
    BenchmarkRule "benchmark-rule" Error Always {
        summary: "A script breaks a rule of the SMT-LIB benchmark library.",
        why: "The library turns such a submission down. Only the `benchmark` profile reports this.",
        example: Smt2
           "+ (set-info :smt-lib-version 2.6)
            (set-logic QF_UF)
            + (set-info :source |An example.|)
            + (set-info :license \"CC0\")
            + (set-info :category \"crafted\")
            + (set-info :status sat)
            (check-sat)
            + (exit)",
    }
}

const HEADER: [&str; 5] = [":smt-lib-version", "set-logic", ":source", ":license", ":category"];

/// A command by its name, or a `set-info` by its keyword.
struct Step<'a> {
    name: &'a str,
    value: &'a str,
    range: Range<usize>,
}

/// `commands` are the ranges of all commands in `text`.
pub(crate) fn broken_rules(
    text: &str,
    commands: impl Iterator<Item = Range<usize>>,
) -> Vec<Diagnostic> {
    let step = |segment: Range<usize>| {
        let mut words = Lexer::new(&text[segment.clone()]).significant().skip(1);
        let name = words
            .next()
            .and_then(|name| if name.text == "set-info" { words.next() } else { Some(name) })?;
        let value = words.next().map_or("", |value| value.text);
        Some(Step {
            name: name.text,
            value,
            range: segment.start + name.start..segment.start + name.end(),
        })
    };
    let steps: Vec<Step<'_>> = commands.filter_map(step).collect();
    let at =
        |index: usize| steps.get(index).or(steps.last()).map_or(0..0, |step| step.range.clone());
    let mut found = Vec::new();
    let mut report =
        |range, message: String| found.push(Diagnostic::new(Code::BenchmarkRule, range, message));

    if let Some(index) = (0..HEADER.len())
        .find(|&index| steps.get(index).is_none_or(|step| step.name != HEADER[index]))
    {
        report(
            at(index),
            format!(
                "expected `{}` here: a benchmark begins with `{}`",
                HEADER[index],
                HEADER.join("`, `")
            ),
        );
    }
    let mut has_status = false;
    for Step { name, value, range } in &steps {
        let allowed: &[&str] = match *name {
            ":category" => &["\"crafted\"", "\"random\"", "\"industrial\""],
            ":status" => &["sat", "unsat", "unknown"],
            "check-sat" | "check-sat-assuming" if !std::mem::take(&mut has_status) => {
                report(
                    range.clone(),
                    "each check needs a `(set-info :status …)` of its own before it".to_owned(),
                );
                continue;
            }
            _ => continue,
        };
        has_status |= *name == ":status";
        if !allowed.contains(value) {
            report(range.clone(), format!("`{name}` must be one of `{}`", allowed.join("`, `")));
        }
    }
    if !steps.iter().any(|step| step.name.starts_with("check-sat")) {
        report(at(steps.len()), "a benchmark needs a `check-sat`".to_owned());
    }
    if steps.last().is_none_or(|last| last.name != "exit") {
        report(at(steps.len()), "a benchmark ends with `(exit)`".to_owned());
    }
    found
}
