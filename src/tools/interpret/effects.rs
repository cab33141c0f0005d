//! Does effects. Those on Rust values are passed over.

use super::tables::{Loaded, Parser};
use crate::analyse::automaton::{BlockId, Instruction, Keep, Op, Slot, Trail};
use crate::base::id::Id;
use crate::plan::NodeKind;
use crate::read::grammar::{Grammar, RuleId};
use crate::runtime::{self, Kind, Logged, Mode, Name, Piece, Source, Span, Step};

/// The content of a slot of any kind. An offset is the end of the span.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    pub span: Span,
    piece: Piece,
}

/// One use of a rule, at one place in the input.
pub(super) struct Scope<'s> {
    pub grammar: &'s Grammar,
    pub cells: &'s mut [Cell],
    pub trail: Option<&'s Trail>,
    /// Where the next token starts, and where the last one ended.
    pub pos: usize,
    pub end: usize,
}

pub(super) fn kind_of(grammar: &Grammar, rule: RuleId) -> Kind {
    Kind(NodeKind::number_of(grammar, rule))
}

impl Scope<'_> {
    pub fn perform<S: Source, M: Mode>(&mut self, parser: &mut Parser<S, M>, ops: &[Op]) -> Step {
        if M::ACTS || M::BUILDS_TREE { ops.iter().try_for_each(|op| self.one(parser, op)) } else { Ok(()) }
    }

    pub fn keep_token<S: Source, M: Mode>(&mut self, parser: &mut Parser<S, M>, keep: Keep, span: Span) {
        match keep {
            Keep::Nothing => {}
            Keep::Echo if self.grammar.separator.is_some() => parser.echo_apart(span),
            Keep::Echo => parser.echo(span),
            Keep::Into(slot) => self.cell(slot).span = span,
        }
    }

    fn cell(&mut self, slot: Slot) -> &mut Cell {
        &mut self.cells[slot.index()]
    }

    fn one<S: Source, M: Mode>(&mut self, parser: &mut Parser<S, M>, op: &Op) -> Step {
        let (pos, end) = (self.pos, self.end);
        match *op {
            Op::Write(ref text) => parser.write(text),
            Op::Echo(slot) => self.keep_token(parser, Keep::Echo, self.cells[slot.index()].span),
            Op::MarkStart(slot) => self.cell(slot).span = at(pos),
            Op::MarkEnd(slot) => self.cell(slot).span.reach(end),
            Op::LastEnd(slot) => self.cell(slot).span = at(end),
            Op::StartFrom { span, noted } => self.cell(span).span = at(self.cell(noted).span.start),
            Op::EndFrom { span, noted } => {
                let end = self.cell(noted).span.end;
                self.cell(span).span.reach(end);
            }
            Op::Pin => parser.pin(),
            Op::Unpin => parser.unpin(),
            Op::Open(slot) => self.cell(slot).piece = parser.capture(),
            Op::Cut(slot) => self.cell(slot).piece = parser.captured_so_far(),
            Op::Close(slot) => self.cell(slot).piece = parser.close(self.cell(slot).piece),
            Op::Merge(slot) => parser.merge(self.cell(slot).piece),
            Op::Append(slot) => parser.append(self.cell(slot).piece),
            Op::AppendFiltered(slot, ref filter) => {
                parser.append_filtered(self.cell(slot).piece, parser.language.filters[filter])
            }
            Op::Release => parser.release(),
            Op::Instruct(ref own) => parser.in_order(instruction(own, parser.language)),
            Op::Translate { filter, operand, span } => {
                let filter = &parser.language.own_filters[filter];
                parser.translate_in_order(filter, operand.index(), self.cell(span).span)?;
            }
            Op::Note { to, span } => self.cell(to).span = at(parser.note_text(self.cell(span).span)),
            Op::Forget(note) => parser.forget_text(self.cell(note).span.end),
            Op::Compare { span, note } => parser.compare(self.cell(span).span, self.cell(note).span.end)?,
            Op::Claim { variable, span } => parser.claim(Name(variable.0), self.cell(span).span),
            Op::CheckClaims { variable, note } => {
                parser.check_claims(Name(variable.0), self.cell(note).span.end)?
            }
            Op::Move { to, from } => *self.cell(to) = *self.cell(from),
            Op::Log(_) | Op::Replay { .. } => {
                self.trail.into_iter().try_for_each(|trail| self.on_trail(parser, trail, op))?
            }
            Op::Node { rule, span } => parser.inlined_node(kind_of(self.grammar, rule), self.cell(span).span),
            Op::Make { .. } | Op::Push { .. } | Op::Reverse(_) | Op::Run(_) => {}
        }
        Ok(())
    }

    fn on_trail<S: Source, M: Mode>(&mut self, parser: &mut Parser<S, M>, trail: &Trail, op: &Op) -> Step {
        let slots = trail.slots;
        match *op {
            Op::Log(log) => parser.log_move(Logged {
                readings: parser.language.readings[&trail.logs[log]],
                before: self.cell(slots.before).span.end,
                span: self.cell(slots.span).span,
                after: self.cell(slots.after).span.end,
                piece: self.cell(slots.piece).piece,
            }),
            Op::Replay { reading, .. } => {
                for (block, logged) in parser.retrace(reading as u32) {
                    self.cell(slots.before).span = at(logged.before);
                    self.cell(slots.span).span = logged.span;
                    self.cell(slots.after).span = at(logged.after);
                    self.cell(slots.piece).piece = logged.piece;
                    self.perform(parser, &trail.blocks[BlockId(block)])?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn instruction(instruction: &Instruction, language: &Loaded) -> runtime::Instruction {
    use runtime::Instruction::*;
    match *instruction {
        Instruction::Enter => Enter,
        Instruction::Leave => Leave,
        Instruction::Open(to) => Open(to.index()),
        Instruction::Close(to) => Close(to.index()),
        Instruction::Append(from) => Append(from.index()),
        Instruction::AppendFiltered(from, ref filter) => {
            AppendFiltered(from.index(), language.filters[filter])
        }
        Instruction::Move { to, from } => Move(to.index(), from.index()),
        Instruction::Release => Release,
        Instruction::Bind(variable) => Bind(Name(variable.0)),
        Instruction::Extend(variable, from) => Extend(Name(variable.0), from.index()),
        Instruction::Unbind(variable) => Unbind(Name(variable.0)),
        Instruction::Write(variable) => Write(Name(variable.0)),
        Instruction::Fresh => Fresh,
        Instruction::Add(collection, from) => Add(Name(collection.0), from.index()),
        Instruction::Collected(collection) => Collected(Name(collection.0)),
    }
}

fn at(pos: usize) -> Span {
    Span { start: pos, end: pos }
}
