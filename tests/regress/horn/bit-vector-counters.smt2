; Blocking one value at a time would take thousands of steps.
(set-logic HORN)
(declare-fun both ((_ BitVec 16) (_ BitVec 16)) Bool)
(assert (both #x0000 #x0000))
(assert (forall ((i (_ BitVec 16)) (j (_ BitVec 16)))
  (=> (both i j) (ite (bvult i #x2000) (both (bvadd i #x0001) (bvadd j #x0001)) (= j #x2000)))))
(check-sat)

;! stdout: sat
