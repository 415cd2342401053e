; An objective after one with no best value is optimal only if it does not hold that one back.
(declare-const x Real)
(declare-const y Real)
(assert (< x 4.0))
(maximize x)
(maximize y)
(check-sat-assuming ((< y 5.0)))
(get-objectives)
(check-sat-assuming ((= (+ x y) 4.0)))

;! stdout: sat
;! stdout: (objectives
;! stdout:  (x (+ 4.0 (* (- 1.0) epsilon)))
;! stdout:  (y (+ 5.0 (* (- 1.0) epsilon)))
;! stdout: )
;! stdout: sat
;! stderr: an earlier objective has no best value
