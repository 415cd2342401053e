//! The theory operators that have a meaning for the solver.

macro_rules! operators {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// An operator, with the arity that the standard gives it: chainable, pairwise and
        /// associative ones keep all their arguments, of which there are at least two.
        /// Arithmetic arguments all have one sort; the checker inserts [`Op::ToReal`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Op {
            $($(#[$doc])* $variant,)*
        }

        impl Op {
            /// The operator's standard name.
            pub fn name(self) -> &'static str {
                match self {
                    $(Op::$variant => $name,)*
                }
            }

            pub fn from_name(name: &str) -> Option<Op> {
                match name {
                    $($name => Some(Op::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

impl Op {
    pub fn is_of_floats(self) -> bool {
        (Op::Fp as u8..=Op::FpToIeeeBv as u8).contains(&(self as u8))
    }

    /// How many indices its terms hold. An operator on floats has its own in the term's sort.
    pub fn index_count(self) -> usize {
        match self {
            Op::Extract | Op::ReLoop => 2,
            Op::Divisible
            | Op::Repeat
            | Op::ZeroExtend
            | Op::SignExtend
            | Op::RotateLeft
            | Op::RotateRight
            | Op::RePower
            | Op::IntToBv => 1,
            _ => 0,
        }
    }

    /// Whether it makes a regular expression.
    pub fn is_regex(self) -> bool {
        self == Op::StrToRe || self.name().starts_with("re.")
    }

    /// Whether it is of the theory of strings, which has the regular expressions too.
    pub fn is_on_strings(self) -> bool {
        self.is_regex() || self.name().starts_with("str.")
    }
}

operators! {
    Not = "not",
    And = "and",
    Or = "or",
    Xor = "xor",
    /// Associates to the right.
    Implies = "=>",
    Eq = "=",
    Distinct = "distinct",
    Ite = "ite",

    Add = "+",
    /// Negation when it has one argument.
    Sub = "-",
    Mul = "*",
    RealDiv = "/",
    IntDiv = "div",
    Mod = "mod",
    /// On Int or Real.
    Abs = "abs",
    Le = "<=",
    Lt = "<",
    Ge = ">=",
    Gt = ">",
    ToReal = "to_real",
    ToInt = "to_int",
    IsInt = "is_int",
    /// One index.
    Divisible = "divisible",

    /// On arrays with one index only, like [`Op::Store`].
    Select = "select",
    Store = "store",
    /// `((as const S) value)`, where `S` is the term's sort.
    ConstArray = "const",

    Fp = "fp",
    FpAbs = "fp.abs",
    FpNeg = "fp.neg",
    FpAdd = "fp.add",
    FpSub = "fp.sub",
    FpMul = "fp.mul",
    FpDiv = "fp.div",
    FpFma = "fp.fma",
    FpSqrt = "fp.sqrt",
    FpRoundToIntegral = "fp.roundToIntegral",
    FpRem = "fp.rem",
    FpMin = "fp.min",
    FpMax = "fp.max",
    FpLeq = "fp.leq",
    FpLt = "fp.lt",
    FpGeq = "fp.geq",
    FpGt = "fp.gt",
    FpEq = "fp.eq",
    FpIsNormal = "fp.isNormal",
    FpIsSubnormal = "fp.isSubnormal",
    FpIsZero = "fp.isZero",
    FpIsInfinite = "fp.isInfinite",
    FpIsNan = "fp.isNaN",
    FpIsNegative = "fp.isNegative",
    FpIsPositive = "fp.isPositive",
    /// The sorts of the arguments tell its four meanings apart, and the term's sort gives the indices.
    ToFp = "to_fp",
    ToFpUnsigned = "to_fp_unsigned",
    FpToUbv = "fp.to_ubv",
    FpToSbv = "fp.to_sbv",
    FpToReal = "fp.to_real",
    /// Not standard: the bits of a float.
    FpToIeeeBv = "fp.to_ieee_bv",

    StrConcat = "str.++",
    StrLen = "str.len",
    StrLt = "str.<",
    StrLe = "str.<=",
    StrAt = "str.at",
    StrSubstr = "str.substr",
    StrPrefixOf = "str.prefixof",
    StrSuffixOf = "str.suffixof",
    StrContains = "str.contains",
    StrIndexOf = "str.indexof",
    StrReplace = "str.replace",
    StrReplaceAll = "str.replace_all",
    StrReplaceRe = "str.replace_re",
    StrReplaceReAll = "str.replace_re_all",
    StrIsDigit = "str.is_digit",
    StrToCode = "str.to_code",
    StrFromCode = "str.from_code",
    StrToInt = "str.to_int",
    StrFromInt = "str.from_int",
    StrInRe = "str.in_re",
    StrToRe = "str.to_re",
    /// cvc5's, like the four operators after it.
    StrIndexOfRe = "str.indexof_re",
    StrUpdate = "str.update",
    StrRev = "str.rev",
    StrToLower = "str.to_lower",
    StrToUpper = "str.to_upper",
    ReNone = "re.none",
    ReAll = "re.all",
    ReAllChar = "re.allchar",
    ReConcat = "re.++",
    ReUnion = "re.union",
    ReInter = "re.inter",
    ReDiff = "re.diff",
    ReStar = "re.*",
    RePlus = "re.+",
    ReOpt = "re.opt",
    ReComp = "re.comp",
    ReRange = "re.range",
    /// One index.
    RePower = "re.^",
    /// Two indices: the fewest repeats and the most.
    ReLoop = "re.loop",

    Concat = "concat",
    /// Two indices: the highest bit and the lowest.
    Extract = "extract",
    /// One index, like the four operators after it.
    Repeat = "repeat",
    ZeroExtend = "zero_extend",
    SignExtend = "sign_extend",
    RotateLeft = "rotate_left",
    RotateRight = "rotate_right",
    BvNot = "bvnot",
    BvNeg = "bvneg",
    BvAnd = "bvand",
    BvOr = "bvor",
    BvXor = "bvxor",
    BvNand = "bvnand",
    BvNor = "bvnor",
    BvXnor = "bvxnor",
    BvComp = "bvcomp",
    BvAdd = "bvadd",
    BvSub = "bvsub",
    BvMul = "bvmul",
    BvUdiv = "bvudiv",
    BvUrem = "bvurem",
    BvSdiv = "bvsdiv",
    BvSrem = "bvsrem",
    BvSmod = "bvsmod",
    BvShl = "bvshl",
    BvLshr = "bvlshr",
    BvAshr = "bvashr",
    BvUlt = "bvult",
    BvUle = "bvule",
    BvUgt = "bvugt",
    BvUge = "bvuge",
    BvSlt = "bvslt",
    BvSle = "bvsle",
    BvSgt = "bvsgt",
    BvSge = "bvsge",
    BvNegOverflow = "bvnego",
    BvUaddOverflow = "bvuaddo",
    BvSaddOverflow = "bvsaddo",
    BvUsubOverflow = "bvusubo",
    BvSsubOverflow = "bvssubo",
    BvUmulOverflow = "bvumulo",
    BvSmulOverflow = "bvsmulo",
    BvSdivOverflow = "bvsdivo",
    /// Not standard: one bit, set when any bit is.
    BvRedOr = "bvredor",
    /// Not standard: one bit, set when all bits are.
    BvRedAnd = "bvredand",
    UbvToInt = "ubv_to_int",
    SbvToInt = "sbv_to_int",
    /// One index: the width.
    IntToBv = "int_to_bv",
}
