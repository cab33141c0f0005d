//! The bottom-up plan as the tables that the support code takes.

use super::leak::{leak, leak_one};
use crate::plan::{self, BottomUp, From};
use crate::runtime::{self, Move};

/// The support code numbers effects from 1.
pub(super) fn as_move(source: plan::Source) -> Move {
    let work = source.work.map_or(0, |work| work.0 + 1);
    match source.from {
        From::Kernel(item) => Move::Continue(item as u32, work),
        From::Start { captured: false } => Move::Begin(work),
        From::Start { captured: true } => Move::Capture(work),
    }
}

/// The arrows as the stack machine takes them, with the tables if the plan has any.
pub(super) fn ladder(machine: Option<&BottomUp>, ladder: Option<&plan::Ladder>) -> &'static runtime::Ladder {
    let (none, arrows) = (plan::Ladder::default(), machine.into_iter().flat_map(arrows));
    let plan::Ladder { states, branches, reductions, usual, exceptions, rules, .. } = ladder.unwrap_or(&none);
    leak_one(runtime::Ladder {
        states: leak(states.iter().copied()),
        branches: leak(branches.iter().copied()),
        reductions: leak(reductions.iter().map(|&(rule, last, bar, kind)| (rule, as_move(last), bar, kind))),
        arrows: leak(arrows),
        usual: leak(usual.iter().copied()),
        exceptions: leak(exceptions.iter().map(|run| leak(run.iter().copied()))),
        rules: *rules,
    })
}

fn arrows(machine: &BottomUp) -> impl Iterator<Item = runtime::Arrow> {
    machine.numbered_arrows().map(|(to, pins, sources)| {
        let (row, moves) = (&machine.rows[to], leak(sources.iter().copied().map(as_move)));
        runtime::Arrow { to: to.0, decided: row.decided, nests: row.nests, pins, moves }
    })
}
