; Trying one value of `x` after another would never end.
(declare-const a (_ BitVec 16))
(declare-const b (_ BitVec 16))
(push)
(assert (forall ((x (_ BitVec 16))) (distinct (bvadd (bvmul #x0003 x) a) b)))
(check-sat)
(pop)
(assert (forall ((x (_ BitVec 16))) (distinct (bvshl x #x0002) (bvsub a b))))
(check-sat)
(assert (= ((_ extract 1 0) a) ((_ extract 1 0) b)))
(check-sat)

;! stdout: unsat
;! stdout: sat
;! stdout: unsat
