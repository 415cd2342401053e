; `sat` says that a query can be derived. `pop` takes rules back, and `check-sat` ignores them.
(declare-rel edge ((_ BitVec 2) (_ BitVec 2)))
(declare-rel path ((_ BitVec 2) (_ BitVec 2)))
(declare-rel loop ((_ BitVec 2)))
(declare-var a (_ BitVec 2))
(declare-var b (_ BitVec 2))
(declare-var c (_ BitVec 2))
(rule (edge #b00 #b01))
(rule (edge #b01 #b10) second)
(rule (=> (edge a b) (path a b)))
(rule (=> (and (path a b) (path b c)) (path a c)))
(rule (=> (path a a) (loop a)))
(query loop)
(push)
(rule (edge #b10 #b00))
(query loop)
(pop)
(query loop)
(query (path a #b10))
(assert (not (edge #b00 #b01)))
(check-sat)
(query loop)

;! stdout: unsat
;! stdout: sat
;! stdout: unsat
;! stdout: sat
;! stdout: sat
;! stdout: unknown
;! stderr: a `query` beside assertions
