//! Floats and rounding modes, as z3 prints them.

use smtls_terms::{Format, Op, RoundingMode, Sort, Store, UBig};

use super::bit_vector;

/// `None` for a sort of another theory.
pub fn value(store: &Store, sort: Sort, bits: &UBig) -> Option<String> {
    if RoundingMode::is_sort(sort) {
        let names = RoundingMode::from_bits(bits)?.names();
        // A script whose logic has no floats may use these names for itself.
        let free = names.into_iter().find(|name| !store.has_name(name));
        return Some(free.map_or_else(|| format!("(as {} {sort})", names[0]), str::to_owned));
    }
    let format @ Format { exponent, significand } = Format::of(sort)?;
    let (magnitude, sign) = (format.magnitude(bits), bits >> (format.width() - 1));
    let name = match sign.is_zero() {
        _ if magnitude > format.infinity() => "NaN",
        true if magnitude.is_zero() => "+zero",
        false if magnitude.is_zero() => "-zero",
        true if magnitude == format.infinity() => "+oo",
        false if magnitude == format.infinity() => "-oo",
        _ => {
            let field = &magnitude >> format.fraction();
            let fraction = &magnitude - (&field << format.fraction());
            let field = bit_vector(Sort::bit_vector(exponent), &field);
            let fraction = bit_vector(Sort::bit_vector(significand - 1), &fraction);
            return Some(format!("(fp #b{sign} {field} {fraction})"));
        }
    };
    Some(format!("(_ {name} {exponent} {significand})"))
}

/// The operator with the indices that its result's sort gives it.
pub fn operator(op: Op, result: Sort) -> String {
    match (op, result.args()) {
        (Op::ToFp | Op::ToFpUnsigned, [exponent, significand]) => {
            format!("(_ {} {exponent} {significand})", op.name())
        }
        (Op::FpToUbv | Op::FpToSbv, [width]) => format!("(_ {} {width})", op.name()),
        _ => op.name().to_owned(),
    }
}

/// The sorts of the arguments of an operator with open cases, whose last argument has sort `from`.
pub fn parameters(op: Op, from: Sort) -> Vec<Sort> {
    match op {
        Op::FpToUbv | Op::FpToSbv => vec![RoundingMode::sort(), from],
        Op::FpMin | Op::FpMax => vec![from; 2],
        _ => vec![from],
    }
}
