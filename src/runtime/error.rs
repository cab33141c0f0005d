//! Errors in the input, and the lines and columns that they name.

use super::*;

/// Why the input was refused, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    span: Range<usize>,
    line: usize,
    column: usize,
    expected: Vec<&'static str>,
    pub(super) message: String,
}

#[allow(dead_code)]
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
            let sum = |chunk: &[u8]| chunk.iter().fold(0u8, |sum, &byte| sum + u8::from(counts(byte)));
            text.chunks(128).map(|chunk| usize::from(sum(chunk))).sum()
        }
        let mut line = text.strip_prefix(b"\xef\xbb\xbf").filter(|_| self.pos == 0).unwrap_or(text);
        let lines = count(text, |byte| byte == b'\n');
        if lines > 0 {
            (line, self.column) = (text.rsplit(|&byte| byte == b'\n').next().unwrap_or_default(), 1);
        }
        self.pos += text.len();
        self.line += lines;
        self.column += count(line, |byte| byte & 0xc0 != 0x80);
        self
    }

    /// An error of so many bytes that begins here.
    pub(crate) fn error(self, length: usize, expected: Vec<&'static str>, message: String) -> Error {
        Error { span: self.pos..self.pos + length, line: self.line, column: self.column, expected, message }
    }
}
