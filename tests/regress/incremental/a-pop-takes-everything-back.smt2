; A definition, a word equation, a product and an axiom each end with their level.
(declare-const x Int)
(declare-const y Int)
(declare-const v (_ BitVec 4))
(declare-const w (_ BitVec 4))
(declare-fun f (Int) Int)
(assert (< x y))
(check-sat)
(push 1)
(assert (and (= x (- y 1)) (= v w) (= (* x y) 12)))
(check-sat)
(push 1)
(assert (forall ((n Int)) (! (> (f n) n) :pattern ((f n)))))
(assert (< (f x) y))
(check-sat)
(pop 2)
(assert (and (> y (+ x 5)) (distinct v w) (< (f x) x)))
(check-sat)

;! stdout: sat
;! stdout: sat
;! stdout: unsat
;! stdout: sat
