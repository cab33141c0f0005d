//! What can come next in each state and after each rule, as far as a horizon.

use std::collections::{BTreeSet, HashSet};

use super::trie::{Trie, TrieId, Tries};
use crate::analyse::automaton::{Edge, Position, StateId, Symbol, Way};
use crate::analyse::sets::Sets;
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::read::grammar::{RuleId, TokenId, TokenSet};

/// How far tries reach: `depth` tokens, but on only behind those in `through`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Horizon {
    pub depth: usize,
    pub through: TokenSet,
}

pub struct Forecast<'a> {
    pub sets: &'a Sets<'a>,
    pub horizon: Horizon,
    pub tries: Tries,
    pub call_sites: IdVec<RuleId, Vec<(StateId, &'a Edge)>>,
    /// What is left of the rule in each state.
    pub ahead: IdVec<StateId, TrieId>,
    /// What follows each rule, for any of its callers.
    pub follow: IdVec<RuleId, TrieId>,
}

impl<'a> Forecast<'a> {
    pub fn new(sets: &'a Sets<'a>, horizon: Horizon, budget: usize) -> Self {
        let network = sets.network;
        let mut call_sites = network.call_sites();
        call_sites
            .iter_mut()
            .for_each(|sites| sites.retain(|&(from, _)| sets.in_use[network.states[from].rule]));
        let mut forecast = Forecast {
            sets,
            horizon,
            tries: Tries::new(budget),
            call_sites,
            ahead: IdVec::filled(TrieId::NOTHING, network.states.len()),
            follow: IdVec::filled(TrieId::NOTHING, network.rules.len()),
        };
        if forecast.horizon.depth == 1 {
            forecast.take_from_sets();
        } else {
            forecast.solve_ahead();
            forecast.solve_follow();
        }
        forecast
    }

    fn take_from_sets(&mut self) {
        let sets = self.sets;
        let flat = |tokens, ends| Trie { ends, tokens, deeper: Vec::new() };
        self.ahead = sets
            .ahead
            .entries()
            .map(|(state, tokens)| self.tries.add(flat(tokens.clone(), sets.vanishes[state])))
            .collect();
        let theta = sets.theta(|edge| {
            let after = self.after_call(edge);
            self.tries.get(after).tokens.clone()
        });
        self.follow =
            theta.solve().iter().map(|tokens| self.tries.add(flat(tokens.clone(), false))).collect();
    }

    fn solve_ahead(&mut self) {
        let network = self.sets.network;
        let mut dependents: IdVec<StateId, Vec<StateId>> = IdVec::filled(Vec::new(), network.states.len());
        for (from, edge) in network.edges() {
            dependents[edge.to].push(from);
            edge.callee().into_iter().for_each(|callee| dependents[network.start(callee)].push(from));
        }
        let mut stale: BTreeSet<StateId> = network.states.ids().into_set();
        while let Some(state) = stale.pop_last().filter(|_| !self.tries.is_exhausted()) {
            let ways: Vec<TrieId> = network.states[state].ways().map(|way| self.way(state, way)).into_list();
            let ahead = self.tries.union_of(ways);
            if std::mem::replace(&mut self.ahead[state], ahead) != ahead {
                stale.extend(&dependents[state]);
            }
        }
    }

    fn solve_follow(&mut self) {
        let network = self.sets.network;
        let end = self.token(TokenId::END);
        self.sets.starts.iter().for_each(|&start| self.follow[start] = end);
        let mut stale: BTreeSet<RuleId> =
            network.rules.ids().filter(|&rule| self.sets.in_use[rule]).into_set();
        while let Some(caller) = stale.pop_first().filter(|_| !self.tries.is_exhausted()) {
            for edge in network.states_of(caller).flat_map(|state| &network.states[state].edges) {
                let Some(callee) = edge.callee() else { continue };
                let context = self.context_of_call(edge, self.follow[caller]);
                let follow = self.tries.union(self.follow[callee], context);
                if std::mem::replace(&mut self.follow[callee], follow) != follow {
                    stale.insert(callee);
                }
            }
        }
    }

    pub fn token(&mut self, token: TokenId) -> TrieId {
        let goes_on = self.horizon.depth > 1 && self.horizon.through.contains(token);
        let deeper = if goes_on { vec![(token, TrieId::EPSILON)] } else { Vec::new() };
        self.tries.add(Trie { ends: false, tokens: TokenSet::of(token), deeper })
    }

    pub fn join(&mut self, front: TrieId, back: TrieId) -> TrieId {
        self.tries.join(front, back, self.horizon.depth)
    }

    /// What is left of the rule when this way is taken.
    pub fn way(&mut self, state: StateId, way: Way) -> TrieId {
        let network = self.sets.network;
        let Some(edge) = network.states[state].edge(way) else { return TrieId::EPSILON };
        let symbol = match edge.label.symbol {
            Symbol::Token(token) => self.token(token),
            Symbol::Rule(rule, _) => self.ahead[network.start(rule)],
            Symbol::Action(_) | Symbol::Guard(_) => TrieId::EPSILON,
        };
        self.join(symbol, self.ahead[edge.to])
    }

    /// What follows a call, given what follows its caller.
    pub fn context_of_call(&mut self, call: &Edge, outer: TrieId) -> TrieId {
        let after = self.after_call(call);
        self.join(after, outer)
    }

    /// What is left of the caller. The operators after an operand are left out: precedence has settled
    /// whether the operand takes them.
    pub fn after_call(&mut self, call: &Edge) -> TrieId {
        match call.position {
            Position::Turn | Position::Inner => self.ahead[call.to],
            Position::Operand => self.without_operators(call.to),
        }
    }

    fn without_operators(&mut self, state: StateId) -> TrieId {
        let (mut seen, mut open, mut ways) = (HashSet::from([state]), vec![state], Vec::new());
        while let Some(state) = open.pop() {
            let here = &self.sets.network.states[state];
            for way in here.ways() {
                match here.edge(way) {
                    Some(edge) if edge.label.level().is_some() => {}
                    Some(edge) if matches!(edge.label.symbol, Symbol::Action(_)) => {
                        open.extend(seen.insert(edge.to).then_some(edge.to));
                    }
                    _ => ways.push(self.way(state, way)),
                }
            }
        }
        self.tries.union_of(ways)
    }

    /// The rules whose callers must be told apart if those of `rules` must.
    pub fn sensitive_rules(&mut self, rules: impl IntoIterator<Item = RuleId>) -> IdVec<RuleId, bool> {
        let mut sensitive: IdVec<RuleId, bool> = IdVec::filled(false, self.follow.len());
        let mut open: Vec<RuleId> = rules.into_iter().into_list();
        while let Some(rule) = open.pop() {
            if std::mem::replace(&mut sensitive[rule], true) {
                continue;
            }
            for (from, call) in self.call_sites[rule].clone() {
                let after = self.after_call(call);
                open.extend(
                    self.tries
                        .is_open(after, self.horizon.depth)
                        .then_some(self.sets.network.states[from].rule),
                );
            }
        }
        sensitive
    }

    /// Whether `token` follows `rule` only by way of `edge` itself, as a dangling `else` does. Then
    /// leaving the rule can go on in no way that taking the edge cannot, however far one looks.
    pub fn follows_only_through(&self, rule: RuleId, token: TokenId, edge: &Edge) -> bool {
        let mut seen = HashSet::from([rule]);
        let mut open = vec![rule];
        while let Some(rule) = open.pop() {
            for &(from, call) in &self.call_sites[rule] {
                let mut next = self.sets.leading_edges(call.to).into_iter().map(|(_, next)| next);
                // A caller that cannot do without the edge would miss it, if its callee took it.
                let is_the_edge = |next: &Edge| {
                    self.sets.vanishes[call.to] && next.to == edge.to && next.places == edge.places
                };
                if next
                    .any(|next| !is_the_edge(next) && self.sets.first_of(next.label.symbol).contains(token))
                {
                    return false;
                }
                let caller = self.sets.network.states[from].rule;
                open.extend(
                    Some(caller).filter(|&caller| self.sets.vanishes[call.to] && seen.insert(caller)),
                );
            }
        }
        true
    }
}
