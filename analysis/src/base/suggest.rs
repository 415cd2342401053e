//! "Did you mean": the known name that is most like an unknown one.

pub(crate) const FARTHEST: usize = 3;

/// How unlike `candidate` is to `name`. `None` when it is too unlike to suggest.
pub(crate) fn distance(name: &str, candidate: &str) -> Option<usize> {
    const LONGEST: usize = 100;
    let allowed = (name.len() / 3).min(FARTHEST);
    if name == candidate || name.len() > LONGEST || name.len().abs_diff(candidate.len()) > allowed {
        return None;
    }
    if name.eq_ignore_ascii_case(candidate) {
        return Some(0);
    }
    // Generated names differ only at the end.
    let shared = name.bytes().zip(candidate.bytes()).take_while(|(a, b)| a == b).count();
    let shared = name.floor_char_boundary(shared);
    let (name, candidate) = (&name[shared..], &candidate[shared..]);
    // An edit changes at most two bits of the set of characters, which rules most names out cheaply.
    let characters = |text: &str| text.bytes().fold(0u128, |set, byte| set | 1 << (byte % 128));
    if (characters(name) ^ characters(candidate)).count_ones() as usize > 2 * allowed {
        return None;
    }
    Some(strsim::osa_distance(name, candidate)).filter(|&distance| distance <= allowed)
}

/// Of equally near names, the first in the alphabet, so that the order of `known` does not matter.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let scored =
        known.into_iter().filter_map(|candidate| Some((distance(name, candidate)?, candidate)));
    scored.min().map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn only_likely_slips_are_suggested() {
        let known = ["Int", "Real", "x", "counter"];
        let suggested =
            ["Itn", "real", "y", "X", "conuter", "timer"].map(|name| nearest(name, known));
        assert_eq!(suggested, [Some("Int"), Some("Real"), None, Some("x"), Some("counter"), None]);
    }
}
