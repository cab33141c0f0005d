//! Runs the bottom-up engine.

use super::decide::decide;
use super::effects::{Cell, Scope, kind_of};
use super::leak::{leak, leak_one};
use super::tables::{Parser, set};
use super::trace::Trace;
use crate::analyse::ascent::SetId;
use crate::analyse::automaton::Way;
use crate::base::id::IdVec;
use crate::plan::{self, Action, ArrowId, BottomUp, From, Reads, WorkId};
use crate::read::grammar::Level;
use crate::runtime::{self, Mode, Move, Source, Stack, Step, Stop, Symbol};
use crate::translator::Translator;

/// The support code numbers effects from 1.
fn as_move(source: plan::Source) -> Move {
    let work = source.work.map_or(0, |work| work.0 + 1);
    match source.from {
        From::Kernel(item) => Move::Continue(item as u32, work),
        From::Start { captured: false } => Move::Begin(work),
        From::Start { captured: true } => Move::Capture(work),
    }
}

fn arrow(plan: &BottomUp, to: SetId, pins: bool, sources: &[plan::Source]) -> &'static runtime::Arrow {
    let (row, moves) = (&plan.rows[to], leak(sources.iter().copied().map(as_move)));
    leak_one(runtime::Arrow { to: to.0, decided: row.decided, nests: row.nests, pins, moves })
}

/// The arrows as the stack machine takes them.
pub(super) struct Arrows {
    start: &'static runtime::Arrow,
    all: IdVec<ArrowId, &'static runtime::Arrow>,
}

impl Arrows {
    pub fn of(machine: &BottomUp) -> Self {
        let all =
            machine.arrows.iter().map(|known| arrow(machine, known.to, known.pins, &known.sources)).collect();
        Arrows { start: arrow(machine, machine.starts[0], false, &[]), all }
    }
}

pub(super) fn run<S: Source, M: Mode>(
    parser: &mut Parser<S, M>,
    translator: &Translator,
    (machine, arrows): (&BottomUp, &Arrows),
    mut trace: Option<Trace>,
) -> Step<()> {
    let Translator { grammar, plan, automata, .. } = translator;
    let width = automata.programs.iter().map(|program| program.slots.len()).max().unwrap_or(0);
    let mut cells: Vec<Cell> = Vec::new();
    let mut effects = |parser: &mut Parser<S, M>, work: u32, frame: usize, symbol: &mut Symbol<()>| {
        let work = &machine.works[WorkId(work - 1)];
        cells.resize(cells.len().max((frame + 1) * width), Cell::default());
        let trail = automata.programs[work.rule].trail.as_ref();
        let mut scope = Scope {
            grammar,
            cells: &mut cells[frame * width..],
            trail,
            pos: symbol.start,
            end: symbol.before,
        };
        scope.perform(parser, &work.effects.before);
        match work.reads {
            Reads::Token => scope.keep_token(parser, work.effects.keep, symbol.span()),
            Reads::Rule(_) => parser.deliver(symbol),
            Reads::Nothing | Reads::End => {}
        }
        scope.end = symbol.end;
        scope.perform(parser, &work.effects.after);
        Ok(())
    };

    let mut stack = Stack::starting_at(arrows.start, plan.depth);
    if machine.pins_input {
        parser.pin();
    }
    trace.iter_mut().for_each(|trace| trace.configuration(parser, machine, None));
    loop {
        let row = &machine.rows[SetId(stack.state())];
        let way = match row.decision {
            Some(decision) => decide(parser, &plan.decisions[decision], Level(0))?,
            None => Way(0),
        };
        let pos = parser.cursor.pos;
        let action = row.actions[way];
        let (arrow, symbol) = match action {
            Action::Shift(arrow) => (arrow, parser.token_symbol()),
            Action::Pass(arrow) => (arrow, parser.nothing_here()),
            Action::Reduce(reduction) => {
                reduction.bar.into_iter().for_each(|bar| parser.note(set(bar)));
                let whole = stack.reduce(parser, as_move(reduction.item), &mut effects)?;
                let whole = parser.node(kind_of(grammar, reduction.rule), whole);
                trace.iter_mut().for_each(|trace| trace.configuration(parser, machine, Some(action)));
                (machine.rows[SetId(stack.state())].goto(reduction.rule).ok_or(Stop)?, whole)
            }
            Action::Accept => {
                stack.accept().iter_mut().for_each(|whole| parser.deliver(whole));
                if machine.pins_input {
                    parser.unpin();
                }
                trace.iter_mut().for_each(|trace| trace.configuration(parser, machine, Some(action)));
                return Ok(());
            }
        };
        stack.advance(parser, arrows.all[arrow], symbol, pos, &mut effects)?;
        if !matches!(action, Action::Reduce(_)) {
            trace.iter_mut().for_each(|trace| trace.configuration(parser, machine, Some(action)));
        }
    }
}
