//! The item sets, and what the parser does in each.

use std::collections::BTreeSet;
use std::sync::Arc;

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
    /// The alternatives whose level has settled a conflict with another rule.
    pub by_levels: BTreeSet<Ending>,
    pub by_default: Vec<ByDefault>,
}

/// The end of one of a rule's alternatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ending {
    pub rule: RuleId,
    pub alternative: usize,
}

/// A conflict that has been settled as yacc settles it.
pub struct ByDefault {
    /// `None` for a shift.
    pub winner: Option<Ending>,
    pub loser: Ending,
    pub tokens: TokenSet,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Certainty {
    /// Whatever its choice takes, an error that follows lists exactly the tokens that could have come.
    #[default]
    Exact,
    /// The parser must first try out whether the token will be shifted.
    Doubtful,
}

#[derive(Clone, Debug, Default)]
pub struct ItemSet {
    pub kernel: Vec<StateId>,
    /// The rules that may begin here.
    pub predicted: Vec<RuleId>,
    /// Indexed by the ways of `choice`.
    pub actions: Vec<Action>,
    /// Sorted by symbol.
    pub transitions: Vec<Transition>,
    pub choice: Choice,
    pub certainty: Certainty,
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
    /// Follows the transition on the token, whichever of its arm's that is.
    ShiftAny,
    /// A `%nonassoc` operator stands behind its own operand.
    Refuse,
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
    pub sources: Arc<[(Origin, Way)]>,
}

impl Ascent {
    pub fn transitions(&self) -> usize {
        self.sets.iter().map(|set| set.transitions.len()).sum()
    }
}

impl ItemSet {
    /// The index of the transition on a symbol.
    pub fn transition(&self, symbol: Symbol) -> Option<usize> {
        self.transitions.binary_search_by_key(&symbol, |transition| transition.symbol).ok()
    }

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
