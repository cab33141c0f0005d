//! Errors in the input, and the lines and columns that they name.

use super::*;

/// Why the input was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub(super) span: Range<usize>,
    pub(super) line: usize,
    pub(super) column: usize,
    pub(super) expected: Vec<&'static str>,
    pub(super) message: String,
    pub(super) is_incomplete: bool,
    #[cfg(not(no_user_error))]
    pub(super) user: Shared,
}

/// The user's own error, which need be neither `Clone` nor `Eq`. Its message stands for it.
#[cfg(not(no_user_error))]
#[derive(Clone, Debug, Default)]
pub(super) struct Shared(pub(super) Option<Arc<Refusal>>);

#[cfg(not(no_user_error))]
impl PartialEq for Shared {
    fn eq(&self, other: &Shared) -> bool {
        self.0.is_some() == other.0.is_some()
    }
}

#[cfg(not(no_user_error))]
impl Eq for Shared {}

#[allow(dead_code)]
impl Error {
    pub(super) fn new(span: Range<usize>, message: String) -> Error {
        Error {
            span,
            line: 0,
            column: 0,
            expected: vec![],
            message,
            is_incomplete: false,
            #[cfg(not(no_user_error))]
            user: Shared(None),
        }
    }

    /// The same with its start at this place.
    pub(super) fn at(self, Place { pos, line, column }: Place) -> Error {
        Error { span: pos..pos + self.span.len(), line, column, ..self }
    }

    #[cfg(not(no_recovery))]
    pub(super) fn place(&self) -> Place {
        Place { pos: self.span.start, line: self.line, column: self.column }
    }

    /// The bytes at fault.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// From 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// From 1, in characters.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The tokens that could have come next, in an error of syntax.
    pub fn expected(&self) -> &[&'static str] {
        &self.expected
    }

    /// What `Display` shows behind the position.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Whether more input could mend it.
    pub fn is_incomplete(&self) -> bool {
        self.is_incomplete
    }

    /// What the spec's code or the lexer failed with.
    #[cfg(not(no_user_error))]
    pub fn user(&self) -> Option<&Refusal> {
        self.user.0.as_deref()
    }

    /// The same by value, unless a clone of this error still shares it.
    #[cfg(not(no_user_error))]
    pub fn into_user(self) -> Option<Refusal> {
        Arc::into_inner(self.user.0?)
    }

    /// With its line, a caret, and an unclosed bracket's opener.
    pub fn render(&self, language: impl Language, name: &str, input: &str) -> String {
        let shown = excerpt(name, input, self.span.start, &self.message);
        #[cfg(not(no_brackets))]
        if let Some(pos) = self.opener(language, input) {
            return shown + "\n" + &excerpt(name, input, pos, "unclosed");
        }
        shown
    }

    /// Where the last bracket stands that is still open, if its closer is what lacks.
    #[cfg(not(no_brackets))]
    #[cfg(not(no_long_tokens))]
    fn opener(&self, language: impl Language, input: &str) -> Option<usize> {
        let lacks_closer =
            self.is_incomplete || self.expected.iter().any(|name| ["')'", "']'", "'}'"].contains(name));
        let text = input.get(..self.span.start).filter(|_| lacks_closer)?;
        let (mut parser, mut open) =
            (Parser::<_, Validating, _>::new(language, text, String::new()), Vec::new());
        parser.begin();
        loop {
            parser.find_next(language.tables().all);
            match language.tables().names.get(parser.next.0.0 as usize).map(|name| name.as_bytes()) {
                _ if parser.cursor.pos == text.len() => return open.pop(),
                Some([.., b'(' | b'[' | b'{', b'\'']) => open.push(parser.cursor.pos),
                Some([b'\'', b')' | b']' | b'}', ..]) => drop(open.pop()),
                Some(_) => {}
                None => return None,
            }
            parser.pass();
        }
    }

    /// Here no token hides a bracket.
    #[cfg(not(no_brackets))]
    #[cfg(no_long_tokens)]
    fn opener(&self, language: impl Language, input: &str) -> Option<usize> {
        let mut depth = 0;
        input.get(..self.span.start)?.rfind(|sign| {
            depth += ")]}".contains(sign) as i32 - "([{".contains(sign) as i32;
            depth < 0
        })
    }

    /// Whether the input's tokens are at fault, and not a limit or the spec's code.
    #[cfg(not(no_recovery))]
    pub(super) fn is_of_syntax(&self) -> bool {
        #[cfg(not(no_user_error))]
        if self.user.0.is_some() {
            return false;
        }
        !self.expected.is_empty() || self.message.starts_with("unexpected")
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        #[cfg(not(no_text_input))]
        return write!(formatter, "{}:{}: {}", self.line, self.column, self.message);
        #[cfg(no_text_input)]
        return write!(formatter, "byte {}: {}", self.span.start, self.message);
    }
}

impl core::error::Error for Error {}

/// Of a long line only the part around `pos` is shown.
fn excerpt(name: &str, input: &str, pos: usize, message: &str) -> String {
    let Place { line, column, .. } = Place::START.after(&input.as_bytes()[..pos.min(input.len())]);
    let text = input.lines().nth(line - 1).unwrap_or("").chars().skip(column.max(80) - 80);
    let text = String::from_iter(text.take(120)).replace(char::is_control, " ");
    format!("{name}:{line}:{column}: {message}\n    {text}\n    {:>1$}", "^", column.min(80))
}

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
}
