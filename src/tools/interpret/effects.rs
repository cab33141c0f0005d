//! Does effects. Those on Rust values are passed over.

use super::runtime::{Logged, Mode, Parser, Piece, Source, Span, Token};
use crate::analyse::automaton::{BlockId, Keep, Op, Slot, Trail};
use crate::base::id::Id;

/// The content of a slot of any kind. An offset is the end of the span.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    span: Span,
    piece: Piece,
}

/// One use of a rule, at one place in the input.
pub(super) struct Scope<'s> {
    pub cells: &'s mut [Cell],
    pub trail: Option<&'s Trail>,
    /// Where the next token starts, and where the last one ended.
    pub pos: usize,
    pub end: usize,
}

impl Scope<'_> {
    pub fn perform<S: Source, M: Mode>(&mut self, parser: &mut Parser<S, M>, ops: &[Op]) {
        if M::WRITES {
            ops.iter().for_each(|op| self.one(parser, op));
        }
    }

    pub fn keep_token<S: Source, M: Mode>(
        &mut self,
        parser: &mut Parser<S, M>,
        keep: Keep,
        token: Token,
        span: Span,
    ) {
        match keep {
            Keep::Nothing => {}
            Keep::Echo => parser.write_input(token, span),
            Keep::Into(slot) => self.cell(slot).span = span,
        }
    }

    fn cell(&mut self, slot: Slot) -> &mut Cell {
        &mut self.cells[slot.index()]
    }

    fn one<S: Source, M: Mode>(&mut self, parser: &mut Parser<S, M>, op: &Op) {
        let (pos, end) = (self.pos, self.end);
        match *op {
            Op::Write(ref text) => parser.write(text),
            Op::Echo(slot) => parser.write_input(Token::NONE, self.cell(slot).span),
            Op::MarkStart(slot) => self.cell(slot).span = Span::at(pos),
            Op::MarkEnd(slot) => self.cell(slot).span.reach(end),
            Op::LastEnd(slot) => self.cell(slot).span = Span::at(end),
            Op::StartFrom { span, noted } => self.cell(span).span = Span::at(self.cell(noted).span.start),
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
                parser.append_filtered(self.cell(slot).piece, parser.host.tables.filters[filter])
            }
            Op::Release => parser.release(),
            Op::Move { to, from } => *self.cell(to) = *self.cell(from),
            Op::Log(_) | Op::Replay { .. } => {
                self.trail.into_iter().for_each(|trail| self.on_trail(parser, trail, op))
            }
            Op::Make { .. }
            | Op::Push { .. }
            | Op::Reverse(_)
            | Op::Run(_)
            | Op::NodeStart(_)
            | Op::NodeEnd(_) => {}
        }
    }

    fn on_trail<S: Source, M: Mode>(&mut self, parser: &mut Parser<S, M>, trail: &Trail, op: &Op) {
        let slots = trail.slots;
        match *op {
            Op::Log(log) => parser.log(Logged {
                readings: parser.host.tables.readings[&trail.logs[log]],
                before: self.cell(slots.before).span.end,
                span: self.cell(slots.span).span,
                after: self.cell(slots.after).span.end,
                piece: self.cell(slots.piece).piece,
            }),
            Op::Replay { reading, .. } => {
                for (block, logged) in parser.retrace(reading as u32) {
                    self.cell(slots.before).span = Span::at(logged.before);
                    self.cell(slots.span).span = logged.span;
                    self.cell(slots.after).span = Span::at(logged.after);
                    self.cell(slots.piece).piece = logged.piece;
                    self.perform(parser, &trail.blocks[BlockId(block)]);
                }
            }
            _ => {}
        }
    }
}
