//! Takes one decision of the plan.

use super::runtime::{Lexeme, Mode, Parser, Source, Step, Stop};
use crate::analyse::automaton::Way;
use crate::analyse::lookahead::Outcome;
use crate::base::id::Id;
use crate::plan::{DecisionId, Plan};
use crate::read::grammar::{Level, TokenId};

/// Also returns the next token, with which the position has caught up.
pub(super) fn decide<S: Source, M: Mode>(
    parser: &mut Parser<S, M>,
    plan: &Plan,
    id: DecisionId,
    pos: usize,
    floor: Level,
) -> Step<(Way, Lexeme)> {
    let decision = &plan.decisions[id];
    let next = parser.scan_entry(decision.entry.0, pos);
    let is_open = |parser: &Parser<S, M>, level: Level| {
        level >= floor && parser.host.barred[level.index()] != next.start
    };
    for arm in decision.arms.iter().filter(|arm| arm.tokens.contains(TokenId(next.token.0))) {
        let way = match arm.outcome {
            Outcome::Take(way) => Some(way),
            Outcome::Guarded(..) => None,
            Outcome::Look(look) => {
                let layout = parser.layout;
                parser.pin();
                parser.step_over(next);
                let way = decide(parser, plan, plan.looks[&look], next.end, floor).ok().map(|(way, _)| way);
                parser.unpin();
                parser.layout = layout;
                way
            }
        };
        if let Some(way) =
            way.filter(|way| decision.gates.get(way).is_none_or(|&level| is_open(parser, level)))
        {
            return Ok((way, next));
        }
    }
    parser.note(decision.mark.0, next);
    for &(level, mark) in &decision.gated_marks {
        if is_open(parser, level) {
            parser.note(mark.0, next);
        }
    }
    decision.default.map(|way| (way, next)).ok_or(Stop)
}
