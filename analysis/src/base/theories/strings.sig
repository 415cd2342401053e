(theory "Strings" :needs (strings))
; Finite sequences of Unicode characters.
(sort String)
; Regular languages of strings.
(sort RegLan)
; The string of one character, from its code point in hexadecimal.
((_ char code) String :custom)
; Joins strings.
(str.++ String String String :left-assoc :lone z3)
; The number of characters.
(str.len String Int)
; True when each string comes before the next in dictionary order.
(str.< String String Bool :chainable)
; True when no string comes after the next in dictionary order.
(str.<= String String Bool :chainable)
; The character at a position from 0, or the empty string.
(str.at String Int String)
; The part that starts at a position and has at most the given length.
(str.substr String Int Int String)
; True when the second string begins with the first.
(str.prefixof String String Bool)
; True when the second string ends with the first.
(str.suffixof String String Bool)
; True when the second string occurs in the first.
(str.contains String String Bool)
; Where the second string first occurs in the first, from a position on, or -1.
(str.indexof String String Int Int)
; Replaces the first occurrence of the second string by the third.
(str.replace String String String String)
; Replaces every occurrence of the second string by the third.
(str.replace_all String String String String)
; Replaces the shortest leftmost match.
(str.replace_re String RegLan String String)
; Replaces each shortest match that is not empty, from the left.
(str.replace_re_all String RegLan String String)
; True of one decimal digit.
(str.is_digit String Bool)
; The code point of a string of one character, or -1.
(str.to_code String Int)
; The character with this code point, or the empty string.
(str.from_code Int String)
; The number that a string of digits spells, or -1.
(str.to_int String Int)
; The digits of a number that is not negative, or the empty string.
(str.from_int Int String)
; The language of just this string.
(str.to_re String RegLan)
; True when the language has the string.
(str.in_re String RegLan Bool)
; The language without strings.
(re.none RegLan)
; The language of all strings.
(re.all RegLan)
; The language of all strings of one character.
(re.allchar RegLan)
; A string from each language, joined.
(re.++ RegLan RegLan RegLan :left-assoc :lone z3)
; The strings of any of the languages.
(re.union RegLan RegLan RegLan :left-assoc :lone z3)
; The strings of all the languages.
(re.inter RegLan RegLan RegLan :left-assoc :lone z3)
; The strings of the first language that the others lack.
(re.diff RegLan RegLan RegLan :left-assoc :lone z3)
; Any number of repeats.
(re.* RegLan RegLan)
; One or more repeats.
(re.+ RegLan RegLan)
; The language, and the empty string.
(re.opt RegLan RegLan)
; The strings that the language lacks.
(re.comp RegLan RegLan)
; The characters between two characters, both included.
(re.range String String RegLan)
; Exactly `n` repeats.
((_ re.^ n) RegLan RegLan)
; From `i` to `n` repeats.
((_ re.loop i n) RegLan RegLan)

(theory "Strings" :needs (strings) :by z3)
; One character.
(sort Unicode)
; Regular languages over a sort of sequences.
(sort (RegEx S))
(str.in.re String RegLan Bool :means str.in_re)
(str.in-re String RegLan Bool :means str.in_re)
(str.to.re String RegLan :means str.to_re)
(str.to-re String RegLan :means str.to_re)
(str.to.int String Int :means str.to_int)
(str.to-int String Int :means str.to_int)
(int.to.str Int String :means str.from_int)
(str.from-int Int String :means str.from_int)
(re.nostr RegLan :means re.none)
(re.empty RegLan :means re.none)
(re.complement RegLan RegLan :means re.comp)
; Where the second string first occurs in the first, or -1.
(str.indexof String String Int)
; The digits of an unsigned vector.
(str.from_ubv (_ BitVec m) String)
; The digits of a signed vector.
(str.from_sbv (_ BitVec m) String)
; The character with this code point.
((_ Char code) Unicode :custom)
; True when the first code point is at most the second.
(char.<= Unicode Unicode Bool)
; The code point.
(char.to_int Unicode Int)
; The code point as a vector.
(char.to_bv Unicode (_ BitVec 18))
; The character with this code point.
(char.from_bv (_ BitVec 18) Unicode)
; True of a decimal digit.
(char.is_digit Unicode Bool)
; At least `i` repeats.
((_ re.loop i) (RegEx S) (RegEx S))
; From `i` to `n` repeats.
((_ re.loop i n) (RegEx S) (RegEx S))
; At least so many repeats.
(re.loop (RegEx S) Int (RegEx S))
; A number of repeats between two bounds.
(re.loop (RegEx S) Int Int (RegEx S))
; The language without sequences.
(re.empty (RegEx S))
; The language of all sequences.
(re.all (RegEx S))
; The language of all sequences of one element.
(re.allchar (RegEx S))
; A sequence from each language, joined.
(re.++ (RegEx S) (RegEx S) (RegEx S) :left-assoc :lone z3)
; The sequences of any of the languages.
(re.union (RegEx S) (RegEx S) (RegEx S) :left-assoc :lone z3)
; The sequences of all the languages.
(re.inter (RegEx S) (RegEx S) (RegEx S) :left-assoc :lone z3)
; Any number of repeats.
(re.* (RegEx S) (RegEx S))
; One or more repeats.
(re.+ (RegEx S) (RegEx S))
; The language, and the empty sequence.
(re.opt (RegEx S) (RegEx S))
; The sequences that the language lacks.
(re.comp (RegEx S) (RegEx S))
; Each sequence of the language, reversed.
(re.reverse (RegEx S) (RegEx S))
; The sequences of exactly one of the languages.
(re.xor (RegEx S) (RegEx S) (RegEx S) :left-assoc :lone z3)
; The sequences of one element that satisfies the predicate.
(re.of.pred (-> A Bool) (RegEx (Seq A)))
; The language of just this sequence.
(seq.to.re (Seq A) (RegEx (Seq A)))
; True when the language has the sequence.
(seq.in.re (Seq A) (RegEx (Seq A)) Bool)
; Where the second sequence first occurs in the first, or -1.
(seq.indexof (Seq A) (Seq A) Int)
; Where the second sequence last occurs in the first, or -1.
(seq.last_indexof (Seq A) (Seq A) Int)
; Replaces the shortest leftmost match.
(seq.replace_re (Seq A) (RegEx (Seq A)) (Seq A) (Seq A))
; Replaces each shortest match.
(seq.replace_re_all (Seq A) (RegEx (Seq A)) (Seq A) (Seq A))
; Applies a function to each element.
(seq.map (-> A B) (Seq A) (Seq B))
; Applies a function to each position, counted from an offset, and its element.
(seq.mapi (-> Int A B) Int (Seq A) (Seq B))
; Combines the elements from the left.
(seq.fold_left (-> B A B) B (Seq A) B)
; Combines the elements from the left.
(seq.foldl (-> B A B) B (Seq A) B)
; Combines the positions and elements from the left.
(seq.fold_lefti (-> Int B A B) Int B (Seq A) B)
; Combines the positions and elements from the left.
(seq.foldli (-> Int B A B) Int B (Seq A) B)

(theory "Strings" :needs (strings) :by cvc5)
; Where the language first matches, from a position on, or -1.
(str.indexof_re String RegLan Int Int)
; Overwrites the string from a position on, keeping its length.
(str.update String Int String String)
; The string reversed.
(str.rev String String)
; The string with ASCII letters in lower case.
(str.to_lower String String)
; The string with ASCII letters in upper case.
(str.to_upper String String)
; Overwrites the sequence from a position on, keeping its length.
(seq.update (Seq A) Int (Seq A) (Seq A))
; The sequence reversed.
(seq.rev (Seq A) (Seq A))
(str.update (Seq A) Int (Seq A) (Seq A) :means seq.update)
(str.rev (Seq A) (Seq A) :means seq.rev)

(theory "Sequences" :needs (strings) :by both)
; Finite sequences.
(sort (Seq A))
; The sequence without elements. Written `(as seq.empty (Seq A))`.
(seq.empty (Seq A))
; The sequence of one element.
(seq.unit A (Seq A))
; Joins sequences.
(seq.++ (Seq A) (Seq A) (Seq A) :left-assoc :lone z3)
; The number of elements.
(seq.len (Seq A) Int)
; The element at a position from 0. Some element when there is none.
(seq.nth (Seq A) Int A)
; The element at a position as a sequence, or the empty sequence.
(seq.at (Seq A) Int (Seq A))
; The part that starts at a position and has at most the given length.
(seq.extract (Seq A) Int Int (Seq A))
; True when the second sequence begins with the first.
(seq.prefixof (Seq A) (Seq A) Bool)
; True when the second sequence ends with the first.
(seq.suffixof (Seq A) (Seq A) Bool)
; True when the second sequence occurs in the first.
(seq.contains (Seq A) (Seq A) Bool)
; Where the second sequence first occurs in the first, from a position on, or -1.
(seq.indexof (Seq A) (Seq A) Int Int)
; Replaces the first occurrence of the second sequence by the third.
(seq.replace (Seq A) (Seq A) (Seq A) (Seq A))
; Replaces every occurrence of the second sequence by the third.
(seq.replace_all (Seq A) (Seq A) (Seq A) (Seq A))

(theory "Sequences" :needs (strings) :by cvc5)
(str.++ (Seq A) (Seq A) (Seq A) :left-assoc :means seq.++)
(str.len (Seq A) Int :means seq.len)
(str.at (Seq A) Int (Seq A) :means seq.at)
(str.substr (Seq A) Int Int (Seq A) :means seq.extract)
(str.prefixof (Seq A) (Seq A) Bool :means seq.prefixof)
(str.suffixof (Seq A) (Seq A) Bool :means seq.suffixof)
(str.contains (Seq A) (Seq A) Bool :means seq.contains)
(str.indexof (Seq A) (Seq A) Int Int :means seq.indexof)
(str.replace (Seq A) (Seq A) (Seq A) (Seq A) :means seq.replace)
(str.replace_all (Seq A) (Seq A) (Seq A) (Seq A) :means seq.replace_all)
