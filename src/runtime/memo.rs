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

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// Ends a scan that may have run far.
    #[inline(always)]
    pub(crate) fn conclude(&mut self, start: usize, found: Option<Lexeme>, pos: usize) -> Lexeme {
        self.memo.conclude(start, found, pos);
        self.fall_back(start, found, pos)
    }
}

impl Memo {
    /// For when positions, or the input at them, have changed.
    #[cfg(not(all(no_stream, no_separator)))]
    pub(crate) fn forget(&mut self) {
        *self = Memo::default();
    }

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

    /// Ends a scan from `start` that got as far as `pos`.
    #[inline(always)]
    fn conclude(&mut self, start: usize, found: Option<Lexeme>, pos: usize) {
        if found.is_some_and(|found| pos > found.1 + 16) {
            self.overrun = self.overrun.max(pos);
        }
        if !self.visited.is_empty() {
            self.remember(start, found.map_or(start, |found| found.1));
        }
    }

    #[cold]
    fn remember(&mut self, start: usize, end: usize) {
        while self.hopeless.first().is_some_and(|first| first.0 < start) {
            self.hopeless.pop_first();
        }
        self.hopeless.extend(self.visited.drain(..).filter(|visit| visit.0 > end));
    }
}
