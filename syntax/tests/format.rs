//! The formatter's layout, and what it must keep.

use expect_test::{Expect, expect};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use smtls_syntax::format::{format, format_range};
use smtls_syntax::{Kind, Lexer, ProblemKind};

#[track_caller]
fn check(text: &str, expected: Expect) {
    let once = format(text, 40).unwrap();
    expected.assert_eq(&once);
    assert_eq!(format(&once, 40).unwrap(), once);
}

#[test]
fn what_fits_goes_on_one_line() {
    check(
        "(  declare-const\n x\tInt )(assert\n(> x 0))",
        expect![[r#"
        (declare-const x Int)
        (assert (> x 0))
    "#]],
    );
}

#[test]
fn what_does_not_fit_is_broken_after_its_header() {
    check(
        "(define-fun between ((lo Int) (x Int)) Bool (forall ((y Int)) (! (=> (< lo y x) (distinct y 1000 2000 3000 4000 5000 6000 7000)) :pattern ((f y)) :qid q)))",
        expect![[r#"
            (define-fun between ((lo Int) (x Int))
              Bool
              (forall ((y Int))
                (! (=>
                     (< lo y x)
                     (distinct y 1000 2000 3000 4000
                       5000 6000 7000))
                  :pattern ((f y))
                  :qid q)))
        "#]],
    );
}

#[test]
fn a_let_chain_keeps_its_indentation() {
    check(
        "(assert (let ((first (f 1)) (second (f 2)) (third (f 3))) (let ((both (g first second))) (let ((all (g both third))) (> all 0)))))",
        expect![[r#"
            (assert
              (let ((first (f 1))
                    (second (f 2))
                    (third (f 3)))
              (let ((both (g first second)))
              (let ((all (g both third)))
                (> all 0)))))
        "#]],
    );
}

#[test]
fn comments_and_groups_are_kept() {
    check(
        "\n\n; Title  \n\n\n(push 1)   ; why\n(assert (and ; first\n a\n\n  ; second\n b ; last\n))\n; end",
        expect![[r#"
            ; Title

            (push 1) ; why
            (assert
              (and ; first
                a

                ; second
                b ; last
              ))
            ; end
        "#]],
    );
}

#[test]
fn line_ends_and_the_byte_order_mark_are_kept() {
    assert_eq!(
        format("\u{feff}( push 1)\r\n\r\n(pop 1)", 40).unwrap(),
        "\u{feff}(push 1)\r\n\r\n(pop 1)\r\n"
    );
    assert_eq!(
        format("(props (p x :user a.lus:2-1))", 40).unwrap(),
        "(props (p x :user a.lus:2-1))\n"
    );
}

#[test]
fn unbalanced_text_is_refused_even_if_the_counts_agree() {
    let problem = format("(push 1)\n(assert (> x 0)\n(assert y))", 40).unwrap_err();
    assert_eq!(
        (problem.kind, u32::from(problem.range.start())),
        (ProblemKind::MissingClose { count: 1 }, 9)
    );
}

#[test]
fn a_range_takes_whole_commands() {
    assert_eq!(
        format_range("( push 1)\n; a\n( pop  1)\n( exit", 16..17, 40),
        Ok(Some((14..23, "(pop 1)".to_owned())))
    );
}

#[test]
fn output_grows_linearly_with_depth() {
    for open in ["(not ", "(let ((x (f x x))) "] {
        let text = format!("{}x{}", open.repeat(100_000), ")".repeat(100_000));
        assert!(format(&text, 100).unwrap().len() < 12 * text.len());
    }
}

fn balanced_text() -> impl Strategy<Value = String> {
    let atoms = [
        "x",
        "let",
        "define-fun",
        "!",
        "_",
        ":key",
        "12",
        "\"a\n b\"",
        "|é ;|",
        "a-rather-long-name",
        "; note \n",
        "\n",
        "\n\n",
        "",
        "",
        "\r\n",
    ];
    let leaf = prop::sample::select(atoms.to_vec()).prop_map(str::to_owned);
    let tree = leaf.prop_recursive(5, 60, 7, |inner| {
        prop::collection::vec((inner, prop::bool::weighted(0.8)), 0..7).prop_map(|items| {
            format!(
                "({})",
                items
                    .iter()
                    .map(|(item, spaced)| format!("{item}{}", if *spaced { " " } else { "" }))
                    .collect::<String>()
            )
        })
    });
    prop::collection::vec(tree, 0..4).prop_map(|commands| commands.join(" "))
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn tokens_are_kept_and_twice_is_once(text in balanced_text()) {
        let tokens = |text| Lexer::new(text).filter(|t| t.kind != Kind::Whitespace).map(|t| t.text.trim_end()).collect::<Vec<_>>();
        if let Ok(once) = format(&text, 30) {
            prop_assert_eq!(tokens(&once), tokens(&text));
            prop_assert_eq!(format(&once, 30), Ok(once.clone()));
        }
    }
}
