//! `:restrict` and `:syntax` at an application.

use smtls_syntax::{Lexer, TextRange};
use smtls_terms::Sort;

use super::infer::Inference;
use crate::base::code::Code;
use crate::base::text::{shorten, shown};
use crate::db::finding::Finding;
use crate::db::smt3::grammar::Category;
use crate::db::smt3::linear::Linear;
use crate::db::smt3::normal::{Substitution, any_parameter, as_truth};
use crate::db::smt3::{Annotated, Restriction, Rule};
use crate::infer::{Checker, Typed};

#[derive(Clone, Copy)]
pub(super) struct Argument {
    /// In normal form.
    pub value: Sort,
    pub typed: Typed,
}

/// `text` with each variable replaced by what `replacement` gives for it.
pub(super) fn instantiated(
    restriction: &Restriction,
    replacement: impl Fn(Sort) -> Option<String>,
) -> String {
    let replace = |token: smtls_syntax::Token<'_>| {
        let variable = restriction.names.iter().find(|(name, _)| Some(&**name) == token.symbol());
        variable
            .and_then(|(_, variable)| replacement(*variable))
            .unwrap_or_else(|| token.text.to_owned())
    };
    shorten(&Lexer::new(&restriction.text).map(replace).collect::<String>()).to_string()
}

/// Orders alternatives by their errors, and then by their warnings.
pub(super) fn gravity(findings: &[Finding]) -> (usize, usize) {
    (findings.iter().filter(|finding| finding.code.is_error()).count(), findings.len())
}

fn normal_form(inference: &Inference, variable: Sort) -> Option<String> {
    Some(inference.instantiate(variable))
        .filter(|value| !value.has_hole())
        .map(|v| v.brief().to_string())
}

/// The argument for `variable`, or the value that was inferred for it.
pub(super) fn as_written<'p>(
    checker: &Checker<'_>,
    mut pairs: impl Iterator<Item = (&'p Annotated, Option<Argument>)>,
    inference: &Inference,
    variable: Sort,
) -> Option<String> {
    let given = pairs.find(|(param, _)| param.variable == Some(variable)).and_then(|pair| pair.1);
    given
        .map(|argument| checker.source(argument.typed.range).to_owned())
        .or_else(|| normal_form(inference, variable))
}

impl<'a> Checker<'a> {
    /// What the arguments of `name` provably break. An implicit parameter has no argument.
    pub(super) fn violations<'p>(
        &self,
        name: &str,
        pairs: impl Iterator<Item = (&'p Annotated, Option<Argument>)> + Clone,
        inference: &Inference,
        whole: TextRange,
    ) -> Vec<Finding> {
        let normal_form = |variable| normal_form(inference, variable);
        let as_written = |variable| as_written(self, pairs.clone(), inference, variable);
        let mut findings = Vec::new();
        for (param, argument) in pairs.clone() {
            let range = argument.map_or(whole, |argument| argument.typed.range);
            for restriction in &param.restrictions {
                let is_false =
                    |condition| as_truth(inference.instantiate(condition)) == Some(false);
                let finding = match &restriction.rule {
                    Rule::Holds(condition) | Rule::TypeHolds(condition) if is_false(*condition) => {
                        let code = if matches!(restriction.rule, Rule::Holds(_)) {
                            Code::RestrictionViolated
                        } else {
                            Code::TypeRestriction
                        };
                        let (written, evaluated) = (
                            instantiated(restriction, as_written),
                            instantiated(restriction, normal_form),
                        );
                        let that_is = if written == evaluated {
                            String::new()
                        } else {
                            format!(", that is `{evaluated}`")
                        };
                        Finding::new(
                            code,
                            range,
                            format!(
                                "`{}` requires `{written}`{that_is}, which is false",
                                shown(name)
                            ),
                        )
                    }
                    Rule::Syntax(category) => {
                        let inferred = || {
                            param
                                .variable
                                .map(|variable| inference.instantiate(variable))
                                .filter(|value| !value.has_hole())
                        };
                        let Some(value) = argument.map(|argument| argument.value).or_else(inferred)
                        else {
                            continue;
                        };
                        if self.belongs(value, argument.map(|argument| argument.typed), category) {
                            continue;
                        }
                        let text = argument.map_or(value.brief().to_string(), |argument| {
                            shorten(self.source(argument.typed.range)).to_string()
                        });
                        let message = format!(
                            "`{}` takes only `{}` here, and `{text}` does not reduce to that",
                            shown(name),
                            category.name()
                        );
                        let mut finding = Finding::new(Code::SyntaxRestriction, range, message);
                        finding.help = category
                            .description()
                            .map(|description| format!("`{}` is {description}", category.name()));
                        finding
                    }
                    _ => continue,
                };
                findings.push(finding.here(restriction.place, "the restriction is declared"));
            }
        }
        findings
    }

    fn belongs(&self, value: Sort, typed: Option<Typed>, category: &Category) -> bool {
        if value.has_error() {
            return true;
        }
        let carried = |variable: Sort| self.v3.carried.get(&variable).cloned().unwrap_or_default();
        let carried_by_name = |name: &str| {
            self.locals
                .find(name)
                .map_or(Vec::new(), |at| carried(self.value_of(self.locals.stack[at].value)))
        };
        // A `let` variable is a symbol only in its spelling.
        let is_plain = |typed: &Typed| {
            Lexer::new(self.source(typed.range)).filter_map(|token| token.symbol()).all(|name| {
                self.locals
                    .find(name)
                    .is_none_or(|at| self.value_of(self.locals.stack[at].value).head().is_none())
            })
        };
        if typed
            .filter(is_plain)
            .is_some_and(|typed| category.has_text(self.source(typed.range), &carried_by_name))
        {
            return true;
        }
        if value.has_hole() {
            return false;
        }
        // Arithmetic on variables that will be numbers will be a number.
        let mut sample = Substitution::default();
        let has_other_variable = any_parameter(value, &mut |variable| {
            sample.0.push((variable, Sort::index(1000u32)));
            !carried(variable).iter().any(Category::is_numeric)
        });
        let is_arithmetic = value.head().is_some()
            && !has_other_variable
            && !sample.0.is_empty()
            && Linear::of(sample.apply(value)).as_number().is_some();
        category.has(value, &carried) || is_arithmetic && category.is_numeric()
    }

    /// Several exports of a symbol are alternatives: reports the findings of the one that fits best.
    pub(super) fn report_mildest(&mut self, alternatives: Vec<Vec<Finding>>) {
        for finding in
            alternatives.into_iter().min_by_key(|findings| gravity(findings)).unwrap_or_default()
        {
            self.report(finding);
        }
    }
}
