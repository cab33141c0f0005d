//! A lossless tree of JSON by lelwel.

use std::hint::black_box;

use logos::Logos;

use parser::{Cst, Node, NodeRef, Parser, ParserCallbacks, Rule, Span};

#[allow(clippy::all, unused)]
mod parser {
    use super::Token;

    include!(concat!(env!("OUT_DIR"), "/generated.rs"));
}

/// lelwel fixes the names `EOF` and `Error`.
#[allow(clippy::upper_case_acronyms)]
#[derive(Logos, Clone, Copy, Debug, PartialEq)]
pub enum Token {
    EOF,
    Error,
    #[regex(r"[ \t\r\n]+")]
    Space,
    #[regex(r#""([^"\\\x00-\x1F]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#)]
    String,
    #[regex(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?|true|false|null")]
    Scalar,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
}

impl<'a> ParserCallbacks<'a> for Parser<'a> {
    type Diagnostic = Span;
    type Context = ();

    fn create_tokens((): &mut (), text: &'a str, errors: &mut Vec<Span>) -> (Vec<Token>, Vec<Span>) {
        let token = |(token, span): (Result<Token, ()>, Span)| {
            (token.inspect_err(|()| errors.push(span.clone())).unwrap_or(Token::Error), span)
        };
        Token::lexer(text).spanned().map(token).unzip()
    }

    fn create_diagnostic(&self, span: Span, _message: String) -> Span {
        span
    }
}

fn tree(text: &str) -> Option<Cst<'_>> {
    let mut errors = Vec::new();
    let tree = Parser::new(text, &mut errors).parse(&mut errors);
    errors.is_empty().then_some(tree)
}

pub fn parse(text: &str) -> bool {
    black_box(tree(text)).is_some()
}

pub fn containers(text: &str) -> Option<Vec<Span>> {
    let tree = tree(text)?;
    let mut spans = Vec::new();
    let mut pending = vec![NodeRef::ROOT];
    while let Some(node) = pending.pop() {
        if matches!(tree.get(node), Node::Rule(Rule::Object | Rule::Array, _)) {
            spans.push(tree.span(node));
        }
        pending.extend(tree.children(node));
    }
    spans.sort_by_key(|span| span.start);
    Some(spans)
}
