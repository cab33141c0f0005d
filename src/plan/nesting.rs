//! Which calls count as a level of nesting.
//!
//! One call on each cycle counts, so that a bracket in the input is one level however many rules lie
//! between it and the next.

use std::collections::HashSet;

use crate::analyse::automaton::{Edge, Floor, Network, Position, StateId, Symbol};
use crate::base::id::IdVec;
use crate::read::grammar::{Engine, Grammar, RuleId};

/// A chain of rules with no cycle needs stack too, so every so many of its calls count as well.
const LONGEST_CHAIN: usize = 64;

/// Pairs of caller and callee.
pub(super) struct Nesting(HashSet<(RuleId, RuleId)>);

#[derive(Clone, Copy)]
enum Visit {
    Unseen,
    Open,
    /// With the length of the longest chain of uncounted calls from it.
    Done(usize),
}

impl Nesting {
    pub fn of(grammar: &Grammar, network: &Network) -> Self {
        let mut nesting = Nesting(HashSet::new());
        let mut visits = IdVec::filled(Visit::Unseen, network.rules.len());
        for &start in &grammar.starts {
            nesting.visit(grammar, network, start, &mut visits);
        }
        nesting
    }

    pub fn counts(&self, network: &Network, from: StateId, edge: &Edge) -> bool {
        edge.callee().is_some_and(|callee| self.0.contains(&(network.states[from].rule, callee)))
    }

    fn visit(
        &mut self,
        grammar: &Grammar,
        network: &Network,
        rule: RuleId,
        visits: &mut IdVec<RuleId, Visit>,
    ) -> Option<usize> {
        match visits[rule] {
            Visit::Unseen => visits[rule] = Visit::Open,
            Visit::Open => return None,
            Visit::Done(chain) => return Some(chain),
        }
        let mut longest = 0;
        for callee in
            network.states_of(rule).flat_map(|state| &network.states[state].edges).filter_map(Edge::callee)
        {
            match self
                .visit(grammar, network, callee, visits)
                .filter(|&chain| chain < LONGEST_CHAIN || grammar.engine == Engine::Lr)
            {
                Some(chain) => longest = longest.max(chain + 1),
                None => drop(self.0.insert((rule, callee))),
            }
        }
        visits[rule] = Visit::Done(longest);
        Some(longest)
    }
}

/// An operand whose floor is above its own operator: such calls nest only as deep as there are levels.
pub(super) fn climbs(edge: &Edge, operator: Option<crate::read::grammar::Level>) -> bool {
    let floor = if let Symbol::Rule(_, floor) = edge.label.symbol { floor } else { Floor::NONE };
    edge.position == Position::Operand && operator.is_some_and(|operator| floor.lowest > operator)
}
