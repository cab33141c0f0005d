//! Under the contextual lexer: which candidates can take a match away from which.
//!
//! A parser may scan with more candidates than its caller allows, as long as none of the extra ones is
//! such a rival. To name too many rivals costs only size.

use std::ops::Range;

use super::competitors::{Competitor, CompetitorId};
use super::lexicon::Lexicon;
use super::machines::BLANKS;
use crate::base::id::IdVec;
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{Grammar, LetterCase, Lexer, Matcher, TokenId, TokenSet};

/// There are none under the standard lexer.
#[derive(Default)]
pub struct Rivals {
    of_token: IdVec<TokenId, TokenSet>,
    of_skips: TokenSet,
}

impl Rivals {
    pub fn has_any(&self) -> bool {
        !self.of_token.is_empty()
    }

    /// The tokens that may win where one of `tokens`, or a skip, would without them.
    pub fn of(&self, tokens: &TokenSet) -> TokenSet {
        let mut rivals = self.of_skips.clone();
        if self.has_any() {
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
        let competitors = &self.machines.competitors;
        for alive in self.everything.threads.iter() {
            let threads = alive.iter().map(|&thread| &self.machines.threads[thread]);
            let running: TokenSet =
                threads.clone().map(|thread| competitors[thread.competitor].token).collect();
            for matched in threads.filter(|thread| thread.accepts() || thread.accepts_end) {
                of_token[competitors[matched.competitor].token].add_all(&running);
            }
        }
        // The product drops a skip once a pattern has matched, and has no special tokens.
        for apart in competitors.ids().filter(|&id| competitors[id].is_skip || competitors[id].is_special()) {
            for other in competitors.ids().filter(|&other| self.begin_alike(apart, other)) {
                of_token[competitors[other].token].insert(competitors[apart].token);
                if self.may_outrun(other, apart) {
                    of_token[competitors[apart].token].insert(competitors[other].token);
                }
            }
        }
        let mut of_skips = TokenSet::default();
        for (skip, _) in grammar.tokens.entries().filter(|(_, token)| token.is_skip()) {
            of_skips.add_all(&of_token[skip]);
        }
        Rivals { of_token, of_skips }
    }

    /// The literals that a lookup can find after any scan, if there are enough for that to pay. They are sorted.
    ///
    /// A literal beats what is no longer than itself. Only skips and unclosed tokens make the order of contests matter.
    pub fn listed_literals(&self, grammar: &Grammar) -> Vec<(String, TokenId)> {
        const FEWEST: usize = 12;
        if grammar.lexer == Lexer::Standard || grammar.letter_case != LetterCase::Exact {
            return Vec::new();
        }
        let competitors = &self.machines.competitors;
        let is_delimited =
            |each: &Competitor| matches!(each.matcher(), Matcher::Nested { .. } | Matcher::Fenced { .. });
        let ordered = competitors
            .ids()
            .filter(|&id| competitors[id].is_skip || is_delimited(&competitors[id]))
            .into_list();
        let listed = |(id, each): (CompetitorId, &Competitor)| {
            let text = each.literal().filter(|text| text.len() > 2 && text.is_ascii())?;
            let is_alone = grammar.tokens[each.token].declarations.len() == 1
                && !ordered.iter().any(|&other| self.begin_alike(id, other));
            is_alone.then(|| (text.to_owned(), each.token))
        };
        let mut listed = competitors.entries().filter_map(listed).into_list();
        listed.order();
        let is_distinct = listed.windows(2).all(|pair| pair[0].0 != pair[1].0);
        if listed.len() >= FEWEST && is_distinct { listed } else { Vec::new() }
    }

    /// A literal wins only where the other token has matched no more than its text.
    fn may_outrun(&self, one: CompetitorId, other: CompetitorId) -> bool {
        let Some(text) = self.machines.competitors[one].literal() else { return true };
        let mut prefixes = text.char_indices().map(|(at, last)| &text[..at + last.len_utf8()]);
        match self.machines.competitors[other].matcher() {
            Matcher::Regex(_) | Matcher::Fenced { .. } => {
                prefixes.any(|prefix| self.machines.matches(other, prefix))
            }
            Matcher::Nested { open, .. } => text.starts_with(open),
            Matcher::Literal(_) | Matcher::Blanks | Matcher::Extern(_) => true,
        }
    }

    fn begin_alike(&self, one: CompetitorId, other: CompetitorId) -> bool {
        let [one, other] = [one, other].map(|id| self.first_classes(id));
        one.iter().any(|one| other.iter().any(|other| one.start < other.end && other.start < one.end))
    }

    fn first_classes(&self, id: CompetitorId) -> Vec<Range<u32>> {
        let class = |character| self.machines.class(character)..self.machines.class(character) + 1;
        match self.machines.competitors[id].matcher() {
            Matcher::Blanks => BLANKS.map(class).into(),
            Matcher::Nested { open, .. } => open.chars().take(1).map(class).into_list(),
            Matcher::Extern(_) => std::iter::once(0..u32::MAX).into_list(),
            Matcher::Literal(_) | Matcher::Regex(_) | Matcher::Fenced { .. } => {
                let start = &self.machines.threads[self.machines.starts[&id]];
                start.edges.iter().map(|edge| edge.classes.clone()).into_list()
            }
        }
    }
}
