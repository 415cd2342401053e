; Each check gives another point of the front, until there is none.
(set-option :opt.priority pareto)
(declare-const x Int)
(declare-const y Int)
(assert (and (>= x 0) (>= y 0) (<= (+ x y) 2)))
(maximize x)
(maximize y)
(check-sat)
(check-sat)
(check-sat)
(eval (+ x y))
(check-sat)

;! stdout: sat
;! stdout: sat
;! stdout: sat
;! stdout: 2
;! stdout: unsat
;! stderr: no further Pareto point
