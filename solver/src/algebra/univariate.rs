//! Isolation of real roots, by bisection and Descartes's rule of signs.
//!
//! The sign changes among the coefficients bound the number of positive roots, and are exact when
//! they are 0 or 1. A Möbius transformation makes that a test for any interval. The polynomials are
//! irreducible and not linear, so no root is repeated or lies on a rational end.

use dashu_base::BitTest;
use smtls_terms::IBig;

use super::{Bounded, Work};

/// The constant one comes first.
pub type Coefficients = Vec<IBig>;

/// From `start` to `start + 1`, in steps of two to the power of minus `precision`.
#[derive(Clone, Debug)]
pub struct Dyadic {
    pub start: IBig,
    pub precision: usize,
}

/// The bits of the longest coefficient.
pub fn longest(polynomial: &[IBig]) -> usize {
    polynomial.iter().map(|constant| constant.bit_len()).max().unwrap_or(0)
}

/// The value at `numerator / 2^precision`, times `2^(precision · degree)`.
pub fn scaled_value(polynomial: &[IBig], numerator: &IBig, precision: usize) -> IBig {
    let parts = polynomial.iter().rev().enumerate();
    parts.fold(IBig::ZERO, |sum, (place, part)| sum * numerator + (part << (place * precision)))
}

/// With `x + 1` for `x`.
fn shifted(mut polynomial: Coefficients, work: &Work) -> Bounded<Coefficients> {
    let count = polynomial.len();
    work.spend(count * count / 4 * (1 + longest(&polynomial) / 1024) + count)?;
    for start in 0..count {
        for place in (start..count - 1).rev() {
            let (low, high) = polynomial.split_at_mut(place + 1);
            low[place] += &high[0];
        }
    }
    Ok(polynomial)
}

fn sign_changes(polynomial: &[IBig]) -> usize {
    let signs = polynomial.iter().filter(|part| !part.is_zero()).map(|part| part.sign());
    signs.clone().zip(signs.skip(1)).filter(|(a, b)| a != b).count()
}

/// An interval for each real root, in order.
pub fn isolate(polynomial: &[IBig], work: &Work) -> Bounded<Vec<Dyadic>> {
    let mirrored =
        polynomial.iter().enumerate().map(|(n, a)| if n % 2 == 1 { -a } else { a.clone() });
    let mut roots = positive_roots(&mirrored.collect::<Vec<_>>(), work)?;
    roots.reverse();
    roots.iter_mut().for_each(|root| root.start = -&root.start - IBig::ONE);
    roots.extend(positive_roots(polynomial, work)?);
    Ok(roots)
}

fn positive_roots(polynomial: &[IBig], work: &Work) -> Bounded<Vec<Dyadic>> {
    if sign_changes(polynomial) == 0 {
        return Ok(vec![]);
    }
    // Fujiwara's bound: every root is below two to this power.
    let degree = polynomial.len() - 1;
    let leading = polynomial[degree].bit_len();
    let excess =
        |n: usize| (polynomial[n].bit_len() + 2).saturating_sub(leading).div_ceil(degree - n);
    let reach = (0..degree).map(excess).max().unwrap_or(0) + 1;
    // Each pending polynomial has between 0 and 1 the roots of one interval.
    let scaled = polynomial.iter().enumerate().map(|(power, part)| part << (power * reach));
    let (mut pending, mut roots) = (vec![(scaled.collect::<Vec<_>>(), IBig::ZERO, 0)], vec![]);
    while let Some((part, mut start, depth)) = pending.pop() {
        match sign_changes(&shifted(part.iter().rev().cloned().collect(), work)?) {
            0 => {}
            1 => {
                let below = scaled_value(&part, &IBig::ZERO, 0).sign();
                for width in (0..reach.saturating_sub(depth)).rev() {
                    work.spend_products(degree, [longest(polynomial) + degree * reach, reach])?;
                    start <<= 1;
                    let middle = (&start + IBig::ONE) << width;
                    start += u8::from(scaled_value(polynomial, &middle, 0).sign() == below);
                }
                roots.push(Dyadic { start, precision: depth.saturating_sub(reach) });
            }
            _ => {
                let halved = part.iter().enumerate().map(|(power, part)| part << (degree - power));
                let left: Coefficients = halved.collect();
                pending.push((shifted(left.clone(), work)?, (&start << 1) + IBig::ONE, depth + 1));
                pending.push((left, start << 1, depth + 1));
            }
        }
    }
    Ok(roots)
}
