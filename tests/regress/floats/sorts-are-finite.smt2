; The least format has 15 values, and there are five rounding modes.
(declare-fun rank ((_ FloatingPoint 2 2)) Int)
(declare-fun nth (Int) (_ FloatingPoint 2 2))
(declare-const m RoundingMode)
(check-sat-assuming ((distinct m RNE RNA RTP RTN)))
(get-value (m))
(check-sat-assuming ((distinct m RNE RNA RTP RTN) (distinct m RTZ)))
(assert (forall ((x (_ FloatingPoint 2 2))) (fp.leq x (_ +oo 2 2))))
(check-sat)

;! stdout: sat
;! stdout: ((m roundTowardZero))
;! stdout: unsat
;! stdout: unsat
