//! Warns of a `%prefer` or a soft keyword that makes the parser refuse a sentence of the grammar.

use std::collections::HashSet;

use super::analysis::{Analysis, MOST_REPORTS};
use super::counterexample::{self, FULL_EFFORT, LostInput};
use super::explorer::Explorer;
use super::labels::{moment, side_label};
use super::model::{Settled, Side, Tables};
use super::trials::Trials;
use crate::analyse::lookahead::{FULL_BUDGET, Task};
use crate::base::diagnostic::{Code, Diagnostic, Edits, Span};
use crate::base::order::Gather;
use crate::read::grammar::MOST_LOOKAHEAD;

/// The spec is fit for use, so the search for a cure must not hold up its build.
const TRIAL_BUDGET: usize = FULL_BUDGET / 50;
const MORE_TOKENS_TRIED: usize = 2;

/// The tables must be free of conflicts.
pub fn lost_inputs(analysis: &Analysis, tables: Tables) -> Vec<Diagnostic> {
    let settled = tables.settled(analysis.task.sets);
    if settled.is_empty() || analysis.grammar.allowed.contains(&Code::LostInput) {
        return Vec::new();
    }
    let explorer = Explorer::new(analysis);
    // The expansions of a macro rule, and the copies of an item in an automaton, share their text.
    let mut seen = HashSet::new();
    let found = counterexample::find(&explorer, tables, settled, FULL_EFFORT);
    let found = found.filter(|lost| seen.insert(label(&explorer, lost.settled, lost.settled.winner).0));
    let found: Vec<LostInput> = found.take(MOST_REPORTS).into_list();
    if found.is_empty() {
        return Vec::new();
    }
    let trials = Trials::new(analysis);
    let further = (analysis.task.k + 1..=MOST_LOOKAHEAD).take(MORE_TOKENS_TRIED);
    let further = further.map_while(|k| Some((k, still_settled(analysis, &trials, k)?))).into_list();
    let report = |lost: &LostInput| {
        let mut report = describe(&explorer, lost);
        let place = report.labels[0].span;
        let is_cured = |left: &[(Side, Side)]| {
            let settled = |&(winner, loser)| Settled { winner, loser, ..lost.settled };
            left.iter().map(settled).all(|settled| label(&explorer, settled, settled.winner).0 != place)
        };
        let directives = trials.directives();
        report = match further.iter().find(|(_, left)| is_cured(left)) {
            Some(&(k, _)) => {
                let setting = directives.lookahead(k);
                report.fix(
                    format!("{}, which tells the two apart", setting.wording),
                    Edits::from_iter([setting.edit]),
                )
            }
            None => report.help("change the rules so that an earlier token tells the two apart"),
        };
        let allow = directives.addition("%allow lost-input;");
        report.fix(
            format!("or, if such inputs are to be refused, {}", allow.wording),
            Edits::from_iter([allow.edit]),
        )
    };
    found.iter().map(report).into_list()
}

/// The winners and losers of the conflicts that `k` tokens leave to a preference.
fn still_settled(analysis: &Analysis, trials: &Trials, k: usize) -> Option<Vec<(Side, Side)>> {
    trials.decide(analysis, Task { k, budget: TRIAL_BUDGET, ..analysis.task }, |tables| {
        let settled = tables.settled(analysis.task.sets).into_iter();
        tables.cut_short().is_none().then(|| settled.map(|each| (each.winner, each.loser)).into_list())
    })
}

fn label(explorer: &Explorer, settled: Settled, side: Side) -> (Span, String) {
    let other = if side == settled.winner { settled.loser } else { settled.winner };
    side_label(explorer, side, other, settled.overruling.lookahead[0])
}

fn describe(explorer: &Explorer, lost: &LostInput) -> Diagnostic {
    let Explorer { analysis, grammar, network, .. } = *explorer;
    let Settled { winner, loser, overruling, .. } = lost.settled;
    let rank = |side: Side| network.states[side.state].rank(side.way);
    let soft = overruling.lookahead.iter().find(|token| analysis.task.soft.contains_key(token));
    let cause = match soft.filter(|_| rank(winner) == rank(loser)) {
        Some(&keyword) => format!("the soft keyword {}", analysis.token_name(keyword)),
        None => "`%prefer`".to_owned(),
    };
    let [(won, winning), (missed, losing)] = [winner, loser].map(|side| label(explorer, lost.settled, side));
    let mut report = Diagnostic::new(
        Code::LostInput,
        format!("{cause} makes the parser refuse an input that the grammar has"),
    )
    .label(won, format!("{winning}, and that wins"))
    .label(missed, format!("{losing}, as the example needs"))
    .example(&lost.text)
    .note(moment(explorer, &lost.read, &overruling.lookahead));
    if lost.entry_point > 0 {
        let start = analysis.rule_name(grammar.starts[lost.entry_point]);
        report = report.note(format!("the example is an input of the entry point {start}"));
    }
    report
}
