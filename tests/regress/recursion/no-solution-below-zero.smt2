; The first would be ever smaller below 0 and never negative. The second comes back to its own call.
(push)
(define-fun-rec f ((n Int)) Int (ite (= n 0) 0 (+ 1 (abs (f (- n 1))))))
(check-sat)
(pop)
(define-fun-rec g ((n Int)) Int (ite (>= n 0) 0 (+ 1 (g (- (- 3) n)))))
(check-sat)

;! args: --timeout 2
;! stdout: unknown
;! stdout: unsat
