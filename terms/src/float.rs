//! How floating-point numbers and rounding modes are laid out as bits. No arithmetic is here.

use crate::{Head, Sort, UBig};

/// A floating-point sort that the solver decides.
///
/// A value is its IEEE 754 bits. SMT-LIB has one NaN, whose bits are those of [`Format::nan`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    pub exponent: u32,
    /// With the hidden bit.
    pub significand: u32,
}

impl Format {
    /// Exact values are worked out in full, so formats end a little beyond IEEE 754's binary256.
    pub const LARGEST: Format = Format { exponent: 20, significand: 512 };

    pub fn of(sort: Sort) -> Option<Format> {
        let (Head::Theory("FloatingPoint"), [exponent, significand]) = (sort.head()?, sort.args())
        else {
            return None;
        };
        let size = |index: &Sort, most| index.as_index().filter(|size| (2..=most).contains(size));
        Some(Format {
            exponent: size(exponent, Format::LARGEST.exponent)?,
            significand: size(significand, Format::LARGEST.significand)?,
        })
    }

    pub fn sort(self) -> Sort {
        let sizes = [self.exponent, self.significand].map(Sort::index);
        Sort::apply(Head::Theory("FloatingPoint"), sizes)
    }

    pub fn width(self) -> usize {
        (self.exponent + self.significand) as usize
    }

    /// How many bits of the significand are stored.
    pub fn fraction(self) -> usize {
        self.significand as usize - 1
    }

    pub fn bias(self) -> i64 {
        (1 << (self.exponent - 1)) - 1
    }

    /// The sign bit alone, which is also negative zero.
    pub fn sign(self) -> UBig {
        UBig::ONE << (self.width() - 1)
    }

    pub fn infinity(self) -> UBig {
        self.sign() - (UBig::ONE << self.fraction())
    }

    pub fn nan(self) -> UBig {
        self.infinity() | UBig::ONE << (self.fraction() - 1)
    }

    /// The bits without the sign.
    pub fn magnitude(self, bits: &UBig) -> UBig {
        bits & (self.sign() - 1u8)
    }

    /// The value that any `width` bits denote.
    pub fn canonical(self, bits: UBig) -> UBig {
        if self.magnitude(&bits) > self.infinity() { self.nan() } else { bits }
    }

    /// How many values there are, if 64 bits can count them.
    pub fn count(self) -> Option<u64> {
        u64::try_from(self.infinity() * 2u8 + 3u8).ok()
    }

    /// The values from positive zero up, then those from negative zero down, and then NaN.
    pub fn nth(self, number: u64) -> UBig {
        let (number, half) = (UBig::from(number), self.infinity() + 1u8);
        match () {
            () if number < half => number,
            () if number < &half * 2u8 => (number - half) | self.sign(),
            () => self.nan(),
        }
    }
}

/// A value is its place in this list, as three bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoundingMode {
    NearestEven,
    NearestAway,
    Up,
    Down,
    TowardZero,
}

impl RoundingMode {
    pub const ALL: [RoundingMode; 5] =
        [Self::NearestEven, Self::NearestAway, Self::Up, Self::Down, Self::TowardZero];

    pub fn sort() -> Sort {
        Sort::apply(Head::Theory("RoundingMode"), [])
    }

    pub fn is_sort(sort: Sort) -> bool {
        matches!(sort.head(), Some(Head::Theory("RoundingMode")))
    }

    pub fn bits(self) -> UBig {
        UBig::from(self as u8)
    }

    pub fn from_bits(bits: &UBig) -> Option<RoundingMode> {
        RoundingMode::ALL.get(usize::try_from(bits).ok()?).copied()
    }

    /// The long one and the short one.
    pub fn names(self) -> [&'static str; 2] {
        match self {
            RoundingMode::NearestEven => ["roundNearestTiesToEven", "RNE"],
            RoundingMode::NearestAway => ["roundNearestTiesToAway", "RNA"],
            RoundingMode::Up => ["roundTowardPositive", "RTP"],
            RoundingMode::Down => ["roundTowardNegative", "RTN"],
            RoundingMode::TowardZero => ["roundTowardZero", "RTZ"],
        }
    }

    pub fn from_name(name: &str) -> Option<RoundingMode> {
        RoundingMode::ALL.into_iter().find(|mode| mode.names().contains(&name))
    }
}

impl Sort {
    /// Whether it has a [`Format`], or is that of rounding modes.
    pub fn is_of_floats(self) -> bool {
        RoundingMode::is_sort(self) || Format::of(self).is_some()
    }
}
