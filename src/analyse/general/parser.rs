//! The general parser, and one run of it.

use std::collections::BTreeSet;
use std::ops::Range;

use super::chart::Chart;
use super::evaluate;
use super::productions::Productions;
use super::refusal::{Refusal, Work};
use super::rope::Spacing;
use super::shortest::Shortest;
use crate::read::grammar::{Grammar, RuleId, TokenId};

/// A token of the input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    pub token: TokenId,
    /// The pattern token that a `%soft` literal also counts as. Both readings are followed.
    pub also: Option<TokenId>,
    pub span: Range<usize>,
}

/// Enough for a few hundred words of the most ambiguous grammar.
const BASE_WORK: usize = 5_000_000;
const WORK_A_WORD: usize = 100;
/// Bounds the chart's memory, however long the input.
const MAX_WORK: usize = 60_000_000;

pub struct Parser<'g> {
    pub(super) grammar: &'g Grammar,
    pub(super) productions: Productions,
    pub(super) shortest: Shortest,
    /// The same at the end of the input, where `EOF` matches.
    pub(super) at_end: Shortest,
}

/// A parse under way, for a caller that must know what may come next before it can scan.
pub struct Parse<'p> {
    pub(super) chart: Chart<'p>,
    pub(super) spans: Vec<Range<usize>>,
    granted: usize,
}

impl<'g> Parser<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self::with(grammar, Productions::new(grammar))
    }

    pub(super) fn with(grammar: &'g Grammar, productions: Productions) -> Self {
        Self {
            grammar,
            shortest: Shortest::new(&productions),
            at_end: Shortest::at_end(&productions),
            productions,
        }
    }

    /// Has no scanner, and so writes no separators.
    pub fn translations(
        &self,
        start: RuleId,
        input: &str,
        words: &[Word],
    ) -> Result<BTreeSet<String>, Refusal> {
        self.parse(start, words)?.translations(input, None)
    }

    pub fn begin(&self, start: RuleId) -> Result<Parse<'_>, Refusal> {
        Ok(Parse {
            chart: Chart::new(&self.productions, &self.at_end, start, Work(BASE_WORK))?,
            spans: Vec::new(),
            granted: BASE_WORK,
        })
    }

    pub(super) fn parse(&self, start: RuleId, words: &[Word]) -> Result<Parse<'_>, Refusal> {
        let mut parse = self.begin(start)?;
        words.iter().try_for_each(|word| parse.push(word))?;
        Ok(parse)
    }
}

impl Parse<'_> {
    /// Exactly the tokens that may come next, with [`TokenId::END`] if the input may end here.
    #[cfg(feature = "cli")]
    pub fn expected(&self) -> crate::read::grammar::TokenSet {
        self.chart.expected()
    }

    pub fn push(&mut self, word: &Word) -> Result<(), Refusal> {
        // Any word may call for every rule, and then complete it.
        let due = WORK_A_WORD + 3 * self.chart.productions.heads.len();
        let grant = due.min(MAX_WORK - self.granted);
        self.granted += grant;
        self.chart.work.0 += grant;
        self.chart.scan(word.token, word.also)?;
        self.spans.push(word.span.clone());
        Ok(())
    }

    /// Ends the input.
    pub fn translations(
        mut self,
        input: &str,
        spacing: Option<Spacing>,
    ) -> Result<BTreeSet<String>, Refusal> {
        self.chart.work = Work(4 * self.granted);
        self.chart.end()?;
        evaluate::translations(&mut self.chart, input, &self.spans, spacing)
    }
}
