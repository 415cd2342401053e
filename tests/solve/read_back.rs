//! Whatever smtls prints reads back with the same meaning, however awkward the script's names are.

use std::fmt::Write;
use std::process::Command;

use fastrand::Rng;

use crate::{embedded, run_on, smt2, smtls};

/// The seeds to try: `SMTLS_CASES` of them, from `SMTLS_SEED` on.
fn seeds() -> std::ops::Range<u64> {
    let setting = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let first = setting("SMTLS_SEED", 0);
    first..first + setting("SMTLS_CASES", 24)
}

/// Names that both smtls and z3 let a script declare, between bars.
#[rustfmt::skip]
const NAMES: &[&str] = &[
    "assert", "check-sat", "push", "exit", "define-fun", "set-info", "NUMERAL", "STRING", "BINARY",
    "a b", "two\nlines", "", " ", "1st", "0", "1.5", "-1", "-2.5", "-3x", "#x0", ":key", "(", ")",
    ";", "\"", "x!0", "x!1", "x!!0", "t!0", "t!1", "@K_1", "@K_2", "@@K_1", "@", ".x", "_@1K", "K",
    "é", "∀x", "c", "T", "nil", "pi", "RNE", "emp", "min", "simplify", "str.size",
];

/// Names that a script can declare only in a logic without their theories, or only in smtls.
#[rustfmt::skip]
const BUILT_IN: &[&str] = &[
    "as", "_", "!", "let", "par", "match", "forall", "lambda", "select", "store", "bvadd", "concat",
    "str.len", "re.all", "fp", "bv2int", "pble", "at-most", "if", "head", "List", "Array", "String",
    "BitVec", "Proof", "bv", "Seq", "RoundingMode", "^", "~", "ubv_to_int", "const", "bv1", "is-c",
];

/// A solver that reads what smtls has printed.
struct Reader {
    answer: fn(&str) -> String,
    is_z3: bool,
}

const SMTLS: Reader = Reader { answer: |text| smt2(text).words(), is_z3: false };
const Z3: Reader =
    Reader { answer: |text| run_on(&mut Command::new("z3"), "a.smt2", text).words(), is_z3: true };

/// The S-expressions of a text.
fn items(text: &str) -> Vec<&str> {
    let (mut found, mut depth, mut start, mut until) = (Vec::new(), 0, None, None);
    for (at, c) in text.char_indices().chain([(text.len(), ' ')]) {
        match (until, c) {
            (Some(end), _) => until = (c != end).then_some(end),
            (_, ';') => until = Some('\n'),
            (_, ' ' | '\n') if depth == 0 => found.extend(start.take().map(|from| &text[from..at])),
            _ => {
                start.get_or_insert(at);
                depth += i32::from(c == '(') - i32::from(c == ')');
                until = matches!(c, '|' | '"').then_some(c);
            }
        }
    }
    found
}

#[track_caller]
fn inside(list: &str) -> Vec<&str> {
    let inner = list.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    items(inner.unwrap_or_else(|| panic!("`{list}` is no list")))
}

/// The name of a symbol, which must have bars unless the standard lets it go without.
#[track_caller]
fn name_of(symbol: &str) -> &str {
    let name = symbol.trim_matches('|');
    let is_word = ["assert", "check-sat", "push", "exit", "define-fun", "set-info"].contains(&name)
        || ["NUMERAL", "STRING", "BINARY"].contains(&name);
    assert!(!is_word || name != symbol, "`{symbol}` is reserved");
    name
}

/// A satisfiable script, in parts.
struct Case {
    sorts: String,
    declarations: String,
    formulas: Vec<String>,
    /// One for each formula.
    labels: Vec<String>,
    /// Terms to ask the values of.
    terms: Vec<String>,
    /// The uninterpreted sort, and two datatypes that share a constructor's name.
    named_sorts: [String; 3],
}

impl Case {
    fn new(seed: u64, pool: &[&str], has_arrays: bool) -> Case {
        let mut random = Rng::with_seed(seed);
        let mut pool: Vec<_> = pool.iter().map(|name| format!("|{name}|")).collect();
        // Sorts have a name space of their own.
        random.shuffle(&mut pool);
        let [mut k, a, b, p, t] = std::array::from_fn(|at| pool[at].clone());
        if seed.is_multiple_of(2) && ![&a, &b, &p, &t].contains(&&"|K|".to_owned()) {
            k = "|K|".to_owned();
        }
        random.shuffle(&mut pool);
        let [c, d, e, wrap, get, none, link, first, rest, x, y, u, v, l, f, g, h, m] =
            std::array::from_fn(|at| &pool[at]);
        let list = format!("({p} {a})");
        let sorts = format!(
            "(declare-sort {k} 0) (declare-datatype {a} (({c}) ({d}) ({e})))
             (declare-datatype {b} (({c}) ({wrap} ({get} {k}))))
             (declare-datatype {p} (par ({t}) (({none}) ({link} ({first} {t}) ({rest} ({p} {t}))))))"
        );
        let mut declarations = format!(
            "(declare-const {x} {a}) (declare-const {y} {b}) (declare-const {u} {k})
             (declare-const {v} {k}) (declare-const {l} {list}) (declare-fun {f} ({a} {k}) Int)
             (declare-fun {g} ({b}) {a}) (declare-fun {h} ({list}) Bool) (declare-fun {h} (Int) {k})"
        );
        let (ca, cb, empty) =
            (format!("(as {c} {a})"), format!("(as {c} {b})"), format!("(as {none} {list})"));
        let members = [&ca, d, e];
        let mut member = || members[random.usize(..3)];
        let shared = format!("(+ ({f} {x} {u}) 1)");
        let mut formulas = vec![
            format!("(= {x} {})", member()),
            format!("(distinct {u} {v} ({h} 0))"),
            format!("(< ({f} {ca} {u}) ({f} {d} {u}) ({f} {e} {v}) ({f} {e} {u}) (- 3))"),
            format!("(distinct ({g} {cb}) ({g} ({wrap} {u})) ({g} ({wrap} {v})))"),
            format!("(or (= {y} {cb}) (= {y} ({wrap} ({h} 1))))"),
            format!("(= {l} ((as {link} {list}) {} {empty}))", member()),
            format!("(and ({h} {l}) (not ({h} ({rest} {l}))))"),
            format!("(< (* 2 {shared}) {shared})"),
        ];
        let mut terms = [x, y, u, v, l].map(String::clone).to_vec();
        terms.extend([format!("({g} {y})"), format!("({f} ({first} {l}) {v})")]);
        if has_arrays {
            write!(declarations, " (declare-const {m} (Array {a} {b}))").unwrap();
            formulas.push(format!("(distinct (select {m} {ca}) (select {m} {d}) {cb})"));
            terms.push(m.clone());
        }
        let labels = pool[18..][..formulas.len()].to_vec();
        Case { sorts, declarations, formulas, labels, terms, named_sorts: [k, a, b] }
    }

    fn assertions(&self) -> String {
        self.formulas.iter().map(|formula| format!("(assert {formula})\n")).collect()
    }

    fn labelled(&self) -> String {
        let labelled = |(formula, label)| format!("(assert (! {formula} :named {label}))\n");
        self.formulas.iter().zip(&self.labels).map(labelled).collect()
    }

    fn head(&self) -> String {
        format!("{}\n{}\n", self.sorts, self.declarations)
    }
}

/// Declares the abstract values in `texts` as different constants, as the standard has them.
fn abstract_values(texts: &[&str], sort: &str) -> String {
    let (mut pending, mut names) = (texts.to_vec(), std::collections::BTreeSet::new());
    while let Some(text) = pending.pop() {
        match &items(text)[..] {
            [list] if list.starts_with('(') => match inside(list)[..] {
                ["as", name, of] if name_of(of) == name_of(sort) => _ = names.insert(name),
                ref parts => pending.extend(parts),
            },
            _ => {}
        }
    }
    let names: Vec<_> = names.into_iter().collect();
    let declare = |name: &&str| {
        let (stem, number) = name_of(name).rsplit_once('_').unwrap();
        assert!(stem.starts_with('@') && number.parse::<u32>().is_ok(), "{name}");
        format!("(declare-const {name} {sort})")
    };
    let all: String = names.iter().map(declare).collect();
    if names.len() < 2 { all } else { format!("{all} (assert (distinct {}))", names.join(" ")) }
}

fn models_and_values(reader: &Reader) {
    for seed in seeds() {
        let case = Case::new(seed, NAMES, true);
        let script = format!(
            "{}{}(check-sat) (get-model) (get-value ({})) (get-assignment)",
            case.head(),
            case.labelled(),
            case.terms.join(" ")
        );
        let run = smt2(&script);
        let ["sat", model, values, assignment] = items(&run.out)[..] else {
            panic!("{script}\n{run:#?}")
        };
        let assigned = |pair| match inside(pair)[..] {
            [label, "true"] => format!("|{}|", name_of(label)),
            _ => panic!("{assignment}"),
        };
        assert_eq!(inside(assignment).into_iter().map(assigned).collect::<Vec<_>>(), case.labels);
        let definitions = inside(model);
        definitions.iter().for_each(|definition| _ = name_of(inside(definition)[1]));
        let equations = inside(values).into_iter().map(|pair| format!("(= {}", &pair[1..]));
        let claims: Vec<_> = equations.chain(case.formulas.clone()).collect();
        let back = format!(
            "{}\n{}\n{}\n(check-sat) (assert (not (and {}))) (check-sat)",
            case.sorts,
            abstract_values(&[model, values], &case.named_sorts[0]),
            definitions.join("\n"),
            claims.join("\n"),
        );
        assert_eq!((reader.answer)(&back), "sat unsat", "{back}");
    }
}

fn cores(reader: &Reader) {
    for seed in seeds() {
        let case = Case::new(seed, NAMES, true);
        let denial = format!("(assert (not (and {} {})))", case.formulas[0], case.formulas[5]);
        let (head, labelled) = (case.head(), case.labelled());
        let run = smt2(&format!("{head}{labelled}{denial} (check-sat) (get-unsat-core)"));
        let ["unsat", core] = items(&run.out)[..] else { panic!("{run:#?}") };
        assert_eq!(inside(core).into_iter().map(name_of).count(), 2, "{core}");
        let define = |(formula, label)| format!("(define-fun {label} () Bool {formula})\n");
        let labels: String = case.formulas.iter().zip(&case.labels).map(define).collect();
        let needed = inside(core).join(" ");
        let back =
            format!("{head}{labels}{denial} (check-sat) (assert (and {needed})) (check-sat)");
        assert_eq!((reader.answer)(&back), "sat unsat", "{back}");
    }
}

fn exports(reader: &Reader) {
    for seed in seeds() {
        let case = Case::new(seed, &[NAMES, BUILT_IN].concat(), false);
        let [k, ..] = &case.named_sorts;
        let bound = &case.labels[0];
        let script = format!(
            "(set-logic UFDTLIA) {}{}(check-sat)
             (assert (forall (({bound} {k})) (= {bound} {}))) (check-sat)",
            case.head(),
            case.assertions(),
            case.terms[2]
        );
        let scope: &[_] = if seed % 3 == 0 { &["--scope", "4"] } else { &[] };
        let run = smtls(&[&["export"], scope].concat(), "a.smt2", &script);
        assert_eq!((reader.answer)(&run.out), "sat unsat", "{script}\n{}\n{}", run.out, run.err);
    }
    let indexed = "(declare-type Word ((! Int :var m))) (declare-const a (Word 8))
        (declare-const b (Word 8)) (declare-const c (Word 9)) (assert (distinct a b))
        (assert (forall ((w (Word 9))) (= w c))) (check-sat)";
    assert_eq!((reader.answer)(&smtls(&["export"], "a.smt3", indexed).out), "sat");
}

fn traces(reader: &Reader) {
    for seed in seeds() {
        let mut pool: Vec<_> = NAMES.iter().map(|name| format!("|{name}|")).collect();
        Rng::with_seed(seed).shuffle(&mut pool);
        let [a, c, d, x, y] = std::array::from_fn(|at| &pool[at]);
        let sorts = format!("(declare-datatype {a} (({c}) ({d})))");
        let script = format!(
            "{sorts} (define-pred s (({x} {a}) ({y} Int)) (init (and (= {x} {d}) (= {y} 0)))
               (trans (and (distinct (prime {x}) {x}) (= (prime {y}) (- {y} 1)))))
             (check-prop ((p (= {x} {d}))))"
        );
        let run = embedded(&["--format", "json"], "a.kind2", &script);
        let report: serde_json::Value = serde_json::from_str(&run.out).expect(&run.err);
        let trace = &report["trace"];
        assert_eq!(trace["variables"], serde_json::json!([name_of(x), name_of(y)]), "{run:#?}");
        let value = |step: usize, place: usize| trace["steps"][step][place].as_str().unwrap();
        let back = format!(
            "{sorts} (assert (not (and (= {} {d}) (= {} 0) (= {} {c}) (= {} (- 1)))))
             (check-sat)",
            value(0, 0),
            value(0, 1),
            value(1, 0),
            value(1, 1)
        );
        assert_eq!((reader.answer)(&back), "unsat", "{back}");
    }
}

fn undecided_sorts(reader: &Reader) {
    let datatypes = "(declare-datatype P ((p (name String) (mode RoundingMode))))";
    let shared = "String RegLan Float32 (_ FloatingPoint 3 5) RoundingMode (Seq Int) (Set Int) P \
        (Array String (Seq String)) (Array Int P)";
    let of_cvc5 = if reader.is_z3 { "" } else { "(Bag Int) (Relation Int Int) (_ FiniteField 5)" };
    let sorts = [items(shared), items(of_cvc5)].concat();
    let (mut declarations, mut terms) = (String::new(), String::new());
    for (n, sort) in sorts.iter().enumerate() {
        write!(declarations, "(declare-const c{n} {sort}) (declare-fun f{n} ({sort}) {sort})")
            .unwrap();
        write!(terms, " c{n} (f{n} c{n})").unwrap();
    }
    let run = smt2(&format!(
        "{datatypes} {declarations} (declare-const x Int) (assert (= x 1))
         (check-sat) (get-model) (get-value ({terms}))"
    ));
    let ["sat", model, values] = items(&run.out)[..] else { panic!("{run:#?}") };
    let (definitions, values) = (inside(model), inside(values));
    assert_eq!((definitions.len(), values.len()), (2 * sorts.len() + 1, 2 * sorts.len()));
    for (definition, pair) in definitions.iter().zip(values) {
        assert_eq!(inside(definition)[4], inside(pair)[1]);
    }
    let back = format!("{datatypes} {} (assert (= x 1)) (check-sat)", definitions.join("\n"));
    assert_eq!((reader.answer)(&back), "sat", "{back}");
}

/// Each constant has one possible value, which its model and its export must keep.
fn floats_and_solvers_own_sorts(reader: &Reader) {
    let facts = [
        ("Float32", "((_ to_fp 8 24) RTN (/ (- 1.0) 3.0))"),
        ("(_ FloatingPoint 2 2)", "(fp.neg (_ +zero 2 2))"),
        ("(_ FloatingPoint 4 5)", "((_ to_fp_unsigned 4 5) RTZ #xffff)"),
        ("Float16", "((_ to_fp 5 11) #xfc01)"),
        ("(_ BitVec 5)", "((_ fp.to_sbv 5) RNA ((_ to_fp 5 11) RNE (- 2.5)))"),
        (
            "(Array RoundingMode Float16)",
            "(store ((as const (Array RoundingMode Float16)) (_ -oo 5 11)) RNA (_ NaN 5 11))",
        ),
        (
            "(List (List Int))",
            "(insert (insert (rem 7 (- 2)) (as nil (List Int))) (as nil (List (List Int))))",
        ),
        ("(Array Int Int Real)", "(store ((as const (Array Int Int Real)) 0.5) 1 (- 2) 3.0)"),
        ("Int", "(select (store (lambda ((x Int)) (* x x)) 1 0) 3)"),
    ];
    for (sort, term) in facts {
        let script = format!("(declare-const c {sort}) (assert (= c {term})) (check-sat)");
        let run = smt2(&format!("{script} (get-model)"));
        let ["sat", model] = items(&run.out)[..] else { panic!("{run:#?}") };
        let denial = format!("{} (assert (distinct c {term})) (check-sat)", inside(model)[0]);
        assert_eq!((reader.answer)(&denial), "unsat", "{denial}");
        for (script, verdict) in [(script, "sat"), (denial, "unsat")] {
            let export = smtls(&["export"], "a.smt2", &script).out;
            assert_eq!((reader.answer)(&export), verdict, "{export}");
        }
    }
}

#[test]
fn floats_and_solvers_own_sorts_read_back() {
    floats_and_solvers_own_sorts(&SMTLS);
}

#[test]
fn models_and_values_read_back() {
    models_and_values(&SMTLS);
}

#[test]
fn cores_read_back() {
    cores(&SMTLS);
}

#[test]
fn exports_read_back() {
    exports(&SMTLS);
}

#[test]
fn traces_read_back() {
    traces(&SMTLS);
}

#[test]
fn sorts_that_are_not_decided_have_values() {
    undecided_sorts(&SMTLS);
}

#[test]
#[ignore = "needs z3"]
fn z3_reads_everything_back() {
    for property in
        [models_and_values, cores, exports, traces, undecided_sorts, floats_and_solvers_own_sorts]
    {
        property(&Z3);
    }
}

#[test]
fn a_datatype_declared_again_is_no_overload() {
    let level = "(push 1) (declare-datatype D ((c))) (declare-const x D)
        (check-sat) (get-value (x)) (pop 1)";
    assert_eq!(smt2(&level.repeat(2)).words(), "sat ((x c)) sat ((x c))");
}

#[test]
fn a_constructor_is_told_apart_from_the_tester_of_its_name() {
    let script = "(declare-datatype D ((c) (is-c))) (check-sat) (get-value (c (as is-c D)))";
    assert_eq!(smt2(script).words(), "sat ((c c) ((as is-c D) (as is-c D)))");
}

#[test]
fn an_element_is_told_apart_from_a_constant_of_its_name() {
    let script = "(declare-sort K 0) (declare-const _@1K Int) (declare-const k K)
        (check-sat) (get-value (k))";
    assert_eq!(embedded(&["--scope", "1"], "a.smt2", script).words(), "sat ((k (as @K_1 K)))");
}

#[test]
fn a_version_3_model_is_in_version_3() {
    let types = "(define-module M ((declare-datatype Side ((left) (right)))))
        (import (Core Ints Arrays M)) (open Core) (open Ints) (open Arrays)
        (declare-datatype L (par (T) ((none) (link (first T) (rest (L T))))))";
    let claim = "(and (is-link l) (= (first l) M::right) (< (select a 0) (select a 1)))";
    let script = format!(
        "{types} (declare-const l (L M::Side)) (declare-const a (Array Int Int))
         (assert {claim}) (check-sat) (get-model)"
    );
    let run = embedded(&[], "a.smt3", &script);
    let ["sat", model] = items(&run.out)[..] else { panic!("{run:#?}") };
    let back = format!("{types} {} (assert (not {claim})) (check-sat)", inside(model).join("\n"));
    assert_eq!(embedded(&[], "a.smt3", &back).words(), "unsat", "{back}");
}

#[test]
fn a_reason_is_one_short_line_whatever_the_names() {
    let (long, spaced) = ("Long".repeat(200), format!("|{}|", "two\nlines ".repeat(100)));
    let nested = (0..6).fold(long.clone(), |sort, _| format!("(Array {sort} {sort})"));
    let bound: String = (0..30).map(|n| format!("({long}{n} {nested})")).collect();
    for script in [
        format!("(assert (forall ({bound}) (= (seq.len (seq.unit (f {long}0))) 1)))"),
        format!(
            "(declare-const {spaced} (Seq Int)) (assert (= (seq.len {spaced}) {}))",
            "9".repeat(900)
        ),
        format!(
            "(declare-const a (Seq {nested})) (declare-const b (Seq {nested})) (assert (distinct a b))"
        ),
        format!("(define-fun-rec {spaced} ((n Int)) Int (+ 1 ({spaced} (+ n 1))))"),
    ] {
        let declarations = format!("(declare-sort {long} 0) (declare-fun f ({nested}) String)");
        let script = format!("{declarations} {script} (check-sat)");
        let run = embedded(&["--format", "json"], "a.smt2", &script);
        let report: serde_json::Value = serde_json::from_str(&run.out).unwrap();
        let reason = report["reason"].as_str().unwrap();
        assert!(reason.starts_with("the embedded solver does not decide"), "{reason}");
        assert!(reason.chars().count() <= 205 && !reason.contains('\n'), "{reason}");
        assert!(reason.matches('`').count().is_multiple_of(2), "{reason}");
    }
}
