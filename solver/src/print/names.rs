//! Names that any solver lets a script declare.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;
use smtls_terms::{Name, Op, is_reserved};

/// What z3, cvc5 or smtls has built in, besides the operators that the solver knows.
const BUILT_IN: &str = "true false ** +oo +zero -> -oo -zero /0 /_total ^ ~ \
    Array Bag BitVec Bool Char FiniteField FiniteSet Float16 Float32 Float64 Float128 \
    FloatingPoint Int List NaN Nullable Proof Real RegEx RegLan Relation RoundingMode Seq Set \
    String StringSequence Table Tuple Type Unicode UnitTuple bool bv char int real \
    RNA RNE RTN RTP RTZ roundNearestTiesToAway roundNearestTiesToEven roundTowardNegative \
    roundTowardPositive roundTowardZero fp to_fp to_fp_bv to_fp_fp to_fp_real to_fp_signed \
    to_fp_unsigned to_ieee_bv \
    acos acosh arccos arccot arccsc arcsec arcsin arctan asin asinh atan atanh cos cosh cot csc \
    euler exp pi sec sin sinh sqrt tan tanh div0 div_total iand max min mod0 mod_total piand rem \
    bit0 bit1 bit2bool bv2int bv2nat bvite bvsdiv0 bvsdiv_i bvshr bvsmod0 bvsmod_i bvsmul_noovfl \
    bvsmul_noudfl bvsrem0 bvsrem_i bvudiv0 bvudiv_i bvumul_noovfl bvurem0 bvurem_i \
    ext_rotate_left ext_rotate_right int2bv mkbv \
    array-ext as-array bag complement default eqrange intersection map setminus subset union \
    at-least at-most pbeq pbge pble choice equals equiv if if_then_else iff implies root-obj \
    cons head insert is is-insert is-nil nil tail tuple update update-field emp pto sep wand \
    linear-order partial-order piecewise-linear-order transitive-closure tree-order \
    block-model block-model-values declare-codatatype declare-codatatypes declare-heap \
    declare-pool get-abduct get-abduct-next get-difficulty get-interpolant get-interpolant-next \
    get-learned-literals get-qe get-qe-disjunct include simplify";

/// Solvers keep the names that begin with one of these and a dot for their theories.
const THEORIES: &str = "bag char dt ff fmf fp int nullable re real rel sep seq set str table tuple";

pub fn is_built_in(name: &str) -> bool {
    static WORDS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| BUILT_IN.split(' ').collect());
    // Bars do not help: z3 reads `|as|` as `as`.
    is_reserved(name) || WORDS.contains(name) || Op::from_name(name).is_some()
}

/// The names that one script has given out.
#[derive(Default)]
pub struct Names(FxHashSet<Name>);

impl Names {
    pub fn reserve(&mut self, name: impl Into<Name>) {
        self.0.insert(name.into());
    }

    /// `wanted` itself if it will do.
    pub fn fresh(&mut self, wanted: &str) -> Name {
        self.fresh_with(wanted, |_| None)
    }

    /// z3 declares the tester `is-C` along with a constructor `C`.
    pub fn constructor(&mut self, wanted: &str) -> Name {
        self.fresh_with(wanted, |name| Some(format!("is-{name}").into()))
    }

    fn fresh_with(&mut self, wanted: &str, companion: impl Fn(&str) -> Option<Name>) -> Name {
        let is_of_theory = |(first, _)| THEORIES.split(' ').any(|theory| theory == first);
        let is_numbered = |prefix: &str| {
            wanted.strip_prefix(prefix).is_some_and(|rest| rest.starts_with(char::is_numeric))
        };
        let is_kept = wanted.starts_with(['@', '.'])
            // z3 reads `(as bv1 S)` as a bit-vector.
            || ["bv", "bvbin", "bvhex"].iter().any(|prefix| is_numbered(prefix))
            || wanted.split_once('.').is_some_and(is_of_theory);
        // z3 takes a backslash for an escape.
        let is_unreadable = |c: char| c.is_control() || matches!(c, '\\' | '|');
        let stem =
            format!("{}{}", if is_kept { "_" } else { "" }, wanted.replace(is_unreadable, "_"));
        let (mut name, mut suffix) = (Name::from(&*stem), self.0.len());
        while is_built_in(&name)
            || self.0.contains(&name)
            || companion(&name).is_some_and(|other| self.0.contains(&other))
        {
            name = format!("{stem}!{suffix}").into();
            suffix += 1;
        }
        self.0.extend(companion(&name).into_iter().chain([name.clone()]));
        name
    }
}
