//! Writes a sentence of tokens as text.

use super::random::Random;
use crate::analyse::scanner::Lexicon;
use crate::read::grammar::{Grammar, Matcher, TokenId};

const INDENTATION: &str = "  ";
/// Each gap that is tried costs a run of the translator.
const GAPS_TRIED: usize = 2;

pub struct Layout<'a> {
    grammar: &'a Grammar,
    lexicon: &'a Lexicon,
    /// The safest first.
    spacings: Vec<Spacing>,
}

enum Spacing {
    Everywhere(String),
    /// For a spec in which some token would take the gap for part of its text.
    BetweenWords(String),
    Nowhere,
}

impl<'a> Layout<'a> {
    pub fn new(grammar: &'a Grammar, lexicon: &'a Lexicon) -> Self {
        let is_known_skip = |&id: &TokenId| {
            let token = &grammar.tokens[id];
            token.is_skip() && !matches!(token.matcher(), Some(Matcher::Extern(_)))
        };
        let is_harmless = |gap: &String| {
            let next_word = lexicon.winner(&format!("{gap}a"));
            let swallows = next_word.is_some_and(|token| grammar.tokens[token].is_skip());
            let ends_line = grammar.indentation.is_some() && gap.contains(['\r', '\n']);
            !swallows && !ends_line
        };
        let skips = grammar.tokens.ids().filter(is_known_skip);
        let gaps = skips.map(|skip| lexicon.spell(grammar, skip));
        let mut gaps: Vec<String> = gaps.filter(is_harmless).collect();
        gaps.sort_by_key(|gap| (gap != " ", gap.trim().len()));
        let spacings = gaps
            .into_iter()
            .take(GAPS_TRIED)
            .flat_map(|gap| [Spacing::Everywhere(gap.clone()), Spacing::BetweenWords(gap)]);
        Self { grammar, lexicon, spacings: spacings.chain([Spacing::Nowhere]).collect() }
    }

    /// The sentence with one text for each token, in each spacing in turn. For `==`, it is then tried with the same text
    /// wherever a token stands.
    pub fn spellings(
        &self,
        tokens: &[TokenId],
        random: &mut Random,
    ) -> impl Iterator<Item = String> + use<'_> {
        let mut below = |bound| random.below(bound);
        let word = |&token| (token, self.lexicon.random_text(self.grammar, token, &mut below));
        let words: Vec<(TokenId, String)> = tokens.iter().map(word).collect();
        let uniform = self.grammar.compares().then(|| {
            let texts: std::collections::BTreeMap<TokenId, String> = words.iter().cloned().collect();
            Vec::from_iter(tokens.iter().map(|token| (*token, texts[token].clone())))
        });
        let spaced =
            move |words: Vec<_>| self.spacings.iter().map(move |spacing| self.joined(&words, spacing));
        [words].into_iter().chain(uniform).flat_map(spaced)
    }

    fn joined(&self, words: &[(TokenId, String)], spacing: &Spacing) -> String {
        let mut input = String::new();
        let mut level = 0usize;
        let mut line_start = 0;
        for (token, text) in words {
            match &self.grammar.indentation {
                Some(layout) if *token == layout.indent => level += 1,
                Some(layout) if *token == layout.dedent => level = level.saturating_sub(1),
                Some(layout) if *token == layout.newline => {
                    input.push('\n');
                    line_start = input.len();
                }
                _ if input.len() == line_start => {
                    input.extend([&INDENTATION.repeat(level), text].map(String::as_str))
                }
                _ => input.extend([spacing.gap(&input, text), text]),
            }
        }
        input
    }
}

impl Spacing {
    fn gap(&self, before: &str, after: &str) -> &str {
        let is_word = |character: char| character.is_alphanumeric() || character == '_';
        match self {
            Spacing::Everywhere(gap) => gap,
            Spacing::BetweenWords(gap) if before.ends_with(is_word) && after.starts_with(is_word) => gap,
            Spacing::BetweenWords(_) | Spacing::Nowhere => "",
        }
    }
}
