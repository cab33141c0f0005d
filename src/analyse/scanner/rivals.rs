//! Under the contextual lexer: which candidates can take a match away from which.
//!
//! A parser may scan with more candidates than its caller allows, as long as none of the extra ones is
//! such a rival. To name too many rivals costs only size.

use std::ops::Range;

use super::Lexicon;
use super::machines::BLANKS;
use super::product::is_special;
use crate::base::id::IdVec;
use crate::read::grammar::{Grammar, Lexer, Matcher, TokenId, TokenKind, TokenSet};

/// There are none under the standard lexer.
#[derive(Default)]
pub struct Rivals {
    of_token: IdVec<TokenId, TokenSet>,
    of_skips: TokenSet,
}

impl Rivals {
    /// The tokens that may win where one of `tokens`, or a skip, would without them.
    pub fn of(&self, tokens: &TokenSet) -> TokenSet {
        let mut rivals = self.of_skips.clone();
        if !self.of_token.is_empty() {
            tokens.iter().for_each(|token| rivals.add_all(&self.of_token[token]));
        }
        rivals
    }
}

impl Lexicon {
    pub fn rivals(&self, grammar: &Grammar) -> Rivals {
        if grammar.lexer == Lexer::Standard {
            return Rivals::default();
        }
        let mut of_token: IdVec<TokenId, _> = IdVec::filled(TokenSet::default(), grammar.tokens.len());
        for alive in self.everything.threads.iter() {
            let threads = alive.iter().map(|&thread| &self.machines.threads[thread]);
            let running: TokenSet = threads.clone().map(|thread| thread.token).collect();
            threads
                .filter(|thread| thread.accepts())
                .for_each(|thread| of_token[thread.token].add_all(&running));
        }
        // The product drops a skip once a pattern has matched, and has no special tokens.
        for (apart, _) in grammar.tokens.entries().filter(|(_, token)| token.is_skip() || is_special(token)) {
            for other in grammar.tokens.ids().filter(|&other| self.begin_alike(grammar, apart, other)) {
                of_token[other].insert(apart);
                if self.may_outrun(grammar, other, apart) {
                    of_token[apart].insert(other);
                }
            }
        }
        let mut of_skips = TokenSet::default();
        for (skip, _) in grammar.tokens.entries().filter(|(_, token)| token.is_skip()) {
            of_skips.add_all(&of_token[skip]);
        }
        Rivals { of_token, of_skips }
    }

    /// A literal wins only where the other token has matched no more than its text.
    fn may_outrun(&self, grammar: &Grammar, token: TokenId, other: TokenId) -> bool {
        let TokenKind::Literal { text, .. } = &grammar.tokens[token].kind else { return true };
        let mut prefixes = text.char_indices().map(|(at, last)| &text[..at + last.len_utf8()]);
        match grammar.tokens[other].matcher() {
            Some(Matcher::Regex(_) | Matcher::Fenced { .. }) => {
                prefixes.any(|prefix| self.machines.matches(other, prefix))
            }
            Some(Matcher::Nested { open, .. }) => text.starts_with(open),
            Some(Matcher::Extern(_)) | None => true,
        }
    }

    fn begin_alike(&self, grammar: &Grammar, one: TokenId, other: TokenId) -> bool {
        let [one, other] = [one, other].map(|token| self.first_classes(grammar, token));
        one.iter().any(|one| other.iter().any(|other| one.start < other.end && other.start < one.end))
    }

    fn first_classes(&self, grammar: &Grammar, token: TokenId) -> Vec<Range<u32>> {
        let class = |character| self.machines.class(character)..self.machines.class(character) + 1;
        match (&grammar.tokens[token].kind, grammar.tokens[token].matcher()) {
            (TokenKind::DefaultSkip, _) => BLANKS.map(class).into(),
            (_, Some(Matcher::Nested { open, .. })) => open.chars().take(1).map(class).collect(),
            (_, Some(Matcher::Extern(_))) => std::iter::once(0..u32::MAX).collect(),
            _ => {
                let start = self.machines.starts.get(&token).map(|&start| &self.machines.threads[start]);
                start.iter().flat_map(|start| &start.edges).map(|edge| edge.classes.clone()).collect()
            }
        }
    }
}
