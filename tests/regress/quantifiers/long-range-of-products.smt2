; Each point of a fixed range is tried, so the product needs no second search.
(declare-const squares (Array Int Int))
(assert (forall ((i Int)) (=> (and (<= 0 i) (< i 200)) (= (select squares i) (* i i)))))
(check-sat)
(get-value ((select squares 199)))

;! stdout: sat
;! stdout: (((select squares 199) 39601))
