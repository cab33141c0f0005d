//! The two grammars, and reports that point into either.

use std::collections::HashMap;

use super::fragment::Pair;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::id::IdVec;
use crate::read::grammar::bnf::Bnf;
use crate::read::grammar::{Grammar, LetterCase, Token, TokenId, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Source,
    Target,
}

/// The first report is the fault; any other shows its counterpart in the other spec.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// Each with the spec that its spans point into.
    pub reports: Vec<(Side, Diagnostic)>,
}

impl Refusal {
    pub fn new(side: Side, report: Diagnostic) -> Self {
        let reports = vec![(side, report)];
        Self { reports }
    }

    pub fn and(mut self, side: Side, report: Diagnostic) -> Self {
        self.reports.push((side, report));
        self
    }

    pub fn is_limit(&self) -> bool {
        self.reports[0].1.code == Code::Limit
    }

    pub fn noting(mut self, note: &str) -> Self {
        self.reports[0].1.notes.push(note.to_owned());
        self
    }

    /// Adds where the search fails in which terminals may move, if that is another place.
    pub fn or_else(self, mut moving: Refusal) -> Self {
        let (side, mut report) = moving.reports.swap_remove(0);
        let (own_side, own) = &self.reports[0];
        if (side, report.labels[0].span) == (*own_side, own.labels[0].span) {
            return self;
        }
        report.message = "nor is it a cover in which terminals move between rules".to_owned();
        report.notes.clear();
        self.and(side, report)
    }
}

pub fn fault(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::Cover, message)
}

pub struct Grammars<'g> {
    pub source: Bnf<'g>,
    pub target: Bnf<'g>,
    /// For each token of the target, the source's token of that text or name.
    pub source_tokens: IdVec<TokenId, Option<TokenId>>,
}

impl<'g> Grammars<'g> {
    pub fn new(source: &'g Grammar, target: &'g Grammar) -> Result<Self, Refusal> {
        let plain = |side, grammar| Bnf::new(grammar, "`cover`").map_err(|report| Refusal::new(side, report));
        let source_tokens = source_tokens(source, target);
        let grammars = Self {
            source: plain(Side::Source, source)?,
            target: plain(Side::Target, target)?,
            source_tokens,
        };
        if source.starts.len() != target.starts.len() {
            let report = fault("the two specs have different numbers of entry points").label(
                target.rules[target.starts[0]].head,
                format!("the target has {}, the source {}", target.starts.len(), source.starts.len()),
            );
            return Err(Refusal::new(Side::Target, report));
        }
        Ok(grammars)
    }

    pub fn starts(&self) -> impl Iterator<Item = Pair> {
        let both = self.target.grammar.starts.iter().zip(&self.source.grammar.starts);
        both.map(|(&target, &source)| Pair { target, source })
    }
}

fn source_tokens(source: &Grammar, target: &Grammar) -> IdVec<TokenId, Option<TokenId>> {
    let folds = [source, target].iter().any(|grammar| grammar.letter_case == LetterCase::Ignored);
    let key = |token: &Token| match token.kind {
        TokenKind::Literal { .. } if folds => token.name.to_lowercase(),
        _ => token.name.clone(),
    };
    let readable = source.tokens.entries().filter(|(_, token)| !token.is_skip());
    let known: HashMap<String, TokenId> = readable.map(|(id, token)| (key(token), id)).collect();
    target.tokens.iter().map(|token| known.get(&key(token)).copied()).collect()
}
