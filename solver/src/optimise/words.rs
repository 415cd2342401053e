//! Raising an unsigned bit-vector, one bit at a time from the highest.
//!
//! A bit outweighs all those below it, so each is set if any model with the higher bits allows it.

use dashu_base::{BitTest, UnsignedAbs};
use smtls_terms::{Op, RBig, Sort, TermId, TermKind, UBig};

use super::search::Search;
use super::{Extent, Shortfall};

/// No model has more than `ceiling`.
pub fn raise(
    search: &mut Search<'_>,
    goal: TermId,
    width: u32,
    ceiling: &mut Option<RBig>,
) -> Result<(), Shortfall> {
    let (mut best, mut settled) = (search.value(goal)?.floor().unsigned_abs(), vec![]);
    let one = search.builder.term(TermKind::BitVector(UBig::ONE), Sort::bit_vector(1), &[]);
    for place in (0..width).rev() {
        let bit = TermKind::Op(Op::Extract, [place; 2]);
        let bit = search.builder.term(bit, Sort::bit_vector(1), &[goal]);
        settled.push(search.builder.equal(bit, one));
        if best.bit(place as usize) {
            continue;
        }
        *ceiling = Some((&best | ((UBig::ONE << (place as usize + 1)) - 1u8)).into());
        if search.check(&settled)? {
            best = search.value(goal)?.floor().unsigned_abs();
        } else if let Some(last) = settled.last_mut() {
            *last = search.builder.not(*last);
        }
    }
    Ok(())
}

/// The extent of minus a word, from that of its inverse. Without a width, the extent itself.
pub fn uninverted(extent: Extent, width: Option<u32>) -> Extent {
    let Some(ones) = width.map(|width| RBig::from((UBig::ONE << width as usize) - 1u8)) else {
        return extent;
    };
    match extent {
        Extent::Attained(value) => Extent::Attained(value - ones),
        Extent::Between(low, high) => {
            Extent::Between(low - &ones, Some(high.map_or(RBig::ZERO, |high| high - ones)))
        }
        other => other,
    }
}
