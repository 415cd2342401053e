; Literals are rounded once, and values are printed as z3 prints them.
(declare-const x Float16)
(declare-const mode RoundingMode)
(define-fun third ((m RoundingMode)) Float16 ((_ to_fp 5 11) m (/ 1.0 3.0)))
(assert (= x (third mode)))
(assert (fp.gt x (third RNE)))
(check-sat)
(get-value (mode x (fp.to_real x) (fp.sub RTN x x) (fp.sqrt RNE (fp.neg x))))
(get-value (((_ to_fp 5 11) RNE 65520.0) ((_ to_fp 5 11) RTZ 65520.0) ((_ to_fp 2 2) RNE (- 0.1))))

;! stdout: sat
;! stdout: ((mode roundTowardPositive)
;! stdout:  (x (fp #b0 #b01101 #b0101010110))
;! stdout:  ((fp.to_real x) (/ 683.0 2048.0))
;! stdout:  ((fp.sub RTN x x) (_ -zero 5 11))
;! stdout:  ((fp.sqrt RNE (fp.neg x)) (_ NaN 5 11)))
;! stdout: ((((_ to_fp 5 11) RNE 65520.0) (_ +oo 5 11))
;! stdout:  (((_ to_fp 5 11) RTZ 65520.0) (fp #b0 #b11110 #b1111111111))
;! stdout:  (((_ to_fp 2 2) RNE (- 0.1)) (_ -zero 2 2)))
