//! Runs recursive descent, with its stack on the heap.

use super::decide::decide;
use super::effects::{Cell, Scope, kind_of};
use super::tables::{Parser, set};
use super::trace::Trace;
use crate::analyse::automaton::{Keep, Op, Program, Way};
use crate::plan::{Act, Cost, Function, Route, TopDown};
use crate::read::grammar::{Grammar, Level};
use crate::runtime::{Fork, Mode, Opened, Source, Step};
use crate::translator::Translator;

/// A use of a rule.
#[derive(Clone, Copy)]
struct Frame<'p> {
    function: &'p Function,
    floor: Level,
    /// Where its slots begin.
    base: usize,
    node: Opened,
    /// The predictor has been told of its call.
    is_followed: bool,
}

struct Machine<'m, S, M> {
    parser: &'m mut Parser<S, M>,
    grammar: &'m Grammar,
    cells: Vec<Cell>,
}

impl<S: Source, M: Mode> Machine<'_, S, M> {
    fn scope<'s>(&'s mut self, frame: &Frame<'s>) -> (Scope<'s>, &'s mut Parser<S, M>) {
        let (cells, trail) = (&mut self.cells[frame.base..], frame.function.trail.as_ref());
        let (pos, end) = (self.parser.here().start, self.parser.last_end());
        (Scope { grammar: self.grammar, cells, trail, pos, end }, self.parser)
    }

    #[inline]
    fn perform(&mut self, frame: &Frame, ops: &[Op]) -> Step {
        if ops.is_empty() {
            return Ok(());
        }
        let (mut scope, parser) = self.scope(frame);
        scope.perform(parser, ops)
    }

    fn begin<'p>(&mut self, function: &'p Function, floor: Level) -> Step<Frame<'p>> {
        let node = self.parser.open(kind_of(self.grammar, function.rule));
        self.begin_in(node, function, floor)
    }

    fn begin_in<'p>(&mut self, node: Opened, function: &'p Function, floor: Level) -> Step<Frame<'p>> {
        let frame = Frame { function, floor, base: self.cells.len(), node, is_followed: false };
        self.cells.resize(frame.base + function.slots.len(), Cell::default());
        self.perform(&frame, &function.entry).map(|()| frame)
    }
}

pub(super) fn run<S: Source, M: Mode>(
    parser: &mut Parser<S, M>,
    translator: &Translator,
    top_down: &TopDown,
    mut trace: Option<Trace>,
) -> Step {
    let mut machine = Machine { parser, grammar: &translator.grammar, cells: Vec::new() };
    let start = &top_down.functions[top_down.starts[0]];
    trace.iter_mut().for_each(|trace| trace.call(machine.parser, start.rule));
    let (mut frame, mut at) = (machine.begin(start, Level(0))?, Program::START);
    let mut callers: Vec<(Frame, &Route, Cost)> = Vec::new();
    // The rule has called itself last, and all that is left is its end.
    let mut is_resumed = false;
    loop {
        let node = &frame.function.nodes[at];
        let way = match (node.decision, &node.fork) {
            _ if std::mem::take(&mut is_resumed) => Way(node.ways.len() as u32 - 1),
            (Some(decision), _) => decide(machine.parser, &translator.plan.decisions[decision], frame.floor)?,
            (None, Some(fork)) => fork.ways[machine.parser.predict(Fork(fork.state))? as usize],
            (None, None) => Way(0),
        };
        let mut route = &node.ways[way];
        machine.perform(&frame, &route.effects.before)?;
        if route.wraps {
            machine.parser.wrap(frame.node);
        }
        match route.act {
            Act::Take(_) => {
                trace.iter_mut().for_each(|trace| trace.read(machine.parser));
                match route.effects.keep {
                    Keep::Nothing => drop(machine.parser.take()),
                    Keep::Echo => machine.parser.copy(),
                    Keep::Into(slot) => {
                        machine.cells[frame.base + slot.0 as usize].span = machine.parser.take()
                    }
                }
            }
            Act::Call(call) => {
                let resumption = call.resumption.filter(|_| call.floor == frame.floor);
                let cost = if resumption.is_some() { Cost::Free } else { call.cost };
                let callee = &top_down.functions[call.function];
                if cost == Cost::OneLevel {
                    machine.parser.enter()?;
                }
                trace.iter_mut().for_each(|trace| trace.call(machine.parser, callee.rule));
                if resumption.is_some_and(|at| frame.function.resumptions[at].ops.is_empty())
                    && trace.is_none()
                {
                    machine.cells.truncate(frame.base);
                    machine.parser.reopen(&mut frame.node);
                    let again = machine.begin_in(frame.node, callee, call.floor)?;
                    frame = Frame { is_followed: frame.is_followed, ..again };
                } else {
                    callers.push((frame, route, cost));
                    let site = call.site.filter(|_| resumption.is_none());
                    site.into_iter().for_each(|site| _ = machine.parser.by(site));
                    frame = Frame { is_followed: site.is_some(), ..machine.begin(callee, call.floor)? };
                }
                at = Program::START;
                continue;
            }
            Act::Nothing => {}
            Act::Return => {
                trace.iter_mut().for_each(|trace| trace.leave(machine.parser, frame.function.rule));
                machine.parser.end(frame.node);
                machine.cells.truncate(frame.base);
                let Some((caller, call, cost)) = callers.pop() else { return Ok(()) };
                if frame.is_followed {
                    machine.parser.leave();
                }
                is_resumed = matches!(call.act, Act::Call(call) if call.resumption.is_some() && call.floor == caller.floor);
                (frame, route) = (caller, call);
                if cost == Cost::OneLevel {
                    machine.parser.emerge();
                }
                if let Act::Call(crate::plan::Call { bar: Some(bar), .. }) = route.act {
                    machine.parser.note(set(bar));
                }
            }
        }
        machine.perform(&frame, &route.effects.after)?;
        at = route.to.unwrap_or(at);
        trace.iter_mut().for_each(|trace| trace.show_output(machine.parser));
    }
}
