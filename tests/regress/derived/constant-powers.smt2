; An exponent may be a sum of literals, and below 1 when the base is a literal other than 0.
(check-sat)
(get-value ((^ 2 (+ 1 2)) (^ 2 0) (^ 10.0 (- 2.0))))

;! stdout: sat
;! stdout: (((^ 2 (+ 1 2)) 8)
;! stdout:  ((^ 2 0) 1)
;! stdout:  ((^ 10.0 (- 2.0)) (/ 1.0 100.0)))
