//! For tests: the general parser behind the plainest possible scanner, and seeded choices.

use super::forest::Forest;
use super::parser::{Parser, Word};
use super::refusal::Refusal;
use crate::analyse::scanner::Lexicon;
use crate::read::grammar::{Grammar, RuleId, TokenId, for_test};

/// No longer token is looked for.
const LONGEST_TOKEN: usize = 24;

/// A spec with the standard lexer, whose tokens are literals and regular expressions.
pub struct Oracle {
    pub grammar: Grammar,
    pub lexicon: Lexicon,
}

impl Oracle {
    pub fn new(spec: &str) -> Self {
        let grammar = for_test(spec);
        let lexicon = Lexicon::compile(&grammar).0.unwrap();
        Self { grammar, lexicon }
    }

    /// A stray character ends the list with a word that no rule reads.
    pub fn words(&self, input: &str) -> Vec<Word> {
        let mut words = Vec::new();
        let mut at = 0;
        while at < input.len() {
            let winner = |end| Some((self.lexicon.winner(input.get(at..end)?)?, end));
            let longest = (at + 1..=at + LONGEST_TOKEN).rev().find_map(winner);
            let (token, end) = longest.unwrap_or((TokenId::END, input.len()));
            if !self.grammar.tokens[token].is_skip() {
                let (also, span) = (self.lexicon.soft().get(&token).copied(), at..end);
                words.push(Word { token, also, span });
            }
            at = end;
        }
        words
    }

    /// Whether the input is a sentence with more than one derivation.
    pub fn is_ambiguous(&self, start: RuleId, input: &str) -> bool {
        let parser = Parser::new(&self.grammar);
        let branches = parser.parse(start, &self.words(input)).and_then(|mut parse| {
            parse.chart.end()?;
            Ok(Forest::new(&mut parse.chart, |_, _| true)?.branches())
        });
        branches == Ok(true)
    }

    pub fn translations(&self, input: &str) -> Result<Vec<String>, Refusal> {
        let parser = Parser::new(&self.grammar);
        let found = parser.translations(self.grammar.starts[0], input, &self.words(input));
        found.map(Vec::from_iter)
    }
}

/// Gives a number below its argument at each call.
pub fn seeded(seed: u64) -> impl FnMut(usize) -> usize {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    move |bound| {
        state = state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
        (state >> 33) as usize % bound
    }
}
