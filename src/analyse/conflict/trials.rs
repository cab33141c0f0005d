//! Tries the settings that a report might advise, each with a small budget.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use super::Analysis;
use super::causes::Group;
use super::dispute::{self, Dispute, Side};
use super::guards::guards;
use crate::analyse::ascent;
use crate::analyse::automaton;
use crate::analyse::descent;
use crate::analyse::lookahead::{FULL_BUDGET, Task};
use crate::analyse::sets::{Sets, cycles};
use crate::read::grammar::{Engine, Grammar, MOST_LOOKAHEAD};

const TRIAL_BUDGET: usize = FULL_BUDGET / 6;
/// How many more tokens of lookahead are tried together with the other engine.
const MORE_WITH_ENGINE: usize = 2;

/// Runs each trial when it is first needed, and once.
pub struct Trials<'a> {
    analysis: &'a Analysis<'a>,
    /// By lookahead, from 1.
    lookaheads: [OnceCell<Option<Trial>>; MOST_LOOKAHEAD],
    bottom_up: OnceCell<Option<usize>>,
}

struct Trial {
    clashing: BTreeSet<Side>,
    cut_short: bool,
    work: usize,
}

impl<'a> Trials<'a> {
    pub fn new(analysis: &'a Analysis<'a>) -> Self {
        Trials { analysis, lookaheads: Default::default(), bottom_up: OnceCell::new() }
    }

    /// The least lookahead with which none of the group's disputes is left.
    pub fn lookahead_settling(&self, group: &Group) -> Option<usize> {
        let mut work = 0;
        for (k, trial) in (1..).zip(&self.lookaheads).skip(self.analysis.task.k) {
            let trial = trial.get_or_init(|| try_lookahead(self.analysis, k)).as_ref()?;
            work += trial.work;
            let is_left = |dispute: &Dispute| {
                dispute.sides.iter().filter(|side| trial.clashing.contains(side)).count() > 1
            };
            if !group.disputes.iter().any(is_left) {
                return Some(k);
            }
            if trial.cut_short || work > FULL_BUDGET {
                break;
            }
        }
        None
    }

    /// Advises the bottom-up engine, if it takes the whole spec with a lookahead of less than `below`.
    pub fn engine_advice(&self, below: Option<usize>) -> Option<String> {
        let k = self.bottom_up.get_or_init(|| try_bottom_up(self.analysis));
        let k = k.filter(|&k| below.is_none_or(|below| k < below))?;
        let more = if k > self.analysis.task.k { format!(" and `%lookahead {k};`") } else { String::new() };
        Some(format!("add `%engine lr;`{more}, with which the spec has no conflict"))
    }
}

fn try_lookahead(analysis: &Analysis, k: usize) -> Option<Trial> {
    let task = Task { k, budget: TRIAL_BUDGET, ..analysis.task };
    let trial = |disputes: Vec<Dispute>, cut_short: Option<usize>, work| Trial {
        clashing: disputes.into_iter().flat_map(|dispute| dispute.sides).collect(),
        cut_short: cut_short.is_some(),
        work,
    };
    match analysis.grammar.engine {
        Engine::Ll => descent::decide(task)
            .map(|reached| trial(dispute::of_descent(&reached.result), reached.cut_short, reached.work)),
        Engine::Lr => ascent::decide(analysis.grammar, task).map(|reached| {
            trial(dispute::of_ascent(&reached.result, task.sets), reached.cut_short, reached.work)
        }),
    }
}

/// The lookahead that the bottom-up engine needs.
fn try_bottom_up(analysis: &Analysis) -> Option<usize> {
    if analysis.grammar.engine == Engine::Lr || !guards(analysis).is_empty() {
        return None;
    }
    let grammar = Grammar { engine: Engine::Lr, ..analysis.grammar.clone() };
    let automata = automaton::build(&grammar).ok()?;
    let sets = Sets::new(&automata.network, &grammar.starts, grammar.rules_in_use());
    if !cycles(&sets, Engine::Lr).is_empty() {
        return None;
    }
    for k in grammar.lookahead..=MOST_LOOKAHEAD.min(grammar.lookahead + MORE_WITH_ENGINE) {
        let task = Task { sets: &sets, k, budget: TRIAL_BUDGET, ..analysis.task };
        let reached = ascent::decide(&grammar, task)?;
        if reached.result.sets.iter().all(|set| set.clashes.is_empty()) {
            return Some(k);
        }
        if reached.cut_short.is_some() {
            break;
        }
    }
    None
}
