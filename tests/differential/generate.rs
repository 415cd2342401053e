//! Random problems as SMT-LIB text.

use std::fmt;

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Bool,
    Int,
    Real,
    Bits(u32),
    Float(u32, u32),
    Mode,
    U,
    Array(&'static Sort, &'static Sort),
    /// An array with two indices.
    Grid(&'static Sort),
    /// z3's own list.
    Predefined(&'static Sort),
    Colour,
    Nat,
    List(&'static Sort),
    Pair(&'static Sort),
}

use Sort::{
    Array, Bits, Bool, Colour, Float, Grid, Int, List, Mode, Nat, Pair, Predefined, Real, U,
};

pub const PRELUDE: &str = "
(declare-sort U 0)
(declare-datatypes ((Colour 0)) (((red) (green) (blue))))
(declare-datatypes ((Nat 0)) (((succ (pred Nat)) (zero))))
(declare-datatypes ((Chain 1)) ((par (T) ((end) (link (item T) (rest (Chain T)))))))
(declare-datatypes ((Flagged 1)) ((par (T) ((flag (load T) (raised Bool))))))
";

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Bool => write!(f, "Bool"),
            Int => write!(f, "Int"),
            Real => write!(f, "Real"),
            Bits(width) => write!(f, "(_ BitVec {width})"),
            Float(exponent, significand) => write!(f, "(_ FloatingPoint {exponent} {significand})"),
            Mode => write!(f, "RoundingMode"),
            U => write!(f, "U"),
            Array(index, element) => write!(f, "(Array {index} {element})"),
            Grid(part) => write!(f, "(Array {part} {part} {part})"),
            Predefined(item) => write!(f, "(List {item})"),
            Colour => write!(f, "Colour"),
            Nat => write!(f, "Nat"),
            List(item) => write!(f, "(Chain {item})"),
            Pair(load) => write!(f, "(Flagged {load})"),
        }
    }
}

/// The kind of atom or assertion that a family has more of than chance would give.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Plain,
    /// Few and shallow assertions, for theories whose operators are costly.
    Short,
    /// With the operators that only z3 has.
    Derived,
    Differences,
    Inequalities,
    Counts,
    /// Everything is said of each member of a small domain alike.
    Symmetric,
    /// Most constants occur once.
    Sparse,
    Products,
    /// Atoms compare polynomials with small coefficients, which often share roots and factors.
    Polynomials,
    /// Atoms are about the fractional parts of sums.
    WholeParts,
    Quantifiers,
    /// Linear arithmetic under up to three quantifiers.
    Alternation,
    /// Definitions, patterns, ranges and monotone functions, among ground facts.
    Axioms,
}

pub struct Family {
    pub sorts: &'static [Sort],
    pub functions: usize,
    pub style: Style,
    /// The share of cases that may be left undecided.
    pub undecided: f64,
}

pub struct Problem {
    pub declarations: String,
    pub assertions: Vec<String>,
}

pub struct Generator<'a> {
    pub family: &'a Family,
    pub random: fastrand::Rng,
    /// Names, parameters and results. Bound variables come last.
    pub symbols: Vec<(String, Vec<Sort>, Sort)>,
    pub bound: usize,
}

pub fn declare(family: &Family, seed: u64) -> (Generator<'_>, String) {
    let random = fastrand::Rng::with_seed(seed);
    let mut generator = Generator { family, random, symbols: vec![], bound: 0 };
    let copies = if family.style == Style::Sparse { 14 } else { generator.random.usize(2..6) };
    for sort in [family.sorts, &[Bool]].concat().repeat(copies) {
        generator.symbols.push((format!("c{}", generator.symbols.len()), vec![], sort));
    }
    for number in 0..family.functions {
        let params = (0..generator.random.u8(1..3)).map(|_| generator.sort()).collect();
        let result = if number % 3 == 2 { Bool } else { generator.sort() };
        generator.symbols.push((format!("f{number}"), params, result));
    }
    let mut declarations = String::new();
    for (name, params, result) in &generator.symbols {
        declarations += &format!("(declare-fun {name} ({}) {result})\n", spaced(params));
    }
    (generator, declarations)
}

/// A script that wanders up and down the assertion stack, and has this many checks.
pub fn session(family: &Family, seed: u64, mut checks: u64) -> String {
    let (mut generator, mut script) = declare(family, seed);
    // By level, its assertions. Few are outside all levels, so that few contradictions last.
    let mut levels = vec![0];
    while checks > 0 {
        let is_full = levels.iter().sum::<usize>() > 14;
        script += &match generator.random.u8(..12) {
            choice if levels.len() > 1 && (choice < 1 || is_full && choice < 8) => {
                let count = generator.random.usize(1..levels.len().min(3));
                levels.truncate(levels.len() - count);
                format!("(pop {count})\n")
            }
            choice if choice < 3 || levels == [2] => {
                levels.push(0);
                "(push 1)\n".to_owned()
            }
            3..9 => {
                *levels.last_mut().unwrap() += 1;
                format!("(assert {})\n", generator.assertion())
            }
            choice => {
                checks -= 1;
                let flag = &generator.symbols[family.sorts.len()].0;
                match choice {
                    9 => format!("(check-sat-assuming ((not {flag})))\n"),
                    _ => "(check-sat)\n".to_owned(),
                }
            }
        };
    }
    script
}

pub fn problem(family: &Family, seed: u64) -> Problem {
    let (mut generator, mut declarations) = declare(family, seed);
    let most = match family.style {
        Style::Sparse | Style::Quantifiers | Style::Products | Style::Symmetric => 6,
        Style::Polynomials | Style::WholeParts | Style::Axioms => 7,
        Style::Alternation => 3,
        Style::Short => 5,
        Style::Derived => 7,
        _ => 18,
    };
    let mut assertions: Vec<_> =
        (0..generator.random.usize(2..=most)).map(|_| generator.assertion()).collect();
    if family.style == Style::Symmetric {
        declarations += "(declare-const d0 U) (declare-const d1 U) (declare-const d2 U)\n";
        assertions = generator.over_a_domain(assertions);
    }
    Problem { declarations, assertions }
}

fn spaced(items: impl IntoIterator<Item: ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}

impl Generator<'_> {
    pub fn sort(&mut self) -> Sort {
        self.family.sorts[self.random.usize(..self.family.sorts.len())]
    }

    pub fn word_of(&mut self, words: &'static str) -> &'static str {
        self.random.choice(words.split(' ').collect::<Vec<_>>()).unwrap()
    }

    pub fn apply(&mut self, operator: &str, params: &[Sort], depth: u32) -> Option<String> {
        if params.is_empty() {
            return Some(operator.to_owned());
        }
        Some(format!("({operator} {})", spaced(params.iter().map(|&sort| self.term(sort, depth)))))
    }

    pub fn any_of(
        &mut self,
        operators: &'static str,
        params: &[Sort],
        depth: u32,
    ) -> Option<String> {
        let operator = self.word_of(operators);
        self.apply(operator, params, depth)
    }

    pub fn assertion(&mut self) -> String {
        match self.family.style {
            Style::Axioms if self.random.u8(..5) < 2 => self.axiom(),
            _ => self.clause(),
        }
    }

    /// About one function, applied to the bound variables.
    fn axiom(&mut self) -> String {
        let functions = self.symbols.iter().filter(|symbol| !symbol.1.is_empty());
        let (name, params, result) =
            self.random.choice(functions.collect::<Vec<_>>()).unwrap().clone();
        let variables: Vec<_> = (0..params.len()).map(|place| format!("v{place}")).collect();
        let sorted =
            spaced(variables.iter().zip(&params).map(|(name, sort)| format!("({name} {sort})")));
        let call = format!("({name} {})", spaced(&variables));
        let (low, high) = (self.term(Int, 0), self.term(Int, 1));
        self.symbols
            .extend(variables.into_iter().zip(&params).map(|(name, &sort)| (name, vec![], sort)));
        self.bound += params.len();
        let (value, clause) = (self.term(result, 2), self.clause());
        self.symbols.truncate(self.symbols.len() - params.len());
        self.bound -= params.len();
        let relation =
            if result == Int { self.word_of("= < >=") } else { self.word_of("= distinct") };
        let body = match (self.random.u8(..5), &params[..], result) {
            (0, ..) => format!("(= {call} {value})"),
            (1, [Int, ..], _) => format!("(=> (<= {low} v0 {high}) ({relation} {call} {value}))"),
            (2, [Int], Int) => format!("(forall ((w Int)) (=> (<= v0 w) (<= {call} ({name} w))))"),
            _ => format!("(! (or ({relation} {call} {value}) {clause}) :pattern ({call}))"),
        };
        format!("(forall ({sorted}) {body})")
    }

    fn clause(&mut self) -> String {
        let literals = (0..self.random.u8(1..3)).map(|_| {
            let depth = self.random.u32(..if self.family.style == Style::Short { 2 } else { 3 });
            let atom = std::iter::repeat_with(|| self.atom(depth)).flatten().next().unwrap();
            if self.random.u8(..3) == 0 { format!("(not {atom})") } else { atom }
        });
        format!("(or false {})", spaced(literals))
    }

    /// Confines the constants to three members, and repeats each assertion for every member. Now
    /// and then one copy is left out, which breaks the symmetry.
    fn over_a_domain(&mut self, assertions: Vec<String>) -> Vec<String> {
        let mut all = vec!["(distinct d0 d1 d2)".to_owned()];
        for (name, params, _) in self.symbols.iter().filter(|symbol| symbol.2 == U) {
            for member in ["d0", "d1", "d2"] {
                let args = spaced(params.iter().map(|_| member));
                let term =
                    if params.is_empty() { name.clone() } else { format!("({name} {args})") };
                all.push(format!("(or (= {term} d0) (= {term} d1) (= {term} d2))"));
            }
        }
        for assertion in assertions {
            all.extend((0..3).map(|member| format!("(let ((c0 d{member})) {assertion})")));
        }
        if self.random.u8(..3) == 0 {
            all.swap_remove(self.random.usize(..all.len()));
        }
        all
    }

    fn number(&mut self, sort: Sort, reach: i32) -> String {
        let value = self.random.i32(-reach..=reach);
        let fraction = if sort == Int { "" } else { self.word_of(".0 .0 .5") };
        let huge = if self.random.u8(..60) == 0 && value != 0 { "0000000000000000000" } else { "" };
        let digits = format!("{}{huge}{fraction}", value.abs());
        if value < 0 { format!("(- {digits})") } else { digits }
    }

    fn atom(&mut self, depth: u32) -> Option<String> {
        let (sort, count) = (self.sort(), self.random.usize(2..5));
        let sum = match self.family.style {
            Style::Differences => self.apply("-", &[sort; 2], 0)?,
            Style::Quantifiers | Style::Alternation
                if self.bound < if self.family.style == Style::Alternation { 3 } else { 2 }
                    && self.random.bool() =>
            {
                return Some(self.quantified(sort));
            }
            Style::Alternation if self.random.bool() => self.term(sort, 1),
            Style::Inequalities | Style::Alternation => {
                let mut part = || format!("(* {} {})", self.number(sort, 12), self.term(sort, 0));
                format!("(+ {})", spaced((0..count).map(|_| part())))
            }
            Style::Polynomials if matches!(sort, Int | Real) => match self.random.u8(..8) {
                0 => format!("(* {} {})", self.polynomial(sort, 2, 2), self.polynomial(sort, 2, 1)),
                1 => format!("(^ {} 2)", self.polynomial(sort, 2, 1)),
                _ => self.polynomial(sort, count, depth + 1),
            },
            Style::WholeParts if self.random.u8(..4) > 0 => {
                let mut part = || format!("(* {} {})", self.number(Real, 3), self.term(Real, 0));
                return Some(format!("(is_int (+ 0.0 {}))", spaced((1..count).map(|_| part()))));
            }
            Style::Counts => {
                let mut part = || {
                    let condition = self.term(Bool, 0);
                    format!("(ite {condition} {} {})", self.number(sort, 3), self.number(sort, 1))
                };
                format!("(+ {})", spaced((0..count).map(|_| part())))
            }
            _ => return self.relation(sort, depth),
        };
        if self.family.style == Style::Polynomials {
            let reach = self.random.choice([0, 2, 6, if sort == Int { 400 } else { 2 }])?;
            return Some(format!(
                "({} {sum} {})",
                self.word_of("<= < > = ="),
                self.number(sort, reach)
            ));
        }
        Some(format!("({} {sum} {})", self.word_of("<= < >= > ="), self.number(sort, 6)))
    }

    fn quantified(&mut self, sort: Sort) -> String {
        let (binder, name) = (self.word_of("forall forall exists"), format!("v{}", self.bound));
        self.symbols.push((name.clone(), vec![], sort));
        self.bound += 1;
        let body = self.clause();
        self.bound -= 1;
        self.symbols.pop();
        format!("({binder} (({name} {sort})) {body})")
    }

    fn polynomial(&mut self, sort: Sort, monomials: usize, degree: u32) -> String {
        let mut monomial = || {
            let factors = (0..self.random.u32(1..=degree)).map(|_| {
                let depth = u32::from(self.family.functions > 0 && self.random.u8(..4) == 0);
                self.term(sort, depth)
            });
            format!("(* {} {})", spaced(factors), self.number(sort, 2))
        };
        format!("(+ {})", spaced((0..monomials).map(|_| monomial())))
    }

    fn relation(&mut self, sort: Sort, depth: u32) -> Option<String> {
        match (self.random.u8(..10), sort) {
            (0 | 1, _) if depth > 0 => self.any_of("and or xor => =", &[Bool; 2], depth),
            (3..6, _) if self.family.style == Style::Derived => self.derived(Bool, depth),
            (2, _) => self.apply("distinct", &[sort; 3], depth),
            (3..7, Int | Real) => self.any_of("<= < >= >", &[sort; 2], depth),
            (3..6, Bits(_)) => {
                self.any_of("bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge", &[sort; 2], depth)
            }
            (6, Bits(..8)) => self.any_of(
                "bvuaddo bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo",
                &[sort; 2],
                depth,
            ),
            (3..8, Float(..)) => self.float_relation(sort, depth),
            (3 | 4, Nat) => self.apply("(_ is succ)", &[sort], depth),
            (3, Colour) => self.apply("(_ is green)", &[sort], depth),
            _ => self.apply("=", &[sort; 2], depth),
        }
    }

    pub fn term(&mut self, sort: Sort, depth: u32) -> String {
        std::iter::repeat_with(|| self.attempt(sort, depth)).flatten().next().unwrap()
    }

    fn attempt(&mut self, sort: Sort, depth: u32) -> Option<String> {
        let below = depth.saturating_sub(1);
        if self.family.style == Style::Derived && depth > 0 && self.random.bool() {
            return self.derived(sort, below);
        }
        match self.random.u8(..if depth == 0 { 5 } else { 16 }) {
            0 => self.literal(sort),
            choice @ 1..8 => {
                let variables = if choice < 3 && self.bound > 0 { self.bound } else { usize::MAX };
                let symbols = self.symbols.iter().rev().take(variables);
                let fitting = symbols.filter(|s| s.2 == sort && s.1.is_empty() == (choice < 5));
                let (name, params, _) = self.random.choice(fitting.collect::<Vec<_>>())?.clone();
                self.apply(&name, &params, below)
            }
            8 => self.apply("ite", &[Bool, sort, sort], below),
            9..12 => match self.sort() {
                whole @ Array(&index, &element) if element == sort => {
                    self.apply("select", &[whole, index], below)
                }
                float @ Float(..) => self.of_float(sort, float, below),
                whole @ List(&item) if item == sort => self.apply("item", &[whole], below),
                whole @ Pair(&load) if load == sort => self.apply("load", &[whole], below),
                whole @ Pair(_) if sort == Bool => self.apply("raised", &[whole], below),
                _ => None,
            },
            _ => match sort {
                Bool => self.atom(below),
                Int | Real => self.arithmetic(sort, below),
                Bits(width) => self.word(width, below),
                Array(&index, &element) => self.apply("store", &[sort, index, element], below),
                Nat => self.any_of("succ pred", &[Nat], below),
                List(_) if self.random.bool() => self.apply("rest", &[sort], below),
                List(&item) => self.apply("link", &[item, sort], below),
                Pair(&load) => self.apply("flag", &[load, Bool], below),
                Float(exponent, significand) => self.float(exponent, significand, below),
                U | Colour | Mode | Grid(_) | Predefined(_) => None,
            },
        }
    }

    pub fn literal(&mut self, sort: Sort) -> Option<String> {
        Some(match sort {
            Int | Real => self.number(sort, 5),
            Bits(width) => {
                let any = self.random.u64(..);
                let value = self.random.choice([0, 1, 2, u64::MAX, 1 << (width - 1), any, any])?;
                format!("(_ bv{} {width})", value & u64::MAX >> (64 - width))
            }
            // z3 takes other index sorts to be larger than they need be.
            Array(Int, &element) => format!("((as const {sort}) {})", self.literal(element)?),
            Colour => self.word_of("red green blue").to_owned(),
            Float(exponent, significand) => self.float_literal(exponent, significand)?,
            Mode => self.word_of("RNE RNA RTP RTN RTZ").to_owned(),
            Nat => "zero".to_owned(),
            List(_) => format!("(as end {sort})"),
            _ => return None,
        })
    }

    fn arithmetic(&mut self, sort: Sort, depth: u32) -> Option<String> {
        let by_literal = match (self.random.u8(..9), self.sort(), sort) {
            (0..3, ..) => return self.any_of("+ + -", &[sort; 2], depth),
            (3, _, Int) => return self.any_of("- abs", &[sort], depth),
            (4 | 5, Real, Int) => return self.apply("to_int", &[Real], depth),
            (4 | 5, Int, Real) => return self.apply("to_real", &[Int], depth),
            (4 | 5, word @ Bits(_), Int) => {
                return self.any_of("ubv_to_int sbv_to_int", &[word], depth);
            }
            (4..8, _, Int) if self.family.style == Style::Products => {
                return self.any_of("* * * div mod", &[sort; 2], depth);
            }
            (4..8, ..) if self.family.style == Style::Products => {
                return self.any_of("* * /", &[sort; 2], depth);
            }
            (6, _, Int) => self.word_of("div mod"),
            (6, ..) => "/",
            _ => "*",
        };
        Some(format!("({by_literal} {} {})", self.term(sort, depth), self.number(sort, 6)))
    }

    fn word(&mut self, width: u32, depth: u32) -> Option<String> {
        let sort = Bits(width);
        match (self.random.u8(..12), self.sort()) {
            (0, _) => self.any_of("bvnot bvneg", &[sort], depth),
            (1, _) => {
                let operator = self.word_of("rotate_left rotate_right");
                let amount = self.random.u32(..2 * width);
                self.apply(&format!("(_ {operator} {amount})"), &[sort], depth)
            }
            (2..5, Bits(wider)) if wider > width => {
                let low = self.random.u32(..=wider - width);
                self.apply(&format!("(_ extract {} {low})", low + width - 1), &[Bits(wider)], depth)
            }
            (2 | 3, Bits(part))
                if part < width && self.family.sorts.contains(&Bits(width - part)) =>
            {
                self.apply("concat", &[Bits(part), Bits(width - part)], depth)
            }
            (4, Bits(part)) if part < width => {
                let operator = self.word_of("zero_extend sign_extend");
                self.apply(&format!("(_ {operator} {})", width - part), &[Bits(part)], depth)
            }
            (5, Bits(part)) if part < width && width.is_multiple_of(part) => {
                self.apply(&format!("(_ repeat {})", width / part), &[Bits(part)], depth)
            }
            (5, other @ Bits(_)) if width == 1 => self.apply("bvcomp", &[other; 2], depth),
            (2..6, Int) => self.apply(&format!("(_ int_to_bv {width})"), &[Int], depth),
            (6, _) => self.any_of("bvudiv bvurem bvsdiv bvsrem bvsmod", &[sort; 2], depth),
            (7, _) => self.any_of("bvshl bvlshr bvashr", &[sort; 2], depth),
            (8 | 9, _) => self.any_of("bvand bvor bvxor bvnand bvnor bvxnor", &[sort; 2], depth),
            _ => self.any_of("bvadd bvadd bvsub bvmul", &[sort; 2], depth),
        }
    }
}
