; An instance brings the product that refutes the goal.
(declare-const i Int)
(declare-const n Int)
(declare-fun area (Int Int) Int)
(assert (forall ((w Int) (h Int)) (! (= (area w h) (* w h)) :pattern ((area w h)))))
(assert (and (<= 0 i) (< i n) (>= (area i n) (area n n))))
(check-sat)

;! stdout: unsat
