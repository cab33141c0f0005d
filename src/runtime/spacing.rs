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
    const STREAMS: bool = true;

    #[inline(always)]
    fn window(&self) -> &str {
        &self.text
    }

    fn read_on(&mut self) -> bool {
        self.starved = true;
        false
    }
}

pub(crate) type Rereader = Parser<Touching, Validating>;

impl Rereader {
    #[cold]
    pub(crate) fn rereading(host: Host) -> Box<Self> {
        Box::new(Parser::new(Touching::default(), host, String::new()))
    }

    /// The next echo has none before it.
    #[inline]
    pub(crate) fn interrupt(&mut self) {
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
            self.forget_scans();
        }
        let joint = self.source.text.len();
        self.source.text.push_str(echo);
        let (mut pos, mut broken) = (core::mem::replace(&mut self.source.last, joint), false);
        while pos < joint {
            let found = self.scan_any(pos);
            broken |= found.end > pos && matches!(found.token, Token::NONE | Token::UNCLOSED);
            pos = if found.end > pos { found.end } else { pos + width(self.byte(pos)) };
        }
        pos > joint || broken || self.source.starved
    }

    /// Takes the last echo away, so that it can be made the last again.
    fn take_last(&mut self) -> String {
        let last = self.source.text[self.source.last..].into();
        self.interrupt();
        last
    }
}

#[derive(Default)]
pub(crate) struct Spacing {
    /// Made when it is first needed.
    rereader: Option<Box<Rereader>>,
    /// The last echo and its length, if the rereader has not seen it.
    unseen: ([u8; 16], usize),
    /// A bit for each ASCII character that is known not to run together with the last echo.
    enders: u128,
    /// How much output there was after the last echo.
    end: usize,
}

impl Spacing {
    /// It knows the echo that ends at this length of the output, if one does.
    #[inline]
    fn rereader_at(&mut self, length: usize, host: &Host) -> &mut Rereader {
        let rereader = self.rereader.get_or_insert_with(|| Rereader::rereading(host.another()));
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

struct HeldEcho;

impl Rewrite for HeldEcho {
    fn begin(&'static self, _: &mut Joined) {}

    fn finish(&self, _: &mut Joined) {}

    fn marks_echo(&self) -> bool {
        true
    }
}

impl<S: Source, M: Mode> Parser<S, M> {
    /// Does what [`Self::echo_apart`] does. Mostly the token before and one character show that no scan is needed.
    #[inline(always)]
    pub(crate) fn echo_token(&mut self, next: Lexeme) {
        if M::WRITES {
            self.echo_lexeme(next.token, next.span());
        }
    }

    fn echo_lexeme(&mut self, token: Token, span: Span) {
        let length = span.end - span.start;
        let is_safe = |first: u8| first.is_ascii() && self.spacing.enders >> first & 1 == 1;
        match self.rest(span.start).first_chunk::<16>() {
            _ if self.holds > 0 || length == 0 => return self.echo_apart(span),
            Some(&bytes) if length <= 16 && is_safe(bytes[0]) => {
                self.echo(span);
                (self.spacing.unseen, self.spacing.end) = ((bytes, length), self.written());
            }
            _ => self.echo_final(span),
        }
        self.spacing.enders = self.enders_of(token);
    }

    /// Writes a part of the input, and before it the separator if that is needed.
    #[inline(always)]
    pub(crate) fn echo_apart(&mut self, span: Span) {
        if !M::WRITES || span.start == span.end {
        } else if self.holds == 0 {
            self.echo_final(span);
        } else {
            self.echo_held(span);
        }
    }

    fn echo_final(&mut self, span: Span) {
        let written = self.written();
        let rereader = self.spacing.rereader_at(written, &self.host);
        if rereader.clashes_with(self.source.slice(span)) {
            self.write(self.separator());
        }
        self.echo(span);
        self.spacing.end = self.written();
    }

    fn echo_held(&mut self, span: Span) {
        let before = self.capture();
        self.echo(span);
        let piece = self.close(before);
        self.append_filtered(piece, &HeldEcho);
        self.release();
    }

    /// The length of all output so far.
    fn written(&self) -> usize {
        self.source.handed_over().wrapping_add(self.out.len() + self.echoed.range().len())
    }

    /// Joins a piece with separators between its echoes.
    pub(crate) fn join_apart(&mut self, piece: Piece, text: String, purpose: Joining) -> String {
        let start = self.source.handed_over().wrapping_add(self.rope.settled);
        let (mut alone, separator) = (Spacing::default(), self.separator());
        let spacing = match purpose {
            Joining::Output => &mut self.spacing,
            Joining::Value => &mut alone,
        };
        let rereader = spacing.rereader_at(start, &self.host);
        let mut joined = Joined { text, ..Joined::default() };
        let (mut in_echo, mut filters) = (false, Vec::new());
        self.rope.walk(piece, &self.out, |part| match part {
            Part::Begin(mark) | Part::Finish(mark) if mark.marks_echo() => in_echo = !in_echo,
            Part::Text("") => {}
            Part::Text(text) => {
                if !in_echo {
                    rereader.interrupt();
                } else if rereader.clashes_with(text) {
                    joined.add(separator);
                }
                joined.add(text);
            }
            Part::Begin(filter) => {
                filters.push((joined.text.len(), rereader.take_last()));
                filter.begin(&mut joined);
            }
            // A filter's result is plain text. If there is none, the echo before it is the last one again.
            Part::Finish(filter) => {
                filter.finish(&mut joined);
                let before = filters.pop().filter(|before| before.0 == joined.text.len());
                rereader.start_with(before.as_ref().map_or("", |before| &before.1));
            }
        });
        spacing.end = start.wrapping_add(joined.text.len());
        joined.text
    }
}
