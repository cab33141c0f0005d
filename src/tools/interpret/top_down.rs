//! Runs recursive descent, with its stack on the heap.

use super::decide::decide;
use super::effects::{Cell, Scope};
use super::runtime::{Lexeme, Mode, Parser, Source, Step, Token};
use super::trace::Trace;
use crate::analyse::automaton::{Floor, Op, Program, Way};
use crate::base::id::Id;
use crate::plan::{Act, Cost, Function, Plan, Route, TopDown};

/// A use of a rule.
#[derive(Clone, Copy)]
struct Frame<'p> {
    function: &'p Function,
    floor: Floor,
    /// Where its slots begin.
    base: usize,
    cost: Cost,
}

struct Machine<'m, S, M> {
    parser: &'m mut Parser<S, M>,
    cells: Vec<Cell>,
    pos: usize,
}

impl<S: Source, M: Mode> Machine<'_, S, M> {
    fn scope<'s>(&'s mut self, frame: &Frame<'s>) -> (Scope<'s>, &'s mut Parser<S, M>) {
        let scope = Scope {
            cells: &mut self.cells[frame.base..],
            trail: frame.function.trail.as_ref(),
            pos: self.pos,
            end: self.parser.end,
        };
        (scope, self.parser)
    }

    #[inline]
    fn perform(&mut self, frame: &Frame, ops: &[Op]) {
        if !ops.is_empty() {
            let (mut scope, parser) = self.scope(frame);
            scope.perform(parser, ops);
        }
    }

    fn begin<'p>(&mut self, function: &'p Function, floor: Floor, cost: Cost) -> Frame<'p> {
        let frame = Frame { function, floor, base: self.cells.len(), cost };
        self.cells.resize(frame.base + function.slots.len(), Cell::default());
        self.perform(&frame, &function.entry);
        frame
    }
}

pub(super) fn run<S: Source, M: Mode>(
    parser: &mut Parser<S, M>,
    plan: &Plan,
    top_down: &TopDown,
    mut trace: Option<Trace>,
) -> Step<()> {
    parser.levels = plan.depth.unwrap_or(usize::MAX);
    let mut machine = Machine { pos: parser.first_position(), parser, cells: Vec::new() };
    let start = &top_down.functions[top_down.starts[0]];
    trace.iter_mut().for_each(|trace| trace.call(machine.parser, start.rule));
    let mut frame = machine.begin(start, Floor::NONE, Cost::Free);
    let mut at = Program::START;
    let mut callers: Vec<(Frame, &Route)> = Vec::new();
    loop {
        let node = &frame.function.nodes[at];
        let (way, next) = match node.decision {
            Some(decision) => decide(machine.parser, plan, decision, machine.pos, frame.floor.lowest)?,
            None => (Way(0), Lexeme::new(Token::NONE, machine.pos, machine.pos)),
        };
        machine.pos = next.start;
        let mut route = &node.ways[way];
        machine.perform(&frame, &route.effects.before);
        match route.act {
            Act::Take(_) => {
                trace.iter_mut().for_each(|trace| trace.read(machine.parser, next));
                machine.pos = machine.parser.take(next);
                let (mut scope, parser) = machine.scope(&frame);
                scope.keep_token(parser, route.effects.keep, next.token, next.span());
            }
            Act::Call(call) => {
                let resumption = call
                    .resumption
                    .filter(|_| call.floor.lowest == frame.floor.lowest)
                    .map(|at| &frame.function.resumptions[at]);
                let mut cost = if resumption.is_some() { Cost::Free } else { call.cost };
                let callee = &top_down.functions[call.function];
                if cost == Cost::OneLevel {
                    machine.parser.enter(machine.pos)?;
                }
                trace.iter_mut().for_each(|trace| trace.call(machine.parser, callee.rule));
                let mut floor = call.floor;
                if resumption.is_some_and(|resumption| resumption.ops.is_empty()) && trace.is_none() {
                    machine.cells.truncate(frame.base);
                    (floor, cost) = (frame.floor, frame.cost);
                } else {
                    callers.push((frame, route));
                }
                (frame, at) = (machine.begin(callee, floor, cost), Program::START);
                continue;
            }
            Act::Nothing => {}
            Act::Return => {
                trace.iter_mut().for_each(|trace| trace.leave(machine.parser, frame.function.rule));
                machine.cells.truncate(frame.base);
                if frame.cost == Cost::OneLevel {
                    machine.parser.leave();
                }
                frame
                    .floor
                    .bars
                    .into_iter()
                    .for_each(|level| machine.parser.host.barred[level.index()] = machine.pos);
                let Some(caller) = callers.pop() else {
                    return decide(machine.parser, plan, top_down.end, machine.pos, Floor::NONE.lowest)
                        .map(drop);
                };
                (frame, route) = caller;
            }
        }
        machine.perform(&frame, &route.effects.after);
        at = route.to.unwrap_or(at);
        trace.iter_mut().for_each(|trace| trace.show_output(machine.parser));
    }
}
