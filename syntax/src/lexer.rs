//! Tokens. Every byte of the text belongs to exactly one.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u16)]
pub enum Kind {
    Whitespace,
    Comment,
    /// A control character or a Unicode space. It separates tokens, as its writer meant it to.
    OddSpace,
    Open,
    Close,
    Numeral,
    Decimal,
    /// cvc5's `1/3`.
    Rational,
    Hexadecimal,
    Binary,
    /// cvc5's `#f3m7`.
    FieldLiteral,
    String,
    Symbol,
    QuotedSymbol,
    /// A word with a character that only a quoted symbol may hold.
    OddSymbol,
    Keyword,
    /// A string or quoted symbol that runs to the end of the text, or text that nests too deep.
    Unclosed,
    List,
    Root,
}

impl Kind {
    pub(crate) const ALL: [Kind; 19] = {
        use Kind::*;
        [
            Whitespace,
            Comment,
            OddSpace,
            Open,
            Close,
            Numeral,
            Decimal,
            Rational,
            Hexadecimal,
            Binary,
            FieldLiteral,
            String,
            Symbol,
            QuotedSymbol,
            OddSymbol,
            Keyword,
            Unclosed,
            List,
            Root,
        ]
    };

    pub fn is_trivia(self) -> bool {
        matches!(self, Kind::Whitespace | Kind::Comment | Kind::OddSpace)
    }

    pub fn is_symbol(self) -> bool {
        matches!(self, Kind::Symbol | Kind::QuotedSymbol | Kind::OddSymbol)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl<'a> Token<'a> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// The name of a symbol, without its bars.
    pub fn symbol(&self) -> Option<&'a str> {
        symbol_name(self.kind, self.text)
    }
}

#[inline]
pub(crate) fn symbol_name(kind: Kind, text: &str) -> Option<&str> {
    match kind {
        Kind::Symbol | Kind::OddSymbol => Some(text),
        Kind::QuotedSymbol => Some(&text[1..text.len() - 1]),
        _ => None,
    }
}

static SYMBOL_BYTES: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 128 {
        table[byte] = (byte as u8).is_ascii_alphanumeric();
        byte += 1;
    }
    let punctuation = b"+-/*=%?!.$_~&^<>@";
    let mut index = 0;
    while index < punctuation.len() {
        table[punctuation[index] as usize] = true;
        index += 1;
    }
    table
};

/// Whether a simple symbol may hold this byte.
#[inline]
pub fn is_symbol_byte(byte: u8) -> bool {
    SYMBOL_BYTES[byte as usize]
}

#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t' | b'\r')
}

fn is_odd_space(c: char) -> bool {
    c.is_control() || c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
}

#[inline]
pub(crate) fn skip_while(bytes: &[u8], mut at: usize, keep: impl Fn(u8) -> bool) -> usize {
    while at < bytes.len() && keep(bytes[at]) {
        at += 1;
    }
    at
}

pub(crate) fn line_end(bytes: &[u8], at: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &bytes[at..]).map_or(bytes.len(), |found| at + found)
}

/// The end of the string or quoted symbol that opens at `start`, if it is closed.
pub(crate) fn quoted_end(bytes: &[u8], start: usize) -> Option<usize> {
    let quote = bytes[start];
    let mut at = start + 1;
    loop {
        at += memchr::memchr(quote, &bytes[at..])? + 1;
        if quote != b'"' || bytes.get(at) != Some(&b'"') {
            return Some(at);
        }
        at += 1;
    }
}

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Lexer { text, at: 0 }
    }

    pub(crate) fn starting_at(text: &'a str, at: usize) -> Self {
        Lexer { text, at }
    }

    /// The tokens that are not white space or comments.
    pub fn significant(self) -> impl Iterator<Item = Token<'a>> + Clone {
        self.filter(|token| !token.kind.is_trivia())
    }

    #[inline]
    fn token_at(&self, start: usize) -> (Kind, usize) {
        let bytes = self.text.as_bytes();
        match bytes[start] {
            b'(' => (Kind::Open, start + 1),
            b')' => (Kind::Close, start + 1),
            byte if is_space(byte) => (Kind::Whitespace, skip_while(bytes, start + 1, is_space)),
            b';' => (Kind::Comment, line_end(bytes, start)),
            quote @ (b'"' | b'|') => match quoted_end(bytes, start) {
                Some(end) if quote == b'"' => (Kind::String, end),
                Some(end) => (Kind::QuotedSymbol, end),
                None => (Kind::Unclosed, bytes.len()),
            },
            b'0'..=b'9' => number(bytes, start),
            b'#' => self.hash_literal(start),
            b':' if bytes.get(start + 1).is_some_and(|&next| is_symbol_byte(next)) => {
                (Kind::Keyword, skip_while(bytes, start + 1, is_symbol_byte))
            }
            _ => self.word(start),
        }
    }

    fn hash_literal(&self, start: usize) -> (Kind, usize) {
        let end = skip_while(self.text.as_bytes(), start + 1, is_symbol_byte);
        let all =
            |digits: &str, radix| !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix));
        let kind = match self.text[start + 1..end].split_at_checked(1) {
            Some(("x", digits)) if all(digits, 16) => Kind::Hexadecimal,
            Some(("b", digits)) if all(digits, 2) => Kind::Binary,
            Some(("f", rest))
                if rest.split_once('m').is_some_and(|(a, b)| all(a, 10) && all(b, 10)) =>
            {
                Kind::FieldLiteral
            }
            _ => return self.word(start),
        };
        (kind, end)
    }

    #[inline]
    fn word(&self, start: usize) -> (Kind, usize) {
        let bytes = self.text.as_bytes();
        let mut kind = Kind::Symbol;
        let mut at = start;
        loop {
            at = skip_while(bytes, at, is_symbol_byte);
            match bytes.get(at) {
                None | Some(b' ' | b')' | b'(' | b'\n' | b';' | b'"' | b'|') => return (kind, at),
                // `M::x` is one qualified name, but `x:named` is a symbol and a keyword.
                Some(b':') if bytes.get(at + 1) == Some(&b':') => at += 2,
                Some(b':')
                    if at > start && bytes.get(at + 1).is_some_and(|&b| is_symbol_byte(b)) =>
                {
                    return (kind, at);
                }
                Some(_) => match self.text[at..].chars().next() {
                    Some(c) if !is_odd_space(c) => at += c.len_utf8(),
                    Some(c) if at == start => return (Kind::OddSpace, at + c.len_utf8()),
                    _ => return (kind, at),
                },
            }
            kind = Kind::OddSymbol;
        }
    }
}

fn number(bytes: &[u8], start: usize) -> (Kind, usize) {
    let digits = |from| skip_while(bytes, from, |byte| byte.is_ascii_digit());
    let end = digits(start);
    match bytes.get(end) {
        Some(b'.') => (Kind::Decimal, digits(end + 1)),
        Some(b'/') if digits(end + 1) > end + 1 => (Kind::Rational, digits(end + 1)),
        _ => (Kind::Numeral, end),
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    #[inline]
    fn next(&mut self) -> Option<Token<'a>> {
        let start = self.at;
        if start >= self.text.len() {
            return None;
        }
        let (kind, end) = self.token_at(start);
        self.at = end;
        Some(Token { kind, text: &self.text[start..end], start })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use expect_test::expect;

    fn tokens(text: &str) -> String {
        let shown = Lexer::new(text).filter(|token| token.kind != Kind::Whitespace);
        shown.map(|token| format!("{:?}«{}»", token.kind, token.text)).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn kinds_are_listed_in_order() {
        assert!(Kind::ALL.iter().enumerate().all(|(index, &kind)| kind as usize == index));
    }

    #[test]
    fn literals() {
        expect![[r#"Numeral«12» Decimal«1.50» Rational«1/3» Hexadecimal«#xAf» Binary«#b01» OddSymbol«#b2» FieldLiteral«#f3m7» String«"a""b"» Symbol«-1»"#]]
            .assert_eq(&tokens(r#"12 1.50 1/3 #xAf #b01 #b2 #f3m7 "a""b" -1"#));
    }

    #[test]
    fn words_end_where_solvers_end_them() {
        expect!["Symbol«x» Keyword«:named» OddSymbol«M::x» Numeral«2» Symbol«y» Symbol«a» QuotedSymbol«|b;(|» Comment«;c» OddSymbol«é,» OddSpace«\u{a0}» Unclosed«|d»"]
            .assert_eq(&tokens("x:named M::x 2y a|b;(| ;c\ré,\u{a0}|d"));
    }
}
