; The second loop undoes the first. The proof needs `j = 2i` at both.
(set-logic HORN)
(declare-fun up (Int Int Int) Bool)
(declare-fun down (Int Int) Bool)
(assert (forall ((n Int)) (up 0 0 n)))
(assert (forall ((i Int) (j Int) (n Int))
  (=> (up i j n) (ite (< i n) (up (+ i 1) (+ j 2) n) (down i j)))))
(assert (forall ((i Int) (j Int)) (=> (down i j) (> i 0) (down (- i 1) (- j 2)))))
(push)
(assert (not (exists ((j Int)) (and (down 0 j) (distinct j 0)))))
(check-sat)
(get-value ((down 3 6) (down 3 7) (forall ((j Int)) (=> (down 0 j) (= j 0)))))
(pop)
(assert (not (down 7 14)))
(check-sat)

;! stdout: sat
;! stdout: (((down 3 6) true)
;! stdout:  ((down 3 7) false)
;! stdout:  ((forall ((j Int)) (=> (down 0 j) (= j 0))) true))
;! stdout: unsat
