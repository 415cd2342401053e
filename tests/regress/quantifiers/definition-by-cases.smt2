; Axioms that give a function its value under a condition, or on its diagonal.
(declare-fun cost (Int Int) Int)
(declare-fun fee (Int) Int)
(declare-fun large (Int) Bool)
(assert (forall ((x Int)) (= (cost x x) (* 2 x))))
(assert (forall ((x Int)) (=> (large x) (= (fee x) (+ x 1)))))
(assert (forall ((x Int)) (or (large x) (= (- x) (fee x)))))
(assert (and (= (cost 1 2) 7) (large 9) (not (large 3))))
(check-sat)
(get-value ((cost 50 50) (cost 1 2) (fee 9) (fee 3)))

;! stdout: sat
;! stdout: (((cost 50 50) 100)
;! stdout:  ((cost 1 2) 7)
;! stdout:  ((fee 9) 10)
;! stdout:  ((fee 3) (- 3)))
