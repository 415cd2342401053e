//! Random Horn clauses, in the many ways to write them. z3 must agree, and confirm each solution.

use fastrand::Rng;

use crate::cases::{Tally, compare, ours, pick, z3};

const BITS: &str = "(_ BitVec 3)";

struct Clause {
    body: Vec<String>,
    /// The head, or what a query denies.
    head: String,
}

struct Generator<'a> {
    random: &'a mut Rng,
    /// The sort of the variables `x`, `y` and `z`. `p` is Boolean.
    sort: &'static str,
    predicates: Vec<Vec<&'static str>>,
}

impl Generator<'_> {
    fn number(&mut self) -> String {
        let number = self.random.u8(..5);
        match self.sort {
            "Int" => number.to_string(),
            "Real" => format!("{number}.{}", pick(self.random, &[0, 0, 5])),
            _ => format!("(_ bv{number} 3)"),
        }
    }

    fn term(&mut self) -> String {
        let [a, b] = [(); 2].map(|()| pick(self.random, &["x", "y", "z"]));
        let ([plus, minus], number) =
            (if self.sort == BITS { ["bvadd", "bvsub"] } else { ["+", "-"] }, self.number());
        match self.random.u8(..12) {
            0..3 => format!("({plus} {a} {number})"),
            3 => format!("({minus} {a} {b})"),
            4 => format!("(ite p {a} {number})"),
            5 if self.sort == "Int" => format!("(mod {a} 3)"),
            6 => number,
            _ => a.to_owned(),
        }
    }

    fn condition(&mut self) -> String {
        let orders = if self.sort == BITS { ["bvult", "bvuge"] } else { ["<", ">="] };
        let (relation, left) = (pick(self.random, &[orders[0], orders[1], "="]), self.term());
        let atom = format!("({relation} {left} {})", self.term());
        match self.random.u8(..8) {
            0 => format!("(not {atom})"),
            1 => format!("(or p {atom})"),
            _ => atom,
        }
    }

    fn atom(&mut self, mut arg: impl FnMut(&mut Self, usize) -> String) -> String {
        let number = self.random.usize(..self.predicates.len());
        let sorts = self.predicates[number].clone();
        let argument = |(place, sort)| match sort {
            "Bool" => format!(" {}", pick(self.random, &["p", "(not p)", "true"])),
            _ => format!(" {}", arg(self, place)),
        };
        let args: String = sorts.into_iter().enumerate().map(argument).collect();
        if args.is_empty() { format!("P{number}") } else { format!("(P{number}{args})") }
    }

    fn clause(&mut self, premises: usize, is_query: bool) -> Clause {
        let premise = |first: usize| {
            self.atom(|this, place| match this.random.u8(..8) {
                0 => this.term(),
                _ => ["x", "y", "z"][(first + place) % 3].to_owned(),
            })
        };
        let mut body: Vec<_> = (0..premises).map(premise).collect();
        body.extend((0..self.random.usize(..2) + usize::from(is_query)).map(|_| self.condition()));
        let head = match (is_query, premises) {
            (true, _) => self.condition(),
            (_, 0) => self.atom(|this, _| this.number()),
            _ => self.atom(|this, _| this.term()),
        };
        Clause { body, head }
    }

    fn variables(&self) -> String {
        format!("((x {0}) (y {0}) (z {0}) (p Bool))", self.sort)
    }

    fn spelt(&mut self, Clause { body, head }: &Clause, number: usize) -> String {
        let (all, variables) = (format!("(and true {})", body.join(" ")), self.variables());
        let matrix = match self.random.u8(..8) {
            0 => return format!("(assert (not (exists {variables} (and {all} (not {head})))))\n"),
            1 => {
                return format!(
                    "(define-fun c{number} {variables} Bool (=> {all} {head}))\n\
                     (assert (forall {variables} (c{number} y z x (not p))))\n"
                );
            }
            2 => body.iter().fold(head.clone(), |rest, part| format!("(=> {part} {rest})")),
            3 => format!("(=> true {} {head})", body.join(" ")),
            4 => format!("(or {head} (not {all}))"),
            5 => format!("(let ((b {all})) (ite p (=> b {head}) (=> (and b (not {head})) false)))"),
            6 => format!("(forall ((x {})) (=> {all} (and {head} (or p (not p)))))", self.sort),
            _ => format!("(=> {all} {head})"),
        };
        format!("(assert (forall {variables} {matrix}))\n")
    }
}

fn case(random: &mut Rng, tally: &mut Tally, most_premises: usize) {
    let sort = pick(random, &["Int", "Int", "Real", BITS]);
    let signatures = [&[sort][..], &[sort, sort], &[sort, sort], &["Bool", sort], &[]];
    let predicates = (0..random.usize(1..4)).map(|_| pick(random, &signatures).to_vec()).collect();
    let mut generator = Generator { random, sort, predicates };
    let mut clauses = Vec::new();
    for place in 0..generator.random.usize(5..9) {
        let premises = if place / 2 == 1 { 0 } else { generator.random.usize(1..=most_premises) };
        clauses.push(generator.clause(premises, place == 0 || place == 7));
    }
    let declare = |command: &str, result: &str| -> String {
        let all = generator.predicates.iter().enumerate();
        all.map(|(at, sorts)| format!("({command} P{at} ({}) {result})\n", sorts.join(" ")))
            .collect()
    };
    let (functions, mut rules) = (declare("declare-fun", "Bool"), declare("declare-rel", ""));
    rules += "(declare-rel bad ())\n(declare-var p Bool)\n";
    rules.extend(["x", "y", "z"].map(|name| format!("(declare-var {name} {sort})\n")));
    // z3 gets the plainest spelling, since it does not take all others for Horn clauses.
    let (mut plain, mut spelt) = (String::new(), String::new());
    for (number, clause) in clauses.iter().enumerate() {
        let (all, head) = (format!("true {}", clause.body.join(" ")), &clause.head);
        let (all, head, rule) = match head.contains('P') {
            true => (all, &head[..], &head[..]),
            false => (format!("{all} (not {head})"), "false", "bad"),
        };
        plain += &format!("(assert (forall {} (=> (and {all}) {head})))\n", generator.variables());
        rules += &format!("(rule (=> (and {all}) {rule}))\n");
        spelt += &generator.spelt(clause, number);
    }
    let script = |assertions| format!("(set-logic HORN)\n{functions}{assertions}(check-sat)\n");
    let (reply, theirs) = (ours(&script(&spelt)), z3(&script(&plain)));
    tally.add(&script(&spelt), &reply.verdict, theirs.as_deref());
    if reply.verdict == "sat" {
        let evidence = format!("{}\n{plain}(check-sat)\n", reply.model);
        assert_ne!(z3(&evidence).as_deref(), Some("unsat"), "{evidence}");
    }
    // A query is `sat` exactly when the clauses are not.
    if reply.verdict != "unknown" {
        assert_ne!(ours(&format!("{rules}(query bad)\n")).verdict, reply.verdict, "{rules}");
    }
}

#[test]
#[ignore = "needs z3"]
fn linear_horn_clauses() {
    compare("linear_horn_clauses", 0.05, |random, tally| case(random, tally, 1));
}

#[test]
#[ignore = "needs z3"]
fn non_linear_horn_clauses() {
    compare("non_linear_horn_clauses", 0.1, |random, tally| case(random, tally, 2));
}
