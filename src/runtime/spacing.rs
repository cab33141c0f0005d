//! `%separator`: keeps two echoes apart where the scanner would not read them back as they were.
//!
//! An echo that is held back does not know its neighbours yet. It is marked, as if by a filter, and gets its
//! separator when the pieces are joined.

use super::*;

/// Echoes with nothing between, as input for the scanner.
#[derive(Default)]
pub(crate) struct Touching {
    text: String,
    /// Where the last echo begins.
    last: usize,
    /// A scan has asked for more, so what it finds depends on what will come.
    starved: bool,
}

impl Source for Touching {
    const GROWS: bool = true;

    #[inline(always)]
    fn window(&self) -> &str {
        &self.text
    }

    fn read_on(&mut self) -> bool {
        self.starved = true;
        false
    }
}

pub(crate) type Rereader<L> = Parser<Touching, Validating, L>;

impl<L: Language> Rereader<L> {
    #[cold]
    pub(crate) fn rereading(language: L) -> Box<Self> {
        Box::new(Parser::new(language, Touching::default(), String::new()))
    }

    /// The next echo has none before it.
    #[inline]
    fn interrupt(&mut self) {
        self.source.last = self.source.text.len();
    }

    /// Makes `echo` the last one, whatever stood before it.
    #[inline]
    pub(crate) fn start_with(&mut self, echo: &str) {
        self.interrupt();
        self.source.text.push_str(echo);
    }

    /// Whether `echo` would run together with the one before it, whose place it takes.
    #[inline]
    pub(crate) fn clashes_with(&mut self, echo: &str) -> bool {
        if self.source.starved || self.source.last > 4096 {
            self.source.text.drain(..self.source.last);
            (self.source.last, self.source.starved) = (0, false);
            #[cfg(not(no_memo))]
            self.memo.forget();
        }
        let joint = self.source.text.len();
        self.source.text.push_str(echo);
        let mut pos = core::mem::replace(&mut self.source.last, joint);
        while pos < joint {
            let Lexeme(token, end) = L::scan(self, pos, self.language.tables().all);
            let is_broken = end > pos && token.0 as usize >= self.language.tables().names.len();
            if end > joint || is_broken || self.source.starved {
                return true;
            }
            #[cfg(not(no_contextual))]
            if end == joint && self.is_word_at(pos) && self.is_word_at(joint) {
                return self.token_alone(pos, end) != token;
            }
            pos = if end > pos { end } else { pos + width(self.byte(pos)) };
        }
        false
    }

    /// The contextual lexer takes no keyword before a word, though it may take a name of the same text.
    #[cfg(not(no_contextual))]
    fn token_alone(&mut self, start: usize, end: usize) -> Token {
        let rest = self.source.text.split_off(end);
        #[cfg(not(no_memo))]
        self.memo.forget();
        let alone = L::scan(self, start, self.language.tables().all);
        self.source.text.push_str(&rest);
        #[cfg(not(no_memo))]
        self.memo.forget();
        alone.0
    }
}

pub(super) struct Spacing<L: Language> {
    /// Made when it is first needed.
    rereader: Option<Box<Rereader<L>>>,
    /// The last echo and its length, if the rereader has not seen it.
    unseen: ([u8; 16], usize),
    /// A bit for each ASCII character that is known not to run together with the last echo.
    enders: u128,
    /// How much output there was after the last echo.
    end: usize,
}

impl<L: Language> Default for Spacing<L> {
    fn default() -> Self {
        Spacing { rereader: None, unseen: Default::default(), enders: 0, end: 0 }
    }
}

impl<L: Language> Spacing<L> {
    /// So many bytes have left the front of the output.
    #[cfg(not(no_stream))]
    pub(super) fn forget(&mut self, bytes: usize) {
        self.end = self.end.checked_sub(bytes).unwrap_or(usize::MAX >> 1);
    }

    /// It knows the echo that ends at this length of the output, if one does.
    #[inline]
    fn rereader_at(&mut self, length: usize, language: L) -> &mut Rereader<L> {
        let rereader = self.rereader.get_or_insert_with(|| Rereader::rereading(language));
        let unseen = &self.unseen.0[..core::mem::take(&mut self.unseen.1)];
        if self.end != length {
            rereader.interrupt();
        } else if !unseen.is_empty() {
            rereader.start_with(core::str::from_utf8(unseen).unwrap_or_default());
        }
        self.enders = 0;
        rereader
    }
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// Does what [`Self::echo_apart`] does. Mostly the token before and one character show that no scan is needed.
    #[cfg(not(no_spaced_tokens))]
    pub(super) fn echo_token(&mut self, token: Token, span: Span) {
        let length = span.end - span.start;
        let is_safe = |first: u8| first.is_ascii() && self.spacing.enders >> first & 1 == 1;
        match rest(&self.source, span.start).first_chunk::<16>() {
            #[cfg(not(no_hold))]
            _ if self.rope.holds > 0 => return self.echo_apart(span),
            Some(&bytes) if (1..=16).contains(&length) && is_safe(bytes[0]) => {
                self.echo(span);
                (self.spacing.unseen, self.spacing.end) = ((bytes, length), self.written());
            }
            _ => self.echo_apart(span),
        }
        if length > 0 {
            let tables = self.language.tables();
            self.spacing.enders = tables.enders[tables.enders_of[token.0 as usize] as usize];
        }
    }

    /// Writes a part of the input, and before it the separator if that is needed.
    pub(crate) fn echo_apart(&mut self, span: Span) {
        if !M::WRITES || span.start == span.end {
            return;
        }
        #[cfg(not(no_hold))]
        if self.rope.holds > 0 {
            let before = self.capture();
            self.echo(span);
            let piece = self.close(before);
            self.append_filtered(piece, &Filter::Echo);
            return self.release();
        }
        let written = self.written();
        if self.spacing.rereader_at(written, self.language).clashes_with(slice(&self.source, span)) {
            self.write(self.language.tables().separator);
        }
        self.echo(span);
        self.spacing.end = self.written();
    }

    fn written(&self) -> usize {
        let length = self.out.len();
        #[cfg(not(no_joined_echoes))]
        let length = length + (self.echoed.end - self.echoed.start);
        length
    }

    /// Adds a piece to `text`, with separators between its echoes. `place` is where it will stand in the output.
    #[cfg(not(no_hold))]
    pub(super) fn join_apart(&mut self, piece: Piece, text: &mut String, place: Option<usize>) {
        let (mut alone, start) = (Spacing::default(), place.unwrap_or(0));
        let spacing = if place.is_some() { &mut self.spacing } else { &mut alone };
        let (mut filters, mut in_echo, mut around_filters) = (Filters::default(), false, Vec::new());
        self.rope.walk(piece, &self.out, |part| match part {
            Part::Begin(Filter::Echo) | Part::Finish(Filter::Echo) => in_echo = !in_echo,
            Part::Text(echo) if in_echo && !echo.is_empty() => {
                if spacing.rereader_at(start + text.len(), self.language).clashes_with(echo) {
                    filters.add(Part::Text(self.language.tables().separator), text);
                }
                filters.add(part, text);
                spacing.end = start + text.len();
            }
            part => {
                // The echoes in a filter have only each other as neighbours.
                match part {
                    Part::Text(_) => {}
                    Part::Begin(_) => around_filters.push(core::mem::take(spacing)),
                    Part::Finish(_) => *spacing = around_filters.pop().unwrap_or_default(),
                }
                filters.add(part, text);
            }
        });
    }
}
