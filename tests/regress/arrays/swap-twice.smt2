; Swapping two cells twice gives the same array, which takes extensionality to see.
(set-logic QF_ALIA)
(declare-const a (Array Int Int))
(declare-const i Int)
(declare-const j Int)
(define-fun swap ((b (Array Int Int))) (Array Int Int)
  (store (store b i (select b j)) j (select b i)))
(check-sat-assuming ((distinct a (swap a))))
(assert (distinct a (swap (swap a))))
(check-sat)

;! stdout: sat
;! stdout: unsat
