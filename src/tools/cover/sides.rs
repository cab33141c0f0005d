//! The two grammars, and reports that point into either.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::read::grammar::Grammar;
use crate::read::grammar::bnf::Bnf;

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
}

pub fn fault(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::Cover, message)
}

pub struct Grammars<'g> {
    pub source: Bnf<'g>,
    pub target: Bnf<'g>,
}

impl<'g> Grammars<'g> {
    pub fn new(source: &'g Grammar, target: &'g Grammar) -> Result<Self, Refusal> {
        let plain = |side, grammar| Bnf::new(grammar, "`cover`").map_err(|report| Refusal::new(side, report));
        Ok(Self { source: plain(Side::Source, source)?, target: plain(Side::Target, target)? })
    }
}
