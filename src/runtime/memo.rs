//! Keeps scanning linear where a long pattern fails again and again behind a short match.

use super::*;

/// The states and positions from which no match can be reached.
#[derive(Default)]
pub(crate) struct Memo {
    /// How far a scan has gone in vain. Only input before this is ever scanned twice.
    overrun: usize,
    visited: Vec<(usize, u32)>,
    hopeless: BTreeSet<(usize, u32)>,
}

impl Memo {
    /// Whether no scan has gone this far in vain.
    #[inline(always)]
    pub(crate) fn is_new(&self, pos: usize) -> bool {
        pos >= self.overrun
    }

    /// Whether an earlier scan has failed from here. Sampling a few positions in 64 is enough; they are
    /// four in a row so that no character can step over them.
    #[inline(always)]
    pub(crate) fn is_hopeless(&mut self, state: u32, pos: usize) -> bool {
        !self.is_new(pos) && pos % 64 < 4 && self.visit(state, pos)
    }

    #[cold]
    fn visit(&mut self, state: u32, pos: usize) -> bool {
        self.visited.push((pos, state));
        self.hopeless.contains(&(pos, state))
    }

    /// Ends a scan that got as far as `pos`.
    #[inline(always)]
    pub(crate) fn conclude(&mut self, found: Lexeme, pos: usize) -> Lexeme {
        if found.token != Token::NONE && pos > found.end + 16 {
            self.overrun = self.overrun.max(pos);
        }
        if !self.visited.is_empty() {
            self.remember(found);
        }
        found.or_failed_at(pos)
    }

    #[cold]
    fn remember(&mut self, found: Lexeme) {
        while self.hopeless.first().is_some_and(|first| first.0 < found.start) {
            self.hopeless.pop_first();
        }
        self.hopeless.extend(self.visited.drain(..).filter(|visit| visit.0 > found.end));
    }
}
