; `pop` drops both the assertion and the declaration.
;! args: -
(set-logic QF_LIA)
(push 1)
(declare-const x Int)
(assert (< x x))
(check-sat)
(pop 1)
(declare-const x Bool)
(assert x)
(check-sat)

;! stdout: unsat
;! stdout: sat
