; No call ends below 0, and yet each definition has a solution.
(define-fun-rec fact ((n Int)) Int (ite (= n 0) 1 (* n (fact (- n 1)))))
(define-fun-rec sum ((n Int)) Int (ite (= n 0) 0 (+ n (sum (- n 1)))))
(define-fun-rec fib ((n Int)) Int (ite (<= 0 n 1) n (+ (fib (- n 1)) (fib (- n 2)))))
(define-funs-rec ((even ((n Int)) Bool) (odd ((n Int)) Bool))
  ((or (= n 0) (odd (- n 1))) (and (distinct n 0) (even (- n 1)))))
(declare-const x Int)
(assert (and (> x 0) (odd x) (= (fact x) 120)))
(check-sat)
(get-value (x (sum x) (fib 20)))

;! stdout: sat
;! stdout: ((x 5)
;! stdout:  ((sum x) 15)
;! stdout:  ((fib 20) 6765))
