; Bounded integers are searched, and a prime has no factors.
(declare-const p Int)
(declare-const q Int)
(assert (< 1 p q))
(push 1)
(assert (= (* p q) 667))
(check-sat)
(get-value (p q))
(pop 1)
(assert (= (* p q) 673))
(check-sat)

;! stdout: sat
;! stdout: ((p 23)
;! stdout:  (q 29))
;! stdout: unsat
