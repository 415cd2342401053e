(declare-fun total (Int) Int)
(assert (= (total 0) 0))
(assert (forall ((i Int)) (=> (<= 1 i 60) (= (total i) (+ (total (- i 1)) i)))))
(check-sat)
(get-value ((total 60)))

;! stdout: sat
;! stdout: (((total 60) 1830))
