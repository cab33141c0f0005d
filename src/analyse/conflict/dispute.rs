//! A clash of either engine, in terms of the rules' automata.

use super::trail::Track;
use crate::analyse::ascent::{Action, Ascent, ItemSet};
use crate::analyse::automaton::{Edge, Network, StateId, Way};
use crate::analyse::descent::Descent;
use crate::analyse::lookahead::Undecided;
use crate::analyse::sets::Sets;
use crate::base::id::Id;
use crate::read::grammar::{TokenId, TokenSet};

/// One of the ways on between which the parser cannot choose.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Side {
    pub state: StateId,
    pub way: Way,
}

pub struct Dispute<'a> {
    /// At least two. Those that end a rule come last.
    pub sides: Vec<Side>,
    pub reason: Undecided,
    pub tokens: &'a TokenSet,
    /// Not empty. Every side can go on with it.
    pub lookahead: &'a [TokenId],
    /// What an input must do to come here.
    pub track: Track<'a>,
}

impl Side {
    /// `None` where it ends its rule.
    pub fn edge(self, network: &Network) -> Option<&Edge> {
        network.states[self.state].edge(self.way)
    }
}

impl Dispute<'_> {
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

pub fn of_descent(descent: &Descent) -> Vec<Dispute<'_>> {
    let disputes = descent.conflicts.iter().map(|conflict| Dispute {
        sides: conflict.clash.ways.iter().map(|&way| Side { state: conflict.state, way }).collect(),
        reason: conflict.clash.reason,
        tokens: &conflict.clash.tokens,
        lookahead: &conflict.clash.lookahead,
        track: Track::Anywhere,
    });
    disputes.collect()
}

pub fn of_ascent<'a>(ascent: &'a Ascent, sets: &Sets) -> Vec<Dispute<'a>> {
    let mut disputes = Vec::new();
    for (id, set) in ascent.sets.entries() {
        for clash in &set.clashes {
            let side = |way: &Way| side_of_action(set, set.actions[way.index()], sets);
            disputes.push(Dispute {
                sides: clash.ways.iter().map(side).collect(),
                reason: clash.reason,
                tokens: &clash.tokens,
                lookahead: &clash.lookahead,
                track: Track::ToSet(ascent, id),
            });
        }
    }
    disputes
}

/// A shift stands for the first of the items that it moves, and accepting for the end of the entry point.
fn side_of_action(set: &ItemSet, action: Action, sets: &Sets) -> Side {
    let network = sets.network;
    let exit = |state: StateId| Side { state, way: network.states[state].exit_way() };
    match action {
        Action::Shift(transition) => {
            let (item, way) = set.transitions[transition].sources[0];
            Side { state: set.state_of(item, network), way }
        }
        Action::Reduce { item, .. } => exit(set.state_of(item, network)),
        Action::Accept => exit(network.start(sets.starts[0])),
    }
}
