//! Translating from a reader to a writer, in bounded memory.

use super::*;

pub(crate) struct Stream<'a> {
    input: &'a mut dyn Feed,
    out: &'a mut dyn io::Write,
    window: String,
    origin: Place,
    /// From this position on it pays to move the window.
    turn: usize,
    fault: Option<StreamError>,
}

/// A fault of the stream comes before an error in the input, which it may have caused.
pub(crate) fn streaming<'a, L: Language, T>(
    language: L,
    input: &'a mut dyn Feed,
    out: &'a mut dyn io::Write,
    rule: impl FnOnce(&mut Parser<Stream<'a>, Translating, L>) -> Step<T>,
) -> Result<(), StreamError> {
    let stream =
        Stream { input, out, window: String::new(), origin: Place::START, turn: usize::MAX, fault: None };
    let mut parser = Parser::new(language, stream, String::new());
    let outcome = parser.read_all(rule).map(drop).map_err(StreamError::Input);
    parser.source.fault.map_or(outcome, Err)
}

impl Source for Stream<'_> {
    const GROWS: bool = true;

    #[inline]
    fn window(&self) -> &str {
        &self.window
    }

    fn origin(&self) -> Place {
        self.origin
    }

    fn read_on(&mut self) -> bool {
        self.fault.is_none()
            && match self.input.extend(&mut self.window, self.origin) {
                #[cfg(not(no_renumbering))]
                Ok(turn) => turn.map(|turn| self.turn = turn).is_some(),
                #[cfg(no_renumbering)]
                Ok(turn) => turn.map(|turn| self.turn = self.origin.pos + turn).is_some(),
                Err(fault) => self.fault.replace(fault).is_some(),
            }
    }

    fn turn(&self) -> usize {
        self.turn
    }

    fn move_on(&mut self, pos: usize) -> usize {
        let was = self.origin.pos;
        #[cfg(no_renumbering)]
        let pos = pos - was;
        #[cfg(not(no_program))]
        let origin = self.input.cut(&mut self.window, self.origin, pos);
        #[cfg(no_program)]
        let origin = self.origin.after(self.window.drain(..pos).as_str().as_bytes());
        (self.origin, self.turn) = (origin, usize::MAX);
        #[cfg(no_renumbering)]
        let was = self.origin.pos;
        self.origin.pos - was
    }

    fn send(&mut self, text: &str) -> bool {
        if !text.is_empty() && !matches!(self.fault, Some(StreamError::Write(_))) {
            let written = self.out.write_all(text.as_bytes()).and_then(|()| self.out.flush());
            self.fault = self.fault.take().or(written.err().map(StreamError::Write));
        }
        true
    }
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// Lets a stream forget the input before `pos`, unless it is pinned. Gives the number that `pos` has then.
    #[inline]
    pub(super) fn forget_before(&mut self, pos: usize) -> usize {
        if S::GROWS && pos >= self.source.turn() { self.move_window(pos) } else { pos }
    }

    /// With no pin, the positions that are changed here are all that still count.
    #[cold]
    fn move_window(&mut self, pos: usize) -> usize {
        #[cfg(not(no_pins))]
        if self.pins > 0 {
            return pos;
        }
        #[cfg(not(no_joined_echoes))]
        self.flush_echo();
        let shift = self.source.move_on(pos);
        #[cfg(not(no_joined_echoes))]
        {
            self.echoed = Span { start: pos - shift, end: pos - shift };
        }
        self.marks.as_mut().iter_mut().for_each(|mark| *mark = mark.saturating_sub(shift));
        #[cfg(not(no_last_end))]
        {
            self.last_end = self.last_end.saturating_sub(shift);
        }
        #[cfg(not(no_look))]
        {
            self.lookahead.asked.1 = 0;
        }
        #[cfg(not(no_furthest))]
        match self.furthest.pos.checked_sub(shift) {
            Some(pos) => self.furthest.pos = pos,
            None => self.furthest = Cursor::default(),
        }
        #[cfg(not(no_doubts))]
        {
            self.rehearsal.proven = 0;
        }
        #[cfg(not(no_fall_back))]
        {
            let [start, end] =
                [self.overreach.start, self.overreach.end].map(|pos| pos.saturating_sub(shift));
            self.overreach = Span { start, end };
        }
        #[cfg(not(no_memo))]
        self.memo.forget();
        pos - shift
    }
}
