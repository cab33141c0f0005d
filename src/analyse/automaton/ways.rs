//! Groups the arcs that leave a state into its ways on.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::arcs::{Arc, ArcEnd};
use super::directors::Directors;
use super::network::{Floor, Label, Order, Position, Symbol};
use super::nfa::{Nfa, NodeId};
use crate::read::grammar::{RuleId, TokenSet};

/// An arc, and the number of the reading that it continues.
pub(super) type Candidate<'a> = (usize, &'a Arc);

#[derive(Clone, Copy)]
pub(super) enum Sharing<'a> {
    /// All arcs with one label share a way.
    ByLabel,
    /// The same, unless an arc would overtake another that can take the same input.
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
    /// Two equally preferred arcs meet, and no order settles it: the rule may have two translations.
    pub has_tie: bool,
}

/// Sorted by label.
pub(super) fn group<'a>(nfa: &Nfa, arcs: Vec<Candidate<'a>>, sharing: Sharing) -> Vec<Group<'a>> {
    match sharing {
        Sharing::ByLabel => by_label(arcs),
        Sharing::InOrder(directors, rule) => in_order(arcs, Some(&|arc| directors.of_arc(rule, nfa, arc))),
        Sharing::None => in_order(arcs, None),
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
    groups.into_iter().map(|(label, arcs)| most_preferred(label, arcs)).collect()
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
    Group { label, order: Order(0), arcs, winners: winners.into_values().collect(), has_tie }
}

/// Of the arcs to one node the first wins. With no `director`, no others share a way.
fn in_order<'a>(mut arcs: Vec<Candidate<'a>>, director: Option<&dyn Fn(&Arc) -> TokenSet>) -> Vec<Group<'a>> {
    arcs.sort_by_key(|(_, arc)| Reverse(arc.rank.touched));
    let mut groups: Vec<(Group, OnceCell<TokenSet>)> = Vec::new();
    let mut by_target: HashMap<(Option<Label>, Option<NodeId>), usize> = HashMap::new();
    let mut latest: HashMap<Option<Label>, usize> = HashMap::new();
    for (source, arc) in arcs {
        let label = arc.label();
        if let Some(&earlier) = by_target.get(&(label, arc.target())) {
            groups[earlier].0.arcs.push((source, arc));
            continue;
        }
        let shared = latest.get(&label).zip(director).filter(|&(&at, director)| {
            let own = OnceCell::new();
            groups[at + 1..].iter().all(|(between, tokens)| {
                let tokens =
                    tokens.get_or_init(|| union(between.winners.iter().map(|(_, arc)| director(arc))));
                tokens.intersection(own.get_or_init(|| director(arc))).is_empty()
            })
        });
        let at = shared.map_or(groups.len(), |(&at, _)| at);
        if at == groups.len() {
            let group = Group {
                label,
                order: Order(at as u32),
                arcs: Vec::new(),
                winners: Vec::new(),
                has_tie: false,
            };
            groups.push((group, OnceCell::new()));
        }
        let (group, tokens) = &mut groups[at];
        group.arcs.push((source, arc));
        group.winners.push((source, arc));
        if let Some((tokens, director)) = tokens.get_mut().zip(director) {
            tokens.add_all(&director(arc));
        }
        by_target.insert((label, arc.target()), at);
        latest.insert(label, at);
    }
    groups.sort_by_key(|(group, _)| group.label);
    groups.into_iter().map(|(group, _)| group).collect()
}

fn union(sets: impl Iterator<Item = TokenSet>) -> TokenSet {
    let mut all = TokenSet::default();
    sets.for_each(|tokens| all.add_all(&tokens));
    all
}
