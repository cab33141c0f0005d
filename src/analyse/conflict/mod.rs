//! Turns what the analysis finds into reports that teach.
//!
//! The clashes of either engine become [`model::Conflict`]s, those with one cause are joined, and each
//! group gets one report. Advice proposes a text only once [`trials`] has analysed the spec with it.

mod advice;
mod ambiguous;
mod analysis;
mod approaches;
mod causes;
mod contexts;
mod counterexample;
mod cycles;
mod defaults;
mod directives;
mod explorer;
mod guards;
mod labels;
mod levels;
mod lost_input;
mod model;
mod operators;
mod places;
mod preference;
mod prefix;
mod replay;
mod report;
mod sentences;
mod spelling;
#[cfg(test)]
mod tests;
mod translations;
mod trials;
mod two_readings;
mod unbounded;
mod wording;

pub use analysis::Analysis;
#[cfg(feature = "cli")]
pub use defaults::joined_defaults;
pub use defaults::{idle_precs, settled_by_default};
pub use guards::unused_guards;
pub use lost_input::lost_inputs;
pub use model::Tables;

use crate::analyse::ascent::{Ascent, largest_rules};
use crate::analyse::descent::Descent;
use crate::analyse::lookahead::Reached;
use crate::analyse::sets::Cycle;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::order::Gather;
use crate::read::grammar::{Engine, TokenId};
use analysis::MOST_REPORTS;
use explorer::Explorer;
use report::Reporter;
use unbounded::offer_any_lookahead;

const MOST_CULPRITS: usize = 4;

/// Inputs with two results, and under `%lookahead any` those with two readings too.
pub fn two_translations(analysis: &Analysis) -> Vec<Diagnostic> {
    let reports = offer_any_lookahead(analysis, translations::two_translations(analysis));
    [reports, ambiguous::ambiguities(analysis)].concat()
}

pub fn cycles(analysis: &Analysis, found: &[Cycle]) -> Vec<Diagnostic> {
    offer_any_lookahead(analysis, cycles::cycles(analysis, found))
}

/// `reached` is `None` if the analysis ran out of budget at once.
pub fn top_down(
    analysis: &Analysis,
    reached: Option<&Reached<Descent>>,
    cycles: &[Cycle],
) -> Vec<Diagnostic> {
    offer_any_lookahead(analysis, reports(analysis, reached.map(Tables::TopDown), cycles))
}

pub fn bottom_up(analysis: &Analysis, reached: Option<&Reached<Ascent>>) -> Vec<Diagnostic> {
    reports(analysis, reached.map(Tables::BottomUp), &[])
}

fn reports(analysis: &Analysis, tables: Option<Tables>, cycles: &[Cycle]) -> Vec<Diagnostic> {
    let Some(tables) = tables else { return vec![too_large(analysis)] };
    let mut conflicts = tables.conflicts(analysis.task.sets);
    if !cycles.is_empty() && tables.cut_short().is_some() {
        // No lookahead decides a cycle, so it may have used up the budget that these needed.
        conflicts.retain(|conflict| {
            conflict.lookahead.len() == analysis.task.k || conflict.lookahead.last() == Some(&TokenId::END)
        });
    }
    if conflicts.is_empty() {
        return Vec::new();
    }
    let explorer = Explorer::new(analysis);
    let reporter = Reporter::new(&explorer, tables);
    let mut groups = causes::group(&explorer, conflicts, cycles);
    let left_out = groups.split_off(groups.len().min(MOST_REPORTS)).len();
    let mut reports: Vec<Diagnostic> = groups.iter().map(|group| reporter.report(group)).into_list();
    if let (Some(last), 1..) = (reports.last_mut(), left_out) {
        last.notes.push(format!("further conflicts that are not shown: {left_out}"));
    }
    reports
}

fn too_large(analysis: &Analysis) -> Diagnostic {
    let grammar = analysis.grammar;
    let mut rules = if grammar.engine == Engine::Lr { largest_rules(analysis.task) } else { Vec::new() };
    rules.truncate(MOST_CULPRITS);
    rules.extend(rules.is_empty().then_some(grammar.starts[0]));
    let names = wording::list(rules.iter().map(|&rule| analysis.rule_name(rule)), "and");
    let report = Diagnostic::new(Code::Limit, format!("the parser is too large, mostly for {names}"));
    let report = rules.into_iter().fold(report, |report, rule| report.label(grammar.rules[rule].head, ""));
    report
        .note("the parser must remember every way in which the input so far can be read, and here the ways multiply")
        .help("rewrite rules that begin alike so that an early token tells them apart")
}
