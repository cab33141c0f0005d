//! Why the general parser gives no translations, and the bound on its work.

use crate::read::grammar::TokenSet;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// `at` is the index of a word, or the number of words when the input ends too soon.
    Rejected { at: usize, expected: TokenSet },
    /// A cycle in the grammar writes more at every turn.
    Endless,
    /// Too many translations, or too much work to find them.
    TooMany,
}

/// Steps left before a search gives up.
#[derive(Clone, Copy, Debug)]
pub struct Work(pub usize);

impl Work {
    pub fn spend(&mut self, steps: usize) -> Result<(), Refusal> {
        let left = self.0.checked_sub(steps);
        self.0 = left.unwrap_or(0);
        left.map(drop).ok_or(Refusal::TooMany)
    }
}
