; The Fibonacci numbers as a relation.
(set-logic HORN)
(declare-fun fib (Int Int) Bool)
(assert (and (fib 0 0) (fib 1 1)))
(assert (forall ((n Int) (a Int) (b Int))
  (=> (and (> n 1) (fib (- n 1) a) (fib (- n 2) b)) (fib n (+ a b)))))
(assert (forall ((n Int) (a Int)) (=> (fib n a) (>= a (- n 1)))))
(check-sat)
(assert (forall ((n Int)) (not (fib n 13))))
(check-sat)

;! stdout: sat
;! stdout: unsat
