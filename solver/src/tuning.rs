//! The solver's heuristics by name: a switch for each optional pass, and the tuning numbers.
//!
//! No verdict may depend on them, except for being `unknown`. They are for finding the pass behind
//! a wrong answer, and for experiments. They hold for the whole process, and are no stable interface.

use std::sync::atomic::{AtomicU64, Ordering};

trait Stored {
    fn from_stored(value: u64) -> Self;
}

impl Stored for bool {
    fn from_stored(value: u64) -> bool {
        value != 0
    }
}

macro_rules! stored_numbers {
    ($($number:ty)*) => {
        $(impl Stored for $number {
            fn from_stored(value: u64) -> $number {
                value.try_into().unwrap_or(<$number>::MAX)
            }
        })*
    };
}

stored_numbers!(u32 u64 usize i64);

macro_rules! options {
    ($($(#[doc = $doc:literal])+ $name:ident: $kind:ident = $default:expr,)*) => {
        #[allow(non_upper_case_globals)]
        mod values {
            $(pub static $name: super::AtomicU64 = super::AtomicU64::new(($default) as u64);)*
        }

        $($(#[doc = $doc])+
        #[inline]
        pub(crate) fn $name() -> $kind {
            Stored::from_stored(values::$name.load(Ordering::Relaxed))
        })*

        /// Each option's name, its type and its value.
        static ALL: &[(&str, &str, &AtomicU64)] =
            &[$((stringify!($name), stringify!($kind), &values::$name),)*];
    };
}

options! {
    // Passes
    /// Replace a constant that an assertion defines.
    substitution: bool = true,
    /// Assert the equations that all cases of a disjunction share.
    common_equations: bool = true,
    /// Replace equations over unbounded integers by their general solution.
    integer_equations: bool = true,
    /// Order interchangeable constants of an uninterpreted sort.
    symmetry_breaking: bool = true,
    /// Replace a term that can take any value.
    unconstrained_terms: bool = true,
    /// Decide difference constraints in a graph, while there are no others.
    difference_logic: bool = true,
    /// Imply atoms from the rows of the simplex.
    bound_propagation: bool = true,
    /// With integers, prefer a pivot with a coefficient of 1 or -1.
    unit_pivots: bool = true,
    /// Cut off fractional solutions, as well as branching.
    gomory_cuts: bool = true,
    /// Look for an integer point well inside the solutions.
    cube_test: bool = true,
    /// Move shared numbers apart before a candidate model is made.
    spreading: bool = true,
    /// Give a bound on a count of conditions a decision diagram too.
    count_diagrams: bool = true,
    /// Compare the languages that strings are known to lie in.
    regular_approximation: bool = true,
    /// Equate each product with its sum of monomials.
    multiplying_out: bool = true,
    /// Narrow the ranges of products and their factors.
    interval_propagation: bool = true,
    /// Now and then, search with one factor of each product held still.
    pinning_factors: bool = true,
    /// Refute polynomial equations modulo small numbers.
    residues: bool = true,
    /// Solve products of integers by splitting their ranges.
    integer_enumeration: bool = true,
    /// Decide polynomial constraints by cylindrical algebraic coverings.
    coverings: bool = true,
    /// Leave wide multipliers and dividers uninterpreted at first.
    postponing: bool = true,
    /// Write out quantifiers over small sorts.
    quantifier_expansion: bool = true,
    /// Go on from the assignment that a candidate was made of, instead of from the start.
    lemmas_in_search: bool = true,
    /// Decide an arithmetic atom as the present values have it.
    theory_phases: bool = true,
    /// Instantiate quantifiers where their triggers match.
    ematching: bool = true,
    /// Keep one solver for the checks of a script.
    incremental: bool = true,
    /// Take an axiom that defines a function for its definition.
    macros: bool = true,
    /// The Horn clauses that one assertion may turn into.
    most_horn_clauses: usize = 100_000,
    /// The variables of a Horn clause that are replaced by what they are equal to.
    most_solved_horn_variables: usize = 200,
    /// Instantiate numbers with the bounds that a counterexample lies between.
    projection: bool = true,
    /// Go through the range of a bounded quantifier, and prefer a short one.
    bounded_ranges: bool = true,
    /// Try functions of one number as step functions.
    step_functions: bool = true,
    /// Take an array with few indices as its elements.
    small_arrays: bool = true,
    /// Build later circuits on one side of an asserted equation between words.
    word_aliases: bool = true,
    /// Hand a hard propositional problem to splr.
    splr: bool = true,

    // Rewriting
    /// Steps of moving comparisons and selectors into `ite`, which can square a problem's size.
    lifting_steps: usize = 1_500_000,
    /// Likewise for moving reads through `ite` and `store`.
    reading_steps: usize = 40_000,
    /// In bits, for an array that is taken as its elements.
    widest_small_index: u32 = 4,
    /// Above this many arguments, `distinct` is not written out pair by pair.
    most_pairwise: usize = 40,
    /// Likewise for bit-vectors.
    most_pairwise_words: usize = 200,
    /// A longer sum stays one term inside other sums, so that a chain of additions is not quadratic.
    longest_inlined_sum: usize = 65,
    /// An operand with more arguments is not merged into an operator of its own kind.
    longest_inlined_operand: usize = 8,
    /// Likewise for `concat`.
    longest_inlined_concat: usize = 64,
    /// Opening a shared sum copies its adders, so only short ones are opened.
    longest_inlined_bit_sum: usize = 17,
    /// The work allowed for multiplying out both sides of one equation.
    expansion_steps: usize = 400,

    // Preprocessing
    /// Rounds of substitution.
    substitution_rounds: usize = 24,
    /// Substituting a longer sum fills the rows of the simplex.
    longest_substituted_sum: usize = 12,
    /// The facts that are read from each case of a disjunction.
    longest_case: usize = 64,
    /// The most terms of an equation that is solved over the integers.
    longest_integer_equation: usize = 40,
    /// How many sets of constants are tested, the most used first.
    most_symmetric_sets: usize = 3,
    /// The most constants in such a set.
    largest_symmetric_set: usize = 64,

    // Search
    /// Conflicts before learnt clauses are first deleted.
    first_reduction: u64 = 2000,
    /// How many more each later deletion waits for.
    reduction_growth: u64 = 300,
    /// A learnt clause over at most this many levels may be idle for longer.
    largest_useful_glue: u32 = 6,
    /// Minimising a learnt clause asks the theories for explanations only above this depth.
    deepest_explanation: u32 = 2,
    /// The fewest conflicts between two restarts.
    shortest_run: u64 = 20,
    /// The conflicts between restarts in a stable stretch are a multiple of this.
    stable_run: u64 = 200,
    /// The conflicts in the first stable stretch.
    first_stretch: u64 = 2000,
    /// The conflicts after which a check leaves the lasting solver for a fresh one.
    incremental_conflicts: u64 = 30_000,
    /// For this many conflicts, a decision follows the values that the theories have.
    conflicts_with_theory_phases: u64 = 200,
    /// A conflict that would undo more levels than this undoes only one.
    longest_backjump: u32 = 50,
    /// With this many calls of functions on numbers, a first check uses relevancy without quantifiers.
    calls_before_relevancy: usize = 10,
    /// The conflicts after which a purely propositional problem goes to splr.
    conflicts_before_splr: u64 = 50_000,
    /// Branches allowed to one search with quantifiers.
    branches_when_incomplete: u64 = 3000,
    /// Pivots in one check after which the smallest column always enters, which cannot cycle.
    pivots_before_bland: u32 = 400,
    /// Cuts with larger coefficients slow the simplex by more than they gain.
    largest_cut_coefficient: i64 = 1 << 20,
    /// Steps before the first branch on a sum, which adds a row.
    plain_branches: u64 = 16,
    /// A sum with no more values than this between its bounds is split until it has one.
    most_halved_values: i64 = 64,
    /// Longer rows seldom imply anything, and give long explanations when they do.
    longest_propagated_row: usize = 24,
    /// A bound on a column in more rows than this is not propagated.
    longest_propagated_column: usize = 200,
    /// Substitutions after which solving a system over the integers is given up.
    diophantine_steps: usize = 200_000,
    /// The most nodes in the decision diagram of a count.
    largest_diagram: usize = 4000,
    /// Narrower operators cost less to build than to postpone.
    narrowest_postponed: u32 = 24,
    /// How often postponed operators get a guessed result before their circuits.
    most_guesses: u32 = 8,

    // Optimisation
    /// Better models of a Real objective without the simplex's help, before the search gives up.
    blind_objective_rounds: u32 = 100,
    /// Likewise, the most bits of a value.
    longest_objective: usize = 300,
    /// For showing that a core of soft constraints does without a member.
    conflicts_per_core_member: u64 = 200,

    // Floating point
    /// The shortest significand for which a costly operator begins without its circuit.
    narrowest_postponed_float: u32 = 11,
    /// How often those get a guessed result before their circuits.
    float_guesses: u32 = 4,
    /// Rounds of lemmas about conversions to and from the reals before a check gives up.
    float_conversion_rounds: u32 = 1000,

    // Non-linear arithmetic
    /// Rounds of lemmas about products before a check gives up.
    product_rounds: u32 = 20_000,
    /// Likewise when the problem has quantifiers.
    quantified_product_rounds: u32 = 80,
    /// The steps that the complete procedures get for their first turn.
    first_exact_work: u64 = 100_000,
    /// Their steps in one check.
    exact_work: u64 = 4_000_000_000u64,
    /// Likewise when the problem has quantifiers.
    quantified_exact_work: u64 = 2_000_000,
    /// While they refute candidates, one round in so many has other lemmas too.
    refutations_per_linearisation: usize = 8,
    /// Shrinking a core may take so many times the work of finding it.
    core_shrinking_effort: u64 = 6,
    /// A system with more variables is only ever covered a few constraints at a time.
    most_variables_at_once: usize = 24,
    /// The most monomials that a product is multiplied out to.
    longest_expansion: usize = 64,
    /// Their highest degree.
    highest_expanded_degree: usize = 8,
    /// In bits: the longest number in a lemma about products.
    longest_lemma_number: usize = 2048,
    /// The products that get lemmas of one kind in one round.
    most_refined_products: usize = 40,
    /// In one check: the monomials that are made only to multiply constraints.
    most_invented_monomials: usize = 32,

    // Quantifiers
    /// Conflicts before VSIDS first takes a turn from the formula's structure.
    structural_conflicts: u64 = 1000,
    /// The cost up to which instances of inferred triggers are made before any decision, at first.
    first_inferred_cost: u32 = 3,
    /// The instances after which a check that may use MBQI leaves the lasting solver.
    trial_instances: usize = 100_000,
    /// Instances of this cost or more are deep.
    least_deep_cost: u32 = 3,
    /// The deep instances of one quantifier in one branch, until the search has nothing else to do.
    first_quota: u32 = 100,
    /// Likewise where all triggers are inferred, and so more likely to loop.
    first_inferred_quota: u32 = 12,
    /// The steps that matching one term may take.
    matching_steps: u32 = 2_000_000,
    /// Likewise for an inferred trigger.
    inferred_matching_steps: u32 = 1000,
    /// The most multi-patterns that are inferred for a quantifier.
    most_multi_patterns: usize = 2,
    /// The most instances that writing out one quantifier may make.
    most_expanded_cases: u64 = 1024,
    /// The most terms in them.
    largest_expansion: u64 = 200_000,
    /// In one check.
    most_instances: usize = 4000,
    /// For one quantifier in one round.
    most_tried_tuples: usize = 2000,
    /// How many of those become instances.
    most_kept_tuples: usize = 24,
    /// Of a real variable: how many edges of atoms have the points between them tried.
    most_edges: usize = 8,
    /// Projection splits an integer by its remainder up to this divisor.
    longest_period: u32 = 256,
    /// The instances that may replace a nested quantifier.
    most_projections: usize = 2000,
    /// The instances that one counterexample gets from solving equations for bit-vector variables.
    most_inversions: usize = 4,
    /// The most points of a bounded quantifier that are tried in a candidate.
    longest_range: u64 = 10_000,
    /// More assertions are not searched for parts that share no symbol.
    most_separated_axioms: usize = 500,
    /// The largest size that is tried for a sort without a scope.
    largest_tried_size: u32 = 64,
    /// Rounds of unfolding recursive definitions.
    unfolding_rounds: usize = 16,
    /// Round n unfolds the calls that its candidate needs, and n times as many more as this.
    unfolding_growth: usize = 2,

    // Scoped problems
    /// With more integers than this in scope, arithmetic is cheaper in the theory engine.
    most_listed_ints: u32 = 256,
    /// Up to this many vertices, the all-pairs circuit is used even for one start: it propagates best.
    most_all_pairs_vertices: usize = 48,
    /// The most cells that symmetry breaking puts in order.
    most_ordered_cells: usize = 20_000,
    /// The bits that one swap compares, at most. Later ones rarely decide.
    most_bits_per_swap: usize = 400,
    /// The bits that all swaps together compare, at most.
    most_swapped_bits: usize = 200_000,
    /// Quantifiers over scoped sorts are written out while a subterm has at most this many instances.
    most_written_instances: u64 = 50_000,

    // Model checking
    /// With more variables than this, Booleans stay out of the equations.
    most_counted_variables: usize = 40,
    /// After so many checks a solver is replaced, to be rid of the atoms of old cubes.
    checks_per_ic3_solver: usize = 300,
    /// A longer cube is not searched for pairs of inequalities to add up.
    longest_combined_cube: usize = 8,
    /// The most variables whose steps are bounded in pairs.
    most_paired_variables: usize = 5,
    /// Two variables that change in more ways than this are likely to have no bound.
    most_corners: usize = 8,
    /// The most numbers of a system that are tried as bounds.
    most_thresholds: usize = 16,
    /// The most variables whose order is guessed.
    most_ordered_variables: usize = 12,
    /// The most atoms that are combined into clauses.
    most_clause_atoms: usize = 48,
    /// The largest modulus that is tried when the system does not mention it.
    largest_modulus: i64 = 12,
    /// An integer that the system keeps below this is likely to be a program counter.
    most_locations: i64 = 8,

    // Strings
    /// Flawed candidates before short strings are preferred.
    rounds_before_bounding: u32 = 6,
    /// Flawed candidates before the characters of word equations are counted.
    rounds_before_counting: u32 = 40,
}

/// The names of the passes that can be switched off.
pub fn switches() -> impl Iterator<Item = &'static str> {
    ALL.iter().filter(|(_, kind, _)| *kind == "bool").map(|(name, ..)| *name)
}

/// Takes a list such as `substitution=off,product_rounds=200`. An error is a message.
pub fn configure(list: &str) -> Result<(), String> {
    for setting in list.split(',').map(str::trim).filter(|setting| !setting.is_empty()) {
        let (name, text) =
            setting.split_once('=').ok_or_else(|| format!("`{setting}` lacks `=`"))?;
        let found = ALL.iter().find(|(known, ..)| *known == name);
        let (_, kind, stored) = found.ok_or_else(|| format!("no option is called `{name}`"))?;
        let value = match (*kind, text) {
            ("bool", "on" | "off") => u64::from(text == "on"),
            ("bool", _) => return Err(format!("`{name}` is `on` or `off`")),
            _ => text
                .parse()
                .ok()
                .filter(|&n| n > 0)
                .ok_or_else(|| format!("`{name}` takes a number from 1"))?,
        };
        stored.store(value, Ordering::Relaxed);
    }
    Ok(())
}
