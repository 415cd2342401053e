//! The standard modules, and the logics that are made of them.
//!
//! They are ordinary modules, with two liberties. `(declare-theory "NAME" operator...)` stands for
//! declarations of a theory's operators, taken from its `.sig` file; without operators it takes
//! all that a signature describes. `:narrowed` and `:narrowed-types` are `:consts` and `:types`
//! that leave the other symbols exported.

use std::fmt::Write;
use std::sync::LazyLock;

use smtls_syntax::Lexer;
use smtls_terms::{Head, Parameter, Sort};

use super::Fragment;
use super::normal::any_parameter;
use crate::base::logic::{Features, Logic};
use crate::base::theories::{self, Builtin, Support, Typing};

pub(crate) static SOURCE: LazyLock<String> = LazyLock::new(|| {
    let sources = [
        include_str!("standard/core.smt3"),
        include_str!("standard/numbers.smt3"),
        include_str!("standard/structures.smt3"),
    ];
    let expand = |line: &str| match line.trim().starts_with("(declare-theory") {
        true => declarations(line),
        false => format!("{line}\n"),
    };
    sources.iter().flat_map(|source| source.lines()).map(expand).collect()
});

/// Other names in use for the standard modules.
pub(crate) fn usual_name(name: &str) -> &str {
    match name {
        "Arrays" => "ArraysEx",
        "BitVectors" => "FixedSizeBitVectors",
        _ => name,
    }
}

/// The head of a standard module's type, which is the one that SMT-LIB 2 and the solver know.
pub(crate) fn head(name: &str) -> Option<Head> {
    theories::sort(name)
        .filter(|sort| sort.section.support == Support::Standard)?
        .pattern
        .head()
        .cloned()
}

fn declarations(line: &str) -> String {
    let mut words =
        Lexer::new(line).significant().skip(2).map(|token| token.text).filter(|&text| text != ")");
    let theory = words.next().unwrap_or_default().trim_matches('"');
    let wanted: Vec<&str> = words.collect();
    let is_wanted = |builtin: &&Builtin| {
        (builtin.section.theory, builtin.section.support, builtin.typing)
            == (theory, Support::Standard, Typing::Signature)
            && (wanted.is_empty() || wanted.contains(&builtin.name))
    };
    let mut builtins: Vec<&Builtin> = theories::all_functions().filter(is_wanted).collect();
    builtins.sort_by_key(|builtin| builtin.name);
    builtins.into_iter().map(declaration).collect()
}

fn declaration(builtin: &Builtin) -> String {
    let sorts = || builtin.signature.params.iter().chain([&builtin.signature.result]);
    let mut implicit: Vec<Sort> = Vec::new();
    for &sort in sorts() {
        any_parameter(sort, &mut |parameter| {
            let name = parameter.as_parameter().and_then(Parameter::name);
            let is_index = name.is_some_and(|name| name.starts_with(char::is_lowercase));
            implicit.extend(
                (is_index
                    && !implicit.contains(&parameter)
                    && !builtin.indices.contains(&parameter))
                .then_some(parameter),
            );
            false
        });
    }
    let mut ty = String::new();
    implicit.iter().for_each(|index| _ = write!(ty, "(! Int :var {index} :implicit) "));
    builtin.indices.iter().for_each(|index| _ = write!(ty, "(! Int :var {index}) "));
    let is_function = !ty.is_empty() || !builtin.signature.params.is_empty();
    ty += &sorts().map(Sort::to_string).collect::<Vec<_>>().join(" ");
    let ty = if is_function { format!("(-> {ty})") } else { ty };
    let attribute =
        builtin.associativity.map_or(String::new(), |attribute| format!(" {attribute}"));
    // Otherwise `(- x)` would be a subtraction that waits for its second argument.
    let no_partial =
        if builtin.name == "-" && builtin.associativity.is_some() { " :no-partial" } else { "" };
    format!(
        "  ; {}\n  (declare-const {} {ty}{attribute}{no_partial})\n",
        builtin.summary, builtin.name
    )
}

/// What a logic's module is made of.
pub(crate) struct Recipe {
    /// Opened in this order.
    pub modules: Vec<&'static str>,
    /// What it takes of Ints when it lacks their arithmetic.
    pub borrows_numerals: bool,
    pub left_out: &'static [&'static str],
    pub fragment: Fragment,
}

pub(crate) fn recipe(logic: &Logic) -> Recipe {
    use Features as F;
    let has = |features| logic.has(features);
    let parts = [
        (true, "Core"),
        (has(F::FLOATS), "FloatingPoint"),
        (has(F::STRINGS), "Strings"),
        (has(F::ARRAYS), "ArraysEx"),
        (
            has(F::BIT_VECTORS) || has(F::FLOATS),
            if has(F::REST) { "FixedSizeBitVectors" } else { "SizedBitVectors" },
        ),
        (has(F::REALS), if has(F::NONLINEAR) { "Reals" } else { "LinearReals" }),
        (has(F::INTS), if has(F::NONLINEAR) { "Ints" } else { "LinearInts" }),
    ];
    let mut modules: Vec<&str> =
        parts.into_iter().filter(|(wanted, _)| *wanted).map(|(_, name)| name).collect();
    let borrows_numerals =
        !has(F::INTS) && (has(F::BIT_VECTORS) || has(F::FLOATS) || has(F::STRINGS));
    if has(F::REALS) && !has(F::INTS) {
        modules.push("RealNumerals");
    }
    let is_closed = !has(F::QUANTIFIERS) && !has(F::FUNCTIONS);
    Recipe {
        modules,
        borrows_numerals,
        left_out: if has(F::QUANTIFIERS) { &[] } else { &["forall", "exists", "choose"] },
        fragment: Fragment {
            first_order: !has(F::MAPS),
            no_new_types: is_closed && !has(F::FREE_SORTS),
            no_new_functions: is_closed,
        },
    }
}

#[cfg(test)]
mod tests {
    use crate::infer::resolver;
    use crate::{Dialect, Document, Options};

    #[test]
    fn the_standard_modules_have_no_findings() {
        let analysis =
            Document::new("", Options { dialect: Some(Dialect::Smt3), ..Options::default() })
                .snapshot();
        let modules = &analysis.db().file().library(analysis.db()).standard;
        let findings = modules
            .values()
            .flat_map(|module| &resolver::checked(analysis.db(), module.input).findings);
        assert_eq!((modules.len(), findings.collect::<Vec<_>>()), (11, Vec::new()));
    }
}
