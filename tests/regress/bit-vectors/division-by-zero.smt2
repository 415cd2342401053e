; The standard fixes these: the quotient is all ones, and the remainder is the dividend.
(set-logic QF_BV)
(declare-const x (_ BitVec 8))
(assert (or (distinct (bvudiv x #x00) #xff) (distinct (bvurem x #x00) x)))
(check-sat)

;! stdout: unsat
;! check: none
