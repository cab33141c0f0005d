//! The item sets, and what the parser does in each.

use crate::analyse::automaton::{Network, StateId, Symbol, Way};
use crate::analyse::lookahead::{Choice, Clash, Overruling};
use crate::base::id::{IdVec, ids};
use crate::read::grammar::{Level, RuleId, TokenSet};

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
    pub overrulings: Vec<Overruling>,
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
    pub fn state_of(&self, item: Origin, network: &Network) -> StateId {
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
