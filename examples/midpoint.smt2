; Two ways to find the midpoint in a binary search. The first can overflow.
(set-option :produce-models true)
(set-logic QF_BV)
(define-sort Index () (_ BitVec 16))
(declare-const low Index)
(declare-const high Index)
(assert (bvule low high))

(define-fun half ((n Index)) Index (bvlshr n #x0001))
(define-fun in-range ((middle Index)) Bool (and (bvule low middle) (bvule middle high)))

(push 1)
(assert (not (in-range (half (bvadd low high)))))
(check-sat)
(get-value (low high))
(pop 1)

(assert (not (in-range (bvadd low (half (bvsub high low))))))
(check-sat)
