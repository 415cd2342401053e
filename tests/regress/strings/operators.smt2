; The edge cases of each operator, first for the rewriter and then for the evaluator.
(declare-const s String)
(define-fun edges () Bool
  (and (= (str.substr s 1 9) "bab") (= (str.substr s (- 1) 2) "") (= (str.at s 4) "")
       (= (str.indexof s "" 4) 4) (= (str.indexof s "" 5) (- 1)) (= (str.indexof s "ab" 1) 2)
       (= (str.replace s "" "x") "xabab") (= (str.replace_all s "" "x") s)
       (= (str.replace_all s "ab" "b") "bb")
       (= (str.replace_re s (re.* (str.to_re "a")) "x") "xabab")
       (= (str.replace_re_all s (re.* (str.to_re "a")) "x") "xbxb")
       (= (str.replace_re s (re.++ (str.to_re "b") re.all) "") "aab")
       (= (str.to_int s) (str.to_int "") (str.to_code s) (- 1)) (= (str.to_int "007") 7)
       (= (str.from_int (- 3)) (str.from_code 196608) "") (str.< "" s "b")
       (not (str.in_re s ((_ re.loop 3 2) re.all))) (not (str.in_re "a" (re.range "a" s)))
       (= (str.len "\u{2ffff}\u{30000}""") 11) (= (_ char #x41) "\u0041")))
(assert (= s "abab"))
(check-sat-assuming ((not edges)))
(check-sat)
(get-value (edges))

;! stdout: unsat
;! stdout: sat
;! stdout: ((edges true))
