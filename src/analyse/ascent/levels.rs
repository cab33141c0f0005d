//! Settles a reduction against a shift of any rule by their levels, and what is left as yacc does.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::choosing::Choosing;
use super::model::{Action, ByDefault, Ending, ItemSet};
use crate::analyse::automaton::{Network, Symbol, Way};
use crate::analyse::lookahead::{Clash, Tries};
use crate::base::id::Id;
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{Associativity, Grammar, Item, ItemKind, Level, Settling, TokenId, TokenSet};

pub(super) struct Settler<'s> {
    pub grammar: &'s Grammar,
    pub network: &'s Network,
    pub tries: &'s mut Tries,
    pub set: &'s mut ItemSet,
    pub choosing: &'s mut Choosing,
}

impl Settler<'_> {
    fn ending(&self, way: Way) -> Option<Ending> {
        let Action::Reduce { item, .. } = self.set.actions[way.index()] else { return None };
        let state = &self.network.states[self.set.state_of(item, self.network)];
        Some(Ending { rule: state.rule, alternative: state.exit.as_ref()?.alternative? })
    }

    /// Shifts first, and then reductions as their alternatives stand in the text.
    fn order(&self, way: Way) -> Option<usize> {
        self.ending(way)
            .map(|ending| self.grammar.rules[ending.rule].alternatives[ending.alternative].span.start)
    }

    /// Alternatives that read the same symbols have one end, but yacc asks the level of each.
    fn levels_of(&self, ending: Ending) -> Vec<Option<Level>> {
        let alternatives = &self.grammar.rules[ending.rule].alternatives[ending.alternative..];
        let is_same = |(one, other): (&Item, &Item)| match (&one.kind, &other.kind) {
            (ItemKind::Token(one), ItemKind::Token(other)) => one == other,
            (ItemKind::Rule(one), ItemKind::Rule(other)) => one == other,
            _ => false,
        };
        let (own, is_yacc) = (&alternatives[0].items, self.grammar.settling == Settling::Yacc);
        let twins = alternatives[1..].iter().filter(|other| {
            is_yacc && other.items.len() == own.len() && own.iter().zip(&other.items).all(is_same)
        });
        alternatives[..1].iter().chain(twins).map(|alternative| alternative.wide_level).into_list()
    }

    fn holds(&self, way: Way, token: TokenId) -> bool {
        self.tries.get(self.choosing.contenders[way.index()].full).tokens.contains(token)
    }

    fn lose(&mut self, way: Way, tokens: &TokenSet) {
        let contender = &mut self.choosing.contenders[way.index()];
        contender.local = self.tries.without(contender.local, tokens);
        contender.full = self.tries.without(contender.full, tokens);
    }

    /// Each reduction in turn meets the shifts that those before it have left. Gives the alternatives whose level has
    /// settled something.
    pub fn by_levels(&mut self, may_settle: impl Fn(Way, TokenId) -> bool) -> BTreeSet<Ending> {
        let ways = (0..self.set.actions.len()).map(Way::new).into_list();
        let shift = |&way: &Way| {
            let Action::Shift(at) = self.set.actions[way.index()] else { return None };
            let Symbol::Token(token) = self.set.transitions[at].symbol else { return None };
            Some((way, token, *self.grammar.token_levels.get(&token)?))
        };
        let shifts = ways.iter().filter_map(shift).into_list();
        let mut reductions = ways.iter().filter_map(|&way| Some((way, self.ending(way)?))).into_list();
        reductions.order_by_key(|&(way, _)| self.order(way));
        let (mut used, mut refused) = (BTreeSet::new(), TokenSet::default());
        for (reduction, ending) in reductions.into_iter().filter(|_| !shifts.is_empty()) {
            let mut losses = Vec::new();
            for own in self.levels_of(ending) {
                let mut lost = TokenSet::default();
                for &(shift, token, level) in &shifts {
                    let meets = self.holds(shift, token)
                        && self.holds(reduction, token)
                        && may_settle(reduction, token);
                    let Some(own) = own.filter(|_| meets) else { continue };
                    match (level.cmp(&own), self.grammar.levels[level]) {
                        (Ordering::Equal, Associativity::Unstated) => continue,
                        (Ordering::Equal, Associativity::None) => refused.insert(token),
                        (Ordering::Greater, _) | (Ordering::Equal, Associativity::Right) => {
                            lost.insert(token)
                        }
                        _ => {}
                    }
                    if !lost.contains(token) {
                        self.lose(shift, &TokenSet::of(token));
                    }
                    used.insert(ending);
                }
                losses.push(lost);
            }
            self.lose(
                reduction,
                &losses.into_iter().reduce(|all, one| all.intersection(&one)).unwrap_or_default(),
            );
        }
        if !refused.is_empty() {
            ways.into_iter().for_each(|way| self.lose(way, &refused));
            self.set.actions.push(Action::Refuse);
            self.choosing.add_plain(self.tries.of_tokens(refused));
        }
        used
    }

    /// A shift wins, and else the reduction that stands first.
    pub fn by_default(&mut self, clash: &Clash) -> Vec<ByDefault> {
        let mut ways = clash.ways.clone();
        ways.order_by_key(|&way| self.order(way));
        let winner = self.ending(ways[0]);
        ways[1..].iter().for_each(|&loser| self.lose(loser, &clash.tokens));
        let settled = |loser| ByDefault { winner, loser, tokens: clash.tokens.clone() };
        ways[1..].iter().filter_map(|&loser| self.ending(loser)).map(settled).into_list()
    }
}
