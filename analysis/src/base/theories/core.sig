(theory "Core")
; The two truth values.
(sort Bool)
; The formula that always holds.
(true Bool)
; The formula that never holds.
(false Bool)
; True when its argument is false.
(not Bool Bool)
; True when every argument is.
(and Bool Bool Bool :left-assoc :lone both)
; True when some argument is.
(or Bool Bool Bool :left-assoc :lone both)
; True when an odd number of the arguments are.
(xor Bool Bool Bool :left-assoc :lone z3)
; Implication: false only when all arguments but the last are true, and the last is false.
(=> Bool Bool Bool :right-assoc)
; True when all arguments are equal.
(= A A Bool :chainable :numeric)
; True when no two arguments are equal.
(distinct A A Bool :pairwise :numeric :lone z3)
; The second argument when the first is true, and otherwise the third.
(ite Bool A A A :numeric)

(theory "Core" :by z3)
(sort bool :means Bool)
(implies Bool Bool Bool :right-assoc :means =>)
(iff A A Bool :chainable :numeric :means =)
(equiv A A Bool :chainable :numeric :means =)
(equals A A Bool :chainable :numeric :means =)
(if Bool A A A :numeric :means ite)
(if_then_else Bool A A A :numeric :means ite)

(theory "HO-Core" :needs (maps))
; The total maps from the first sort to the second. `(-> A B C)` is `(-> A (-> B C))`.
(sort (-> A B))
; Applies a map to its arguments.
(@ (-> A B) A B :custom)

(theory "Arrays" :needs (arrays))
; Total functions from an index sort to an element sort. Arrays that agree everywhere are equal.
(sort (Array I E))
; The element at an index.
(select (Array I E) I E)
; The array with the element at one index replaced.
(store (Array I E) I E (Array I E))

(theory "Arrays" :needs (arrays) :by both)
; The array that has one element at every index. Written `((as const (Array I E)) element)`.
(const E (Array I E) :exact)

(theory "Arrays" :needs (arrays) :by z3)
; The element of an array with several indices.
(select (Array I J E) I J E :custom)
; Replaces an element of an array with several indices.
(store (Array I J E) I J E (Array I J E) :custom)
; The element that an array has almost everywhere.
(default (Array I E) E)
; An index at which two arrays differ, if there is one.
(array-ext (Array I E) (Array I E) I)
; Applies a function to the elements of arrays, index by index.
((_ map f) (Array I A) (Array I B) :custom)
; A declared function as an array.
((_ as-array f) (Array I E) :custom)
; The union of sets, which z3 represents as arrays to Bool.
(union (Array A Bool) (Array A Bool) (Array A Bool) :left-assoc :lone z3)
; The intersection of sets.
(intersection (Array A Bool) (Array A Bool) (Array A Bool) :left-assoc :lone z3)
; The members of the first set that the second lacks.
(setminus (Array A Bool) (Array A Bool) (Array A Bool))
; Everything that a set lacks.
(complement (Array A Bool) (Array A Bool))
; True when the second set has every member of the first.
(subset (Array A Bool) (Array A Bool) Bool)

(theory "Arrays" :needs (arrays) :by cvc5)
; True when two arrays agree between two indices, both included.
(eqrange (Array I E) (Array I E) I I Bool)

(theory "Datatypes")
; True when the value was built by the constructor `c`.
((_ is c) D Bool :custom)

(theory "Datatypes" :by both)
; The value with the field of selector `s` replaced.
((_ update s) D F D :custom)

(theory "Datatypes" :by z3)
; The value with the field of selector `s` replaced.
((_ update-field s) D F D :custom)

(theory "Lists" :needs (all) :by z3)
; z3's predefined datatype of lists.
(sort (List A))
; The empty list.
(nil (List A) :inferred)
; The list with one more element at its front.
(insert A (List A) (List A))
; The first element of a list.
(head (List A) A)
; A list without its first element.
(tail (List A) (List A))
; True of the empty list.
(is-nil (List A) Bool)
; True of a list that has elements.
(is-insert (List A) Bool)

(theory "Pseudo-Booleans" :by z3)
; True when at most `k` arguments are.
((_ at-most k) Bool Bool :repeat 0)
; True when at least `k` arguments are.
((_ at-least k) Bool Bool :repeat 0)
; True when the weights of the true arguments add up to at most `k`.
((_ pble k weights) Bool Bool :custom)
; True when the weights of the true arguments add up to at least `k`.
((_ pbge k weights) Bool Bool :custom)
; True when the weights of the true arguments add up to `k`.
((_ pbeq k weights) Bool Bool :custom)

(theory "Special relations" :by z3)
; The partial order number `n` on a sort.
((_ partial-order n) A A Bool)
; The total order number `n` on a sort.
((_ linear-order n) A A Bool)
; The tree order number `n` on a sort.
((_ tree-order n) A A Bool)
; The order number `n` on a sort, made of separate chains.
((_ piecewise-linear-order n) A A Bool)
; The transitive closure of the binary relation `r`.
((_ transitive-closure r) A A Bool :custom)

(theory "Separation logic" :needs (separation) :by cvc5)
; True of the empty heap.
(sep.emp Bool)
; The location that no heap holds.
(sep.nil A)
; True of the heap that maps just this location to this value.
(pto A B Bool)
; True when the heap splits into a part for each argument.
(sep Bool Bool Bool :left-assoc)
; True when adding any heap that satisfies the first argument satisfies the second.
(wand Bool Bool Bool)

(theory "Finite models" :by cvc5)
; True when the sort has at most `n` members.
((_ fmf.card sort n) Bool :custom)
