//! Where the input comes from, and how the scanner gets at it.

use super::*;

/// What [`Parser::byte`] gives past the end. UTF-8 has no such byte.
pub(crate) const EOF: u8 = 0xff;

pub(crate) trait Source {
    #[cfg(not(no_growing))]
    const GROWS: bool = false;

    /// The part of the input that is at hand.
    fn window(&self) -> &str;

    /// The place in the input at which the window begins.
    #[cfg(not(no_stream))]
    fn origin(&self) -> Place {
        Place::START
    }

    /// The position that the window's first byte has, where positions do not start again from 0.
    #[cfg(not(no_stream))]
    #[cfg(no_renumbering)]
    #[inline]
    fn offset(&self) -> usize {
        self.origin().pos
    }

    /// Makes the window longer. False at the end of the input.
    #[cfg(not(no_growing))]
    fn read_on(&mut self) -> bool {
        false
    }

    /// The position from which there is enough input behind to be worth letting go of.
    #[cfg(not(no_stream))]
    fn turn(&self) -> usize {
        usize::MAX
    }

    /// Lets go of input before such a position, and gives the amount by which positions shrink.
    #[cfg(not(no_stream))]
    fn move_on(&mut self, _: usize) -> usize {
        0
    }

    /// Writes output that is final. False if there is nowhere to send it.
    #[cfg(not(no_stream))]
    fn send(&mut self, _: &str) -> bool {
        false
    }
}

impl Source for &str {
    fn window(&self) -> &str {
        self
    }
}

/// All that is at hand from `pos` on.
#[cfg(not(no_rest))]
#[inline]
pub(crate) fn rest(source: &impl Source, pos: usize) -> &[u8] {
    #[cfg(not(no_stream))]
    #[cfg(no_renumbering)]
    let pos = pos.wrapping_sub(source.offset());
    source.window().as_bytes().get(pos..).unwrap_or_default()
}

/// The input under a span.
#[inline]
pub(crate) fn slice(source: &impl Source, Span { start, end }: Span) -> &str {
    #[cfg(not(no_stream))]
    #[cfg(no_renumbering)]
    let (start, end) = (start - source.offset(), end - source.offset());
    &source.window()[start..end]
}

/// Tells the compiler that a path is seldom taken.
#[cold]
#[inline]
pub(super) fn rarely<T>(value: T) -> T {
    value
}

/// The bytes of the character that begins with `lead`.
pub(crate) fn width(lead: u8) -> usize {
    (lead.leading_ones() as usize).max(1)
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// The byte at `pos`, or [`EOF`].
    #[inline]
    pub(crate) fn byte(&mut self, pos: usize) -> u8 {
        #[cfg(not(no_stream))]
        #[cfg(no_renumbering)]
        let pos = pos.wrapping_sub(self.source.offset());
        if let Some(&byte) = self.source.window().as_bytes().get(pos) {
            return byte;
        }
        rarely(());
        #[cfg(not(no_growing))]
        if S::GROWS {
            return self.byte_after_reading(pos);
        }
        EOF
    }

    /// Before a stream waits for input, all final output is written.
    #[cfg(not(no_growing))]
    #[cold]
    fn byte_after_reading(&mut self, index: usize) -> u8 {
        #[cfg(not(no_stream))]
        self.send_output();
        #[cfg(not(no_own_filters))]
        if self.ordered.refusal.is_some() {
            return EOF;
        }
        while self.source.read_on() && index >= self.source.window().len() {}
        self.source.window().as_bytes().get(index).map_or(EOF, |&byte| byte)
    }

    /// Until the matching [`Self::unpin`], a stream keeps its input.
    #[cfg(not(no_pins))]
    #[inline]
    pub(crate) fn pin(&mut self) {
        self.pins += usize::from(S::GROWS);
    }

    #[cfg(not(no_pins))]
    #[inline]
    pub(crate) fn unpin(&mut self) {
        self.pins -= usize::from(S::GROWS);
    }

    #[cfg(not(no_characters))]
    pub(crate) fn character(&mut self, pos: usize) -> Option<char> {
        let lead = Some(self.byte(pos)).filter(|&lead| lead != EOF)?;
        slice(&self.source, Span { start: pos, end: pos + width(lead) }).chars().next()
    }

    /// Whether a letter, a digit or `_` stands at `pos`.
    #[cfg(not(no_words))]
    #[inline]
    pub(crate) fn is_word_at(&mut self, pos: usize) -> bool {
        match self.byte(pos) {
            byte @ 0..=0x7f => byte.is_ascii_alphanumeric() || byte == b'_',
            _ => self.character(pos).is_some_and(char::is_alphanumeric),
        }
    }
}
