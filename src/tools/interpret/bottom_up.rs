//! Runs the bottom-up engine.

use super::decide::decide;
use super::effects::{Cell, Scope};
use super::runtime::{self, Lexeme, Mode, Move, Parser, Source, Stack, Step, Stop, Symbol, Token};
use super::tables::leak;
use super::trace::Trace;
use crate::analyse::ascent::SetId;
use crate::analyse::automaton::Way;
use crate::base::id::{Id, IdVec};
use crate::plan::{self, Action, ArrowId, BottomUp, From, NodeKind, Reads, WorkId};
use crate::read::grammar::Level;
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
    Box::leak(Box::new(runtime::Arrow { to: to.0, decided: row.decided, nests: row.nests, pins, moves }))
}

pub(super) fn run<S: Source, M: Mode>(
    parser: &mut Parser<S, M>,
    translator: &Translator,
    machine: &BottomUp,
    mut trace: Option<Trace>,
) -> Step<()> {
    let Translator { grammar, plan, automata, .. } = translator;
    let tables = std::rc::Rc::clone(&parser.host.tables);
    let arrows: &IdVec<ArrowId, _> = tables.arrows.get_or_init(|| {
        machine.arrows.iter().map(|known| arrow(machine, known.to, known.pins, &known.sources)).collect()
    });
    let width = automata.programs.iter().map(|program| program.slots.len()).max().unwrap_or(0);
    let mut cells: Vec<Cell> = Vec::new();
    let mut effects = |parser: &mut Parser<S, M>, work: u32, frame: usize, symbol: &mut Symbol<()>| {
        let work = &machine.works[WorkId(work - 1)];
        cells.resize(cells.len().max((frame + 1) * width), Cell::default());
        let trail = automata.programs[work.rule].trail.as_ref();
        let mut scope =
            Scope { cells: &mut cells[frame * width..], trail, pos: symbol.start, end: symbol.before };
        scope.perform(parser, &work.effects.before);
        match work.reads {
            Reads::Token => scope.keep_token(parser, work.effects.keep, Token::NONE, symbol.span()),
            Reads::Rule(_) => parser.deliver(symbol),
            Reads::Nothing | Reads::End => {}
        }
        scope.end = symbol.end;
        scope.perform(parser, &work.effects.after);
        Ok(())
    };

    let mut stack = Stack::starting_at(arrow(machine, machine.starts[0], false, &[]), plan.depth);
    let mut pos = parser.first_position();
    if machine.pins_input {
        parser.pin();
    }
    trace.iter_mut().for_each(|trace| trace.configuration(parser, machine, None, pos));
    loop {
        let row = &machine.rows[SetId(stack.state())];
        let (way, next) = match row.decision {
            Some(decision) => decide(parser, plan, decision, pos, Level(0))?,
            None => (Way(0), Lexeme::new(Token::NONE, pos, pos)),
        };
        pos = next.start;
        let action = row.actions[way];
        let (arrow, symbol) = match action {
            Action::Shift(arrow) => (arrow, parser.token_symbol(next, &mut pos)),
            Action::Pass(arrow) => (arrow, parser.nothing_at(pos)),
            Action::Reduce(reduction) => {
                reduction.bars.into_iter().for_each(|level| parser.host.barred[level.index()] = pos);
                let kind = NodeKind::number_of(grammar, reduction.rule);
                let whole = stack.reduce(parser, as_move(reduction.item), kind, pos, &mut effects)?;
                trace.iter_mut().for_each(|trace| trace.configuration(parser, machine, Some(action), pos));
                (machine.rows[SetId(stack.state())].goto(reduction.rule).ok_or(Stop)?, whole)
            }
            Action::Accept => {
                stack.accept(parser);
                if machine.pins_input {
                    parser.unpin();
                }
                trace.iter_mut().for_each(|trace| trace.configuration(parser, machine, Some(action), pos));
                return Ok(());
            }
        };
        stack.advance(parser, arrows[arrow], symbol, next.start, &mut effects)?;
        if !matches!(action, Action::Reduce(_)) {
            trace.iter_mut().for_each(|trace| trace.configuration(parser, machine, Some(action), pos));
        }
    }
}
