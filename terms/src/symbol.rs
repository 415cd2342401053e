//! Names, and how they are spelt.

use std::fmt;
use std::sync::Arc;

/// A symbol without its bars: `|x|` and `x` are one name.
pub type Name = Arc<str>;

/// Whether the standard keeps the word for its own syntax, as it does the name of each command.
#[rustfmt::skip]
pub fn is_reserved(word: &str) -> bool {
    matches!(word,
        "!" | "_" | "as" | "exists" | "forall" | "lambda" | "let" | "match" | "par"
        | "BINARY" | "DECIMAL" | "HEXADECIMAL" | "NUMERAL" | "STRING"
        | "assert" | "check-sat" | "check-sat-assuming" | "declare-const" | "declare-datatype"
        | "declare-datatypes" | "declare-fun" | "declare-sort" | "declare-sort-parameter"
        | "define-const" | "define-fun" | "define-fun-rec" | "define-funs-rec" | "define-sort"
        | "echo" | "exit" | "get-assertions" | "get-assignment" | "get-info" | "get-model"
        | "get-option" | "get-proof" | "get-unsat-assumptions" | "get-unsat-core" | "get-value"
        | "pop" | "push" | "reset" | "reset-assertions" | "set-info" | "set-logic" | "set-option")
}

/// Displays a name as SMT-LIB, with bars where it needs them.
pub struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.0;
        // z3 reads a number wherever a digit follows a leading minus.
        let unsigned = name.strip_prefix('-').unwrap_or(name);
        let simple = !name.is_empty()
            && !unsigned.starts_with(|first: char| first.is_ascii_digit())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "+-/*=%?!.$_~&^<>@".contains(c))
            && !is_reserved(name);
        if simple { f.write_str(name) } else { write!(f, "|{name}|") }
    }
}

#[cfg(test)]
mod tests {
    use super::Quoted;

    #[test]
    fn bars_appear_only_where_needed() {
        let spelt = ["x!1", "a b", "", "1st", "let"].map(|name| Quoted(name).to_string());
        assert_eq!(spelt, ["x!1", "|a b|", "||", "|1st|", "|let|"]);
        let spelt =
            ["push", "NUMERAL", "-1", "-1x", "-", "-x"].map(|name| Quoted(name).to_string());
        assert_eq!(spelt, ["|push|", "|NUMERAL|", "|-1|", "|-1x|", "-", "-x"]);
    }
}
