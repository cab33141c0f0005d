//! Carries a translation from one grammar onto another that covers it (Shyamasundar, section 1.7).
//!
//! Each alternative of the source answers to a fragment of the target: a small derivation tree with the
//! same symbols at its leaves. `search` finds the fragments, `map` names the one alternative in each that
//! stands for the source's, `templates` shares the translation out over the tree, and `write` prints it.

mod fragment;
mod map;
mod search;
mod templates;
#[cfg(test)]
mod tests;
mod write;

use crate::base::diagnostic::{Code, Diagnostic, Source};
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
    fn new(side: Side, report: Diagnostic) -> Self {
        let reports = vec![(side, report)];
        Self { reports }
    }

    fn and(mut self, side: Side, report: Diagnostic) -> Self {
        self.reports.push((side, report));
        self
    }
}

fn fault(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::Cover, message)
}

struct Grammars<'g> {
    source: Bnf<'g>,
    target: Bnf<'g>,
}

impl<'g> Grammars<'g> {
    fn new(source: &'g Grammar, target: &'g Grammar) -> Result<Self, Refusal> {
        let plain = |side, grammar| Bnf::new(grammar, "`cover`").map_err(|report| Refusal::new(side, report));
        Ok(Self { source: plain(Side::Source, source)?, target: plain(Side::Target, target)? })
    }
}

/// The target's grammar with the source's translation, as a spec.
///
/// `map` pairs a target alternative with a source alternative, each numbered from 1 in file order.
pub fn carry(
    source: (&Source, &Grammar),
    target: (&Source, &Grammar),
    map: Option<&[(usize, usize)]>,
) -> Result<String, Refusal> {
    let grammars = Grammars::new(source.1, target.1)?;
    let given = map.map(|pairs| map::read(&grammars, pairs)).transpose()?;
    let fragments = search::fragments(&grammars, given.as_ref())?;
    let map = given.map_or_else(|| map::infer(&grammars, &fragments), Ok)?;
    let templates = templates::share_out(&grammars, &fragments)?;
    write::spec(source.0, target.0, &grammars.target, &map, &templates)
}
