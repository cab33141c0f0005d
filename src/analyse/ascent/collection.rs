//! Builds the item sets, and the choice in each.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Action, Ascent, ItemSet, Origin, SetId, Transition};
use super::precedence::Precedence;
use crate::analyse::automaton::{Network, Rank, StateId, Symbol, Way};
use crate::analyse::lookahead::{Chooser, Contender, Context, Forecast, TrieId};
use crate::analyse::sets::components;
use crate::base::id::{Id, IdVec, Interner};
use crate::read::grammar::{Grammar, RuleId, TokenId};

/// How far `%prefer` on calls adds up through recursion, which would otherwise do so without end.
const RECURSIVE_FAVOUR: u16 = 4;
/// In units of the budget: a transition is built, kept and compared, where an item is only moved.
const TRANSITION_COST: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Item {
    state: StateId,
    /// How many preferred calls led to it.
    favour: u16,
    /// [`TrieId::NOTHING`] for a rule whose callers are not told apart.
    context: TrieId,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Kernel {
    items: Vec<Item>,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Initial(RuleId),
    Accepting,
    Inner,
}

/// An item with one of its edges.
type Mover = (Origin, Item, Way);

struct Builder<'b, 'c, 'a> {
    chooser: &'b mut Chooser<'c, 'a>,
    network: &'a Network,
    precedence: Precedence<'b>,
    sensitive: IdVec<RuleId, bool>,
    kernels: Interner<SetId, Kernel>,
    wanting: BTreeSet<RuleId>,
    most_favour: u16,
}

/// Also returns the rules whose callers should have been told apart.
pub(super) fn build(
    grammar: &Grammar,
    chooser: &mut Chooser,
    needy: &BTreeSet<RuleId>,
) -> (Ascent, BTreeSet<RuleId>) {
    let sets = chooser.forecast.sets;
    let sensitive = chooser.forecast.sensitive_rules(needy.iter().copied());
    let precedence = Precedence { grammar, sets };
    let mut builder = Builder {
        chooser,
        network: sets.network,
        precedence,
        sensitive,
        kernels: Interner::default(),
        wanting: BTreeSet::new(),
        most_favour: longest_preferred_chain(sets.network).max(RECURSIVE_FAVOUR),
    };
    let initial = |&start| builder.kernels.intern(Kernel { items: Vec::new(), role: Role::Initial(start) });
    let mut ascent = Ascent { starts: sets.starts.iter().map(initial).collect(), sets: IdVec::default() };
    while let Some(kernel) = builder.kernels.get(ascent.sets.len()).cloned() {
        if builder.chooser.forecast.tries.is_exhausted() {
            break;
        }
        ascent.sets.push(builder.item_set(&kernel));
    }
    (ascent, builder.wanting)
}

/// The most `%prefer`s around a chain of calls, of which none is recursive.
fn longest_preferred_chain(network: &Network) -> u16 {
    let calls = |rule| {
        let edges = network.states_of(rule).flat_map(|state| &network.states[state].edges);
        edges.filter_map(|edge| Some((edge.callee()?, edge.rank.inside)))
    };
    let callees = network.rules.ids().map(|rule| calls(rule).map(|(callee, _)| callee).collect()).collect();
    let mut longest: IdVec<RuleId, Option<u16>> = IdVec::filled(None, network.rules.len());
    for component in components(&callees) {
        let calls = component.iter().flat_map(|&rule| calls(rule));
        let most = calls.filter_map(|(callee, gain)| Some(longest[callee]?.saturating_add(gain))).max();
        component.into_iter().for_each(|rule| longest[rule] = most.or(Some(0)));
    }
    longest.iter().flatten().copied().max().unwrap_or(0)
}

impl Builder<'_, '_, '_> {
    fn item_set(&mut self, kernel: &Kernel) -> ItemSet {
        let predicted = self.closure(kernel);
        let own = kernel.items.iter().enumerate().map(|(index, item)| (Origin::Kernel(index), *item));
        let items: Vec<(Origin, Item)> =
            own.chain(predicted.iter().map(|(rule, item)| (Origin::Predicted(*rule), *item))).collect();
        let mut movers: BTreeMap<Symbol, Vec<Mover>> = BTreeMap::new();
        if let Role::Initial(start) = kernel.role {
            movers.entry(Symbol::Rule(start, crate::analyse::automaton::Floor::NONE)).or_default();
        }
        for &(origin, item) in &items {
            for (way, edge) in self.network.states[item.state].edges.iter().enumerate() {
                movers.entry(edge.label.symbol).or_default().push((origin, item, Way::new(way)));
            }
        }
        self.chooser.forecast.tries.spend(movers.values().map(|movers| TRANSITION_COST + movers.len()).sum());

        let (mut actions, mut groups, mut transitions) = (Vec::new(), Vec::new(), Vec::new());
        for (symbol, movers) in movers {
            transitions.push(self.transition(kernel, symbol, &movers));
            if !matches!(symbol, Symbol::Rule(..)) {
                actions.push(Action::Shift(transitions.len() - 1));
                groups.push(movers);
            }
        }
        for &(origin, item) in items.iter().filter(|(_, item)| self.network.states[item.state].exit.is_some())
        {
            actions.push(Action::Reduce { item: origin, bars: None });
            groups.push(vec![(origin, item, self.network.states[item.state].exit_way())]);
        }
        let mut open = BTreeSet::new();
        let mut contenders: Vec<Contender> = groups
            .iter()
            .enumerate()
            .map(|(way, group)| self.contender(Way::new(way), group, &mut open))
            .collect();
        if kernel.role == Role::Accepting {
            let end = self.chooser.forecast.token(TokenId::END);
            contenders.push(Contender {
                way: Way::new(actions.len()),
                local: end,
                full: end,
                rank: Rank::default(),
                guard: None,
            });
            actions.push(Action::Accept);
        }
        let states: Vec<StateId> = kernel.items.iter().map(|item| item.state).collect();
        let own_edges = |group: &Vec<Mover>| match group[..] {
            [(Origin::Kernel(_), item, way)] => Some((item.state, way)),
            _ => None,
        };
        let edges: Vec<_> = groups.iter().map(own_edges).collect();
        let gated = self.precedence.settle(
            &states,
            &edges,
            &mut actions,
            &mut contenders,
            &mut self.chooser.forecast.tries,
        );

        let context =
            if open.iter().all(|&rule| self.sensitive[rule]) { Context::Exact } else { Context::Shared };
        let network = self.network;
        let dangles = |forecast: &Forecast, way: Way, token| {
            let edge = edges
                .get(way.index())
                .copied()
                .flatten()
                .and_then(|(state, way)| network.states[state].edge(way));
            edge.is_some_and(|edge| open.iter().all(|&rule| forecast.follows_only_through(rule, token, edge)))
        };
        let verdict = self.chooser.choose(&contenders, context, &dangles);
        if verdict.needs_context {
            self.wanting.extend(open);
        }
        ItemSet {
            kernel: states,
            predicted: predicted.into_keys().collect(),
            actions,
            transitions,
            choice: verdict.choice,
            gated,
            clashes: verdict.clashes,
            overrulings: verdict.overrulings,
        }
    }

    fn closure(&mut self, kernel: &Kernel) -> BTreeMap<RuleId, Item> {
        let forecast = &mut *self.chooser.forecast;
        let mut predicted: BTreeMap<RuleId, Item> = BTreeMap::new();
        let mut open = kernel.items.clone();
        if let Role::Initial(start) = kernel.role {
            let context = if self.sensitive[start] { forecast.token(TokenId::END) } else { TrieId::NOTHING };
            open.push(*predicted.entry(start).or_insert(Item {
                state: self.network.start(start),
                favour: 0,
                context,
            }));
        }
        while let Some(caller) = open.pop() {
            for edge in &self.network.states[caller.state].edges {
                let Some(callee) = edge.callee() else { continue };
                let context = if self.sensitive[callee] {
                    forecast.context_of_call(edge, caller.context)
                } else {
                    TrieId::NOTHING
                };
                let is_left_recursive = caller.state == self.network.start(callee);
                let gain = if is_left_recursive { 0 } else { edge.rank.inside };
                let favour = caller.favour.saturating_add(gain).min(self.most_favour);
                let known = predicted.get(&callee).copied();
                let item = Item {
                    state: self.network.start(callee),
                    favour: known.map_or(favour, |known| known.favour.max(favour)),
                    context: known.map_or(context, |known| forecast.tries.union(known.context, context)),
                };
                if predicted.insert(callee, item) != Some(item) && !forecast.tries.is_exhausted() {
                    open.push(item);
                }
            }
        }
        predicted
    }

    fn transition(&mut self, from: &Kernel, symbol: Symbol, movers: &[Mover]) -> Transition {
        let least = movers.iter().map(|(_, item, _)| item.favour).min().unwrap_or(0);
        let moved = |&(origin, item, way): &Mover| {
            let state = self.network.states[item.state].edges[way.index()].to;
            (Item { state, favour: item.favour - least, ..item }, (origin, way))
        };
        let mut moved: Vec<(Item, (Origin, Way))> = movers.iter().map(moved).collect();
        moved.sort();
        // Equal items that began at different places clash when they reduce. Two are enough to show it.
        let kept = moved.iter().enumerate().filter(|(at, (item, _))| *at < 2 || moved[at - 2].0 != *item);
        let (items, sources) = kept.map(|(_, entry)| *entry).unzip();
        let accepts =
            matches!((from.role, symbol), (Role::Initial(start), Symbol::Rule(rule, _)) if start == rule);
        let to =
            self.kernels.intern(Kernel { items, role: if accepts { Role::Accepting } else { Role::Inner } });
        Transition { symbol, to, sources }
    }

    /// Adds to `open` the rules whose context the contender's lookahead depends on.
    fn contender(&mut self, way: Way, movers: &[Mover], open: &mut BTreeSet<RuleId>) -> Contender {
        let forecast = &mut *self.chooser.forecast;
        let mut contender = Contender {
            way,
            local: TrieId::NOTHING,
            full: TrieId::NOTHING,
            rank: Rank::default(),
            guard: None,
        };
        for &(_, item, way) in movers {
            let state = &self.network.states[item.state];
            let local = forecast.way(item.state, way);
            let context = if self.sensitive[state.rule] { item.context } else { forecast.follow[state.rule] };
            let full = forecast.join(local, context);
            open.extend((full != local).then_some(state.rule));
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
}
