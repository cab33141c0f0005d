//! The bottom-up engine: LR(k) item sets over the rules' automata.
//!
//! An item is a state of a rule's automaton, so repetition and choice bring no reductions of their own. There are two
//! constructions of the same power. `canonical` tells a rule's callers apart wherever errors or choices need it, which
//! gives a parser that checks nothing at run time. `lanes` splits a set only for the tokens that change a choice, and
//! stays near LALR's size. Its parser tries a reduction out before it commits to one.

mod canonical;
mod choosing;
mod collection;
mod lanes;
mod levels;
mod lookaheads;
mod model;
mod precedence;
mod splitting;

pub use collection::largest_rules;
#[cfg(feature = "cli")]
pub use lookaheads::{Lookaheads, items_of};
pub use model::*;

use crate::analyse::lookahead::{Reached, Task};
use crate::base::id::Id;
use crate::base::order::Gather;
use crate::base::partition::{equivalent_states, representatives};
use crate::read::grammar::{Grammar, Settling};

/// A canonical collection that takes more than this share of the budget is too large to be the better parser.
const SMALL_SHARE: usize = 16;

/// Unless it settles conflicts as yacc does, the grammar must have no [`crate::analyse::sets::cycles`].
pub fn decide(grammar: &Grammar, task: Task) -> Option<Reached<Ascent>> {
    if grammar.settling == Settling::Yacc {
        return lanes::decide(grammar, task);
    }
    let is_sound = |reached: &Reached<Ascent>| reached.result.sets.iter().all(|set| set.clashes.is_empty());
    let small = canonical::decide(grammar, Task { budget: task.budget / SMALL_SHARE, ..task });
    let small = small.filter(|reached| reached.cut_short.is_none());
    if small.as_ref().is_some_and(|reached| is_sound(reached) || grammar.levels.is_empty()) {
        return small;
    }
    let split = lanes::decide(grammar, task);
    // Past one token, only the canonical construction knows what follows for each caller.
    let wants_callers = |reached: &Reached<Ascent>| {
        task.k > 1 && !(is_sound(reached) && reached.looks.is_empty() && reached.result.by_levels.is_empty())
    };
    let canonical = match &split {
        Some(reached) if !wants_callers(reached) => small,
        _ => small.or_else(|| canonical::decide(grammar, task)),
    };
    match (canonical, split) {
        (Some(canonical), _) if is_sound(&canonical) => Some(canonical),
        (_, Some(split)) if is_sound(&split) || !split.result.by_levels.is_empty() => Some(split),
        (canonical, split) => canonical.or(split),
    }
}

/// Joins the sets that behave alike.
fn merged(ascent: Ascent) -> Ascent {
    let signatures = ascent.sets.iter().map(|set| {
        let transitions =
            set.transitions.iter().map(|transition| (transition.symbol, &transition.sources)).into_list();
        let clashes = set.clashes.iter().map(|clash| (&clash.ways, &clash.lookahead)).into_list();
        (&set.kernel, &set.actions, transitions, set.choice.behaviour(), clashes, set.certainty)
    });
    let successors: Vec<Vec<usize>> = ascent
        .sets
        .iter()
        .map(|set| set.transitions.iter().map(|transition| transition.to.index()).into_list())
        .into_list();
    let classes = equivalent_states(signatures, &successors);
    let mut sets: Vec<ItemSet> =
        representatives(&classes).into_iter().map(|first| ascent.sets[SetId::new(first)].clone()).into_list();
    for (set, &class) in ascent.sets.iter().zip(&classes) {
        sets[class].choice.candidates.add_all(&set.choice.candidates);
        if sets[class].overrulings.is_empty() {
            sets[class].overrulings.clone_from(&set.overrulings);
        }
    }
    let renamed = |set: SetId| SetId::new(classes[set.index()]);
    sets.iter_mut()
        .flat_map(|set| &mut set.transitions)
        .for_each(|transition| transition.to = renamed(transition.to));
    let starts = ascent.starts.iter().copied().map(renamed).into_list();
    Ascent { sets: sets.into(), starts, ..ascent }
}
