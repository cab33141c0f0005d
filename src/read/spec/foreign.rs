//! Knows the notations of yacc, ANTLR, pest, LALRPOP and ISO EBNF, and says what to write in their place.

use super::lexemes::TokenKind;
use super::tokens::{Token, Tokens};

const RUST_ITEMS: &str = "Rust items stand in `%rust { … }`";
const NO_PREDICATES: &str = "there are no predicates: tokens are found by longest match, \
     and `%lookahead` or `%prefer` settles a choice";

/// The cure for a mistake at the token `at`, in the definition that begins at `first`.
pub fn cure(tokens: &Tokens, first: usize, at: usize) -> Option<&'static str> {
    let (head, found) = (tokens.get(first), tokens.get(at));
    let rest = &tokens.text[found.start..];
    match at.checked_sub(first)? {
        _ if rest.starts_with("%%") => Some("a spec has no sections: remove `%%`"),
        _ if rest.starts_with("%{") => Some(RUST_ITEMS),
        0 => None,
        _ if head.kind == TokenKind::Keyword => in_directive(tokens, head, at),
        1 => in_head(head, found),
        _ => in_body(tokens, &tokens.all[first..at], at),
    }
}

/// What stands for a directive that rdtgen does not have.
pub fn directive(keyword: &str) -> Option<&'static str> {
    Some(match keyword {
        "%ignore" => "text between tokens is declared with `%skip /…/;`",
        "%type" | "%union" | "%nterm" => "each rule declares its own type, as in `expr -> i64 = … ;`",
        "%empty" => "an empty alternative needs no mark, or is written `ε`",
        "%expect" => "no conflict is settled in silence: write `%prefer` on the alternative that is to win",
        "%x" | "%s" => "a start condition is a mode, as in `%mode string { %token … ; }`",
        "%code" => RUST_ITEMS,
        _ => return None,
    })
}

fn in_directive(tokens: &Tokens, head: Token, at: usize) -> Option<&'static str> {
    let (before, found) = (tokens.get(at - 1), tokens.get(at));
    // A name after `%skip` is at fault only when no `=` follows it.
    let is_after_skip_name =
        tokens.get(at.saturating_sub(2)).written == "%skip" && before.kind == TokenKind::Name;
    if is_after_skip_name && !matches!(before.written, "none" | "nested" | "fenced" | "extern") {
        return Some(r"a skip is declared as in `%skip /\s+/;`, or with a name: `%skip SPACE = /\s+/;`");
    }
    if before.written == "->" && found.kind == TokenKind::Name {
        return Some(
            "a token changes the mode with `-> push(name)`, `-> pop` or `-> switch(name)`; skipped text is declared with `%skip`",
        );
    }
    let takes_pattern = matches!(
        (head.written, before.written),
        ("%skip", "%skip") | ("%token" | "%skip" | "%fragment", "=" | "::=")
    );
    if !takes_pattern {
        return None;
    }
    if tokens.text[before.span().end..].trim_start_matches(' ').starts_with("//") {
        return Some(r"`//` begins a comment: in a pattern a slash is `\/`, as in `/\/\/.*/`");
    }
    match found.kind {
        TokenKind::Name | TokenKind::Output => Some("a pattern stands between slashes, as in `/[a-z]+/`"),
        _ => None,
    }
}

fn in_head(head: Token, found: Token) -> Option<&'static str> {
    let is_capitals =
        head.written.len() > 1 && head.written.chars().all(|c| c.is_ascii_uppercase() || c == '_');
    Some(match (head.written, found.written) {
        (_, ":") if is_capitals => {
            "a token is declared as in `%token ID = /[a-z]+/;`, and skipped text as in `%skip /\\s+/;`\n\
             fixed text needs no declaration, and a rule is written `name = alternatives ;`"
        }
        (_, ":") => return None,
        ("grammar" | "options", _) => "a spec has no header: remove this, and begin with the start rule",
        ("use", _) => RUST_ITEMS,
        ("pub", _) => {
            "a rule is written `name -> Type = alternatives ;`, and `%start` lists the entry points"
        }
        ("fragment", _) => "a part of patterns is declared as in `%fragment DIGIT = /[0-9]/;`",
        _ => return None,
    })
}

/// `read` holds the rule's tokens before the mistake: at least two.
fn in_body(tokens: &Tokens, read: &[Token], at: usize) -> Option<&'static str> {
    let (before, found, next) = (tokens.get(at - 1), tokens.get(at), tokens.get(at + 1));
    let after_arrow = read.iter().rev().find(|token| token.kind == TokenKind::Mark);
    let after_arrow = after_arrow.is_some_and(|mark| mark.written == "=>");
    let is_symbol = |token: Token| matches!(token.kind, TokenKind::Name | TokenKind::Literal);
    let is_braced_body = before.kind == TokenKind::Block
        && matches!(
            read[1..read.len() - 1],
            [Token { written: "=", .. }] | [_, Token { written: "_" | "@", .. }]
        );
    Some(match found.written {
        _ if is_braced_body && tokens.is_between_definitions(at) => {
            "braces hold Rust code: a rule is written `name = a b | c ;`, and a token `%token ID = /[a-z]+/;`"
        }
        "~" => {
            "items follow one another with no `~`; \"any character but\" needs a pattern, as in `/[^a]/`\n\
             to read this character, quote it: `'~'`"
        }
        "^" if next.kind == TokenKind::Literal => "for literals in any letter case, add `%ignore_case;`",
        "!" if is_symbol(next) => NO_PREDICATES,
        _ if before.written == "&" && is_symbol(found) => NO_PREDICATES,
        "?" if before.written == "=>" => "write `=> { … }`: a `?` in the code ends the parse with an error",
        "." if after_arrow && before.kind == TokenKind::Name && next.kind == TokenKind::Name => {
            "Rust code stands in braces: `=> { … }`"
        }
        "," if after_arrow && before.kind == TokenKind::Block => "alternatives are separated by `|`",
        "]" if before.written != "[]" && read.iter().any(holds_open_bracket) => {
            "square brackets write their text, and do not nest: for an optional part, write `( … )?`\n\
             inside an output, write `\\]`"
        }
        _ if next.written == "=" && next.start == found.span().end && !tokens.starts_line(at) => {
            "a label is written with a colon, as in `left:expr`; to read a sign such as `=`, quote it: `'='`"
        }
        _ => return None,
    })
}

fn holds_open_bracket(token: &Token) -> bool {
    token.kind == TokenKind::Output && token.written[1..].contains('[') && !token.written.ends_with("[]")
}
