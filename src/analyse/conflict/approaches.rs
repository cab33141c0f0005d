//! The shortest way to each state from the start of its rule, and to each rule from an entry point.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::analysis::Link;
use super::explorer::Explorer;
use crate::analyse::automaton::{Position, StateId};
use crate::base::id::IdVec;
use crate::read::grammar::RuleId;

pub struct Approaches<'a> {
    /// The tokens before each state, and the edge that leads to it.
    states: IdVec<StateId, (usize, Option<Link<'a>>)>,
    /// The tokens around each rule, and its call.
    rules: IdVec<RuleId, (usize, Option<Link<'a>>)>,
}

impl<'a> Approaches<'a> {
    pub fn new(explorer: &Explorer<'a>) -> Self {
        let network = explorer.network;
        let mut states: IdVec<StateId, _> = IdVec::filled((usize::MAX, None), network.states.len());
        let mut queue: BinaryHeap<_> =
            network.rules.ids().map(|rule| Reverse((0, network.start(rule)))).collect();
        queue.iter().for_each(|&Reverse((_, start))| states[start].0 = 0);
        while let Some(Reverse((before, from))) = queue.pop() {
            for edge in &network.states[from].edges {
                let length = explorer.length(edge.label.symbol).saturating_add(before);
                if length < states[edge.to].0 {
                    states[edge.to] = (length, Some((from, edge)));
                    queue.push(Reverse((length, edge.to)));
                }
            }
        }
        let mut rules: IdVec<RuleId, _> = IdVec::filled((usize::MAX, None), network.rules.len());
        let mut queue: BinaryHeap<_> =
            explorer.sets.starts.iter().map(|&start| Reverse((0, start))).collect();
        queue.iter().for_each(|&Reverse((_, start))| rules[start].0 = 0);
        while let Some(Reverse((around, caller))) = queue.pop() {
            for from in network.states_of(caller) {
                for edge in
                    network.states[from].edges.iter().filter(|edge| edge.position != Position::Operand)
                {
                    let length = states[from]
                        .0
                        .saturating_add(explorer.shortest[edge.to].tokens)
                        .saturating_add(around);
                    if let Some(callee) = edge.callee().filter(|&callee| length < rules[callee].0) {
                        rules[callee] = (length, Some((from, edge)));
                        queue.push(Reverse((length, callee)));
                    }
                }
            }
        }
        Approaches { states, rules }
    }

    pub fn tokens_before(&self, state: StateId) -> usize {
        self.states[state].0
    }

    /// The edges from the start of the state's rule, the last first.
    pub fn edges_to(&self, state: StateId) -> impl Iterator<Item = Link<'a>> {
        std::iter::successors(self.states[state].1, |&(from, _)| self.states[from].1)
    }

    /// `None` for an entry point.
    pub fn call_of(&self, rule: RuleId) -> Option<Link<'a>> {
        self.rules[rule].1
    }
}
