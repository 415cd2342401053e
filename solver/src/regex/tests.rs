use super::*;
use crate::limits::Limits;

fn word(regexes: &mut Regexes, text: &str) -> Regex {
    regexes.word(&text.chars().map(u32::from).collect::<Vec<_>>())
}

#[test]
fn lengths_repeat_with_the_period_of_the_loops() {
    let mut regexes = Regexes::default();
    let [pair, triple] = ["aa", "aaa"].map(|text| {
        let once = word(&mut regexes, text);
        regexes.repeat(once, 1, UNBOUNDED)
    });
    let both = regexes.intersection(&[pair, triple]);
    let lengths = regexes.lengths(both, UNBOUNDED, &Limits::default()).unwrap();
    for length in (0..40).chain([6_000_000_000, 6_000_000_003]) {
        assert_eq!(lengths.excludes(length), length == 0 || length % 6 != 0, "{length}");
    }
}

#[test]
fn languages_are_compared_and_not_their_spellings() {
    let mut regexes = Regexes::default();
    let [a, ab, ba] = ["a", "ab", "ba"].map(|text| word(&mut regexes, text));
    let [many_ab, many_ba] = [ab, ba].map(|once| regexes.repeat(once, 0, UNBOUNDED));
    let (left, right) = (regexes.concat(many_ab, a), regexes.concat(a, many_ba));
    assert_eq!(regexes.are_equivalent(left, right), Some(true));
    assert_eq!(regexes.are_equivalent(many_ab, many_ba), Some(false));
    let reversed = regexes.reverse(many_ab);
    assert_eq!(regexes.are_equivalent(reversed, many_ba), Some(true));
}

#[test]
fn picked_characters_are_different_members_with_letters_first() {
    let set = Characters::range(0, 2).union(&Characters::range(0x79, 0x7b));
    let picked: Vec<_> = (0..7).map(|number| set.pick(number).unwrap()).collect();
    assert_eq!(picked, [0x79, 0x7a, 0x7b, 0, 1, 2, 0x79]);
    assert_eq!(set.complement().complement(), set);
}
