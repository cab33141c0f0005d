//! Under `%indent` and the contextual lexer: the tokens that can begin a line, behind the layout tokens before it.
//!
//! Whether a line holds a token or only a comment must be known before an INDENT or DEDENT is given for it.

use crate::analyse::automaton::{Network, StateId, Symbol};
use crate::analyse::sets::{Relation, Sets, closure};
use crate::base::id::IdVec;
use crate::read::grammar::{Grammar, Lexer, TokenId, TokenSet};

pub(super) struct LineStarts {
    /// For each state, what can come behind an INDENT that is next, and behind DEDENTs that are.
    deeper: IdVec<StateId, TokenSet>,
    shallower: IdVec<StateId, TokenSet>,
}

impl LineStarts {
    pub fn of(grammar: &Grammar, network: &Network) -> Option<Self> {
        let layout = grammar.indentation.as_ref().filter(|_| grammar.lexer == Lexer::Contextual)?;
        let sets = Sets::new(network, &grammar.starts, grammar.rules_in_use());
        Some(LineStarts { deeper: behind(&sets, layout.indent), shallower: behind(&sets, layout.dedent) })
    }

    /// For any of these states, or for any state at all if there are none.
    pub fn from(&self, states: &[StateId]) -> [TokenSet; 2] {
        [&self.deeper, &self.shallower].map(|behind| match states {
            [] => behind.iter().flat_map(TokenSet::iter).collect(),
            _ => states.iter().flat_map(|&state| behind[state].iter()).collect(),
        })
    }
}

/// What can come behind a run of `token`s that begins at each state.
fn behind(sets: &Sets, token: TokenId) -> IdVec<StateId, TokenSet> {
    let network = sets.network;
    let mut relation: Relation<StateId> = IdVec::filled(Vec::new(), network.states.len());
    let mut next: IdVec<StateId, _> = IdVec::filled(TokenSet::default(), network.states.len());
    let sites = network.call_sites();
    for (id, state) in network.states.entries() {
        for edge in &state.edges {
            let is_the_token = edge.label.symbol == Symbol::Token(token);
            if is_the_token {
                network.states[edge.to].ways().for_each(|way| next[id].add_all(&sets.director(edge.to, way)));
            }
            relation[id].extend((is_the_token || sets.symbol_vanishes(edge.label.symbol)).then_some(edge.to));
            relation[id].extend(edge.callee().map(|callee| network.start(callee)));
        }
        relation[id].extend(state.exit.iter().flat_map(|_| &sites[state.rule]).map(|(_, call)| call.to));
    }
    closure(&relation, next)
}
