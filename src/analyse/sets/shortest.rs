//! The shortest way to finish a rule from each of its states.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::analyse::automaton::{Network, StateId, Symbol, Way};
use crate::base::id::{Id, IdVec};
use crate::read::grammar::TokenId;

#[derive(Clone, Copy, Debug)]
pub struct Shortest {
    /// Saturates: a chain of rules can double it at each link.
    pub tokens: usize,
    pub way: Way,
}

/// Knuth's form of Dijkstra's search: an edge is ready once its target and its callee are settled.
/// Following the ways always ends.
pub fn shortest_ends(network: &Network) -> IdVec<StateId, Shortest> {
    let mut waiting: IdVec<StateId, Vec<(StateId, Way)>> = IdVec::filled(Vec::new(), network.states.len());
    let mut queue = BinaryHeap::new();
    for (id, state) in network.states.entries() {
        queue.extend(state.exit.as_ref().map(|_| Reverse((0usize, id, state.exit_way()))));
        for (way, edge) in state.edges.iter().enumerate() {
            let needs = [edge.to].into_iter().chain(edge.callee().map(|callee| network.start(callee)));
            needs.for_each(|needed| waiting[needed].push((id, Way::new(way))));
        }
    }
    let mut settled: IdVec<StateId, Option<Shortest>> = IdVec::filled(None, network.states.len());
    while let Some(Reverse((tokens, state, way))) = queue.pop() {
        if settled[state].is_some() {
            continue;
        }
        settled[state] = Some(Shortest { tokens, way });
        for &(from, way) in &waiting[state] {
            let edge = &network.states[from].edges[way.index()];
            let own = match edge.label.symbol {
                // A way through `EOF` is of use only at the very end.
                Symbol::Token(TokenId::END) => Some(2),
                Symbol::Token(_) => Some(1),
                Symbol::Rule(callee, _) => settled[network.start(callee)].map(|callee| callee.tokens),
                Symbol::Action(_) | Symbol::Guard(_) => Some(0),
            };
            queue.extend(
                own.zip(settled[edge.to])
                    .map(|(own, rest)| Reverse((own.saturating_add(rest.tokens), from, way))),
            );
        }
    }
    settled.iter().map(|shortest| shortest.unwrap_or(Shortest { tokens: usize::MAX, way: Way(0) })).collect()
}
