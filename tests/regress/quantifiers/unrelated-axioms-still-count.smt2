; The goal shares no symbol with the axioms, which contradict each other.
(declare-fun p (Int) Bool)
(declare-const n Int)
(assert (forall ((x Int)) (p x)))
(assert (exists ((x Int)) (not (p x))))
(assert (> n 0))
(check-sat)

;! stdout: unsat
