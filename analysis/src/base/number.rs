//! Reading number literals.

use smtls_terms::{IBig, RBig, UBig};

/// The value of a numeral, decimal or fraction, with an optional `-`.
pub(crate) fn number_value(text: &str) -> RBig {
    let integer = |digits: &str| digits.parse::<IBig>().unwrap_or_default();
    if let Some((numerator, denominator)) = text.split_once('/') {
        return RBig::from_parts_signed(integer(numerator), integer(denominator));
    }
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    RBig::from_parts(integer(&format!("{whole}{fraction}")), UBig::from(10u8).pow(fraction.len()))
}
