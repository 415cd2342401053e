(theory "Ints" :needs (ints))
; The integers, without bounds.
(sort Int)
; The sum.
(+ Int Int Int :left-assoc :numeric :lone z3)
; The negation.
(- Int Int :numeric)
; The first argument minus the others.
(- Int Int Int :left-assoc :numeric)
; The product.
(* Int Int Int :left-assoc :numeric :lone z3)
; Euclidean division: the remainder is never negative. Dividing by zero gives some integer.
(div Int Int Int :left-assoc :numeric :lone z3)
; The remainder of `div`, from 0 to below the divisor's magnitude. Some integer for a divisor of zero.
(mod Int Int Int :numeric)
; The magnitude.
(abs Int Int :numeric)
; The first argument to the power of the second.
(** Int Int Int)
; True when each argument is at most the next.
(<= Int Int Bool :chainable :numeric :lone z3)
; True when each argument is less than the next.
(< Int Int Bool :chainable :numeric :lone z3)
; True when each argument is at least the next.
(>= Int Int Bool :chainable :numeric :lone z3)
; True when each argument is greater than the next.
(> Int Int Bool :chainable :numeric :lone z3)
; True of the multiples of `n`.
((_ divisible n) Int Bool :exact :positive)

(theory "Reals" :needs (reals))
; The real numbers, exactly.
(sort Real)
; The sum.
(+ Real Real Real :left-assoc :numeric :lone z3)
; The negation.
(- Real Real :numeric)
; The first argument minus the others.
(- Real Real Real :left-assoc :numeric)
; The product.
(* Real Real Real :left-assoc :numeric :lone z3)
; The quotient. Dividing by zero gives some real number.
(/ Real Real Real :left-assoc :numeric :lone z3)
; True when each argument is at most the next.
(<= Real Real Bool :chainable :numeric :lone z3)
; True when each argument is less than the next.
(< Real Real Bool :chainable :numeric :lone z3)
; True when each argument is at least the next.
(>= Real Real Bool :chainable :numeric :lone z3)
; True when each argument is greater than the next.
(> Real Real Bool :chainable :numeric :lone z3)

(theory "Reals_Ints" :needs (ints reals))
; An integer as a real number.
(to_real Int Real :numeric)
; The greatest integer that is at most the argument.
(to_int Real Int :numeric)
; True of whole numbers.
(is_int Real Bool :numeric)

(theory "Reals_Ints" :needs (ints reals) :by both)
; A real number is itself.
(to_real Real Real :identity)

(theory "Ints" :needs (ints) :by both)
; The first argument to the power of the second.
(^ Int Int Int)

(theory "Reals" :needs (reals) :by both)
; The magnitude.
(abs Real Real)
; The first argument to the power of the second.
(^ Real Real Real)

(theory "Ints" :needs (ints) :by z3)
(sort int :means Int)
; Like `mod`, with the divisor's sign.
(rem Int Int Int :numeric)
(~ Int Int :numeric :means -)
; The value of `div` by zero.
(div0 Int Int Int :numeric)
; The value of `mod` by zero.
(mod0 Int Int Int :numeric)

(theory "Reals" :needs (reals) :by z3)
(sort real :means Real)
(~ Real Real :numeric :means -)
; The value of `/` by zero.
(/0 Real Real Real :numeric)
; The ratio of a circle's circumference to its diameter.
(pi Real)
; The base of the natural logarithm.
(euler Real)
; The inverse sine.
(asin Real Real :numeric)
; The inverse cosine.
(acos Real Real :numeric)
; The inverse tangent.
(atan Real Real :numeric)
; The hyperbolic sine.
(sinh Real Real :numeric)
; The hyperbolic cosine.
(cosh Real Real :numeric)
; The hyperbolic tangent.
(tanh Real Real :numeric)
; The inverse hyperbolic sine.
(asinh Real Real :numeric)
; The inverse hyperbolic cosine.
(acosh Real Real :numeric)
; The inverse hyperbolic tangent.
(atanh Real Real :numeric)

(theory "Ints" :needs (ints) :by cvc5)
; Like `div`, and 0 for a divisor of zero.
(div_total Int Int Int :left-assoc)
; Like `mod`, and the dividend for a divisor of zero.
(mod_total Int Int Int)
; Two to the power of the argument.
(int.pow2 Int Int)
; The binary logarithm, rounded down.
(int.log2 Int Int)
; The bitwise conjunction of the lowest `k` bits.
((_ iand k) Int Int Int :positive)
; The bitwise conjunction of the last two arguments, at the width of the first.
(piand Int Int Int Int)

(theory "Transcendentals" :needs (reals) :by both)
; The sine.
(sin Real Real :numeric)
; The cosine.
(cos Real Real :numeric)
; The tangent.
(tan Real Real :numeric)
; The exponential function.
(exp Real Real :numeric)

(theory "Transcendentals" :needs (reals) :by cvc5)
; Like `/`, and 0 for a divisor of zero.
(/_total Real Real Real :left-assoc)
; The ratio of a circle's circumference to its diameter.
(real.pi Real)
; The square root.
(sqrt Real Real)
; The cosecant.
(csc Real Real)
; The secant.
(sec Real Real)
; The cotangent.
(cot Real Real)
; The inverse sine.
(arcsin Real Real)
; The inverse cosine.
(arccos Real Real)
; The inverse tangent.
(arctan Real Real)
; The inverse cosecant.
(arccsc Real Real)
; The inverse secant.
(arcsec Real Real)
; The inverse cotangent.
(arccot Real Real)

(theory "Finite fields" :needs (fields) :by both)
; The integers modulo the prime `p`. Values are written `(as ff3 F)` or `#f3m7`.
(sort (_ FiniteField p))
; The sum.
(ff.add (_ FiniteField p) (_ FiniteField p) (_ FiniteField p) :left-assoc)
; The product.
(ff.mul (_ FiniteField p) (_ FiniteField p) (_ FiniteField p) :left-assoc)
; The negation.
(ff.neg (_ FiniteField p) (_ FiniteField p))
; The sum of the arguments times 1, 2, 4 and so on.
(ff.bitsum (_ FiniteField p) (_ FiniteField p) (_ FiniteField p) :left-assoc)
