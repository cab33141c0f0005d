//! Turns what the analysis finds into reports that teach.
//!
//! The clashes of either engine become [`dispute::Dispute`]s, those with one cause are joined, and each
//! group gets one report. Advice that can be checked is given only once it has been.

mod advice;
mod causes;
mod cycles;
mod dispute;
mod explorer;
mod guards;
mod operators;
mod places;
mod report;
mod sentences;
#[cfg(test)]
mod tests;
mod trail;
mod translations;
mod trials;
mod wording;

pub use cycles::cycles;
pub use guards::{unsupported_guards, unused_guards};
pub use translations::two_translations;

use crate::analyse::ascent::Ascent;
use crate::analyse::automaton::{Automata, Edge, StateId};
use crate::analyse::descent::Descent;
use crate::analyse::lookahead::{Reached, Task};
use crate::analyse::scanner::Lexicon;
use crate::analyse::sets::Cycle;
use crate::base::diagnostic::{Code, Diagnostic, Source};
use crate::read::grammar::{Grammar, RuleId, TokenId};
use dispute::Dispute;
use explorer::Explorer;
use report::Reporter;

/// More reports of conflicts than this help nobody, and each costs searches.
const MOST_REPORTS: usize = 50;

/// An edge and the state that it leaves.
type Link<'a> = (StateId, &'a Edge);

pub struct Analysis<'a> {
    pub source: &'a Source,
    pub grammar: &'a Grammar,
    pub lexicon: &'a Lexicon,
    pub automata: &'a Automata,
    pub task: Task<'a>,
}

/// `reached` is `None` if the analysis ran out of budget at once.
pub fn top_down(
    analysis: &Analysis,
    reached: Option<&Reached<Descent>>,
    cycles: &[Cycle],
) -> Vec<Diagnostic> {
    let Some(reached) = reached else { return vec![analysis.too_large()] };
    let mut disputes = dispute::of_descent(&reached.result);
    if !cycles.is_empty() && reached.cut_short.is_some() {
        // No lookahead decides a cycle, so it may have used up the budget that these needed.
        let has_had_all = |lookahead: &[TokenId]| {
            lookahead.len() == analysis.task.k || lookahead.last() == Some(&TokenId::END)
        };
        disputes.retain(|dispute| has_had_all(dispute.lookahead));
    }
    analysis.reports(disputes, reached.cut_short, cycles)
}

pub fn bottom_up(analysis: &Analysis, reached: Option<&Reached<Ascent>>) -> Vec<Diagnostic> {
    let Some(reached) = reached else { return vec![analysis.too_large()] };
    let disputes = dispute::of_ascent(&reached.result, analysis.task.sets);
    analysis.reports(disputes, reached.cut_short, &[])
}

impl Analysis<'_> {
    fn rule_of(&self, state: StateId) -> RuleId {
        self.automata.network.states[state].rule
    }

    fn reports(&self, disputes: Vec<Dispute>, cut_short: Option<usize>, cycles: &[Cycle]) -> Vec<Diagnostic> {
        if disputes.is_empty() {
            return Vec::new();
        }
        let explorer = Explorer::new(self);
        let mut groups = causes::group(&explorer, disputes, cycles);
        let left_out = groups.split_off(groups.len().min(MOST_REPORTS)).len();
        let reporter = Reporter::new(&explorer, cut_short, cycles);
        let mut reports: Vec<Diagnostic> = groups.iter().map(|group| reporter.report(group)).collect();
        if let (Some(last), 1..) = (reports.last_mut(), left_out) {
            last.notes.push(format!("further conflicts that are not shown: {left_out}"));
        }
        reports
    }

    fn too_large(&self) -> Diagnostic {
        let start = &self.grammar.rules[self.grammar.starts[0]];
        Diagnostic::new(Code::Limit, format!("the parser for rule `{}` is too large", start.name))
            .label(start.head, "")
            .note("the parser must remember every way in which the input so far can be read, and here the ways multiply")
            .help("rewrite rules that begin alike so that an early token tells them apart")
    }
}
