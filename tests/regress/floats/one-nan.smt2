; There is one NaN, also for functions and arrays, and there are two zeros.
(declare-fun f (Float32) Int)
(declare-const a (Array Float32 Int))
(declare-const x Float32)
(declare-const bits (_ BitVec 32))
(define-fun y () Float32 ((_ to_fp 8 24) bits))
(check-sat-assuming ((fp.isNaN x) (fp.isNaN y) (distinct (f x) (f y))))
(check-sat-assuming ((fp.isNaN x) (distinct (select a x) (select a (fp.neg x)))))
(check-sat-assuming ((fp.eq x y) (distinct (f x) (f y))))

;! stdout: unsat
;! stdout: unsat
;! stdout: sat
