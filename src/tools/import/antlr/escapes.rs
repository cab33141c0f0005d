//! What ANTLR's literals and sets stand for.

use super::super::pattern::{Member, Pattern};
use super::syntax::Quoted;
use crate::base::diagnostic::{Code, Diagnostic, Span};

type Checked<T> = Result<T, Box<Diagnostic>>;

/// `None` if it holds half of a surrogate pair, as no input does.
pub fn literal(written: &Quoted) -> Checked<Option<String>> {
    let mut reader = Reader { written, at: 0 };
    let mut units = Vec::new();
    while let Some(code) = reader.code("'")? {
        match char::from_u32(code) {
            Some(character) => units.extend_from_slice(character.encode_utf16(&mut [0; 2])),
            None => units.push(code as u16),
        }
    }
    if units.is_empty() {
        return Err(Diagnostic::new(Code::EmptyToken, "a literal cannot be empty")
            .label(written.span, "")
            .into());
    }
    Ok(String::from_utf16(&units).ok())
}

pub fn literal_pattern(written: &Quoted) -> Checked<Pattern> {
    Ok(literal(written)?.map_or(Pattern::NOTHING, Pattern::Text))
}

/// `'a'..'z'`, or with one literal twice, a member of a set.
pub fn range(low: &Quoted, high: &Quoted) -> Checked<Member> {
    let only = |written: &Quoted| {
        let mut reader = Reader { written, at: 0 };
        match (reader.code("'")?, reader.code("'")?, literal(written)?) {
            (Some(code), None, _) => Ok(code),
            (.., Some(text)) if text.chars().count() == 1 => Ok(text.chars().map(u32::from).sum()),
            _ => Err(fault(written.span, "in a set or a range, a literal must be one character")),
        }
    };
    ordered(only(low)?, only(high)?, low.span.to(high.span))
}

/// The members of `[…]`. Properties come with their places, and are not yet looked up.
pub fn set(written: &Quoted) -> Checked<Vec<(Member, Span)>> {
    const MARKS: &str = "]-";
    let mut reader = Reader { written, at: 0 };
    let mut members = Vec::new();
    loop {
        let start = reader.at;
        let member = if let Some(property) = reader.property() {
            property
        } else if let Some(low) = reader.code(MARKS)? {
            let is_range = reader.rest().starts_with('-') && reader.rest().len() > 1;
            reader.at += usize::from(is_range);
            let high = if is_range { reader.code(MARKS)? } else { None };
            ordered(low, high.unwrap_or(low), reader.since(start))?
        } else if members.is_empty() {
            return Err(fault(written.span, "a set cannot be empty"));
        } else {
            return Ok(members);
        };
        members.push((member, reader.since(start)));
    }
}

fn ordered(low: u32, high: u32, span: Span) -> Checked<Member> {
    if low <= high {
        Ok(Member::Range(low, high))
    } else {
        Err(fault(span, "this range ends before it begins"))
    }
}

fn fault(span: Span, message: &str) -> Box<Diagnostic> {
    Diagnostic::new(Code::Syntax, message).label(span, "").into()
}

struct Reader<'a> {
    written: &'a Quoted,
    at: usize,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.written.inside[self.at..]
    }

    fn since(&self, start: usize) -> Span {
        let after_opener = self.written.span.start + 1;
        Span::new(after_opener + start, after_opener + self.at)
    }

    fn next(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|character| self.at += character.len_utf8())
    }

    fn property(&mut self) -> Option<Member> {
        let is_negated = self.rest().starts_with(r"\P{");
        let (name, _) =
            self.rest().strip_prefix(if is_negated { r"\P{" } else { r"\p{" })?.split_once('}')?;
        self.at += r"\p{}".len() + name.len();
        Some(Member::Property { name: name.to_owned(), is_negated })
    }

    /// The next code point. A backslash may stand before itself and before `marks`.
    fn code(&mut self, marks: &str) -> Checked<Option<u32>> {
        let start = self.at;
        let escaped = match self.next() {
            Some('\\') => self.next(),
            plain => return Ok(plain.map(u32::from)),
        };
        let code = match escaped {
            Some('u') => self.number(),
            Some(mark) if mark == '\\' || marks.contains(mark) => Some(mark.into()),
            Some(letter) => "btnfr".find(letter).map(|at| b"\x08\t\n\x0c\r"[at].into()),
            None => None,
        };
        code.map(Some).ok_or_else(|| fault(self.since(start), "ANTLR has no such escape"))
    }

    fn number(&mut self) -> Option<u32> {
        let (digits, braces) = match self.rest().strip_prefix('{') {
            Some(braced) => (braced.split_once('}')?.0, "{}"),
            None => (self.rest().get(..4)?, ""),
        };
        let code = u32::from_str_radix(digits, 16)
            .ok()
            .filter(|&code| code <= char::MAX.into() && !digits.starts_with('+'))?;
        self.at += digits.len() + braces.len();
        Some(code)
    }
}
