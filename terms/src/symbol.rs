//! Names, and how they are spelt.

use std::fmt;
use std::sync::Arc;

/// A symbol without its bars: `|x|` and `x` are one name.
pub type Name = Arc<str>;

/// Displays a name as SMT-LIB, with bars where it needs them.
pub struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const RESERVED: [&str; 9] =
            ["!", "_", "as", "exists", "forall", "lambda", "let", "match", "par"];
        let name = self.0;
        let simple = name.starts_with(|first: char| !first.is_ascii_digit())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "+-/*=%?!.$_~&^<>@".contains(c))
            && !RESERVED.contains(&name);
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
    }
}
