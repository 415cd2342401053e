//! Random problems over strings: against z3, and with a planted model for the operators that z3
//! does not decide.

use crate::against_z3::{Problems, compare_problems};
use crate::generate::Problem;
use crate::{setting, smtls, text};

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Memberships,
    Equations,
    Positions,
    Conversions,
    /// Also cvc5's operators, `replace_all` and its kin, and languages with variables.
    Everything,
}

const DECLARATIONS: &str = "(declare-const x String)\n(declare-const y String)
(declare-const z String)\n(declare-const i Int)\n(declare-const j Int)
(declare-fun f (String) String)\n";

struct Generator {
    random: fastrand::Rng,
    style: Style,
}

impl Generator {
    fn one_of(&mut self, choices: &'static str) -> &'static str {
        self.random.choice(choices.split(" | ").collect::<Vec<_>>()).unwrap()
    }

    fn literal(&mut self) -> String {
        let letters = match self.style {
            Style::Conversions => "0 | 1 | 9 | 7 | a",
            Style::Everything => "a | a | b | A | 1",
            _ => r#"a | a | a | a | b | b | b | b | c | "" | \u{5c}u | \u{2ffff}"#,
        };
        let letters: String = (0..self.random.u8(..4)).map(|_| self.one_of(letters)).collect();
        format!("\"{letters}\"")
    }

    /// In a template, `S`, `I`, `R` and `B` stand for terms of the four sorts, and `L` for a literal.
    fn fill(&mut self, templates: &'static str, depth: u32) -> String {
        let template = self.one_of(templates).chars();
        let depth = depth.saturating_sub(1);
        template
            .map(|hole| match hole {
                'S' => self.string(depth),
                'I' => self.int(depth),
                'R' => self.regex(depth),
                'B' => self.atom(depth),
                'L' => self.literal(),
                other => other.to_string(),
            })
            .collect()
    }

    fn string(&mut self, depth: u32) -> String {
        let templates = match self.style {
            _ if depth == 0 || self.random.u8(..3) == 0 => "x | y | z | L",
            Style::Memberships => "x | y | x | y | (str.++ S S)",
            Style::Equations => "(str.++ S S) | (str.++ S S S) | (str.++ S L S) | (f S)",
            Style::Positions => {
                "(str.++ S S) | (str.substr S I I) | (str.at S I) | (str.replace S S S) | (ite B S S)"
            }
            Style::Conversions => "(str.++ S S) | (str.from_int I) | (str.from_code (+ 48 I))",
            Style::Everything => {
                "(str.++ S S) | (str.substr S I I) | (str.replace_all S S S) | (str.replace_all S L L) \
                 | (str.replace_re S R S) | (str.replace_re_all S R S) | (str.rev S) | (str.to_lower S) \
                 | (str.to_upper S) | (str.update S I S) | (str.from_int I) | (str.replace S S S)"
            }
        };
        self.fill(templates, depth)
    }

    fn int(&mut self, depth: u32) -> String {
        let templates = match self.style {
            _ if depth == 0 || self.random.u8(..3) == 0 => {
                "i | j | 0 | 0 | 1 | 1 | 2 | 3 | 7 | (- 1)"
            }
            Style::Memberships | Style::Equations => "(str.len S) | (str.len S) | (+ I I)",
            Style::Positions => "(str.len S) | (str.indexof S S I) | (+ I I) | (- I I)",
            Style::Conversions => {
                "(str.len S) | (str.to_int S) | (- (str.to_code S) 48) | (* 10 I)"
            }
            Style::Everything => "(str.len S) | (str.indexof_re S R I) | (str.to_int S) | (- I I)",
        };
        self.fill(templates, depth)
    }

    fn regex(&mut self, depth: u32) -> String {
        let templates = match self.random.u8(..8) {
            0 if self.style == Style::Everything => {
                "(str.to_re S) | (str.to_re S) | (re.range S L)"
            }
            choice if depth == 0 || choice < 2 => {
                r#"(str.to_re L) | (str.to_re L) | (str.to_re L) | re.allchar | (re.range "a" "b") | (re.range "0" "9") | re.all | re.none"#
            }
            _ => {
                "(re.++ R R) | (re.++ R R R) | (re.union R R) | (re.union R R) | (re.* R) | (re.* R) \
                 | (re.+ R) | (re.opt R) | (re.comp R) | (re.inter R R) | (re.diff R R) \
                 | ((_ re.loop 1 3) R) | ((_ re.loop 0 2) R) | ((_ re.^ 2) R)"
            }
        };
        self.fill(templates, depth)
    }

    fn atom(&mut self, depth: u32) -> String {
        let templates = match self.style {
            Style::Memberships => {
                "(str.in_re S R) | (str.in_re S R) | (str.in_re S R) | (< I I) | (= S S)"
            }
            Style::Equations => "(= S S) | (= S S) | (= S S) | (< I I)",
            Style::Conversions => "(= S S) | (= I I) | (< I I) | (str.is_digit S) | (str.<= S S)",
            Style::Positions | Style::Everything => {
                "(= S S) | (= S S) | (= I I) | (< I I) | (str.contains S S) | (str.prefixof S S) \
                 | (str.suffixof S S) | (str.< S S) | (str.in_re S R)"
            }
        };
        self.fill(templates, depth)
    }
}

fn generator(style: Style, seed: u64) -> Generator {
    Generator { random: fastrand::Rng::with_seed(seed), style }
}

fn problem(style: Style, seed: u64) -> Problem {
    let mut generator = generator(style, seed);
    let depth = if style == Style::Memberships { 6 } else { 4 };
    let count = generator.random.u8(1..5);
    let assertions =
        (0..count).map(|_| generator.fill("B | B | B | (not B) | (or B (not B))", depth));
    Problem { declarations: DECLARATIONS.to_owned(), assertions: assertions.collect() }
}

macro_rules! families {
    ($($name:ident: $style:ident, $undecided:literal;)*) => {$(
        #[test]
        #[ignore = "needs z3"]
        fn $name() {
            let make = &|seed| problem(Style::$style, seed);
            compare_problems(stringify!($name), &Problems { make, undecided: $undecided, is_closed: false });
        }
    )*};
}

families! {
    memberships: Memberships, 0.02;
    word_equations: Equations, 0.03;
    positions: Positions, 0.03;
    conversions: Conversions, 0.03;
}

/// The evaluator says which way each atom goes for chosen values, so the problem has a model.
#[test]
fn a_problem_with_a_planted_model_is_not_refuted() {
    let (first, count) = (setting("SMTLS_SEED", 0), setting("SMTLS_CASES", 60));
    let mut solved = 0;
    for seed in first..first + count {
        let mut generator = generator(Style::Everything, seed);
        let atoms: Vec<_> = (0..3).map(|_| generator.atom(3)).collect();
        let planted = generator.fill("(assert (and (= x L) (= y L) (= z L) (= i 1) (= j 2)))", 0);
        let questions: String =
            atoms.iter().map(|atom| format!("(get-value ({atom}))\n")).collect();
        let values =
            text(&smtls(10, &format!("{DECLARATIONS}{planted}(check-sat)\n{questions}")).stdout);
        let truths: Vec<_> = values.lines().skip(1).map(|line| line.ends_with(" true))")).collect();
        assert_eq!(truths.len(), atoms.len(), "seed {seed}: {values}");
        let signed = |(atom, truth)| format!("(assert (= {truth} {atom}))\n");
        let script =
            DECLARATIONS.to_owned() + &atoms.iter().zip(truths).map(signed).collect::<String>();
        let output = smtls(1, &format!("{script}(check-sat)"));
        let (answer, complaints) = (text(&output.stdout), text(&output.stderr));
        assert!(!complaints.contains("internal"), "seed {seed}: {complaints}{script}");
        assert!(
            ["sat\n", "unknown\n"].contains(&&answer[..]),
            "seed {seed}: {answer}{complaints}{planted}\n{script}"
        );
        match &answer[..] {
            "sat\n" => solved += 1,
            _ => println!("seed {seed} is undecided:\n{script}"),
        }
    }
    println!("planted strings: {solved} of {count} solved");
    assert!(solved * 4 >= count * 3, "only {solved} of {count} were solved");
}
