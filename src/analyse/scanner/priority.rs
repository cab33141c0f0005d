//! How a token that no automaton matches competes with the others.

use super::model::Scanner;
use crate::read::grammar::{Grammar, Lexer, Matcher, TokenId};

/// When it beats another token that matches at the same place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    Always,
    IfAsLong,
    IfLonger,
    Never,
}

/// A token that is declared twice in a mode stands where it is first declared there.
pub fn priority(grammar: &Grammar, scanner: &Scanner, special: TokenId, other: TokenId) -> Priority {
    let [special, other] = [special, other].map(|found| &grammar.tokens[scanner.token_of(found)]);
    let mut pairs = special
        .declarations
        .iter()
        .filter_map(|own| Some((own, other.declarations.iter().find(|theirs| theirs.mode == own.mode)?)));
    let Some((own, theirs)) = pairs.next() else { return Priority::IfLonger };
    match (&theirs.matcher, grammar.lexer, special.is_skip(), other.is_skip()) {
        (Matcher::Literal(_), ..) => Priority::IfLonger,
        (Matcher::Blanks, ..) | (_, Lexer::Contextual, false, true) => Priority::Always,
        (_, Lexer::Contextual, true, false) => Priority::Never,
        _ if own.span < theirs.span => Priority::IfAsLong,
        _ => Priority::IfLonger,
    }
}
