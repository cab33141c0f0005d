//! The bottom-up engine: LR(k) item sets over the rules' automata.
//!
//! An item is a state of a rule's automaton, so repetition and choice bring no reductions of their own.
//! Items carry what follows them only for the rules whose choices need it. That makes the collection
//! canonical where it must be, and sets that then behave alike are merged.

mod collection;
mod model;
mod precedence;

pub use model::*;

use crate::analyse::lookahead::{Reached, Task, widen_until_decided};
use crate::base::id::Id;
use crate::base::partition::{equivalent_states, representatives};
use crate::read::grammar::Grammar;

/// The grammar must have no [`crate::analyse::sets::cycles`].
pub fn decide(grammar: &Grammar, task: Task) -> Option<Reached<Ascent>> {
    widen_until_decided(task, |chooser| {
        let mut needy = std::collections::BTreeSet::new();
        loop {
            let (ascent, wanting) = collection::build(grammar, chooser, &needy);
            if chooser.forecast.tries.is_exhausted() {
                return Ascent::default();
            }
            if wanting.is_subset(&needy) {
                return merged(ascent);
            }
            needy.extend(wanting);
        }
    })
}

fn merged(ascent: Ascent) -> Ascent {
    let signatures = ascent.sets.iter().map(|set| {
        let transitions: Vec<_> =
            set.transitions.iter().map(|transition| (transition.symbol, &transition.sources)).collect();
        let clashes: Vec<_> = set.clashes.iter().map(|clash| (&clash.ways, &clash.lookahead)).collect();
        (&set.kernel, &set.actions, transitions, set.choice.behaviour(), clashes)
    });
    let successors: Vec<Vec<usize>> = ascent
        .sets
        .iter()
        .map(|set| set.transitions.iter().map(|transition| transition.to.index()).collect())
        .collect();
    let classes = equivalent_states(signatures, &successors);
    let mut sets: Vec<ItemSet> =
        representatives(&classes).into_iter().map(|first| ascent.sets[SetId::new(first)].clone()).collect();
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
    Ascent { sets: sets.into(), starts: ascent.starts.into_iter().map(renamed).collect() }
}
