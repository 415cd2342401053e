; Polynomial identities hold, whichever way they are written.
(declare-const a Int)
(declare-const b Int)
(declare-const c Int)
(push 1)
(assert (distinct (* (+ a b) (- a b)) (- (* a a) (* b b))))
(check-sat)
(pop 1)
(push 1)
(assert (distinct (* a (* b c)) (* (* c a) b)))
(check-sat)
(pop 1)
(push 1)
(assert (distinct (^ (+ a 1) 10) (* (^ (+ a 1) 3) (^ (+ a 1) 7))))
(check-sat)
(pop 1)

;! stdout: unsat
;! stdout: unsat
;! stdout: unsat
