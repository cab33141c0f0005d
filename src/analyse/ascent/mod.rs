//! The bottom-up engine: LR(k) item sets over the rules' automata.
//!
//! An item is a state of a rule's automaton, so repetition and choice bring no reductions of their own.
//! Items carry what follows them only for the rules whose choices need it. That makes the collection
//! canonical where it must be, and sets that then behave alike are merged.

mod collection;
mod precedence;

use crate::analyse::automaton::{StateId, Symbol, Way};
use crate::analyse::lookahead::{Choice, Clash, Reached, Task, widen_until_decided};
use crate::base::id::{Id, IdVec, ids};
use crate::base::partition::{equivalent_states, representatives};
use crate::read::grammar::{Grammar, Level, RuleId, TokenSet};

ids!(SetId);

#[derive(Default)]
pub struct Ascent {
    /// The first are the initial sets, one for each entry point.
    pub sets: IdVec<SetId, ItemSet>,
    pub starts: Vec<SetId>,
}

#[derive(Clone, Debug)]
pub struct ItemSet {
    pub kernel: Vec<StateId>,
    /// The rules that may begin here.
    pub predicted: Vec<RuleId>,
    /// Indexed by the ways of `choice`.
    pub actions: Vec<Action>,
    /// Sorted by symbol.
    pub transitions: Vec<Transition>,
    pub choice: Choice,
    /// The operators of each non-associative level: a reduction may have barred them.
    pub gated: Vec<(Level, TokenSet)>,
    pub clashes: Vec<Clash>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Origin {
    Kernel(usize),
    Predicted(RuleId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// Follows the transition with this index, on a token or an action symbol.
    Shift(usize),
    Reduce {
        item: Origin,
        bars: Option<Level>,
    },
    Accept,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub symbol: Symbol,
    pub to: SetId,
    /// For each kernel item of the target, the item that it continues and the edge that it takes.
    pub sources: Vec<(Origin, Way)>,
}

impl ItemSet {
    pub fn state_of(&self, item: Origin, network: &crate::analyse::automaton::Network) -> StateId {
        match item {
            Origin::Kernel(index) => self.kernel[index],
            Origin::Predicted(rule) => network.start(rule),
        }
    }

    /// Whether all that has been read is known to belong to one item, whose effects can then run.
    pub fn is_decided(&self) -> bool {
        self.kernel.len() == 1 && !self.actions.contains(&Action::Accept)
    }
}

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
    }
    let renamed = |set: SetId| SetId::new(classes[set.index()]);
    sets.iter_mut()
        .flat_map(|set| &mut set.transitions)
        .for_each(|transition| transition.to = renamed(transition.to));
    Ascent { sets: sets.into(), starts: ascent.starts.into_iter().map(renamed).collect() }
}
