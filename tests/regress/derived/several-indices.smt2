; Models show an array with the indices that it was declared with.
(declare-const grid (Array Int Bool Int))
(assert (= grid (store ((as const (Array Int Bool Int)) 0) 1 true 5)))
(check-sat)
(get-model)
(assert (= (select grid 1 false) 5))
(check-sat)

;! stdout: sat
;! stdout: (
;! stdout:   (define-fun grid () (Array Int Bool Int) (store ((as const (Array Int Bool Int)) 0) 1 true 5))
;! stdout: )
;! stdout: unsat
