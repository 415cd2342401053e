//! The circuits on words that floating point is made of. A word lists its bits from the lowest.

use crate::sat::{Circuit, Lit};

pub type Word = Vec<Lit>;

/// In two's complement, as short as can be.
pub fn integer(value: i64) -> Word {
    let width = 65 - (value ^ value >> 63).leading_zeros();
    (0..width).map(|place| Lit::constant(value >> place & 1 == 1)).collect()
}

/// With zeros above it, up to `width`.
pub fn widened(word: &[Lit], width: usize) -> Word {
    word.iter().copied().chain(std::iter::repeat(Lit::FALSE)).take(width).collect()
}

/// With zeros below it, up to `width`.
pub fn padded(word: &[Lit], width: usize) -> Word {
    [&vec![Lit::FALSE; width - word.len()], word].concat()
}

/// An unsigned word as a signed one.
pub fn natural(word: &[Lit]) -> Word {
    widened(word, word.len() + 1)
}

pub fn sign_extended(word: &[Lit], width: usize) -> Word {
    word.iter().copied().chain(std::iter::repeat(top(word))).take(width).collect()
}

pub fn top(word: &[Lit]) -> Lit {
    word[word.len() - 1]
}

impl Circuit {
    /// By binary gates, which are shared with every other circuit on the same bits.
    pub(super) fn any(&mut self, bits: &[Lit]) -> Lit {
        bits.iter().fold(Lit::FALSE, |any, &bit| self.or(any, bit))
    }

    pub(super) fn every(&mut self, bits: &[Lit]) -> Lit {
        bits.iter().fold(Lit::TRUE, |every, &bit| self.and(every, bit))
    }

    pub(super) fn choose(&mut self, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> Word {
        debug_assert_eq!(then.len(), otherwise.len());
        then.iter().zip(otherwise).map(|(&a, &b)| self.ite(condition, a, b)).collect()
    }

    /// Of words of one width. The last bit is the carry out.
    pub(super) fn add_with_carry(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> Word {
        let mut sum = Word::with_capacity(a.len() + 1);
        for (&x, &y) in a.iter().zip(b) {
            let half = self.xor(x, y);
            sum.push(self.xor(half, carry));
            carry = self.majority(x, y, carry);
        }
        sum.push(carry);
        sum
    }

    /// One bit longer than the word.
    pub(super) fn incremented(&mut self, word: &[Lit], condition: Lit) -> Word {
        self.add_with_carry(word, &vec![Lit::FALSE; word.len()], condition)
    }

    pub(super) fn negated_if(&mut self, word: &[Lit], condition: Lit) -> Word {
        let flipped: Word = word.iter().map(|&bit| self.xor(bit, condition)).collect();
        widened(&self.incremented(&flipped, condition), word.len())
    }

    /// The sum or difference of signed words, wide enough not to wrap around.
    pub(super) fn signed_sum(&mut self, a: &[Lit], b: &[Lit], subtract: bool) -> Word {
        let width = a.len().max(b.len()) + 1;
        let mut total = sign_extended(a, width);
        self.accumulate(&mut total, &sign_extended(b, width), subtract);
        total
    }

    /// One step of long division, on words of one width: whether `b` fits into `a`, and what is left.
    pub(super) fn reduce(&mut self, a: &[Lit], b: &[Lit]) -> (Lit, Word) {
        let inverted: Word = b.iter().map(|&bit| !bit).collect();
        let difference = self.add_with_carry(a, &inverted, Lit::TRUE);
        let fits = top(&difference);
        (fits, self.choose(fits, &difference[..a.len()], a))
    }

    /// Moves the word up by as much as `stages` binary stages allow, until its top bit is set.
    /// Gives it with the distance.
    pub(super) fn normalise(&mut self, word: &[Lit], stages: u32) -> (Word, Word) {
        let (mut word, width, mut distance) = (word.to_vec(), word.len(), Word::new());
        for step in (0..stages).rev().map(|stage| 1 << stage).filter(|&step| step < width) {
            let moves = !self.any(&word[width - step..]);
            word = self.choose(moves, &padded(&word[..width - step], width), &word);
            distance.insert(0, moves);
        }
        (word, distance)
    }

    /// Shifts down by an unsigned amount. The lowest bit is set if any set bit reached or passed it.
    pub(super) fn shift_sticky(&mut self, word: &[Lit], amount: &[Lit]) -> Word {
        let (mut word, width) = (word.to_vec(), word.len());
        let stages = amount.len().min(width.next_power_of_two().ilog2() as usize);
        let steps = (0..stages).map(|stage| (1 << stage, amount[stage]));
        for (step, moves) in steps.chain([(width - 1, self.any(&amount[stages..]))]) {
            let mut moved = widened(&word[step..], width);
            moved[0] = self.any(&word[..=step]);
            word = self.choose(moves, &moved, &word);
        }
        word
    }
}
