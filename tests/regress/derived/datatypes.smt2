; Lists, tuples, updates, and constructors whose sort the context gives.
(declare-datatypes ((Either 2)) ((par (A B) ((left (fst A)) (right (snd B))))))
(declare-const e (Either Bool (List Int)))
(declare-const t (Tuple Int (Tuple Bool)))
(assert (= e (right (insert 3 nil))))
(assert (= t (tuple (match (snd e) ((nil 0) ((insert h rest) h))) (tuple (is-nil (snd e))))))
(check-sat)
(get-model)
(get-value (((_ update-field fst) e true) ((_ tuple.update 0) t 9)))
(assert (= (snd e) (tail (snd e))))
(check-sat)

;! stdout: sat
;! stdout: (
;! stdout:   (define-fun e () (Either Bool (List Int)) ((as right (Either Bool (List Int))) (insert 3 (as nil (List Int)))))
;! stdout:   (define-fun t () (Tuple Int (Tuple Bool)) (tuple 3 (tuple false)))
;! stdout: )
;! stdout: ((((_ update-field fst) e true) ((as right (Either Bool (List Int))) (insert 3 (as nil (List Int)))))
;! stdout:  (((_ tuple.update 0) t 9) (tuple 9 (tuple false))))
;! stdout: unsat
