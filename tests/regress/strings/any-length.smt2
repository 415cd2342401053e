; Each proof holds for strings of every length.
(declare-const x String)
(declare-const y String)
(declare-const n Int)
(check-sat-assuming ((= (str.++ x "a" y) (str.++ y "b" x))))
(check-sat-assuming ((str.in_re x (re.* (str.to_re "abc"))) (= (str.len x) (+ (* 3 n) 1))))
(check-sat-assuming ((str.in_re x (re.+ (re.range "0" "9"))) (str.contains x (str.++ y "." y))))
(check-sat-assuming ((str.contains (str.replace_all x "<" "&lt;") "<b")))
(check-sat-assuming ((<= 0 n (str.len x))
  (distinct x (str.++ (str.substr x 0 n) (str.substr x n (str.len x))))))
(check-sat-assuming ((str.contains (str.substr x 0 (str.indexof x "/" 0)) "/")))
(check-sat-assuming ((str.< x y) (str.< y x)))

;! stdout: unsat
;! stdout: unsat
;! stdout: unsat
;! stdout: unsat
;! stdout: unsat
;! stdout: unsat
;! stdout: unsat
