//! Logs undecided moves at run time, for a rule in which the wait has no bound.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::delay::Held;
use super::determinize::{Advance, MOST_ARCS, Reading, Subset, Taken, TooLarge, Waiting, take_common_prefix};
use super::network::Symbol;
use super::nfa::{Nfa, NodeKind};
use super::op::{BlockId, Keep, LogId, LogSlots, Made, Op, Slot, SlotKind, Type, tidy};
use super::outputs::Outputs;
use super::program::{Effects, Logged, Program, StepId, Trail};
use crate::base::id::{IdVec, Interner};
use crate::base::order::Gather;
use crate::read::grammar::RuleId;

pub(super) struct Logging<'a> {
    outputs: &'a Outputs,
    slots: LogSlots,
    /// For each typed rule that is called: a slot for its value, and one for the list of those logged.
    queues: BTreeMap<RuleId, (Slot, Slot)>,
    logs: Interner<LogId, Logged>,
    blocks: Interner<BlockId, Vec<Op>>,
}

impl<'a> Logging<'a> {
    pub fn new(nfa: &mut Nfa, outputs: &'a Outputs) -> Self {
        let slots = LogSlots {
            before: nfa.add_slot("before", SlotKind::Offset),
            span: nfa.add_slot("logged", SlotKind::Span),
            after: nfa.add_slot("after", SlotKind::Offset),
            piece: nfa.add_slot("output", SlotKind::Piece),
        };
        let kept = nfa.nodes.iter().filter_map(|node| match node.kind {
            NodeKind::Read(read) if read.keep != Keep::Nothing => Some(read.symbol),
            _ => None,
        });
        let typed: BTreeSet<RuleId> = kept
            .filter_map(|symbol| if let Symbol::Rule(rule, _) = symbol { Some(rule) } else { None })
            .into_set();
        let queue = |rule| {
            let list = SlotKind::Value(Type::List(Box::new(Type::OfRule(rule))));
            (rule, (nfa.add_slot("held", SlotKind::Value(Type::OfRule(rule))), nfa.add_slot("queue", list)))
        };
        Logging {
            outputs,
            slots,
            queues: typed.into_iter().map(queue).into_map(),
            logs: Interner::default(),
            blocks: Interner::default(),
        }
    }

    /// Gives the program its trail, and each replay the blocks that it can meet.
    pub fn finish(self, program: &mut Program) -> Result<(), TooLarge> {
        let trail =
            Trail { slots: self.slots, logs: self.logs.into_values(), blocks: self.blocks.into_values() };
        let mut arrivals: IdVec<StepId, Vec<(StepId, LogId)>> =
            IdVec::filled(Vec::new(), program.steps.len());
        for (from, step) in program.steps.entries() {
            for next in &step.moves {
                if let Some(&Op::Log(log)) = next.effects.after.last() {
                    arrivals[next.to].push((from, log));
                }
            }
        }
        let mut work = 0;
        for id in program.steps.ids() {
            let mut known = HashMap::new();
            let step = &mut program.steps[id];
            let lists = step
                .moves
                .iter_mut()
                .map(|next| &mut next.effects.before)
                .chain(step.exit.iter_mut().map(|exit| &mut exit.ops));
            for op in lists.flatten() {
                if let Op::Replay { reading, blocks } = op {
                    let behind = || blocks_behind(&trail, &arrivals, (id, *reading), &mut work);
                    blocks.clone_from(known.entry(*reading).or_insert_with(behind));
                    work += blocks.len();
                }
                if work > 4 * MOST_ARCS {
                    return Err(TooLarge);
                }
            }
        }
        program.trail = Some(trail);
        Ok(())
    }

    fn log(&mut self, taken: &[Taken], waiting: &[Vec<Op>], continues: bool, effects: &mut Effects) {
        let LogSlots { before, span, after, piece } = self.slots;
        let symbol = taken[0].read.symbol;
        let callee = if let Symbol::Rule(callee, _) = symbol { Some(callee) } else { None };
        let queue = callee.and_then(|callee| self.queues.get(&callee)).copied();
        let piece = callee.filter(|&callee| self.outputs.writes(callee)).map(|_| piece);
        if !continues {
            effects.before.push(Op::Pin);
            effects
                .before
                .extend(self.queues.values().map(|&(_, to)| Op::Make { to, value: Made::EmptyList }));
        }
        effects.before.push(Op::LastEnd(before));
        if matches!(symbol, Symbol::Token(_)) {
            effects.keep = Keep::Into(span);
        } else {
            effects.before.extend([Op::MarkStart(span)].into_iter().chain(piece.map(Op::Open)));
            effects.keep = queue.map_or(Keep::Nothing, |(value, _)| Keep::Into(value));
        }
        let held =
            Held { before: Some(before), span: Some(span), piece, value: queue.map(|(value, _)| value) };
        let past = Held { before: Some(after), ..Held::default() };
        let reading = |(taken, ops): (&Taken, &Vec<Op>)| {
            let popped = queue.map(|(to, list)| Op::Make { to, value: Made::Popped(list) });
            let block = (ops.iter().filter_map(|op| held.postponed(op)).chain(popped))
                .chain(held.reading(symbol, taken.read.keep))
                .chain(taken.after.iter().filter_map(|op| past.postponed(op)));
            (continues.then_some(taken.source), self.blocks.intern(tidy(block)))
        };
        let readings = taken.iter().zip(waiting).map(reading).into_list();
        effects.after.extend(piece.map(Op::Close));
        effects.after.extend(queue.map(|(from, list)| Op::Push { list, from }));
        effects.after.extend([Op::LastEnd(after), Op::Log(self.logs.intern(Logged { readings }))]);
    }
}

fn blocks_behind(
    trail: &Trail,
    arrivals: &IdVec<StepId, Vec<(StepId, LogId)>>,
    last: (StepId, usize),
    work: &mut usize,
) -> Vec<BlockId> {
    let mut blocks = BTreeSet::new();
    let mut seen = HashSet::from([last]);
    let mut open = vec![last];
    while let Some((step, reading)) = open.pop() {
        *work += arrivals[step].len();
        for &(from, log) in &arrivals[step] {
            let (earlier, block) = trail.logs[log].readings[reading];
            blocks.insert(block);
            open.extend(earlier.map(|earlier| (from, earlier)).filter(|&place| seen.insert(place)));
        }
    }
    blocks.into_iter().into_list()
}

impl Waiting for Logging<'_> {
    fn advance(&mut self, _: &mut Nfa, from: &Subset, taken: &[Taken]) -> Option<Advance> {
        let first = &taken[0];
        let continues = from.logging && taken.iter().any(|taken| taken.source != first.source);
        let mut waiting: Vec<Vec<Op>> = taken.iter().map(|taken| taken.before.to_vec()).into_list();
        let mut effects = Effects { before: Vec::new(), keep: first.read.keep, after: Vec::new() };
        if !continues {
            effects.before = [self.settle(from, first.source), take_common_prefix(&mut waiting)].concat();
        }
        let differs = |taken: &Taken| taken.read.keep != first.read.keep || taken.after != first.after;
        let logging = continues || waiting.iter().any(|ops| !ops.is_empty()) || taken.iter().any(differs);
        if logging {
            self.log(taken, &waiting, continues, &mut effects);
        } else {
            effects.after = first.after.to_vec();
        }
        let readings = taken.iter().map(|taken| Reading { node: taken.to, pending: Vec::new() }).into_list();
        Some(Advance { effects, to: Subset { readings, logging }, undecided: logging })
    }

    fn settle(&mut self, from: &Subset, reading: usize) -> Vec<Op> {
        if !from.logging {
            return Vec::new();
        }
        let reversals = self.queues.values().map(|&(_, list)| Op::Reverse(list));
        reversals.chain([Op::Replay { reading, blocks: Vec::new() }, Op::Unpin]).into_list()
    }

    fn may_go_on(&mut self, _: usize) -> bool {
        true
    }
}
