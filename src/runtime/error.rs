//! Errors in the input, and the lines and columns that they name.

use super::*;

/// Why the input was refused, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    span: Range<usize>,
    line: usize,
    column: usize,
    expected: Vec<&'static str>,
    message: String,
}

impl Error {
    /// The bytes of the input that are at fault.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column, counted from 1 in characters.
    pub fn column(&self) -> usize {
        self.column
    }

    /// Exactly the tokens that could have come next. Empty if the error is not one of syntax.
    pub fn expected(&self) -> &[&'static str] {
        &self.expected
    }

    /// The message, without the position that `Display` puts before it.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}: {}", self.line, self.column, self.message)
    }
}

impl core::error::Error for Error {}

/// A position with its line and column.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) pos: usize,
    pub(crate) line: usize,
    pub(crate) column: usize,
}

impl Place {
    pub(crate) const START: Place = Place { pos: 0, line: 1, column: 1 };

    /// The place after `text`, which begins here.
    pub(crate) fn after(mut self, text: &[u8]) -> Place {
        // Sums in a byte over short chunks compile to vector code.
        fn count(text: &[u8], counts: impl Fn(u8) -> bool) -> usize {
            text.chunks(128)
                .map(|chunk| usize::from(chunk.iter().fold(0u8, |sum, &byte| sum + u8::from(counts(byte)))))
                .sum()
        }
        let mut last_line =
            text.strip_prefix("\u{feff}".as_bytes()).filter(|_| self.pos == 0).unwrap_or(text);
        let lines = count(text, |byte| byte == b'\n');
        if lines > 0 {
            last_line = text.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
            self.column = 1;
        }
        Place {
            pos: self.pos + text.len(),
            line: self.line + lines,
            column: self.column + count(last_line, |byte| byte & 0xc0 != 0x80),
        }
    }

    /// An error that begins here.
    pub(crate) fn error(self, end: usize, expected: Vec<&'static str>, message: String) -> Error {
        Error { span: self.pos..end, line: self.line, column: self.column, expected, message }
    }
}

impl<S: Source, M: Mode> Parser<S, M> {
    /// Works out the error once the parse has stopped. `known` is a place at or before it.
    #[cold]
    pub(crate) fn error_after(&mut self, known: Place) -> Error {
        let (span, expected, message) = match self.failure.take() {
            Some((span, message)) => (span, Vec::new(), message),
            None => self.syntax_error(),
        };
        let origin = self.source.origin();
        let start = origin.pos + self.source.index(span.start);
        let known = if (origin.pos..=start).contains(&known.pos) { known } else { origin };
        let between = &self.source.window().as_bytes()[known.pos - origin.pos..start - origin.pos];
        known.after(between).error(start + span.range().len(), expected, message)
    }

    /// Each decision that the next token did not satisfy has left its position, plus one, in a mark.
    /// Those left at the furthest position are exactly what was expected.
    pub(crate) fn expected_tokens(&self, sets: &[&[u32]]) -> (usize, Vec<&'static str>) {
        let marks = self.marks();
        let furthest = marks.iter().copied().max().unwrap_or(0).max(1);
        let sets = sets.iter().zip(marks).filter(|(_, mark)| **mark == furthest);
        (furthest - 1, self.names_of(sets.flat_map(|(set, _)| *set).copied()))
    }

    /// Sorted, with the end of the input last.
    pub(crate) fn names_of(&self, tokens: impl Iterator<Item = u32>) -> Vec<&'static str> {
        let mut names: Vec<_> =
            tokens.map(|token| (Token(token) == Token::END, self.describe(Token(token)))).collect();
        names.sort_unstable();
        names.dedup();
        names.into_iter().map(|(_, name)| name).collect()
    }

    /// Says that `found` is none of the `expected` tokens.
    pub(crate) fn mismatch(
        &mut self,
        mut found: Lexeme,
        expected: Vec<&'static str>,
    ) -> (Span, Vec<&'static str>, String) {
        let first = self.character(found.start).map_or(0, char::len_utf8);
        let partial = found.token == Token::NONE && found.end > found.start + first;
        if found.token == Token::NONE && !partial {
            found.end = found.start + first;
        }
        let text = self.source.slice(found.span());
        let found_text = match found.token {
            Token::MISALIGNED => "a line whose indentation matches no open block".into(),
            Token::UNCLOSED => format!("{}, which is never closed", quoted(text)),
            _ if partial => format!("{}, which is not a complete token", quoted(text)),
            token if text.is_empty() || (token != Token::NONE && text.starts_with(['\n', '\r'])) => {
                self.describe(token).into()
            }
            _ => quoted(text),
        };
        let message = match expected.split_last() {
            None => format!("unexpected {found_text}"),
            Some((last, [])) => format!("expected {last}, found {found_text}"),
            Some((last, others)) => format!("expected {} or {last}, found {found_text}", others.join(", ")),
        };
        (found.span(), expected, message)
    }
}

/// The start of `text` in quotes, with what cannot be seen spelt out.
fn quoted(text: &str) -> String {
    const MOST: usize = 32;
    let mut shown = String::from("'");
    for character in text.chars().take(MOST) {
        match character {
            '"' | '\'' | '\\' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    shown + if text.chars().nth(MOST).is_some() { "…'" } else { "'" }
}
