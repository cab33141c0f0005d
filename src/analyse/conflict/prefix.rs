//! The shortest way from an entry point to a state, in a context where given tokens can come next.
//!
//! All that matters of a context is which tails of those tokens it can begin with. So the search runs
//! over pairs of a state and such a set, and what it finds is a real context, not merely one of Follow.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashSet};

use super::analysis::Link;
use super::explorer::{Explorer, is_settled};
use super::model::{Route, Side};
use crate::analyse::ascent::SetId;
use crate::analyse::automaton::{Edge, StateId, Symbol};
use crate::base::id::{Id, IdVec};
use crate::base::order::Gather;
use crate::read::grammar::{RuleId, TokenId};

/// A bit for each position in the tokens that must come next, and one for their end.
type Positions = u64;

/// A viable prefix: a beginning of some sentence.
pub struct Prefix<'a> {
    pub start: RuleId,
    /// What has been read, with each finished rule as one symbol.
    pub symbols: Vec<Symbol>,
    /// How many of the symbols lie in the innermost rule.
    pub own: usize,
    /// The calls under way, the outermost first.
    pub calls: Vec<Link<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    /// How far it is on its route.
    progress: usize,
    state: StateId,
    /// From where on the tokens can follow the state's rule.
    context: Positions,
}

#[derive(Clone, Copy)]
enum Step<'a> {
    Start(RuleId),
    Pass(usize, Symbol),
    Enter(usize, Link<'a>),
}

impl Route<'_> {
    fn beginning(self, entry_point: usize) -> usize {
        match self {
            Route::ToSet(ascent, _) => ascent.starts[entry_point].index(),
            Route::Anywhere | Route::Along(_) => 0,
        }
    }

    fn past(self, progress: usize, symbol: Symbol) -> Option<usize> {
        match self {
            Route::Anywhere => Some(progress),
            Route::ToSet(ascent, _) => {
                let set = &ascent.sets[SetId::new(progress)];
                Some(set.transitions[set.transition(symbol)?].to.index())
            }
            Route::Along(symbols) => (symbols.get(progress) == Some(&symbol)).then_some(progress + 1),
        }
    }

    fn end(self) -> usize {
        match self {
            Route::Anywhere => 0,
            Route::ToSet(_, set) => set.index(),
            Route::Along(symbols) => symbols.len(),
        }
    }
}

/// How far the rest of each rule can read into some tokens.
pub struct Upcoming<'e, 'a> {
    explorer: &'e Explorer<'a>,
    tokens: &'e [TokenId],
    /// For each position and state, where the rule can end. Reading all the tokens counts as ending.
    ends: Vec<IdVec<StateId, Positions>>,
}

impl<'e, 'a> Upcoming<'e, 'a> {
    pub fn new(explorer: &'e Explorer<'a>, tokens: &'e [TokenId]) -> Option<Self> {
        let network = explorer.network;
        let all_read = Positions::checked_shl(1, u32::try_from(tokens.len()).ok()?)?;
        explorer.spend(network.states.len() * (tokens.len() + 1))?;
        let mut ends = vec![IdVec::filled(0, network.states.len()); tokens.len()];
        ends.push(IdVec::filled(all_read, network.states.len()));
        let mut dependents: IdVec<StateId, Vec<StateId>> = IdVec::filled(Vec::new(), network.states.len());
        for (from, edge) in network.edges() {
            dependents[edge.to].push(from);
            edge.callee().into_iter().for_each(|callee| dependents[network.start(callee)].push(from));
        }
        let mut upcoming = Upcoming { explorer, tokens, ends };
        for at in (0..tokens.len()).rev() {
            let mut stale: BTreeSet<StateId> = network.states.ids().into_set();
            while let Some(state) = stale.pop_last() {
                explorer.spend(1 + network.states[state].edges.len())?;
                let ends = upcoming.ends_of_state(state, at, |_| true);
                if std::mem::replace(&mut upcoming.ends[at][state], ends) != ends {
                    stale.extend(&dependents[state]);
                }
            }
        }
        Some(upcoming)
    }

    /// A shortest prefix to `state` after which each of `sides`, all of that state, can read the tokens.
    pub fn prefix(&self, route: Route, state: StateId, sides: &[Side]) -> Option<Prefix<'a>> {
        let Explorer { network, sets, .. } = self.explorer;
        let needs: Vec<Positions> = sides.iter().map(|&side| self.ends_of_side(side)).into_list();
        let all_read: Positions = 1 << self.tokens.len();
        let context = all_read | if self.tokens.last() == Some(&TokenId::END) { all_read >> 1 } else { 0 };
        let start = |(number, &rule): (usize, &RuleId)| {
            (
                Node { progress: route.beginning(number), state: network.start(rule), context },
                Step::Start(rule),
            )
        };
        let mut found: Vec<(Node, Step)> = sets.starts.iter().enumerate().map(start).into_list();
        let mut queue: BinaryHeap<_> = (0..found.len()).map(|at| Reverse((0usize, at))).collect();
        let mut settled = HashSet::new();
        while let Some(Reverse((length, at))) = queue.pop() {
            let node = found[at].0;
            if !settled.insert(node) {
                continue;
            }
            let has_arrived = node.state == state && node.progress == route.end();
            if has_arrived && needs.iter().all(|need| need & node.context != 0) {
                return Some(retrace(&found, at));
            }
            let mut reach = |length, node, step| {
                queue.push(Reverse((length, found.len())));
                found.push((node, step));
            };
            for edge in &network.states[node.state].edges {
                self.explorer.spend(4)?;
                let symbol = edge.label.symbol;
                if let Some(progress) = route.past(node.progress, symbol) {
                    let length = length.saturating_add(self.explorer.length(symbol));
                    reach(length, Node { progress, state: edge.to, ..node }, Step::Pass(at, symbol));
                }
                if let Some(callee) = edge.callee() {
                    let context = self.context_of_call(edge, node.context)?;
                    let inside = Node { state: network.start(callee), context, ..node };
                    reach(length, inside, Step::Enter(at, (node.state, edge)));
                }
            }
        }
        None
    }

    fn context_of_call(&self, call: &Edge, outer: Positions) -> Option<Positions> {
        let mut context = 1 << self.tokens.len();
        for at in 0..self.tokens.len() {
            let mut ends = self.ends[at][call.to];
            if call.position == crate::analyse::automaton::Position::Operand {
                self.explorer.spend(self.explorer.network.states[call.to].edges.len())?;
                ends = self.ends_of_state(call.to, at, |next| !is_settled(call, next));
            }
            context |= Positions::from(ends & outer != 0) << at;
        }
        Some(context)
    }

    fn ends_of_side(&self, side: Side) -> Positions {
        side.edge(self.explorer.network).map_or(1, |edge| self.ends_of_edge(edge, 0))
    }

    fn ends_of_state(&self, state: StateId, at: usize, is_open: impl Fn(&Edge) -> bool) -> Positions {
        let state = &self.explorer.network.states[state];
        let edges = state.edges.iter().filter(|edge| is_open(edge));
        edges.fold(Positions::from(state.exit.is_some()) << at, |ends, edge| {
            ends | self.ends_of_edge(edge, at)
        })
    }

    fn ends_of_edge(&self, edge: &Edge, at: usize) -> Positions {
        let middles = match (edge.label.symbol, self.tokens.get(at)) {
            (Symbol::Token(wanted), Some(&token)) => {
                Positions::from(self.explorer.analysis.counts_as(token, wanted)) << (at + 1)
            }
            (Symbol::Rule(callee, _), _) => self.ends[at][self.explorer.network.start(callee)],
            _ => 1 << at,
        };
        let middles = (at..self.ends.len()).filter(|middle| middles >> middle & 1 == 1);
        middles.fold(0, |ends, middle| ends | self.ends[middle][edge.to])
    }
}

fn retrace<'a>(found: &[(Node, Step<'a>)], mut at: usize) -> Prefix<'a> {
    let (mut symbols, mut calls, mut own) = (Vec::new(), Vec::new(), None);
    loop {
        at = match found[at].1 {
            Step::Start(start) => {
                symbols.reverse();
                calls.reverse();
                return Prefix { start, own: own.unwrap_or(symbols.len()), symbols, calls };
            }
            Step::Pass(before, symbol) => {
                symbols.push(symbol);
                before
            }
            Step::Enter(before, call) => {
                own.get_or_insert(symbols.len());
                calls.push(call);
                before
            }
        };
    }
}
