; Sums of whole numbers are whole, though no variable has a bound.
(declare-const a Real)
(declare-const b Real)
(declare-const c Real)
(push 1)
(assert (and (is_int (+ a b)) (is_int (+ b c)) (not (is_int (- a c)))))
(check-sat)
(pop 1)
(push 1)
(assert (and (is_int (* 3 a)) (is_int (* 5 a)) (not (is_int a))))
(check-sat)
(pop 1)
(push 1)
(assert (and (is_int (+ a b)) (is_int (- a b)) (not (is_int a))))
(check-sat)
(pop 1)

;! stdout: unsat
;! stdout: unsat
;! stdout: sat
