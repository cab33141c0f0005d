//! The tokens of Lua 5.4 by logos. Tokens that a validator treats alike share a kind.

use logos::{Lexer, Logos, Skip};
use memchr::{memchr_iter, memchr2};

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[ \t-\r]+")]
#[logos(subpattern hex = "[0-9A-Fa-f]")]
#[logos(subpattern byte = "x(?&hex){2}|[01][0-9]{2}|2[0-4][0-9]|25[0-5]")]
#[logos(subpattern point = r"u\{0*([0-7](?&hex){7}|(?&hex){1,7})\}")]
#[logos(subpattern escape = r#"\\([abfnrtv\\"']|\r\n?|\n\r?|z[ \t-\r]*|(?&byte)|(?&point))"#)]
#[logos(subpattern short = r"\\[0-9]{1,2}")]
pub enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex(r"([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?", ends_number)]
    #[regex(r"0[xX]((?&hex)+(\.(?&hex)*)?|\.(?&hex)+)([pP][+-]?[0-9]+)?", ends_number)]
    #[token("nil")]
    #[token("true")]
    #[token("false")]
    Constant,
    #[regex(r#""((?&short)*([^"\\\r\n0-9]|(?&escape))|[0-9])*(?&short)*""#)]
    #[regex(r"'((?&short)*([^'\\\r\n0-9]|(?&escape))|[0-9])*(?&short)*'")]
    #[regex(r"\[=*\[", |lexer| long_bracket(lexer, "[[".len()))]
    String,
    #[regex(r"[+*/%^&|]|//|<<|>>|<=|>=|==|~=|\.\.")]
    #[token("and")]
    #[token("or")]
    Binary,
    #[token("#")]
    #[token("not")]
    Unary,
    #[regex("[-~]")]
    UnaryOrBinary,
    #[token("<")]
    Less,
    #[token(">")]
    Greater,
    #[token("=")]
    Equals,
    #[token("(")]
    OpenParenthesis,
    #[token(")")]
    CloseParenthesis,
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
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token("::")]
    Label,
    #[token(".")]
    Dot,
    #[token("...")]
    Ellipsis,
    #[token("break")]
    Break,
    #[token("do")]
    Do,
    #[token("else")]
    Else,
    #[token("elseif")]
    Elseif,
    #[token("end")]
    End,
    #[token("for")]
    For,
    #[token("function")]
    Function,
    #[token("goto")]
    Goto,
    #[token("if")]
    If,
    #[token("in")]
    In,
    #[token("local")]
    Local,
    #[token("repeat")]
    Repeat,
    #[token("return")]
    Return,
    #[token("then")]
    Then,
    #[token("until")]
    Until,
    #[token("while")]
    While,
    /// Comments are skipped or fail, so they never give this kind.
    #[token("--", line_comment)]
    #[regex(r"--\[=*\[", |lexer| long_bracket(lexer, "--[[".len()).then_some(Skip).ok_or(()))]
    Invalid,
    EndOfInput,
}

fn ends_number(lexer: &mut Lexer<'_, Token>) -> bool {
    !lexer
        .remainder()
        .bytes()
        .next()
        .is_some_and(|next| next.is_ascii_alphanumeric() || b"_.".contains(&next))
}

fn line_comment(lexer: &mut Lexer<'_, Token>) -> Skip {
    let rest = lexer.remainder().as_bytes();
    lexer.bump(memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()));
    Skip
}

/// Goes past the closer, if there is one. The opener is `marks` bytes long without its `=` signs.
fn long_bracket(lexer: &mut Lexer<'_, Token>, marks: usize) -> bool {
    let (level, rest) = (lexer.span().len() - marks, lexer.remainder().as_bytes());
    let closes = |&start: &usize| {
        rest.get(start + level + 1) == Some(&b']')
            && rest[start + 1..][..level].iter().all(|&sign| sign == b'=')
    };
    memchr_iter(b']', rest).find(closes).map(|start| lexer.bump(start + level + 2)).is_some()
}
