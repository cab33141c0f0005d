//! The reader's place among the tokens, its errors, and how it finds its feet after one.

use super::escape::unescape;
use super::lexer::{Kind, Lexer, Token};
use super::syntax::{Number, Spec, Symbol, Text};
use crate::diagnostic::{Code, Diagnostic, Source, Span, abridged};

/// An unclosed delimiter costs a search to the end of the text, so their number is bounded.
const MOST_INVALID_TOKENS: usize = 200;
const MOST_ERRORS: usize = 1_000;

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

/// A rule or a directive with an error is left out of the tree.
pub fn parse(source: &Source) -> (Spec, Vec<Diagnostic>) {
    let mut reader = Reader::new(&source.text);
    let mut spec = Spec::default();
    let mut errors = Vec::new();
    while !reader.is(&Kind::End) && errors.len() < MOST_ERRORS {
        let start = reader.at;
        let read = if reader.is(&Kind::Keyword) {
            reader.directive().map(|new| spec.directives.push(new))
        } else {
            reader.rule().map(|new| spec.rules.push(new))
        };
        // Where the tokens were cut short, an error is only of that.
        let is_cut = reader.is(&Kind::End) && reader.span().start < source.text.len();
        if let Err(error) = read
            && !is_cut
        {
            record(&mut errors, *error);
            reader.recover(start);
        }
    }
    let end = reader.span();
    let is_one_cause = matches!(&errors[..], [only] if only.code == Code::Encoding);
    if end.start < source.text.len() && !is_one_cause {
        let message = "there are too many errors to read further";
        errors.push(Diagnostic::new(Code::Limit, message).label(end, ""));
    }
    (spec, errors)
}

/// A word processor spoils a whole file in one go, so that is one report.
fn record(errors: &mut Vec<Diagnostic>, error: Diagnostic) {
    if error.code == Code::Encoding
        && let Some(first) = errors.iter_mut().find(|old| old.message == error.message)
    {
        first.labels.extend(error.labels);
    } else {
        errors.push(error);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Plain,
    /// In a rule whose head is in angle brackets.
    Paper,
}

pub(super) struct Reader<'a> {
    pub text: &'a str,
    /// The last is [`Kind::End`].
    tokens: Vec<Token>,
    at: usize,
    pub notation: Notation,
    /// The levels that are open around this place.
    pub depth: usize,
    /// The deepest level inside the item being read, which each further `?` pushes down.
    pub deepest: usize,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str) -> Self {
        let mut lexer = Lexer::new(text);
        let mut tokens = Vec::new();
        let mut invalid = 0;
        while !matches!(tokens.last(), Some(Token { kind: Kind::End, .. })) {
            let mut token = lexer.next_token();
            invalid += usize::from(matches!(token.kind, Kind::Invalid(_)));
            if invalid > MOST_INVALID_TOKENS {
                token.kind = Kind::End;
            }
            tokens.push(token);
        }
        Self { text, tokens, at: 0, notation: Notation::Plain, depth: 0, deepest: 0 }
    }

    pub fn peek(&self, ahead: usize) -> &Token {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    pub fn span(&self) -> Span {
        self.peek(0).span
    }

    pub fn slice(&self, span: Span) -> &'a str {
        &self.text[span.start..span.end]
    }

    /// The next token as it is written.
    pub fn written(&self) -> &'a str {
        self.slice(self.span())
    }

    pub fn previous_end(&self) -> usize {
        self.at.checked_sub(1).map_or(0, |at| self.tokens[at].span.end)
    }

    /// From `start` to the last token that was taken.
    pub fn since(&self, start: Span) -> Span {
        Span::new(start.start, self.previous_end().max(start.start))
    }

    pub fn is(&self, kind: &Kind) -> bool {
        self.peek(0).kind == *kind
    }

    pub fn is_mark(&self, ahead: usize, mark: &'static str) -> bool {
        self.peek(ahead).kind == Kind::Mark(mark)
    }

    pub fn is_name(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead).kind, Kind::Word | Kind::AngleName)
    }

    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    /// Takes a mark, a word or a keyword, if it is next.
    pub fn eat(&mut self, written: &str) -> bool {
        let is_next = self.written() == written && !matches!(self.peek(0).kind, Kind::Invalid(_));
        if is_next {
            self.advance();
        }
        is_next
    }

    pub fn expect(&mut self, mark: &str) -> Parsed<()> {
        if self.eat(mark) {
            return Ok(());
        }
        Err(self.expected(&format!("`{mark}`")))
    }

    /// Takes a token of this kind, without its delimiters and escapes.
    pub fn take(&mut self, kind: &Kind, what: &str) -> Parsed<Text> {
        if !self.is(kind) {
            return Err(self.expected(what));
        }
        let span = self.advance();
        let inside = || self.slice(Span::new(span.start + 1, span.end - 1));
        let value = match kind {
            Kind::Literal | Kind::Output => unescape(inside(), span.start + 1)?,
            Kind::AngleName => inside().trim().to_owned(),
            Kind::Pattern => inside().to_owned(),
            _ => self.slice(span).to_owned(),
        };
        Ok(Text { value, span })
    }

    pub fn name(&mut self, what: &str) -> Parsed<Text> {
        if self.is(&Kind::AngleName) {
            return self.take(&Kind::AngleName, what);
        }
        self.take(&Kind::Word, what)
    }

    pub fn literal(&mut self) -> Parsed<Text> {
        self.take(&Kind::Literal, "text in quotes")
    }

    pub fn symbol(&mut self) -> Parsed<Symbol> {
        if self.is(&Kind::Literal) {
            return self.literal().map(Symbol::Literal);
        }
        self.name("a literal or a name").map(Symbol::Name)
    }

    pub fn number(&mut self) -> Parsed<Number> {
        let Text { value, span } = self.take(&Kind::Number, "a number")?;
        let value = value.replace('_', "").parse().unwrap_or(usize::MAX);
        Ok(Number { value, span })
    }

    /// Whether `name =`, `name ->` or `name!(x, y) =` begins this far ahead.
    pub fn is_rule_head(&self, ahead: usize) -> bool {
        let mut after = ahead + 1;
        if self.is_mark(after, "!") && self.is_mark(after + 1, "(") {
            after += 2;
            while self.is_name(after) || self.is_mark(after, ",") {
                after += 1;
            }
            after += 1;
        }
        self.is_name(ahead) && matches!(self.peek(after).kind, Kind::Mark("=" | "::=" | "->"))
    }

    /// Whether a rule or a directive begins here, or the spec ends.
    pub fn is_between_definitions(&self) -> bool {
        match self.peek(0).kind {
            Kind::End => true,
            Kind::Keyword => !matches!(self.written(), "%prec" | "%prefer"),
            _ => self.is_rule_head(0),
        }
    }

    pub fn starts_line(&self) -> bool {
        self.text[self.previous_end()..self.span().start].contains('\n')
    }

    pub fn expected(&self, what: &str) -> Box<Diagnostic> {
        let (found, span) = match &self.peek(0).kind {
            Kind::Invalid(error) => return error.clone(),
            Kind::End => ("the end of the spec".to_owned(), self.after_previous()),
            _ => (format!("`{}`", abridged(self.written())), self.span()),
        };
        let error = Diagnostic::new(Code::Syntax, format!("expected {what}, found {found}"));
        error.label(span, "").into()
    }

    /// `expected`, with advice unless the token has a fault of its own.
    pub fn expected_with_help(&self, what: &str, help: &str) -> Box<Diagnostic> {
        let error = self.expected(what);
        match self.peek(0).kind {
            Kind::Invalid(_) => error,
            _ => error.help(help).into(),
        }
    }

    pub fn missing_semicolon(&self, definition: &str) -> Box<Diagnostic> {
        let error = Diagnostic::new(Code::Syntax, format!("this {definition} has no `;` at its end"))
            .label(self.after_previous(), "add `;` here");
        Box::new(match self.peek(0).kind {
            Kind::End => error,
            Kind::Keyword => error.label(self.span(), "a directive begins here"),
            _ if self.starts_line() => error.label(self.span(), "the next rule begins here"),
            _ => error
                .label(self.span(), "this reads as the head of the next rule")
                .help("to read a sign such as `=`, quote it: `'='`"),
        })
    }

    fn after_previous(&self) -> Span {
        Span::new(self.previous_end(), self.previous_end())
    }

    /// Skips to the next definition after the one that began at the token `start`.
    fn recover(&mut self, start: usize) {
        if self.at == start {
            self.advance();
        }
        while !self.is(&Kind::End) {
            let after_end = matches!(self.slice(self.tokens[self.at - 1].span), ";" | "[;]");
            let (begins, starts_line) = (self.is_between_definitions(), self.starts_line());
            // A name after a `;` may begin a rule whose head is itself at fault.
            if begins && (after_end || starts_line) || after_end && starts_line && self.is_name(0) {
                return;
            }
            self.advance();
        }
    }
}
