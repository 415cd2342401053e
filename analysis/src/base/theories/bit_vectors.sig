(theory "FixedSizeBitVectors" :needs (bit-vectors))
; Vectors of `m` bits. Bit 0 is the lowest.
(sort (_ BitVec m))
; Joins vectors; the first argument has the highest bits.
(concat (_ BitVec i) (_ BitVec j) (_ BitVec n) :custom)
; Bits `i` down to `j`, both included.
((_ extract i j) (_ BitVec m) (_ BitVec n) :computed)
; `i` copies of the vector, joined.
((_ repeat i) (_ BitVec m) (_ BitVec n) :computed :positive)
; The vector with `i` zeros added above it.
((_ zero_extend i) (_ BitVec m) (_ BitVec n) :computed)
; The vector with `i` copies of its highest bit added above it.
((_ sign_extend i) (_ BitVec m) (_ BitVec n) :computed)
; Rotates the bits `i` places towards the high end.
((_ rotate_left i) (_ BitVec m) (_ BitVec m))
; Rotates the bits `i` places towards the low end.
((_ rotate_right i) (_ BitVec m) (_ BitVec m))
; Flips every bit.
(bvnot (_ BitVec m) (_ BitVec m))
; The two's complement negation.
(bvneg (_ BitVec m) (_ BitVec m))
; The bitwise conjunction.
(bvand (_ BitVec m) (_ BitVec m) (_ BitVec m) :left-assoc :lone z3)
; The bitwise disjunction.
(bvor (_ BitVec m) (_ BitVec m) (_ BitVec m) :left-assoc :lone z3)
; The bitwise exclusive or.
(bvxor (_ BitVec m) (_ BitVec m) (_ BitVec m) :left-assoc :lone z3)
; The sum, which wraps around.
(bvadd (_ BitVec m) (_ BitVec m) (_ BitVec m) :left-assoc :lone z3)
; The product, which wraps around.
(bvmul (_ BitVec m) (_ BitVec m) (_ BitVec m) :left-assoc :lone z3)
; The bitwise conjunction, flipped.
(bvnand (_ BitVec m) (_ BitVec m) (_ BitVec m))
; The bitwise disjunction, flipped.
(bvnor (_ BitVec m) (_ BitVec m) (_ BitVec m))
; Sets the bits at which the arguments agree.
(bvxnor (_ BitVec m) (_ BitVec m) (_ BitVec m))
; The difference, which wraps around.
(bvsub (_ BitVec m) (_ BitVec m) (_ BitVec m))
; The unsigned quotient. All ones for a divisor of zero.
(bvudiv (_ BitVec m) (_ BitVec m) (_ BitVec m))
; The unsigned remainder. The dividend for a divisor of zero.
(bvurem (_ BitVec m) (_ BitVec m) (_ BitVec m))
; The signed quotient, rounded towards zero.
(bvsdiv (_ BitVec m) (_ BitVec m) (_ BitVec m))
; The signed remainder, with the dividend's sign.
(bvsrem (_ BitVec m) (_ BitVec m) (_ BitVec m))
; The signed remainder, with the divisor's sign.
(bvsmod (_ BitVec m) (_ BitVec m) (_ BitVec m))
; Shifts towards the high end, filling with zeros.
(bvshl (_ BitVec m) (_ BitVec m) (_ BitVec m))
; Shifts towards the low end, filling with zeros.
(bvlshr (_ BitVec m) (_ BitVec m) (_ BitVec m))
; Shifts towards the low end, filling with the sign bit.
(bvashr (_ BitVec m) (_ BitVec m) (_ BitVec m))
; `#b1` when the arguments are equal, and otherwise `#b0`.
(bvcomp (_ BitVec m) (_ BitVec m) (_ BitVec 1))
; True when the first argument is less than the second, as unsigned numbers.
(bvult (_ BitVec m) (_ BitVec m) Bool)
; True when the first argument is at most the second, as unsigned numbers.
(bvule (_ BitVec m) (_ BitVec m) Bool)
; True when the first argument is greater than the second, as unsigned numbers.
(bvugt (_ BitVec m) (_ BitVec m) Bool)
; True when the first argument is at least the second, as unsigned numbers.
(bvuge (_ BitVec m) (_ BitVec m) Bool)
; True when the first argument is less than the second, as signed numbers.
(bvslt (_ BitVec m) (_ BitVec m) Bool)
; True when the first argument is at most the second, as signed numbers.
(bvsle (_ BitVec m) (_ BitVec m) Bool)
; True when the first argument is greater than the second, as signed numbers.
(bvsgt (_ BitVec m) (_ BitVec m) Bool)
; True when the first argument is at least the second, as signed numbers.
(bvsge (_ BitVec m) (_ BitVec m) Bool)
; True when the signed negation overflows.
(bvnego (_ BitVec m) Bool)
; True when the unsigned sum overflows.
(bvuaddo (_ BitVec m) (_ BitVec m) Bool)
; True when the signed sum overflows.
(bvsaddo (_ BitVec m) (_ BitVec m) Bool)
; True when the unsigned difference overflows.
(bvusubo (_ BitVec m) (_ BitVec m) Bool)
; True when the signed difference overflows.
(bvssubo (_ BitVec m) (_ BitVec m) Bool)
; True when the unsigned product overflows.
(bvumulo (_ BitVec m) (_ BitVec m) Bool)
; True when the signed product overflows.
(bvsmulo (_ BitVec m) (_ BitVec m) Bool)
; True when the signed quotient overflows.
(bvsdivo (_ BitVec m) (_ BitVec m) Bool)

(theory "FixedSizeBitVectors" :needs (bit-vectors) :expects (ints))
; The vector as an unsigned number.
(ubv_to_int (_ BitVec m) Int)
; The vector as a signed number.
(sbv_to_int (_ BitVec m) Int)
; The integer modulo 2 to the power of `m`, as a vector.
((_ int_to_bv m) Int (_ BitVec m) :exact :positive)

(theory "FixedSizeBitVectors" :needs (bit-vectors) :by both)
(bv2nat (_ BitVec m) Int :means ubv_to_int)
((_ int2bv m) Int (_ BitVec m) :exact :positive :means int_to_bv)
; `#b1` when some bit is set.
(bvredor (_ BitVec m) (_ BitVec 1))
; `#b1` when every bit is set.
(bvredand (_ BitVec m) (_ BitVec 1))
; Compares the arguments bit by bit, from the left.
(bvxnor (_ BitVec m) (_ BitVec m) (_ BitVec m) :left-assoc :opaque)

(theory "FixedSizeBitVectors" :needs (bit-vectors) :by z3)
(bv2int (_ BitVec m) Int :means ubv_to_int)
((_ bv2int i) (_ BitVec m) Int :means ubv_to_int)
((_ bv2nat i) (_ BitVec m) Int :means ubv_to_int)
(bvxnor (_ BitVec m) (_ BitVec m) :means bvnot)
; Rotates towards the high end, by as many places as the second argument says.
(ext_rotate_left (_ BitVec m) (_ BitVec m) (_ BitVec m))
; Rotates towards the low end, by as many places as the second argument says.
(ext_rotate_right (_ BitVec m) (_ BitVec m) (_ BitVec m))
; True when the unsigned product does not overflow.
(bvumul_noovfl (_ BitVec m) (_ BitVec m) Bool)
; True when the signed product is not too great.
(bvsmul_noovfl (_ BitVec m) (_ BitVec m) Bool)
; True when the signed product is not too small.
(bvsmul_noudfl (_ BitVec m) (_ BitVec m) Bool)
; `bvudiv` for a divisor that is not zero.
(bvudiv_i (_ BitVec m) (_ BitVec m) (_ BitVec m) :means bvudiv)
; The value of `bvudiv` by zero.
(bvudiv0 (_ BitVec m) (_ BitVec m))
; `bvurem` for a divisor that is not zero.
(bvurem_i (_ BitVec m) (_ BitVec m) (_ BitVec m) :means bvurem)
; The value of `bvurem` by zero.
(bvurem0 (_ BitVec m) (_ BitVec m))
; `bvsdiv` for a divisor that is not zero.
(bvsdiv_i (_ BitVec m) (_ BitVec m) (_ BitVec m) :means bvsdiv)
; The value of `bvsdiv` by zero.
(bvsdiv0 (_ BitVec m) (_ BitVec m))
; `bvsrem` for a divisor that is not zero.
(bvsrem_i (_ BitVec m) (_ BitVec m) (_ BitVec m) :means bvsrem)
; The value of `bvsrem` by zero.
(bvsrem0 (_ BitVec m) (_ BitVec m))
; `bvsmod` for a divisor that is not zero.
(bvsmod_i (_ BitVec m) (_ BitVec m) (_ BitVec m) :means bvsmod)
; The value of `bvsmod` by zero.
(bvsmod0 (_ BitVec m) (_ BitVec m))
; True when bit `i` is set.
((_ bit2bool i) (_ BitVec m) Bool)
; The vector with these bits, the lowest first.
(mkbv Bool (_ BitVec n) :repeat 0 :computed)
; The bit 0.
(bit0 (_ BitVec 1))
; The bit 1.
(bit1 (_ BitVec 1))

(theory "FixedSizeBitVectors" :needs (bit-vectors) :by cvc5)
; The second argument when the first is `#b1`, and otherwise the third.
(bvite (_ BitVec 1) (_ BitVec m) (_ BitVec m) (_ BitVec m))

(theory "FixedSizeBitVectors" :needs (bit-vectors fortress) :by fortress)
; Shifts towards the low end. The standard has `bvlshr` and `bvashr`.
(bvshr (_ BitVec m) (_ BitVec m) (_ BitVec m))
