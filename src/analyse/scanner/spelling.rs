//! Makes up text for a token: short for an example in a report, or random for a sample.

use super::competitors::CompetitorId;
use super::lexicon::Lexicon;
use crate::read::grammar::{Grammar, Matcher, TokenId};

const ATTEMPTS: usize = 16;

impl Lexicon {
    /// A short, readable text that scans as `token`; its name where no text can be known.
    pub fn spell(&self, grammar: &Grammar, token: TokenId) -> String {
        let matcher = self.machines.first_of(token).filter(|_| grammar.token_type.is_none());
        let spelled = matcher.and_then(|id| self.plain_text(id));
        spelled.unwrap_or_else(|| grammar.tokens[token].name.clone())
    }

    /// Some text that scans as `token`. `below(n)` must give a number less than `n`.
    pub fn random_text(
        &self,
        grammar: &Grammar,
        token: TokenId,
        below: &mut impl FnMut(usize) -> usize,
    ) -> String {
        let matcher = self.machines.first_of(token).filter(|_| grammar.token_type.is_none());
        let drawn = matcher.and_then(|id| self.drawn_text(id, below));
        drawn.unwrap_or_else(|| self.spell(grammar, token))
    }

    fn plain_text(&self, id: CompetitorId) -> Option<String> {
        let winning = self.texts.winning(id).map(str::to_owned);
        Some(match self.machines.competitors[id].matcher() {
            Matcher::Literal(text) => text.clone(),
            Matcher::Blanks => winning.unwrap_or_else(|| " ".to_owned()),
            Matcher::Regex(_) => winning.unwrap_or_else(|| self.spell_outranked(id)),
            Matcher::Nested { open, close } => format!("{open}{close}"),
            Matcher::Fenced { .. } => self.fenced(id, self.texts.shortest(&self.machines, id), ""),
            Matcher::Extern(_) => return None,
        })
    }

    fn drawn_text(&self, id: CompetitorId, below: &mut impl FnMut(usize) -> usize) -> Option<String> {
        const BODIES: [&str; 3] = ["", " x ", " some text "];
        let competitor = &self.machines.competitors[id];
        match competitor.matcher() {
            Matcher::Regex(_) => {
                let winner = |text: &str| self.winner_in(competitor.declaration.mode, text);
                let is_fit = |text: &String| match self.texts.wins(id) {
                    true => winner(text).is_some_and(|winner| winner.token == competitor.token),
                    false => !self.goes_to_literal(id, text),
                };
                (0..ATTEMPTS).map(|_| self.texts.random(&self.machines, id, below)).find(is_fit)
            }
            Matcher::Nested { open, close } => Some(format!("{open}{}{close}", BODIES[below(BODIES.len())])),
            Matcher::Fenced { .. } => {
                let opener = self.texts.random(&self.machines, id, below);
                Some(self.fenced(id, opener, BODIES[below(BODIES.len())]))
            }
            Matcher::Literal(_) | Matcher::Blanks | Matcher::Extern(_) => None,
        }
    }

    /// For a pattern that only wins where the contextual lexer keeps the others out.
    fn spell_outranked(&self, id: CompetitorId) -> String {
        let shortest = self.texts.shortest(&self.machines, id);
        let other = |attempt| self.texts.random(&self.machines, id, &mut |bound: usize| attempt % bound);
        std::iter::once(shortest.clone())
            .chain((0..ATTEMPTS).map(other))
            .find(|text| !self.goes_to_literal(id, text))
            .unwrap_or(shortest)
    }

    fn goes_to_literal(&self, pattern: CompetitorId, text: &str) -> bool {
        let mode = self.machines.competitors[pattern].declaration.mode;
        self.winner_in(mode, text).is_some_and(|winner| winner.literal().is_some())
    }

    fn fenced(&self, id: CompetitorId, opener: String, body: &str) -> String {
        let closer = self.fences[&id].closer_for(&opener);
        let first = body.chars().chain(closer.chars()).take(1);
        let longer: String = opener.chars().chain(first).collect();
        // Without a gap, the opener would run on into what follows it.
        let gap = self.machines.after(id, &longer).map_or("", |_| " ");
        format!("{opener}{gap}{body}{closer}")
    }
}
