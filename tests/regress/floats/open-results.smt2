; The standard leaves these results open, but each is still a function of its arguments.
(declare-const x Float16)
(declare-const y Float16)
(define-const plus Float16 (_ +zero 5 11))
(define-const minus Float16 (_ -zero 5 11))
(check-sat-assuming ((= (fp.min plus minus) minus) (= (fp.min minus plus) plus)))
(check-sat-assuming ((not (fp.isZero (fp.max plus minus)))))
(assert (fp.isNaN x))
(assert (= ((_ fp.to_ubv 8) RNE x) #x2a))
(assert (= (fp.to_real x) 7.0))
(check-sat)
(get-model)
(assert (fp.isNaN y))
(assert (distinct ((_ fp.to_ubv 8) RNE y) #x2a))
(check-sat)

;! stdout: sat
;! stdout: unsat
;! stdout: sat
;! stdout: (
;! stdout:   ; ((_ fp.to_ubv 8) roundNearestTiesToEven (_ NaN 5 11)) = #x2a
;! stdout:   ; (fp.max (_ +zero 5 11) (_ -zero 5 11)) = (_ +zero 5 11)
;! stdout:   ; (fp.to_real (_ NaN 5 11)) = 7.0
;! stdout:   (define-fun x () (_ FloatingPoint 5 11) (_ NaN 5 11))
;! stdout:   (define-fun y () (_ FloatingPoint 5 11) (_ +zero 5 11))
;! stdout: )
;! stdout: unsat
