//! Finds the tokens of a grammar by what a spec calls them, and adds literals as they are met.

use std::collections::HashMap;

use super::model::{Declaration, Grammar, Indentation, LetterCase, Matcher, Token, TokenId, TokenKind};
use super::names::{LAYOUT_NAMES, Meaning, Names, suggesting};
use super::quote::quote_literal;
use crate::base::diagnostic::{Code, Diagnostic, Span, Suggester};
use crate::base::order::Gather;
use crate::read::spec::syntax::{DirectiveKind, Spec, Symbol, Text};

pub struct TokenIndex {
    letter_case: LetterCase,
    literals: HashMap<String, TokenId>,
    named: HashMap<String, TokenId>,
    /// Texts that are declared for several tokens, or for one that has other texts too.
    unclear: HashMap<String, Vec<TokenId>>,
    unclear_uses: Vec<(String, Span)>,
}

impl TokenIndex {
    pub fn new(letter_case: LetterCase) -> Self {
        let (literals, named, unclear) = Default::default();
        TokenIndex { letter_case, literals, named, unclear, unclear_uses: Vec::new() }
    }

    /// Makes a literal of each token that is declared with one text alone.
    pub fn adopt_named_literals(&mut self, grammar: &mut Grammar) {
        for id in grammar.tokens.ids() {
            let token = &mut grammar.tokens[id];
            let texts = token.declarations.iter().filter_map(|declaration| match &declaration.matcher {
                Matcher::Literal(text) => Some(text.clone()),
                _ => None,
            });
            let texts: Vec<String> = texts.into_list();
            let mut keys: Vec<String> = texts.iter().map(|text| self.key(text)).into_list();
            keys.dedup();
            if keys.len() == 1 && texts.len() == token.declarations.len() {
                if token.description == token.name {
                    token.description = quote_literal(&texts[0]);
                }
                token.kind = TokenKind::Literal { text: texts[0].clone(), soft: None };
            }
            for key in keys {
                self.literals.entry(key.clone()).or_insert(id);
                self.unclear.entry(key).or_default().push(id);
            }
        }
        let is_literal = |token: TokenId| matches!(grammar.tokens[token].kind, TokenKind::Literal { .. });
        self.unclear.retain(|_, tokens| !matches!(tokens[..], [only] if is_literal(only)));
    }

    pub fn report_unclear_literals(&self, grammar: &Grammar, reports: &mut Vec<Diagnostic>) {
        for (text, span) in &self.unclear_uses {
            let tokens = self.unclear[&self.key(text)].iter().map(|&token| &grammar.tokens[token]);
            let message = format!("{} does not stand for one token", quote_literal(text));
            let error =
                Diagnostic::new(Code::Duplicate, message).label(*span, "").help("write the token's name");
            let place = if tokens.len() == 1 {
                "is declared with this text, and with others"
            } else {
                "is declared with this text"
            };
            reports
                .push(tokens.fold(error, |error, token| {
                    error.label(token.span, format!("`{}` {place}", token.name))
                }));
        }
    }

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
        let known = grammar.tokens.len();
        let token = self.undeclared_literal(grammar, text, span);
        if grammar.tokens.len() > known {
            grammar.tokens[token]
                .declarations
                .push(Declaration::plain(Matcher::Literal(text.to_owned()), span));
        }
        token
    }

    /// If it is new, the caller must declare it.
    pub fn undeclared_literal(&mut self, grammar: &mut Grammar, text: &str, span: Span) -> TokenId {
        let key = self.key(text);
        if self.unclear.contains_key(&key) {
            self.unclear_uses.push((text.to_owned(), span));
        }
        *self.literals.entry(key).or_insert_with(|| {
            let kind = TokenKind::Literal { text: text.to_owned(), soft: None };
            grammar.tokens.push(Token::new(&quote_literal(text), kind, span))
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
    grammar.tokens.push(Token::new(name, PLACEHOLDER, span))
}

pub fn declare_layout(
    spec: &Spec,
    names: &Names,
    index: &mut TokenIndex,
    grammar: &mut Grammar,
    reports: &mut Vec<Diagnostic>,
) {
    let indent = spec.directives.iter().find_map(|each| match &each.kind {
        DirectiveKind::Indent(brackets) => Some((brackets, each.span)),
        _ => None,
    });
    if let Some((brackets, span)) = indent {
        let [newline, indent, dedent] = LAYOUT_NAMES.map(|name| index.named(grammar, name, span));
        let brackets = bracket_pairs(brackets, names, index, grammar, reports);
        grammar.indentation = Some(Indentation { newline, indent, dedent, brackets });
    }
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
