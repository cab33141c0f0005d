//! Groups the arcs that leave a state into its ways on.

use std::cell::{LazyCell, OnceCell};
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::arcs::{Arc, ArcEnd};
use super::directors::Directors;
use super::network::{Floor, Label, Order, Position, Symbol};
use super::nfa::{Nfa, NodeId};
use crate::base::order::{Gather, Sorting};
use crate::read::grammar::{RuleId, TokenSet};

/// An arc, and the number of the reading that it continues.
pub(super) type Candidate<'a> = (usize, &'a Arc);

#[derive(Clone, Copy)]
pub(super) enum Sharing<'a> {
    /// All arcs with one label share a way.
    ByLabel,
    /// The same, unless a later reading could then win over an earlier one.
    InOrder(&'a Directors<'a>, RuleId),
    /// Each arc is a way, so the automaton is no larger than the rule.
    None,
}

pub(super) struct Group<'a> {
    /// `None` for the exit.
    pub label: Option<Label>,
    pub order: Order,
    pub arcs: Vec<Candidate<'a>>,
    /// One arc for each node that is reached.
    pub winners: Vec<Candidate<'a>>,
    /// Two equally preferred arcs meet, so the rule may have two translations.
    pub has_tie: bool,
}

/// Sorted by label.
pub(super) fn group<'a>(nfa: &Nfa, arcs: Vec<Candidate<'a>>, sharing: Sharing) -> Vec<Group<'a>> {
    match sharing {
        Sharing::ByLabel => by_label(arcs),
        Sharing::InOrder(..) | Sharing::None => in_order(nfa, arcs, sharing),
    }
}

fn by_label(arcs: Vec<Candidate>) -> Vec<Group> {
    let operands = operand_labels(&arcs);
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (source, arc) in arcs {
        let label = match &arc.end {
            ArcEnd::Read { label, read, .. } if read.position == Position::Inner => {
                operands.get(label).copied().flatten().or(Some(*label))
            }
            _ => arc.label(),
        };
        groups.entry(label).or_default().push((source, arc));
    }
    groups.into_iter().map(|(label, arcs)| most_preferred(label, arcs)).into_list()
}

/// An operand that may turn out to be the last is limited by its level, also where a longer alternative
/// goes on behind it. So each call with no floor is mapped to the operand beside it, if there is just one.
fn operand_labels(arcs: &[Candidate]) -> HashMap<Label, Option<Label>> {
    let mut operands = HashMap::new();
    for (_, arc) in arcs {
        if let ArcEnd::Read { label, read, .. } = &arc.end
            && read.position == Position::Operand
        {
            let operand = operands.entry(without_floor(*label)).or_insert(Some(*label));
            operand.take_if(|known| known != label);
        }
    }
    operands
}

pub(super) fn without_floor(label: Label) -> Label {
    match label.symbol {
        Symbol::Rule(rule, _) => Label { symbol: Symbol::Rule(rule, Floor::NONE), ..label },
        _ => label,
    }
}

/// Of the arcs to one node the most preferred wins, or else the first.
fn most_preferred(label: Option<Label>, arcs: Vec<Candidate>) -> Group {
    let mut winners: BTreeMap<Option<NodeId>, Candidate> = BTreeMap::new();
    let mut has_tie = false;
    for &(source, arc) in &arcs {
        let winner = winners.entry(arc.target()).or_insert((source, arc));
        if arc.rank > winner.1.rank {
            *winner = (source, arc);
        }
        has_tie |= arc.rank == winner.1.rank && !(source == winner.0 && std::ptr::eq(arc, winner.1));
    }
    Group { label, order: Order(0), arcs, winners: winners.into_values().into_list(), has_tie }
}

/// The groups of a state so far, in their order.
struct Queue<'a, 'd> {
    nfa: &'d Nfa,
    sharing: Sharing<'d>,
    /// Each with its director, once that has been asked for.
    groups: Vec<(Group<'a>, OnceCell<TokenSet>)>,
}

/// Of the arcs to one node the first wins.
fn in_order<'a>(nfa: &Nfa, mut arcs: Vec<Candidate<'a>>, sharing: Sharing) -> Vec<Group<'a>> {
    arcs.order_by_key(|(_, arc)| Reverse(arc.rank.touched));
    let mut queue = Queue { nfa, sharing, groups: Vec::new() };
    let mut by_target: HashMap<(Option<Label>, Option<NodeId>), usize> = HashMap::new();
    let mut latest: HashMap<Option<Label>, usize> = HashMap::new();
    for (source, arc) in arcs {
        let label = arc.label();
        if let Some(&earlier) = by_target.get(&(label, arc.target())) {
            let group = &mut queue.groups[earlier].0;
            group.has_tie |= group.winners.iter().any(|(_, winner)| winner.rank == arc.rank);
            group.arcs.push((source, arc));
            continue;
        }
        let shared = latest.get(&label).copied().filter(|&at| queue.may_join(at, arc));
        let at = shared.unwrap_or_else(|| queue.open(label));
        let (group, director) = &mut queue.groups[at];
        group.arcs.push((source, arc));
        group.winners.push((source, arc));
        director.take();
        by_target.insert((label, arc.target()), at);
        latest.insert(label, at);
    }
    queue.groups.order_by_key(|(group, _)| group.label);
    queue.groups.into_iter().map(|(group, _)| group).into_list()
}

impl Queue<'_, '_> {
    fn open(&mut self, label: Option<Label>) -> usize {
        let at = self.groups.len();
        let group =
            Group { label, order: Order(at as u32), arcs: Vec::new(), winners: Vec::new(), has_tie: false };
        self.groups.push((group, OnceCell::new()));
        at
    }

    fn may_join(&self, at: usize, arc: &Arc) -> bool {
        let Sharing::InOrder(directors, rule) = self.sharing else { return false };
        let own = LazyCell::new(|| directors.of_arc(rule, self.nfa, arc));
        let competes = |(group, director): &(Group, OnceCell<TokenSet>)| {
            let director = director.get_or_init(|| {
                let mut all = TokenSet::default();
                group.winners.iter().for_each(|(_, arc)| all.add_all(&directors.of_arc(rule, self.nfa, arc)));
                all
            });
            !director.intersection(&own).is_empty()
        };
        // In a shared call the callee's first reading would win before the earlier alternative does. That
        // is what `%prefer` asks for, as on a dangling `else`.
        let is_open = |arc| !self.nfa.has_preferences && directors.leaves_the_end_open(rule, self.nfa, arc);
        !self.groups[at + 1..].iter().any(competes)
            && !is_open(arc)
            && !is_open(self.groups[at].0.winners[0].1)
    }
}
