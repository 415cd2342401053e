//! After any edits, a document gives the diagnostics of a fresh one.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::{Dialect, Document, Lowering, Options};

const PIECES: &[&str] = &[
    "(declare-const x Int)\n",
    "(declare-const x Bool)\n",
    "(declare-sort S 0)\n",
    "(declare-fun f (S S) Bool)\n",
    "(declare-const a S)\n",
    "(define-fun g ((y Int)) Int (+ x y))\n",
    "(define-sort S () Int)\n",
    "(declare-datatype D ((c (d Int)) (e)))\n",
    "(declare-const and Int)\n",
    "(assert (> (g x) (d e)))\n",
    "(assert (! (and x x) :named n))\n",
    "(assert (or n (f a a)))\n",
    "(assert (closure f a _@2S))\n",
    "(assert (match e (((c y) (= y -1)) (e true))))\n",
    "(assert (is-c e))\n",
    "(assert (> |x| 0))\n",
    "(define-fun h () Int (g 1))\n",
    "(assert (= h x))\n",
    "(declare-const z D)\n",
    "(assert (match z ((other true))))\n",
    "(push 1)\n",
    "(push 2)\n",
    "(pop 1)\n",
    "(reset)\n",
    "(reset-assertions)\n",
    "(set-option :global-declarations true)\n",
    "(set-logic QF_LIA)\n",
    "(check-sat)\n",
    "(get-model)\n",
    "(exit)\n",
    "(set-info :exact-scope \"(S 1)\")\n",
    "(echo \"a\")\n",
    "(define-pred p ((x Int)) (init (> x 0)) (trans (p.init (prime x))))\n",
    "(check-prop ((q (> x 0))))\n",
    "(define-module M ((declare-type S ()) (declare-const a S) (assert (= a a))) :types (S))\n",
    "(import-modules (Core Ints M))\n",
    "(open-module M)\n",
    "(open-module Ints)\n",
    "(declare-const g (-> (! Int :var n :restrict (> n 0)) Int))\n",
    "(assert (= (g 0) (g x)))\n",
    "(",
    ")",
    "\"",
    "|",
    ";",
    "\n",
    "\r",
    " ",
    "x",
    "é",
    "1",
];

#[derive(Clone, Debug)]
struct Change {
    at: Index,
    removed: usize,
    whole_lines: bool,
    inserted: String,
    /// Whether to ask for diagnostics before the next change.
    observed: bool,
}

fn text(most_pieces: usize) -> impl Strategy<Value = String> {
    prop::collection::vec(select(PIECES), 0..most_pieces).prop_map(|pieces| pieces.concat())
}

fn change() -> impl Strategy<Value = Change> {
    (
        any::<Index>(),
        prop_oneof![Just(0), 0..3usize, 0..80usize],
        any::<bool>(),
        text(3),
        prop::bool::weighted(0.8),
    )
        .prop_map(|(at, removed, whole_lines, inserted, observed)| Change {
            at,
            removed,
            whole_lines,
            inserted,
            observed,
        })
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() })]

    #[test]
    fn edits_end_like_a_fresh_open(
        start in text(45),
        dialect in select(&[None, Some(Dialect::Smt2)][..]),
        changes in prop::collection::vec(change(), 1..12),
    ) {
        let options = Options { dialect, hints: true, ..Options::default() };
        let mut document = Document::new(&start, options);
        let mut text = start;
        document.snapshot().diagnostics();
        for change in changes {
            let snap = |offset: usize| {
                let offset = text.floor_char_boundary(offset);
                if change.whole_lines { text[..offset].rfind('\n').map_or(0, |at| at + 1) } else { offset }
            };
            let at = change.at.index(text.len() + 1);
            let range = snap(at)..snap(at + change.removed);
            text.replace_range(range.clone(), &change.inserted);
            document.edit(range.clone(), &change.inserted);
            prop_assert_eq!(document.text(), &text);
            if change.observed {
                let (edited, fresh) = (document.snapshot(), Document::new(&text, options).snapshot());
                prop_assert_eq!(edited.hover(range.start), fresh.hover(range.start));
                prop_assert_eq!(edited.diagnostics(), fresh.diagnostics(), "{}", text);
                let mut lowering = Lowering::default();
                while lowering.next(&edited).is_some() {}
            }
        }
    }
}
