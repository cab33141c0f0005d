//! Holds undecided effects in the automaton's states, and the symbols read meanwhile in slots.

use std::collections::{HashMap, HashSet};

use super::determinize::{Advance, Reading, Subset, Taken, Waiting, take_common_prefix};
use super::network::Symbol;
use super::nfa::Nfa;
use super::op::{Keep, Op, Role, Run, Slot, SlotKind, Type};
use super::outputs::Outputs;
use super::program::Effects;
use crate::base::order::Gather;

/// A longer wait is left to the trail.
const MOST_PENDING: usize = 48;

/// Where a symbol and the positions around it are kept while its effects wait.
#[derive(Clone, Copy, Default)]
pub(super) struct Held {
    pub before: Option<Slot>,
    pub span: Option<Slot>,
    pub piece: Option<Slot>,
    pub value: Option<Slot>,
}

impl Held {
    /// The effect as it must be done once the input has moved on.
    pub fn postponed(&self, op: &Op) -> Option<Op> {
        Some(match (op, self.span, self.before) {
            (&Op::MarkStart(span), Some(noted), _) => Op::StartFrom { span, noted },
            (&Op::MarkEnd(span), _, Some(noted)) => Op::EndFrom { span, noted },
            // It would take a later mistake for its own. The alternative around it takes both.
            (Op::Run(Run { role: Role::Recovery { ends_rule: false, .. }, .. }), ..) => return None,
            _ => op.clone(),
        })
    }

    /// The effects that stand in for reading the symbol.
    pub fn reading(&self, symbol: Symbol, keep: Keep) -> Vec<Op> {
        let source = if matches!(symbol, Symbol::Token(_)) { self.span } else { self.value };
        let kept = source.and_then(|from| match keep {
            Keep::Nothing => None,
            Keep::Echo => Some(Op::Echo(from)),
            Keep::Into(to) => Some(Op::Move { to, from }),
        });
        self.piece.into_iter().flat_map(|piece| [Op::Append(piece), Op::Release]).chain(kept).into_list()
    }
}

pub(super) struct Delay<'a> {
    outputs: &'a Outputs,
    pools: HashMap<SlotKind, Vec<Slot>>,
    /// The sets of nodes seen: as many as the automaton would have states with no effects.
    shapes: HashSet<Vec<super::nfa::NodeId>>,
    /// If no effect has had to wait, the trail would do no better.
    pub has_waited: bool,
}

impl<'a> Delay<'a> {
    pub fn new(outputs: &'a Outputs) -> Self {
        Delay { outputs, pools: HashMap::new(), shapes: HashSet::new(), has_waited: false }
    }

    /// A slot that no waiting effect needs.
    fn free_slot(&mut self, nfa: &mut Nfa, kind: SlotKind, waiting: &[Vec<Op>]) -> Slot {
        let pool = self.pools.entry(kind.clone()).or_default();
        let is_free = |slot: &Slot| !waiting.iter().flatten().any(|op| op.reads().contains(slot));
        pool.iter().copied().find(is_free).unwrap_or_else(|| {
            pool.push(nfa.add_slot("held", kind));
            pool[pool.len() - 1]
        })
    }

    fn hold(&mut self, nfa: &mut Nfa, taken: &[Taken], waiting: &[Vec<Op>]) -> Held {
        let any = |test: fn(&Op) -> bool| waiting.iter().flatten().any(test);
        let kept = taken.iter().any(|taken| taken.read.keep != Keep::Nothing);
        let callee = if let Symbol::Rule(callee, _) = taken[0].read.symbol { Some(callee) } else { None };
        let writes = callee.is_some_and(|callee| self.outputs.writes(callee));
        let mut slot = |kind| self.free_slot(nfa, kind, waiting);
        Held {
            before: any(|op| matches!(op, Op::MarkEnd(_))).then(|| slot(SlotKind::Offset)),
            span: (any(|op| matches!(op, Op::MarkStart(_))) || (kept && callee.is_none()))
                .then(|| slot(SlotKind::Span)),
            piece: (writes && any(Op::touches_output)).then(|| slot(SlotKind::Piece)),
            value: callee.filter(|_| kept).map(|callee| slot(SlotKind::Value(Type::OfRule(callee)))),
        }
    }
}

impl Waiting for Delay<'_> {
    fn advance(&mut self, nfa: &mut Nfa, from: &Subset, taken: &[Taken]) -> Option<Advance> {
        let due = |taken: &Taken| [&from.readings[taken.source].pending[..], taken.before].concat();
        let mut waiting: Vec<Vec<Op>> = taken.iter().map(due).into_list();
        let first = taken[0].read;
        let mut effects =
            Effects { before: take_common_prefix(&mut waiting), keep: first.keep, after: Vec::new() };
        let undecided = waiting.iter().any(|ops| !ops.is_empty())
            || taken.iter().any(|taken| taken.read.keep != first.keep);
        let mut held = Held::default();
        if undecided {
            held = self.hold(nfa, taken, &waiting);
            effects.before.extend(held.before.map(Op::LastEnd));
            if matches!(first.symbol, Symbol::Token(_)) {
                effects.keep = held.span.map_or(Keep::Nothing, Keep::Into);
                effects.after.extend(held.span.map(|_| Op::Pin));
            } else {
                effects.before.extend(held.span.into_iter().flat_map(|span| [Op::MarkStart(span), Op::Pin]));
                effects.before.extend(held.piece.map(Op::Open));
                effects.keep = held.value.map_or(Keep::Nothing, Keep::Into);
                effects.after.extend(held.piece.map(Op::Close));
            }
        }
        for (ops, taken) in waiting.iter_mut().zip(taken) {
            *ops = ops.iter().filter_map(|op| held.postponed(op)).into_list();
            ops.extend(held.reading(first.symbol, taken.read.keep));
            // The reading's own pin comes first, so that the input is never let go in between.
            ops.extend_from_slice(taken.after);
            ops.extend(held.span.map(|_| Op::Unpin));
        }
        effects.after.extend(take_common_prefix(&mut waiting));
        self.has_waited |= waiting.iter().any(|ops| !ops.is_empty());
        if waiting.iter().any(|ops| {
            ops.iter().filter(|op| !matches!(op, Op::Pin | Op::Unpin)).count() > MOST_PENDING
                || ops.len() > 4 * MOST_PENDING
        }) {
            return None;
        }
        self.shapes.insert(taken.iter().map(|taken| taken.to).into_list());
        let readings =
            taken.iter().zip(waiting).map(|(taken, pending)| Reading { node: taken.to, pending }).into_list();
        Some(Advance {
            effects,
            to: Subset { readings, logging: false },
            undecided: held.piece.or(held.span).is_some(),
        })
    }

    fn settle(&mut self, from: &Subset, reading: usize) -> Vec<Op> {
        from.readings[reading].pending.clone()
    }

    fn may_go_on(&mut self, states: usize) -> bool {
        states <= 4 * self.shapes.len() + 16
    }
}
