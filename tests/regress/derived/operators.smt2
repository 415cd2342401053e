; The values of operators that only z3 or cvc5 has.
(check-sat)
(get-value ((rem 7 (- 2)) (rem (- 7) 2) (div_total 7 0) (mod_total 7 0) (/_total 1.0 0.0)))
(get-value (((_ iand 4) 28 (- 3)) (bvite #b1 #x1 #x2) (mkbv true false false)))
(get-value ((ext_rotate_left #b001 #b100) (ext_rotate_right #b1 #b1) ((_ bit2bool 1) #b10)))
(get-value ((bvsmul_noovfl #x4 #x2) (bvsmul_noudfl #x4 #xe) (bvumul_noovfl #x4 #x4)))

;! stdout:
