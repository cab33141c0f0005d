//! What making a choice brings to light: ways that stay undecided, and ways that lose to a preference.

use std::collections::BTreeMap;

use crate::analyse::automaton::Way;
use crate::base::order::Gather;
use crate::read::grammar::{TokenId, TokenSet};

/// For one pair of ways. They only seed the search for an input that is lost.
const MOST_OVERRULINGS: usize = 6;

/// Ways that the lookahead does not tell apart.
#[derive(Clone, Debug)]
pub struct Clash {
    pub ways: Vec<Way>,
    pub reason: Undecided,
    /// The next tokens for which they clash.
    pub tokens: TokenSet,
    /// One string of tokens with which they all go on.
    pub lookahead: Vec<TokenId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Undecided {
    /// No way is preferred to the others.
    Tie,
    /// One is, but the budget ran out before all the lookahead that comes first was used.
    PreferenceMustWait,
}

/// `%prefer`, or a soft keyword, has decided against a way that also goes on with `lookahead`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Overruling {
    pub winner: Way,
    pub loser: Way,
    pub lookahead: Vec<TokenId>,
}

#[derive(Default)]
pub(super) struct Findings {
    clashes: BTreeMap<(Vec<Way>, Undecided), Clash>,
    /// By winner and loser.
    overruled: BTreeMap<(Way, Way), Vec<Vec<TokenId>>>,
}

impl Findings {
    pub fn len(&self) -> usize {
        self.clashes.len() + self.overruled.len()
    }

    pub fn clash(&mut self, ways: Vec<Way>, reason: Undecided, lookahead: &[TokenId]) {
        let clash = self.clashes.entry((ways, reason)).or_insert_with_key(|(ways, _)| Clash {
            ways: ways.clone(),
            reason,
            tokens: TokenSet::default(),
            lookahead: lookahead.to_vec(),
        });
        clash.tokens.insert(lookahead[0]);
    }

    pub fn overrule(&mut self, winner: Way, loser: Way, lookahead: &[TokenId]) {
        let known = self.overruled.entry((winner, loser)).or_default();
        if known.len() < MOST_OVERRULINGS {
            known.push(lookahead.to_vec());
        }
    }

    /// Adds what was found behind some path of the same length, as if it were found behind `path`.
    pub fn add_behind(&mut self, path: &[TokenId], found: &Findings) {
        let moved = |lookahead: &[TokenId]| [path, &lookahead[path.len()..]].concat();
        for clash in found.clashes.values() {
            self.clash(clash.ways.clone(), clash.reason, &moved(&clash.lookahead));
        }
        for (&(winner, loser), lookaheads) in &found.overruled {
            lookaheads.iter().for_each(|lookahead| self.overrule(winner, loser, &moved(lookahead)));
        }
    }

    pub fn into_lists(self) -> (Vec<Clash>, Vec<Overruling>) {
        let overrulings = self.overruled.into_iter().flat_map(|((winner, loser), lookaheads)| {
            lookaheads.into_iter().map(move |lookahead| Overruling { winner, loser, lookahead })
        });
        (self.clashes.into_values().into_list(), overrulings.into_list())
    }
}
