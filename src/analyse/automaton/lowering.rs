//! The state in which items are lowered to a nondeterministic automaton.
//!
//! Building goes forward: each method continues from the node `at` and leaves it at its own end.
//! `items`, `calls`, `loops`, `template`, `ordered`, `comparisons` and `values` add the methods for their part of the
//! language.

use std::collections::{HashMap, HashSet};

use super::emptiness::Emptiness;
use super::network::{Position, Symbol};
use super::nfa::{Nfa, NodeId, NodeKind, Read};
use super::op::{Keep, Op, Slot, SlotInfo, SlotKind, Type};
use super::operands::LastCalls;
use super::ordered::{Buffer, Frame};
use super::outputs::Outputs;
use crate::base::diagnostic::Span;
use crate::read::grammar::{BindingId, Grammar, Item, RuleId};

/// What is known of the whole grammar before any rule is lowered.
pub(super) struct Facts<'a> {
    pub grammar: &'a Grammar,
    pub outputs: Outputs,
    pub emptiness: Emptiness,
    /// The labels that some code mentions.
    pub mentioned: HashSet<BindingId>,
}

/// What of an item reaches the output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Writes {
    Outputs,
    TokenText,
    Nothing,
}

/// How a template gets the output of an item.
#[derive(Clone, Copy)]
pub(super) enum Capture {
    Through,
    /// One token: its span is enough.
    Span(Slot),
    Piece(Buffer),
    /// Bound inside a group or a repetition, so it occurs any number of times.
    Gathered(Buffer),
}

/// How many more nodes the rules that are written out in others may take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Allowance {
    /// Every call stays a call.
    Nothing,
    Nodes(usize),
    Overdrawn,
}

pub(super) struct Lowering<'a> {
    pub grammar: &'a Grammar,
    pub facts: &'a Facts<'a>,
    pub nfa: Nfa,
    pub at: NodeId,
    pub preference: u16,
    /// Alternatives that start alike get the same slots, so that they need not be told apart early.
    slots: HashMap<(SlotInfo, usize), Slot>,
    slots_in_use: Vec<SlotInfo>,
    pub captures: HashMap<BindingId, Capture>,
    pub values: HashMap<BindingId, Slot>,
    /// Of the labels that `==` needs.
    pub notes: HashMap<BindingId, Slot>,
    pub frame: Option<Frame>,
    /// For each enclosing alternative, the slot of its span if code needs it.
    pub spans: Vec<Option<Slot>>,
    pub last_calls: LastCalls<'a>,
    /// The rule of the current alternative, and those that are being written out in it.
    pub enclosing_rules: Vec<RuleId>,
    pub allowance: Allowance,
    /// Under `%lookahead any`: a turn of a loop, or a round of left recursion, may yet be empty.
    pub in_empty_turn: bool,
}

impl<'a> Facts<'a> {
    pub fn of(grammar: &'a Grammar) -> Self {
        let code = grammar.rules.iter().flat_map(|rule| rule.code());
        Facts {
            grammar,
            outputs: Outputs::of(grammar),
            emptiness: Emptiness::of(grammar),
            mentioned: code.flat_map(|code| &grammar.code[code].labels).copied().collect(),
        }
    }
}

impl Writes {
    /// What a template means by the item's label.
    pub fn as_label(item: &Item) -> Writes {
        if item.is_tokens_alone() { Writes::TokenText } else { Writes::Outputs }
    }
}

impl Allowance {
    pub fn spend(&mut self, nodes: usize) {
        if let Allowance::Nodes(left) = *self {
            *self = left.checked_sub(nodes).map_or(Allowance::Overdrawn, Allowance::Nodes);
        }
    }
}

impl<'a> Lowering<'a> {
    pub fn new(facts: &'a Facts<'a>, allowance: Allowance) -> Self {
        let mut nfa = Nfa::default();
        let at = nfa.add(NodeKind::Empty, 0);
        Lowering {
            grammar: facts.grammar,
            facts,
            nfa,
            at,
            preference: 0,
            slots: HashMap::new(),
            slots_in_use: Vec::new(),
            captures: HashMap::new(),
            values: HashMap::new(),
            notes: HashMap::new(),
            frame: None,
            spans: Vec::new(),
            last_calls: LastCalls::default(),
            enclosing_rules: Vec::new(),
            allowance,
            in_empty_turn: false,
        }
    }

    pub fn slot(&mut self, name: &str, kind: SlotKind) -> Slot {
        let info = SlotInfo { name: name.to_owned(), kind };
        let namesakes = self.slots_in_use.iter().filter(|used| **used == info).count();
        self.slots_in_use.push(info.clone());
        *self.slots.entry((info, namesakes)).or_insert_with_key(|(info, _)| self.nfa.slots.push(info.clone()))
    }

    /// `None` if the rule has no type.
    pub fn slot_for_value_of(&mut self, rule: RuleId) -> Option<Slot> {
        let is_typed = self.grammar.rules[rule].value_type.is_some();
        is_typed.then(|| self.slot("value", SlotKind::Value(Type::OfRule(rule))))
    }

    pub fn kind_of(&self, slot: Slot) -> &SlotKind {
        &self.nfa.slots[slot].kind
    }

    /// Frees the slots that `build` takes.
    pub fn scoped(&mut self, build: impl FnOnce(&mut Self)) {
        let (in_use, registers) = (self.slots_in_use.len(), self.frame.map(|frame| frame.in_use));
        build(self);
        self.frame.iter_mut().zip(registers).for_each(|(frame, registers)| frame.in_use = registers);
        self.slots_in_use.truncate(in_use);
    }

    pub fn node(&mut self, kind: NodeKind) -> NodeId {
        if self.enclosing_rules.len() > 1 {
            self.allowance.spend(1);
        }
        let node = self.nfa.add(kind, self.preference);
        self.nfa.link(self.at, node);
        self.at = node;
        node
    }

    pub fn ops(&mut self, ops: impl IntoIterator<Item = Op>) {
        for op in ops {
            self.node(NodeKind::Op(op));
        }
    }

    pub fn read(&mut self, symbol: Symbol, keep: Keep, place: Span) {
        self.node(NodeKind::Read(Read { symbol, keep, position: Position::Inner, place }));
        self.node(NodeKind::Empty);
    }

    /// Builds each branch from here, and joins their ends.
    pub fn branches<T>(
        &mut self,
        branches: impl IntoIterator<Item = T>,
        mut build: impl FnMut(&mut Self, T),
    ) {
        let fork = self.node(NodeKind::Empty);
        let join = self.nfa.add(NodeKind::Empty, self.preference);
        for branch in branches {
            self.at = fork;
            self.node(NodeKind::Empty);
            build(self, branch);
            self.nfa.link(self.at, join);
        }
        self.at = join;
    }

    /// Runs `build` with its output thrown away.
    pub fn dropping(&mut self, build: impl FnOnce(&mut Self)) {
        self.framed(|this| {
            let dropped = this.buffer("dropped");
            this.ops([dropped.open()]);
            build(this);
            this.ops([dropped.close(), dropped.release()]);
        });
    }
}
