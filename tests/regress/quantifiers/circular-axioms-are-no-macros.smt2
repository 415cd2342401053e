; Each would define its function, but together they have no solution.
(declare-fun f (Int) Int)
(declare-fun g (Int) Int)
(assert (forall ((x Int)) (= (f x) (+ (g x) 1))))
(assert (forall ((x Int)) (= (g x) (+ (f x) 1))))
(check-sat)

;! stdout: unsat
