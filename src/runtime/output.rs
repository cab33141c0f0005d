//! Writing text, and copying parts of the input.
//!
//! A translator with no `chosen_echoes` copies every token. For it, all up to the cursor counts as echoed, so a token
//! costs nothing, and only skipped or written text ends a piece.

use super::*;

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    #[cfg(not(no_write))]
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline)]
    pub(crate) fn write(&mut self, text: &str) {
        if M::WRITES {
            #[cfg(not(no_joined_echoes))]
            self.flush_echo();
            self.out.push_str(text);
        }
    }

    /// Takes the token that has been looked at, and writes its text.
    #[cfg(not(no_copy))]
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline)]
    pub(crate) fn copy(&mut self) {
        #[cfg(not(no_spaced_tokens))]
        let token = self.next.0;
        #[cfg(no_chosen_echoes)]
        self.take();
        #[cfg(not(no_chosen_echoes))]
        let span = self.take();
        #[cfg(not(no_spaced_tokens))]
        if M::WRITES && !self.language.tables().separator.is_empty() {
            return self.echo_token(token, span);
        }
        #[cfg(not(no_chosen_echoes))]
        self.echo(span);
    }

    /// The same for the next token, which must be one of these.
    #[cfg(not(no_expect_copy))]
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline)]
    pub(crate) fn expect_copy(&mut self, wanted: impl Into<Set>) -> Step {
        if !self.at(wanted) {
            return rarely(Err(Stop));
        }
        self.copy();
        Ok(())
    }

    /// Writes a part of the input.
    #[cfg(not(no_echo))]
    #[cfg(not(no_chosen_echoes))]
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline)]
    pub(crate) fn echo(&mut self, span: Span) {
        #[cfg(not(no_salvage))]
        if M::SALVAGES && self.salvage.is_broken {
            return;
        }
        if M::WRITES {
            #[cfg(not(no_joined_echoes))]
            let Some(span) = self.join_echo(span) else { return };
            self.copy_input(span);
        }
    }

    /// Gives the echoes before this one, unless it goes on where they end.
    #[cfg(not(no_joined_echoes))]
    #[cfg(not(no_chosen_echoes))]
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline)]
    fn join_echo(&mut self, span: Span) -> Option<Span> {
        let end = core::mem::replace(&mut self.echoed.end, span.end);
        if span.start == end {
            return None;
        }
        Some(Span { start: core::mem::replace(&mut self.echoed.start, span.start), end })
    }

    #[cfg(not(no_joined_echoes))]
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline)]
    pub(crate) fn flush_echo(&mut self) {
        #[cfg(no_chosen_echoes)]
        if M::WRITES {
            self.echoed.end = self.cursor.pos;
        }
        if M::WRITES && self.echoed.start != self.echoed.end {
            self.copy_input(self.echoed);
            self.echoed.start = self.echoed.end;
        }
    }

    /// The text from the cursor to `end` is not to be written.
    #[cfg(no_chosen_echoes)]
    #[inline(always)]
    pub(super) fn omit(&mut self, end: usize) {
        if M::WRITES {
            self.copy_input(Span { start: self.echoed.start, end: self.cursor.pos });
            self.echoed.start = end;
        }
    }

    /// Copying a fixed length and cutting it back is faster than copying just a short text.
    #[cfg(not(no_echo))]
    #[cfg_attr(not(no_direct), inline(always))]
    #[cfg_attr(no_direct, inline)]
    fn copy_input(&mut self, span: Span) {
        const BLOCK: usize = 32;
        let (at, length, had) = (span.start, span.end - span.start, self.out.len());
        #[cfg(not(no_stream))]
        #[cfg(no_renumbering)]
        let at = at.wrapping_sub(self.source.offset());
        match self.source.window().get(at..at.wrapping_add(BLOCK)) {
            Some(block) if length <= BLOCK && self.out.capacity() - had >= BLOCK => {
                self.out.push_str(block);
                self.out.truncate(had + length);
            }
            // An empty span may lie in input that a stream has let go.
            #[cfg(not(no_stream))]
            _ if S::GROWS && length == 0 => {}
            #[cfg(no_direct)]
            _ => self.out.push_str(slice(&self.source, span)),
            #[cfg(not(no_direct))]
            _ => self.copy_long(span),
        }
    }

    /// Out of line, it leaves the rules their registers.
    #[cfg(not(no_echo))]
    #[cfg(not(no_direct))]
    #[inline(never)]
    fn copy_long(&mut self, span: Span) {
        self.out.push_str(slice(&self.source, span));
    }

    /// Writes what is pending, and gives a stream all output that is final.
    #[cfg(not(all(no_stream, no_joined_echoes)))]
    pub(crate) fn send_output(&mut self) {
        #[cfg(not(no_joined_echoes))]
        self.flush_echo();
        #[cfg(not(no_stream))]
        #[cfg(not(no_hold))]
        if self.rope.holds > 0 || self.rope.sent > 0 {
            return self.send_settled();
        }
        #[cfg(not(no_stream))]
        if self.source.send(&self.out) {
            #[cfg(not(no_separator))]
            self.spacing.forget(self.out.len());
            self.out.clear();
        }
    }
}
