//! How a token that no automaton matches competes with the others.

use crate::read::grammar::{Grammar, Lexer, TokenId, TokenKind};

/// When it beats another token that matches at the same place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Always,
    IfAsLong,
    IfLonger,
    Never,
}

pub fn standing(grammar: &Grammar, special: TokenId, other: TokenId) -> Standing {
    match (grammar.lexer, &grammar.tokens[special].kind, &grammar.tokens[other].kind) {
        (_, _, TokenKind::DefaultSkip) | (Lexer::Contextual, TokenKind::Pattern(_), TokenKind::Skip(_)) => {
            Standing::Always
        }
        (Lexer::Contextual, TokenKind::Skip(_), TokenKind::Pattern(_)) => Standing::Never,
        (_, _, TokenKind::Pattern(_) | TokenKind::Skip(_)) if special < other => Standing::IfAsLong,
        _ => Standing::IfLonger,
    }
}
