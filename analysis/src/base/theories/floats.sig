(theory "FloatingPoint" :needs (floats))
; IEEE 754 numbers with `e` exponent bits and `s` significand bits, the hidden bit included.
(sort (_ FloatingPoint e s))
; The five ways to round.
(sort RoundingMode)
; IEEE 754's binary16.
(sort Float16 :is (_ FloatingPoint 5 11))
; IEEE 754's binary32.
(sort Float32 :is (_ FloatingPoint 8 24))
; IEEE 754's binary64.
(sort Float64 :is (_ FloatingPoint 11 53))
; IEEE 754's binary128.
(sort Float128 :is (_ FloatingPoint 15 113))
; Rounds to the nearest value, and ties to the even one.
(RNE RoundingMode)
; Rounds to the nearest value, and ties to the even one.
(roundNearestTiesToEven RoundingMode)
; Rounds to the nearest value, and ties away from zero.
(RNA RoundingMode)
; Rounds to the nearest value, and ties away from zero.
(roundNearestTiesToAway RoundingMode)
; Rounds up.
(RTP RoundingMode)
; Rounds up.
(roundTowardPositive RoundingMode)
; Rounds down.
(RTN RoundingMode)
; Rounds down.
(roundTowardNegative RoundingMode)
; Rounds towards zero.
(RTZ RoundingMode)
; Rounds towards zero.
(roundTowardZero RoundingMode)
; The number with this sign, exponent and significand.
(fp (_ BitVec 1) (_ BitVec e) (_ BitVec i) (_ FloatingPoint e s) :computed)
; Positive infinity.
((_ +oo e s) (_ FloatingPoint e s))
; Negative infinity.
((_ -oo e s) (_ FloatingPoint e s))
; Positive zero.
((_ +zero e s) (_ FloatingPoint e s))
; Negative zero.
((_ -zero e s) (_ FloatingPoint e s))
; The one value that is not a number.
((_ NaN e s) (_ FloatingPoint e s))
; The number with its sign cleared.
(fp.abs (_ FloatingPoint e s) (_ FloatingPoint e s))
; The number with its sign flipped.
(fp.neg (_ FloatingPoint e s) (_ FloatingPoint e s))
; The rounded sum.
(fp.add RoundingMode (_ FloatingPoint e s) (_ FloatingPoint e s) (_ FloatingPoint e s))
; The rounded difference.
(fp.sub RoundingMode (_ FloatingPoint e s) (_ FloatingPoint e s) (_ FloatingPoint e s))
; The rounded product.
(fp.mul RoundingMode (_ FloatingPoint e s) (_ FloatingPoint e s) (_ FloatingPoint e s))
; The rounded quotient.
(fp.div RoundingMode (_ FloatingPoint e s) (_ FloatingPoint e s) (_ FloatingPoint e s))
; `x * y + z`, rounded once.
(fp.fma RoundingMode (_ FloatingPoint e s) (_ FloatingPoint e s) (_ FloatingPoint e s) (_ FloatingPoint e s))
; The rounded square root.
(fp.sqrt RoundingMode (_ FloatingPoint e s) (_ FloatingPoint e s))
; Rounds to a whole number.
(fp.roundToIntegral RoundingMode (_ FloatingPoint e s) (_ FloatingPoint e s))
; The remainder of dividing to the nearest whole quotient.
(fp.rem (_ FloatingPoint e s) (_ FloatingPoint e s) (_ FloatingPoint e s))
; The lesser argument.
(fp.min (_ FloatingPoint e s) (_ FloatingPoint e s) (_ FloatingPoint e s))
; The greater argument.
(fp.max (_ FloatingPoint e s) (_ FloatingPoint e s) (_ FloatingPoint e s))
; True when each argument is at most the next. False for NaN.
(fp.leq (_ FloatingPoint e s) (_ FloatingPoint e s) Bool :chainable)
; True when each argument is less than the next. False for NaN.
(fp.lt (_ FloatingPoint e s) (_ FloatingPoint e s) Bool :chainable)
; True when each argument is at least the next. False for NaN.
(fp.geq (_ FloatingPoint e s) (_ FloatingPoint e s) Bool :chainable)
; True when each argument is greater than the next. False for NaN.
(fp.gt (_ FloatingPoint e s) (_ FloatingPoint e s) Bool :chainable)
; IEEE equality: unlike `=`, the two zeros are equal and NaN differs from itself.
(fp.eq (_ FloatingPoint e s) (_ FloatingPoint e s) Bool :chainable)
; True of normal numbers.
(fp.isNormal (_ FloatingPoint e s) Bool)
; True of subnormal numbers.
(fp.isSubnormal (_ FloatingPoint e s) Bool)
; True of both zeros.
(fp.isZero (_ FloatingPoint e s) Bool)
; True of both infinities.
(fp.isInfinite (_ FloatingPoint e s) Bool)
; True of NaN.
(fp.isNaN (_ FloatingPoint e s) Bool)
; True of values with the sign set, but not of NaN.
(fp.isNegative (_ FloatingPoint e s) Bool)
; True of values with the sign clear, but not of NaN.
(fp.isPositive (_ FloatingPoint e s) Bool)
; The number with these `e + s` bits.
((_ to_fp e s) (_ BitVec m) (_ FloatingPoint e s) :computed)
; Rounds to another format.
((_ to_fp e s) RoundingMode (_ FloatingPoint a b) (_ FloatingPoint e s))
; Rounds a real number.
((_ to_fp e s) RoundingMode Real (_ FloatingPoint e s))
; Rounds a signed vector.
((_ to_fp e s) RoundingMode (_ BitVec m) (_ FloatingPoint e s))
; Rounds an unsigned vector.
((_ to_fp_unsigned e s) RoundingMode (_ BitVec m) (_ FloatingPoint e s))
; Rounds to an unsigned vector.
((_ fp.to_ubv m) RoundingMode (_ FloatingPoint e s) (_ BitVec m) :positive)
; Rounds to a signed vector.
((_ fp.to_sbv m) RoundingMode (_ FloatingPoint e s) (_ BitVec m) :positive)
; The exact value. Some real number for NaN and the infinities.
(fp.to_real (_ FloatingPoint e s) Real)

(theory "FloatingPoint" :needs (floats) :by z3)
; The bits of the number.
(fp.to_ieee_bv (_ FloatingPoint e s) (_ BitVec n) :computed)
; The bits of the number.
(to_ieee_bv (_ FloatingPoint e s) (_ BitVec n) :computed)
; The number with this sign, exponent and significand.
((_ to_fp e s) (_ BitVec 1) (_ BitVec e) (_ BitVec i) (_ FloatingPoint e s))
; Rounds a real number times a power of two.
((_ to_fp e s) RoundingMode Real Int (_ FloatingPoint e s))
; Rounds a power of two times a real number.
((_ to_fp e s) RoundingMode Int Real (_ FloatingPoint e s))

(theory "FloatingPoint" :needs (floats) :by cvc5)
; The number with these `e + s` bits.
((_ to_fp_bv e s) (_ BitVec m) (_ FloatingPoint e s))
; Rounds to another format.
((_ to_fp_fp e s) RoundingMode (_ FloatingPoint a b) (_ FloatingPoint e s))
; Rounds a real number.
((_ to_fp_real e s) RoundingMode Real (_ FloatingPoint e s))
; Rounds a signed vector.
((_ to_fp_signed e s) RoundingMode (_ BitVec m) (_ FloatingPoint e s))
