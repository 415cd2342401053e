(theory "Sets" :needs (sets) :by both)
; Sets. cvc5's are finite; z3's are arrays to Bool.
(sort (Set A))

(theory "Sets" :needs (sets) :by cvc5)
; The set without members. Written `(as set.empty (Set A))`.
(set.empty (Set A))
; The set of one member.
(set.singleton A (Set A))
; The members of any of the sets.
(set.union (Set A) (Set A) (Set A) :left-assoc)
; True when the second set has every member of the first.
(set.subset (Set A) (Set A) Bool)
; The members that satisfy the predicate.
(set.filter (-> A Bool) (Set A) (Set A))
; The image of the set.
(set.map (-> A B) (Set A) (Set B))
; Sets of tuples: `(Relation A B)` is `(Set (Tuple A B))`.
(sort (Relation A))
; Every value of the sort that any set has. Written `(as set.universe (Set A))`.
(set.universe (Set A))
; The members of all the sets.
(set.inter (Set A) (Set A) (Set A) :left-assoc)
; The members of the first set that the others lack.
(set.minus (Set A) (Set A) (Set A) :left-assoc)
; True when the set has the value.
(set.member A (Set A) Bool)
; The set with more members.
(set.insert A (Set A) (Set A) :repeat 0)
; The number of members.
(set.card (Set A) Int)
; The members of `set.universe` that the set lacks.
(set.complement (Set A) (Set A))
; Some member, if there is one.
(set.choose (Set A) A)
; True of the set without members.
(set.is_empty (Set A) Bool)
; True of a set of one member.
(set.is_singleton (Set A) Bool)
; True when every member satisfies the predicate.
(set.all (-> A Bool) (Set A) Bool)
; True when some member satisfies the predicate.
(set.some (-> A Bool) (Set A) Bool)
; Combines the members, in some order.
(set.fold (-> A B B) B (Set A) B)
; The values of a term for all variables that satisfy a formula. Written `(set.comprehension ((x S)) formula term)`.
(set.comprehension Bool A (Set A) :custom)
; Joins tuples whose last and first fields are equal, and drops those fields.
(rel.join (Set A) (Set B) (Set C) :computed)
; Every tuple of the first relation joined to every tuple of the second.
(rel.product (Set A) (Set B) (Set C) :computed)
; Each tuple reversed.
(rel.transpose (Set A) (Set B) :computed)
; The transitive closure.
(rel.tclosure (Set (Tuple A A)) (Set (Tuple A A)))
; Pairs each member with itself.
(rel.iden (Set (Tuple A)) (Set (Tuple A A)))
; The first fields that are related to at least so many values.
(rel.join_image (Set (Tuple A B)) Int (Set (Tuple A)))
; Keeps these fields of each tuple.
((_ rel.project fields) (Set A) (Set B) :computed :any-indices)
; Groups the tuples that agree in these fields.
((_ rel.group fields) (Set A) (Set (Set A)) :any-indices)
; Combines each group of tuples that agree in these fields.
((_ rel.aggr fields) (-> A B B) B (Set A) (Set B) :any-indices)
; Joins the tuples that agree in these pairs of fields.
((_ rel.table_join fields) (Set A) (Set B) (Set C) :computed :any-indices)

(theory "Finite sets" :needs (sets) :by z3)
; Finite sets.
(sort (FiniteSet A))
; The set without members.
(set.empty (FiniteSet A))
; The members of any of the sets.
(set.union (FiniteSet A) (FiniteSet A) (FiniteSet A) :left-assoc)
; The set of one member.
(set.singleton A (FiniteSet A))
; True when the second set has every member of the first.
(set.subset (FiniteSet A) (FiniteSet A) Bool)
; The members that satisfy the predicate.
(set.filter (-> A Bool) (FiniteSet A) (FiniteSet A))
; The image of the set.
(set.map (-> A B) (FiniteSet A) (FiniteSet B))
; The members of all the sets.
(set.intersect (FiniteSet A) (FiniteSet A) (FiniteSet A) :left-assoc)
; The members of the first set that the second lacks.
(set.difference (FiniteSet A) (FiniteSet A) (FiniteSet A))
; True when the set has the value.
(set.in A (FiniteSet A) Bool)
; The number of members.
(set.size (FiniteSet A) Int)
; The integers between two bounds, both included.
(set.range Int Int (FiniteSet Int))

(theory "Tuples" :by cvc5)
; Tuples with a field of each sort.
(sort (Tuple A))
; The tuple without fields.
(sort UnitTuple :is Tuple)
; The tuple of these values.
(tuple A (Tuple A) :custom)
; The tuple without fields.
(tuple.unit Tuple)
; Field `i`, from 0.
((_ tuple.select i) A B :computed)
; The tuple with field `i` replaced.
((_ tuple.update i) A B A :computed)
; The tuple of these fields.
((_ tuple.project fields) A B :computed :any-indices)

(theory "Nullables" :by cvc5)
; A value, or none.
(sort (Nullable A))
; No value. Written `(as nullable.null (Nullable A))`.
(nullable.null (Nullable A))
; This value.
(nullable.some A (Nullable A))
; The value, if there is one.
(nullable.val (Nullable A) A)
; True when there is no value.
(nullable.is_null (Nullable A) Bool)
; True when there is a value.
(nullable.is_some (Nullable A) Bool)
; Applies `f` to the values, and is null when any argument is.
((_ nullable.lift f) (Nullable A) (Nullable B) :custom)
; Applies a map to the values, and is null when any argument is.
(nullable.lift (-> A B) (Nullable A) (Nullable B) :custom)

(theory "Bags" :needs (all) :by cvc5)
; Finite sets in which a member may occur many times.
(sort (Bag A))
; Bags of tuples: `(Table A B)` is `(Bag (Tuple A B))`.
(sort (Table A))
; The bag without members. Written `(as bag.empty (Bag A))`.
(bag.empty (Bag A))
; The bag with so many copies of one value.
(bag A Int (Bag A))
; Each value as often as in the bag that has it most.
(bag.union_max (Bag A) (Bag A) (Bag A) :left-assoc)
; Each value as often as in all the bags together.
(bag.union_disjoint (Bag A) (Bag A) (Bag A) :left-assoc)
; Each value as often as in the bag that has it least.
(bag.inter_min (Bag A) (Bag A) (Bag A) :left-assoc)
; Takes away as many copies as the other bags have.
(bag.difference_subtract (Bag A) (Bag A) (Bag A) :left-assoc)
; Takes away all copies of what the other bags have.
(bag.difference_remove (Bag A) (Bag A) (Bag A) :left-assoc)
; True when the second bag has each value at least as often as the first.
(bag.subbag (Bag A) (Bag A) Bool)
; How often the bag has the value.
(bag.count A (Bag A) Int)
; True when the bag has the value.
(bag.member A (Bag A) Bool)
; One copy of each member.
(bag.setof (Bag A) (Bag A))
; The number of copies of all members.
(bag.card (Bag A) Int)
; Some member, if there is one.
(bag.choose (Bag A) A)
; The image of the bag.
(bag.map (-> A B) (Bag A) (Bag B))
; The members that satisfy the predicate.
(bag.filter (-> A Bool) (Bag A) (Bag A))
; True when every member satisfies the predicate.
(bag.all (-> A Bool) (Bag A) Bool)
; True when some member satisfies the predicate.
(bag.some (-> A Bool) (Bag A) Bool)
; Combines the members, in some order.
(bag.fold (-> A B B) B (Bag A) B)
; The classes of an equivalence relation.
(bag.partition (-> A A Bool) (Bag A) (Bag (Bag A)))
; Every row of the first table joined to every row of the second.
(table.product (Bag A) (Bag B) (Bag C) :computed)
; Keeps these columns.
((_ table.project columns) (Bag A) (Bag B) :computed :any-indices)
; Groups the rows that agree in these columns.
((_ table.group columns) (Bag A) (Bag (Bag A)) :any-indices)
; Combines each group of rows that agree in these columns.
((_ table.aggr columns) (-> A B B) B (Bag A) (Bag B) :any-indices)
; Joins the rows that agree in these pairs of columns.
((_ table.join columns) (Bag A) (Bag B) (Bag C) :computed :any-indices)
