//! Runs the bottom-up engine.

use super::decide::decide;
use super::effects::{Cell, Scope, kind_of};
use super::ladder::as_move;
use super::tables::{Parser, set};
use super::trace::Trace;
use crate::analyse::ascent::SetId;
use crate::analyse::automaton::Way;
use crate::plan::{Action, BottomUp, Reads, WorkId};
use crate::read::grammar::{Level, TokenId};
use crate::runtime::{Language, Mode, Source, Stack, Step, Stop, Symbol};
use crate::translator::Translator;

pub(super) fn run<S: Source, M: Mode>(
    parser: &mut Parser<S, M>,
    translator: &Translator,
    machine: &BottomUp,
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
        scope.perform(parser, &work.effects.before)?;
        match work.reads {
            Reads::Token => scope.keep_token(parser, work.effects.keep, symbol.span()),
            Reads::Rule(_) => parser.deliver(symbol),
            Reads::Nothing | Reads::End => {}
        }
        scope.end = symbol.end;
        scope.perform(parser, &work.effects.after)
    };

    let arrows = parser.language.tables().ladder.arrows;
    let mut stack = Stack::starting_at(&arrows[machine.arrows.len()], plan.depth);
    if machine.pins_input {
        parser.pin();
    }
    trace.iter_mut().for_each(|trace| trace.configuration(parser, machine, None));
    loop {
        let row = &machine.rows[SetId(stack.state())];
        let way =
            row.decision.map_or(Ok(Way(0)), |decision| decide(parser, &plan.decisions[decision], Level(0)));
        let (pos, token) = (parser.cursor.pos, TokenId(parser.next.0.0));
        let action = match way.map_or(Action::Refuse, |way| row.actions[way]) {
            Action::ShiftAny => row.shift(machine, token).map_or(Action::Refuse, Action::Shift),
            action => action,
        };
        if plan.ladder.is_some() && (!matches!(action, Action::Shift(_)) || token == TokenId::END) {
            parser.try_out(&mut stack, &mut |_, _| false)?;
        }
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
            Action::ShiftAny | Action::Refuse => return Err(Stop),
            Action::Accept => {
                stack.accept().iter_mut().for_each(|whole| parser.deliver(whole));
                if machine.pins_input {
                    parser.unpin();
                }
                trace.iter_mut().for_each(|trace| trace.configuration(parser, machine, Some(action)));
                return Ok(());
            }
        };
        stack.advance(parser, &arrows[arrow.0 as usize], symbol, pos, &mut effects)?;
        if !matches!(action, Action::Reduce(_)) {
            trace.iter_mut().for_each(|trace| trace.configuration(parser, machine, Some(action)));
        }
    }
}
