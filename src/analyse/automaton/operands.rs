//! How precedence limits the operands that end a rule's alternatives, top-down.

use std::collections::BTreeSet;

use super::network::{Floor, Position};
use crate::base::order::Gather;
use crate::read::grammar::{Alternative, Associativity, End, Engine, Grammar, Item, Level, RuleId};

/// The levels of a rule's alternatives that begin with the rule.
pub(super) struct Operators<'a> {
    grammar: &'a Grammar,
    rule: RuleId,
    levels: BTreeSet<Level>,
}

/// The rule's calls to itself that can end an alternative.
#[derive(Default)]
pub(super) struct LastCalls<'a> {
    items: Vec<&'a Item>,
    /// Present if the alternative has a level.
    floor: Option<Floor>,
}

impl<'a> Operators<'a> {
    pub fn of(grammar: &'a Grammar, rule: RuleId) -> Self {
        let alternatives = grammar.rules[rule].alternatives.iter().filter(|_| grammar.engine == Engine::Ll);
        let rounds = alternatives.filter(|alternative| !alternative.calls_of(rule, End::Front).is_empty());
        Operators { grammar, rule, levels: rounds.filter_map(|round| round.level).into_set() }
    }

    pub fn level(&self, alternative: &Alternative) -> Option<Level> {
        alternative.level.filter(|_| !self.levels.is_empty())
    }

    pub fn last_calls(&self, alternative: &'a Alternative) -> LastCalls<'a> {
        let floor = self.level(alternative).map(|level| self.floor(level));
        LastCalls { items: alternative.calls_of(self.rule, End::Back), floor }
    }

    /// Whether the rule is ever called with a floor.
    pub fn has_operands(&self) -> bool {
        let mut calls = self.grammar.rules[self.rule].alternatives.iter().map(|each| self.last_calls(each));
        calls.any(|calls| calls.floor.is_some() && !calls.is_empty())
    }

    /// Floors that admit the same operators are made equal, so that their calls can share a prefix.
    fn floor(&self, level: Level) -> Floor {
        let associativity = self.grammar.levels[level];
        let threshold = Level(level.0 + u32::from(associativity != Associativity::Right));
        Floor {
            lowest: self
                .levels
                .range(..threshold)
                .next_back()
                .map_or(Level(0), |refused| Level(refused.0 + 1)),
            bars: Some(level)
                .filter(|level| associativity == Associativity::None && self.levels.contains(level)),
        }
    }
}

impl LastCalls<'_> {
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// How the call at `item` is made.
    pub fn manner(&self, item: &Item) -> (Position, Floor) {
        match self.floor.filter(|_| self.items.iter().any(|&call| std::ptr::eq(call, item))) {
            Some(floor) => (Position::Operand, floor),
            None => (Position::Inner, Floor::NONE),
        }
    }
}
