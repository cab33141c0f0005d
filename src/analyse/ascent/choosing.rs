//! The actions of one item set, and the choice among them.

use std::collections::BTreeSet;

use super::collection::{Core, Role};
use super::model::{Action, ItemSet, Origin};
use super::precedence::Precedence;
use crate::analyse::automaton::{Rank, StateId, Symbol, Way};
use crate::analyse::lookahead::{Chooser, Contender, Context, Forecast, TrieId, Verdict};
use crate::base::id::Id;
use crate::read::grammar::{Grammar, RuleId, TokenId, TokenSet};

#[derive(Clone, Copy)]
pub(super) enum Shifts<'s> {
    Apart,
    /// All are one action, but for those of these tokens.
    TogetherBut(&'s TokenSet),
}

pub(super) struct Choosing {
    /// One for each action.
    pub contenders: Vec<Contender>,
    /// For each action that is one way of one kernel item, that way.
    edges: Vec<Option<(StateId, Way)>>,
    /// The rules on whose context some lookahead depends.
    pub open: BTreeSet<RuleId>,
}

impl Choosing {
    /// Gives the set its actions, and settles those that a rule's own levels settle. `context` gives what follows the
    /// rule of an item.
    pub fn new(
        grammar: &Grammar,
        chooser: &mut Chooser,
        set: &mut ItemSet,
        core: &Core,
        shifts: Shifts,
        mut context: impl FnMut(&mut Forecast, Origin) -> TrieId,
    ) -> Self {
        let forecast = &mut *chooser.forecast;
        let network = forecast.sets.network;
        let mut choosing = Choosing { contenders: Vec::new(), edges: Vec::new(), open: BTreeSet::new() };
        let (mut actions, mut together) = (Vec::new(), TokenSet::default());
        for (at, transition) in set.transitions.iter().enumerate() {
            match (transition.symbol, shifts) {
                (Symbol::Rule(..), _) => {}
                (Symbol::Token(token), Shifts::TogetherBut(apart)) if !apart.contains(token) => {
                    together.insert(token)
                }
                (symbol, _) => {
                    actions.push(Action::Shift(at));
                    let contender = choosing.add(forecast, core, &transition.sources, &mut context);
                    contender.guard = if let Symbol::Guard(code) = symbol { Some(code) } else { None };
                }
            }
        }
        for (origin, item) in core.items().filter(|(_, item)| network.states[item.state].exit.is_some()) {
            actions.push(Action::Reduce { item: origin, bars: None });
            choosing.add(forecast, core, &[(origin, network.states[item.state].exit_way())], &mut context);
        }
        if core.role == Role::Accepting {
            actions.push(Action::Accept);
            choosing.add_plain(forecast.token(TokenId::END));
        }
        if !together.is_empty() {
            actions.push(Action::ShiftAny);
            choosing.add_plain(forecast.tries.of_tokens(together));
        }
        let precedence = Precedence { grammar, sets: forecast.sets };
        let (edges, contenders) = (&choosing.edges, &mut choosing.contenders);
        set.gated = precedence.settle(&set.kernel, edges, &mut actions, contenders, &mut forecast.tries);
        set.actions = actions;
        choosing
    }

    /// Adds a contender that takes these tokens whatever follows.
    pub fn add_plain(&mut self, tokens: TrieId) {
        let way = Way::new(self.contenders.len());
        self.contenders.push(Contender {
            way,
            local: tokens,
            full: tokens,
            rank: Rank::default(),
            guard: None,
        });
        self.edges.push(None);
    }

    fn add(
        &mut self,
        forecast: &mut Forecast,
        core: &Core,
        movers: &[(Origin, Way)],
        context: &mut impl FnMut(&mut Forecast, Origin) -> TrieId,
    ) -> &mut Contender {
        let at = self.contenders.len();
        self.add_plain(TrieId::NOTHING);
        if let [(origin @ Origin::Kernel(_), way)] = *movers {
            self.edges[at] = Some((core.item(origin).state, way));
        }
        let contender = &mut self.contenders[at];
        for &(origin, way) in movers {
            let item = core.item(origin);
            let state = &forecast.sets.network.states[item.state];
            let (local, context) = (forecast.way(item.state, way), context(forecast, origin));
            let full = forecast.join(local, context);
            self.open.extend((full != local).then_some(state.rule));
            let Rank { touched, inside } = state.rank(way);
            contender.rank = contender.rank.max(Rank {
                touched: touched.saturating_add(item.favour),
                inside: inside.saturating_add(item.favour),
            });
            contender.local = forecast.tries.union(contender.local, local);
            contender.full = forecast.tries.union(contender.full, full);
        }
        contender
    }

    pub fn choose(&self, chooser: &mut Chooser, context: Context) -> Verdict {
        let dangles = |forecast: &Forecast, way: Way, token| {
            let edge = self.edges[way.index()]
                .and_then(|(state, way)| forecast.sets.network.states[state].edge(way));
            edge.is_some_and(|edge| {
                self.open.iter().all(|&rule| forecast.follows_only_through(rule, token, edge))
            })
        };
        chooser.choose(&self.contenders, context, &dangles)
    }
}

impl ItemSet {
    pub(super) fn adopt(&mut self, verdict: Verdict) {
        (self.choice, self.clashes, self.overrulings) =
            (verdict.choice, verdict.clashes, verdict.overrulings);
    }
}
