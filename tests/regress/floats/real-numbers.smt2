; Conversions of real numbers that are not literals.
(declare-const r Real)
(declare-const x Float64)
(check-sat-assuming ((= (* 10.0 (fp.to_real x)) 1.0) (fp.isNormal x)))
(check-sat-assuming ((> r 1.0) (fp.lt ((_ to_fp 11 53) RTN r) ((_ to_fp 11 53) RNE 1.0))))
(assert (= (* 8.0 (fp.to_real x)) 3.0))
(assert (fp.isNormal x))
(check-sat)
(get-value (x))

;! stdout: unsat
;! stdout: unsat
;! stdout: sat
;! stdout: ((x (fp #b0 #b01111111101 #x8000000000000)))
