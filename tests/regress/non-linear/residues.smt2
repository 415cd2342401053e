; No square is 2 modulo 3, and a product of neighbours is even.
(declare-const n Int)
(push 1)
(assert (= (mod (* n n) 3) 2))
(check-sat)
(pop 1)
(push 1)
(assert (= (mod (* n (- n 1)) 2) 1))
(check-sat)
(pop 1)

;! stdout: unsat
;! stdout: unsat
