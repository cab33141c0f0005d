//! Choices that need more than the next token.

use super::*;

/// The number of a [`Choice`].
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Look(pub(crate) u32);

/// A choice on one token: the set that it looks for, its arms, and the way for any other token.
pub(crate) struct Choice(pub(crate) Set, pub(crate) &'static [(Set, Then)], pub(crate) Option<u32>);

#[derive(Clone, Copy)]
pub(crate) enum Then {
    Way(u32),
    /// A choice on the token after this one.
    Further(Look),
}

#[derive(Default)]
pub(super) struct Lookahead {
    /// The last choice made, with the rank at which it was, and its way.
    pub(super) asked: (Look, usize),
    way: Option<u32>,
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// Whether the tokens ahead lead this choice to this way. The next token has been looked at.
    #[inline]
    pub(crate) fn picks(&mut self, look: Look, way: u32) -> bool {
        let asked = (look, self.cursor.rank());
        if core::mem::replace(&mut self.lookahead.asked, asked) != asked {
            self.lookahead.way = self.look_ahead(look);
        }
        self.lookahead.way == Some(way)
    }

    fn look_ahead(&mut self, mut look: Look) -> Option<u32> {
        let (tables, cursor, next) = (self.language.tables(), self.cursor, self.next);
        #[cfg(not(no_pins))]
        self.pin();
        let way = loop {
            let Choice(wanted, arms, default) = tables.looks[look.0 as usize];
            if self.next.0 == UNSEEN && !self.at(wanted) {
                self.note_furthest();
                break default;
            }
            match arms.iter().find(|arm| tables.holds(arm.0, self.next.0)) {
                Some(&(_, Then::Way(way))) => break Some(way),
                Some(&(_, Then::Further(further))) => look = further,
                None => break default,
            }
            self.pass();
        };
        #[cfg(not(no_pins))]
        self.unpin();
        (self.cursor, self.next) = (cursor, next);
        way
    }
}
