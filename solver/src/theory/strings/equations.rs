//! Word equations, simplified as they are built.

use rustc_hash::FxHashMap;
use smtls_terms::with_stack;

use super::StringOp;
use crate::term::{Args, Kind, Term, Terms};

/// A letter of a word equation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Letter {
    Character(u32),
    Word(Term),
}

impl Terms {
    fn letters(&self, word: Term) -> Vec<Letter> {
        let mut letters = vec![];
        for part in self.parts(word) {
            match self.as_text(part) {
                Some(text) => letters.extend(text.iter().copied().map(Letter::Character)),
                None => letters.push(Letter::Word(part)),
            }
        }
        letters
    }

    fn spelt(&mut self, letters: &[Letter]) -> Term {
        let code = |letter: &Letter| match *letter {
            Letter::Character(code) => Some(code),
            Letter::Word(_) => None,
        };
        let runs = letters.chunk_by(|a, b| code(a).is_some() && code(b).is_some());
        let part = |run: &[Letter]| match run[0] {
            Letter::Word(word) => word,
            Letter::Character(_) => self.text(&run.iter().filter_map(code).collect::<Vec<_>>()),
        };
        let parts: Args = runs.map(part).collect();
        self.joined(&parts)
    }

    /// `None` if the equation is best left as it is.
    pub fn simpler_word_equation(&mut self, a: Term, b: Term) -> Option<Term> {
        let is_built = |terms: &Terms, word| terms.string_op(word).is_some();
        for (word, other) in [(a, b), (b, a)] {
            if self.is_empty_text(other) && is_built(self, word) {
                return Some(self.is_empty_word(word));
            }
        }
        if ![a, b].iter().any(|&side| self.string_op(side) == Some(StringOp::Concat)) {
            return None;
        }
        Some(self.cached((Kind::Eq, a, b), |terms| {
            let (left, right) = (terms.letters(a), terms.letters(b));
            let mut equations = Args::new();
            match terms.split_equation(&left, &right, &mut equations) {
                true => terms.and(&equations),
                false => Term::FALSE,
            }
        }))
    }

    /// Cuts both sides wherever their lengths agree in every model. False if it has no solution.
    fn split_equation(&mut self, left: &[Letter], right: &[Letter], found: &mut Args) -> bool {
        let (mut left, mut right) = (left, right);
        while let Some(size) = balanced(left.iter().zip(right)) {
            if !self.add_equation(&left[..size], &right[..size], found) {
                return false;
            }
            (left, right) = (&left[size..], &right[size..]);
        }
        while let Some(size) = balanced(left.iter().rev().zip(right.iter().rev())) {
            let [a, b] = [left, right].map(|side| side.split_at(side.len() - size));
            if !self.add_equation(a.1, b.1, found) {
                return false;
            }
            (left, right) = (a.0, b.0);
        }
        self.add_equation(left, right, found)
    }

    fn add_equation(&mut self, left: &[Letter], right: &[Letter], found: &mut Args) -> bool {
        if left == right {
            return true;
        } else if has_surplus(left, right) || has_surplus(right, left) {
            return false;
        }
        let (a, b) = (self.spelt(left), self.spelt(right));
        found.push(match () {
            () if left.is_empty() || right.is_empty() => {
                let parts = [self.parts(a), self.parts(b)].concat();
                let empty = self.text(&[]);
                let all: Args = parts.iter().map(|&p| with_stack(|| self.eq(p, empty))).collect();
                self.and(&all)
            }
            () => self.atomic_eq(a, b),
        });
        true
    }
}

/// How many pairs it takes for both sides to have had the same words and as many characters.
fn balanced<'a>(pairs: impl Iterator<Item = (&'a Letter, &'a Letter)>) -> Option<usize> {
    let mut surplus = FxHashMap::<Term, i32>::default();
    let mut uneven = 0;
    for (place, (&a, &b)) in pairs.enumerate() {
        for (letter, change) in [(a, 1), (b, -1)] {
            if let Letter::Word(word) = letter {
                let count = surplus.entry(word).or_default();
                uneven += i32::from(*count == 0) - i32::from(*count + change == 0);
                *count += change;
            }
        }
        if uneven == 0 {
            return Some(place + 1);
        }
    }
    None
}

/// Whether `more` has each word of `fewer`, and besides some character more often.
fn has_surplus(more: &[Letter], fewer: &[Letter]) -> bool {
    let mut surplus = FxHashMap::<Letter, i32>::default();
    for (side, change) in [(more, 1), (fewer, -1)] {
        side.iter().for_each(|&letter| *surplus.entry(letter).or_default() += change);
    }
    surplus.iter().all(|(letter, &count)| matches!(letter, Letter::Character(_)) || count >= 0)
        && surplus.iter().any(|(letter, &n)| matches!(letter, Letter::Character(_)) && n > 0)
}
