//! Logics: which theories a script may use, and within which limits.

use std::ops::BitOr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Features(u32);

impl Features {
    pub const NONE: Self = Self(0);
    pub const INTS: Self = Self(1);
    pub const REALS: Self = Self(1 << 1);
    pub const ARRAYS: Self = Self(1 << 2);
    pub const BIT_VECTORS: Self = Self(1 << 3);
    pub const FLOATS: Self = Self(1 << 4);
    pub const STRINGS: Self = Self(1 << 5);
    pub const DATATYPES: Self = Self(1 << 6);
    pub const FUNCTIONS: Self = Self(1 << 7);
    pub const FREE_SORTS: Self = Self(1 << 8);
    pub const SETS: Self = Self(1 << 9);
    pub const FIELDS: Self = Self(1 << 10);
    pub const SEPARATION: Self = Self(1 << 11);
    pub const MAPS: Self = Self(1 << 12);
    pub const QUANTIFIERS: Self = Self(1 << 13);
    pub const NONLINEAR: Self = Self(1 << 14);
    pub const POWERS: Self = Self(1 << 15);
    /// What only `ALL` has.
    pub const REST: Self = Self(1 << 16);
    const EVERYTHING: Self = Self((1 << 17) - 1);

    /// cvc5's `HO_` logics: functions are values, and can be applied in part.
    pub const HIGHER_ORDER: Self = Self(1 << 17);
    pub const DIFFERENCES_ONLY: Self = Self(1 << 18);
    /// The logic's definition lets an Int stand for a Real.
    pub const MIXED: Self = Self(1 << 19);
    pub const FORTRESS: Self = Self(1 << 20);

    /// A feature by its word in the `.sig` files.
    pub fn named(word: &str) -> Self {
        match word {
            "ints" => Self::INTS,
            "reals" => Self::REALS,
            "arrays" => Self::ARRAYS,
            "bit-vectors" => Self::BIT_VECTORS,
            "floats" => Self::FLOATS,
            "strings" => Self::STRINGS,
            "sets" => Self::SETS,
            "fields" => Self::FIELDS,
            "separation" => Self::SEPARATION,
            "maps" => Self::MAPS,
            "all" => Self::REST,
            "fortress" => Self::FORTRESS,
            _ => panic!("unknown feature `{word}`"),
        }
    }

    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl BitOr for Features {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Logic {
    name: [u8; Logic::LONGEST_NAME],
    features: Features,
    /// Outside the logic, yet z3 or cvc5 takes it.
    tolerated: Features,
}

/// The logics whose limits z3 enforces. In any other it allows functions and both kinds of number.
const POLICED_BY_Z3: [&str; 24] = [
    "AUFLIA",
    "AUFLIRA",
    "AUFNIRA",
    "LRA",
    "QF_ABV",
    "QF_AUFBV",
    "QF_AUFLIA",
    "QF_AX",
    "QF_BV",
    "QF_IDL",
    "QF_LIA",
    "QF_LRA",
    "QF_NIA",
    "QF_NRA",
    "QF_RDL",
    "QF_UF",
    "QF_UFBV",
    "QF_UFIDL",
    "QF_UFLIA",
    "QF_UFLRA",
    "QF_UFNRA",
    "UFBV",
    "UFLRA",
    "UFNIA",
];

impl Logic {
    const LONGEST_NAME: usize = 28;

    fn new(name: &str, features: Features, tolerated: Features) -> Logic {
        let mut bytes = [0; Self::LONGEST_NAME];
        bytes[..name.len()].copy_from_slice(name.as_bytes());
        Logic { name: bytes, features, tolerated }
    }

    pub fn all() -> Logic {
        Logic::new("ALL", Features::EVERYTHING, Features::NONE)
    }

    /// Fortress ignores `set-logic`.
    pub fn smttc() -> Logic {
        Logic::new("ALL", Features::EVERYTHING | Features::FORTRESS, Features::NONE)
    }

    pub fn kind2() -> Logic {
        use Features as F;
        let arithmetic = F::INTS | F::REALS | F::NONLINEAR;
        Logic::new("kind2", arithmetic | F::ARRAYS | F::DATATYPES | F::QUANTIFIERS, F::NONE)
    }

    /// Reads a name as solvers do, by its parts: `QF_` `A` `UF` `LIA`.
    pub fn parse(name: &str) -> Option<Logic> {
        use Features as F;
        let numbers = F::INTS | F::REALS;
        let parts = [
            ("ALL_SUPPORTED", F::EVERYTHING),
            ("ALL", F::EVERYTHING),
            ("HORN", F::EVERYTHING),
            ("SEP_", F::SEPARATION),
            ("SAT", F::NONE),
            ("AX", F::ARRAYS | F::FREE_SORTS),
            ("A", F::ARRAYS),
            ("UFC", F::FUNCTIONS | F::FREE_SORTS),
            ("UF", F::FUNCTIONS | F::FREE_SORTS),
            ("BV", F::BIT_VECTORS),
            ("FD", F::BIT_VECTORS | F::DATATYPES | F::INTS),
            ("FF", F::FIELDS),
            ("FP", F::FLOATS),
            ("FS", F::SETS | F::FREE_SORTS),
            ("DT", F::DATATYPES | F::FREE_SORTS),
            ("S", F::STRINGS),
            ("IRDL", numbers | F::DIFFERENCES_ONLY),
            ("IDL", F::INTS | F::DIFFERENCES_ONLY),
            ("RDL", F::REALS | F::DIFFERENCES_ONLY),
            ("LIRA", numbers),
            ("LIA", F::INTS),
            ("LRA", F::REALS),
            ("NIRA", numbers | F::NONLINEAR),
            ("NIA", F::INTS | F::NONLINEAR),
            ("NRA", F::REALS | F::NONLINEAR),
            ("EIA", F::INTS | F::NONLINEAR | F::POWERS),
            ("T", F::NONE),
        ];
        let (mut features, mut rest) = match name.strip_prefix("HO_") {
            Some(rest) => (F::HIGHER_ORDER | F::MAPS | F::FUNCTIONS | F::FREE_SORTS, rest),
            None => (F::NONE, name),
        };
        let quantifier_free = rest.starts_with("QF_");
        rest = rest.strip_prefix("QF_").unwrap_or(rest);
        if rest.is_empty() || name.len() > Self::LONGEST_NAME {
            return None;
        }
        while !rest.is_empty() {
            let (part, adds) = parts.iter().find(|(part, _)| rest.starts_with(part))?;
            features = features | *adds;
            rest = &rest[part.len()..];
        }
        features = match quantifier_free {
            true => features.without(F::QUANTIFIERS),
            false => features | F::QUANTIFIERS,
        };
        if matches!(name, "AUFLIRA" | "AUFNIRA") {
            features = features | F::MIXED;
        }
        let mut tolerated = F::DATATYPES | F::FREE_SORTS | F::MAPS | F::POWERS;
        if features.contains(F::FLOATS) {
            tolerated = tolerated | F::BIT_VECTORS;
        }
        if features.contains(F::ARRAYS) {
            tolerated = tolerated | F::SETS;
        }
        if !POLICED_BY_Z3.contains(&name) {
            tolerated = tolerated | F::FUNCTIONS;
            if features.intersects(numbers | F::STRINGS | F::FLOATS) {
                tolerated = tolerated | numbers;
            }
        }
        Some(Logic::new(name, features, tolerated))
    }

    pub fn name(&self) -> &str {
        str::from_utf8(&self.name).unwrap_or_default().trim_end_matches('\0')
    }

    #[inline]
    pub fn has(&self, features: Features) -> bool {
        self.features.contains(features)
    }

    #[inline]
    pub fn tolerates(&self, features: Features) -> bool {
        (self.features | self.tolerated).contains(features)
    }

    /// The name of the nearest logic that has `more` as well.
    pub fn widened(&self, more: Features) -> String {
        use Features as F;
        let all = self.features | more;
        let has = |feature| all.contains(feature);
        let mut name = String::from(if has(F::HIGHER_ORDER) { "HO_" } else { "" });
        let unnamed = F::REST | F::SETS | F::FIELDS | F::SEPARATION | F::POWERS;
        if all.intersects(unnamed) || more.contains(F::MAPS) {
            return name + "ALL";
        }
        let arithmetic = match (has(F::INTS), has(F::REALS)) {
            (true, true) => "IRA",
            (true, false) => "IA",
            (false, true) => "RA",
            (false, false) => "",
        };
        let parts = [
            (!has(F::QUANTIFIERS), "QF_"),
            (has(F::ARRAYS), "A"),
            (has(F::FUNCTIONS) || more.contains(F::FREE_SORTS), "UF"),
            (has(F::BIT_VECTORS), "BV"),
            (has(F::FLOATS), "FP"),
            (has(F::DATATYPES), "DT"),
            (has(F::STRINGS), "S"),
            (!arithmetic.is_empty(), if has(F::NONLINEAR) { "N" } else { "L" }),
            (true, arithmetic),
        ];
        name.extend(parts.iter().filter(|(wanted, _)| *wanted).map(|(_, part)| *part));
        if matches!(&*name, "" | "A" | "QF_" | "QF_A") { "ALL".to_owned() } else { name }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_by_their_parts() {
        let logic = Logic::parse("QF_AUFBVDTNIRA").unwrap();
        assert!(logic.has(Features::ARRAYS | Features::DATATYPES | Features::NONLINEAR));
        assert!(!logic.tolerates(Features::QUANTIFIERS) && !logic.tolerates(Features::STRINGS));
        assert_eq!(["QF_", "QF_LIAR", "lia", ""].map(Logic::parse), [None; 4]);
    }

    #[test]
    fn widening_adds_only_what_is_asked() {
        let widened = |name, more| Logic::parse(name).unwrap().widened(more);
        assert_eq!(widened("QF_LIA", Features::QUANTIFIERS), "LIA");
        assert_eq!(widened("QF_UFIDL", Features::NONLINEAR), "QF_UFNIA");
        assert_eq!(widened("QF_BV", Features::ARRAYS), "QF_ABV");
        assert_eq!(widened("QF_BV", Features::SETS), "ALL");
    }
}
