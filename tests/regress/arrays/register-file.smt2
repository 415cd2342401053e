; A small array is taken as its elements, and is still one value to a function.
(declare-fun f ((Array (_ BitVec 1) Int)) Int)
(declare-fun a (Int) (Array (_ BitVec 1) Int))
(declare-const i (_ BitVec 1))
(assert (= (a 1) (store (store (a 0) i 5) (bvnot i) 5)))
(assert (distinct (f (a 1)) (f ((as const (Array (_ BitVec 1) Int)) 5))))
(check-sat)

;! stdout: unsat
