(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y)))))
(assert (and (= (f 0) 1) (= (f 50) 4) (= (f 90) 4) (= (f 100) 9)))
(check-sat)
(get-value ((f 70)))

;! stdout: sat
;! stdout: (((f 70) 4))
