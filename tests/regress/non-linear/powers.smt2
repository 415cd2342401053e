; Literal exponents, with the standard's values for those below 1.
(declare-const n Int)
(assert (= (** n 3) (- 125)))
(check-sat)
(get-value (n (^ n 2) (** 0 0) (** n (- 1)) (** (- 1) (- 3))))

;! stdout: sat
;! stdout: ((n (- 5))
;! stdout:  ((^ n 2) 25)
;! stdout:  ((** 0 0) 1)
;! stdout:  ((** n (- 1)) 0)
;! stdout:  ((** (- 1) (- 3)) (- 1)))
