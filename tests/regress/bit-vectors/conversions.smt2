; Conversions are reasoned about as whole words, at a width where no bit by bit search would end.
(declare-const u (_ BitVec 48))
(declare-const v (_ BitVec 48))
(declare-const i Int)
(declare-const j Int)
(push 1)
(assert (distinct ((_ int_to_bv 48) (+ (sbv_to_int u) (ubv_to_int v))) (bvadd u v)))
(check-sat)
(pop 1)
(push 1)
(assert (and (bvule v u) (< (ubv_to_int u) i (ubv_to_int v))))
(check-sat)
(pop 1)
(push 1)
(assert (distinct ((_ int_to_bv 48) (- i j)) (bvsub ((_ int_to_bv 48) i) ((_ int_to_bv 48) j))))
(check-sat)
(pop 1)
(push 1)
(assert (and (= (ubv_to_int u) (+ (* 7 i) 3)) (> i 100000) (= ((_ extract 7 0) u) #x2a)))
(check-sat)
(pop 1)

;! stdout: unsat
;! stdout: unsat
;! stdout: unsat
;! stdout: sat
