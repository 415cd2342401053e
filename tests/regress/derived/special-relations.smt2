; Each order has its own axioms, also after a `pop`.
(declare-sort S 0)
(declare-const a S)
(declare-const b S)
(declare-const c S)
(declare-fun edge (S S) Bool)
(define-fun below ((x S) (y S)) Bool ((_ linear-order 0) x y))
(push 1)
(assert (below a b))
(check-sat)
(pop 1)
(check-sat-assuming ((not (below a b)) (not (below b a))))
(check-sat-assuming ((not ((_ partial-order 0) a b)) (not ((_ partial-order 0) b a))))
(check-sat-assuming ((edge a b) (edge b c) (not ((_ transitive-closure edge) a c))))

;! stdout: sat
;! stdout: unsat
;! stdout: sat
;! stdout: unsat
