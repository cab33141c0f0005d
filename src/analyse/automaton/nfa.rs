//! A rule as a nondeterministic automaton with its effects in place, and the arcs between its reads.

use std::collections::HashMap;

use super::network::{Gate, Label, Position, Rank, Symbol};
use super::op::{Keep, Op, Slot, SlotInfo, SlotKind};
use crate::base::diagnostic::Span;
use crate::base::id::{IdVec, Interner, ids};

ids! {
    NodeId,
    /// A sequence of letters.
    WordId,
}

#[derive(Clone, Debug, Default)]
pub struct Nfa {
    /// The first is the start.
    pub nodes: IdVec<NodeId, Node>,
    pub slots: IdVec<Slot, SlotInfo>,
    /// Where a typed rule leaves its value.
    pub result: Option<Slot>,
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

/// One way from a node to the next symbol and past it, or to the rule's end.
#[derive(Clone, Debug)]
pub struct Arc {
    pub before: Vec<Op>,
    pub rank: Rank,
    pub end: ArcEnd,
}

#[derive(Clone, Debug)]
pub enum ArcEnd {
    Read { label: Label, read: Read, after: Vec<Op>, to: NodeId },
    Exit { alternative: Option<usize> },
}

/// What an effect adds to the result. Two paths with the same letters give the same result.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Letter {
    Character(char),
    Effect(Op),
    /// The output or the value of the symbol being read.
    Symbol(Keep),
}

impl Arc {
    /// `None` for an exit.
    pub fn label(&self) -> Option<Label> {
        match self.end {
            ArcEnd::Read { label, .. } => Some(label),
            ArcEnd::Exit { .. } => None,
        }
    }

    pub fn target(&self) -> Option<NodeId> {
        match self.end {
            ArcEnd::Read { to, .. } => Some(to),
            ArcEnd::Exit { .. } => None,
        }
    }
}

pub fn letters(op: &Op) -> Vec<Letter> {
    match op {
        Op::Write(text) => text.chars().map(Letter::Character).collect(),
        _ => vec![Letter::Effect(op.clone())],
    }
}

/// A path of the search for arcs.
#[derive(Clone, Copy)]
struct Path {
    node: NodeId,
    gate: Option<Gate>,
    touched: u16,
    word: Option<WordId>,
    /// Index of the last effect in the search's list of (earlier effect, node).
    last_op: Option<usize>,
}

/// The paths by which the search has come to one node.
#[derive(Default)]
struct Visits {
    touched: u16,
    words: Vec<Option<WordId>>,
    upgrades: u8,
}

impl Visits {
    /// Two different results are enough to show an ambiguity, which also ends the walk round a cycle.
    fn admit(&mut self, path: &Path) -> bool {
        const MOST_UPGRADES: u8 = 8;
        if self.words.is_empty() || (path.touched > self.touched && self.upgrades < MOST_UPGRADES) {
            *self = Visits { touched: path.touched, words: vec![path.word], upgrades: self.upgrades + 1 };
            return true;
        }
        let differs =
            path.touched == self.touched && self.words.len() < 2 && !self.words.contains(&path.word);
        if differs {
            self.words.push(path.word);
        }
        differs
    }
}

impl Nfa {
    pub const START: NodeId = NodeId(0);

    pub fn add(&mut self, kind: NodeKind, preference: u16) -> NodeId {
        self.nodes.push(Node { kind, next: Vec::new(), preference })
    }

    pub fn link(&mut self, from: NodeId, to: NodeId) {
        self.nodes[from].next.push(to);
    }

    pub fn add_slot(&mut self, name: &str, kind: SlotKind) -> Slot {
        self.slots.push(SlotInfo { name: name.to_owned(), kind })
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

    /// All arcs from `node`, in the order of the spec.
    pub fn arcs(&self, node: NodeId) -> Vec<Arc> {
        let mut arcs = Vec::new();
        let mut words: Interner<WordId, (Option<WordId>, Letter)> = Interner::default();
        let mut trail: Vec<(Option<usize>, &Op)> = Vec::new();
        let mut visits: HashMap<(NodeId, Option<Gate>), Visits> = HashMap::new();
        let touched = self.nodes[node].preference;
        let mut paths = vec![Path { node, gate: None, touched, word: None, last_op: None }];
        while let Some(mut path) = paths.pop() {
            if !visits.entry((path.node, path.gate)).or_default().admit(&path) {
                continue;
            }
            let node = &self.nodes[path.node];
            let end = match &node.kind {
                &NodeKind::Read(read) => {
                    let (after, to) = self.run_on(node.next[0]);
                    Some(ArcEnd::Read {
                        label: Label { symbol: read.symbol, gate: path.gate },
                        read,
                        after,
                        to,
                    })
                }
                &NodeKind::Accept { alternative } => Some(ArcEnd::Exit { alternative }),
                NodeKind::Op(op) => {
                    path.word = letters(op)
                        .into_iter()
                        .fold(path.word, |word, letter| Some(words.intern((word, letter))));
                    trail.push((path.last_op, op));
                    path.last_op = Some(trail.len() - 1);
                    None
                }
                NodeKind::EnterPreferred => {
                    path.touched = path.touched.saturating_add(1);
                    None
                }
                &NodeKind::Gate(gate) => {
                    path.gate = Some(gate);
                    None
                }
                NodeKind::Empty | NodeKind::LeavePreferred => None,
            };
            let Some(end) = end else {
                paths.extend(node.next.iter().rev().map(|&node| Path { node, ..path }));
                continue;
            };
            let backwards = std::iter::successors(path.last_op, |&at| trail[at].0);
            let mut before: Vec<Op> = backwards.map(|at| trail[at].1.clone()).collect();
            before.reverse();
            arcs.push(Arc { before, rank: Rank { touched: path.touched, inside: node.preference }, end });
        }
        arcs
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
