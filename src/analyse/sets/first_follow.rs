//! Nullable, First, Follow and Director, as Anzai, Doi and Eguchi compute them.
//!
//! First = Γ\*d and Follow = Θ\*d. A symbol *vanishes* if it can match no input.

use crate::analyse::automaton::{Edge, Network, StateId, Symbol, Way};
use crate::analyse::closure::{Relation, closure};
use crate::base::id::IdVec;
use crate::base::order::Gather;
use crate::read::grammar::{RuleId, TokenId, TokenSet};

/// A system `u = R u + d`.
pub struct Equation {
    pub relation: Relation<RuleId>,
    pub d: IdVec<RuleId, TokenSet>,
}

pub struct Sets<'a> {
    pub network: &'a Network,
    pub starts: &'a [RuleId],
    /// Rules that no run calls put nothing into Follow. They are unused, or written out where they are used.
    pub in_use: IdVec<RuleId, bool>,
    /// The rule can end from this state with no more input.
    pub vanishes: IdVec<StateId, bool>,
    pub first: IdVec<RuleId, TokenSet>,
    /// First of what is left of the rule in this state.
    pub ahead: IdVec<StateId, TokenSet>,
    pub follow: IdVec<RuleId, TokenSet>,
}

impl Equation {
    pub fn solve(self) -> IdVec<RuleId, TokenSet> {
        closure(&self.relation, self.d)
    }
}

impl<'a> Sets<'a> {
    pub fn new(network: &'a Network, starts: &'a [RuleId], mut in_use: IdVec<RuleId, bool>) -> Self {
        let called = network.rules_called_from(starts);
        in_use.iter_mut().zip(called.iter()).for_each(|(used, called)| *used &= called);
        let vanishes = vanishing_states(network, |_| false);
        let mut sets = Sets {
            network,
            starts,
            in_use,
            vanishes,
            first: IdVec::default(),
            ahead: IdVec::default(),
            follow: IdVec::default(),
        };
        sets.first = sets.gamma().solve();
        sets.ahead = sets.first_of_states();
        sets.follow = sets.theta(|edge| sets.ahead[edge.to].clone()).solve();
        sets
    }

    pub fn is_nullable(&self, rule: RuleId) -> bool {
        self.vanishes[self.network.start(rule)]
    }

    /// The states from which a rule can end at the end of the input, where `EOF` matches.
    pub fn vanishing_at_the_end(&self) -> IdVec<StateId, bool> {
        vanishing_states(self.network, |token| token == TokenId::END)
    }

    pub fn symbol_vanishes(&self, symbol: Symbol) -> bool {
        match symbol {
            Symbol::Token(_) => false,
            Symbol::Rule(rule, _) => self.is_nullable(rule),
            Symbol::Action(_) | Symbol::Guard(_) => true,
        }
    }

    pub fn first_of(&self, symbol: Symbol) -> TokenSet {
        match symbol {
            Symbol::Token(token) => TokenSet::of(token),
            Symbol::Rule(rule, _) => self.first[rule].clone(),
            Symbol::Action(_) | Symbol::Guard(_) => TokenSet::default(),
        }
    }

    /// The edges that can be taken from `state` before any input is read, with the states that they leave.
    pub fn leading_edges(&self, state: StateId) -> Vec<(StateId, &'a Edge)> {
        self.edges_behind(state, |symbol| self.symbol_vanishes(symbol))
    }

    /// The edges that only symbols which one `passes` keep from `state`.
    pub(super) fn edges_behind(
        &self,
        state: StateId,
        passes: impl Fn(Symbol) -> bool,
    ) -> Vec<(StateId, &'a Edge)> {
        let mut seen = std::collections::HashSet::from([state]);
        let mut edges = self.network.states[state].edges.iter().map(|edge| (state, edge)).into_list();
        let mut next = 0;
        while let Some(&(_, edge)) = edges.get(next) {
            if passes(edge.label.symbol) && seen.insert(edge.to) {
                edges.extend(self.network.states[edge.to].edges.iter().map(|further| (edge.to, further)));
            }
            next += 1;
        }
        edges
    }

    /// Γ relates X to Y when X can begin with Y; d holds the tokens with which X itself can begin.
    pub fn gamma(&self) -> Equation {
        let mut equation = self.empty_equation();
        for rule in self.network.rules.ids() {
            for (_, edge) in self.leading_edges(self.network.start(rule)) {
                match edge.label.symbol {
                    Symbol::Token(token) => equation.d[rule].insert(token),
                    Symbol::Rule(callee, _) => equation.relation[rule].push(callee),
                    Symbol::Action(_) | Symbol::Guard(_) => {}
                }
            }
        }
        equation
    }

    /// Θ relates X to Y when Y can end with X; d holds what `after` gives for each call of X.
    pub fn theta(&self, mut after: impl FnMut(&Edge) -> TokenSet) -> Equation {
        let mut equation = self.empty_equation();
        self.starts.iter().for_each(|&start| equation.d[start].insert(TokenId::END));
        for (from, edge) in self.network.edges() {
            let caller = self.network.states[from].rule;
            if let Some(callee) = edge.callee().filter(|_| self.in_use[caller]) {
                equation.d[callee].add_all(&after(edge));
                equation.relation[callee].extend(self.vanishes[edge.to].then_some(caller));
            }
        }
        equation
    }

    /// The tokens with which a way can begin inside its own rule, and whether it can leave the rule with none.
    pub fn first_of_way(&self, state: StateId, way: Way) -> (TokenSet, bool) {
        let Some(edge) = self.network.states[state].edge(way) else { return (TokenSet::default(), true) };
        let mut tokens = self.first_of(edge.label.symbol);
        let passes = self.symbol_vanishes(edge.label.symbol);
        if passes {
            tokens.add_all(&self.ahead[edge.to]);
        }
        (tokens, passes && self.vanishes[edge.to])
    }

    /// The Director set of a way in its state: the paper's section 6.
    pub fn director(&self, state: StateId, way: Way) -> TokenSet {
        let (mut tokens, leaves) = self.first_of_way(state, way);
        if leaves {
            tokens.add_all(&self.follow[self.network.states[state].rule]);
        }
        tokens
    }

    fn first_of_states(&self) -> IdVec<StateId, TokenSet> {
        let mut relation: Relation<StateId> = IdVec::filled(Vec::new(), self.network.states.len());
        let mut d: IdVec<StateId, _> = IdVec::filled(TokenSet::default(), self.network.states.len());
        for (from, edge) in self.network.edges() {
            d[from].add_all(&self.first_of(edge.label.symbol));
            relation[from].extend(self.symbol_vanishes(edge.label.symbol).then_some(edge.to));
        }
        closure(&relation, d)
    }

    fn empty_equation(&self) -> Equation {
        let rules = self.network.rules.len();
        Equation { relation: IdVec::filled(Vec::new(), rules), d: IdVec::filled(TokenSet::default(), rules) }
    }
}

/// The states from which a rule can end with no other tokens than those that are `empty`.
fn vanishing_states(network: &Network, empty: impl Fn(TokenId) -> bool) -> IdVec<StateId, bool> {
    // Each edge waits for its target and, if it is a call, for the callee's start.
    let mut waiting: IdVec<StateId, Vec<(StateId, StateId)>> =
        IdVec::filled(Vec::new(), network.states.len());
    for (from, edge) in network
        .edges()
        .filter(|(_, edge)| !matches!(edge.label.symbol, Symbol::Token(token) if !empty(token)))
    {
        let other = edge.callee().map_or(edge.to, |callee| network.start(callee));
        waiting[edge.to].push((from, other));
        waiting[other].push((from, edge.to));
    }
    let mut vanishes: IdVec<StateId, bool> = IdVec::filled(false, network.states.len());
    let mut open: Vec<StateId> =
        network.states.ids().filter(|&state| network.states[state].exit.is_some()).into_list();
    while let Some(state) = open.pop() {
        if !std::mem::replace(&mut vanishes[state], true) {
            open.extend(waiting[state].iter().filter(|&&(_, other)| vanishes[other]).map(|&(from, _)| from));
        }
    }
    vanishes
}
