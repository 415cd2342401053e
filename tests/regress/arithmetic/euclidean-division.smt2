; The remainder is never negative, whatever the signs.
(set-option :produce-models true)
(set-logic QF_NIA)
(declare-const n Int)
(assert (= n (- 7)))
(check-sat)
(get-value ((div n 2) (mod n 2) (div n (- 2)) (mod n (- 2))))

;! stdout: sat
;! stdout: (((div n 2) (- 4))
;! stdout:  ((mod n 2) 1)
;! stdout:  ((div n (- 2)) 4)
;! stdout:  ((mod n (- 2)) 1))
