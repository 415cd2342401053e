//! Why a diagnostic matters, with a script that gets it and one that does not.
//! `smtls explain` and the rule reference are made from these.

use crate::base::dialect::Dialect;

pub struct Explanation {
    pub why: &'static str,
    pub dialect: Dialect,
    /// The two examples as one script: lines that begin with `-` are only in the bad one, and
    /// those with `+` only in the good one.
    pub(crate) difference: &'static str,
}

impl Explanation {
    fn example(&self, own: char, other: char) -> String {
        let lines = self
            .difference
            .lines()
            .map(str::trim_start)
            .filter(|line| !line.is_empty() && !line.starts_with(other));
        lines
            .map(|line| format!("{}\n", line.strip_prefix(own).unwrap_or(line).trim_start()))
            .collect()
    }

    pub fn bad(&self) -> String {
        self.example('-', '+')
    }

    pub fn good(&self) -> String {
        self.example('+', '-')
    }
}
