; The best `y` beside some `x` says nothing about `y` as `x` nears its limit.
(declare-const x Real)
(declare-const y Real)
(assert (and (<= 0 x) (< x 4) (<= (+ x y) 10)))
(maximize x)
(maximize y)
(check-sat)
(get-objectives)

;! stdout: sat
;! stdout: (objectives
;! stdout:  (x (+ 4.0 (* (- 1.0) epsilon)))
;! stdout:  (y (interval (* (- 1) oo) oo))
;! stdout: )
;! stderr: not proved optimal
