; Congruence bounds `(f y)`, although no inequality mentions it, and keeps `z` off its bound.
(set-option :opt.priority box)
(declare-fun f (Real) Real)
(declare-const x Real)
(declare-const y Real)
(declare-const z Real)
(assert (and (<= x y) (<= y x) (<= (f x) 0.0) (<= z 1.0) (distinct (f z) (f 1.0))))
(maximize (f y))
(maximize z)
(maximize (f z))
(check-sat)
(get-objectives)

;! stdout: sat
;! stdout: (objectives
;! stdout:  ((f y) 0)
;! stdout:  (z (+ 1.0 (* (- 1.0) epsilon)))
;! stdout:  ((f z) oo)
;! stdout: )
