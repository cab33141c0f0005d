//! A spec as a row of tokens, whatever its grammar: for a look around a mistake.
//!
//! The generated scanner finds them. A type, a pattern and an example of several lines are tokens only
//! where the grammar expects them, so here the tokens before them decide.

use super::builder::Builder;
use super::generated;
use super::lexemes::{TokenKind, bare_name, swallows_a_rule};
use super::limits::MOST_ERRORS;
use super::mistakes::INNER_KEYWORDS;
use super::pattern_text::pattern_length;
use super::rust_code::{path_length, quoted_length, type_length};
use crate::base::diagnostic::Span;

const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub start: usize,
    pub written: &'a str,
}

impl Token<'_> {
    pub fn span(self) -> Span {
        Span::new(self.start, self.start + self.written.len())
    }
}

/// The last is [`TokenKind::End`]. It comes early after too many unclosed tokens.
pub struct Tokens<'a> {
    pub text: &'a str,
    pub all: Vec<Token<'a>>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, start: usize) -> Self {
        // The parser skips a byte-order mark.
        let at =
            if start == 0 && text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len_utf8() } else { start };
        let mut cutter = Cutter { text, at, directive: "", previous: "", in_mode: false };
        let (mut all, mut searches) = (Vec::new(), 0);
        loop {
            let token = cutter.next();
            searches += usize::from(matches!(token.kind, TokenKind::Unclosed | TokenKind::NoType));
            if token.kind == TokenKind::End || searches > MOST_ERRORS {
                all.push(Token { kind: TokenKind::End, written: "", ..token });
                return Self { text, all };
            }
            all.push(token);
        }
    }

    pub fn get(&self, index: usize) -> Token<'a> {
        self.all[index.min(self.all.len() - 1)]
    }

    /// The index of the token that holds this offset, or else follows it.
    pub fn index_at(&self, offset: usize) -> usize {
        self.all.partition_point(|token| token.span().end <= offset).min(self.all.len() - 1)
    }

    pub fn is_cut_at(&self, span: Span) -> bool {
        self.get(self.index_at(span.start)).kind == TokenKind::End
    }

    /// The end of the token before this one.
    pub fn end_before(&self, index: usize) -> Span {
        let end = index.checked_sub(1).map_or(0, |before| self.get(before).span().end);
        Span::new(end, end)
    }

    pub fn starts_line(&self, index: usize) -> bool {
        self.text[self.end_before(index).end..self.get(index).start].contains('\n')
    }

    /// Whether `name =`, `name ->` or `name!(x, y) =` begins here.
    pub fn is_rule_head(&self, index: usize) -> bool {
        let mut after = index + 1;
        if self.get(after).written == "!" && self.get(after + 1).written == "(" {
            after += 2;
            while self.get(after).kind == TokenKind::Name || self.get(after).written == "," {
                after += 1;
            }
            after += 1;
        }
        after += usize::from(self.is_description(after));
        self.get(index).kind == TokenKind::Name && matches!(self.get(after).written, "=" | "::=" | "->")
    }

    /// Whether it may be the words for a rule, which stand on the line of its name.
    pub fn is_description(&self, index: usize) -> bool {
        let token = self.get(index);
        token.kind == TokenKind::Literal && token.written.starts_with('"') && !self.starts_line(index)
    }

    /// Whether a rule or a directive begins here, or the spec ends.
    pub fn is_between_definitions(&self, index: usize) -> bool {
        match self.get(index).kind {
            TokenKind::End => true,
            TokenKind::Keyword => !INNER_KEYWORDS.contains(&self.get(index).written),
            _ => self.is_rule_head(index),
        }
    }

    /// The index after the `}` of the `%mode` that holds this token, or of the rule or mode that follows without one.
    pub fn end_of_mode(&self, from: usize) -> usize {
        let is_outside = |&index: &usize| {
            let (before, token) = (self.get(index - 1), self.get(index));
            let is_rule = before.written == ";" && self.is_rule_head(index);
            before.written == "}" || token.written == "%mode" || is_rule
        };
        (from..self.all.len()).find(is_outside).unwrap_or(self.all.len())
    }

    /// The first token from `from` on at which reading can start afresh.
    pub fn next_definition(&self, from: usize) -> Token<'a> {
        let is_fresh_start = |&index: &usize| {
            let after_end = matches!(self.get(index - 1).written, ";" | "[;]" | "}");
            let (begins, starts_line) = (self.is_between_definitions(index), self.starts_line(index));
            // A name after a `;` may begin a rule whose head is itself at fault.
            begins && (after_end || starts_line)
                || after_end && starts_line && self.get(index).kind == TokenKind::Name
        };
        self.get((from..self.all.len()).find(is_fresh_start).unwrap_or(self.all.len()))
    }
}

struct Cutter<'a> {
    text: &'a str,
    at: usize,
    /// The last keyword since a `;`.
    directive: &'a str,
    previous: &'a str,
    /// Between `%mode` and its `}`.
    in_mode: bool,
}

impl<'a> Cutter<'a> {
    fn next(&mut self) -> Token<'a> {
        let (scanned, span) = first_token(&self.text[self.at..]);
        let start = self.at + span.start;
        let (kind, length) = self.in_context(&self.text[start..], scanned, span.end - span.start);
        self.at = start + length;
        self.previous = &self.text[start..self.at];
        if matches!(kind, TokenKind::Keyword | TokenKind::Unclosed) || self.previous == ";" {
            self.directive = self.previous;
        }
        self.in_mode = self.previous == "%mode" || self.in_mode && self.previous != "}";
        Token { kind, start, written: self.previous }
    }

    fn in_context(&self, rest: &str, scanned: TokenKind, length: usize) -> (TokenKind, usize) {
        let Some(first) = rest.chars().next() else { return (TokenKind::End, 0) };
        let rust = match (self.previous, self.directive) {
            ("extern", "%token" | "%skip") => Some(path_length(rest)),
            ("->", "%token") if !["push", "pop", "switch"].iter().any(|word| rest.starts_with(word)) => {
                let is_payload = |&length: &usize| rest[length..].trim_start().starts_with('=');
                type_length(rest).filter(is_payload).map(Some)
            }
            ("->", "%token" | "%skip") => None,
            ("%context" | "%error" | "%generic" | "->", _) | ("extern", "%lexer") => Some(type_length(rest)),
            _ => None,
        };
        if let Some(length) = rust {
            return length.map_or((TokenKind::NoType, first.len_utf8()), |length| (TokenKind::Type, length));
        }
        let line = || rest.find('\n').unwrap_or(rest.len());
        let closed = |kind, length: Option<usize>| match length {
            Some(length) => (kind, length),
            None => (TokenKind::Unclosed, line()),
        };
        match (scanned, first) {
            (_, '{') if self.directive == "%mode" => (TokenKind::Mark, 1),
            (_, '}') if self.in_mode => (TokenKind::Mark, 1),
            (TokenKind::Output, _) if swallows_a_rule(&rest[..length]) => (TokenKind::Unclosed, line()),
            (TokenKind::Stray, '{' | '/') if first == '{' || rest.starts_with("/*") => {
                (TokenKind::Unclosed, rest.len())
            }
            (TokenKind::Stray, '/') if matches!(self.directive, "%token" | "%skip" | "%fragment") => {
                closed(TokenKind::Pattern, pattern_length(rest))
            }
            (TokenKind::Stray, '/') => (TokenKind::Slash, line()),
            (TokenKind::Stray, '\'' | '"') if self.directive == "%test" => {
                let ends_example = |&length: &usize| {
                    ["=>", ";", "fails"].iter().any(|next| rest[length..].trim_start().starts_with(next))
                };
                closed(TokenKind::Literal, quoted_length(rest, first as u8).filter(ends_example))
            }
            (TokenKind::Stray, '\'' | '"' | '[' | '<') => (TokenKind::Unclosed, line()),
            (TokenKind::Stray, _) => (TokenKind::Stray, first.len_utf8()),
            _ => (scanned, length),
        }
    }
}

fn first_token(text: &str) -> (TokenKind, Span) {
    // The scanner would skip it, though it may be in the midst of a spec.
    if text.starts_with(BYTE_ORDER_MARK) {
        return (TokenKind::Stray, Span::default());
    }
    let found = generated::first_token::parse(text, &mut Builder::new(text));
    found.ok().flatten().unwrap_or((TokenKind::End, Span::new(text.len(), text.len())))
}

/// The names in `text`, if it reads as grammar: literals and names, perhaps with `|` between them.
pub fn bare_symbols(text: &str) -> Option<Vec<&str>> {
    let (mut rest, mut names, mut after_symbol) = (text.trim_start(), Vec::new(), false);
    while !rest.is_empty() {
        let (kind, span) = first_token(rest);
        let written = &rest[..span.end];
        match kind {
            _ if span.start > 0 => return None,
            TokenKind::Name => names.push(bare_name(written)),
            TokenKind::Literal if written.len() > 2 => {}
            TokenKind::Mark if written == "|" && after_symbol => {}
            _ => return None,
        }
        (rest, after_symbol) = (rest[span.end..].trim_start(), kind != TokenKind::Mark);
    }
    after_symbol.then_some(names)
}

/// Whether `name` can be written without angle brackets.
pub fn is_identifier(name: &str) -> bool {
    !name.starts_with('<') && first_token(name) == (TokenKind::Name, Span::new(0, name.len()))
}
