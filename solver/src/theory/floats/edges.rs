//! The floats at which formulas most often change their value, for quantifiers to try.

use smtls_terms::{Format, Sort, UBig};

use crate::term::{Term, Terms};

/// None for a sort that is no format.
pub fn edges(terms: &mut Terms, sort: Sort) -> Vec<Term> {
    let Some(format) = Format::of(sort) else { return vec![] };
    let one = UBig::from(format.bias() as u64) << format.fraction();
    let sizes = [format.infinity(), format.infinity() - 1u8, UBig::ZERO, one, UBig::ONE];
    let signed = sizes.into_iter().flat_map(|size| [size.clone(), size | format.sign()]);
    signed.chain([format.nan()]).map(|bits| terms.float(bits, sort)).collect()
}

/// Every other round, equations that put the constants in `universals` at edges. An instance rules
/// out one float at a time, so the search would never get there by itself.
pub fn edge_wishes(
    terms: &mut Terms,
    universals: &[Term],
    round: u32,
) -> impl Iterator<Item = Term> {
    let mut wishes = vec![];
    for term in terms.subterms(if round.is_multiple_of(2) { universals } else { &[] }) {
        let edges = if terms.is_unknown(term) { edges(terms, terms.sort(term)) } else { vec![] };
        if let Some(&edge) = edges.get((round as usize / 2).wrapping_sub(1)) {
            wishes.push(terms.eq(term, edge));
        }
    }
    wishes.into_iter()
}
