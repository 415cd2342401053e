; An irrational value is exact, in a function's table too, and reads back.
(declare-const x Real)
(declare-fun f (Real) Real)
(assert (and (= (^ x 2) 2) (> x 0) (= (f x) (+ x 1))))
(check-sat)
(get-value (x (f x) (* x x) (/ 1 x) (to_int (- x))))
(assert (distinct x (root-obj (+ (^ x 2) (- 2)) 2)))
(check-sat)

;! stdout: sat
;! stdout: ((x (root-obj (+ (^ x 2) (- 2)) 2))
;! stdout:  ((f x) (root-obj (+ (^ x 2) (* (- 2) x) (- 1)) 2))
;! stdout:  ((* x x) 2.0)
;! stdout:  ((/ 1 x) (root-obj (+ (* 2 (^ x 2)) (- 1)) 2))
;! stdout:  ((to_int (- x)) (- 2)))
;! stdout: unsat
