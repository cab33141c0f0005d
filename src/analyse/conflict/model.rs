//! What either engine has found, in terms of the rules' automata.

use crate::analyse::ascent::{Action, Ascent, ItemSet, SetId};
use crate::analyse::automaton::{Edge, Network, StateId, Symbol, Way};
use crate::analyse::descent::Descent;
use crate::analyse::lookahead::{Clash, Looks, Overruling, Reached, Undecided};
use crate::analyse::sets::Sets;
use crate::base::id::Id;
use crate::base::order::Gather;
use crate::read::grammar::{TokenId, TokenSet};

/// An engine's choices.
#[derive(Clone, Copy)]
pub enum Tables<'a> {
    TopDown(&'a Reached<Descent>),
    BottomUp(&'a Reached<Ascent>),
}

/// Where a parser chooses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Site {
    State(StateId),
    Set(SetId),
}

/// One of the ways on between which the parser must choose.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Side {
    pub state: StateId,
    pub way: Way,
}

/// What an input must do besides reaching a state.
#[derive(Clone, Copy)]
pub enum Route<'a> {
    Anywhere,
    /// Lead the bottom-up engine to this item set.
    ToSet(&'a Ascent, SetId),
    /// Pass exactly these symbols.
    Along(&'a [Symbol]),
}

pub struct Conflict<'a> {
    /// At least two. Those that end a rule come last.
    pub sides: Vec<Side>,
    pub reason: Undecided,
    pub tokens: &'a TokenSet,
    /// Not empty. Every side can go on with it.
    pub lookahead: &'a [TokenId],
    pub route: Route<'a>,
}

/// A conflict that `%prefer` or a soft keyword has settled.
#[derive(Clone, Copy)]
pub struct Settled<'a> {
    pub site: Site,
    pub overruling: &'a Overruling,
    pub winner: Side,
    pub loser: Side,
}

impl Side {
    /// `None` where it ends its rule.
    pub fn edge(self, network: &Network) -> Option<&Edge> {
        network.states[self.state].edge(self.way)
    }
}

impl<'a> Conflict<'a> {
    fn new(clash: &'a Clash, route: Route<'a>, side: impl Fn(Way) -> Side) -> Self {
        let Clash { ways, reason, tokens, lookahead } = clash;
        Conflict {
            sides: ways.iter().copied().map(side).into_list(),
            reason: *reason,
            tokens,
            lookahead,
            route,
        }
    }

    pub fn token(&self) -> TokenId {
        self.lookahead[0]
    }

    pub fn first_and_last(&self) -> [Side; 2] {
        [self.sides[0], self.sides[self.sides.len() - 1]]
    }

    /// The side that gets the token only from what follows its rule.
    pub fn leaving_side(&self, sets: &Sets) -> Option<Side> {
        self.sides.iter().copied().rfind(|side| {
            let (tokens, leaves) = sets.first_of_way(side.state, side.way);
            leaves && !tokens.contains(self.token())
        })
    }
}

impl<'a> Tables<'a> {
    /// The depth at which the search for lookahead had to stop.
    pub(super) fn cut_short(self) -> Option<usize> {
        match self {
            Tables::TopDown(reached) => reached.cut_short,
            Tables::BottomUp(reached) => reached.cut_short,
        }
    }

    pub(super) fn work(self) -> usize {
        match self {
            Tables::TopDown(reached) => reached.work,
            Tables::BottomUp(reached) => reached.work,
        }
    }

    pub(super) fn looks(self) -> &'a Looks {
        match self {
            Tables::TopDown(reached) => &reached.looks,
            Tables::BottomUp(reached) => &reached.looks,
        }
    }

    pub(super) fn conflicts(self, sets: &Sets) -> Vec<Conflict<'a>> {
        let mut conflicts = Vec::new();
        match self {
            Tables::TopDown(Reached { result: descent, .. }) => {
                for found in &descent.conflicts {
                    let side = |way| Side { state: found.state, way };
                    conflicts.push(Conflict::new(&found.clash, Route::Anywhere, side));
                }
            }
            Tables::BottomUp(Reached { result: ascent, .. }) => {
                for (id, set) in ascent.sets.entries() {
                    let side = |way| side_of_action(set, way, sets);
                    let conflict = |clash| Conflict::new(clash, Route::ToSet(ascent, id), side);
                    conflicts.extend(set.clashes.iter().map(conflict));
                }
            }
        }
        conflicts
    }

    pub(super) fn settled(self, sets: &Sets) -> Vec<Settled<'a>> {
        let settled = |site, overruling: &'a Overruling, side: &dyn Fn(Way) -> Side| Settled {
            site,
            overruling,
            winner: side(overruling.winner),
            loser: side(overruling.loser),
        };
        let mut all = Vec::new();
        match self {
            Tables::TopDown(reached) => {
                for &(state, ref overruling) in &reached.result.overrulings {
                    all.push(settled(Site::State(state), overruling, &|way| Side { state, way }));
                }
            }
            Tables::BottomUp(reached) => {
                for (id, set) in reached.result.sets.entries() {
                    let side = |way| side_of_action(set, way, sets);
                    all.extend(set.overrulings.iter().map(|each| settled(Site::Set(id), each, &side)));
                }
            }
        }
        all
    }
}

/// A shift stands for the first of the items that it moves, and accepting for the end of the entry point.
fn side_of_action(set: &ItemSet, action: Way, sets: &Sets) -> Side {
    let network = sets.network;
    let exit = |state: StateId| Side { state, way: network.states[state].exit_way() };
    match set.actions[action.index()] {
        Action::Shift(transition) => {
            let (item, way) = set.transitions[transition].sources[0];
            Side { state: set.state_of(item, network), way }
        }
        Action::Reduce { item, .. } => exit(set.state_of(item, network)),
        // Only the first of these can meet another action.
        Action::Accept | Action::ShiftAny | Action::Refuse => exit(network.start(sets.starts[0])),
    }
}
