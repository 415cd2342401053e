//! Floating-point operators on values.
//!
//! LLVM's APFloat does the arithmetic of IEEE 754's own formats. It has no square root and no
//! format that is chosen at run time, so the rest is the standard's definition in exact rationals.

mod exact;
mod library;

use std::cmp::Ordering;

use dashu_base::{BitTest, RemEuclid};
use smtls_terms::{Format, IBig, Op, RBig, RoundingMode, Sort, Term, UBig};

use self::exact::Float;
use super::{Evaluator, ill_sorted};
use crate::answer::Reason;
use crate::model::{Underspecified, Value};

impl Evaluator<'_> {
    pub(super) fn float(&self, term: &Term, op: Op, args: &[Value]) -> Result<Value, Reason> {
        let sorts: Vec<Sort> = term.args.iter().map(|&arg| self.store[arg].sort).collect();
        let is_too_large = |sort: &&Sort| sort.args().len() == 2 && !sort.is_of_floats();
        let cause = match sorts.iter().chain([&term.sort]).find(is_too_large) {
            Some(sort) => format!("the sort `{}`", sort.brief()),
            None if matches!(args, [_, Value::Algebraic(_)]) => {
                "`to_fp` of an irrational number".into()
            }
            None => {
                return match apply(op, &sorts, args, term.sort).ok_or_else(ill_sorted)? {
                    Meaning::Value(value) => Ok(value),
                    Meaning::Open => self.choice(op, sorts[sorts.len() - 1], args, term.sort),
                };
            }
        };
        Err(Reason::Unsupported { cause, term: None })
    }

    fn choice(&self, op: Op, from: Sort, args: &[Value], to: Sort) -> Result<Value, Reason> {
        let open = Underspecified::Float { op, from, to };
        let chosen = self.underspecified(open, &Value::Constructed(0, args.into()), to)?;
        Ok(permitted(op, Format::of(from).ok_or_else(ill_sorted)?, chosen))
    }
}

/// What a model's table entry stands for, where not every value of the sort is allowed.
fn permitted(op: Op, format: Format, chosen: Value) -> Value {
    match (op, &chosen) {
        (Op::FpMin | Op::FpMax, Value::BitVector(bits)) if *bits != format.sign() => {
            Value::BitVector(UBig::ZERO)
        }
        (Op::FpToIeeeBv, Value::BitVector(bits)) if format.magnitude(bits) <= format.infinity() => {
            Value::BitVector(format.nan())
        }
        _ => chosen,
    }
}

/// The value of an application that a model's table lists. `None` if the standard gives it one.
pub fn chosen_float(
    op: Op,
    sorts: &[Sort],
    args: &[Value],
    to: Sort,
    entry: &Value,
) -> Option<Value> {
    let format = Format::of(*sorts.last()?)?;
    (apply(op, sorts, args, to)? == Meaning::Open).then(|| permitted(op, format, entry.clone()))
}

#[derive(Debug, PartialEq, Eq)]
pub enum Meaning {
    Value(Value),
    /// The standard leaves it to the model.
    Open,
}

/// `None` when the operator does not fit the operands.
pub fn apply(op: Op, sorts: &[Sort], args: &[Value], result: Sort) -> Option<Meaning> {
    let has_mode = RoundingMode::is_sort(sorts[0]);
    let mode = match has_mode {
        true => RoundingMode::from_bits(bits(&args[0])?)?,
        false => RoundingMode::NearestEven,
    };
    let (from, args) = (*sorts.last()?, &args[usize::from(has_mode)..]);
    let word = |bits: UBig| Some(Meaning::Value(Value::BitVector(bits)));
    let Some(format) = Format::of(from) else {
        return word(from_other(op, has_mode.then_some(mode), from, args, Format::of(result)?)?);
    };
    let all: Vec<&UBig> = args.iter().map(bits).collect::<Option<_>>()?;
    if let Some(bits) = library::apply(op, format, mode, &all) {
        return word(format.canonical(bits));
    }
    let floats: Vec<Float> = all.iter().map(|bits| Float::decode(format, bits)).collect();
    let (x, magnitude) = (&floats[0], format.magnitude(all[0]));
    let least_normal = UBig::ONE << format.fraction();
    let truth = |holds: bool| Some(Meaning::Value(Value::Bool(holds)));
    let chain = |holds: fn(Ordering) -> bool| {
        truth(floats.windows(2).all(|pair| pair[0].compare(&pair[1]).is_some_and(holds)))
    };
    match op {
        Op::FpLeq => chain(Ordering::is_le),
        Op::FpLt => chain(Ordering::is_lt),
        Op::FpGeq => chain(Ordering::is_ge),
        Op::FpGt => chain(Ordering::is_gt),
        Op::FpEq => chain(Ordering::is_eq),
        Op::FpIsNormal => truth((least_normal..format.infinity()).contains(&magnitude)),
        Op::FpIsSubnormal => truth((UBig::ONE..least_normal).contains(&magnitude)),
        Op::FpIsZero => truth(magnitude.is_zero()),
        Op::FpIsInfinite => truth(matches!(x, Float::Infinite { .. })),
        Op::FpIsNan => truth(*x == Float::Nan),
        Op::FpIsNegative => truth(x.is_negative()),
        Op::FpIsPositive => truth(x.negated().is_negative()),
        Op::FpAbs => word(magnitude),
        Op::FpNeg => word(format.canonical(all[0] ^ format.sign())),
        Op::FpMin | Op::FpMax => match x.compare(floats.get(1)?) {
            None => word(all[usize::from(*x == Float::Nan)].clone()),
            Some(Ordering::Equal) if all[0] != all[1] => Some(Meaning::Open),
            Some(order) => word(all[usize::from(order.is_lt() == (op == Op::FpMax))].clone()),
        },
        Op::FpToIeeeBv if *x == Float::Nan => Some(Meaning::Open),
        Op::FpToIeeeBv => word(all[0].clone()),
        Op::FpToReal => {
            Some(x.real().map_or(Meaning::Open, |real| Meaning::Value(Value::Number(real))))
        }
        Op::FpToUbv | Op::FpToSbv => {
            let modulus = IBig::ONE << result.width()? as usize;
            let least = if op == Op::FpToSbv { -(&modulus >> 1) } else { IBig::ZERO };
            match x.real().map(|real| exact::to_integer(&real, mode)) {
                Some(n) if least <= n && n < &least + &modulus => word(n.rem_euclid(modulus)),
                _ => Some(Meaning::Open),
            }
        }
        _ => word(exact::apply(op, format, mode, &floats)?.encode(Format::of(result)?, mode)),
    }
}

fn bits(value: &Value) -> Option<&UBig> {
    if let Value::BitVector(bits) = value { Some(bits) } else { None }
}

/// A float made of bit-vectors or of a real number.
fn from_other(
    op: Op,
    mode: Option<RoundingMode>,
    from: Sort,
    args: &[Value],
    format: Format,
) -> Option<UBig> {
    let real = match (args, mode) {
        ([sign, exponent, fraction], None) => {
            let high = bits(sign)? << format.exponent as usize | bits(exponent)?;
            return Some(format.canonical(high << format.fraction() | bits(fraction)?));
        }
        ([whole], None) => return Some(format.canonical(bits(whole)?.clone())),
        ([Value::Number(real)], _) => real.clone(),
        ([Value::BitVector(bits)], _) => {
            let width = from.width()? as usize;
            let is_negative = op == Op::ToFp && bits.bit(width - 1);
            RBig::from(IBig::from(bits.clone()) - (IBig::from(is_negative) << width))
        }
        _ => return None,
    };
    Some(Float::of(real, false).encode(format, mode?))
}

#[cfg(test)]
mod tests {
    use rustc_apfloat::ieee::{Double, Half, IeeeFloat, Quad, Semantics, Single};

    use super::*;

    struct Tiny;

    impl Semantics for Tiny {
        const BITS: usize = 6;
        const EXP_BITS: usize = 3;
    }

    fn assert_agree<F: rustc_apfloat::Float>(exponent: u32, cases: usize) {
        let format = Format { exponent, significand: F::PRECISION as u32 };
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..cases {
            let mut operand = || {
                let field = match random.u8(..4) {
                    0 => random.u128(..3),
                    1 => (1 << exponent) - random.u128(1..4),
                    _ => format.bias() as u128 + random.u128(..7) - 3,
                };
                let fraction = random.u128(..) >> (128 - format.fraction());
                let fraction = fraction & u128::MAX << random.usize(..=format.fraction());
                let high = u128::from(random.bool()) << exponent | field;
                format.canonical((high << format.fraction() | fraction).into())
            };
            let operands = [operand(), operand(), operand()];
            let floats = operands.each_ref().map(|bits| Float::decode(format, bits));
            let mode = RoundingMode::ALL[random.usize(..5)];
            use Op::*;
            for op in [FpAdd, FpSub, FpMul, FpDiv, FpFma, FpRem, FpRoundToIntegral] {
                let theirs = library::compute::<F>(op, mode, &operands.each_ref()).unwrap();
                let ours = exact::apply(op, format, mode, &floats).unwrap().encode(format, mode);
                assert_eq!(ours, format.canonical(theirs), "{op:?} {mode:?} {operands:x?}");
            }
        }
    }

    #[test]
    fn the_definitions_agree_with_the_library() {
        assert_agree::<IeeeFloat<Tiny>>(3, 3000);
        assert_agree::<Half>(5, 1000);
        assert_agree::<Single>(8, 500);
        assert_agree::<Double>(11, 300);
        assert_agree::<Quad>(15, 30);
    }

    #[test]
    fn square_roots_agree_with_the_processor() {
        let (format, mode) = (Format { exponent: 11, significand: 53 }, RoundingMode::NearestEven);
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let bits = random.u64(..) >> random.u8(..3).pow(4);
            let root =
                exact::apply(Op::FpSqrt, format, mode, &[Float::decode(format, &bits.into())]);
            let expected = format.canonical(f64::from_bits(bits).sqrt().to_bits().into());
            assert_eq!(root.unwrap().encode(format, mode), expected, "{bits:x}");
        }
    }
}
