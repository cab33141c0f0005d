//! The declarations of all tokens in one row. A token that is declared twice competes twice.

use crate::base::id::{Id, IdVec, ids};
use crate::base::order::Sorting;
use crate::read::grammar::{Declaration, Grammar, Matcher, TokenId};

ids! {
    /// In the order of the spec, so that the lesser wins a tie.
    CompetitorId,
}

#[derive(Clone, Debug)]
pub struct Competitor {
    pub token: TokenId,
    /// What a scan gives for it: its token, or the number of its [`super::Switch`].
    pub outcome: TokenId,
    pub is_skip: bool,
    pub declaration: Declaration,
}

pub type Competitors = IdVec<CompetitorId, Competitor>;

pub fn competitors(grammar: &Grammar) -> Competitors {
    let mut all: Vec<Competitor> = Vec::new();
    for (id, token) in grammar.tokens.entries() {
        let competitor =
            |declaration| Competitor { token: id, outcome: id, is_skip: token.is_skip(), declaration };
        all.extend(token.declarations.iter().cloned().map(competitor));
    }
    all.order_by_key(|competitor| competitor.declaration.span.start);
    // A pattern's keywords differ from mode to mode.
    let is_guest = |competitor: &Competitor| {
        let first = &grammar.tokens[competitor.token].declarations[0];
        competitor.is_regex() && !competitor.is_skip && competitor.declaration.mode != first.mode
    };
    let switching = all.iter_mut().filter(|each| !each.declaration.changes.is_empty() || is_guest(each));
    switching
        .zip(grammar.tokens.len()..)
        .for_each(|(competitor, number)| competitor.outcome = TokenId::new(number));
    all.into()
}

impl Competitor {
    pub fn matcher(&self) -> &Matcher {
        &self.declaration.matcher
    }

    pub fn literal(&self) -> Option<&str> {
        match self.matcher() {
            Matcher::Literal(text) => Some(text),
            _ => None,
        }
    }

    pub fn is_regex(&self) -> bool {
        matches!(self.matcher(), Matcher::Regex(_))
    }

    pub fn is_default_skip(&self) -> bool {
        matches!(self.matcher(), Matcher::Blanks)
    }

    /// Whether no finite automaton matches it.
    pub fn is_special(&self) -> bool {
        matches!(self.matcher(), Matcher::Nested { .. } | Matcher::Fenced { .. } | Matcher::Extern(_))
    }
}
