//! What can match without taking any input, judged on the rules as they are written.
//!
//! `EOF` takes nothing, so it counts. The automata are built with this knowledge; the sets come after them.

use crate::base::id::IdVec;
use crate::read::grammar::{Alternative, Grammar, Item, ItemKind, RuleId, Times, TokenId};

pub(super) struct Emptiness(IdVec<RuleId, bool>);

impl Emptiness {
    pub fn of(grammar: &Grammar) -> Self {
        let users = grammar.users();
        let mut known = Emptiness(IdVec::filled(false, grammar.rules.len()));
        let mut stale: IdVec<RuleId, bool> = IdVec::filled(true, grammar.rules.len());
        let mut open: std::collections::VecDeque<RuleId> = grammar.rules.ids().rev().collect();
        while let Some(rule) = open.pop_front() {
            stale[rule] = false;
            if !known.0[rule] && known.choice(&grammar.rules[rule].alternatives) {
                known.0[rule] = true;
                open.extend(users[rule].iter().filter(|&&user| !std::mem::replace(&mut stale[user], true)));
            }
        }
        known
    }

    pub fn rule(&self, rule: RuleId) -> bool {
        self.0[rule]
    }

    pub fn alternative(&self, alternative: &Alternative) -> bool {
        alternative.items.iter().all(|item| self.item(item))
    }

    pub fn item(&self, item: &Item) -> bool {
        match &item.kind {
            &ItemKind::Token(token) => token == TokenId::END,
            &ItemKind::Rule(rule) => self.rule(rule),
            ItemKind::Output(_) | ItemKind::Fresh | ItemKind::Action(_) => true,
            ItemKind::Echo(item) | ItemKind::Bind(_, item) => self.item(item),
            ItemKind::Repeat { item, times, .. } => *times != Times::AtLeastOnce || self.item(item),
            ItemKind::Group(alternatives) => self.choice(alternatives),
        }
    }

    fn choice(&self, alternatives: &[Alternative]) -> bool {
        alternatives.iter().any(|alternative| self.alternative(alternative))
    }
}
