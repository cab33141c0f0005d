//! What to say about text that is no token.

use super::lexemes::TokenKind;
use super::tokens::Token;
use crate::base::diagnostic::{Code, Diagnostic, Span};

pub fn faulty_token(token: Token) -> Option<Diagnostic> {
    let first = token.written.chars().next()?;
    let span = Span::new(token.start, token.start + first.len_utf8());
    let (message, help) = match token.kind {
        TokenKind::Stray => return Some(stray_character(first, span)),
        TokenKind::Unclosed => unclosed(token.written),
        TokenKind::NoType => {
            ("expected a Rust type or path", "check that each `<`, `(` and `[` in it is closed")
        }
        TokenKind::Slash => (
            "`/` has no meaning here",
            "a choice is written `|`; a pattern needs a name: `%token NAME = /…/;`",
        ),
        _ => return None,
    };
    Some(Diagnostic::new(Code::Syntax, message).label(span, "").help(help))
}

/// The message and the help.
fn unclosed(written: &str) -> (&'static str, &'static str) {
    match written.as_bytes() {
        [b'/', b'*', ..] => ("this comment is never closed", "end it with `*/`"),
        [b'/', ..] => (
            "this pattern is never closed",
            "end it with `/` on the same line, and close each `[` in it with `]`",
        ),
        [b'{', ..] => {
            ("this `{` is never closed", "braces hold Rust code: check its braces, strings and comments")
        }
        [b'[', ..] => (
            "this output is never closed",
            r"end it with `]`; inside it, a line end is `\n` and a backslash is `\\`",
        ),
        [b'<', ..] => (
            "this `<` does not begin a name",
            "a name in angle brackets ends with `>` on the same line; to read this character, quote it: `'<'`",
        ),
        _ if written.contains(['‘', '’', '“', '”']) => {
            ("this literal is never closed", "a curly quote does not close it: use a straight one")
        }
        _ => (
            "this literal is never closed",
            r"close it on the same line; inside it, a line end is `\n` and a backslash is `\\`",
        ),
    }
}

pub fn stray_character(character: char, span: Span) -> Diagnostic {
    let code = character as u32;
    let pasted = |message: &str, help: &str| {
        Diagnostic::new(Code::Encoding, message)
            .label(span, format!("U+{code:04X}"))
            .note("word processors and web pages put these into text")
            .help(help)
    };
    let help = match character {
        '‘' | '’' | '‚' | '“' | '”' | '„' => {
            let help = "use straight quotes, `'` or `\"`";
            return pasted("curly quotes do not delimit a literal", help);
        }
        '\u{a0}' | '\u{2007}' | '\u{202f}' => {
            let help = "replace it with an ordinary space";
            return pasted("a no-break space stands outside a literal", help);
        }
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
            return pasted("an invisible character stands outside a literal", "delete it");
        }
        '\0' => {
            return Diagnostic::new(Code::Encoding, "a zero byte stands outside a literal")
                .label(span, "")
                .help("the file may be partly in UTF-16; save it as plain text in UTF-8");
        }
        '\u{1b}' => "it begins a terminal's colour code: save the spec without colours".to_owned(),
        '#' => "a comment starts with `//`".to_owned(),
        '.' => "a rule ends with `;`; a range of characters needs a pattern, as in \
                `%token DIGIT = /[0-9]/;`"
            .to_owned(),
        '→' => "a rule is written `name = alternatives ;`".to_owned(),
        ']' => r"inside an output, write `\]`".to_owned(),
        '`' => "a literal stands between `'` or `\"`".to_owned(),
        '\\' => r"to read a backslash, write `'\\'`".to_owned(),
        _ => format!("to read this character, quote it: `'{character}'`"),
    };
    Diagnostic::new(Code::Syntax, format!("unexpected character `{character}`")).label(span, "").help(help)
}
