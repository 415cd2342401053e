//! Decides what of a stranger's script a solver may see, so that solving it opens no file and
//! runs no program.
//!
//! A parameter passes only if its value cannot be a path or a program's name: a Boolean, a number,
//! or a plain word for a parameter that chooses among methods. The text is also respelt wherever
//! a solver's lexer could cut it otherwise than ours, and so find a command inside another.

use std::borrow::Cow;

use smtls_syntax::{CommandKind, Kind, Lexer, Token};

/// Even a Boolean makes a solver write somewhere when the parameter's name has one of these.
const FILE_WORDS: &str = "aig channel dir dot drat dump err file filesystem folder in include log \
    oracle oracles out output path prefix root save trace write";

/// The last words of the parameters whose values name a method.
const METHOD_WORDS: &str = "bitblast check checker cores cutoff decision encoding engine ext format \
    gc granularity heuristic id ineq inference int logic mbqi mode orientation pat phase priority \
    relation resolve restart reward sel selection simplification solver strategy table technique when";

/// After `dump`, these print on standard output.
const PRINTED: [&str; 5] = ["difficulty", "instantiations", "models", "proofs", "unsat"];

const TERM_ATTRIBUTES: [&str; 9] = [
    ":id",
    ":lblneg",
    ":lblpos",
    ":named",
    ":no-pattern",
    ":pattern",
    ":qid",
    ":skolemid",
    ":weight",
];

/// The text for a solver. An error is a sentence on what is withheld.
pub fn vet(source: &str, kind: Option<CommandKind>) -> Result<String, String> {
    use CommandKind::*;
    let withheld = |what: &str, why: &str| Err(format!("`{what}` was withheld: {why}"));
    match kind {
        Some(Include) => return withheld("include", "it opens another file"),
        Some(DeclareOracleFun) => return withheld("declare-oracle-fun", "it runs a program"),
        Some(GetProofGraph) => return withheld("get-proof-graph", "it writes a file"),
        // Their keywords are attributes of terms.
        None
        | Some(
            Assert | AssertNot | CheckSat | CheckSatAssuming | DefineConst | DefineFun
            | DefineFunRec | DefineFunsRec | GetValue,
        ) => {}
        Some(_) => {
            if let Some(keyword) = unsafe_parameter(source) {
                return withheld(keyword, "it could name a file or a program");
            }
        }
    }
    respell(source)
}

fn unsafe_parameter(source: &str) -> Option<&str> {
    let mut tokens = Lexer::new(source).significant().peekable();
    while let Some(token) = tokens.next() {
        let value = tokens.peek().filter(|next| next.kind != Kind::Close);
        if token.kind == Kind::Keyword && value.is_some_and(|value| !is_safe(token.text, value)) {
            return Some(token.text);
        }
    }
    None
}

fn is_safe(keyword: &str, value: &Token<'_>) -> bool {
    if TERM_ATTRIBUTES.contains(&keyword) {
        return true;
    }
    let name = keyword.to_ascii_lowercase();
    let words: Vec<_> = name.split([':', '.', '-', '_']).collect();
    let is_among = |list: &str, word: &str| list.split(' ').any(|listed| listed == word);
    let writes = |(at, word): (usize, &&str)| match (*word, words.get(at + 1)) {
        ("dump", Some(next)) if PRINTED.contains(next) => false,
        _ => is_among(FILE_WORDS, word) || word.ends_with("files"),
    };
    if words.iter().enumerate().any(writes) {
        return false;
    }
    let text = value.text.trim_matches(['"', '|']);
    let has_only =
        |marks: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c));
    let is_number = text.bytes().any(|byte| byte.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_digit() || b".-".contains(&byte));
    match words.last().copied().unwrap_or_default() {
        _ if is_number || ["true", "false"].iter().any(|word| text.eq_ignore_ascii_case(word)) => {
            true
        }
        // z3 reads these two values as expressions.
        "cost" => has_only("_") || text.starts_with('(') && has_only(" ()+-*/._<>="),
        "tactic" => has_only(" ()!:._-") && unsafe_parameter(text).is_none(),
        last => is_among(METHOD_WORDS, last) && has_only("_-"),
    }
}

/// Keeps every token's line, and its column where it can.
fn respell(source: &str) -> Result<String, String> {
    let mut text = String::with_capacity(source.len());
    for token in Lexer::new(source) {
        match token.kind {
            // For z3 a lone carriage return ends no comment.
            Kind::Comment => {}
            Kind::Whitespace if token.text.contains('\r') => {
                text += &token.text.replace("\r\n", "\n").replace('\r', "\n");
            }
            Kind::OddSpace => text.push(' '),
            // For z3, `\|` closes no symbol, and `#|` opens a comment.
            Kind::QuotedSymbol | Kind::OddSymbol
                if token.symbol().is_some_and(|s| s.ends_with('\\')) =>
            {
                return Err("the command was withheld: z3 misreads a name that ends in `\\`".into());
            }
            Kind::OddSymbol => text.extend(["|", token.text, "|"]),
            _ => text += token.text,
        }
    }
    Ok(text)
}

/// For a solver that reads `\"` as an escape, as Yices does, and so would go on past a string's end.
pub fn without_escaped_quotes(text: &str) -> Cow<'_, str> {
    if !text.contains("\\\"") {
        return text.into();
    }
    let respelt = Lexer::new(text).map(|token| match token.kind {
        Kind::String => token.text.replace("\\\"", "\\u{5c}\""),
        _ => token.text.to_owned(),
    });
    respelt.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::session::role::kind_of;

    fn passes(source: &str) -> bool {
        vet(source, kind_of(source)).is_ok()
    }

    #[test]
    fn what_verifiers_and_tutorials_set_passes() {
        for source in [
            "(set-option :smt.QI.EAGER_THRESHOLD 100.0)",
            "(set-option :smt.RESTART_FACTOR |1.5|)",
            "(set-option :smt.qi.cost \"(+ weight generation)\")",
            "(set-option :smt.qi.profile true)",
            "(set-option :fixedpoint.engine datalog)",
            "(set-option :dump_models true)",
            "(set-option :tactic.default_tactic |(then simplify (! smt :mbqi false))|)",
            "(assert-soft (! p :named a/b) :weight 2 :id goal)",
            "(check-sat-using (using-params smt :arith.solver 2))",
            "(get-option :regular-output-channel)",
            "(assert (! p :note \"a/b\"))",
        ] {
            assert!(passes(source), "{source}");
        }
    }

    #[test]
    fn what_could_name_a_file_or_a_program_is_withheld() {
        for source in [
            "(set-option :solver.proof.log true)",
            "(set-option :TRACE true)",
            "(set-option :solver.axioms2files true)",
            "(set-option :some.future.sink out)",
            "(set-option :some.future.mode ../out)",
            "(set-option :tactic.default_tactic \"(! sat :drat.file out)\")",
            "(apply (using-params sat :drat.file out))",
            "(declare-tactic t (! sat :inprocess.out 1))",
            "(query q :print_aig out)",
            "(get-proof-graph)",
            "(assert |a\\|)",
        ] {
            assert!(!passes(source), "{source}");
        }
    }

    #[test]
    fn no_command_hides_in_a_comment_or_a_symbol() {
        assert_eq!(respell("(assert ;)(exit)\r a#|b|)").unwrap(), "(assert \n |a#||b|)");
    }
}
