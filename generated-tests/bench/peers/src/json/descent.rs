//! The baseline: JSON by logos and hand-written recursive descent, with no token vector.

use logos::{Lexer, Logos};

use crate::DEPTH;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\r\n]+")]
pub enum Token {
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
    #[regex(r#""([^"\\\x00-\x1F]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#)]
    String,
    #[regex(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?|true|false|null")]
    Scalar,
}

pub fn validate(text: &str) -> bool {
    Parser::<false>::document(text, &mut String::new())
}

pub fn minify(text: &str, out: &mut String) -> bool {
    Parser::<true>::document(text, out)
}

struct Parser<'a, const WRITES: bool> {
    lexer: Lexer<'a, Token>,
    out: &'a mut String,
}

impl<'a, const WRITES: bool> Parser<'a, WRITES> {
    fn document(text: &'a str, out: &'a mut String) -> bool {
        let mut parser = Self { lexer: Token::lexer(text), out };
        parser.next().and_then(|first| parser.value(first, DEPTH)).is_some() && parser.lexer.next().is_none()
    }

    #[inline(always)]
    fn next(&mut self) -> Option<Token> {
        self.lexer.next()?.ok()
    }

    /// Pushing a known character is cheaper than copying a slice of the input.
    #[inline(always)]
    fn write(&mut self, mark: char) {
        if WRITES {
            self.out.push(mark);
        }
    }

    #[inline(always)]
    fn echo(&mut self) {
        if WRITES {
            self.out.push_str(self.lexer.slice());
        }
    }

    #[inline(always)]
    fn value(&mut self, first: Token, depth: usize) -> Option<()> {
        match first {
            Token::String | Token::Scalar => self.echo(),
            Token::OpenBrace => self.object(depth.checked_sub(1)?)?,
            Token::OpenBracket => self.array(depth.checked_sub(1)?)?,
            _ => return None,
        }
        Some(())
    }

    fn object(&mut self, depth: usize) -> Option<()> {
        self.write('{');
        self.list(Token::CloseBrace, |parser, key| {
            (key == Token::String).then(|| parser.echo())?;
            (parser.next()? == Token::Colon).then(|| parser.write(':'))?;
            let first = parser.next()?;
            parser.value(first, depth)
        })?;
        self.write('}');
        Some(())
    }

    fn array(&mut self, depth: usize) -> Option<()> {
        self.write('[');
        self.list(Token::CloseBracket, |parser, first| parser.value(first, depth))?;
        self.write(']');
        Some(())
    }

    #[inline(always)]
    fn list(&mut self, closer: Token, item: impl Fn(&mut Self, Token) -> Option<()>) -> Option<()> {
        let mut first = self.next()?;
        if first == closer {
            return Some(());
        }
        loop {
            item(self, first)?;
            match self.next()? {
                Token::Comma => self.write(','),
                other => return (other == closer).then_some(()),
            }
            first = self.next()?;
        }
    }
}
