//! The tokens of a grammar: those that directives declare, and literals as they are met.

use std::collections::HashMap;

use super::names::{LAYOUT_NAMES, Meaning, Names, suggesting};
use super::pattern::Patterns;
use super::{Grammar, Indentation, LetterCase, Token, TokenId, TokenKind, quote_literal};
use crate::base::diagnostic::{Code, Diagnostic, Span, Suggester};
use crate::read::spec::syntax::{DirectiveKind, Spec, Symbol, Text};

/// Finds the tokens of a grammar by what a spec calls them.
pub struct TokenIndex {
    letter_case: LetterCase,
    literals: HashMap<String, TokenId>,
    named: HashMap<String, TokenId>,
}

impl TokenIndex {
    pub fn find_literal(&self, text: &str) -> Option<TokenId> {
        self.literals.get(&self.key(text)).copied()
    }

    pub fn find_named(&self, name: &str) -> Option<TokenId> {
        self.named.get(name).copied()
    }

    /// The empty literal gives a placeholder; `uses` reports it.
    pub fn literal(&mut self, grammar: &mut Grammar, text: &str, span: Span) -> TokenId {
        if text.is_empty() {
            return placeholder(grammar, "''", span);
        }
        *self.literals.entry(self.key(text)).or_insert_with(|| {
            let kind = TokenKind::Literal { text: text.to_owned(), soft: None };
            grammar.tokens.push(token(&quote_literal(text), kind, span))
        })
    }

    /// A name that is no token's gives a placeholder, which conflicts with nothing but itself.
    pub fn named(&mut self, grammar: &mut Grammar, name: &str, span: Span) -> TokenId {
        let entry = self.named.entry(name.to_owned());
        *entry.or_insert_with(|| placeholder(grammar, name, span))
    }

    fn key(&self, text: &str) -> String {
        match self.letter_case {
            LetterCase::Exact => text.to_owned(),
            LetterCase::Ignored => text.chars().flat_map(char::to_lowercase).collect(),
        }
    }
}

/// The kind that the scanner has nothing to say about.
const PLACEHOLDER: TokenKind = TokenKind::Layout;

/// A new token that stands for something faulty.
pub fn placeholder(grammar: &mut Grammar, name: &str, span: Span) -> TokenId {
    grammar.tokens.push(token(name, PLACEHOLDER, span))
}

fn token(name: &str, kind: TokenKind, span: Span) -> Token {
    Token { name: name.to_owned(), description: name.to_owned(), kind, span }
}

pub fn declare(
    spec: &Spec,
    names: &Names,
    grammar: &mut Grammar,
    reports: &mut Vec<Diagnostic>,
) -> TokenIndex {
    let mut index =
        TokenIndex { letter_case: grammar.letter_case, literals: HashMap::new(), named: HashMap::new() };
    grammar.tokens.push(Token {
        description: "end of input".to_owned(),
        ..token("#", TokenKind::End, Span::default())
    });
    let mut patterns = Patterns::new(spec, reports);
    let (mut skip, mut skip_none, mut indent) = (None, None, None);
    for directive in &spec.directives {
        let span = directive.span;
        match &directive.kind {
            DirectiveKind::Token { name, description, matcher } => {
                let matcher = patterns.matcher(&format!("`{}`", name.value), matcher, reports);
                if names.definition(&name.value) == Some(name.span) {
                    let id = index.named(grammar, &name.value, span);
                    let token = &mut grammar.tokens[id];
                    token.kind = matcher.map_or(PLACEHOLDER, TokenKind::Pattern);
                    token.description = description.as_ref().unwrap_or(name).value.clone();
                }
            }
            DirectiveKind::Skip(matcher) => {
                skip = skip.or(Some(span));
                if let Some(matcher) = patterns.matcher("this skip", matcher, reports) {
                    grammar.tokens.push(token("skip", TokenKind::Skip(matcher), span));
                }
            }
            DirectiveKind::SkipNone => skip_none = Some(span),
            DirectiveKind::Indent(brackets) => indent = indent.or(Some((brackets, span))),
            _ => {}
        }
    }
    patterns.report_unused(reports);
    match (skip, skip_none) {
        (None, None) => {
            grammar.tokens.push(token("skip", TokenKind::DefaultSkip, Span::default()));
        }
        (Some(skip), Some(none)) => reports.push(
            Diagnostic::new(Code::Duplicate, "`%skip none` contradicts another `%skip`")
                .label(none, "this skips nothing")
                .label(skip, "this skips something")
                .help("remove `%skip none;`: any `%skip` turns the default off"),
        ),
        _ => {}
    }
    if let Some((brackets, span)) = indent {
        let [newline, indent, dedent] = LAYOUT_NAMES.map(|name| index.named(grammar, name, span));
        grammar.indentation = Some(Indentation {
            newline,
            indent,
            dedent,
            brackets: bracket_pairs(brackets, names, &mut index, grammar, reports),
        });
    }
    index
}

fn bracket_pairs(
    brackets: &[Symbol],
    names: &Names,
    index: &mut TokenIndex,
    grammar: &mut Grammar,
    reports: &mut Vec<Diagnostic>,
) -> Vec<(TokenId, TokenId)> {
    let mut suggester = Suggester::default();
    let mut pairs = Vec::new();
    let mut token_of = |symbol: &Symbol, reports: &mut Vec<Diagnostic>| match symbol {
        Symbol::Literal(text) => {
            reports.extend(text.value.is_empty().then(|| empty_literal(text.span)));
            index.literal(grammar, &text.value, text.span)
        }
        Symbol::Name(Text { value, span }) => {
            if names.meaning(value) != Some(Meaning::Token) {
                let error = Diagnostic::new(Code::Undefined, format!("there is no token `{value}`"));
                let meant = suggester.closest(value, names.all.iter().copied());
                let meant = meant.filter(|meant| meant != value);
                reports.push(suggesting(error.label(*span, ""), meant));
            }
            index.named(grammar, value, *span)
        }
    };
    for pair in brackets.chunks(2) {
        let open = token_of(&pair[0], reports);
        match pair.get(1).map(|close| token_of(close, reports)) {
            Some(close) if close != open => pairs.push((open, close)),
            _ => reports.push(
                Diagnostic::new(Code::Syntax, "`%indent` lists pairs of different brackets")
                    .label(pair[0].text().span, "this one has no closer of its own")
                    .help("write them as in `%indent '(' ')' '[' ']';`"),
            ),
        }
    }
    pairs
}

pub fn empty_literal(span: Span) -> Diagnostic {
    Diagnostic::new(Code::EmptyToken, "a literal cannot be empty")
        .label(span, "")
        .help("to read nothing, write `ε` or leave the alternative empty")
}

/// Runs once all rules have brought their literals.
pub fn mark_soft(spec: &Spec, index: &TokenIndex, grammar: &mut Grammar, reports: &mut Vec<Diagnostic>) {
    let listed = spec.directives.iter().flat_map(|each| match &each.kind {
        DirectiveKind::Soft(listed) => listed.as_slice(),
        _ => &[],
    });
    for literal in listed {
        let token = index.find_literal(&literal.value);
        match token.map(|token| &mut grammar.tokens[token].kind) {
            Some(TokenKind::Literal { soft, .. }) => *soft = soft.or(Some(literal.span)),
            _ => reports.push(unread_literal(literal)),
        }
    }
}

pub fn unread_literal(literal: &Text) -> Diagnostic {
    let message = format!("no rule reads {}", quote_literal(&literal.value));
    Diagnostic::new(Code::UnusedToken, message).label(literal.span, "listing it has no effect")
}
