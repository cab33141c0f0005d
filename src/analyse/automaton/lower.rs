//! From a rule's items to its nondeterministic automaton.
//!
//! Building goes forward: each method continues from the node `at` and leaves it at its own end.

use std::collections::{HashMap, HashSet};

use super::network::{Floor, Position, Symbol};
use super::nfa::{Nfa, NodeId, NodeKind, Read};
use super::op::{Keep, Made, Op, Role, Slot, SlotInfo, SlotKind, Type};
use super::outputs::Outputs;
use super::template::Capture;
use crate::base::diagnostic::Span;
use crate::base::id::Interner;
use crate::read::grammar::{Alternative, BindingId, Grammar, Item, ItemKind, RuleId, Times};

/// What of an item reaches the output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Voice {
    /// Its outputs.
    Normal,
    /// The text of its tokens.
    Spelled,
    Mute,
}

pub(super) struct Lowering<'a> {
    pub grammar: &'a Grammar,
    pub outputs: &'a Outputs,
    pub nfa: Nfa,
    pub at: NodeId,
    preference: u16,
    /// Alternatives that start alike get the same slots, so that they need not be told apart early.
    slots: Interner<Slot, (SlotInfo, usize)>,
    slots_in_use: Vec<SlotInfo>,
    pub captures: HashMap<BindingId, Capture>,
    pub values: HashMap<BindingId, Slot>,
    /// The labels that some code mentions.
    pub mentioned: HashSet<BindingId>,
    /// For each enclosing alternative, the slot of its span if code needs it.
    pub spans: Vec<Option<Slot>>,
    /// The rule's calls to itself that end the current alternative, and how they are made.
    pub last_calls: (Vec<&'a Item>, Position, Floor),
}

impl<'a> Lowering<'a> {
    pub fn new(grammar: &'a Grammar, outputs: &'a Outputs, rule: RuleId) -> Self {
        let mut nfa = Nfa::default();
        let at = nfa.add(NodeKind::Empty, 0);
        let mut lowering = Lowering {
            grammar,
            outputs,
            nfa,
            at,
            preference: 0,
            slots: Interner::default(),
            slots_in_use: Vec::new(),
            captures: HashMap::new(),
            values: HashMap::new(),
            mentioned: super::values::mentioned_labels(grammar, rule),
            spans: Vec::new(),
            last_calls: (Vec::new(), Position::Inner, Floor::NONE),
        };
        if grammar.rules[rule].value_type.is_some() {
            lowering.nfa.result = Some(lowering.slot("value", SlotKind::Value(Type::OfRule(rule))));
        }
        lowering
    }

    pub fn finish(mut self) -> Nfa {
        self.nfa.slots = self.slots.into_values().iter().map(|(info, _)| info.clone()).collect();
        self.nfa.mark_lent_arguments();
        self.nfa
    }

    pub fn slot(&mut self, name: &str, kind: SlotKind) -> Slot {
        let info = SlotInfo { name: name.to_owned(), kind };
        let namesakes = self.slots_in_use.iter().filter(|used| **used == info).count();
        self.slots_in_use.push(info.clone());
        self.slots.intern((info, namesakes))
    }

    pub fn kind_of(&self, slot: Slot) -> &SlotKind {
        &self.slots[slot].0.kind
    }

    /// Frees the slots that `build` takes.
    pub fn scoped(&mut self, build: impl FnOnce(&mut Self)) {
        let in_use = self.slots_in_use.len();
        build(self);
        self.slots_in_use.truncate(in_use);
    }

    pub fn node(&mut self, kind: NodeKind) -> NodeId {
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
        self.scoped(|this| {
            let dropped = this.slot("dropped", SlotKind::Piece);
            this.ops([Op::Open(dropped)]);
            build(this);
            this.ops([Op::Close(dropped), Op::Release]);
        });
    }

    /// `want` is the slot for the alternative's value, if that is used.
    pub fn alternative(&mut self, alternative: &'a Alternative, voice: Voice, want: Option<Slot>) {
        self.preferring(alternative, |this| {
            if let Some(guard) = alternative.guard {
                this.read(Symbol::Guard(guard), Keep::Nothing, this.grammar.code[guard].block.span);
            }
            this.with_values(alternative, want, |this| match &alternative.template {
                Some(template) if voice != Voice::Mute => this.templated(&alternative.items, template),
                _ => alternative.items.iter().for_each(|item| this.item(item, voice, None)),
            });
        });
    }

    pub fn preferring(&mut self, alternative: &Alternative, build: impl FnOnce(&mut Self)) {
        if alternative.preferred.is_none() {
            return self.scoped(build);
        }
        self.node(NodeKind::EnterPreferred);
        self.preference += 1;
        self.scoped(build);
        self.node(NodeKind::LeavePreferred);
        self.preference -= 1;
    }

    /// `want` is a span's slot for the item's text, or a value's slot.
    pub fn item(&mut self, item: &'a Item, voice: Voice, want: Option<Slot>) {
        match (&item.kind, want) {
            (ItemKind::Bind(binding, inner), _) => self.bound(*binding, inner, voice, want),
            (_, Some(span)) if *self.kind_of(span) == SlotKind::Span => self.spanned(item, voice, span),
            (ItemKind::Token(_) | ItemKind::Echo(_), Some(to)) => self.scoped(|this| {
                let span = this.slot("text", SlotKind::Span);
                this.spanned(item, voice, span);
                this.ops([Op::Make { to, value: Made::Text(span) }, Op::Unpin]);
            }),
            (ItemKind::Output(_) | ItemKind::Action(_), Some(to)) => {
                self.item(item, voice, None);
                self.ops([Op::Make { to, value: Made::Unit }]);
            }
            (&ItemKind::Token(token), None) => {
                let keep = if voice == Voice::Spelled { Keep::Echo } else { Keep::Nothing };
                self.read(Symbol::Token(token), keep, item.span);
            }
            (ItemKind::Echo(inner), None) => self.echo(inner, voice),
            (ItemKind::Output(text), None) => {
                if voice != Voice::Mute && !text.is_empty() {
                    self.ops([Op::Write(text.as_str().into())]);
                }
            }
            (&ItemKind::Action(code), None) => {
                self.read(Symbol::Action(code), Keep::Nothing, item.span);
                if voice == Voice::Mute && self.grammar.code[code].mentions_out {
                    self.dropping(|this| this.run(code, Role::Action));
                } else {
                    self.run(code, Role::Action);
                }
            }
            (&ItemKind::Rule(callee), _) => self.call(item, callee, voice, want),
            (ItemKind::Group(alternatives), _) => {
                self.branches(alternatives, |this, alternative| this.alternative(alternative, voice, want));
            }
            (ItemKind::Repeat { item, times, separator }, _) => {
                self.scoped(|this| this.repeat(item, *times, separator.as_deref(), voice, want));
            }
        }
    }

    fn echo(&mut self, item: &'a Item, voice: Voice) {
        if voice == Voice::Mute {
            self.item(item, voice, None);
        } else if self.is_one_token(item) {
            self.item(item, Voice::Spelled, None);
        } else {
            self.scoped(|this| {
                let span = this.slot("echo", SlotKind::Span);
                this.spanned(item, Voice::Mute, span);
                this.ops([Op::Echo(span), Op::Unpin]);
            });
        }
    }

    /// Leaves the item's span in a slot, and the input pinned.
    pub fn spanned(&mut self, item: &'a Item, voice: Voice, span: Slot) {
        if let ItemKind::Echo(inner) = &item.kind {
            self.spanned(inner, Voice::Mute, span);
            self.ops((voice != Voice::Mute).then_some(Op::Echo(span)));
        } else if self.is_one_token(item) {
            self.one_token(item, span);
            self.ops([Op::Pin]);
            self.ops((voice == Voice::Spelled).then_some(Op::Echo(span)));
        } else {
            self.ops([Op::MarkStart(span), Op::Pin]);
            self.item(item, voice, None);
            self.ops([Op::MarkEnd(span)]);
        }
    }

    /// A token or a choice of tokens, with nothing in it that has an effect.
    pub fn is_one_token(&self, item: &Item) -> bool {
        match &item.kind {
            ItemKind::Token(_) => true,
            ItemKind::Bind(binding, inner) => {
                !self.captures.contains_key(binding) && self.is_one_token(inner)
            }
            ItemKind::Group(alternatives) => alternatives.iter().all(|alternative| {
                let plain = alternative.template.is_none()
                    && alternative.guard.is_none()
                    && !alternative.has_value_code();
                plain && matches!(&alternative.items[..], [only] if self.is_one_token(only))
            }),
            _ => false,
        }
    }

    fn one_token(&mut self, item: &Item, span: Slot) {
        match &item.kind {
            &ItemKind::Token(token) => self.read(Symbol::Token(token), Keep::Into(span), item.span),
            ItemKind::Bind(_, inner) => self.one_token(inner, span),
            ItemKind::Group(alternatives) => self.branches(alternatives, |this, alternative| {
                this.preferring(alternative, |this| this.one_token(&alternative.items[0], span));
            }),
            _ => {}
        }
    }

    fn call(&mut self, item: &Item, callee: RuleId, voice: Voice, want: Option<Slot>) {
        let (calls, position, floor) = &self.last_calls;
        let is_last = calls.iter().any(|&call| std::ptr::eq(call, item));
        let (position, floor) = if is_last { (*position, *floor) } else { (Position::Inner, Floor::NONE) };
        let read = |this: &mut Self, keep| {
            this.node(NodeKind::Read(Read {
                symbol: Symbol::Rule(callee, floor),
                keep,
                position,
                place: item.span,
            }));
            this.node(NodeKind::Empty);
        };
        match want {
            Some(to) if self.grammar.rules[callee].value_type.is_none() => self.scoped(|this| {
                let piece = this.slot("output", SlotKind::Piece);
                this.ops([Op::Open(piece)]);
                read(this, Keep::Nothing);
                this.ops([Op::Close(piece), Op::Make { to, value: Made::Rendered(piece) }]);
                this.ops((voice != Voice::Mute).then_some(Op::Append(piece)));
                this.ops([Op::Release]);
            }),
            _ => {
                let keep = want.map_or(Keep::Nothing, Keep::Into);
                if voice == Voice::Mute && self.outputs.writes(callee) {
                    self.dropping(|this| read(this, keep));
                } else {
                    read(self, keep);
                }
            }
        }
    }

    fn repeat(
        &mut self,
        item: &'a Item,
        times: Times,
        separator: Option<&'a Item>,
        voice: Voice,
        want: Option<Slot>,
    ) {
        let element = want.map(|_| self.slot("item", SlotKind::Value(self.type_of(item))));
        let slots = want.zip(element);
        if times == Times::AtMostOnce {
            return self.branches([Some(item), None], |this, present| {
                present.into_iter().for_each(|item| this.item(item, voice, element));
                let made = |from| present.map_or(Made::Absent, |_| Made::Present(from));
                this.ops(slots.map(|(to, from)| Op::Make { to, value: made(from) }));
            });
        }
        self.ops(want.map(|to| Op::Make { to, value: Made::EmptyList }));
        let fork = self.node(NodeKind::Empty);
        let body = self.node(NodeKind::Empty);
        self.item(item, voice, element);
        self.ops(slots.map(|(list, from)| Op::Push { list, from }));
        let again = self.node(NodeKind::Empty);
        separator.into_iter().for_each(|separator| self.item(separator, voice, None));
        self.nfa.link(self.at, body);
        self.at = again;
        let end = self.node(NodeKind::Empty);
        if times == Times::Any {
            self.nfa.link(fork, end);
        }
    }
}
