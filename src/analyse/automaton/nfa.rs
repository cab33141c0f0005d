//! A rule as a nondeterministic automaton with its effects in place.

use std::collections::BTreeSet;

use super::network::{Gate, Position, Symbol};
use super::op::{Keep, Op, Slot, SlotInfo, SlotKind};
use crate::base::diagnostic::Span;
use crate::base::id::{IdVec, ids};
use crate::read::grammar::RuleId;

ids!(NodeId);

#[derive(Clone, Debug, Default)]
pub struct Nfa {
    /// The first is the start.
    pub nodes: IdVec<NodeId, Node>,
    pub slots: IdVec<Slot, SlotInfo>,
    /// Where a typed rule leaves its value.
    pub result: Option<Slot>,
    /// The other rules whose alternatives stand in it.
    pub written_out: BTreeSet<RuleId>,
    /// The spans that only the tree's nodes need.
    pub node_spans: Vec<Slot>,
    pub has_preferences: bool,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: NodeKind,
    pub next: Vec<NodeId>,
    /// How many preferred alternatives it lies in.
    pub preference: u16,
}

#[derive(Clone, Debug)]
pub enum NodeKind {
    Empty,
    Op(Op),
    Read(Read),
    EnterPreferred,
    LeavePreferred,
    Gate(Gate),
    Accept { alternative: Option<usize> },
}

#[derive(Clone, Copy, Debug)]
pub struct Read {
    pub symbol: Symbol,
    pub keep: Keep,
    pub position: Position,
    pub place: Span,
}

impl Node {
    pub fn symbol(&self) -> Option<Symbol> {
        if let NodeKind::Read(read) = self.kind { Some(read.symbol) } else { None }
    }
}

impl Nfa {
    pub const START: NodeId = NodeId(0);

    pub fn add(&mut self, kind: NodeKind, preference: u16) -> NodeId {
        self.has_preferences |= matches!(kind, NodeKind::EnterPreferred);
        self.nodes.push(Node { kind, next: Vec::new(), preference })
    }

    pub fn link(&mut self, from: NodeId, to: NodeId) {
        self.nodes[from].next.push(to);
    }

    /// Continues from a node with one node after the other, and gives the last.
    pub fn chain(&mut self, from: NodeId, kinds: impl IntoIterator<Item = NodeKind>) -> NodeId {
        kinds.into_iter().fold(from, |last, kind| {
            let node = self.add(kind, self.nodes[from].preference);
            self.link(last, node);
            node
        })
    }

    pub fn add_slot(&mut self, name: &str, kind: SlotKind) -> Slot {
        self.slots.push(SlotInfo { name: name.to_owned(), kind })
    }

    /// The span for the node of a rule that is written out within `depth` others.
    pub fn node_span(&mut self, depth: usize) -> Slot {
        while self.node_spans.len() <= depth {
            let span = self.add_slot("node", SlotKind::Span);
            self.node_spans.push(span);
        }
        self.node_spans[depth]
    }

    /// Such an effect is no part of a translation, so two readings may differ in it.
    pub fn is_for_the_tree(&self, op: &Op) -> bool {
        match op {
            Op::MarkStart(span) | Op::MarkEnd(span) | Op::StartFrom { span, .. } => {
                self.node_spans.contains(span)
            }
            Op::Node { .. } => true,
            _ => false,
        }
    }

    /// The effects that follow `node` whatever comes next, and the node at which that certainty ends.
    pub fn run_on(&self, mut node: NodeId) -> (Vec<Op>, NodeId) {
        let mut ops = Vec::new();
        while let [next] = self.nodes[node].next[..] {
            match &self.nodes[node].kind {
                NodeKind::Empty => {}
                // Where the next token starts is known only after looking at it.
                NodeKind::Op(Op::MarkStart(_)) => break,
                NodeKind::Op(op) => ops.push(op.clone()),
                _ => break,
            }
            node = next;
        }
        (ops, node)
    }

    /// Marks the arguments that later code needs too.
    pub fn mark_lent_arguments(&mut self) {
        for id in self.nodes.ids() {
            let NodeKind::Op(Op::Run(mut run)) = self.nodes[id].kind.clone() else { continue };
            for argument in &mut run.arguments {
                let is_value = matches!(self.slots[argument.slot].kind, SlotKind::Value(_));
                argument.lent = is_value && self.is_read_after(id, argument.slot);
            }
            self.nodes[id].kind = NodeKind::Op(Op::Run(run));
        }
    }

    fn is_read_after(&self, node: NodeId, slot: Slot) -> bool {
        let mut seen = std::collections::HashSet::new();
        let mut open = self.nodes[node].next.clone();
        while let Some(id) = open.pop() {
            let defined = match &self.nodes[id].kind {
                NodeKind::Op(op) if op.reads().contains(&slot) => return true,
                NodeKind::Op(op) => op.defines(),
                NodeKind::Read(read) => read.keep.slot(),
                _ => None,
            };
            if defined != Some(slot) && seen.insert(id) {
                open.extend(&self.nodes[id].next);
            }
        }
        false
    }
}
