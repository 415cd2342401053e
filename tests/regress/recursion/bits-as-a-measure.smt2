(define-fun-rec ones ((b (_ BitVec 16))) Int
  (ite (= b #x0000) 0 (+ 1 (ones (bvand b (bvsub b #x0001))))))
(declare-const b (_ BitVec 16))
(assert (and (bvult b #x0008) (= (ones b) 3)))
(check-sat)
(get-value (b))

;! stdout: sat
;! stdout: ((b #x0007))
