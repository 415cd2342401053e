; The length of a string is a measure of termination.
(define-fun-rec backwards ((s String)) String
  (ite (= s "") "" (str.++ (backwards (str.substr s 1 (str.len s))) (str.at s 0))))
(declare-const word String)
(assert (= (backwards word) "abc"))
(check-sat)
(get-value (word))

;! stdout: sat
;! stdout: ((word "cba"))
