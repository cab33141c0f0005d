//! Lowers output that depends on what came before it: `$name`, the labels around a group, `%fresh` and collections.
//!
//! A rule that can reach one of these captures its output by [`Instruction`]s too, so that none is ever inside a piece
//! that a template drops, repeats or moves.

use super::lowering::{Lowering, Writes};
use super::nfa::NodeKind;
use super::op::{Instruction, Op, Register, Slot, SlotKind};
use crate::base::order::Gather;
use crate::read::grammar::{Alternative, BindingId, Filter, Item};

/// Where captured output is kept.
#[derive(Clone, Copy)]
pub(super) enum Buffer {
    Local(Slot),
    Framed(Register),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub in_use: u32,
    is_needed: bool,
}

impl Buffer {
    fn op(self, local: impl FnOnce(Slot) -> Op, framed: impl FnOnce(Register) -> Instruction) -> Op {
        match self {
            Buffer::Local(slot) => local(slot),
            Buffer::Framed(register) => Op::Instruct(framed(register)),
        }
    }

    pub fn open(self) -> Op {
        self.op(Op::Open, Instruction::Open)
    }

    pub fn close(self) -> Op {
        self.op(Op::Close, Instruction::Close)
    }

    pub fn append(self) -> Op {
        self.op(Op::Append, Instruction::Append)
    }

    pub fn append_filtered(self, filter: &Filter) -> Op {
        self.op(
            |slot| Op::AppendFiltered(slot, filter.clone()),
            |register| Instruction::AppendFiltered(register, filter.clone()),
        )
    }

    pub fn release(self) -> Op {
        self.op(|_| Op::Release, |_| Instruction::Release)
    }

    /// The buffers of one rule are all of one kind.
    pub fn move_to(self, to: Buffer) -> Option<Op> {
        match (self, to) {
            (Buffer::Local(from), Buffer::Local(to)) => Some(Op::Move { to, from }),
            (Buffer::Framed(from), Buffer::Framed(to)) => Some(Op::Instruct(Instruction::Move { to, from })),
            _ => None,
        }
    }
}

impl<'a> Lowering<'a> {
    /// Runs `build` where it can have buffers, and frees them. Only a frame that is used is entered.
    pub fn framed(&mut self, build: impl FnOnce(&mut Self)) {
        if self.frame.is_some() || !self.facts.outputs.is_ordered(self.enclosing_rules[0]) {
            return self.scoped(build);
        }
        let entry = self.node(NodeKind::Empty);
        self.frame = Some(Frame::default());
        self.scoped(build);
        if self.frame.take().is_some_and(|frame| frame.is_needed) {
            self.nfa.nodes[entry].kind = NodeKind::Op(Op::Instruct(Instruction::Enter));
            self.instruct([Instruction::Leave]);
        }
    }

    pub fn buffer(&mut self, name: &str) -> Buffer {
        match self.frame {
            Some(_) => Buffer::Framed(self.register()),
            None => Buffer::Local(self.slot(name, SlotKind::Piece)),
        }
    }

    fn register(&mut self) -> Register {
        let frame = self.frame.get_or_insert_default();
        *frame = Frame { in_use: frame.in_use + 1, is_needed: true };
        Register(frame.in_use - 1)
    }

    pub fn instruct(&mut self, instructions: impl IntoIterator<Item = Instruction>) {
        self.ops(instructions.into_iter().map(Op::Instruct));
    }

    /// Captures what `build` writes, and gives the effects that `using` makes of it.
    pub fn in_register(&mut self, build: impl FnOnce(&mut Self), using: impl FnOnce(Register) -> Vec<Op>) {
        self.framed(|this| {
            let register = this.register();
            this.instruct([Instruction::Open(register)]);
            build(this);
            this.instruct([Instruction::Close(register)]);
            this.ops(using(register));
            this.instruct([Instruction::Release]);
        });
    }

    /// Runs `build` for the alternative's items and its template, to the end of which its variables hold.
    pub fn with_variables(&mut self, alternative: &Alternative, build: impl FnOnce(&mut Self)) {
        let grammar = self.grammar;
        self.instruct(alternative.gathers.iter().copied().map(Instruction::Bind));
        build(self);
        let handed = alternative
            .own_bindings()
            .into_iter()
            .filter_map(|own| grammar.written_by(&grammar.bindings[own]));
        self.instruct(handed.chain(alternative.gathers.iter().copied()).map(Instruction::Unbind));
    }

    /// Lowers a bound item so that the variables that need its output get it.
    pub fn shared(&mut self, id: BindingId, item: &'a Item, writes: Writes, want: Option<Slot>) {
        let binding = &self.grammar.bindings[id];
        let handed = self.grammar.written_by(binding);
        if handed.is_none() && binding.adds_to.is_empty() {
            return self.compared(id, item, writes, want);
        }
        let own = Writes::as_label(item);
        self.in_register(
            |this| this.compared(id, item, own, want),
            |text| {
                let variables = handed.iter().chain(&binding.adds_to);
                (handed.map(Instruction::Bind).into_iter())
                    .chain(variables.map(|&variable| Instruction::Extend(variable, text)))
                    .chain((writes == own).then_some(Instruction::Append(text)))
                    .map(Op::Instruct)
                    .into_list()
            },
        );
    }

    /// Whether the binding only names its item.
    pub fn is_plain(&self, binding: BindingId) -> bool {
        let binding = &self.grammar.bindings[binding];
        binding.hands_down.is_none()
            && binding.adds_to.is_empty()
            && !binding.is_compared
            && binding.equals.is_none()
    }
}
