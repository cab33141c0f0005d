//! The subset construction over input symbols, with the effects carried along.
//!
//! A state is a set of readings. Effects on which all readings agree run at once; the others wait.
//! [`super::delay`] keeps what waits in the state itself, which ends only if the wait is bounded.
//! [`super::trail`] logs it at run time instead.

use std::collections::HashMap;
use std::rc::Rc;

use super::arcs::{Arc, ArcEnd, arcs};
use super::network::{Position, StateId};
use super::nfa::{Nfa, NodeId, Read};
use super::op::{Op, tidy};
use super::program::{Effects, Leaving, Move, Program, Step, StepId};
use super::ways::{Candidate, Group, Sharing, group};
use crate::base::id::{IdVec, Interner};
use crate::base::order::{Gather, Sorting};

/// The most states that one rule's automaton may have.
pub const MOST_STATES: usize = 50_000;
/// Bounds the time and memory taken by a rule whose states are few but large.
pub(super) const MOST_ARCS: usize = 4_000_000;
/// What finding an arc costs, beside following one that is known.
const NEW_ARC_COST: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Reading {
    pub node: NodeId,
    pub pending: Vec<Op>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Subset {
    /// Sorted by node, or under `%lookahead any` with the one that wins first.
    pub readings: Vec<Reading>,
    /// Moves are on the trail that have not been replayed.
    pub logging: bool,
}

/// An arc that reads a symbol, and the reading that it continues.
pub(super) struct Taken<'a> {
    pub source: usize,
    pub before: &'a [Op],
    pub read: Read,
    pub after: &'a [Op],
    pub to: NodeId,
}

pub(super) struct Advance {
    pub effects: Effects,
    pub to: Subset,
    pub undecided: bool,
}

/// A way to keep the effects that are not yet decided.
pub(super) trait Waiting {
    /// `None` when this way cannot cope with the rule.
    fn advance(&mut self, nfa: &mut Nfa, from: &Subset, taken: &[Taken]) -> Option<Advance>;

    /// The effects that are due when `reading` turns out to be the right one.
    fn settle(&mut self, from: &Subset, reading: usize) -> Vec<Op>;

    fn may_go_on(&mut self, states: usize) -> bool;
}

pub(super) struct TooLarge;

#[derive(Default)]
pub(super) struct ArcCache {
    arcs: HashMap<NodeId, Rc<[Arc]>>,
    /// Two equally preferred arcs have met, so the rule may have two translations.
    pub converged: bool,
}

impl ArcCache {
    pub fn from(&mut self, nfa: &Nfa, node: NodeId) -> Rc<[Arc]> {
        self.arcs.entry(node).or_insert_with(|| arcs(nfa, node).into()).clone()
    }
}

pub(super) fn determinize(
    nfa: &mut Nfa,
    cache: &mut ArcCache,
    waiting: &mut impl Waiting,
    sharing: Sharing,
) -> Result<Program, TooLarge> {
    let most_states = match sharing {
        Sharing::ByLabel => MOST_STATES,
        // Each state becomes code, and looking ahead can do their work.
        Sharing::InOrder(..) => MOST_STATES.min(256 + 2 * nfa.nodes.len()),
        Sharing::None => usize::MAX,
    };
    let (entry, start) = nfa.run_on(Nfa::START);
    let mut subsets: Interner<StepId, Subset> = Interner::default();
    subsets.intern(Subset { readings: vec![Reading { node: start, pending: Vec::new() }], logging: false });
    let mut steps: IdVec<StepId, Step> = IdVec::default();
    let mut undecided = Vec::new();
    let mut work = 0;
    while let Some(subset) = subsets.get(steps.len()).cloned() {
        if subsets.len() > most_states || !waiting.may_go_on(subsets.len()) {
            return Err(TooLarge);
        }
        let mut arcs = Vec::new();
        // One state alone can have more arcs than the budget, so each reading pays as it comes.
        for reading in &subset.readings {
            let cost = if cache.arcs.contains_key(&reading.node) { 1 } else { NEW_ARC_COST };
            let own = cache.from(nfa, reading.node);
            work += cost * own.len() + 4 * reading.pending.len();
            if work > MOST_ARCS {
                return Err(TooLarge);
            }
            arcs.push(own);
        }
        let mut step = Step { state: StateId(0), moves: Vec::new(), exit: None };
        let candidates =
            arcs.iter().enumerate().flat_map(|(source, own)| own.iter().map(move |arc| (source, arc)));
        for Group { label, order, arcs, winners, has_tie } in group(nfa, candidates.into_list(), sharing) {
            cache.converged |= has_tie;
            let rank = arcs.iter().map(|(_, arc)| arc.rank).max().unwrap_or_default();
            let Some(label) = label else {
                let (source, arc) = winners[0];
                let ops = tidy(waiting.settle(&subset, source).into_iter().chain(arc.before.iter().cloned()));
                let alternative = if let ArcEnd::Exit { alternative } = arc.end { alternative } else { None };
                step.exit = Some(Leaving { ops, rank, order, alternative });
                continue;
            };
            let taken: Vec<Taken> = winners.into_iter().filter_map(taken).into_list();
            let advance = waiting.advance(nfa, &subset, &taken).ok_or(TooLarge)?;
            let places = arcs.into_iter().filter_map(self::taken).map(|taken| taken.read.place).into_list();
            if advance.undecided {
                undecided.push(places[0]);
            }
            let Effects { before, keep, after } = advance.effects;
            let effects = Effects { before: tidy(before), keep, after: tidy(after) };
            let to = subsets.intern(advance.to);
            let position = taken.iter().map(|taken| taken.read.position).max().unwrap_or(Position::Inner);
            step.moves.push(Move { label, effects, to, rank, order, position, places });
        }
        steps.push(step);
    }
    undecided.order();
    undecided.dedup();
    Ok(Program {
        slots: nfa.slots.clone(),
        result: nfa.result,
        entry: tidy(entry),
        steps,
        trail: None,
        undecided,
        cycle: nfa.written_out.iter().copied().into_list(),
    })
}

fn taken((source, arc): Candidate<'_>) -> Option<Taken<'_>> {
    match &arc.end {
        ArcEnd::Read { read, after, to, .. } => {
            Some(Taken { source, before: &arc.before, read: *read, after, to: *to })
        }
        ArcEnd::Exit { .. } => None,
    }
}

/// Takes off the effects with which all the lists begin.
pub(super) fn take_common_prefix(lists: &mut [Vec<Op>]) -> Vec<Op> {
    let shared = |list: &Vec<Op>| list.iter().zip(&lists[0]).take_while(|(one, other)| one == other).count();
    let length = lists.iter().map(shared).min().unwrap_or(0);
    let common = lists[0][..length].to_vec();
    lists.iter_mut().for_each(|list| drop(list.drain(..length)));
    common
}
