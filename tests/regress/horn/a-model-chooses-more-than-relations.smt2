; A derivation that needs one value of a constant, or of a division by zero, refutes nothing.
(set-logic HORN)
(declare-fun r (Int) Bool)
(declare-const n Int)
(assert (not (r 7)))
(push)
(assert (forall ((x Int)) (=> (= x n) (r x))))
(check-sat)
(pop)
(assert (forall ((x Int)) (=> (= x 0) (r (div 1 x)))))
(check-sat)

;! stdout: sat
;! stdout: unknown
;! stderr: Horn clauses that rely on an unspecified value
