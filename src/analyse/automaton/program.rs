//! A rule as a deterministic automaton with its effects on the moves.

use super::network::{Label, Order, Position, Rank, StateId};
use super::op::{BlockId, Keep, LogId, LogSlots, Op, Slot, SlotInfo};
use crate::base::diagnostic::Span;
use crate::base::id::{IdVec, ids};
use crate::read::grammar::RuleId;

ids! {
    /// A state of a program. Several may stand for one state of the network, with different output pending.
    StepId,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub slots: IdVec<Slot, SlotInfo>,
    pub result: Option<Slot>,
    pub entry: Vec<Op>,
    /// The first is the start.
    pub steps: IdVec<StepId, Step>,
    pub trail: Option<Trail>,
    /// The items that are read before the output is decided.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the commands read it"))]
    pub undecided: Vec<Span>,
    /// The other rules that are written out in it. With any, [`Op::Node`] makes the nodes of its rounds.
    pub cycle: Vec<RuleId>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub state: StateId,
    /// One for each of the state's edges.
    pub moves: Vec<Move>,
    pub exit: Option<Leaving>,
}

#[derive(Clone, Debug)]
pub struct Move {
    pub label: Label,
    pub effects: Effects,
    pub to: StepId,
    pub rank: Rank,
    pub order: Order,
    pub position: Position,
    pub places: Vec<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Effects {
    pub before: Vec<Op>,
    pub keep: Keep,
    pub after: Vec<Op>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Leaving {
    pub ops: Vec<Op>,
    pub rank: Rank,
    pub order: Order,
    pub alternative: Option<usize>,
}

/// For a rule whose output can stay undecided for any length of input: its moves are logged, and
/// traced back once the reading is known.
#[derive(Clone, Debug)]
pub struct Trail {
    pub slots: LogSlots,
    pub logs: IdVec<LogId, Logged>,
    pub blocks: IdVec<BlockId, Vec<Op>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Logged {
    /// For each reading after the move: the reading before it, if that was undecided too, and its effects.
    pub readings: Vec<(Option<usize>, BlockId)>,
}

impl Program {
    pub const START: StepId = StepId(0);

    pub fn ops(&self) -> impl Iterator<Item = &Op> {
        let steps = self.steps.iter().flat_map(|step| {
            let moves =
                step.moves.iter().flat_map(|next| next.effects.before.iter().chain(&next.effects.after));
            moves.chain(step.exit.iter().flat_map(|exit| &exit.ops))
        });
        self.entry
            .iter()
            .chain(steps)
            .chain(self.trail.iter().flat_map(|trail| trail.blocks.iter().flatten()))
    }
}
