//! What must hold for any text.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use smtls_syntax::scopes::{self, ScopeKeyword};
use smtls_syntax::{Group, Tree, split, split_group};

fn text() -> impl Strategy<Value = String> {
    let fragments = [
        "(",
        ")",
        "(",
        ")",
        " ",
        "\n",
        "\r",
        "\n  ",
        "\"",
        "|",
        ";",
        "(assert ",
        "(push ",
        ":",
        "#",
        "(define-module ",
        "(declare-const ",
        "(set-info ",
        "x",
        "1",
        ".",
        "/",
        "é",
        "\u{a0}",
        "\\",
    ];
    let piece = prop_oneof![
        9 => prop::sample::select(fragments.to_vec()).prop_map(str::to_owned),
        1 => any::<char>().prop_map(String::from),
    ];
    prop::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(Config {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn the_trees_of_the_segments_spell_the_text(text in text()) {
        let (mut spelt, mut start) = (String::new(), 0);
        for end in split(&text) {
            prop_assert!(end > start);
            spelt += &Tree::parse(&text[start..end]).to_string();
            start = end;
        }
        prop_assert_eq!(spelt, text);
    }

    #[test]
    fn a_group_depends_on_nothing_past_its_reach(text in text(), tail in text()) {
        prop_assume!(!text.is_empty());
        let (mut group, mut again) = (Group::default(), Group::default());
        split_group(&text, 0, &mut group);
        if group.reach <= text.len() {
            let changed = format!("{}{tail}", &text[..text.ceil_char_boundary(group.reach)]);
            split_group(&changed, 0, &mut again);
            prop_assert_eq!(group, again);
        }
    }

    #[test]
    fn scope_errors_lie_inside_the_string(text in text()) {
        let literal = format!("\"{}\"", text.replace('"', "\"\""));
        for keyword in ScopeKeyword::ALL {
            for (range, _) in scopes::parse(keyword, &literal, 0).errors {
                prop_assert!(u32::from(range.start()) > 0 && usize::from(range.end()) < literal.len());
            }
        }
    }
}

#[test]
fn deep_nesting_needs_no_stack() {
    for text in ["(".repeat(300_000), format!("{}x{}", "(f ".repeat(300_000), ")".repeat(300_000))]
    {
        assert_eq!(Tree::parse(&text).to_string(), text);
    }
}

#[test]
fn many_open_commands_are_each_a_segment() {
    for command in ["(assert p ", "(push 1\n", "(echo \"\n"] {
        let text = command.repeat(50_000);
        assert_eq!(split(text.trim_end()).len(), 50_000, "{command}");
    }
}

#[test]
fn only_a_chain_of_lets_may_nest_past_the_limit() {
    let depth = smtls_syntax::DEEPEST as usize + 1;
    for (open, problems) in [("(let ()", 0), ("(letter ", 1)] {
        let text = open.repeat(depth) + &")".repeat(depth);
        let tree = Tree::parse(&text);
        assert_eq!(tree.problems().len(), problems);
        assert!(tree.to_string() == text);
    }
}
