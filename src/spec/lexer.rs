//! Cuts a spec into tokens. A pattern, a block of code and a type are one token each.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicodeRange, HirKind};

use super::rust_code::{block_length, quoted_length, type_length};
use super::stray::stray_character;
use crate::diagnostic::{Code, Diagnostic, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    AngleName,
    Number,
    Literal,
    Output,
    Pattern,
    Block,
    /// A Rust type or path.
    Type,
    /// `%` and a word.
    Keyword,
    Mark(&'static str),
    Invalid(Box<Diagnostic>),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// A mark stands before those that it begins with.
const MARKS: [&str; 18] =
    ["::=", "=>", "->", "**", "++", "=", ";", "|", "(", ")", "?", "*", "+", "@", ":", "!", ",", "&"];

pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
    /// The last keyword since a `;`.
    directive: &'a str,
    previous: &'a str,
}

type Scanned = (Kind, usize);

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, directive: "", previous: "" }
    }

    pub fn next_token(&mut self) -> Token {
        self.skip_blanks();
        let (kind, length) = self.scan(&self.text[self.at..]);
        let span = Span::new(self.at, self.at + length);
        self.at = span.end;
        self.previous = &self.text[span.start..span.end];
        match kind {
            Kind::Keyword => self.directive = self.previous,
            Kind::Mark(";") => self.directive = "",
            _ => {}
        }
        Token { kind, span }
    }

    fn skip_blanks(&mut self) {
        let is_blank = |c: char| c.is_whitespace() && !"\u{a0}\u{2007}\u{202f}".contains(c);
        loop {
            let rest = self.text[self.at..].trim_start_matches(is_blank);
            self.at = self.text.len() - rest.len();
            if rest.starts_with("//") {
                self.at += first_line(rest).len();
            } else if let Some(end) = rest.strip_prefix("/*").and_then(|rest| rest.find("*/")) {
                self.at += end + "/**/".len();
            } else {
                return;
            }
        }
    }

    fn scan(&self, rest: &str) -> Scanned {
        let Some(first) = rest.chars().next() else {
            return (Kind::End, 0);
        };
        if let ("%context", _) | ("->", _) | ("extern", "%token" | "%skip") = (self.previous, self.directive)
        {
            let help = "check that each `<`, `(` and `[` in it is closed";
            return match type_length(rest) {
                Some(length) => (Kind::Type, length),
                None => self.invalid("expected a Rust type or path", help, first.len_utf8()),
            };
        }
        if let Some(mark) = MARKS.iter().find(|mark| rest.starts_with(**mark)) {
            return (Kind::Mark(mark), mark.len());
        }
        match first {
            '\'' | '"' => self.literal(rest, first as u8),
            '[' => self.output(rest),
            '<' => self.angle_name(rest),
            '/' if rest.starts_with("/*") => {
                self.invalid("this comment is never closed", "end it with `*/`", rest.len())
            }
            '/' => self.pattern(rest),
            '{' => match block_length(rest) {
                Some(length) => (Kind::Block, length),
                None => {
                    let help = "braces hold Rust code: check its braces, strings and comments";
                    self.invalid("this `{` is never closed", help, rest.len())
                }
            },
            '%' if rest[1..].starts_with(starts_identifier) => {
                (Kind::Keyword, 1 + prefix(&rest[1..], continues_code))
            }
            '0'..='9' => {
                let is_digit = |c: char| c.is_ascii_digit() || c == '_';
                (Kind::Number, prefix(rest, is_digit))
            }
            _ if !starts_identifier(first) => {
                let span = Span::new(self.at, self.at + first.len_utf8());
                let error = stray_character(first, span);
                (Kind::Invalid(error.into()), first.len_utf8())
            }
            _ if self.directive == "%allow" => (Kind::Word, prefix(rest, continues_code)),
            _ => (Kind::Word, prefix(rest, continues_identifier)),
        }
    }

    /// Only an example may run over lines: elsewhere a missing quote would swallow the next rules.
    fn literal(&self, rest: &str, quote: u8) -> Scanned {
        let ends_example = |length: usize| {
            let after = rest[length..].trim_start();
            self.directive == "%test" && ["=>", ";", "fails"].iter().any(|x| after.starts_with(x))
        };
        match quoted_length(rest, quote) {
            Some(length) if !rest[..length].contains('\n') || ends_example(length) => (Kind::Literal, length),
            _ => {
                let line = first_line(rest);
                let help = if line.contains(['‘', '’', '“', '”']) {
                    "a curly quote does not close it: use a straight one"
                } else {
                    r"close it on the same line; inside it, a line end is `\n` and a backslash is `\\`"
                };
                self.invalid("this literal is never closed", help, line.len())
            }
        }
    }

    fn output(&self, rest: &str) -> Scanned {
        // A missing `]` would be taken from an output of a later rule.
        let swallows_a_rule = |length: usize| {
            let after_rule = rest[..length].split_once(";\n");
            after_rule.is_some_and(|(_, next)| next.contains('=') && next.contains('['))
        };
        match quoted_length(rest, b']') {
            Some(length) if !swallows_a_rule(length) => (Kind::Output, length),
            _ => {
                let help = r"end it with `]`; inside it, a line end is `\n` and a backslash is `\\`";
                self.invalid("this output is never closed", help, first_line(rest).len())
            }
        }
    }

    fn angle_name(&self, rest: &str) -> Scanned {
        match rest.find(['>', '\n']) {
            Some(end) if rest[end..].starts_with('>') && !rest[1..end].trim().is_empty() => {
                (Kind::AngleName, end + 1)
            }
            _ => {
                let help = "a name in angle brackets ends with `>` on the same line; \
                            to read this character, quote it: `'<'`";
                self.invalid("this `<` does not begin a name", help, first_line(rest).len())
            }
        }
    }

    fn pattern(&self, rest: &str) -> Scanned {
        if !["%token", "%skip", "%fragment"].contains(&self.directive) {
            let help = "a choice is written `|`; a pattern needs a name: `%token NAME = /…/;`";
            let error = "`/` has no meaning here";
            return self.invalid(error, help, first_line(rest).len());
        }
        match pattern_length(rest) {
            Some(length) => (Kind::Pattern, length),
            None => {
                let help = "end it with `/` on the same line, and close each `[` in it with `]`";
                self.invalid("this pattern is never closed", help, first_line(rest).len())
            }
        }
    }

    fn invalid(&self, message: &str, help: &str, length: usize) -> Scanned {
        let error =
            Diagnostic::new(Code::Syntax, message).label(Span::new(self.at, self.at + 1), "").help(help);
        (Kind::Invalid(error.into()), length)
    }
}

/// A slash inside a class does not end the pattern. Only the flag `x` lets it run over lines.
fn pattern_length(text: &str) -> Option<usize> {
    let flags = text[1..].strip_prefix("(?").unwrap_or_default();
    let is_verbose = flags[..prefix(flags, |c| c.is_ascii_alphabetic())].contains('x');
    let bytes = text.as_bytes();
    let (mut at, mut classes) = (1, 0_usize);
    loop {
        match *bytes.get(at)? {
            b'\\' => at += 1,
            b'\n' if !is_verbose => return None,
            b'#' if is_verbose && classes == 0 => {
                let ends_comment = |pair: &[u8]| pair[0] == b'\n' || pair == b"/;";
                at += bytes[at..].windows(2).position(ends_comment)? - 1;
            }
            b'/' if classes == 0 => return Some(at + 1),
            b'[' => {
                classes += 1;
                // A `]` that comes first is a member.
                at += usize::from(bytes.get(at + 1) == Some(&b'^'));
                at += usize::from(bytes.get(at + 1) == Some(&b']'));
            }
            b']' => classes = classes.saturating_sub(1),
            _ => {}
        }
        at += 1;
    }
}

/// The names in `text`, if it reads as grammar: literals and names, perhaps with `|` between them.
pub fn bare_symbols(text: &str) -> Option<Vec<&str>> {
    let mut lexer = Lexer::new(text);
    let mut names = Vec::new();
    let (mut end, mut after_symbol) = (0, false);
    loop {
        let Token { kind, span } = lexer.next_token();
        let follows_comment = !text[end..span.start].trim().is_empty();
        match kind {
            _ if follows_comment => return None,
            Kind::End => return after_symbol.then_some(names),
            Kind::Word => names.push(&text[span.start..span.end]),
            Kind::AngleName => names.push(text[span.start + 1..span.end - 1].trim()),
            Kind::Literal if span.end - span.start > 2 => {}
            Kind::Mark("|") if after_symbol => {}
            _ => return None,
        }
        (end, after_symbol) = (span.end, kind != Kind::Mark("|"));
    }
}

/// Whether `name` can be written without angle brackets.
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(starts_identifier) && name.chars().all(continues_identifier)
}

fn first_line(text: &str) -> &str {
    &text[..text.find('\n').unwrap_or(text.len())]
}

fn prefix(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(belongs).len()
}

fn starts_identifier(character: char) -> bool {
    (character.is_alphabetic() || character == '_') && continues_identifier(character)
}

fn continues_identifier(character: char) -> bool {
    static RANGES: LazyLock<Vec<ClassUnicodeRange>> = LazyLock::new(|| {
        let class = regex_syntax::parse(r"[\p{XID_Continue}--\p{Join_Control}]");
        match class.map(|class| class.into_kind()) {
            Ok(HirKind::Class(Class::Unicode(class))) => class.ranges().to_vec(),
            _ => Vec::new(),
        }
    });
    if character.is_ascii() {
        return character.is_ascii_alphanumeric() || character == '_';
    }
    let at = RANGES.partition_point(|range| range.end() < character);
    RANGES.get(at).is_some_and(|range| range.start() <= character)
}

/// The codes of diagnostics have hyphens.
fn continues_code(character: char) -> bool {
    character == '-' || continues_identifier(character)
}
