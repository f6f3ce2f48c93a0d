//! Which activities are sure to have finished when another starts.

/// Only the latest 64 x this many positions are remembered, so that memory stays linear. Forgetting
/// is harmless: what lies further back finished long ago.
const MOST_WORDS: usize = 16;

/// A set of earlier positions for each position of an order.
#[derive(Clone, Debug)]
pub struct Ancestors {
    words: usize,
    bits: Vec<u64>,
}

impl Ancestors {
    pub fn new(count: usize) -> Self {
        let words = count.div_ceil(64).min(MOST_WORDS);
        Ancestors { words, bits: vec![0; count * words] }
    }

    /// The word of all positions at which the set of `at` begins.
    #[inline(always)]
    fn first_word(&self, at: usize) -> usize {
        (at / 64 + 1).saturating_sub(self.words)
    }

    #[inline(always)]
    pub fn has(&self, at: usize, earlier: usize) -> bool {
        let word = (earlier / 64).checked_sub(self.first_word(at));
        word.is_some_and(|word| self.bits[at * self.words + word] >> (earlier % 64) & 1 == 1)
    }

    /// `at` starts after the start of `earlier`, and so after all that `earlier` waited for.
    #[inline(always)]
    pub fn inherit(&mut self, at: usize, earlier: usize) {
        let skipped = self.first_word(at) - self.first_word(earlier);
        for word in skipped..self.words {
            self.bits[at * self.words + word - skipped] |= self.bits[earlier * self.words + word];
        }
    }

    /// `at` starts after the finish of `earlier`.
    #[inline(always)]
    pub fn add(&mut self, at: usize, earlier: usize) {
        self.inherit(at, earlier);
        if let Some(word) = (earlier / 64).checked_sub(self.first_word(at)) {
            self.bits[at * self.words + word] |= 1 << (earlier % 64);
        }
    }
}
