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
            self.forget_scans();
        }
        let joint = self.source.text.len();
        self.source.text.push_str(echo);
        let mut pos = core::mem::replace(&mut self.source.last, joint);
        while pos < joint {
            let found = self.scan_any(pos);
            let is_broken = found.end > pos && matches!(found.token, Token::NONE | Token::UNCLOSED);
            if found.end > joint || is_broken || self.source.starved {
                return true;
            } else if found.end == joint && self.is_word_at(found.start) && self.is_word_at(joint) {
                return self.is_another_token_alone(found);
            }
            pos = if found.end > pos { found.end } else { pos + width(self.byte(pos)) };
        }
        false
    }

    /// The contextual lexer takes no keyword before a word, though it may take a name of the same text.
    fn is_another_token_alone(&mut self, found: Lexeme) -> bool {
        let rest = self.source.text.split_off(found.end);
        self.forget_scans();
        let alone = self.scan_any(found.start);
        self.source.text.push_str(&rest);
        self.forget_scans();
        alone.token != found.token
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
        let mut joined = Joined { text, ..Joined::default() };
        let (mut in_echo, mut around_filters) = (false, Vec::new());
        self.rope.walk(piece, &self.out, |part| match part {
            Part::Begin(mark) | Part::Finish(mark) if mark.marks_echo() => in_echo = !in_echo,
            Part::Text(echo) if in_echo && !echo.is_empty() => {
                if spacing.rereader_at(start.wrapping_add(joined.text.len()), &self.host).clashes_with(echo) {
                    joined.add(separator);
                }
                joined.add(echo);
                spacing.end = start.wrapping_add(joined.text.len());
            }
            Part::Text(text) => joined.add(text),
            // The echoes in a filter have only each other as neighbours.
            Part::Begin(filter) => {
                around_filters.push(core::mem::take(spacing));
                filter.begin(&mut joined);
            }
            Part::Finish(filter) => {
                filter.finish(&mut joined);
                *spacing = around_filters.pop().unwrap_or_default();
            }
        });
        joined.text
    }
}
