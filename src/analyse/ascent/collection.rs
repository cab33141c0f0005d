//! Builds the item sets and their transitions.

use std::collections::{BTreeMap, HashMap};

use super::model::{ItemSet, Origin, SetId, Transition};
use crate::analyse::automaton::{Edge, Floor, Network, Rank, StateId, Symbol, Way};
use crate::analyse::lookahead::{Forecast, Task, TrieId, widen_until_decided};
use crate::analyse::sets::{Sets, components};
use crate::base::id::{Id, IdVec, Interner};
use crate::base::order::Gather;
use crate::read::grammar::{RuleId, TokenId};

/// How far `%prefer` on calls adds up through recursion, which would otherwise do so without end.
const RECURSIVE_FAVOUR: u16 = 4;
/// In units of the budget: a transition is built, kept and compared, where an item is only moved.
const TRANSITION_COST: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Item {
    pub state: StateId,
    /// How many preferred calls led to it.
    pub favour: u16,
    /// [`TrieId::NOTHING`] for a rule whose callers are not told apart.
    pub context: TrieId,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Kernel {
    items: Vec<Item>,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Initial(RuleId),
    Accepting,
    Inner,
}

/// The items of a set, with all that they carry.
pub(super) struct Core {
    kernel: Vec<Item>,
    predicted: BTreeMap<RuleId, Item>,
    pub role: Role,
}

impl Core {
    pub fn item(&self, origin: Origin) -> Item {
        match origin {
            Origin::Kernel(index) => self.kernel[index],
            Origin::Predicted(rule) => self.predicted[&rule],
        }
    }

    pub fn items(&self) -> impl Iterator<Item = (Origin, Item)> {
        let own = self.kernel.iter().enumerate().map(|(index, item)| (Origin::Kernel(index), *item));
        own.chain(self.predicted.iter().map(|(rule, item)| (Origin::Predicted(*rule), *item)))
    }
}

/// An item with one of its edges.
type Mover = (Symbol, Origin, Item, Way);

pub(super) struct Collection<'c, 'a> {
    sets: &'a Sets<'a>,
    sensitive: &'c IdVec<RuleId, bool>,
    kernels: Interner<SetId, Kernel>,
    built: usize,
    /// The transitions that one predicted item makes alone. A keyword's is the same in thousands of sets.
    lone: HashMap<(StateId, Way, TrieId), Transition>,
    most_favour: u16,
    /// Equal for rules that can begin with each other.
    left_cycles: IdVec<RuleId, usize>,
}

/// The rules that have most of the items, as far as the budget lets the sets be built.
pub fn largest_rules(task: Task) -> Vec<RuleId> {
    let network = task.sets.network;
    let (none, mut counts) =
        (IdVec::filled(false, network.rules.len()), IdVec::filled(0, network.rules.len()));
    widen_until_decided(Task { k: 1, budget: task.budget / 8, ..task }, |chooser| {
        let mut collection = Collection::new(task.sets, &none);
        while let Some((set, _)) = collection.next(chooser.forecast) {
            set.kernel.iter().for_each(|&state| counts[network.states[state].rule] += 1usize);
        }
    });
    let most = counts.iter().copied().max().unwrap_or(0);
    let mut rules = network.rules.ids().filter(|&rule| counts[rule] > most / 4).into_list();
    rules.sort_by_key(|&rule| std::cmp::Reverse(counts[rule]));
    rules
}

/// The most `%prefer`s around a chain of calls, of which none is recursive.
fn longest_preferred_chain(network: &Network) -> u16 {
    let calls = |rule| {
        let edges = network.states_of(rule).flat_map(|state| &network.states[state].edges);
        edges.filter_map(|edge| Some((edge.callee()?, edge.rank.inside)))
    };
    let callees = network.rules.ids().map(|rule| calls(rule).map(|(callee, _)| callee).into_list()).collect();
    let mut longest: IdVec<RuleId, Option<u16>> = IdVec::filled(None, network.rules.len());
    for component in components(&callees) {
        let calls = component.iter().flat_map(|&rule| calls(rule));
        let most = calls.filter_map(|(callee, gain)| Some(longest[callee]?.saturating_add(gain))).max();
        component.into_iter().for_each(|rule| longest[rule] = most.or(Some(0)));
    }
    longest.iter().flatten().copied().max().unwrap_or(0)
}

fn left_cycles(network: &Network) -> IdVec<RuleId, usize> {
    let corners =
        |rule| network.states[network.start(rule)].edges.iter().filter_map(Edge::callee).into_list();
    let mut numbers = IdVec::filled(0, network.rules.len());
    for (number, rules) in components(&network.rules.ids().map(corners).collect()).into_iter().enumerate() {
        rules.into_iter().for_each(|rule| numbers[rule] = number);
    }
    numbers
}

impl<'c, 'a> Collection<'c, 'a> {
    /// The callers of the `sensitive` rules are told apart.
    pub fn new(sets: &'a Sets<'a>, sensitive: &'c IdVec<RuleId, bool>) -> Self {
        let mut kernels = Interner::default();
        for &start in sets.starts {
            kernels.intern(Kernel { items: Vec::new(), role: Role::Initial(start) });
        }
        let most_favour = longest_preferred_chain(sets.network).max(RECURSIVE_FAVOUR);
        let left_cycles = left_cycles(sets.network);
        Collection { sets, sensitive, kernels, built: 0, lone: HashMap::new(), most_favour, left_cycles }
    }

    pub fn starts(&self) -> Vec<SetId> {
        (0..self.sets.starts.len()).map(SetId::new).into_list()
    }

    /// The next set, with no choice yet. `None` at the end, and once the budget is spent.
    pub fn next(&mut self, forecast: &mut Forecast) -> Option<(ItemSet, Core)> {
        let kernel = self.kernels.get(self.built).filter(|_| !forecast.tries.is_exhausted())?.clone();
        self.built += 1;
        let core =
            Core { predicted: self.closure(&kernel, forecast), kernel: kernel.items, role: kernel.role };
        let mut movers: Vec<Mover> = Vec::new();
        for (origin, item) in core.items() {
            let edges = self.sets.network.states[item.state].edges.iter().enumerate();
            movers.extend(edges.map(|(way, edge)| (edge.label.symbol, origin, item, Way::new(way))));
        }
        movers.sort_by_key(|mover| mover.0);
        let mut groups =
            movers.chunk_by(|one, other| one.0 == other.0).map(|group| (group[0].0, group)).into_list();
        if let Role::Initial(start) = core.role {
            let symbol = Symbol::Rule(start, Floor::NONE);
            if let Err(at) = groups.binary_search_by_key(&symbol, |group| group.0) {
                groups.insert(at, (symbol, &[]));
            }
        }
        let transitions =
            groups.iter().map(|&(symbol, group)| self.transition(core.role, symbol, group)).into_list();
        forecast.tries.spend(TRANSITION_COST * transitions.len() + movers.len());
        let (kernel, predicted) = (
            core.kernel.iter().map(|item| item.state).into_list(),
            core.predicted.keys().copied().into_list(),
        );
        Some((ItemSet { kernel, predicted, transitions, ..ItemSet::default() }, core))
    }

    fn closure(&self, kernel: &Kernel, forecast: &mut Forecast) -> BTreeMap<RuleId, Item> {
        let network = self.sets.network;
        let mut predicted: BTreeMap<RuleId, Item> = BTreeMap::new();
        let mut open = kernel.items.clone();
        if let Role::Initial(start) = kernel.role {
            let context = if self.sensitive[start] { forecast.token(TokenId::END) } else { TrieId::NOTHING };
            open.push(*predicted.entry(start).or_insert(Item {
                state: network.start(start),
                favour: 0,
                context,
            }));
        }
        while let Some(caller) = open.pop() {
            for edge in &network.states[caller.state].edges {
                let Some(callee) = edge.callee() else { continue };
                let context = if self.sensitive[callee] {
                    forecast.context_of_call(edge, caller.context)
                } else {
                    TrieId::NOTHING
                };
                let favour = caller.favour.saturating_add(self.gain(caller.state, edge, callee));
                let favour = favour.min(self.most_favour);
                let known = predicted.get(&callee).copied();
                let item = Item {
                    state: network.start(callee),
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

    /// A `%prefer` does not reach through left recursion: it would come back to its rule's other alternatives.
    fn gain(&self, from: StateId, edge: &Edge, callee: RuleId) -> u16 {
        let (network, behind) = (self.sets.network, &self.sets.network.states[edge.to]);
        let is_shared =
            || edge.places.len() > 1 && behind.ways().any(|way| behind.rank(way) == Rank::default());
        let comes_back = from == network.start(behind.rule)
            && (callee == behind.rule
                || self.left_cycles[callee] == self.left_cycles[behind.rule] && is_shared());
        if comes_back { 0 } else { edge.rank.inside }
    }

    fn transition(&mut self, from: Role, symbol: Symbol, movers: &[Mover]) -> Transition {
        let lone = match (symbol, movers) {
            (Symbol::Token(_), &[(_, Origin::Predicted(_), item, way)]) => {
                Some((item.state, way, item.context))
            }
            _ => None,
        };
        if let Some(known) = lone.and_then(|key| self.lone.get(&key)) {
            return known.clone();
        }
        let least = movers.iter().map(|(_, _, item, _)| item.favour).min().unwrap_or(0);
        let moved = |&(_, origin, item, way): &Mover| {
            let state = self.sets.network.states[item.state].edges[way.index()].to;
            (Item { state, favour: item.favour - least, ..item }, (origin, way))
        };
        let mut moved: Vec<(Item, (Origin, Way))> = movers.iter().map(moved).into_list();
        moved.sort();
        // Equal items that began at different places clash when they reduce. Two are enough to show it.
        let kept = moved.iter().enumerate().filter(|(at, (item, _))| *at < 2 || moved[at - 2].0 != *item);
        let (items, sources): (_, Vec<_>) = kept.map(|(_, entry)| *entry).unzip();
        let accepts =
            matches!((from, symbol), (Role::Initial(start), Symbol::Rule(rule, _)) if start == rule);
        let to =
            self.kernels.intern(Kernel { items, role: if accepts { Role::Accepting } else { Role::Inner } });
        let transition = Transition { symbol, to, sources: sources.into() };
        self.lone.extend(lone.map(|key| (key, transition.clone())));
        transition
    }
}
