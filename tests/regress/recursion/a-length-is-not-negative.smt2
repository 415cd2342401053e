; No unfolding alone shows this. The same is not true of `total`.
(declare-datatype L ((end) (link (item Int) (rest L))))
(define-fun-rec size ((l L)) Int (match l ((end 0) ((link h t) (+ 1 (size t))))))
(define-fun-rec total ((l L)) Int (match l ((end 0) ((link h t) (+ h (total t))))))
(declare-const a L)
(check-sat-assuming ((< (total a) 0)))
(check-sat-assuming ((= (size (link 1 (link 2 a))) 1)))

;! stdout: sat
;! stdout: unsat
