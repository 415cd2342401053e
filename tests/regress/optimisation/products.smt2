; Without the simplex, a rational optimum is still found, and an endless climb is given up.
(declare-const x Real)
(declare-const n Int)
(push 1)
(assert (<= (* 4.0 x x) 9.0))
(maximize x)
(check-sat)
(get-objectives)
(pop 1)
(maximize (* n n))
(check-sat)

;! stdout: sat
;! stdout: (objectives
;! stdout:  (x (/ 3.0 2.0))
;! stdout: )
;! stdout: sat
;! stderr: is not proved optimal: better models kept coming
