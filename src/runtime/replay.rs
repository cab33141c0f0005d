//! The log of moves whose effects wait for input without bound.

use super::*;

/// For each reading after a move: the reading before it, if that was undecided too, and a block of effects.
pub(crate) type Readings = &'static [(Option<u32>, u32)];

/// No output is ever captured.
#[cfg(no_hold)]
#[derive(Clone, Copy, Default)]
pub(crate) struct Piece;

/// A move, and what it read.
#[derive(Clone, Copy)]
pub(crate) struct Logged {
    pub(crate) readings: Readings,
    pub(crate) before: usize,
    pub(crate) span: Span,
    pub(crate) after: usize,
    pub(crate) piece: Piece,
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    #[inline]
    pub(crate) fn log_move(&mut self, logged: Logged) {
        let has_effects = M::ACTS;
        #[cfg(not(no_inlined_nodes))]
        let has_effects = has_effects || M::BUILDS_TREE;
        if has_effects {
            self.log.push(logged);
        }
    }

    /// Takes the undecided moves off the log, and gives them in order with the blocks of the right reading.
    pub(crate) fn retrace(&mut self, reading: u32) -> impl Iterator<Item = (u32, Logged)> + use<S, M, L> {
        let mut moves = Vec::new();
        let mut reading = Some(reading);
        while let Some((right, logged)) = reading.and_then(|right| Some((right, self.log.pop()?))) {
            let (earlier, block) = logged.readings[right as usize];
            moves.push((block, logged));
            reading = earlier;
        }
        moves.into_iter().rev()
    }
}
