//! Hover text for the forms that have no signature.

pub(super) const WORDS: &str = "let forall exists lambda match ! :named :pattern closure \
    reflexive-closure cardinality :exact-scope :nonexact-scope :unchanging-scope prime IntRange -> \
    Type :implicit :restrict :syntax reduce";

/// The form and the meaning of a keyword.
pub(super) fn describe(keyword: &str) -> Option<(&'static str, &'static str)> {
    Some(match keyword {
        "let" => (
            "(let ((NAME TERM)...) TERM)",
            "Names terms. The bindings are parallel: none sees another of the same `let`.",
        ),
        "forall" => (
            "(forall ((NAME SORT)...) FORMULA)",
            "True when the formula holds for all values of the variables.",
        ),
        "exists" => (
            "(exists ((NAME SORT)...) FORMULA)",
            "True when the formula holds for some values of the variables.",
        ),
        "lambda" => ("(lambda ((NAME SORT)...) TERM)", "The map from the variables to the term."),
        "match" => (
            "(match TERM ((PATTERN TERM)...))",
            "The term of the first case whose pattern fits. The cases must cover every constructor.",
        ),
        "!" => ("(! TERM ATTRIBUTE...)", "The term, with attributes that do not change its value."),
        ":named" => (
            "(! TERM :named NAME)",
            "Defines a name for a closed term. Unsat cores list assertions by these names.",
        ),
        ":pattern" => (
            "(! FORMULA :pattern (TERM...))",
            "Asks solvers to instantiate the quantifier when they meet terms of this shape.",
        ),
        "closure" => (
            "(closure RELATION START END FIXED...)",
            "True when one or more steps of the relation lead from the start to the end. Any further arguments of the relation stay fixed.",
        ),
        "reflexive-closure" => (
            "(reflexive-closure RELATION START END FIXED...)",
            "True when zero or more steps of the relation lead from the start to the end. Any further arguments of the relation stay fixed.",
        ),
        "cardinality" => {
            ("(cardinality PREDICATE)", "How many values satisfy a predicate with one argument.")
        }
        ":exact-scope" => (
            "(set-info :exact-scope \"(SORT SIZE)...\")",
            "Gives each sort exactly this many elements.",
        ),
        ":nonexact-scope" => (
            "(set-info :nonexact-scope \"(SORT SIZE)...\")",
            "Gives each sort at most this many elements.",
        ),
        ":unchanging-scope" => (
            "(set-info :unchanging-scope \"(SORT)...\")",
            "Forbids a search over scopes to alter these sorts.",
        ),
        "prime" => ("(prime VARIABLE)", "The value of a state variable in the next state."),
        "IntRange" => (
            "(IntRange LOW HIGH)",
            "An integer that is meant to lie between two bounds, both included. This is not assumed.",
        ),
        "->" => ("(-> TYPE... TYPE)", "The type of functions. `(-> A B C)` is `(-> A (-> B C))`."),
        "Type" => ("Type", "The kind of all types."),
        ":implicit" => (
            "(! TYPE :var NAME :implicit)",
            "The argument is never written, but inferred from the types of the others.",
        ),
        ":restrict" => (
            "(! TYPE :var NAME :restrict FORMULA)",
            "Says for which values the function is meant. It has no bearing on typing.",
        ),
        ":syntax" => (
            "(! TYPE :syntax CATEGORY)",
            "The argument must reduce to a term of this syntactic category.",
        ),
        "reduce" => (
            "(reduce CASE... VALUE)",
            "The recursor of a datatype. Each constructor's case takes its fields, then the result for each recursive field.",
        ),
        _ => return None,
    })
}
