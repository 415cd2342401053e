//! The values of a type that the terms of a syntactic category denote.

use smtls_terms::Sort;

use super::grammar::Category;

#[derive(PartialEq, Eq)]
pub(crate) enum Denoted {
    All,
    From(u8),
    Unknown,
}

pub(crate) fn denoted(category: &Category, sort: Sort) -> Denoted {
    let Category::Predefined(name) = category else { return Denoted::Unknown };
    match *name {
        "<.symbol.>" | "<.bool_value.>" | "<.binary.>" | "<.hexadecimal.>" => Denoted::All,
        _ if sort != Sort::int() => Denoted::Unknown,
        "<.int_value.>" | "<.signed_numeral.>" => Denoted::All,
        "<.numeral.>" => Denoted::From(0),
        "<.pos_numeral.>" => Denoted::From(1),
        _ => Denoted::Unknown,
    }
}
