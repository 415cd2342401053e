; No list is a part of itself.
(set-logic QF_DT)
(declare-datatype Bits ((end) (more (bit Bool) (others Bits))))
(declare-const a Bits)
(declare-const b Bits)
(assert (= a (more true b)))
(check-sat)
(assert (= b (more false a)))
(check-sat)

;! stdout: sat
;! stdout: unsat
