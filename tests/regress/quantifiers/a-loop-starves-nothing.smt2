; The first axiom doubles its terms in each generation. The proof needs 30 generations of the second.
(set-option :smt.mbqi false)
(set-option :smt.qi.eager_threshold 100)
(declare-sort U 0)
(declare-fun left (U) U)
(declare-fun right (U) U)
(declare-fun tree (U) Bool)
(declare-fun down (Int) Bool)
(declare-const root U)
(assert (forall ((x U)) (! (and (tree (left x)) (tree (right x))) :pattern ((tree x)))))
(assert (forall ((n Int)) (! (=> (down n) (and (> n 0) (down (- n 1)))) :pattern ((down n)))))
(assert (tree root))
(assert (down 30))
(check-sat)

;! stdout: unsat
