//! Seeded random problems. z3 must agree with each answer, and confirm each model and core.
//!
//! `SMTLS_CASES` sets the number of cases in each family, and `SMTLS_SEED` the first seed. Half as
//! many again are solved with random passes switched off, which may cost an answer but not change one.

use crate::generate::Sort::{
    Array, Bits, Bool, Colour, Float, Grid, Int, List, Mode, Nat, Pair, Predefined, Real, U,
};
use crate::generate::{Family, PRELUDE, Problem, Style, problem};
use crate::{run, setting, text, tuned};

const BATCH: usize = 100;
const END: &str = "end-of-case";

fn batch(cases: impl Iterator<Item = String>) -> String {
    let cases: String =
        cases.map(|case| format!("(push 1)\n{case}(pop 1)\n(echo \"{END}\")\n")).collect();
    format!("{PRELUDE}{cases}")
}

/// The output of each case in a batch.
fn replies(output: &[u8]) -> Vec<String> {
    let output = text(output).replace(&format!("\"{END}\""), END);
    let mut replies: Vec<_> = output.split(END).map(|reply| reply.trim().to_owned()).collect();
    replies.pop();
    replies
}

pub fn z3(cases: &[String]) -> Vec<String> {
    // On strings and floats, z3 often runs long and can overrun the limit for one check.
    let is_slow = cases.iter().any(|case| case.contains("String") || case.contains("Floating"));
    let limits = if is_slow { &["-t:200", "-T:4"][..] } else { &["-t:2000"] };
    let output = run("z3", limits, &batch(cases.iter().cloned()));
    let mut replies = replies(&output.stdout);
    let has_ended = text(&output.stdout).contains("timeout") || output.status.code().is_none();
    if is_slow && has_ended && replies.len() < cases.len() {
        replies.push("unknown".to_owned());
        replies.extend(z3(&cases[replies.len()..]));
    }
    assert_eq!(replies.len(), cases.len(), "z3 stopped at\n{}", cases[replies.len()]);
    for (reply, case) in replies.iter().zip(cases) {
        assert!(["sat", "unsat", "unknown"].contains(&&reply[..]), "z3 says {reply} to\n{case}");
    }
    replies
}

/// The assertions whose names pass `keep`, and `check-sat`.
fn query(problem: &Problem, keep: impl Fn(&str) -> bool) -> String {
    let named = (0..).map(|number| format!("a{number}")).zip(&problem.assertions);
    let kept = named.filter(|(name, _)| keep(name));
    let asserts: String =
        kept.map(|(name, term)| format!("(assert (! {term} :named {name}))\n")).collect();
    asserts + "(check-sat)\n"
}

/// A printed model as commands: the members of `U` become distinct constants that fill it.
fn model_as_commands(model: &str, is_closed: bool) -> String {
    let mut commands =
        model.trim().strip_prefix('(').unwrap().strip_suffix(')').unwrap().to_owned();
    let mut members = vec![];
    while let member = format!("(as @U_{} U)", members.len() + 1)
        && commands.contains(&member)
    {
        members.push(format!("u{}", members.len() + 1));
        commands = commands.replace(&member, &members[members.len() - 1]);
    }
    let mut preface: String = members.iter().map(|u| format!("(declare-const {u} U)\n")).collect();
    if members.len() > 1 {
        preface += &format!("(assert (distinct {}))\n", members.join(" "));
    }
    if is_closed && !members.is_empty() {
        let cases: String = members.iter().map(|member| format!(" (= u {member})")).collect();
        preface += &format!("(assert (forall ((u U)) (or false{cases})))\n");
    }
    preface + &commands
}

/// A model's definition can turn a pattern into a variable, which z3 refuses.
fn without_patterns(script: &str) -> String {
    let Some((before, after)) = script.split_once(":pattern ") else { return script.to_owned() };
    let mut depth = 0;
    let end = after.find(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0
    });
    format!("{before}:weight 1{}", without_patterns(&after[end.unwrap() + 1..]))
}

#[derive(Debug, Default)]
struct Tally {
    sat: u64,
    unsat: u64,
    undecided: u64,
    /// z3 gave up on the problem, or on checking our evidence.
    unconfirmed: u64,
}

/// Our reply to each case. The time limit is for a whole script, so the cases after one that
/// reaches it start afresh.
pub fn ours(tuning: &str, cases: &[String]) -> Vec<String> {
    let options = "(set-option :produce-models true)\n(set-option :produce-unsat-cores true)\n";
    let output = tuned(
        tuning,
        if tuning.is_empty() { 10 } else { 3 },
        &format!("{options}{}", batch(cases.iter().cloned())),
    );
    let (mut replies, complaints) = (replies(&output.stdout), text(&output.stderr));
    assert!(!complaints.contains("internal"), "{complaints}");
    if !complaints.contains("time limit") {
        assert_eq!(replies.len(), cases.len(), "{complaints}\n{}", cases[replies.len()]);
    } else if let Some(last) = replies.iter().rposition(|reply| !reply.starts_with("unknown")) {
        replies.truncate(last + 1);
        replies.extend(ours(tuning, &cases[last + 1..]));
    } else {
        replies = vec!["unknown".to_owned()];
        replies.extend(ours(tuning, &cases[1..]));
    }
    replies
}

/// A family of problems, by seed.
pub struct Problems<'a> {
    pub make: &'a dyn Fn(u64) -> Problem,
    /// The share of cases that may be left undecided.
    pub undecided: f64,
    /// Whether a model must hold with no other members of `U` than those that it names.
    pub is_closed: bool,
}

fn compare_batch(family: &Problems, tuning: &str, seeds: &[u64], tally: &mut Tally) {
    let problems: Vec<_> = seeds.iter().map(|&seed| (family.make)(seed)).collect();
    let scripts: Vec<_> =
        problems.iter().map(|p| p.declarations.clone() + &query(p, |_| true)).collect();
    let expected = z3(&scripts);
    let asked = scripts.iter().zip(&expected).map(|(script, expected)| match &expected[..] {
        "sat" => format!("{script}(get-model)\n"),
        "unsat" => format!("{script}(get-unsat-core)\n"),
        _ => script.clone(),
    });
    let ours = ours(tuning, &asked.collect::<Vec<_>>());

    let (mut evidence, mut claims) = (vec![], vec![]);
    for (case, problem) in problems.iter().enumerate() {
        let (answer, rest) = ours[case].split_once('\n').unwrap_or((&ours[case], ""));
        if answer == "unknown" {
            let (seed, script) = (seeds[case], &scripts[case]);
            println!("seed {seed} is undecided, and {} for z3:\n{script}", expected[case]);
            tally.undecided += 1;
            continue;
        }
        if expected[case] == "unknown" {
            tally.unconfirmed += 1;
            continue;
        }
        assert_eq!(answer, expected[case], "seed {}:{PRELUDE}{}", seeds[case], scripts[case]);
        claims.push(case);
        evidence.push(if answer == "sat" {
            model_as_commands(rest, family.is_closed) + &without_patterns(&query(problem, |_| true))
        } else {
            let in_core = |name: &str| rest.split(['(', ')', ' ', '\n']).any(|word| word == name);
            problem.declarations.clone() + &query(problem, in_core)
        });
    }
    for ((verdict, case), evidence) in z3(&evidence).iter().zip(claims).zip(&evidence) {
        match &verdict[..] {
            "unknown" => tally.unconfirmed += 1,
            _ if *verdict != expected[case] => panic!("seed {}:{PRELUDE}{evidence}", seeds[case]),
            "sat" => tally.sat += 1,
            _ => tally.unsat += 1,
        }
    }
}

fn compare(name: &str, family: &Family) {
    let is_closed = matches!(family.style, Style::Quantifiers | Style::Axioms);
    let make = &|seed| problem(family, seed);
    compare_problems(name, &Problems { make, undecided: family.undecided, is_closed });
}

pub fn compare_problems(name: &str, family: &Problems) {
    let (first, count) = (setting("SMTLS_SEED", 0), setting("SMTLS_CASES", 100));
    let mut tally = Tally::default();
    for seeds in (first..first + count).collect::<Vec<_>>().chunks(BATCH) {
        compare_batch(family, "", seeds, &mut tally);
    }
    let mut handicapped = Tally::default();
    for seeds in (first + count..first + count * 3 / 2).collect::<Vec<_>>().chunks(BATCH / 4) {
        let mut random =
            fastrand::Rng::with_seed(name.bytes().map(u64::from).sum::<u64>() + seeds[0]);
        let off = smtls_solver::tuning::switches().filter(|_| random.bool());
        // Small problems should also meet what is meant for large ones.
        let off: String = off.map(|pass| format!("{pass}=off,")).collect();
        let tuning = off + "calls_before_relevancy=1,longest_backjump=1";
        println!("from seed {}: SMTLS_TUNING={tuning}", seeds[0]);
        compare_batch(family, &tuning, seeds, &mut handicapped);
    }
    println!("{name}: {tally:?}, and with passes off {handicapped:?}");
    assert!(handicapped.sat + handicapped.unsat >= count / 8, "{handicapped:?}");
    assert!(tally.undecided as f64 <= family.undecided * count as f64, "{tally:?}");
    assert!(tally.sat.min(tally.unsat) >= count / 50, "the problems are lopsided: {tally:?}");
}

/// A test for each family, which calls the `compare` of the module that lists them.
macro_rules! families {
    ($($name:ident: $sorts:expr, $functions:literal, $style:ident, $undecided:literal;)*) => {$(
        #[test]
        #[ignore = "needs z3"]
        fn $name() {
            let (functions, undecided) = ($functions, $undecided);
            compare(stringify!($name), &Family { sorts: &$sorts, functions, style: Style::$style, undecided });
        }
    )*};
}

pub(crate) use families;

families! {
    functions: [U], 4, Plain, 0.0;
    symmetric_domains: [U], 3, Symmetric, 0.0;
    reals: [Real], 0, Plain, 0.0;
    real_differences: [Real], 0, Differences, 0.0;
    integers: [Int], 0, Plain, 0.01;
    integer_differences: [Int], 0, Differences, 0.0;
    integer_inequalities: [Int], 0, Inequalities, 0.01;
    counts: [Int], 0, Counts, 0.0;
    mixed_numbers: [Int, Real], 0, Plain, 0.01;
    functions_on_integers: [Int], 3, Plain, 0.01;
    functions_on_reals: [Real, U], 4, Plain, 0.0;
    bit_vectors: [Bits(1), Bits(2), Bits(3), Bits(4), Bits(6)], 0, Plain, 0.0;
    functions_on_bit_vectors: [Bits(2), Bits(4)], 3, Plain, 0.0;
    wide_bit_vectors: [Bits(24)], 0, Sparse, 0.02;
    floats: [Float(3, 4)], 0, Short, 0.0;
    float_conversions: [Float(3, 4), Float(4, 4), Mode, Bits(3), Bits(7)], 0, Short, 0.0;
    half_floats: [Float(5, 11)], 0, Short, 0.02;
    floats_and_reals: [Float(3, 4), Real], 0, Short, 0.02;
    floats_in_structures: [Float(3, 4), Mode, Bits(2), Array(&Bits(2), &Float(3, 4))], 2, Short, 0.0;
    derived_operators: [Int, Bits(3), Bits(4)], 0, Derived, 0.01;
    derived_datatypes: [Int, Predefined(&Int), List(&Int), Pair(&Int)], 1, Derived, 0.01;
    derived_arrays: [Bits(5), Array(&Bits(5), &Bits(5)), Array(&Bits(5), &Bool)], 4, Derived, 0.15;
    derived_indices: [Int, Grid(&Int)], 1, Derived, 0.01;
    arrays: [U, Array(&U, &U)], 1, Plain, 0.0;
    arrays_of_integers: [Int, Array(&Int, &Int), Array(&Int, &Array(&Int, &Int))], 2, Plain, 0.01;
    arrays_of_bit_vectors: [Bits(1), Bits(2), Array(&Bits(2), &Bits(1)), Array(&Bits(1), &Bool)], 1, Plain, 0.0;
    datatypes: [Nat, Colour, List(&Nat), Pair(&Colour)], 2, Plain, 0.0;
    datatypes_of_integers: [Int, List(&Int), Pair(&List(&Int))], 2, Plain, 0.01;
    all_together: [Int, Bits(3), U, List(&U), Array(&Int, &List(&U)), Pair(&Bits(3))], 4, Plain, 0.01;
    constants_used_once: [Int, Real, Bits(2), Bits(4), Array(&Bits(2), &Bits(4))], 0, Sparse, 0.01;
    whole_parts: [Int, Real], 0, WholeParts, 0.01;
    conversions: [Int, Bits(3), Bits(12)], 0, Plain, 0.02;
    products: [Int, Real], 0, Products, 0.03;
    integer_products: [Int], 2, Products, 0.03;
    real_products: [Real], 2, Products, 0.02;
    real_polynomials: [Real], 0, Polynomials, 0.03;
    integer_polynomials: [Int], 0, Polynomials, 0.1;
    functions_of_polynomials: [Real, Array(&Real, &Real)], 2, Polynomials, 0.03;
    finite_quantifiers: [Bits(2), Bits(3), Colour], 3, Quantifiers, 0.0;
    quantifiers: [Int, U], 3, Quantifiers, 0.2;
    real_alternation: [Real], 0, Alternation, 0.02;
    integer_alternation: [Int], 0, Alternation, 0.1;
    axioms: [Int, U], 4, Axioms, 0.3;
}
