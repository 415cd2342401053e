//! The options that mean something without an external solver.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::engine::Strategy;

#[derive(Clone, Copy)]
enum Values {
    Boolean,
    /// Only `false` is supported.
    Off,
    Numeral,
    Channel,
    Priority,
}

/// Each with its first value.
const KNOWN: [(&str, &str, Values); 20] = [
    (":diagnostic-output-channel", "\"stderr\"", Values::Channel),
    (":global-declarations", "false", Values::Boolean),
    (":incremental", "true", Values::Boolean),
    (":interactive-mode", "true", Values::Boolean),
    (":opt.priority", "lex", Values::Priority),
    (":print-success", "false", Values::Boolean),
    (":produce-assertions", "true", Values::Boolean),
    (":produce-assignments", "true", Values::Boolean),
    (":produce-models", "true", Values::Boolean),
    (":produce-proofs", "false", Values::Off),
    (":produce-unsat-assumptions", "true", Values::Boolean),
    (":produce-unsat-cores", "true", Values::Boolean),
    (":random-seed", "0", Values::Numeral),
    (":regular-output-channel", "\"stdout\"", Values::Channel),
    (":reproducible-resource-limit", "0", Values::Numeral),
    (":rlimit", "0", Values::Numeral),
    (":rlimit-per", "0", Values::Numeral),
    (":timeout", "0", Values::Numeral),
    (":tlimit-per", "0", Values::Numeral),
    (":verbosity", "0", Values::Numeral),
];

pub enum Refusal {
    Unsupported,
    /// Says what the value must be.
    BadValue(&'static str),
}

#[derive(Default)]
pub struct Options {
    values: BTreeMap<&'static str, String>,
    pub strategy: Strategy,
}

fn find(keyword: &str) -> Option<(&'static str, &'static str, Values)> {
    let keyword = if keyword == ":global-decls" { ":global-declarations" } else { keyword };
    KNOWN.into_iter().find(|(known, ..)| *known == keyword)
}

/// The option's standard name, if it can take the value.
pub fn admit(keyword: &str, value: &str) -> Result<&'static str, Refusal> {
    let (known, _, values) = find(keyword).ok_or(Refusal::Unsupported)?;
    let is_numeral = !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit());
    match (values, value.trim_matches('"')) {
        (Values::Boolean, "true" | "false") | (Values::Off, "false") => Ok(known),
        (Values::Boolean, _) => Err(Refusal::BadValue("`true` or `false`")),
        (Values::Numeral, _) if is_numeral => Ok(known),
        (Values::Numeral, _) => Err(Refusal::BadValue("a numeral")),
        (Values::Channel, "stdout" | "stderr") if value.starts_with('"') => Ok(known),
        (Values::Priority, "lex" | "box" | "pareto") if !value.starts_with('"') => Ok(known),
        (Values::Priority, _) => Err(Refusal::BadValue("`lex`, `box` or `pareto`")),
        (Values::Channel | Values::Off, _) => Err(Refusal::Unsupported),
    }
}

/// Whether the option is about our own output, which no other solver has a say in.
pub fn is_about_output(keyword: &str) -> bool {
    matches!(keyword, ":print-success" | ":regular-output-channel" | ":diagnostic-output-channel")
}

impl Options {
    pub fn set(&mut self, keyword: &str, value: &str) -> Result<(), Refusal> {
        self.values.insert(admit(keyword, value)?, value.to_owned());
        Ok(())
    }

    /// Takes one of z3's options about quantifiers, in any of its spellings. False for all others.
    pub fn steer(&mut self, keyword: &str, value: &str) -> bool {
        let name = keyword.to_ascii_lowercase().replace('-', "_");
        let cost = || value.parse::<f64>().ok().map(|cost| cost as u32);
        let Strategy { mbqi, ematching, eager_cost, lazy_cost, .. } = &mut self.strategy;
        match name.strip_prefix(":smt.") {
            Some("mbqi") => value.parse().ok().map(|is_on| *mbqi = is_on),
            Some("ematching") => value.parse().ok().map(|is_on| *ematching = is_on),
            Some("qi.eager_threshold") => cost().map(|cost| *eager_cost = cost),
            Some("qi.lazy_threshold") => cost().map(|cost| *lazy_cost = cost),
            _ => None,
        }
        .is_some()
    }

    pub fn get(&self, keyword: &str) -> Option<&str> {
        let (known, first, _) = find(keyword)?;
        Some(self.values.get(known).map_or(first, String::as_str))
    }

    /// Whether the script itself has set the option to `value`.
    pub fn is(&self, keyword: &str, value: &str) -> bool {
        self.values.get(keyword).is_some_and(|own| own == value)
    }

    /// The least of these limits. 0 is none.
    fn least(&self, keywords: &[&str]) -> Option<u64> {
        let limits = keywords.iter().filter_map(|keyword| self.values.get(keyword)?.parse().ok());
        limits.filter(|&limit| limit > 0 && limit != u64::from(u32::MAX)).min()
    }

    pub fn time_per_check(&self) -> Option<Duration> {
        self.least(&[":timeout", ":tlimit-per"]).map(Duration::from_millis)
    }

    pub fn work_per_check(&self) -> Option<u64> {
        self.least(&[":rlimit", ":rlimit-per", ":reproducible-resource-limit"])
    }
}
