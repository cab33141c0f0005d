//! Settles, by their levels, the end of one alternative against an operator that would extend its operand.

use std::collections::BTreeMap;

use super::model::Action;
use crate::analyse::automaton::{StateId, Symbol, Way};
use crate::analyse::lookahead::{Contender, Tries};
use crate::analyse::sets::Sets;
use crate::base::order::Gather;
use crate::read::grammar::{Associativity, Grammar, Level, Settling, TokenSet};

pub(super) struct Precedence<'a> {
    pub grammar: &'a Grammar,
    pub sets: &'a Sets<'a>,
}

impl Precedence<'_> {
    /// Takes from each contender the tokens on which it loses. `edges` gives, for a contender that is one
    /// way of one kernel item, that way. Returns the operators of the non-associative levels.
    pub fn settle(
        &self,
        kernel: &[StateId],
        edges: &[Option<(StateId, Way)>],
        actions: &mut [Action],
        contenders: &mut [Contender],
        tries: &mut Tries,
    ) -> Vec<(Level, TokenSet)> {
        if self.grammar.levels.is_empty() || self.grammar.settling == Settling::Yacc {
            return Vec::new();
        }
        let endings: Vec<(usize, Level)> = edges
            .iter()
            .enumerate()
            .filter_map(|(at, edge)| Some((at, self.ending_level(kernel, (*edge)?)?)))
            .into_list();
        let operators = self.operators(kernel);
        for (&level, tokens) in &operators {
            let mut an_ending_wins = false;
            let mut lose = |contender: &mut Contender| {
                contender.local = tries.without(contender.local, tokens);
                contender.full = tries.without(contender.full, tokens);
            };
            for &(at, ending) in &endings {
                let associativity = self.grammar.levels[level];
                if ending < level || (ending == level && associativity == Associativity::Right) {
                    lose(&mut contenders[at]);
                    continue;
                }
                an_ending_wins = true;
                if let (Action::Reduce { bars, .. }, true) =
                    (&mut actions[at], ending == level && associativity == Associativity::None)
                {
                    *bars = Some(level);
                }
            }
            let is_ending = |at: usize| {
                endings.iter().any(|ending| ending.0 == at)
                    || edges.get(at).copied().flatten().is_some_and(|edge| self.is_exit(edge))
            };
            contenders
                .iter_mut()
                .enumerate()
                .filter(|(at, _)| an_ending_wins && !is_ending(*at))
                .for_each(|(_, contender)| lose(contender));
        }
        operators
            .into_iter()
            .filter(|(level, _)| self.grammar.levels[*level] == Associativity::None)
            .into_list()
    }

    fn is_exit(&self, (state, way): (StateId, Way)) -> bool {
        self.sets.network.states[state].edge(way).is_none()
    }

    /// The level of the alternative that this way ends, by a reduction or by a last action, if the
    /// operand that has just been read is of its own rule.
    fn ending_level(&self, kernel: &[StateId], (id, way): (StateId, Way)) -> Option<Level> {
        let network = self.sets.network;
        kernel.iter().find(|&&item| {
            network.states[item].rule == network.states[id].rule && self.follows_own_call(item)
        })?;
        let state = match network.states[id].edge(way) {
            Some(edge) if matches!(edge.label.symbol, Symbol::Action(_)) => &network.states[edge.to],
            Some(_) => return None,
            None => &network.states[id],
        };
        self.grammar.rules[state.rule].alternatives[state.exit.as_ref()?.alternative?].level
    }

    fn follows_own_call(&self, id: StateId) -> bool {
        let (network, rule) = (self.sets.network, self.sets.network.states[id].rule);
        network.states[network.start(rule)]
            .edges
            .iter()
            .any(|edge| edge.callee() == Some(rule) && edge.to == id)
    }

    /// The numbers of the alternatives that a state lies in.
    fn endings_from(&self, state: StateId) -> impl Iterator<Item = usize> {
        let states = &self.sets.network.states;
        let (mut seen, mut open) = ([state].into_set(), vec![state]);
        while let Some(state) = open.pop() {
            open.extend(states[state].edges.iter().map(|edge| edge.to).filter(|&to| seen.insert(to)));
        }
        seen.into_iter().filter_map(|state| states[state].exit.as_ref()?.alternative)
    }

    /// By level, the tokens with which the kernel goes on only as an operator of that level.
    fn operators(&self, kernel: &[StateId]) -> BTreeMap<Level, TokenSet> {
        let network = self.sets.network;
        let mut levels: BTreeMap<Option<Level>, TokenSet> = BTreeMap::new();
        for &id in kernel {
            let state = &network.states[id];
            let follows_own_call = self.follows_own_call(id);
            for (way, edge) in state.ways().zip(&state.edges) {
                let alternatives = &self.grammar.rules[state.rule].alternatives;
                let found: Vec<Option<Level>> = match follows_own_call {
                    true => self.endings_from(edge.to).map(|ending| alternatives[ending].level).into_list(),
                    false => vec![None],
                };
                found.into_iter().for_each(|level| {
                    levels.entry(level).or_default().add_all(&self.sets.first_of_way(id, way).0)
                });
            }
        }
        let own = |(level, tokens): (&Option<Level>, &TokenSet)| {
            let others = levels.iter().filter(|(other, _)| *other != level);
            Some(((*level)?, others.fold(tokens.clone(), |rest, (_, taken)| rest.without(taken))))
        };
        levels.iter().filter_map(own).into_map()
    }
}
